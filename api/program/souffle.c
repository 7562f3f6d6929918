#include "api/program/souffle.h"

#include "plugins/built_in.h"

static ooddl_rows facts_for_souffle(void *data, const Predicate *predicate) {
    const Build *build = data;
    return facts_rows(build->facts, predicate);
}

static SouffleHost host_of(Build *build) {
    return (SouffleHost){.program = compilation_program(build->compilation),
                         .evaluator = build->evaluator,
                         .directories = build->facts->directories.items,
                         .directory_count = build->facts->directories.count,
                         .facts = facts_for_souffle,
                         .data = build};
}

typedef struct {
    ooddl_sink sink;
    Build *build;
    const Predicate *kept;
    size_t count;
    VECTOR(Value) cells;
} OutcomeSink;

static void take_tuple(ooddl_sink *sink, const Value *tuple, ooddl_truth truth) {
    (void)truth;
    OutcomeSink *outcome = (OutcomeSink *)sink;
    for (uint32_t i = 0; i < outcome->kept->arity; i++)
        VECTOR_PUSH(outcome->build->heap, outcome->cells, tuple[i]);
    outcome->count++;
}

/* The session that asked for the rows is in the middle of a goal. */
static void solve_outcome(void *data) {
    OutcomeSink *outcome = data;
    Build *build = outcome->build;
    if (!build->supplying)
        build->supplying =
            session_open(build->heap, &seminaive_strategy, compilation_program(build->compilation),
                         build->evaluator, facts_source(build->facts), false);
    Value arguments[OODDL_MAX_ARITY];
    for (size_t i = 0; i < COUNT_OF(arguments); i++)
        arguments[i] = NO_VALUE;
    session_solve(build->supplying, &(ooddl_goal){outcome->kept, arguments, 0}, &outcome->sink);
}

static ooddl_rows outcome_rows(Build *build, const char *name) {
    Context *context = build->heap->context;
    OutcomeSink outcome = {
        {.answer = take_tuple}, build, .kept = compilation_find(build->compilation, name)};
    if (context_protect(context, solve_outcome, &outcome) != STATUS_OK) {
        session_close(build->supplying);
        build->supplying = NULL;
        VECTOR_RELEASE(build->heap, outcome.cells);
        context_rethrow(context);
    }
    return (ooddl_rows){outcome.count, outcome.cells.items};
}

static bool supply_evaluates(void *data, const Predicate *predicate) {
    const Build *build = data;
    return souffle_outcome_of(build->souffle, predicate) != NULL;
}

static ooddl_rows supply_rows(void *data, const Predicate *predicate) {
    Build *build = data;
    const char *kept = souffle_outcome_of(build->souffle, predicate);
    if (kept)
        return outcome_rows(build, kept);
    double start = context_now();
    SouffleHost host = host_of(build);
    ooddl_rows rows = souffle_rows(build->souffle, &host, predicate);
    build->facts->reading->seconds += context_now() - start;
    return rows;
}

static const char *supply_origin(void *data, const Predicate *predicate) {
    Build *build = data;
    SouffleHost host = host_of(build);
    return souffle_origin(build->souffle, &host, predicate);
}

Souffle *build_souffle(Build *build) {
    if (!build->souffle) {
        build->souffle = souffle_create(build->syntax, build->facts->reading->wide_words ? 64 : 32);
        build->facts->supplier = (Supplier){supply_rows, supply_origin, supply_evaluates, build};
    }
    return build->souffle;
}

void build_start_souffle(Build *build) {
    SouffleHost host = host_of(build);
    if (build->souffle)
        souffle_start(build->souffle, &host);
}
