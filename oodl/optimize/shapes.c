/* Which values each column may hold: one constant, terms of a few forms, or anything. That settles
 * most dispatches, casts, tests for null and matches. Bodies are followed from left to right, again
 * and again, until no shape grows. */
#include "oodl/optimize/flat.h"
#include "oodl/runtime/object_class.h"

const Shape any_shape = {.any = true};

bool shape_has_form(Shape shape, size_t form) {
    return shape.forms[form / 64] >> form % 64 & 1;
}

static size_t form_count(Shape shape) {
    size_t count = 0;
    for (size_t i = 0; i < SHAPE_WORDS; i++)
        count += (size_t)__builtin_popcountll(shape.forms[i]);
    return count;
}

static bool is_empty(Shape shape) {
    uint64_t forms = 0;
    for (size_t i = 0; i < SHAPE_WORDS; i++)
        forms |= shape.forms[i];
    return !shape.any && forms == 0;
}

const Form *shape_form(const Optimizer *optimizer, Shape shape) {
    if (shape.any || form_count(shape) != 1)
        return NULL;
    for (size_t i = 0; i < optimizer->forms.count; i++)
        if (shape_has_form(shape, i))
            return &optimizer->forms.items[i];
    return NULL;
}

/* Whether it grew. */
static bool widen(Shape *shape, Shape more) {
    if (is_empty(more))
        return false;
    if (is_empty(*shape)) {
        *shape = more;
        return true;
    }
    bool constant = shape->is_constant && more.is_constant && shape->constant == more.constant;
    bool grew = constant != shape->is_constant || (more.any && !shape->any);
    shape->is_constant = constant;
    shape->any |= more.any;
    for (size_t i = 0; i < SHAPE_WORDS; i++) {
        grew |= (more.forms[i] & ~shape->forms[i]) != 0;
        shape->forms[i] |= more.forms[i];
    }
    return grew;
}

/* MOST_FORMS if there is no room for it. */
static size_t form_number(Optimizer *optimizer, Value functor, size_t arity) {
    const Value key[] = {functor, (Value)arity};
    size_t *known = name_map_get(&optimizer->form_numbers, key, sizeof key);
    size_t number = known ? *known : optimizer->forms.count;
    if (known || number == MOST_FORMS)
        return number;
    bool is_tuple = value_to_string(optimizer->values, functor).length == 0;
    VECTOR_PUSH(optimizer->lasting, optimizer->forms,
                (Form){functor, is_tuple ? tuple_class(arity) : functor, (uint32_t)arity,
                       NEW_ARRAY(optimizer->lasting, Shape, arity + 1)});
    name_map_put(optimizer->lasting, &optimizer->form_numbers, key, sizeof key,
                 heap_copy(optimizer->lasting, &number, sizeof number));
    return number;
}

static Shape form_shape(size_t form) {
    Shape shape = {.any = form == MOST_FORMS};
    if (!shape.any)
        shape.forms[form / 64] = UINT64_C(1) << form % 64;
    return shape;
}

static size_t value_form(Optimizer *optimizer, Value value) {
    const ValueStore *values = optimizer->values;
    if (value_kind(values, value) != OODDL_COMPOUND)
        return MOST_FORMS;
    return form_number(optimizer, value_functor(values, value), value_parts(values, value).count);
}

static Shape outer_shape(Optimizer *optimizer, Value value) {
    Shape shape = form_shape(value_form(optimizer, value));
    shape.is_constant = true;
    shape.constant = value;
    return shape;
}

/* The parts of a constant count among those of its form, at any depth. */
static Shape constant_shape(ShapeWalk *walk, Value constant) {
    Optimizer *optimizer = walk->optimizer;
    VECTOR(Value) pending = {0};
    for (Value value = constant;; value = pending.items[--pending.count]) {
        size_t form = value_form(optimizer, value);
        if (form < MOST_FORMS && !name_map_get(&optimizer->known_terms, &value, sizeof value)) {
            name_map_put(optimizer->lasting, &optimizer->known_terms, &value, sizeof value, walk);
            for (uint32_t i = 0; i < optimizer->forms.items[form].arity; i++) {
                Value part = value_parts(optimizer->values, value).items[i];
                Shape shape = outer_shape(optimizer, part);
                walk->grew |= widen(&optimizer->forms.items[form].parts[i], shape);
                VECTOR_PUSH(walk->heap, pending, part);
            }
        }
        if (pending.count == 0)
            return outer_shape(optimizer, constant);
    }
}

VariableFacts *facts_of(ShapeWalk *walk, Argument variable) {
    assert(is_variable(variable));
    size_t count = walk->variables.count;
    if (count <= variable.value) {
        VECTOR_RESERVE(walk->heap, walk->variables, (size_t)variable.value + 1);
        walk->variables.count = (size_t)variable.value + 1;
        assert(walk->variables.items);
        memset(walk->variables.items + count, 0,
               (walk->variables.count - count) * sizeof(VariableFacts));
    }
    return &walk->variables.items[variable.value];
}

bool walk_has_bound(ShapeWalk *walk, Argument argument) {
    return is_constant(argument) || (is_variable(argument) && facts_of(walk, argument)->bound);
}

Shape shape_of(ShapeWalk *walk, Argument argument) {
    if (is_constant(argument))
        return constant_shape(walk, argument.value);
    return walk_has_bound(walk, argument) ? facts_of(walk, argument)->shape : any_shape;
}

void walk_bind(ShapeWalk *walk, Argument argument, Shape shape) {
    if (!is_variable(argument) || facts_of(walk, argument)->bound)
        return;
    facts_of(walk, argument)->bound = true;
    facts_of(walk, argument)->shape = shape;
}

/* Goes on only if the value has one of these forms. */
static Outcome narrow(ShapeWalk *walk, Argument argument, Shape allowed) {
    Shape shape = shape_of(walk, argument);
    if (shape.any)
        return OUTCOME_OPEN;
    size_t before = form_count(shape);
    for (size_t i = 0; i < SHAPE_WORDS; i++)
        shape.forms[i] &= allowed.forms[i];
    if (is_variable(argument))
        facts_of(walk, argument)->shape = shape;
    if (is_empty(shape))
        return OUTCOME_FAILS;
    return form_count(shape) == before ? OUTCOME_HOLDS : OUTCOME_OPEN;
}

static Outcome narrow_classes(ShapeWalk *walk, Argument object, Values classes, bool among) {
    const Optimizer *optimizer = walk->optimizer;
    Shape allowed = {0};
    shape_of(walk, object); /* which may add its form */
    for (size_t i = 0; i < optimizer->forms.count; i++) {
        bool found = false;
        for (size_t j = 0; j < classes.count; j++)
            found |= classes.items[j] == optimizer->forms.items[i].class;
        if (found == among)
            widen(&allowed, form_shape(i));
    }
    return narrow(walk, object, allowed);
}

static Outcome walk_difference(ShapeWalk *walk, Argument left, Value right) {
    Optimizer *optimizer = walk->optimizer;
    if (is_variable(left) && facts_of(walk, left)->is_class)
        return narrow_classes(walk, facts_of(walk, left)->object, (Values){&right, 1}, false);
    size_t form = value_form(optimizer, right);
    Shape shape = shape_of(walk, left);
    if (!shape.any && (form == MOST_FORMS || !shape_has_form(shape, form)))
        return OUTCOME_HOLDS;
    if (shape.any || optimizer->forms.items[form].arity > 0)
        return OUTCOME_OPEN;
    shape.forms[form / 64] ^= form_shape(form).forms[form / 64];
    return narrow(walk, left, shape);
}

static bool is_constant_set(const Optimizer *optimizer, Argument argument) {
    return is_constant(argument) && value_kind(optimizer->values, argument.value) == OODDL_SET;
}

static Outcome walk_test(ShapeWalk *walk, const FlatGoal *goal) {
    const Optimizer *optimizer = walk->optimizer;
    const Argument *arguments = goal->arguments.items;
    if (goal->negated)
        return OUTCOME_OPEN;
    if (applies(goal, "oodl_fail") || applies(goal, "fail_with") ||
        (applies(goal, "!=") && are_same(arguments[0], arguments[1])))
        return OUTCOME_FAILS;
    if (applies(goal, "!=") && is_constant(arguments[0]) != is_constant(arguments[1])) {
        bool first = is_constant(arguments[0]);
        return walk_difference(walk, arguments[first], arguments[!first].value);
    }
    /* Where these fail they report, so they must still run. */
    Outcome outcome = OUTCOME_OPEN;
    if (applies(goal, "oodl_not_null"))
        outcome = walk_difference(walk, arguments[0], optimizer->tree->null_value);
    else if (applies(goal, "oodl_cast") && is_constant_set(optimizer, arguments[1]))
        outcome = narrow_classes(walk, arguments[0],
                                 value_parts(optimizer->values, arguments[1].value), true);
    return outcome;
}

static Shape boolean_shape(ShapeWalk *walk) {
    Shape shape = constant_shape(walk, walk->optimizer->tree->true_value);
    widen(&shape, constant_shape(walk, walk->optimizer->tree->false_value));
    return shape;
}

static Shape part_shape(ShapeWalk *walk, Argument object, Argument index) {
    const Optimizer *optimizer = walk->optimizer;
    Shape whole = shape_of(walk, object);
    Shape shape = {.any = whole.any || !is_constant(index) || !value_is_small(index.value)};
    for (size_t i = 0; !shape.any && i < optimizer->forms.count; i++) {
        const Form *form = &optimizer->forms.items[i];
        if (shape_has_form(whole, i) && (uint64_t)small_number(index.value) < form->arity)
            widen(&shape, form->parts[small_number(index.value)]);
    }
    return shape;
}

static Shape result_shape(ShapeWalk *walk, const FlatGoal *goal) {
    const Optimizer *optimizer = walk->optimizer;
    const Argument *arguments = goal->arguments.items;
    Shape shape = {0};
    if (applies(goal, "oodl_choose")) {
        widen(&shape, shape_of(walk, arguments[1]));
        widen(&shape, shape_of(walk, arguments[2]));
    } else if (applies(goal, "element") && is_constant_set(optimizer, arguments[0])) {
        for (uint32_t i = 0; i < value_parts(optimizer->values, arguments[0].value).count; i++)
            widen(&shape, constant_shape(
                              walk, value_parts(optimizer->values, arguments[0].value).items[i]));
    } else if (applies(goal, "oodl_part")) {
        shape = part_shape(walk, arguments[0], arguments[1]);
    } else {
        bool tests = applies(goal, "oodl_equal") || applies(goal, "oodl_less") ||
                     applies(goal, "oodl_member");
        shape = tests ? boolean_shape(walk) : any_shape;
    }
    return shape;
}

static Outcome walk_function(ShapeWalk *walk, const FlatGoal *goal) {
    const Optimizer *optimizer = walk->optimizer;
    const Argument *arguments = goal->arguments.items;
    Argument result = goal->result;
    if (goal->function->public.kind == OODDL_FUNCTION_TEST)
        return walk_test(walk, goal);
    if (applies(goal, "oodl_class") && is_constant(result))
        return narrow_classes(walk, arguments[0], (Values){&result.value, 1}, true);
    if (applies(goal, "oodl_class")) {
        facts_of(walk, result)->is_class = true;
        facts_of(walk, result)->object = arguments[0];
    }
    if (applies(goal, "oodl_member") && is_constant(result) && is_variable(arguments[0]) &&
        facts_of(walk, arguments[0])->is_class && is_constant_set(optimizer, arguments[1]))
        return narrow_classes(walk, facts_of(walk, arguments[0])->object,
                              value_parts(optimizer->values, arguments[1].value),
                              result.value == optimizer->tree->true_value);
    Shape shape = result_shape(walk, goal);
    walk_bind(walk, result, shape);
    return is_empty(shape) ? OUTCOME_FAILS : OUTCOME_OPEN;
}

static Outcome walk_compound(ShapeWalk *walk, const FlatGoal *goal) {
    Optimizer *optimizer = walk->optimizer;
    size_t form = form_number(optimizer, goal->functor, goal->arguments.count);
    bool builds = !walk_has_bound(walk, goal->result);
    bool known = form < MOST_FORMS && (builds || !shape_of(walk, goal->result).any);
    if (!builds && known && narrow(walk, goal->result, form_shape(form)) == OUTCOME_FAILS)
        return OUTCOME_FAILS;
    for (size_t i = 0; i < goal->arguments.count; i++) {
        Shape part = builds ? shape_of(walk, goal->arguments.items[i]) : any_shape;
        if (builds && known)
            walk->grew |= widen(&optimizer->forms.items[form].parts[i], part);
        else if (known)
            part = optimizer->forms.items[form].parts[i];
        walk_bind(walk, goal->arguments.items[i], part);
    }
    walk_bind(walk, goal->result, form_shape(form));
    return OUTCOME_OPEN;
}

/* Goes on only if the argument has a value of that shape. */
static bool meet(ShapeWalk *walk, Argument argument, Shape shape) {
    if (!walk_has_bound(walk, argument)) {
        walk_bind(walk, argument, shape);
        return true;
    }
    return shape.any || narrow(walk, argument, shape) != OUTCOME_FAILS;
}

static Outcome walk_call(ShapeWalk *walk, const FlatGoal *goal) {
    FlatPredicate *callee = goal->callee;
    for (size_t i = 0; i < goal->arguments.count; i++)
        if (is_input(callee, i))
            walk->grew |=
                widen(&callee->columns.items[i].shape, shape_of(walk, goal->arguments.items[i]));
    walk_bind(walk, goal->result, any_shape);
    if (goal->kind != OODDL_ATOM)
        return OUTCOME_OPEN;
    for (size_t i = 0; callee->holds && i < goal->arguments.count; i++)
        if (!is_input(callee, i) &&
            !meet(walk, goal->arguments.items[i], callee->columns.items[i].shape))
            return OUTCOME_FAILS;
    return callee->holds ? OUTCOME_OPEN : OUTCOME_FAILS;
}

Outcome walk_goal(ShapeWalk *walk, const FlatGoal *goal) {
    if (goal->callee)
        return walk_call(walk, goal);
    if (goal->kind == OODDL_TERM)
        return walk_compound(walk, goal);
    if (goal->kind == OODDL_FUNCTION)
        return walk_function(walk, goal);
    Argument sides[] = {goal->result, goal->arguments.items[0]};
    bool first = walk_has_bound(walk, sides[0]);
    return meet(walk, sides[first], shape_of(walk, sides[!first])) ? OUTCOME_OPEN : OUTCOME_FAILS;
}

static void walk_rule(ShapeWalk *walk, FlatPredicate *owner, const FlatRule *rule) {
    walk->variables.count = 0;
    facts_of(walk, variable_argument((uint32_t)rule->names.count));
    for (size_t i = 0; i < rule->head.count; i++) {
        Shape shape = owner->columns.items[i].shape;
        if (is_input(owner, i) && (is_empty(shape) || !meet(walk, rule->head.items[i], shape)))
            return;
    }
    for (size_t i = 0; i < rule->body.count; i++)
        if (walk_goal(walk, &rule->body.items[i]) == OUTCOME_FAILS)
            return;
    walk->grew |= !owner->holds;
    owner->holds = true;
    for (size_t i = 0; i < rule->head.count; i++)
        if (!is_input(owner, i))
            walk->grew |=
                widen(&owner->columns.items[i].shape, shape_of(walk, rule->head.items[i]));
}

static void walk_lattice(ShapeWalk *walk, FlatPredicate *lattice) {
    Shape *shape = &lattice->columns.items[lattice->columns.count - 1].shape;
    FlatPredicate *join = lattice->join;
    walk->grew |= widen(shape, join ? join->columns.items[2].shape : any_shape);
    for (size_t i = 0; join && i < 2; i++)
        walk->grew |= widen(&join->columns.items[i].shape, *shape);
}

void infer_shapes(Optimizer *optimizer) {
    FlatPredicates predicates = optimizer->predicates;
    optimizer->forms.count = 0;
    optimizer->form_numbers = optimizer->known_terms = (NameMap){0};
    for (size_t i = 0; i < predicates.count; i++) {
        FlatPredicate *predicate = predicates.items[i];
        predicate->holds = false;
        for (size_t j = 0; j < predicate->columns.count; j++)
            predicate->columns.items[j].shape =
                (Shape){.any = predicate == optimizer->root && is_input(predicate, j)};
    }
    ShapeWalk walk = {optimizer, heap_create_child(optimizer->heap), .grew = true};
    /* Inputs flow from callers, and outputs from callees. */
    for (bool down = true; walk.grew; down = !down) {
        walk.grew = false;
        for (size_t i = 0; i < predicates.count; i++) {
            FlatPredicate *predicate = predicates.items[down ? predicates.count - 1 - i : i];
            for (size_t j = 0; j < predicate->rules.count; j++)
                walk_rule(&walk, predicate, &predicate->rules.items[j]);
            if (predicate->declaration.lattice.name)
                walk_lattice(&walk, predicate);
        }
        context_poll(optimizer->heap->context);
    }
    heap_destroy(walk.heap);
}
