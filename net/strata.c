#include "net/strata.h"

Stratum *net_stratum(Net *net, Block *block) {
    if (block->stratum)
        return block->stratum;
    Stratum *stratum = block->stratum = NEW(block->heap, Stratum);
    *stratum = (Stratum){.block = block, .heap = block->heap, .index = block->public.index};
    const Control *control = net->control;
    stratum->agenda = block->in_rounds ? control->create_in_rounds(net, stratum)
                      : block->tracked ? control->create_tracked(net, stratum)
                                       : control->create_untracked(net, stratum);
    return stratum;
}

static bool is_below(const Stratum *stratum, const Stratum *other) {
    return stratum->index < other->index;
}

void net_activate(Net *net, Stratum *stratum) {
    assert(!stratum->active);
    VECTOR_PUSH(net->heap, net->active, stratum);
    Stratum **active = net->active.items;
    size_t place = net->active.count - 1;
    for (; place > 0 && is_below(active[place - 1], stratum); place--)
        active[place] = active[place - 1];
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
