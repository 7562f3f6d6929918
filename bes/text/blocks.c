#include "bes/text/blocks.h"

#include "base/graph.h"

typedef enum {
    POLARITY_POSITIVE,
    POLARITY_NEGATIVE,
    POLARITY_AGGREGATED
} Polarity;

typedef struct {
    WrittenEquation *from, *to;
    Polarity polarity;
    Position position;
} Reference;

typedef struct {
    Heap *heap;
    const WrittenSystem *system;
    WrittenEquation *from;
    VECTOR(Reference) references;
} References;

static void note_name(References *found, const char *name, Polarity polarity, Position position) {
    WrittenEquation *to = name ? name_map_get(&found->system->by_name, name, strlen(name)) : NULL;
    if (to)
        VECTOR_PUSH(found->heap, found->references,
                    (Reference){found->from, to, polarity, position});
}

static void note_formula(References *found, const Formula *formula, Polarity polarity);

static void note_term(References *found, const Term *term) {
    for (size_t i = 0; i < term->arguments.count; i++)
        note_term(found, term->arguments.items[i]);
    for (size_t i = 0; i < term->body.count; i++)
        note_formula(found, term->body.items[i], POLARITY_AGGREGATED);
}

static void note_formula(References *found, const Formula *formula, Polarity polarity) {
    if (formula->kind == FORMULA_ATOM)
        note_name(found, formula->name, polarity, formula->position);
    for (size_t i = 0; i < formula->arguments.count; i++)
        note_term(found, formula->arguments.items[i]);
    for (size_t i = 0; i < formula->body.count; i++)
        note_formula(found, formula->body.items[i], POLARITY_AGGREGATED);
}

static void note_proposition(References *found, const Proposition *proposition, bool negated) {
    if (proposition->literal)
        note_formula(found, proposition->literal, negated ? POLARITY_NEGATIVE : POLARITY_POSITIVE);
    for (size_t i = 0; i < proposition->operands.count; i++)
        note_proposition(found, proposition->operands.items[i],
                         negated != (proposition->kind == PROPOSITION_NOT));
}

static void note_equation(References *found, WrittenEquation *equation) {
    found->from = equation;
    note_proposition(found, equation->body, false);
    for (size_t i = 0; i < equation->domains.count; i++)
        note_name(found, equation->domains.items[i], POLARITY_AGGREGATED, equation->head->position);
}

static void check_reference(Context *context, Reference reference) {
    static const char *const signs[] = {"mu=", "nu=", "wf="};
    const char *from = reference.from->head->name;
    const char *to = reference.to->head->name;
    ooddl_sign sign = reference.from->sign;
    if (sign != reference.to->sign)
        fail_at(context, reference.position,
                "%s (%s) and %s (%s) depend on each other, but their signs differ\n"
                "only a system without alternation can be solved",
                from, signs[sign], to, signs[reference.to->sign]);
    if (reference.polarity == POLARITY_NEGATIVE && sign != OODDL_WELL_FOUNDED)
        fail_at(context, reference.position,
                "%s is negated here, within its own recursion, so there may be no fixpoint\n"
                "`wf=` asks for the well-founded solution",
                to);
    if (reference.polarity == POLARITY_AGGREGATED && sign == OODDL_GREATEST)
        fail_at(
            context, reference.position,
            "a greatest fixpoint cannot recurse through a domain or an aggregate, as %s does here",
            to);
}

void find_blocks(const WrittenSystem *system) {
    References found = {.heap = heap_create_child(system->syntax->heap), .system = system};
    Digraph graph = {.node_count = (uint32_t)system->equations.count};
    for (uint32_t i = 0; i < graph.node_count; i++) {
        system->equations.items[i]->block = i;
        note_equation(&found, system->equations.items[i]);
    }
    for (size_t i = 0; i < found.references.count; i++) {
        Reference reference = found.references.items[i];
        reference.to->readers++;
        VECTOR_PUSH(found.heap, graph.arcs, (Arc){reference.from->block, reference.to->block});
    }
    Condensation blocks = digraph_condense(found.heap, &graph);
    for (uint32_t i = 0; i < graph.node_count; i++)
        system->equations.items[i]->block = blocks.component[i];
    for (size_t i = 0; i < found.references.count; i++)
        if (found.references.items[i].from->block == found.references.items[i].to->block)
            check_reference(found.heap->context, found.references.items[i]);
    heap_destroy(found.heap);
}
