#include "api/souffle.h"

#include "plugins/built_in.h"

static ooddl_rows facts_for_souffle(void *data, const Predicate *predicate) {
    const ooddl_engine *engine = data;
    return facts_rows(engine->facts, predicate);
}

/* The session that asked for the rows is in the middle of a goal. */
static void solve_for_souffle(void *data, const ooddl_goal *goal, ooddl_sink *sink) {
    ooddl_engine *engine = data;
    if (!engine->supplying)
        engine->supplying =
            session_open(engine->heap, auto_choose(goal, false), compilation_program(engine->compilation),
                         engine->evaluator, facts_source(engine->facts), false);
    session_solve(engine->supplying, goal, sink);
}

static SouffleHost host_of(ooddl_engine *engine) {
    return (SouffleHost){.program = compilation_program(engine->compilation),
                         .evaluator = engine->evaluator,
                         .directories = engine->facts->directories.items,
                         .directory_count = engine->facts->directories.count,
                         .facts = facts_for_souffle,
                         .solve = solve_for_souffle,
                         .data = engine};
}

typedef struct {
    ooddl_engine *engine;
    const Predicate *predicate;
    ooddl_rows rows;
} Supply;

static void take_supply(void *data) {
    Supply *supply = data;
    SouffleHost host = host_of(supply->engine);
    supply->rows = souffle_rows(supply->engine->souffle, &host, supply->predicate);
}

static ooddl_rows supply_rows(void *data, const Predicate *predicate) {
    ooddl_engine *engine = data;
    Supply supply = {.engine = engine, .predicate = predicate};
    bool outermost = !engine->supplying;
    double start = context_now();
    Status status = context_protect(&engine->context, take_supply, &supply);
    if (!souffle_evaluates(engine->souffle, predicate))
        engine->facts->seconds += context_now() - start;
    if (outermost && engine->supplying) {
        session_close(engine->supplying);
        engine->supplying = NULL;
    }
    if (status != STATUS_OK)
        context_rethrow(&engine->context);
    return supply.rows;
}

static const char *supply_origin(void *data, const Predicate *predicate) {
    ooddl_engine *engine = data;
    SouffleHost host = host_of(engine);
    return souffle_origin(engine->souffle, &host, predicate);
}

Souffle *engine_souffle(ooddl_engine *engine) {
    if (!engine->souffle) {
        engine->souffle = souffle_create(engine->syntax);
        engine->facts->supplier = (Supplier){supply_rows, supply_origin, engine};
    }
    return engine->souffle;
}

void engine_start_souffle(ooddl_engine *engine) {
    SouffleHost host = host_of(engine);
    if (engine->has_souffle_source)
        souffle_start(engine->souffle, &host);
}

bool ooddl_has_souffle(const ooddl_engine *engine) {
    return engine->has_souffle_source;
}

typedef struct {
    ooddl_engine *engine;
    void (*apply)(Souffle *souffle, const char *text);
    const char *text;
} Setting;

static void apply_setting(void *data) {
    const Setting *call = data;
    engine_require(call->engine, PHASE_ADDING);
    call->apply(engine_souffle(call->engine), call->text);
}

ooddl_status ooddl_add_include_directory(ooddl_engine *engine, const char *directory) {
    return engine_call(engine, apply_setting,
                       &(Setting){engine, souffle_add_include_directory, directory});
}

ooddl_status ooddl_define_macros(ooddl_engine *engine, const char *definitions) {
    return engine_call(engine, apply_setting,
                       &(Setting){engine, souffle_define_macros, definitions});
}

/* Every ooddl_output is the start of one of these. */
typedef struct {
    ooddl_output public;
    size_t index;
    bool size_only;
} PreparedOutput;

typedef struct {
    ooddl_engine *engine;
    size_t index;
    const ooddl_output **output;
} Preparing;

static void prepare_output(void *data) {
    const Preparing *call = data;
    ooddl_engine *engine = call->engine;
    engine_require(engine, PHASE_COMPILED);
    if (!engine->has_souffle_source || call->index >= souffle_output_count(engine->souffle))
        return;
    SouffleOutput wanted = souffle_output(engine->souffle, call->index);
    PreparedOutput *output = NEW(engine->heap, PreparedOutput);
    *output =
        (PreparedOutput){{engine_prepare(engine, wanted.query, &engine->outputs), wanted.file},
                         call->index,
                         wanted.size_only};
    *call->output = &output->public;
}

ooddl_status ooddl_prepare_output(ooddl_engine *engine, size_t index, const ooddl_output **output) {
    *output = NULL;
    return engine_call(engine, prepare_output, &(Preparing){engine, index, output});
}

typedef struct {
    const PreparedOutput *output;
    SouffleWriting writing;
} Delivery;

static void deliver(void *data) {
    Delivery *call = data;
    ooddl_engine *engine = call->output->public.query->engine;
    souffle_write(engine->souffle, engine_scratch(engine), call->output->index, &call->writing);
}

static void refuse_undefined(void *data) {
    const ooddl_query *query = data;
    fail_at(&query->engine->context, query->parsed->position,
            "this relation depends on a cycle through negation, which an output file cannot show");
}

ooddl_status ooddl_write_output(const ooddl_output *output, bool as_table,
                                void (*write)(void *data, const char *bytes, size_t length),
                                void *data) {
    Delivery call = {(const PreparedOutput *)output,
                     {.as_table = as_table, .write = write, .data = data}};
    ooddl_engine *engine = output->query->engine;
    if (output->query->info.three_valued)
        return engine_call(engine, refuse_undefined, output->query);
    uint64_t count = 0;
    const ooddl_answers *answers = NULL;
    ooddl_status status = call.output->size_only ? ooddl_count(output->query, 0, &count)
                                                 : ooddl_solve(output->query, 0, &answers);
    call.writing.row_count = answers ? answers->count : count;
    call.writing.cells = answers ? answers->cells : NULL;
    call.writing.values = engine->answers.values;
    return status ? status : engine_call(engine, deliver, &call);
}
