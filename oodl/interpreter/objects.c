/* The heap of objects, as a persistent tree of interned terms. Each field of each object has a
 * numbered cell. A node holds cell 0 of its subtree, and deals the others out among its children,
 * so the shape of a tree depends only on which cells are set. */
#include "oodl/interpreter/machine.h"

enum {
    FAN_OUT = 4
};

Value objects_allocate(Machine *machine, const Class *class) {
    Value number = value_integer(machine->values, machine->objects.allocated++);
    return value_term(machine->values, class->functor, &number, 1);
}

/* The globals come first. */
static uint64_t cell_of(const Machine *machine, Value object, uint32_t number) {
    int64_t identity = -1;
    if (object != NO_VALUE)
        value_to_int64(machine->values, value_parts(machine->values, object).items[0], &identity);
    return (uint64_t)(identity + 1) * machine->tree->field_count + number;
}

Value objects_read(const Machine *machine, Value object, uint32_t number) {
    uint64_t cell = cell_of(machine, object, number);
    Value node = machine->objects.cells;
    for (; cell > 0 && node != machine->unset; cell = (cell - 1) / FAN_OUT)
        node = value_parts(machine->values, node).items[1 + (cell - 1) % FAN_OUT];
    Value value = node == machine->unset ? node : value_parts(machine->values, node).items[0];
    return value == machine->unset ? NO_VALUE : value;
}

static Value with_cell(const Machine *machine, Value node, uint64_t cell, Value value) {
    Value parts[1 + FAN_OUT];
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        parts[i] = node == machine->unset ? node : value_parts(machine->values, node).items[i];
    if (cell == 0) {
        parts[0] = value;
    } else {
        Value *child = &parts[1 + (cell - 1) % FAN_OUT];
        *child = with_cell(machine, *child, (cell - 1) / FAN_OUT, value);
    }
    return value_term(machine->values, machine->tuple_functor, parts, COUNT_OF(parts));
}

void objects_write(Machine *machine, Value object, uint32_t number, Value value) {
    machine->objects.cells =
        with_cell(machine, machine->objects.cells, cell_of(machine, object, number), value);
}

void objects_initialize(Machine *machine, Value object, const Field *field, Value value) {
    objects_write(machine, object, field->number, value);
    if (field->assigned || machine->level == NO_LEVEL)
        return;
    uint32_t key[] = {object, field->number};
    Value *known = name_map_get(&machine->foreseen, key, sizeof key);
    if (!known) {
        known = NEW(machine->heap, Value);
        name_map_put(machine->heap, &machine->foreseen, key, sizeof key, known);
    }
    *known = value;
}

Value objects_read_field(const Machine *machine, Value object, const Field *field) {
    Value value = objects_read(machine, object, field->number);
    uint32_t key[] = {object, field->number};
    const Value *known =
        value == NO_VALUE ? name_map_get(&machine->foreseen, key, sizeof key) : NULL;
    return known ? *known : value;
}
