/* Proofs, graphs, and the stages of the translation. */
#include "api/queries/show.h"

#include "api/engine/strategies.h"
#include "api/program/edits.h"
#include "api/queries/equations.h"
#include "datalog/print/printer.h"
#include "explain/explain.h"
#include "plugins/built_in.h"

typedef struct {
    ooddl_engine *engine;
    ooddl_query *query; /* or null */
    ooddl_view view;
    uint64_t limit;
    ooddl_text *text;
} Showing;

static ooddl_goal goal_of(const Showing *call) {
    if (!call->query)
        fail(&call->engine->context, STATUS_USAGE, "this view needs a query");
    const CompiledQuery *compiled = &call->query->compiled;
    return (ooddl_goal){compiled->predicate, compiled->arguments, call->limit};
}

/* Proofs ask for the instances of rules, by goals that have input columns and may have tuples. */
static const ooddl_strategy *strategy_to_prove(ooddl_engine *engine, const ooddl_strategy *strategy,
                                               const ooddl_goal *goal) {
    if (!((OODDL_CAN_INPUTS | OODDL_CAN_FUNCTIONS) & ~strategy->capabilities))
        return strategy;
    session_check(strategies_enter_session(engine, strategy, false), goal);
    return auto_choose(goal, false);
}

static const ooddl_strategy *strategy_to_explain(const Showing *call) {
    ooddl_engine *engine = call->engine;
    ooddl_goal goal = goal_of(call);
    if (call->view == OODDL_SHOW_BES_GRAPH)
        return registry_find(engine->registry, "bes");
    const ooddl_strategy *strategy = strategies_choose(call->query, &goal);
    if (call->view != OODDL_SHOW_CALLS_GRAPH)
        return strategy_to_prove(engine, strategy, &goal);
    return engine->strategy || strategy->visit_calls ? strategy
                                                     : registry_find(engine->registry, "tabled");
}

static void require_no_variables(const Showing *call) {
    goal_of(call);
    const CompiledQuery *query = &call->query->compiled;
    if (query->variable_count > 0)
        fail(&call->engine->context, STATUS_USAGE,
             "why-not needs a query without variables: give %s a value, or write _%s for any value",
             query->variable_names[0], query->variable_names[0]);
}

static const struct {
    ExplainKind kind;
    bool why_not;
} explanations[] = {[OODDL_SHOW_WHY] = {EXPLAIN_PROOF_TEXT, false},
                    [OODDL_SHOW_WHY_JSON] = {EXPLAIN_PROOF_JSON, false},
                    [OODDL_SHOW_PROOF_GRAPH] = {EXPLAIN_GRAPH_PROOF, false},
                    [OODDL_SHOW_DEPS_GRAPH] = {EXPLAIN_GRAPH_DEPS, false},
                    [OODDL_SHOW_CALLS_GRAPH] = {EXPLAIN_GRAPH_CALLS, false},
                    [OODDL_SHOW_BES_GRAPH] = {EXPLAIN_GRAPH_BES, false},
                    [OODDL_SHOW_WHY_NOT] = {EXPLAIN_PROOF_TEXT, true},
                    [OODDL_SHOW_WHY_NOT_JSON] = {EXPLAIN_PROOF_JSON, true},
                    [OODDL_SHOW_WHY_NOT_GRAPH] = {EXPLAIN_GRAPH_PROOF, true}};

ExplainRequest request_explanation(ooddl_engine *engine, ooddl_query *query, ooddl_view view) {
    const Showing *call = &(Showing){engine, query, view, 0, NULL};
    ExplainKind kind = explanations[call->view].kind;
    bool is_graph = kind != EXPLAIN_PROOF_TEXT && kind != EXPLAIN_PROOF_JSON;
    uint64_t usual_nodes = is_graph ? DEFAULT_GRAPH_NODES : DEFAULT_WHY_NODES;
    ExplainRequest request = {
        .kind = kind,
        .why_not = explanations[call->view].why_not,
        .compilation = engine->build->compilation,
        .program_heap = engine->build->syntax->heap,
        .values = engine->build->values,
        .query = call->query ? &call->query->compiled : NULL,
        .max_nodes = engine->has_node_limit ? engine->node_limit : usual_nodes,
        .fact_file = facts_file_path,
        .original_row = facts_original_row,
        .data = engine->build->facts,
    };
    if (request.why_not)
        require_no_variables(call);
    if (kind != EXPLAIN_GRAPH_DEPS) {
        request.session = strategies_enter_session(engine, strategy_to_explain(call), true);
        request.session->public.tracing = kind == EXPLAIN_GRAPH_CALLS;
        request.session->public.explaining = kind != EXPLAIN_GRAPH_BES;
    }
    return request;
}

ExplainRequest request_inquiry(ooddl_engine *engine, ooddl_query *query) {
    ExplainRequest request = request_explanation(engine, query, OODDL_SHOW_DEPS_GRAPH);
    const Showing call = {engine, query, OODDL_SHOW_WHY, 0, NULL};
    request.session = strategies_enter_session(engine, strategy_to_explain(&call), false);
    return request;
}

static void show_explanation(const Showing *call, Text *text) {
    ExplainRequest request = request_explanation(call->engine, call->query, call->view);
    request.limit = call->limit;
    explain(engine_scratch(call->engine), &request, text);
}

/* A query takes the place of the program's own. */
static void show_datalog(void *data) {
    const Showing *call = data;
    Syntax syntax = *call->engine->build->syntax;
    if (call->query) {
        syntax.queries.items = &call->query->parsed;
        syntax.queries.count = 1;
    }
    if (call->engine->build->souffle)
        souffle_warn_of_unprintable(call->engine->build->souffle);
    print_syntax(&call->engine->text, &syntax);
}

static void show_plan(const Showing *call, Text *text) {
    ooddl_goal goal = goal_of(call);
    const ooddl_strategy *strategy = strategies_choose(call->query, &goal);
    if (!strategy->describe_plan)
        fail(&call->engine->context, STATUS_USAGE, "strategy %s has no plan to show",
             strategy->name);
    Session *session = strategies_enter_session(call->engine, strategy, false);
    session_check(session, &goal);
    text_add(text, strategy->describe_plan(session->state, &goal));
    if (text->length && text->bytes[text->length - 1] != '\n')
        text_add(text, "\n");
}

static void show(void *data) {
    const Showing *call = data;
    ooddl_engine *engine = call->engine;
    query_ready(engine, call->query);
    context_poll(&engine->context);
    Text *text = engine_begin_text(engine);
    if (call->view == OODDL_SHOW_DATALOG)
        edits_print(engine->build, engine_scratch(engine), show_datalog, data);
    else if (call->view == OODDL_SHOW_PBES)
        show_equations(engine, call->query, call->limit, text);
    else if (call->view == OODDL_SHOW_PLAN)
        show_plan(call, text);
    else if ((size_t)call->view < COUNT_OF(explanations))
        show_explanation(call, text);
    else
        fail(&engine->context, STATUS_USAGE, "there is no view %d", (int)call->view);
    *call->text = engine_end_text(engine);
}

ooddl_status ooddl_show(ooddl_engine *engine, ooddl_query *query, ooddl_view view, uint64_t limit,
                        ooddl_text *text) {
    Showing call = {engine, query, view, limit, text};
    return engine_timed_call(engine, &engine->solve_seconds, show, &call);
}

void ooddl_limit_nodes(ooddl_engine *engine, uint64_t nodes) {
    engine->has_node_limit = true;
    engine->node_limit = nodes;
}
