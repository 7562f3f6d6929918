#include "explain/why_not/trial.h"

#include "explain/condition.h"
#include "explain/why_not/attempt.h"

static bool is_computed(const Rule *rule, Argument variable) {
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        const Literal *literal = rule->body[i];
        bool generates =
            literal->kind == OODDL_FUNCTION && literal->function->kind == OODDL_FUNCTION_GENERATOR;
        if (!generates && same_variable(literal->result, variable))
            return true;
    }
    return false;
}

static void choose_values(Heap *heap, const Trial *trial, const Rule *rule, Value *variables) {
    bool *asked = NEW_ARRAY(heap, bool, rule->variable_count);
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        const Literal *literal = rule->body[i];
        bool binds = literal->kind == OODDL_ATOM || literal->kind == OODDL_TERM;
        for (uint32_t j = 0; binds && j < literal->argument_count; j++) {
            Argument argument = literal->arguments[j];
            uint32_t number = argument.value;
            if (argument.kind != OODDL_VARIABLE || asked[number] || variables[number] != NO_VALUE ||
                !is_named(rule, number) || is_computed(rule, argument))
                continue;
            asked[number] = true;
            variables[number] =
                trial->choose(trial->data, rule->variable_names[number], literal, j);
        }
    }
}

static void add_body(Inquiry *inquiry, Heap *heap, const RuleAttempt *attempt, ooddl_step *head) {
    const Rule *rule = attempt->written;
    const ooddl_step **children = NEW_ARRAY(heap, const ooddl_step *, rule->literal_count);
    head->children = children;
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        const Literal *literal = rule->body[i];
        LiteralOutcome outcome = attempt->outcomes[i];
        if (outcome != OUTCOME_FALSE && literal->kind != OODDL_ATOM &&
            !condition_is_shown(inquiry, rule, literal, attempt->variables))
            continue;
        ooddl_step step = step_of_literal(heap, inquiry->values, rule, literal, attempt->variables);
        step.holds = outcome == OUTCOME_TRUE;
        children[head->child_count++] = heap_copy(heap, &step, sizeof step);
    }
}

bool trial_run(Inquiry *inquiry, const Trial *trial, Heap *heap, ooddl_step *attempt) {
    const CompiledQuery *query = inquiry->request->query;
    const Rule *rule = query->predicate->rules[trial->rule - 1];
    Value *variables = unbound_values(inquiry->heap, rule->variable_count);
    if (!attempt_match(inquiry->values, rule, rule->head, query->arguments, variables))
        return false;
    choose_values(inquiry->heap, trial, rule, variables);
    inquiry_stop_warnings(inquiry);
    Prober prober;
    prober_initialize(&prober, inquiry);
    Attempts found =
        attempts_complete(attempter_create(&prober), rule, rule->head, query->arguments, variables);
    if (found.count == 0)
        return false;
    *attempt = step_of_tuple(heap, inquiry->values, query->predicate, query->arguments);
    attempt->rule = trial->rule;
    attempt->holds = false;
    add_body(inquiry, heap, found.items, attempt);
    return true;
}
