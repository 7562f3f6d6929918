/* Proofs as data, and the rules that they name. */
#include "explain/proof/steps.h"

#include "api/engine/call.h"
#include "api/engine/datum.h"
#include "api/program/edits.h"
#include "api/queries/show.h"
#include "datalog/print/printer.h"
#include "explain/explain.h"
#include "explain/why_not/trial.h"

typedef struct {
    ooddl_step first;
    Heap *heap;
} Steps;

typedef struct {
    ooddl_query *query;
    size_t rule;
    const char *(*choose)(void *data, const char *variable); /* null for a proof */
    void *data;
    Heap *heap;
    Steps *steps;
    bool found;
} Stepping;

/* A float is rounded as it would be in a query for that column. */
static Value choose_value(void *data, const char *variable, const Literal *literal,
                          uint32_t column) {
    const Stepping *call = data;
    ooddl_engine *engine = call->query->engine;
    const char *source = call->choose(call->data, variable);
    if (!source)
        return NO_VALUE;
    ooddl_datum datum = ooddl_constant(source);
    Value value = datum_value(engine, &datum);
    if (!engine->build->souffle || !literal->predicate)
        return value;
    Formula *atom =
        fact_create(engine_scratch(engine), literal->predicate->name, literal->argument_count);
    for (uint32_t i = 0; i < literal->argument_count; i++)
        atom->arguments.items[i]->value = value;
    souffle_adapt_query(engine->build->souffle, &(Query){.body = {&atom, 1, 1}});
    return atom->arguments.items[column]->value;
}

static void fill_steps(Inquiry *inquiry, void *data) {
    Stepping *call = data;
    Trial trial = {call->rule, choose_value, call};
    call->found = call->choose ? trial_run(inquiry, &trial, call->heap, &call->steps->first)
                               : steps_prove(inquiry, call->heap, &call->steps->first);
}

static void check_trial(const Stepping *call) {
    Context *context = &call->query->engine->context;
    const CompiledQuery *query = &call->query->compiled;
    bool is_tuple = !query->predicate->query;
    for (uint32_t i = 0; i < query->predicate->arity; i++)
        is_tuple &= query->arguments[i] != NO_VALUE;
    if (!is_tuple)
        fail(context, STATUS_USAGE, "a rule is tried on one atom, with a value in every column");
    if (call->rule == 0 || call->rule > query->predicate->rule_count)
        fail(context, STATUS_USAGE, "%s has no rule %zu", query->predicate->label, call->rule);
}

static void find_steps(void *data) {
    Stepping *call = data;
    ooddl_engine *engine = call->query->engine;
    query_ready(engine, call->query);
    if (call->choose)
        check_trial(call);
    call->heap = heap_create_child(engine->heap);
    call->steps = NEW(call->heap, Steps);
    call->steps->heap = call->heap;
    ExplainRequest request = request_explanation(engine, call->query, OODDL_SHOW_WHY);
    request.max_nodes = 0;
    explain_with(engine_scratch(engine), &request, fill_steps, call);
}

static ooddl_status give_steps(Stepping call, const ooddl_step **first) {
    ooddl_engine *engine = call.query->engine;
    ooddl_status status = engine_timed_call(engine, &engine->solve_seconds, find_steps, &call);
    *first = status == OODDL_OK && call.found ? &call.steps->first : NULL;
    if (!*first)
        heap_destroy(call.heap);
    return status;
}

ooddl_status ooddl_prove(ooddl_query *query, const ooddl_step **proof) {
    return give_steps((Stepping){.query = query}, proof);
}

static const char *choose_nothing(void *data, const char *variable) {
    (void)data;
    (void)variable;
    return NULL;
}

ooddl_status ooddl_try_rule(ooddl_query *query, size_t rule,
                            const char *(*choose)(void *data, const char *variable), void *data,
                            const ooddl_step **attempt) {
    return give_steps((Stepping){query, rule, choose ? choose : choose_nothing, .data = data},
                      attempt);
}

void ooddl_free_steps(const ooddl_step *first) {
    if (first)
        heap_destroy(((const Steps *)first)->heap);
}

typedef struct {
    ooddl_engine *engine;
    const char *predicate;
    size_t number;
    ooddl_text *text;
} RulePrinting;

static void add_rule(Text *text, Heap *heap, ValueStore *values, const Rule *rule) {
    print_quoted_literal(text, values, rule,
                         literal_atom(heap, rule->predicate, rule->head, NO_POSITION), NULL);
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        text_add(text, i ? ",\n   " : " :-\n   ");
        print_quoted_literal(text, values, rule, rule->body[i], NULL);
    }
    text_add(text, ".");
}

static void print_rule(void *data) {
    const RulePrinting *call = data;
    ooddl_engine *engine = call->engine;
    const Build *build = engine_compiled(engine);
    const Predicate *predicate = compilation_find(build->compilation, call->predicate);
    Text *text = engine_begin_text(engine);
    if (predicate && call->number > 0 && call->number <= predicate->rule_count)
        add_rule(text, engine_scratch(engine), build->values, predicate->rules[call->number - 1]);
    *call->text = engine_end_text(engine);
}

ooddl_status ooddl_rule_text(ooddl_engine *engine, const char *predicate, size_t rule,
                             ooddl_text *text) {
    return engine_call(engine, print_rule, &(RulePrinting){engine, predicate, rule, text});
}
