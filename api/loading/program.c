/* Adding the parts of a program, and compiling it. */
#include "api/engine/call.h"
#include "api/engine/sessions.h"
#include "api/engine/successor.h"
#include "api/program/addenda.h"
#include "net/tuning.h"

enum {
    WORTH_PUTTING_OFF = TUNED(1 << 19, 1) /* bytes held, for building anew to take a while */
};

typedef struct {
    ooddl_engine *engine;
    PartKind kind;
    const char *name;
    const char *text;
} PartAddition;

void ooddl_use_dialect(ooddl_engine *engine, ooddl_dialect dialect) {
    engine->dialect = dialect;
}

static void add_part(void *data) {
    const PartAddition *call = data;
    manifest_add(&call->engine->manifest, call->kind, call->name, call->text,
                 call->engine->dialect);
}

static ooddl_status add(PartAddition call) {
    return engine_timed_call(call.engine, &call.engine->compile_seconds, add_part, &call);
}

ooddl_status ooddl_add_file(ooddl_engine *engine, const char *path) {
    return add((PartAddition){engine, PART_FILE, path, NULL});
}

ooddl_status ooddl_add_text(ooddl_engine *engine, const char *name, const char *text) {
    return add((PartAddition){engine, PART_TEXT, name, text});
}

ooddl_status ooddl_add_facts(ooddl_engine *engine, const char *directory) {
    return add((PartAddition){engine, PART_FACT_DIRECTORY, directory, NULL});
}

ooddl_status ooddl_add_include_directory(ooddl_engine *engine, const char *directory) {
    return add((PartAddition){engine, PART_INCLUDE_DIRECTORY, directory, NULL});
}

ooddl_status ooddl_define_macros(ooddl_engine *engine, const char *definitions) {
    return add((PartAddition){engine, PART_MACROS, definitions, NULL});
}

static void remove_part(void *data) {
    const PartAddition *call = data;
    manifest_remove(&call->engine->manifest, call->name);
}

ooddl_status ooddl_remove_part(ooddl_engine *engine, const char *name) {
    return engine_call(engine, remove_part, &(PartAddition){.engine = engine, .name = name});
}

typedef struct {
    ooddl_engine *engine;
    unsigned flags;
    bool reloads;
} Compiling;

static bool put_off(ooddl_engine *engine, unsigned flags) {
    const Part *part = manifest_only_text(&engine->manifest);
    if (!part || !engine->build->compilation || flags != engine->flags ||
        engine->context.memory_used < WORTH_PUTTING_OFF ||
        !addenda_accept(engine->build, engine_scratch(engine), part->source, part_dialect(part),
                        flags))
        return false;
    strategies_close_sessions(engine);
    return true;
}

static void compile(void *data) {
    const Compiling *call = data;
    ooddl_engine *engine = call->engine;
    if (call->flags >= 2 * OODDL_NO_INPUTS)
        fail(&engine->context, STATUS_USAGE, "there are no flags %#x", call->flags);
    if (engine->transaction.heap)
        fail(&engine->context, STATUS_USAGE, "a transaction is open; commit it or roll it back");
    if (engine->build->spoilt && engine->build->compilation)
        engine_renew(engine);
    if (call->reloads) {
        engine_compiled(engine);
        manifest_reload(&engine->manifest);
    }
    if (!put_off(engine, call->flags))
        successor_install(
            engine, successor_build(engine, (Blueprint){.flags = call->flags, .staged = true}));
    manifest_settle(&engine->manifest);
    engine->flags = call->flags;
    engine->editable |= (call->flags & OODDL_EDITABLE) != 0;
}

static ooddl_status take_in(Compiling call) {
    ooddl_engine *engine = call.engine;
    ooddl_status status = engine_timed_call(engine, &engine->compile_seconds, compile, &call);
    if (status != OODDL_OK)
        manifest_abandon(&engine->manifest);
    return status;
}

ooddl_status ooddl_compile(ooddl_engine *engine, unsigned flags) {
    return take_in((Compiling){engine, flags, false});
}

ooddl_status ooddl_reload(ooddl_engine *engine) {
    return take_in((Compiling){engine, engine->flags, true});
}

static void read_facts(void *data) {
    const Build *build = engine_current(data);
    const Program *program = compilation_program(build->compilation);
    for (uint32_t i = 0; i < program->predicate_count; i++)
        if (!build->souffle || !souffle_outcome_of(build->souffle, program->predicates[i]))
            facts_rows(build->facts, program->predicates[i]);
}

ooddl_status ooddl_read_facts(ooddl_engine *engine) {
    return engine_call(engine, read_facts, engine);
}

bool ooddl_has_souffle(const ooddl_engine *engine) {
    return engine->build->souffle != NULL;
}

const char *ooddl_pragma(const ooddl_engine *engine, const char *name) {
    return engine->build->souffle ? souffle_pragma(engine->build->souffle, name) : NULL;
}
