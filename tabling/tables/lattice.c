#include "tabling/tables/lattice.h"

#include "net/strata.h"
#include "tabling/tables/answers.h"
#include "tabling/tables/relation.h"

enum {
    AHEAD = 8,
    JOIN_SAMPLES = 32,
    SAMPLES = 2 /* their least leaves about a third of the rows below it */
};

/* Minima and maxima of small integers are most of the work, and compare as words. */
static bool compares_as_word(const Lattice *lattice, const Set *held, Value candidate) {
    return lattice_selects(lattice) && held->count == 1 && value_is_small(held->pair[0]) &&
           value_is_small(candidate);
}

static bool improves(const Lattice *lattice, const Set *held, Value candidate) {
    return lattice->kind == OODDL_LATTICE_MIN ? candidate < held->pair[0]
                                              : candidate > held->pair[0];
}

void lattice_offer(Relation *relation, uint32_t row, Value candidate) {
    const Lattice *lattice = relation->lattice;
    const Set *known = relation_known(relation, row);
    const Set *pending = relation_pending(relation, row);
    if (compares_as_word(lattice, known, candidate) && !improves(lattice, known, candidate))
        return;
    if (lattice->kind == OODDL_LATTICE_INTERVAL && known->count &&
        (known->pair[0] == candidate ||
         interval_covers(relation->net->evaluator, known->pair[0], candidate)))
        return;
    if (!compares_as_word(lattice, pending, candidate))
        relation_add(relation, row, candidate);
    else if (improves(lattice, pending, candidate))
        *relation_schedule(relation, row) = set_of_one(candidate);
}

static Value pending_word(const Relation *relation, uint32_t row) {
    const Set *pending = relation_pending(relation, row);
    return pending->count == 1 && value_is_small(pending->pair[0]) ? pending->pair[0] : 0;
}

size_t lattice_select(const Relation *relation, uint32_t *rows, size_t count) {
    if (!relation->lattice || relation->lattice->kind != OODDL_LATTICE_MIN || count < SAMPLES ||
        relation->triggers.count == 0)
        return count;
    Value limit = NO_VALUE;
    for (size_t i = 0; i < SAMPLES; i++) {
        Value sample = pending_word(relation, rows[i * count / SAMPLES]);
        limit = sample < limit ? sample : limit;
    }
    size_t selected = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t row = rows[i];
        if (i + 2 * AHEAD < count) {
            __builtin_prefetch(&relation->pending.items[rows[i + 2 * AHEAD]]);
            __builtin_prefetch(relation_pending(relation, rows[i + AHEAD]));
        }
        if (pending_word(relation, row) <= limit) {
            rows[i] = rows[selected];
            rows[selected++] = row;
        }
    }
    return selected;
}

typedef struct {
    ooddl_sink sink;
    Value result;
    uint64_t count;
} JoinResult;

static void take_result(ooddl_sink *sink, const Value *tuple, ooddl_truth truth) {
    JoinResult *join = (JoinResult *)sink;
    join->result = tuple[2];
    join->count += truth == OODDL_TRUE;
}

static Value apply_join(Relation *relation, Value old, Value added) {
    Net *net = relation->net;
    Procedure *join = as_disjunction(relation->procedure->equation->public.join)->procedure;
    const Value arguments[] = {old, added, NO_VALUE};
    Reading reading;
    reading_open(&reading, join, arguments);
    /* The goal is not to be found satisfied halfway through a firing. */
    uint64_t next_review = net->next_review;
    net->next_review = UINT64_MAX;
    net_run(net, relation->stratum->index);
    net->next_review = next_review;
    JoinResult result = {{.answer = take_result}, NO_VALUE, 0};
    reading_deliver(&reading, &result.sink, true);
    reading_close(&reading);
    if (result.count != 1)
        fail_at(net->heap->context, join->equation->public.predicate->position,
                "%s, the join of %s, must have one result, but has %s for %s",
                join->equation->public.predicate->label,
                relation->procedure->equation->public.predicate->label,
                result.count ? "several" : "none",
                call_text(net, join->equation->public.predicate, arguments));
    return result.result;
}

static void keep_sample(Relation *relation, Value value) {
    if (relation->sample_count == JOIN_SAMPLES)
        return;
    relation->sample_count++;
    Evaluator *evaluator = relation->net->evaluator;
    VECTOR_PUSH(evaluator->heap, evaluator->join_samples,
                (JoinSample){relation->procedure->equation->public.predicate, value});
}

static Value settle_by_user(Relation *relation, Value old, const Set *candidates) {
    SetBuffer buffer = {.heap = relation->table.heap};
    const Value *values = set_values(candidates, &buffer);
    for (uint32_t i = 0; i < candidates->count; i++) {
        keep_sample(relation, values[i]);
        old =
            old == NO_VALUE || old == values[i] ? values[i] : apply_join(relation, old, values[i]);
    }
    heap_release(buffer.heap, buffer.bytes, buffer.size);
    return old;
}

Value lattice_combine(Relation *relation, Value old, const Set *candidates) {
    if (relation->lattice->join)
        return settle_by_user(relation, old, candidates);
    Net *net = relation->net;
    return lattice_join(net->evaluator, relation->procedure->equation->public.predicate, old,
                        set_values(candidates, &net->buffer), candidates->count);
}

Value lattice_settle(Relation *relation, uint32_t row, const Set *candidates) {
    const Set *known = relation_known(relation, row);
    Value old = known->count ? known->pair[0] : NO_VALUE;
    if (compares_as_word(relation->lattice, candidates, known->count ? old : UNIT))
        return candidates->pair[0];
    return lattice_combine(relation, old, candidates);
}
