/* Strongly connected components by Tarjan's algorithm, on an explicit stack. They come out callees
 * first, which is the order that the program promises. */
#include "datalog/compile_internal.h"
#include "datalog/dependencies.h"

typedef struct {
    uint32_t number; /* from 1, in order of visit */
    uint32_t lowest;
    size_t height; /* of `pending` when it was visited */
} Visit;

typedef struct {
    Compilation *compilation;
    size_t first;
    Visit *visits; /* by index, less `first` */
    uint32_t visit_count;
    VECTOR(Dependency) path;
    VECTOR(const Predicate *) pending;
} Search;

static void classify_edge(Component *component, const Dependency *edge) {
    bool inside = edge->to->component == component;
    ooddl_literal_kind kind = edge->literal ? edge->literal->kind : OODDL_ATOM;
    component->recursive |= inside;
    component->negative_cycle |= inside && kind == OODDL_NEGATION;
    component->aggregate_cycle |= inside && kind == OODDL_AGGREGATE;
    component->three_valued |=
        component->negative_cycle || (kind != OODDL_AGGREGATE && edge->to->component->three_valued);
}

static void close_component(Search *search, size_t height) {
    Compilation *compilation = search->compilation;
    const Predicate **members = search->pending.items + height;
    size_t count = search->pending.count - height;
    search->pending.count = height;

    Component *component = NEW(compilation->heap, Component);
    component->index = (uint32_t)compilation->components.count;
    component->predicate_count = (uint32_t)count;
    component->predicates =
        heap_copy(compilation->heap, members, count * sizeof(const Predicate *));
    VECTOR_PUSH(compilation->heap, compilation->components, component);
    for (size_t i = 0; i < count; i++)
        entry_of(members[i])->predicate.component = component;
    for (size_t i = 0; i < count; i++)
        for (Dependency edge = {.from = members[i]}; dependency_next(&edge);)
            classify_edge(component, &edge);
}

static Visit *visit_of(const Search *search, const Predicate *predicate) {
    return &search->visits[predicate->index - search->first];
}

static void enter(Search *search, const Predicate *predicate) {
    Heap *scratch = search->compilation->scratch;
    uint32_t number = ++search->visit_count;
    *visit_of(search, predicate) = (Visit){number, number, search->pending.count};
    VECTOR_PUSH(scratch, search->pending, predicate);
    VECTOR_PUSH(scratch, search->path, (Dependency){.from = predicate});
}

static void search_from(Search *search, const Predicate *root) {
    enter(search, root);
    while (search->path.count > 0) {
        Dependency *edge = &search->path.items[search->path.count - 1];
        Visit *visit = visit_of(search, edge->from);
        /* The edge taken last has been explored by now. */
        if (edge->to && !edge->to->component && visit_of(search, edge->to)->lowest < visit->lowest)
            visit->lowest = visit_of(search, edge->to)->lowest;
        if (!dependency_next(edge)) {
            search->path.count--;
            if (visit->lowest == visit->number)
                close_component(search, visit->height);
        } else if (!edge->to->component && visit_of(search, edge->to)->number == 0) {
            enter(search, edge->to);
        }
    }
}

void find_components(Compilation *compilation, size_t first) {
    size_t count = compilation->predicates.count;
    Search search = {.compilation = compilation,
                     .first = first,
                     .visits = NEW_ARRAY(compilation->scratch, Visit, count - first)};
    for (size_t i = first; i < count; i++)
        if (!compilation->predicates.items[i]->component)
            search_from(&search, compilation->predicates.items[i]);
}
