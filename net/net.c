#include "net/net.h"

#include "bes/translate/sleep.h"
#include "datalog/retention.h"
#include "net/account.h"
#include "net/fire/feedback.h"

static bool is_monotone(const Component *component) {
    for (uint32_t i = 0; i < component->predicate_count; i++)
        if (component->predicates[i]->lattice)
            return false;
    return !component->three_valued && !component->aggregate_cycle;
}

Stratum *net_stratum(Net *net, const Component *component) {
    while (net->strata.count <= component->index)
        VECTOR_PUSH(net->heap, net->strata, NULL);
    Stratum **stratum = &net->strata.items[component->index];
    if (!*stratum) {
        Heap *heap =
            net->host->editable || net->separates ? heap_create_child(net->heap) : net->heap;
        *stratum = NEW(heap, Stratum);
        (*stratum)->heap = heap;
        (*stratum)->component = component;
        (*stratum)->monotone = is_monotone(component);
        (*stratum)->in_rounds = component_is_in_rounds(component);
        (*stratum)->retracts = component_retracts(component);
        const Control *control = net->control;
        (*stratum)->tracked =
            !(*stratum)->in_rounds && (component->aggregate_cycle || !control->create_untracked);
        (*stratum)->agenda = (*stratum)->in_rounds ? control->create_in_rounds(net, *stratum)
                             : (*stratum)->tracked ? control->create_tracked(net, *stratum)
                                                   : control->create_untracked(net, *stratum);
    }
    return *stratum;
}

static bool is_below(const Stratum *stratum, const Stratum *other) {
    return stratum->component->index < other->component->index;
}

void net_activate(Net *net, Stratum *stratum) {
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

void net_poll(Net *net) {
    net->next_poll = net->work + POLL_INTERVAL;
    account_charge(net);
    context_poll(net->heap->context);
    if (net->firing_limit && net->work > net->firing_limit)
        trip_on_demand(net);
    if (net->work_limit && net->work > net->work_limit)
        fail(net->heap->context, STATUS_SPENT, "a plan has used up its budget");
    if (net->watched)
        feedback_poll(net->watched);
}

static bool run_stratum(Net *net, Stratum *stratum) {
    if (!net->witness || net->repairing)
        return stratum->agenda->run(stratum->agenda);
    double start = context_now();
    bool idle = stratum->agenda->run(stratum->agenda);
    double seconds = context_now() - start;
    stratum->seconds += seconds;
    net->seconds += seconds;
    return idle;
}

bool net_run(Net *net, uint32_t limit) {
    const Stratum *outer = net->running;
    bool finished = true;
    while (finished && net->active.count) {
        Stratum *stratum = net->active.items[net->active.count - 1];
        if (stratum->component->index >= limit)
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
