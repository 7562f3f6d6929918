/* A program as one string, and back. */
#include "api/engine/call.h"
#include "api/program/pack.h"

typedef struct {
    ooddl_engine *engine;
    const char *name, *pack;
} Unpacking;

static void write_pack(void *data) {
    ooddl_engine *engine = data;
    const Build *build = engine_compiled(engine);
    pack_write(engine_begin_text(engine), engine_scratch(engine), &engine->manifest, &build->shelf);
    engine_end_text(engine);
}

ooddl_status ooddl_pack(ooddl_engine *engine, ooddl_text *pack) {
    ooddl_status status = engine_call(engine, write_pack, engine);
    *pack = status ? (ooddl_text){"", 0} : engine_end_text(engine);
    return status;
}

static void add_pack(void *data) {
    const Unpacking *call = data;
    manifest_add(&call->engine->manifest, PART_PACK, call->name, call->pack, OODDL_DIALECT_AUTO);
}

ooddl_status ooddl_add_pack(ooddl_engine *engine, const char *name, const char *pack) {
    return engine_call(engine, add_pack, &(Unpacking){engine, name, pack});
}
