#include "api/engine/engine.h"

void engine_start_clock(ooddl_engine *engine) {
    Context *context = &engine->context;
    context->timeout = engine->total_timeout;
    context->deadline = engine->total_deadline;
    if (engine->call_timeout <= 0)
        return;
    double deadline = context_now() + engine->call_timeout;
    if (context->timeout <= 0 || deadline < context->deadline) {
        context->timeout = engine->call_timeout;
        context->deadline = deadline;
    }
}

void engine_clean_up(ooddl_engine *engine) {
    if (engine->successor)
        build_destroy(engine->successor);
    else
        heap_destroy(engine->successor_heap);
    heap_destroy(engine->scratch);
    engine->scratch = engine->successor_heap = NULL;
    engine->successor = NULL;
    engine->running = NULL;
    engine->context.growing = NULL;
    engine->context.shelf = NULL;
    engine->context.encoding = engine->encoding;
}

Heap *engine_scratch(ooddl_engine *engine) {
    if (!engine->scratch)
        engine->scratch = heap_create_child(engine->heap);
    return engine->scratch;
}

Build *engine_compiled(ooddl_engine *engine) {
    if (!engine->build->compilation)
        fail(&engine->context, STATUS_USAGE, "the program is not compiled yet");
    return engine->build;
}

Heap *engine_replace_heap(ooddl_engine *engine, Heap **holder) {
    Heap *heap = heap_create_child(engine->heap);
    heap_destroy(*holder);
    return *holder = heap;
}

Text *engine_begin_text(ooddl_engine *engine) {
    engine->text.length = 0;
    return &engine->text;
}

ooddl_text engine_end_text(ooddl_engine *engine) {
    return (ooddl_text){text_string(&engine->text), engine->text.length};
}
