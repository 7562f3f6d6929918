/* Giving functors their code. */
#include <string.h>

#include "api/engine/call.h"
#include "api/engine/datum.h"
#include "base/value/text.h"

typedef struct {
    HostFunctor host;
    ooddl_engine *engine;
    ooddl_functor *function;
    void *data;
} Callback;

typedef struct {
    ooddl_engine *engine;
    const char *name;
    void (*add)(Linker *linker, const char *name);
    Callback provided;
} Linking;

static void add_name(void *data) {
    const Linking *call = data;
    call->add(&call->engine->linker, call->name);
}

ooddl_status ooddl_add_library_directory(ooddl_engine *engine, const char *directory) {
    return engine_call(engine, add_name,
                       &(Linking){engine, directory, .add = linker_add_directory});
}

ooddl_status ooddl_add_library(ooddl_engine *engine, const char *name) {
    return engine_call(engine, add_name, &(Linking){engine, name, .add = linker_add_library});
}

static ooddl_datum datum_of(Heap *heap, ValueStore *values, Value value) {
    int64_t number;
    if (value_to_int64(values, value, &number))
        return ooddl_integer(number);
    ValueKind kind = value_kind(values, value);
    if (kind == OODDL_FLOAT)
        return ooddl_float(value_to_float(values, value));
    if (kind == OODDL_STRING) {
        String string = value_to_string(values, value);
        return ooddl_bytes(string.bytes, string.length);
    }
    Text text = text_create(heap);
    text_add_value(&text, values, value, STYLE_SOURCE);
    return ooddl_constant(text_string(&text));
}

static Value call_back(const HostFunctor *host, const Application *application) {
    const Callback *callback = (const Callback *)host;
    ooddl_engine *engine = callback->engine;
    assert(application->evaluator->values == engine->build->values);
    Heap *heap = heap_create_child(engine_scratch(engine));
    ooddl_datum arguments[OODDL_MAX_ARITY];
    for (size_t i = 0; i < host->arity; i++)
        arguments[i] = datum_of(heap, engine->build->values, application->arguments[i]);
    ooddl_datum result = ooddl_integer(0);
    Value value = callback->function(callback->data, arguments, &result)
                      ? datum_value_in(engine, heap, &result)
                      : NO_VALUE;
    heap_destroy(heap);
    return value;
}

static void provide(void *data) {
    const Linking *call = data;
    ooddl_engine *engine = call->engine;
    if (!call->provided.host.address && !call->provided.function)
        fail(&engine->context, STATUS_USAGE, "the functor %s is null", call->name);
    if (call->provided.host.arity > OODDL_MAX_ARITY)
        fail(&engine->context, STATUS_USAGE, "a functor takes at most %d arguments",
             OODDL_MAX_ARITY);
    const Callback *kept = heap_copy(engine->heap, &call->provided, sizeof call->provided);
    linker_provide(&engine->linker, call->name, &kept->host);
}

ooddl_status ooddl_link_functor(ooddl_engine *engine, const char *name, void (*function)(void)) {
    return engine_call(engine, provide,
                       &(Linking){engine, name, .provided.host.address = function});
}

ooddl_status ooddl_define_functor(ooddl_engine *engine, const char *name, size_t arity,
                                  ooddl_functor *function, void *data) {
    Callback callback = {{NULL, call_back, arity}, engine, function, data};
    return engine_call(engine, provide, &(Linking){engine, name, .provided = callback});
}
