/* The predicates that a query may name. */
#include <stdlib.h>
#include <string.h>

#include "api/engine/call.h"
#include "api/engine/successor.h"

typedef struct {
    ooddl_engine *engine;
    Heap *heap;
    NameMap names;
    VECTOR(ooddl_predicate_info *) infos;
} PredicateListing;

static const char *copy_name(const PredicateListing *listing, const char *name) {
    return name ? heap_string(listing->heap, name, strlen(name)) : NULL;
}

/* The predicate is null for one that has only a file. */
static void add_info(PredicateListing *listing, const char *name, const Predicate *predicate) {
    if (name_map_get(&listing->names, name, strlen(name)))
        return;
    name_map_put(engine_scratch(listing->engine), &listing->names, name, strlen(name), listing);
    uint32_t arity = predicate ? predicate->arity : 0;
    const char **columns = NEW_ARRAY(listing->heap, const char *, arity);
    for (uint32_t i = 0; i < arity; i++)
        columns[i] = copy_name(listing, predicate->columns[i]->name);
    ooddl_predicate_info *info = NEW(listing->heap, ooddl_predicate_info);
    *info = (ooddl_predicate_info){copy_name(listing, name), predicate ? (int)arity : -1, columns};
    VECTOR_PUSH(listing->heap, listing->infos, info);
}

static int compare_infos(const void *left, const void *right) {
    return strcmp((*(const ooddl_predicate_info *const *)left)->name,
                  (*(const ooddl_predicate_info *const *)right)->name);
}

static void list_predicates(void *data) {
    PredicateListing *listing = data;
    ooddl_engine *engine = listing->engine;
    const Build *build = engine_current(engine);
    const Program *program = compilation_program(build->compilation);
    listing->heap = engine_replace_heap(engine, &engine->listing_heap);
    for (uint32_t i = 0; i < program->predicate_count; i++) {
        const Predicate *predicate = program->predicates[i];
        if (!predicate->helper && !strpbrk(predicate->name, "$#"))
            add_info(listing, predicate->name, predicate);
    }
    for (const char *const *name = facts_list_files(build->facts, engine_scratch(engine)); *name;
         name++)
        add_info(listing, *name, NULL);
    if (listing->infos.count)
        qsort(listing->infos.items, listing->infos.count, sizeof(ooddl_predicate_info *),
              compare_infos);
}

ooddl_status ooddl_list_predicates(ooddl_engine *engine, size_t *count,
                                   const ooddl_predicate_info *const **predicates) {
    PredicateListing listing = {.engine = engine};
    ooddl_status status = engine_call(engine, list_predicates, &listing);
    *count = status == OODDL_OK ? listing.infos.count : 0;
    *predicates = (const ooddl_predicate_info *const *)listing.infos.items;
    return status;
}
