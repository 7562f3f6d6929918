#include "explain/why_not/loop.h"

#include "explain/instances.h"
#include "store/key_map.h"

const Literal *loop_previous_state(const Rule *rule) {
    for (uint32_t i = 0; i < rule->literal_count; i++)
        if (rule->body[i]->predicate == rule->predicate)
            return rule->body[i];
    return NULL;
}

static bool has_pass_through(const Predicate *loop, Position position) {
    for (uint32_t i = 0; i < loop->rule_count; i++) {
        const Rule *rule = loop->rules[i];
        for (uint32_t j = 0; j < rule->literal_count; j++)
            if (rule->body[j]->position.source == position.source &&
                rule->body[j]->position.offset == position.offset && loop_previous_state(rule))
                return true;
    }
    return false;
}

const Literal *loop_tested_by(const Rule *rule, uint32_t index) {
    for (uint32_t i = index; rule->predicate->ordered && i-- > 0;) {
        const Predicate *loop = rule->body[i]->predicate;
        if (rule->body[i]->kind == OODDL_ATOM && loop->helper && loop != rule->predicate &&
            has_pass_through(loop, rule->body[index]->position))
            return rule->body[i];
    }
    return NULL;
}

static void add_states_left(Inquiry *inquiry, const Rule *rule, const Value *call, KeyMap *left) {
    const Literal *previous = loop_previous_state(rule);
    Value *known = unbound_values(inquiry->heap, rule->variable_count);
    if (!previous || !unify(rule->head, rule->predicate->arity, call, known))
        return;
    AnswerRows passes = inquiry_instances(inquiry, rule, known, ALL_ROWS);
    for (size_t i = 0; i < passes.count; i++) {
        Value state[OODDL_MAX_ARITY];
        instantiate(previous->arguments, previous->argument_count, rows_at(passes, i), state);
        key_map_add(inquiry->heap, left, state);
    }
    rows_release(inquiry, passes);
}

const Value *loop_last_state(Inquiry *inquiry, const Predicate *loop, const Value *call) {
    KeyMap left = {.width = loop->arity};
    for (uint32_t i = 0; i < loop->rule_count; i++)
        add_states_left(inquiry, inquiry_open_rule(inquiry, loop->rules[i]), call, &left);
    AnswerRows states = inquiry_answers(inquiry, loop, call, ALL_ROWS);
    for (size_t i = 0; i < states.count; i++)
        if (key_map_find(&left, rows_at(states, i)) == NO_ROW)
            return rows_at(states, i);
    return NULL;
}
