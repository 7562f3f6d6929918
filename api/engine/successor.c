#include "api/engine/successor.h"

#include <assert.h>

#include "api/engine/query_state.h"
#include "api/engine/sessions.h"
#include "api/program/addenda.h"

enum {
    LEAST_ALLOWANCE = 1 << 20,
    MEMORY_PER_ALLOWANCE = 4,
    LIMIT_PER_ALLOWANCE = 16,
    USEFUL_GOALS = 16
};

void successor_create(ooddl_engine *engine) {
    engine->successor_heap = heap_create_child(engine->heap);
    engine->successor = build_create(engine->successor_heap, &engine->reading, &engine->linker);
}

Importer *successor_build(ooddl_engine *engine, Blueprint blueprint) {
    successor_create(engine);
    return build_fill(engine->successor, engine->build, &engine->manifest, blueprint,
                      engine_scratch(engine));
}

static void import_ahead(void *importer, Value *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        value_import(importer, values[i]);
}

static void translate(void *importer, Value *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        values[i] = value_import(importer, values[i]);
}

static void visit_lasting_values(ooddl_engine *engine, ValueVisitor visitor) {
    visitor.visit(visitor.data, engine->transaction.cells.items, engine->transaction.cells.count);
    for (ooddl_query *query = engine->queries; query; query = query->next)
        query_visit_values(query, visitor);
}

void successor_install(ooddl_engine *engine, Importer *importer) {
    assert(engine->successor && engine->successor->compilation);
    visit_lasting_values(engine, (ValueVisitor){import_ahead, importer});
    visit_lasting_values(engine, (ValueVisitor){translate, importer});
    for (ooddl_query *query = engine->queries; query; query = query->next)
        query->form = NULL;
    strategies_close_sessions(engine);
    build_destroy(engine->build);
    engine->build = engine->successor;
    engine->successor = NULL;
    engine->successor_heap = NULL;
    engine->build->useful_weight = build_weight(engine->build);
}

/* The values that solving makes are no litter at first, since tables hold them. But an endless
 * series of goals must not keep them all, so only some times the largest gain counts. */
void renewal_note_solving(Build *build, size_t gain) {
    if (gain > build->largest_gain)
        build->largest_gain = gain;
    size_t room = USEFUL_GOALS * build->largest_gain - build->solved_weight;
    size_t useful = gain < room ? gain : room;
    build->useful_weight += useful;
    build->solved_weight += useful;
}

/* The values of the first answers may well stay in use; later ones replace each other. */
void renewal_note_edit(Build *build) {
    if (build->edited)
        build->useful_weight -= build->solved_weight;
    else
        build->first_weight = build->solved_weight;
    build->solved_weight = 0;
    build->edited = true;
}

void renewal_note_forgetting(Build *build) {
    build->useful_weight -= build->first_weight + build->solved_weight;
    build->first_weight = build->solved_weight = build->largest_gain = 0;
    build->edited = false;
}

/* Renewal costs the solved tables, so the more there are, the more litter is borne. The allowance
 * is fixed once, or the tables of dead queries would raise it for ever. */
static bool needs_renewal(Build *build) {
    const Context *context = build->heap->context;
    size_t most = context->memory_limit / LIMIT_PER_ALLOWANCE;
    size_t weight = build_weight(build);
    size_t litter = weight > build->useful_weight ? weight - build->useful_weight : 0;
    if (!build->allowance && litter > (most < LEAST_ALLOWANCE ? most : LEAST_ALLOWANCE)) {
        size_t share = context->memory_used / MEMORY_PER_ALLOWANCE;
        build->allowance = share < most ? share : most;
    }
    return build->spoilt || build->facts->misjudged ||
           (build->allowance && litter > build->allowance);
}

static void renew(void *data) {
    ooddl_engine *engine = data;
    strategies_close_sessions(engine);
    successor_install(engine, successor_build(engine, (Blueprint){.flags = engine->flags}));
}

/* The limits are lifted, since the litter may be all that stands in the way of meeting them. If
 * renewal fails all the same, the old build serves on. */
void engine_renew(ooddl_engine *engine) {
    Context *context = &engine->context;
    Build *old = engine->build;
    size_t memory_limit = context->memory_limit;
    context->memory_limit = SIZE_MAX;
    context->timeout = 0;
    Status status = context_protect(context, renew, engine);
    context->memory_limit = memory_limit;
    engine_clean_up(engine);
    engine_start_clock(engine);
    if (status == STATUS_INTERRUPTED)
        context_rethrow(context);
    if (status == STATUS_ERROR) {
        old->spoilt = old->facts->misjudged = false;
        old->allowance = 2 * build_weight(old);
    }
}

Build *engine_current(ooddl_engine *engine) {
    if (engine_compiled(engine)->addenda && addenda_are_waiting(engine->build->addenda)) {
        renew(engine);
        engine_clean_up(engine);
    }
    return engine->build;
}

Build *engine_ready(ooddl_engine *engine) {
    if (needs_renewal(engine_compiled(engine)))
        engine_renew(engine);
    return engine_current(engine);
}
