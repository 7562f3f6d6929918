#include "net/strata.h"

#include <string.h>

Stratum *net_stratum(Net *net, Block *block) {
    if (block->stratum)
        return block->stratum;
    Stratum *stratum = block->stratum = NEW(block->heap, Stratum);
    *stratum = (Stratum){.block = block, .heap = block->heap, .index = block->public.index};
    const Control *control = net->control;
    stratum->agenda = block->is_nested   ? control->create_nested(net, stratum)
                      : block->in_rounds ? control->create_in_rounds(net, stratum)
                      : block->tracked   ? control->create_tracked(net, stratum)
                                         : control->create_untracked(net, stratum);
    return stratum;
}

static bool is_below(const Stratum *stratum, const Stratum *other) {
    return stratum->index < other->index;
}

/* After all that are not below it. */
static size_t place_among_active(const Net *net, const Stratum *stratum) {
    size_t low = 0;
    size_t high = net->active.count;
    if (high == 0 || !is_below(net->active.items[high - 1], stratum))
        return high;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (is_below(net->active.items[middle], stratum))
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

void net_activate(Net *net, Stratum *stratum) {
    assert(!stratum->active);
    size_t place = place_among_active(net, stratum);
    size_t lower = net->active.count - place;
    VECTOR_PUSH(net->heap, net->active, stratum);
    Stratum **active = net->active.items;
    if (lower)
        memmove(active + place + 1, active + place, lower * sizeof(Stratum *));
    active[place] = stratum;
    stratum->active = true;
    if (net->running && is_below(stratum, net->running))
        net->paused = true;
}

static bool run_stratum(Net *net, Stratum *stratum) {
    Observer *observer = net->observer;
    if (!observer || !observer->ran)
        return stratum->agenda->run(stratum->agenda);
    double start = context_now();
    bool idle = stratum->agenda->run(stratum->agenda);
    observer->ran(observer, stratum, context_now() - start);
    return idle;
}

bool net_run(Net *net, uint32_t limit) {
    const Stratum *outer = net->running;
    bool finished = true;
    while (finished && net->active.count) {
        Stratum *stratum = net->active.items[net->active.count - 1];
        if (stratum->index >= limit)
            break;
        net->running = stratum;
        net->paused = false;
        if (run_stratum(net, stratum)) {
            stratum->active = false;
            net->active.count--;
        } else {
            finished = net->active.items[net->active.count - 1] != stratum;
        }
    }
    net->running = outer;
    net->paused = false;
    return finished;
}
