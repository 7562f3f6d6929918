/* The proof that a rule value is stratified, after Starup, Madsen and Lhoták, "Breaking the
 * Negative Cycle" (ECOOP 2023).
 *
 * There each edge of the program's dependency graph is labelled with all the predicates of its
 * rule, with their term types and whether they are lattices, and counts for a value whose type has
 * them all. Here a value's type is its composition, in which composition.c and columns.c have given
 * each predicate one arity, kind and type. An edge counts if its rule is among the parts, which
 * implies that its label fits. So this graph is a subgraph of the paper's, and holds that of every
 * value. The negations of a literal that asks for the well-founded semantics count as weak edges.
 */
#include <ctype.h>
#include <string.h>

#include "base/graph.h"
#include "oodl/check/rules/internal.h"

enum {
    MOST_EDGES_SHOWN = 12,
    LONGEST_LINE_SHOWN = 100
};

typedef struct {
    const ValuePredicate *from;
    const Dependence *edge;
} CycleEdge;

typedef VECTOR(CycleEdge) Steps;

/* A shortest cycle that starts with `first`, last step first. */
static Steps find_cycle(Heap *heap, const Composition *composition, CycleEdge first) {
    CycleEdge *reached_by = NEW_ARRAY(heap, CycleEdge, composition->predicates.count);
    Steps queue = {0};
    VECTOR_PUSH(heap, queue, first);
    for (size_t next = 0; !reached_by[first.from->index].edge; next++) {
        const ValuePredicate *predicate = queue.items[next].edge->to;
        if (reached_by[predicate->index].edge)
            continue;
        reached_by[predicate->index] = queue.items[next];
        for (size_t i = 0; i < predicate->dependences.count; i++)
            VECTOR_PUSH(heap, queue, (CycleEdge){predicate, &predicate->dependences.items[i]});
    }
    Steps cycle = {0};
    for (const ValuePredicate *at = first.from; cycle.count == 0 || at != first.from;
         at = reached_by[at->index].from)
        VECTOR_PUSH(heap, cycle, reached_by[at->index]);
    return cycle;
}

/* Only the stretch around the position, if the line is long. */
static void add_source_line(Text *text, Position position) {
    Location location = source_locate(position);
    const char *start = location.line_text;
    const char *end = start + location.line_length;
    while (start < end && isspace((unsigned char)*start))
        start++;
    if (end - start > LONGEST_LINE_SHOWN) {
        text_add(text, "... ");
        start = position.source->text + position.offset;
    }
    const char *stop = end - start > LONGEST_LINE_SHOWN ? start + LONGEST_LINE_SHOWN : end;
    while (stop < end && ((unsigned char)*stop & 0xC0) == 0x80)
        stop++;
    for (; start < stop; start++)
        text_append(text, iscntrl((unsigned char)*start) ? " " : start, 1);
    text_add(text, stop < end ? " ..." : "");
}

static _Noreturn void fail_on_cycle(Checker *checker, const Composition *composition,
                                    CycleEdge first, Position position) {
    Heap *heap = checker->heap;
    Steps cycle = find_cycle(heap, composition, first);
    Text chain = text_create(heap);
    Text lines = text_create(heap);
    for (size_t shown = 0; shown < cycle.count && shown < MOST_EDGES_SHOWN; shown++) {
        CycleEdge step = cycle.items[cycle.count - 1 - shown];
        const char *word = step.edge->word;
        const char *target =
            heap_format(heap, "%s%s%s", word ? word : "", word ? " " : "", step.edge->to->name);
        text_format(&chain, " -> %s", target);
        text_format(&lines, "\n%s depends on %s, at %s: ", step.from->name, target,
                    describe_place(checker, step.edge->atom->position));
        add_source_line(&lines, step.edge->atom->position);
    }
    if (cycle.count > MOST_EDGES_SHOWN)
        text_format(&chain, " -> ... -> %s", first.from->name);
    if (strcmp(first.edge->word, "not") == 0)
        text_add(&lines,
                 "\nfor the well-founded semantics, write `[wellfounded]` before the braces");
    CHECK_FAIL(checker, position,
               "these rules are not stratified, as they can have a cycle through `%s`: %s%s%s",
               first.edge->word, first.from->name, text_string(&chain), text_string(&lines));
}

static bool passes_undefined(const Dependence *edge, const uint32_t *components, uint32_t from) {
    bool negates = edge->word && strcmp(edge->word, "not") == 0;
    return components[edge->to->index] == components[from]
               ? edge->may_cycle
               : edge->to->three_valued && (!edge->word || negates);
}

/* Component by component, from the lowest. */
static void find_three_valued(Checker *checker, const Composition *composition,
                              const Condensation *condensation, Position position) {
    const uint32_t *components = condensation->component;
    const uint32_t *order = condensation->order;
    ValuePredicate *const *predicates = composition->predicates.items;
    size_t count = composition->predicates.count;
    for (size_t first = 0, end = 0; first < count; first = end) {
        const Dependence *cause = NULL;
        for (; end < count && components[order[end]] == components[order[first]]; end++)
            for (size_t i = 0; i < predicates[order[end]]->dependences.count; i++)
                if (passes_undefined(&predicates[order[end]]->dependences.items[i], components,
                                     order[end]))
                    cause = &predicates[order[end]]->dependences.items[i];
        for (size_t i = first; cause && i < end; i++) {
            ValuePredicate *predicate = predicates[order[i]];
            predicate->three_valued = true;
            if (predicate->lattice.name)
                CHECK_FAIL(checker, position,
                           "the lattice of %s cannot join undefined values\nthey can come from %s, "
                           "at %s",
                           predicate->name, cause->to->name,
                           describe_place(checker, cause->atom->position));
        }
    }
}

ValuePredicates stratify(Checker *checker, const Composition *composition, Position position) {
    Heap *scratch = heap_create_child(checker->heap);
    Digraph graph = {.node_count = (uint32_t)composition->predicates.count};
    Steps strong = {0};
    for (uint32_t i = 0; i < graph.node_count; i++) {
        const ValuePredicate *predicate = composition->predicates.items[i];
        for (size_t j = 0; j < predicate->dependences.count; j++) {
            const Dependence *edge = &predicate->dependences.items[j];
            VECTOR_PUSH(scratch, graph.arcs, (Arc){i, edge->to->index});
            if (edge->word && !edge->may_cycle)
                VECTOR_PUSH(scratch, strong, (CycleEdge){predicate, edge});
        }
    }
    Condensation condensation = digraph_condense(scratch, &graph);
    const uint32_t *components = condensation.component;
    for (size_t i = 0; i < strong.count; i++)
        if (components[strong.items[i].from->index] == components[strong.items[i].edge->to->index])
            fail_on_cycle(checker, composition, strong.items[i], position);
    ValuePredicates order = {0};
    for (uint32_t i = 0; i < graph.node_count; i++)
        VECTOR_PUSH(checker->heap, order, composition->predicates.items[condensation.order[i]]);
    find_three_valued(checker, composition, &condensation, position);
    heap_destroy(scratch);
    return order;
}
