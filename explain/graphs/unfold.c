#include "explain/graphs/unfold.h"

#include "explain/instances.h"
#include "explain/limit.h"

typedef struct {
    CallRecord *record;
    Heap *heap;
    Call *call;
    const Rule *rule;
    const Value *known; /* from the call */
    bool *bound, *taken;
    LiteralList prefix; /* the literals taken so far */
} Unfolding;

/* Tests first; then atoms that something leads to, facts before the derived ones. */
static uint32_t promise_of(const Literal *literal, const bool *bound) {
    uint32_t given = 0;
    uint32_t open = 0;
    for (uint32_t i = 0; i < literal->argument_count; i++) {
        given += literal->arguments[i].kind == OODDL_VARIABLE && bound[literal->arguments[i].value];
        open += literal->arguments[i].kind == OODDL_VARIABLE && !bound[literal->arguments[i].value];
    }
    if (!literal->predicate)
        return 8;
    return 1 + 4 * (given > 0) + 2 * (literal->predicate->rule_count == 0) + (open == 0);
}

static uint32_t choose_literal(const Unfolding *unfolding) {
    const Rule *rule = unfolding->rule;
    uint32_t best = 0;
    uint32_t best_promise = 0;
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        if (unfolding->taken[i] || !literal_is_ready(rule->body[i], unfolding->bound) ||
            literal_awaits_some(rule->body[i], rule, unfolding->taken))
            continue;
        uint32_t promise =
            rule->predicate->ordered ? 1 : promise_of(rule->body[i], unfolding->bound);
        if (promise > best_promise) {
            best = i;
            best_promise = promise;
        }
    }
    return best;
}

/* False if nothing gets as far as the literal. */
static bool add_edges(const Unfolding *unfolding, const Literal *literal) {
    Inquiry *inquiry = unfolding->record->inquiry;
    Rule *prefix = heap_copy(inquiry->request->program_heap, unfolding->rule, sizeof(Rule));
    prefix->literal_count = (uint32_t)unfolding->prefix.count;
    prefix->body = heap_copy(unfolding->heap, unfolding->prefix.items,
                             unfolding->prefix.count * sizeof(Literal *));
    uint64_t most = inquiry->request->max_nodes;
    AnswerRows rows = inquiry_instances(inquiry, prefix, unfolding->known, most ? most : ALL_ROWS);
    for (size_t i = 0; i < rows.count; i++) {
        Value arguments[OODDL_MAX_ARITY];
        instantiate(literal->arguments, literal->argument_count, rows_at(rows, i), arguments);
        if (literal->predicate->lattice)
            arguments[literal->argument_count - 1] = NO_VALUE;
        CallEdge edge = {unfolding->rule, literal,
                         call_record_part(unfolding->record, literal->predicate, arguments),
                         rows_at(rows, i), .values = inquiry->values};
        VECTOR_PUSH(unfolding->heap, unfolding->call->edges, edge);
    }
    return rows.count > 0;
}

static void unfold_rule(CallRecord *record, Call *call, const Rule *rule) {
    Heap *heap = record->inquiry->heap;
    Value *known = unbound_values(heap, rule->variable_count);
    if (!unify(rule->head, key_width(rule->predicate), call->arguments, known))
        return;
    Unfolding unfolding = {record,
                           heap,
                           call,
                           rule,
                           known,
                           NEW_ARRAY(heap, bool, rule->variable_count),
                           .taken = NEW_ARRAY(heap, bool, rule->literal_count)};
    for (uint32_t i = 0; i < rule->variable_count; i++)
        unfolding.bound[i] = known[i] != NO_VALUE;
    while (unfolding.prefix.count < rule->literal_count) {
        uint32_t next = choose_literal(&unfolding);
        const Literal *literal = rule->body[next];
        if (literal->predicate && literal->predicate->rule_count > 0 &&
            !add_edges(&unfolding, literal))
            return;
        unfolding.taken[next] = true;
        literal_bind(literal, unfolding.bound);
        VECTOR_PUSH(heap, unfolding.prefix, literal);
    }
}

ooddl_truth call_rule_truth(CallRecord *record, const Call *call, const Rule *rule) {
    Value *known = unbound_values(record->inquiry->heap, rule->variable_count);
    if (!unify(rule->head, key_width(rule->predicate), call->arguments, known))
        return OODDL_FALSE;
    AnswerRows rows = inquiry_instances(record->inquiry, rule, known, 1);
    return rows.count == 0 ? OODDL_FALSE : row_is_undefined(rows, 0) ? OODDL_UNDEFINED : OODDL_TRUE;
}

void call_unfold(CallRecord *record, Call *call) {
    if (!call->is_part || call->is_unfolded)
        return;
    call->is_unfolded = true;
    const Predicate *predicate = call->predicate;
    bool has_answers = inquiry_answers(record->inquiry, predicate, call->arguments, 1).count > 0;
    for (uint32_t i = 0; i < predicate->rule_count; i++)
        if (!has_answers || call_rule_truth(record, call, predicate->rules[i]) != OODDL_FALSE)
            unfold_rule(record, call, predicate->rules[i]);
}
