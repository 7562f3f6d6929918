/* Where the interpreter meets relations: it reads facts, and evaluates no rules. */
#include <string.h>

#include "oodl/interpreter/machine.h"

static Value truth_name(const Machine *machine, bool truth) {
    const char *name = truth ? "true" : "false";
    return value_string(machine->values, name, strlen(name));
}

Value column_from_value(const Machine *machine, const Type *type, Value value) {
    return type->kind == TYPE_BOOLEAN ? truth_name(machine, value == machine->tree->true_value)
                                      : value;
}

Value column_to_value(const Machine *machine, const Type *type, Value column) {
    if (type->kind != TYPE_BOOLEAN)
        return column;
    bool truth = column == truth_name(machine, true);
    return truth || column == truth_name(machine, false) ? machine_boolean(machine, truth)
                                                         : NO_VALUE;
}

static ooddl_rows facts_of(const Machine *machine, const Expr *expr) {
    const InterpreterHost *host = machine->host;
    for (uint32_t i = 0; i < host->program->predicate_count; i++) {
        const Predicate *predicate = host->program->predicates[i];
        if (strcmp(predicate->name, expr->relation->name) != 0)
            continue;
        if (predicate->rule_count > 0 || predicate->lattice)
            fail_at(machine->context, expr->position,
                    "the interpreter reads only facts, and %s has %s", predicate->label,
                    predicate->lattice ? "a lattice column" : "rules");
        return host->facts(host->data, predicate);
    }
    return (ooddl_rows){0};
}

/* The row without its input columns, or NO_VALUE if they hold anything else. */
static Value read_row(const Machine *machine, const RelationType *relation, const Value *row,
                      const Value *inputs, Value *parts) {
    uint32_t count = 0;
    for (size_t i = 0; i < relation->columns.count; i++) {
        Value value = column_to_value(machine, relation->columns.items[i], row[i]);
        if (value == NO_VALUE || (relation->inputs[i] && value != *inputs++))
            return NO_VALUE;
        if (!relation->inputs[i])
            parts[count++] = value;
    }
    return count == 1 ? parts[0]
                      : value_term(machine->values, machine->tuple_functor, parts, count);
}

Value columns_read_relation(Machine *machine, const Expr *expr, const Value *inputs) {
    const RelationType *relation = expr->relation;
    Value given =
        value_term(machine->values, machine->tuple_functor, inputs, (uint32_t)expr->operands.count);
    uintptr_t key[] = {(uintptr_t)relation, given};
    Value *set = name_map_get(&machine->relations, key, sizeof key);
    if (set)
        return *set;
    ooddl_rows rows = facts_of(machine, expr);
    size_t width = relation->columns.count;
    size_t size = (rows.count + width + 1) * sizeof(Value);
    Value *elements = heap_allocate_raw(machine->heap, size);
    size_t count = 0;
    for (size_t i = 0; i < rows.count; i++) {
        const Value *row = width ? rows.values + i * width : NULL;
        elements[count] = read_row(machine, relation, row, inputs, elements + rows.count);
        count += elements[count] != NO_VALUE;
    }
    set = NEW(machine->heap, Value);
    *set = value_set(machine->values, elements, count);
    heap_release(machine->heap, elements, size);
    name_map_put(machine->heap, &machine->relations, key, sizeof key, set);
    return *set;
}
