#include "api/program/souffle.h"

#include "plugins/built_in.h"

static ooddl_rows facts_for_souffle(void *data, const Predicate *predicate) {
    const Generation *generation = data;
    return facts_rows(generation->facts, predicate);
}

static SouffleHost host_of(Generation *generation) {
    return (SouffleHost){.program = compilation_program(generation->compilation),
                         .evaluator = generation->evaluator,
                         .directories = generation->facts->directories.items,
                         .directory_count = generation->facts->directories.count,
                         .facts = facts_for_souffle,
                         .data = generation};
}

typedef struct {
    ooddl_sink sink;
    Generation *generation;
    const Predicate *kept;
    size_t count;
    VECTOR(Value) cells;
} Outcome;

static void take_tuple(ooddl_sink *sink, const Value *tuple, ooddl_truth truth) {
    (void)truth;
    Outcome *outcome = (Outcome *)sink;
    for (uint32_t i = 0; i < outcome->kept->arity; i++)
        VECTOR_PUSH(outcome->generation->heap, outcome->cells, tuple[i]);
    outcome->count++;
}

/* The session that asked for the rows is in the middle of a goal. */
static void solve_outcome(void *data) {
    Outcome *outcome = data;
    Generation *generation = outcome->generation;
    if (!generation->supplying)
        generation->supplying = session_open(
            generation->heap, &seminaive_strategy, compilation_program(generation->compilation),
            generation->evaluator, facts_source(generation->facts), false);
    Value arguments[OODDL_MAX_ARITY];
    for (size_t i = 0; i < COUNT_OF(arguments); i++)
        arguments[i] = NO_VALUE;
    session_solve(generation->supplying, &(ooddl_goal){outcome->kept, arguments, 0},
                  &outcome->sink);
}

static ooddl_rows outcome_rows(Generation *generation, const char *name) {
    Context *context = generation->heap->context;
    Outcome outcome = {{.answer = take_tuple},
                       generation,
                       .kept = compilation_find(generation->compilation, name)};
    if (context_protect(context, solve_outcome, &outcome) != STATUS_OK) {
        session_close(generation->supplying);
        generation->supplying = NULL;
        VECTOR_RELEASE(generation->heap, outcome.cells);
        context_rethrow(context);
    }
    return (ooddl_rows){outcome.count, outcome.cells.items};
}

static bool supply_evaluates(void *data, const Predicate *predicate) {
    const Generation *generation = data;
    return souffle_outcome_of(generation->souffle, predicate) != NULL;
}

static ooddl_rows supply_rows(void *data, const Predicate *predicate) {
    Generation *generation = data;
    const char *kept = souffle_outcome_of(generation->souffle, predicate);
    if (kept)
        return outcome_rows(generation, kept);
    double start = context_now();
    SouffleHost host = host_of(generation);
    ooddl_rows rows = souffle_rows(generation->souffle, &host, predicate);
    generation->facts->reading->seconds += context_now() - start;
    return rows;
}

static const char *supply_origin(void *data, const Predicate *predicate) {
    Generation *generation = data;
    SouffleHost host = host_of(generation);
    return souffle_origin(generation->souffle, &host, predicate);
}

Souffle *generation_souffle(Generation *generation) {
    if (!generation->souffle) {
        generation->souffle = souffle_create(generation->syntax);
        generation->facts->supplier =
            (Supplier){supply_rows, supply_origin, supply_evaluates, generation};
    }
    return generation->souffle;
}

void generation_start_souffle(Generation *generation) {
    SouffleHost host = host_of(generation);
    if (generation->souffle)
        souffle_start(generation->souffle, &host);
}
