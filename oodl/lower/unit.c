/* A unit's variables, and values in columns. Each assignment gives a slot a new term, so mutable
 * locals need nothing more until two paths meet. */
#include "oodl/lower/unit.h"

Unit unit_create(Lowering *lowering, const Method *method, Variant variant) {
    Unit unit = {.lowering = lowering,
                 .tree = lowering->tree,
                 .heap = lowering->heap,
                 .path = path_create(&lowering->rules, method->label, method->position),
                 .variant = variant};
    while (unit.slots.count < FIRST_SLOT)
        VECTOR_PUSH(unit.heap, unit.slots, (LoweredValue){0});
    unit_activate(&unit, method, NULL);
    return unit;
}

Term *unit_constant(const Unit *unit, Value value) {
    return constant_term(&unit->path, value);
}

Term *unit_term(const Unit *unit) {
    return unit_constant(unit, unit->tree->unit_value);
}

Mark unit_mark(const Unit *unit) {
    return (Mark){path_mark(&unit->path), unit->trail.count};
}

void unit_undo(Unit *unit, size_t trail) {
    while (unit->trail.count > trail) {
        Assignment earlier = unit->trail.items[--unit->trail.count];
        unit->slots.items[earlier.slot] = earlier.operand;
    }
}

void unit_rewind(Unit *unit, Mark mark) {
    path_rewind(&unit->path, mark.path);
    unit_undo(unit, mark.trail);
}

void unit_assign(Unit *unit, size_t slot, LoweredValue operand) {
    VECTOR_PUSH(unit->heap, unit->trail, (Assignment){slot, unit->slots.items[slot]});
    unit->slots.items[slot] = operand;
}

Assignments unit_changes(Unit *unit, Mark mark) {
    Assignments changes = {0};
    Heap *scratch = heap_create_child(unit->heap);
    NameMap seen = {0};
    for (size_t i = mark.trail; i < unit->trail.count; i++) {
        Assignment earlier = unit->trail.items[i];
        if (name_map_get(&seen, &earlier.slot, sizeof earlier.slot))
            continue;
        name_map_put(scratch, &seen, &earlier.slot, sizeof earlier.slot, unit);
        if (earlier.operand.term || earlier.operand.is_stream)
            VECTOR_PUSH(unit->heap, changes,
                        (Assignment){earlier.slot, unit->slots.items[earlier.slot]});
    }
    heap_destroy(scratch);
    return changes;
}

Activation unit_activate(Unit *unit, const Method *method, Construction *construction) {
    Activation outer = unit->activation;
    unit->activation = (Activation){method, unit->slots.count, construction, outer.depth + 1};
    for (uint32_t i = 0; i < method->slot_count; i++)
        VECTOR_PUSH(unit->heap, unit->slots, (LoweredValue){0});
    return outer;
}

static LoweredValue settle_for(Unit *unit, size_t slot, LoweredValue operand) {
    for (size_t i = 0; i < unit->kept.count; i++)
        if (unit->kept.items[i] == slot)
            return reusable_operand(unit, operand);
    return settle_operand(unit, operand);
}

void unit_store(Unit *unit, size_t slot, LoweredValue operand) {
    unit_assign(unit, slot, settle_for(unit, slot, operand));
}

void unit_define(Unit *unit, const Local *variable, LoweredValue operand) {
    size_t slot = unit->activation.base + variable->slot;
    if (variable->kept)
        VECTOR_PUSH(unit->heap, unit->kept, slot);
    /* Where branches meet, a lazy set can join only other sets. */
    bool mixed = variable->mutable && variable->type->kind != TYPE_SET;
    operand = mixed ? term_operand(to_value(unit, operand)) : settle_for(unit, slot, operand);
    if (operand.term)
        path_name(&unit->path, operand.term, variable->name);
    unit_assign(unit, slot, operand);
}

size_t type_width(const Type *type) {
    return type->kind == TYPE_TUPLE ? type->arguments.count : 1;
}

TermList unpack_columns(Unit *unit, Term *term, size_t width) {
    Path *path = &unit->path;
    if (width <= 1)
        return terms_from(unit->heap, &term, width);
    if (is_tuple_term(term, width))
        return term->arguments;
    TermList parts = path_variables(path, width);
    path_equate(path, term, compound_term(path, "", parts));
    return parts;
}

Term *gather_columns(const Unit *unit, TermList columns) {
    if (columns.count <= 1)
        return columns.count ? columns.items[0] : unit_term(unit);
    return compound_term(&unit->path, "", columns);
}

/* A table rather than a function, so that a query may bind either side. */
LoweredPredicate *boolean_table(Lowering *lowering) {
    if (lowering->booleans)
        return lowering->booleans;
    Path path = path_create(&lowering->rules, "Boolean", NO_POSITION);
    lowering->booleans = path_create_helper(&path, "rules", 0, 2);
    path_conclude(&path, lowering->booleans,
                  TERMS(&path, string_term(&path, "false"),
                        constant_term(&path, lowering->tree->false_value)));
    path_conclude(
        &path, lowering->booleans,
        TERMS(&path, string_term(&path, "true"), constant_term(&path, lowering->tree->true_value)));
    path_finish(&path);
    return lowering->booleans;
}

Term *convert_boolean(Unit *unit, Term *term, bool to_rules) {
    Path *path = &unit->path;
    Term *other = path_variable(path, NULL);
    path_push(path, call_goal(path, boolean_table(unit->lowering),
                              to_rules ? TERMS(path, other, term) : TERMS(path, term, other)));
    return other;
}
