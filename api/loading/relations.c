/* The relations of a Soufflé program, for a host that fills them itself. */
#include "api/engine/call.h"
#include "api/engine/successor.h"

typedef struct {
    ooddl_engine *engine;
    const ooddl_schema **schema;
} Describing;

static void describe(void *data) {
    static const ooddl_schema empty = {0};
    const Describing *call = data;
    const Souffle *souffle = engine_current(call->engine)->souffle;
    *call->schema = souffle ? souffle_schema(souffle) : &empty;
}

ooddl_status ooddl_describe_souffle(ooddl_engine *engine, const ooddl_schema **schema) {
    *schema = NULL;
    return engine_call(engine, describe, &(Describing){engine, schema});
}

typedef struct {
    ooddl_engine *engine;
    const char *relation;
    const ooddl_table *table;
} TupleAddition;

static void require_below(const TupleAddition *call, const uint32_t *cells, size_t count,
                          size_t limit) {
    for (size_t i = 0; i < count; i++)
        if (cells[i] >= limit)
            fail(&call->engine->context, STATUS_USAGE,
                 "the tuples for %s use value %u where there are only %zu", call->relation,
                 cells[i], limit);
}

static void add_tuples(void *data) {
    const TupleAddition *call = data;
    const ooddl_table *table = call->table;
    require_below(call, table->cells, table->count * table->width, table->value_count);
    for (size_t i = 0; i < table->value_count; i++)
        require_below(call, table->values[i].parts, table->values[i].part_count, i);
    manifest_add_tuples(&call->engine->manifest, call->relation, table);
}

ooddl_status ooddl_add_tuples(ooddl_engine *engine, const char *relation,
                              const ooddl_table *table) {
    return engine_timed_call(engine, &engine->compile_seconds, add_tuples,
                             &(TupleAddition){engine, relation, table});
}
