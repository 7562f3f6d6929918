#include "explain/why_not/no_result.h"

#include <string.h>

#include "base/value/text.h"
#include "explain/instances.h"
#include "explain/why_not/attempt.h"
#include "explain/why_not/loop.h"

enum {
    LONGEST_ARGUMENT = 60 /* bytes that are shown */
};

typedef struct {
    const Predicate *predicate;
    const Value *arguments;
} WaitingCall;

/* Where a rule breaks off for want of a result, and not because another branch was taken. */
typedef struct {
    RuleAttempt attempt;
    const Literal *literal; /* null if there is none */
    const Literal *loop;    /* that the literal would leave, or null */
} Halt;

typedef struct {
    Inquiry *inquiry;
    Heap *heap;
    Prober prober;
    Attempter *attempter;
    NameMap seen;
    WaitingCall named; /* the latest call on the way that is no helper's */
} Descent;

static const Value *inputs_of(Heap *heap, const Literal *atom, const Value *variables) {
    Value *call = unbound_values(heap, atom->argument_count);
    for (uint32_t i = 0; i < atom->argument_count; i++)
        if (atom->predicate->columns[i]->input)
            call[i] = argument_value(atom->arguments[i], variables);
    return call;
}

static bool lacks_result(Descent *descent, const RuleAttempt *attempt, const Literal *literal) {
    if (literal->kind == OODDL_ATOM)
        return literal->predicate->cycle_hint &&
               inquiry_count(descent->inquiry, literal->predicate,
                             inputs_of(descent->heap, literal, attempt->variables))
                       .true_count == 0;
    if (literal->kind != OODDL_FUNCTION)
        return false;
    if (literal->function->kind != OODDL_FUNCTION_VALUE)
        return strcmp(literal->function->name, "oodl_not_null") == 0;
    return probe_result(&descent->prober, attempt->rule, literal, attempt->variables) == NO_VALUE;
}

static void consider(Descent *descent, Halt *best, const RuleAttempt *found) {
    if (best->literal && found->held <= best->attempt.held)
        return;
    RuleAttempt attempt = attempt_copy(descent->heap, found);
    for (uint32_t i = 0; i < attempt.rule->literal_count; i++) {
        if (attempt.outcomes[i] != OUTCOME_FALSE)
            continue;
        const Literal *literal = attempt.rule->body[i];
        bool is_cause = lacks_result(descent, &attempt, literal);
        const Literal *loop = is_cause ? NULL : loop_tested_by(attempt.rule, i);
        if (is_cause || loop)
            *best = (Halt){attempt, literal, loop};
        return;
    }
}

/* With `of_loop`, the tuple is the last state of a loop, from which a pass would go on. */
static Halt find_halt(Descent *descent, const Predicate *predicate, const Value *tuple,
                      bool of_loop) {
    Halt best = {0};
    for (uint32_t i = 0; i < predicate->rule_count; i++) {
        const Rule *rule = predicate->rules[i];
        const Literal *previous =
            of_loop ? loop_previous_state(inquiry_open_rule(descent->inquiry, rule)) : NULL;
        if (of_loop && !previous)
            continue;
        Attempts attempts = attempts_find(descent->attempter, rule,
                                          previous ? previous->arguments : rule->head, tuple);
        for (size_t j = 0; j < attempts.count; j++)
            consider(descent, &best, &attempts.items[j]);
    }
    return best;
}

/* As OODL writes a call. */
static const char *describe(const Descent *descent, WaitingCall call) {
    Text text = text_create(descent->heap);
    text_format(&text, "%s(", call.predicate->label);
    const char *separator = "";
    for (uint32_t i = 0; i < call.predicate->arity; i++) {
        if (!call.predicate->columns[i]->input || call.predicate->columns[i]->hidden)
            continue;
        text_add(&text, separator);
        text_add_value_briefly(&text, descent->inquiry->values, call.arguments[i], STYLE_OODL,
                               LONGEST_ARGUMENT);
        separator = ", ";
    }
    text_add(&text, ")");
    return text_string(&text);
}

static NoResult conclude(const Descent *descent, Position position, const char *before,
                         const char *after) {
    return (NoResult){position, heap_format(descent->heap, "%s%s%s", before,
                                            describe(descent, descent->named), after)};
}

/* False if it is a call of the user's that was met before. Any cycle has one. */
static bool enter(Descent *descent, WaitingCall call) {
    if (call.predicate->helper)
        return true;
    descent->named = call;
    Value key[OODDL_MAX_ARITY + 1];
    size_t size = call_key(key, call.predicate, call.arguments);
    if (name_map_get(&descent->seen, key, size))
        return false;
    name_map_put(descent->heap, &descent->seen, key, size, descent);
    return true;
}

static NoResult follow(Descent *descent, Halt halt) {
    while (halt.literal) {
        context_poll(descent->heap->context);
        const Literal *atom = halt.loop ? halt.loop : halt.literal;
        if (atom->kind != OODDL_ATOM)
            return conclude(descent, atom->position, "this has none, in the call ", "");
        WaitingCall call = {atom->predicate,
                            inputs_of(descent->heap, atom, halt.attempt.variables)};
        if (halt.loop)
            call.arguments = loop_last_state(descent->inquiry, call.predicate, call.arguments);
        if (!call.arguments)
            return conclude(descent, atom->position, "this loop never ends, in the call ", "");
        if (!enter(descent, call))
            return conclude(descent, atom->position, "the call ",
                            " waits for itself\n"
                            "on a cycle only a set, a Unit, or a Boolean that changes nothing has "
                            "a result; a mono can gather a number");
        halt = find_halt(descent, call.predicate, call.arguments, halt.loop != NULL);
    }
    return (NoResult){descent->named.predicate->position, NULL};
}

NoResult no_result_explain(Inquiry *inquiry, const Predicate *predicate, const Value *call) {
    Descent descent = {inquiry, inquiry->heap, .named = {predicate, call}};
    inquiry_stop_warnings(inquiry);
    prober_initialize(&descent.prober, inquiry);
    descent.attempter = attempter_create(&descent.prober);
    enter(&descent, descent.named);
    return follow(&descent, find_halt(&descent, predicate, call, false));
}
