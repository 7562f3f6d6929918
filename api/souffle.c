#include "api/souffle.h"

#include "api/query.h"
#include "plugins/built_in.h"

static ooddl_rows facts_for_souffle(void *data, const Predicate *predicate) {
    const Generation *generation = data;
    return facts_rows(generation->facts, predicate);
}

/* The session that asked for the rows is in the middle of a goal. */
static void solve_for_souffle(void *data, const ooddl_goal *goal, ooddl_sink *sink) {
    Generation *generation = data;
    if (!generation->supplying)
        generation->supplying =
            session_open(generation->heap, auto_choose(goal, false),
                         compilation_program(generation->compilation), generation->evaluator,
                         facts_source(generation->facts), false);
    session_solve(generation->supplying, goal, sink);
}

static SouffleHost host_of(Generation *generation) {
    return (SouffleHost){.program = compilation_program(generation->compilation),
                         .evaluator = generation->evaluator,
                         .directories = generation->facts->directories.items,
                         .directory_count = generation->facts->directories.count,
                         .facts = facts_for_souffle,
                         .solve = solve_for_souffle,
                         .data = generation};
}

typedef struct {
    Generation *generation;
    const Predicate *predicate;
    ooddl_rows rows;
} Supply;

static void take_supply(void *data) {
    Supply *supply = data;
    SouffleHost host = host_of(supply->generation);
    supply->rows = souffle_rows(supply->generation->souffle, &host, supply->predicate);
}

static bool supply_evaluates(void *data, const Predicate *predicate) {
    const Generation *generation = data;
    return souffle_evaluates(generation->souffle, predicate);
}

static ooddl_rows supply_rows(void *data, const Predicate *predicate) {
    Generation *generation = data;
    Context *context = generation->heap->context;
    Supply supply = {.generation = generation, .predicate = predicate};
    bool outermost = !generation->supplying;
    double start = context_now();
    Status status = context_protect(context, take_supply, &supply);
    if (!supply_evaluates(generation, predicate))
        generation->facts->reading->seconds += context_now() - start;
    if (outermost && generation->supplying) {
        session_close(generation->supplying);
        generation->supplying = NULL;
    }
    if (status != STATUS_OK)
        context_rethrow(context);
    return supply.rows;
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

bool ooddl_has_souffle(const ooddl_engine *engine) {
    return engine->generation->souffle != NULL;
}

typedef struct {
    ooddl_engine *engine;
    size_t index;
    const ooddl_output **output;
} Preparing;

static void prepare_output(void *data) {
    const Preparing *call = data;
    ooddl_engine *engine = call->engine;
    const Souffle *souffle = engine_ready(engine)->souffle;
    Origin origin = {.kind = ORIGIN_OUTPUT, .index = call->index};
    if (souffle && call->index < souffle_output_count(souffle))
        *call->output = &query_create(engine, origin, &engine->outputs)->output;
}

ooddl_status ooddl_prepare_output(ooddl_engine *engine, size_t index, const ooddl_output **output) {
    *output = NULL;
    return engine_call(engine, prepare_output, &(Preparing){engine, index, output});
}
