#include "plugins/host.h"

#include <string.h>

#include "base/value/number.h"
#include "base/value/text.h"
#include "bes/system/collect.h"
#include "datalog/dependencies.h"
#include "plugins/built_in.h"

enum {
    CALLS_PER_POLL = 64,
    BUILT_IN_ONLY = 0 /* a capability that no plug-in can claim */
};

static Session *session_of(ooddl_host *host) {
    return (Session *)host;
}

static ValueStore *values_of(ooddl_host *host) {
    return session_of(host)->evaluator->values;
}

static void *host_allocate(ooddl_host *host, size_t size) {
    return heap_allocate(session_of(host)->heap, size);
}

static void host_release(ooddl_host *host, void *block, size_t size) {
    heap_release(session_of(host)->heap, block, size);
}

static void host_poll(ooddl_host *host, const Predicate *growing) {
    Session *session = session_of(host);
    Context *context = session->heap->context;
    context->growing = growing ? growing->label : NULL;
    if (session->poll_count++ % CALLS_PER_POLL == 0 ||
        atomic_load_explicit(&context->interrupted, memory_order_relaxed))
        context_poll(context);
}

static void host_poll_outside(ooddl_host *host, const Predicate *growing, size_t memory) {
    Context *context = session_of(host)->heap->context;
    context->growing = growing ? growing->label : NULL;
    if (memory > context->memory_limit || context->memory_used > context->memory_limit - memory)
        fail_out_of_memory(context);
    context_poll(context);
}

static void host_fail(ooddl_host *host, Position position, const char *message) {
    fail_at(session_of(host)->heap->context, position, "%s", message);
}

static ooddl_rows host_facts(ooddl_host *host, const Predicate *predicate) {
    FactSource facts = session_of(host)->facts;
    return predicate->has_facts ? facts.rows(facts.data, predicate) : (ooddl_rows){0, NULL};
}

static Value host_apply(ooddl_host *host, const Literal *literal, const Value *arguments,
                        size_t index) {
    const Function *function = literal_function(literal);
    Application application = {session_of(host)->evaluator, literal, arguments};
    if (function->public.kind == OODDL_FUNCTION_GENERATOR)
        return function->generate(&application, index);
    return index == 0 ? function->apply(&application) : NO_VALUE;
}

static Value host_aggregate(ooddl_host *host, const Literal *literal, const Value *operands,
                            size_t count) {
    return aggregate_apply(session_of(host)->evaluator, literal, operands, count);
}

static Value host_join(ooddl_host *host, const Predicate *predicate, Value old, Value added) {
    return lattice_join(session_of(host)->evaluator, predicate, old, &added, 1);
}

static ValueKind host_kind(ooddl_host *host, Value value) {
    return value_kind(values_of(host), value);
}

static int host_compare(ooddl_host *host, Value left, Value right) {
    ValueStore *values = values_of(host);
    if (value_is_number(values, left) && value_is_number(values, right))
        return number_compare(values, left, right);
    return value_compare(values, left, right);
}

static Value host_make_term(ooddl_host *host, Value functor, const Value *parts, uint32_t count) {
    return value_term(values_of(host), functor, parts, count);
}

static const Value *host_match_term(ooddl_host *host, Value value, Value functor, uint32_t count) {
    return value_match(values_of(host), value, functor, count);
}

static const char *host_text(ooddl_host *host, Value value) {
    Text *text = &session_of(host)->text;
    text->length = 0;
    text_add_value(text, values_of(host), value, STYLE_SOURCE);
    return text_string(text);
}

/* They are made by a session of the solver's own, whose facts do not change. */
static const ooddl_system *host_equations(ooddl_host *host, const ooddl_goal *goal) {
    Session *session = session_of(host);
    heap_destroy(session->system_heap);
    session->system_heap = NULL;
    Heap *heap = session->system_heap = heap_create_child(session->heap);
    Session *inner = heap_copy(heap, session, sizeof *session);
    inner->heap = heap;
    inner->public.editable = inner->public.tracing = inner->public.profiling = false;
    return collect_first_system(bes_strategy.open(&inner->public), goal, 1);
}

typedef struct {
    Session model;
    Session *session;
} Opening;

static void open_strategy(void *data) {
    Opening *opening = data;
    Session *session = heap_copy(opening->model.heap, &opening->model, sizeof(Session));
    session->state = session->strategy->open(&session->public);
    opening->session = session;
}

Session *session_open(Heap *heap, const ooddl_strategy *strategy, const Program *program,
                      Evaluator *evaluator, FactSource facts, bool explaining) {
    Heap *own = heap_create_child(heap);
    Opening opening = {.model = {.public = {.version = OODDL_STRATEGY_VERSION,
                                            .program = program,
                                            .explaining = explaining,
                                            .editable = facts.editable,
                                            .allocate = host_allocate,
                                            .release = host_release,
                                            .poll = host_poll,
                                            .fail = host_fail,
                                            .facts = host_facts,
                                            .apply = host_apply,
                                            .aggregate = host_aggregate,
                                            .join = host_join,
                                            .kind = host_kind,
                                            .make_term = host_make_term,
                                            .match_term = host_match_term,
                                            .text = host_text,
                                            .compare = host_compare,
                                            .poll_outside = host_poll_outside,
                                            .equations = host_equations},
                                 .heap = own,
                                 .evaluator = evaluator,
                                 .facts = facts,
                                 .strategy = strategy,
                                 .text = text_create(own)}};
    if (context_protect(heap->context, open_strategy, &opening) != STATUS_OK) {
        heap_destroy(own);
        context_rethrow(heap->context);
    }
    return opening.session;
}

static void require(const Session *session, uint32_t capability, const char *feature,
                    const Predicate *predicate, Position position) {
    if (!(session->strategy->capabilities & capability))
        fail_at(session->heap->context, position,
                "the strategy '%s' cannot run %s, which %s needs; 'bes' and 'tabled' can",
                session->strategy->name, feature, predicate->label);
}

static void check_predicate(const Session *session, const Predicate *predicate) {
    bool has_inputs = predicate->ordered;
    for (uint32_t i = 0; i < predicate->arity; i++)
        has_inputs |= predicate->columns[i]->input;
    if (predicate->lattice)
        require(session, OODDL_CAN_LATTICES, "lattice columns", predicate, predicate->position);
    if (has_inputs)
        require(session, OODDL_CAN_INPUTS, "input columns or OODL functions", predicate,
                predicate->position);
}

static bool is_comparison(const Literal *literal) {
    return literal->function->kind == OODDL_FUNCTION_TEST &&
           (literal_function(literal)->shortcut != OPERATOR_NONE ||
            strcmp(literal->function->name, "=\\=") == 0);
}

static void check_literal(const Session *session, const Predicate *owner, const Literal *literal) {
    Position position = literal->position.source ? literal->position : owner->position;
    bool on_cycle = literal->predicate && literal->predicate->component == owner->component;
    if (literal->kind == OODDL_TERM)
        require(session, OODDL_CAN_FUNCTIONS, "tuples and constructor terms", owner, position);
    if (literal->kind == OODDL_FUNCTION && !is_comparison(literal))
        require(session, OODDL_CAN_FUNCTIONS, "arithmetic and other functions", owner, position);
    if (literal->kind == OODDL_AGGREGATE)
        require(session, OODDL_CAN_AGGREGATES, "aggregates", owner, position);
    if (literal->kind == OODDL_AGGREGATE && literal->aggregate > OODDL_COLLECT)
        require(session, BUILT_IN_ONLY, "the sets of true or undefined tuples", owner, position);
    if (literal->kind == OODDL_AGGREGATE && on_cycle)
        require(session, OODDL_CAN_AGGREGATE_CYCLES, "recursion through an aggregate", owner,
                position);
    if (literal->kind == OODDL_NEGATION && on_cycle)
        require(session, OODDL_CAN_NEGATIVE_CYCLES, "recursion through negation", owner, position);
}

typedef VECTOR(const Predicate *) PredicateList;

static void reach(Session *session, PredicateList *pending, const Predicate *predicate) {
    if (predicate && !session->checked.items[predicate->index]) {
        session->checked.items[predicate->index] = true;
        VECTOR_PUSH(session->heap, *pending, predicate);
    }
}

/* Each predicate is checked once in a session, however many goals reach it. */
static void check_capabilities(Session *session, const Predicate *goal) {
    while (session->checked.count < session->public.program->predicate_count)
        VECTOR_PUSH(session->heap, session->checked, false);
    PredicateList pending = {0};
    reach(session, &pending, goal);
    for (size_t next = 0; next < pending.count; next++) {
        const Predicate *predicate = pending.items[next];
        check_predicate(session, predicate);
        if (predicate->lattice)
            reach(session, &pending, predicate->lattice->join);
        for (uint32_t i = 0; i < predicate->rule_count; i++) {
            const Rule *rule = predicate->rules[i];
            for (uint32_t j = 0; j < rule->literal_count; j++) {
                check_literal(session, predicate, rule->body[j]);
                reach(session, &pending, rule->body[j]->predicate);
            }
        }
    }
    VECTOR_RELEASE(session->heap, pending);
}

void session_check(Session *session, const ooddl_goal *goal) {
    if (!strategy_is_built_in(session->strategy))
        check_capabilities(session, goal->predicate);
}

/* OODL asks whether a recursive Boolean is false by comparing a count with a constant. Plain rules
 * lack the tentative counts, and so run branches that may fail or never end. */
static bool is_beyond(const ooddl_strategy *strategy, const Dependency *edge) {
    const Literal *literal = edge->literal;
    if (!literal || literal->kind != OODDL_AGGREGATE || !edge->from->cycle_hint)
        return false;
    return literal->tentative ||
           (literal->aggregate == OODDL_COUNT && literal->result.kind == OODDL_CONSTANT &&
            edge->to->component == edge->from->component &&
            !(strategy->capabilities & OODDL_CAN_AGGREGATE_CYCLES));
}

bool strategy_needs_stand_in(Heap *heap, const ooddl_strategy *strategy, const Predicate *goal) {
    const uint32_t runs_oodl = OODDL_CAN_INPUTS | OODDL_CAN_FUNCTIONS;
    if (strategy_is_built_in(strategy) || runs_oodl & ~strategy->capabilities)
        return false;
    Heap *scratch = heap_create_child(heap);
    NameMap reached = {0};
    PredicateList pending = {0};
    VECTOR_PUSH(scratch, pending, goal);
    bool found = false;
    for (size_t next = 0; next < pending.count && !found; next++) {
        for (Dependency edge = {.from = pending.items[next]}; dependency_next(&edge);) {
            found |= is_beyond(strategy, &edge);
            if (name_map_get(&reached, &edge.to->index, sizeof(uint32_t)))
                continue;
            name_map_put(scratch, &reached, &edge.to->index, sizeof(uint32_t), scratch);
            VECTOR_PUSH(scratch, pending, edge.to);
        }
    }
    heap_destroy(scratch);
    return found;
}

void session_solve(Session *session, const ooddl_goal *goal, ooddl_sink *sink) {
    session_check(session, goal);
    session->strategy->solve(session->state, goal, sink);
    session->heap->context->growing = NULL;
}

void session_close(Session *session) {
    if (!session)
        return;
    if (session->strategy->close)
        session->strategy->close(session->state);
    session->heap->context->growing = NULL;
    heap_destroy(session->heap);
}
