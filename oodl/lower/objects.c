/* Objects: making them, testing their class, and reading and writing their fields. */
#include "oodl/lower/unit.h"
#include "oodl/runtime/object_class.h"
#include "oodl/runtime/rule_value.h"

static bool reports(const Unit *unit) {
    return unit->variant.flavor == FLAVOR_FINAL;
}

void check_not_null(Unit *unit, const Expr *receiver, Term *term) {
    Path *path = &unit->path;
    if (!expr_may_be_null(unit->tree, receiver))
        return;
    if (reports(unit))
        path_test(path, "oodl_not_null", TERMS(path, term), GOAL_REPORTS);
    else
        path_test(path, "!=", TERMS(path, term, unit_constant(unit, unit->tree->null_value)),
                  GOAL_ORDERED | GOAL_PARTIAL);
}

typedef VECTOR(Value) ValueList;

static Term *set_term(Unit *unit, ValueList values) {
    return unit_constant(unit, value_set(unit->tree->values, values.items, values.count));
}

static ValueList class_functors(Heap *heap, ClassList classes) {
    ValueList functors = {0};
    for (size_t i = 0; i < classes.count; i++)
        VECTOR_PUSH(heap, functors, classes.items[i]->functor);
    return functors;
}

Term *classes_term(Unit *unit, ClassList classes) {
    return set_term(unit, class_functors(unit->heap, classes));
}

Term *type_classes(Unit *unit, const Type *type) {
    static const ValueKind kinds[] = {[TYPE_INT] = OODDL_INTEGER,
                                      [TYPE_DOUBLE] = OODDL_FLOAT,
                                      [TYPE_STRING] = OODDL_STRING,
                                      [TYPE_SET] = OODDL_SET};
    const Tree *tree = unit->tree;
    ClassList instances = {0};
    if (type->kind == TYPE_CLASS)
        class_add_instances(unit->heap, type->class, &instances);
    ValueList classes = class_functors(unit->heap, instances);
    if (type->kind == TYPE_NULL || (type->kind == TYPE_CLASS && tree->has_null)) {
        VECTOR_PUSH(unit->heap, classes, value_class(tree->values, tree->null_value));
    } else if (type->kind == TYPE_BOOLEAN) {
        VECTOR_PUSH(unit->heap, classes, value_class(tree->values, tree->true_value));
        VECTOR_PUSH(unit->heap, classes, value_class(tree->values, tree->false_value));
    } else if (type->kind == TYPE_RULES) {
        VECTOR_PUSH(unit->heap, classes, rule_value_functor(tree->values));
    } else if (type->kind == TYPE_TUPLE) {
        VECTOR_PUSH(unit->heap, classes, tuple_class(type->arguments.count));
    } else if (type->kind != TYPE_CLASS && type->kind != TYPE_NOTHING) {
        VECTOR_PUSH(unit->heap, classes, kind_class(kinds[type->kind]));
    }
    return set_term(unit, classes);
}

Term *lower_cast(Unit *unit, const Expr *cast) {
    Path *path = &unit->path;
    Term *value = lower_value(unit, cast->operands.items[0]);
    if (!cast->tested)
        return value;
    path->position = cast->position;
    Term *classes = type_classes(unit, cast->tested);
    if (reports(unit)) {
        Term *name = string_term(path, type_text(unit->heap, cast->type));
        path_test(path, "oodl_cast", TERMS(path, value, classes, name), GOAL_REPORTS);
    } else {
        Term *class = path_apply(path, "oodl_class", TERMS(path, value));
        Term *member = function_term(path, "oodl_member", TERMS(path, class, classes));
        Goal *test = goal_create(path, FORMULA_EQUAL, NULL,
                                 TERMS(path, member, unit_constant(unit, unit->tree->true_value)));
        test->marks = GOAL_ORDERED | GOAL_PARTIAL;
        path_push(path, test);
    }
    return value;
}

static Term *instance_term(const Unit *unit, const Class *class, TermList parts) {
    return compound_term(&unit->path, value_to_string(unit->tree->values, class->functor).bytes,
                         parts);
}

static Term *make_instance(Unit *unit, const Class *class, TermList parts) {
    Term *term = instance_term(unit, class, parts);
    Value value = term_value(&unit->path, term);
    return value == NO_VALUE ? path_bind(&unit->path, term, 0) : unit_constant(unit, value);
}

static Term *finish_object(Unit *unit, Construction *construction) {
    for (size_t i = 0; i < construction->parts.count; i++)
        if (!construction->parts.items[i]) /* only where no path gets here */
            construction->parts.items[i] = unit_term(unit);
    if (!construction->object)
        construction->object = make_instance(unit, construction->class, construction->parts);
    return construction->object;
}

void run_constructor(Unit *unit, const Method *constructor, Construction *construction,
                     TermList arguments) {
    Activation outer = unit_activate(unit, constructor, construction);
    for (size_t i = 0; i < arguments.count; i++)
        unit_define(unit, constructor->parameters.items[i + 1], term_operand(arguments.items[i]));
    lower_expr(unit, constructor->body);
    unit->activation = outer;
}

Term *construct_object(Unit *unit, const Class *class, TermList arguments) {
    Path *path = &unit->path;
    Position position = path->position;
    Term *number = unit->slots.items[SLOT_COUNTER].term;
    Term *next =
        number->kind == TERM_CONSTANT
            ? integer_term(path, small_number(number->value) + 1)
            : path_bind(path, function_term(path, "+", TERMS(path, number, integer_term(path, 1))),
                        GOAL_ORDERED);
    unit_assign(unit, SLOT_COUNTER, term_operand(next));
    Construction construction = {class, TERMS(path, number), NULL};
    while (construction.parts.count < class->part_count)
        VECTOR_PUSH(unit->heap, construction.parts, NULL);
    run_constructor(unit, class->constructor, &construction, arguments);
    path->position = position;
    return finish_object(unit, &construction);
}

/* Whether the constructor only passes its arguments around, and so needs no table. */
static bool is_plain(const Expr *expr) {
    bool parent = expr->kind == EXPR_CALL && expr->method->kind == METHOD_CONSTRUCTOR;
    if (!parent && expr->kind != EXPR_BLOCK && expr->kind != EXPR_INITIALIZE)
        return expr->kind == EXPR_CONSTANT || expr->kind == EXPR_VARIABLE ||
               (expr->kind == EXPR_SET && expr->operands.count == 0);
    for (size_t i = 0; i < expr->operands.count; i++)
        if (!is_plain(expr->operands.items[i]))
            return false;
    return !parent || is_plain(expr->method->body);
}

Term *lower_new(Unit *unit, const Expr *expr) {
    TermList arguments = lower_values(unit, expr->operands);
    unit->path.position = expr->position;
    if (expr->class->is_case)
        return make_instance(unit, expr->class, arguments);
    if (is_plain(expr->method->body))
        return construct_object(unit, expr->class, arguments);
    return lower_call(unit, expr, arguments).term;
}

/* The arguments that find a stored field in the heap. A global is an object of its own. */
static TermList locate(Unit *unit, const Expr *access, Term *object) {
    Path *path = &unit->path;
    uint32_t stride = unit->tree->most_stored ? unit->tree->most_stored : 1;
    return TERMS(path, unit->slots.items[SLOT_HEAP].term,
                 access->global ? integer_term(path, -1 - (int64_t)access->global->number) : object,
                 integer_term(path, access->global ? 0 : access->field->part),
                 integer_term(path, stride),
                 string_term(path, access->global ? access->global->name : access->field->name));
}

/* A class without subclasses has one shape, which a planner can match in either direction. */
static Term *read_part(Unit *unit, const Field *field, Term *object) {
    Path *path = &unit->path;
    if (field->owner->children.count > 0)
        return path_bind(
            path,
            function_term(path, "oodl_part", TERMS(path, object, integer_term(path, field->part))),
            GOAL_ORDERED);
    Term *value = path_variable(path, NULL);
    TermList parts = {0};
    for (uint32_t i = 0; i < field->owner->part_count; i++)
        VECTOR_PUSH(unit->heap, parts, i == field->part ? value : wildcard_term(path));
    path_equate(path, object, instance_term(unit, field->owner, parts));
    return value;
}

Term *lower_read(Unit *unit, const Expr *read) {
    Path *path = &unit->path;
    Term *object = NULL;
    if (read->field) {
        const Expr *receiver = read->operands.items[0];
        const Construction *construction = unit->activation.construction;
        if (construction && !construction->object && receiver->kind == EXPR_VARIABLE &&
            receiver->variable->slot == 0)
            return construction->parts.items[read->field->part];
        object = lower_value(unit, receiver);
        path->position = read->position;
        check_not_null(unit, receiver, object);
        if (!read->field->stored)
            return read_part(unit, read->field, object);
    }
    return path_bind(path, function_term(path, "oodl_read", locate(unit, read, object)),
                     GOAL_ORDERED);
}

void lower_write(Unit *unit, const Expr *write) {
    Path *path = &unit->path;
    Construction *construction = unit->activation.construction;
    if (write->escapes)
        finish_object(unit, construction);
    TermList operands = lower_values(unit, write->operands);
    Term *object = operands.items[0];
    Term *value = operands.items[operands.count - 1];
    path->position = write->position;
    if (write->kind == EXPR_SET_FIELD)
        check_not_null(unit, write->operands.items[0], object);
    if (write->kind == EXPR_INITIALIZE && !write->field->stored) {
        construction->parts.items[write->field->part] = value;
        return;
    }
    TermList arguments =
        locate(unit, write, write->kind == EXPR_INITIALIZE ? construction->parts.items[0] : object);
    VECTOR_PUSH(unit->heap, arguments, value);
    Term *heap = path_bind(path, function_term(path, "oodl_write", arguments), GOAL_ORDERED);
    unit_assign(unit, SLOT_HEAP, term_operand(heap));
}
