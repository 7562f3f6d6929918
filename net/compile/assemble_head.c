#include "net/compile/assembler.h"
#include "net/run/product.h"

typedef struct {
    Argument *key;
    uint32_t width;
    Argument element;
} Head;

static Head lay_out(const Assembler *assembler) {
    const Relation *relation = assembler->join->head;
    Head head = {NEW_ARRAY(assembler->scratch, Argument, relation->arity),
                 relation_key_width(relation), constant_argument(UNIT)};
    for (uint32_t i = 0; i < relation->arity; i++) {
        Argument argument = assembler->join->head_arguments[i];
        if (i == relation->set_column)
            head.element = argument;
        else
            head.key[relation_key_position(relation, i)] = argument;
    }
    return head;
}

/* Calls are never postponed, since whoever makes them expects them to be under way. Nor is anything
 * in a tracked stratum, whose calls complete one by one, or in another thread. */
static uint32_t find_left_factor(const Assembler *assembler, const Head *head) {
    const Relation *relation = assembler->join->head;
    if (assembler->net->slice_count || relation->stratum->block->tracked ||
        relation == relation->procedure->calls || relation->lattice ||
        head->element.kind != OODDL_VARIABLE)
        return NO_COLUMN;
    for (uint32_t i = head->width; i-- > 0;) {
        const Binding *binding = assembler_binding(assembler, head->key[i]);
        if (binding && binding->set && binding->uses == 1 && !binding->of_facts)
            return i;
    }
    return NO_COLUMN;
}

static void add_product(Assembler *assembler, const Head *head, uint32_t position) {
    Argument *rest = NEW_ARRAY(assembler->scratch, Argument, head->width);
    for (uint32_t i = 0; i + 1 < head->width; i++)
        rest[i] = head->key[i + (i >= position)];
    Gather input = assembler_gather(assembler, rest, head->width - 1);
    Binding *left = assembler_binding(assembler, head->key[position]);
    Binding *right = assembler_binding(assembler, head->element);
    if (right->uses > 1)
        return;
    Step *step = assembler_add(assembler, step_product);
    Product *product = step->product = NEW(assembler->heap, Product);
    *product = (Product){.step = step, .pipeline = assembler->pipeline, .right = right->set};
    step->input = input;
    step->source = left->set;
    step->value = right->value;
    left->set = &product->current.left;
    right->of_trigger &= right->set != NULL;
    right->set = &product->current.right;
    right->value = NULL;
}

static StepFunction *choose_writer(const Relation *relation) {
    if (relation->lattice)
        return step_emit_lattice;
    return relation->three_valued ? step_emit_conditional : step_emit;
}

/* What a lattice's value allows now it may not allow later, so its joins make no lasting edges. */
static bool is_flow(const Assembler *assembler, const Binding *element) {
    const Relation *head = assembler->join->head;
    return element->of_trigger && head != head->procedure->calls && !head->direct &&
           head->stratum->block->monotone;
}

static void add_taker(Assembler *assembler, const Head *head) {
    Relation *relation = assembler->join->head;
    Gather key = assembler_gather(assembler, head->key, head->width);
    const Binding *element = assembler_binding(assembler, head->element);
    const Set *source = element ? element->set : NULL;
    Value *value = source ? NULL : assembler_read(assembler, head->element);
    Step *step = assembler_add_lookup(assembler, assembler->pipeline->taker, &relation->table, key,
                                      relation);
    step->source = source;
    step->value = value;
}

void assemble_head(Assembler *assembler) {
    Relation *relation = assembler->join->head;
    Head head = lay_out(assembler);
    if (assembler->pipeline->taker) {
        add_taker(assembler, &head);
        return;
    }
    uint32_t left_factor = find_left_factor(assembler, &head);
    if (left_factor != NO_COLUMN)
        add_product(assembler, &head, left_factor);
    Gather key = assembler_gather(assembler, head.key, head.width);
    const Binding *element = assembler_binding(assembler, head.element);
    if (element && element->set && !relation->lattice) {
        assembler_add_lookup(assembler, step_emit_set, &relation->table, key, relation)->source =
            element->set;
        if (is_flow(assembler, element))
            assembler->pipeline->flow = element->narrowed ? FLOW_FILTERED : FLOW_PLAIN;
        return;
    }
    Value *value = assembler_read(assembler, head.element);
    Step *step =
        assembler_add_lookup(assembler, choose_writer(relation), &relation->table, key, relation);
    step->value = value;
    step->conditions = assembler->conditions;
    step->condition_count = assembler->condition_count;
}
