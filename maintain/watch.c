#include "maintain/watch.h"

#include "bes/session/solver.h"
#include "tabling/tables/relation.h"

uint64_t solver_watch(void *state, const ooddl_goal *goal) {
    Solver *solver = state;
    Ledger *ledger = ledger_of(solver->answered->answers);
    Heap *heap = ledger->region->stratum->heap;
    uint32_t arity = goal->predicate->arity;
    Watch *watch = NEW(heap, Watch);
    *watch = (Watch){.number = ++solver->watch_count,
                     .ledger = ledger,
                     .arguments = heap_copy(heap, goal->arguments, arity * sizeof(Value)),
                     .tuples.width = arity};
    VECTOR_PUSH(solver->net->heap, upkeep_of(solver->net)->watches, watch);
    ledger->watch_count++;
    return watch->number;
}

static void end_watch(Upkeep *upkeep, size_t place) {
    Watch *watch = upkeep->watches.items[place];
    Heap *heap = watch->ledger->region->stratum->heap;
    upkeep->watches.items[place] = upkeep->watches.items[--upkeep->watches.count];
    watch->ledger->watch_count--;
    heap_release(heap, watch->arguments, watch->tuples.width * sizeof(Value));
    heap_release(heap, watch, sizeof *watch);
}

static void report(Watch *watch, ooddl_sink *gained, ooddl_sink *lost) {
    for (uint32_t i = 0; gained && i < watch->tuples.count; i++) {
        ooddl_sink *sink = watch->balances.items[i] > 0 ? gained : lost;
        if (watch->balances.items[i])
            sink->answer(sink, key_map_key(&watch->tuples, i), OODDL_TRUE);
    }
    Heap *heap = watch->ledger->region->stratum->heap;
    key_map_clear(heap, &watch->tuples);
    VECTOR_RELEASE(heap, watch->balances);
}

bool solver_changes(void *state, uint64_t number, ooddl_sink *gained, ooddl_sink *lost) {
    const Solver *solver = state;
    Upkeep *upkeep = solver->net ? upkeep_of(solver->net) : NULL;
    for (size_t i = 0; upkeep && i < upkeep->watches.count; i++) {
        if (upkeep->watches.items[i]->number != number)
            continue;
        report(upkeep->watches.items[i], gained, lost);
        if (!gained)
            end_watch(upkeep, i);
        return true;
    }
    return false;
}

static bool matches_key(const Watch *watch, const Value *tuple) {
    const Relation *relation = watch->ledger->relation;
    for (uint32_t i = 0; i < relation->arity; i++)
        if (i != relation->set_column && watch->arguments[i] != NO_VALUE &&
            watch->arguments[i] != tuple[i])
            return false;
    return true;
}

static void note_tuple(Watch *watch, const Value *tuple, bool gain) {
    Heap *heap = watch->ledger->region->stratum->heap;
    uint32_t number = key_map_add(heap, &watch->tuples, tuple);
    if (number == watch->balances.count)
        VECTOR_PUSH(heap, watch->balances, 0);
    watch->balances.items[number] += gain ? 1 : -1;
}

static void note_row(Watch *watch, Value *tuple, Set elements, bool gain) {
    const Relation *relation = watch->ledger->relation;
    uint32_t column = relation->set_column;
    if (column != NO_COLUMN && watch->arguments[column] != NO_VALUE) {
        if (!set_contains(&elements, watch->arguments[column]))
            return;
        elements = set_of_one(watch->arguments[column]);
    }
    const Value *values = set_values(&elements, &relation->net->buffer);
    net_spend(relation->net, elements.count);
    for (uint32_t i = 0; i < elements.count; i++) {
        if (column != NO_COLUMN)
            tuple[column] = values[i];
        note_tuple(watch, tuple, gain);
    }
}

void watches_note(const Ledger *ledger, uint32_t row, const Set *elements, bool gain) {
    if (ledger->watch_count == 0)
        return;
    const Upkeep *upkeep = ledger->region->upkeep;
    Value tuple[OODDL_MAX_ARITY];
    relation_unpack(ledger->relation, row, tuple);
    for (size_t i = 0; i < upkeep->watches.count; i++) {
        Watch *watch = upkeep->watches.items[i];
        if (watch->ledger == ledger && matches_key(watch, tuple))
            note_row(watch, tuple, *elements, gain);
    }
}
