/* Expressions that need only the values of their operands, and the ways in which they fail. */
#include <assert.h>
#include <string.h>

#include "datalog/functions/table.h"
#include "oodl/interpreter/machine.h"
#include "oodl/runtime/rule_value.h"

void machine_set_reporting(Machine *machine, bool reports) {
    machine->reports = reports;
    machine->context->on_warning = reports ? machine->on_warning : NULL;
}

/* An evaluator warns once for each place, so a muted warning must not count with the real one. */
Evaluator *machine_evaluator(const Machine *machine) {
    return machine->reports ? machine->host->evaluator : machine->quiet_evaluator;
}

static const char *describe(const Machine *machine, Value value) {
    return evaluator_describe(machine_evaluator(machine), value);
}

static Value warn(Machine *machine, const Expr *expr, const char *subject, const char *cause) {
    Application application = {machine_evaluator(machine), &(Literal){.position = expr->position},
                               NULL};
    return application_refuse(&application, "%s%s", subject, cause);
}

Value machine_refuse_receiver(Machine *machine, const Expr *expr, Value receiver) {
    if (receiver == machine->tree->null_value)
        return warn(machine, expr, "the receiver", " is null, so this has no result");
    return warn(machine, expr, describe(machine, receiver), " is not of the type declared for it");
}

const Class *machine_class_of(const Machine *machine, Value value) {
    if (value_kind(machine->values, value) != OODDL_COMPOUND)
        return NULL;
    Value functor = value_functor(machine->values, value);
    const Class *class = name_map_get(&machine->classes, &functor, sizeof functor);
    /* A fact or a query may hold a term that only has the name of a class. */
    uint32_t count = value_parts(machine->values, value).count;
    return class && count == (class->is_case ? class->part_count : 1) ? class : NULL;
}

Value machine_apply_builtin(Machine *machine, const char *name, Position position,
                            const Value *arguments, uint32_t count) {
    const Function *function = function_find(machine->tree->extensions, name, count);
    Literal literal = {
        .position = position, .function = &function->public, .argument_count = count};
    Value result = function->apply(&(Application){machine_evaluator(machine), &literal, arguments});
    return function->public.kind == OODDL_FUNCTION_TEST
               ? machine_boolean(machine, result != NO_VALUE)
               : result;
}

static Value apply(Machine *machine, const char *name, const Expr *expr, const Value *operands) {
    return machine_apply_builtin(machine, name, expr->position, operands,
                                 (uint32_t)expr->operands.count);
}

static bool compare(const Machine *machine, const char *name, Value left, Value right) {
    if (left == right)
        return strchr(name, '=') && name[0] != '!';
    if (name[0] == '=' || name[0] == '!')
        return name[0] == '!';
    return (value_compare(machine->values, left, right) < 0) == (name[0] == '<');
}

static bool is_of_type(const Machine *machine, Value value, const Type *type) {
    const Tree *tree = machine->tree;
    ValueKind kind = value_kind(machine->values, value);
    switch (type->kind) {
    case TYPE_NOTHING:
        return false;
    case TYPE_NULL:
        return value == tree->null_value;
    case TYPE_INT:
        return kind == OODDL_INTEGER;
    case TYPE_DOUBLE:
        return kind == OODDL_FLOAT;
    case TYPE_STRING:
        return kind == OODDL_STRING;
    case TYPE_SET:
        return kind == OODDL_SET;
    case TYPE_BOOLEAN:
        return value == tree->true_value || value == tree->false_value;
    case TYPE_RULES:
        return rule_value_entries(machine->values, value) != NO_VALUE;
    case TYPE_TUPLE:
        return type_is_unit(type)
                   ? value == tree->unit_value
                   : machine_tuple_parts(machine, value, type->arguments.count) != NULL;
    case TYPE_CLASS:
        return value == tree->null_value ||
               class_extends(machine_class_of(machine, value), type->class);
    default:
        return true;
    }
}

static Value cast(Machine *machine, const Expr *expr, Value value) {
    if (!expr->tested || is_of_type(machine, value, expr->tested))
        return value;
    if (machine->reports)
        fail_at(machine->context, expr->position, "failed cast: %s is not of type %s",
                describe(machine, value), type_text(machine->heap, expr->tested));
    return NO_VALUE;
}

static Value require_set(Machine *machine, const Expr *expr, const char *name, Value value) {
    if (value == NO_VALUE && machine->reports)
        fail_at(machine->context, expr->position, "%s is read before it has been initialized",
                name);
    return value;
}

static Value access_field(Machine *machine, const Expr *expr, const Value *operands) {
    const Field *field = expr->field;
    Value object = operands[0];
    if (!class_extends(machine_class_of(machine, object), field->owner))
        return machine_refuse_receiver(machine, expr, object);
    if (field->owner->is_case)
        return value_parts(machine->values, object).items[field->part];
    if (expr->kind == EXPR_FIELD)
        return require_set(machine, expr, field->name, objects_read_field(machine, object, field));
    objects_write(machine, object, field->number, operands[1]);
    return machine->tree->unit_value;
}

static bool contains(const Machine *machine, Value set, Value element) {
    return machine_is_set(machine, set) && value_set_has(machine->values, set, element);
}

Value machine_operate(Machine *machine, const Expr *expr, const Value *operands) {
    uint32_t count = (uint32_t)expr->operands.count;
    switch (expr->kind) {
    case EXPR_CONSTANT:
        return expr->value;
    case EXPR_BLOCK:
        return operands[count - 1];
    case EXPR_TUPLE:
        return value_term(machine->values, machine->tuple_functor, operands, count);
    case EXPR_PART: {
        const Value *parts = machine_tuple_parts(machine, operands[0], expr->width);
        return parts ? parts[expr->index] : machine_refuse_receiver(machine, expr, operands[0]);
    }
    case EXPR_BUILTIN:
        return apply(machine, expr->name, expr, operands);
    case EXPR_COMPARE:
        return machine_boolean(machine, compare(machine, expr->name, operands[0], operands[1]));
    case EXPR_NOT:
        return machine_boolean(machine, operands[0] != machine->tree->true_value);
    case EXPR_SET:
        return value_set(machine->values, machine->stack.items + machine->stack.count - count,
                         count);
    case EXPR_UNION:
        return apply(machine, "set_union", expr, operands);
    case EXPR_INTERSECTION:
        return apply(machine, "set_intersection", expr, operands);
    case EXPR_DIFFERENCE:
        return apply(machine, "set_difference", expr, operands);
    case EXPR_CONTAINS:
        return machine_boolean(machine, contains(machine, operands[0], operands[1]));
    case EXPR_IS_EMPTY:
        return machine_boolean(machine, operands[0] == machine->empty_set);
    case EXPR_RELATION:
        return columns_read_relation(machine, expr, operands);
    case EXPR_TYPE_TEST:
        return machine_boolean(machine, is_of_type(machine, operands[0], expr->tested));
    case EXPR_CAST:
        return cast(machine, expr, operands[0]);
    case EXPR_FIELD:
    case EXPR_SET_FIELD:
        return access_field(machine, expr, operands);
    case EXPR_GLOBAL:
        return require_set(machine, expr, expr->global->name,
                           objects_read(machine, NO_VALUE, expr->global->number));
    case EXPR_SET_GLOBAL:
        objects_write(machine, NO_VALUE, expr->global->number, operands[0]);
        return machine->tree->unit_value;
    case EXPR_THROW:
        return machine->reports ? apply(machine, "fail_with", expr, operands) : NO_VALUE;
    default:
        assert(expr->kind == EXPR_NO_MATCH);
        if (machine->reports)
            fail_at(machine->context, expr->position, "no pattern matches %s",
                    describe(machine, operands[0]));
        return NO_VALUE;
    }
}
