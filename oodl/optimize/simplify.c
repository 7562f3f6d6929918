/* Simplifies one rule, from left to right. An equality replaces a variable, a term is matched with
 * the one that it was built from, and a test that shapes decide is dropped, or ends the rule. */
#include "oodl/optimize/flat.h"

enum {
    MOST_PASSES = 8
};

static VariableFate *fate_of(Rewriter *rewriter, Argument variable) {
    while (rewriter->fates.count <= variable.value)
        VECTOR_PUSH(rewriter->walk.heap, rewriter->fates,
                    (VariableFate){.image = variable_argument((uint32_t)rewriter->fates.count)});
    return &rewriter->fates.items[variable.value];
}

Argument rewriter_resolve(Rewriter *rewriter, Argument argument) {
    while (is_variable(argument) && !are_same(fate_of(rewriter, argument)->image, argument))
        argument = fate_of(rewriter, argument)->image;
    return argument;
}

static void resolve_goal(Rewriter *rewriter, FlatGoal *goal) {
    Argument *part;
    for (size_t i = 0; (part = goal_part(goal, i)); i++)
        *part = rewriter_resolve(rewriter, *part);
}

bool rewriter_definition(Rewriter *rewriter, Argument value, FlatGoal *definition) {
    size_t place = is_variable(value) ? fate_of(rewriter, value)->defined_at : 0;
    if (place == 0)
        return false;
    *definition = goal_copy(rewriter->optimizer->heap, rewriter->rule->body.items[place - 1]);
    resolve_goal(rewriter, definition);
    return true;
}

static void replace(Rewriter *rewriter, Argument variable, Argument image) {
    const char **names = rewriter->rule->names.items;
    if (is_variable(image) && !names[image.value])
        names[image.value] = names[variable.value];
    fate_of(rewriter, variable)->image = image;
}

static bool is_bound(Rewriter *rewriter, Argument argument) {
    return walk_has_bound(&rewriter->walk, argument);
}

/* Writes the goal as it is, unless shapes decide it. */
static void keep_goal(Rewriter *rewriter, FlatGoal goal) {
    FlatGoals *body = &rewriter->rule->body;
    const Argument *part;
    for (size_t i = 0; (part = goal_part(&goal, i)); i++)
        if (is_variable(*part) && !is_bound(rewriter, *part))
            fate_of(rewriter, *part)->bound_at = body->count + 1;
    if (goal.kind == OODDL_TERM) {
        Shape shape = shape_of(&rewriter->walk, goal.result);
        goal.certain = shape_form(rewriter->optimizer, shape) != NULL;
    }
    Outcome outcome = walk_goal(&rewriter->walk, &goal);
    rewriter->failed = outcome == OUTCOME_FAILS;
    if (outcome == OUTCOME_HOLDS || (rewriter->failed && !must_run(rewriter->owner, &goal)))
        return;
    VECTOR_PUSH(rewriter->optimizer->heap, *body, goal);
    rewriter->matters |= must_run(rewriter->owner, &goal);
    if (must_run(rewriter->owner, &goal) || applies(&goal, "oodl_read"))
        rewriter->barrier = body->count;
    if (is_variable(goal.result) && goal.kind != OODDL_EQUAL &&
        (goal.kind == OODDL_TERM || !fate_of(rewriter, goal.result)->defined_at))
        fate_of(rewriter, goal.result)->defined_at = body->count;
}

static size_t binding_place(Rewriter *rewriter, Argument argument) {
    if (is_constant(argument))
        return 0;
    return is_bound(rewriter, argument) ? fate_of(rewriter, argument)->bound_at + 1 : SIZE_MAX;
}

/* The side that is bound later gives way. */
void rewrite_equality(Rewriter *rewriter, Argument left, Argument right, Position position) {
    left = rewriter_resolve(rewriter, left);
    right = rewriter_resolve(rewriter, right);
    if (rewriter->failed || are_same(left, right))
        return;
    bool swap = binding_place(rewriter, left) < binding_place(rewriter, right);
    Argument later = swap ? right : left;
    Argument earlier = swap ? left : right;
    FlatGoal goal = equality_goal(rewriter->optimizer, later, earlier, position);
    if (is_constant(later)) {
        rewriter->failed = true;
    } else if (!is_bound(rewriter, later)) {
        replace(rewriter, later, earlier);
    } else if (rewriter->barrier && fate_of(rewriter, later)->bound_at <= rewriter->barrier) {
        keep_goal(rewriter, goal);
    } else {
        rewriter->failed = walk_goal(&rewriter->walk, &goal) == OUTCOME_FAILS;
        rewriter->again = true;
        replace(rewriter, later, earlier);
    }
}

static void equate_all(Rewriter *rewriter, FlatArguments left, FlatArguments right,
                       Position position) {
    for (size_t i = 0; i < left.count; i++)
        rewrite_equality(rewriter, left.items[i], right.items[i], position);
}

static void match_constant(Rewriter *rewriter, const FlatGoal *term) {
    Optimizer *optimizer = rewriter->optimizer;
    size_t count = term->arguments.count;
    Value whole = term->result.value;
    rewriter->failed = value_kind(optimizer->values, whole) != OODDL_COMPOUND ||
                       value_functor(optimizer->values, whole) != term->functor ||
                       value_parts(optimizer->values, whole).count != count;
    for (size_t i = 0; i < count && !rewriter->failed; i++)
        rewrite_equality(rewriter, term->arguments.items[i],
                         constant_argument(value_parts(optimizer->values, whole).items[i]),
                         term->position);
}

/* NO_VALUE unless all its parts are constants. */
static Value constant_of(Rewriter *rewriter, const FlatGoal *term) {
    size_t count = term->arguments.count;
    Value *parts = NEW_ARRAY(rewriter->walk.heap, Value, count + 1);
    for (size_t i = 0; i < count; i++) {
        if (!is_constant(term->arguments.items[i]))
            return NO_VALUE;
        parts[i] = term->arguments.items[i].value;
    }
    return value_term(rewriter->optimizer->values, term->functor, parts, (uint32_t)count);
}

/* Whether it has written simpler goals in its place. */
static bool rewrite_term(Rewriter *rewriter, const FlatGoal *term) {
    FlatGoal earlier;
    if (is_constant(term->result)) {
        match_constant(rewriter, term);
        return true;
    }
    if (rewriter_definition(rewriter, term->result, &earlier) && earlier.kind == OODDL_TERM) {
        rewriter->failed =
            earlier.functor != term->functor || earlier.arguments.count != term->arguments.count;
        if (!rewriter->failed)
            equate_all(rewriter, term->arguments, earlier.arguments, term->position);
        return true;
    }
    Value constant = constant_of(rewriter, term);
    if (constant != NO_VALUE)
        rewrite_equality(rewriter, term->result, constant_argument(constant), term->position);
    return constant != NO_VALUE;
}

static bool repeats(Rewriter *rewriter, const FlatGoal *goal, const FlatGoal *earlier) {
    if (goal->kind != earlier->kind || goal->function != earlier->function ||
        goal->functor != earlier->functor || goal->negated != earlier->negated ||
        goal->arguments.count != earlier->arguments.count)
        return false;
    for (size_t i = 0; i < goal->arguments.count; i++)
        if (!are_same(goal->arguments.items[i],
                      rewriter_resolve(rewriter, earlier->arguments.items[i])))
            return false;
    return true;
}

static bool reuse_result(Rewriter *rewriter, const FlatGoal *goal) {
    if (goal->function && (goal->function->public.kind == OODDL_FUNCTION_GENERATOR ||
                           names_user_functor(goal->function->public.name)))
        return false;
    for (size_t i = 0; i < rewriter->rule->body.count; i++) {
        const FlatGoal *earlier = &rewriter->rule->body.items[i];
        if (repeats(rewriter, goal, earlier)) {
            rewrite_equality(rewriter, goal->result, earlier->result, goal->position);
            return true;
        }
    }
    return false;
}

/* Where shapes know what the goal has bound. */
static void use_constants(Rewriter *rewriter, const FlatGoal *goal) {
    FlatArguments arguments = goal->arguments;
    size_t place = rewriter->rule->body.count;
    for (size_t i = 0; i < arguments.count && !rewriter->failed; i++) {
        Argument variable = rewriter_resolve(rewriter, arguments.items[i]);
        if (!is_variable(variable) || fate_of(rewriter, variable)->bound_at != place)
            continue;
        Shape shape = shape_of(&rewriter->walk, variable);
        if (!shape.is_constant)
            continue;
        /* The goal keeps a variable of its own, so that nothing needs its column. */
        size_t uses = 0;
        for (size_t j = 0; j < arguments.count; j++)
            uses += are_same(arguments.items[j], variable);
        if (uses > 1)
            continue;
        Argument own = fresh_variable(rewriter->optimizer, rewriter->rule);
        walk_bind(&rewriter->walk, own, shape);
        fate_of(rewriter, own)->bound_at = place;
        if (!goal->callee || !is_shown_column(goal->callee, i))
            arguments.items[i] = own;
        replace(rewriter, variable, constant_argument(shape.constant));
    }
}

static bool always_holds(Rewriter *rewriter, const FlatGoal *call) {
    const FlatPredicate *callee = call->callee;
    for (size_t i = 0; i < call->arguments.count; i++)
        if (!is_input(callee, i) && is_bound(rewriter, call->arguments.items[i]))
            return false;
    return callee->role == ROLE_VALUE && !callee->outside && !callee->partial && !callee->reports;
}

static void rewrite_call(Rewriter *rewriter, FlatGoal goal) {
    const FlatPredicate *callee = goal.callee;
    if (goal.kind == OODDL_NEGATION && !callee->holds && !callee->reports)
        return;
    rewriter->failed = goal.kind == OODDL_NEGATION && always_holds(rewriter, &goal);
    for (size_t i = 0; i < goal.arguments.count; i++) {
        Shape shape = callee->columns.items[i].shape;
        Argument *argument = &goal.arguments.items[i];
        if (is_input(callee, i) || !shape.is_constant || is_shown_column(callee, i))
            continue;
        if (goal.kind == OODDL_ATOM && !goal_reports(&goal) && is_bound(rewriter, *argument))
            rewrite_equality(rewriter, *argument, constant_argument(shape.constant), goal.position);
        if (are_same(rewriter_resolve(rewriter, *argument), constant_argument(shape.constant)))
            *argument = fresh_variable(rewriter->optimizer, rewriter->rule);
    }
    if (rewriter->failed)
        return;
    resolve_goal(rewriter, &goal);
    keep_goal(rewriter, goal);
    if (goal.kind == OODDL_ATOM)
        use_constants(rewriter, &goal);
}

void rewrite_goal(Rewriter *rewriter, FlatGoal goal) {
    if (rewriter->failed)
        return;
    resolve_goal(rewriter, &goal);
    if (goal.kind == OODDL_EQUAL) {
        rewrite_equality(rewriter, goal.result, goal.arguments.items[0], goal.position);
    } else if (goal.callee) {
        rewrite_call(rewriter, goal);
    } else if (!(goal.kind == OODDL_TERM ? rewrite_term : rewrite_function)(rewriter, &goal) &&
               !reuse_result(rewriter, &goal)) {
        keep_goal(rewriter, goal);
        if (goal.kind == OODDL_TERM)
            use_constants(rewriter, &goal);
    }
}

static void assume_inputs(Rewriter *rewriter) {
    FlatRule *rule = rewriter->rule;
    for (size_t i = 0; i < rule->head.count; i++) {
        Shape shape = rewriter->owner->columns.items[i].shape;
        if (!is_input(rewriter->owner, i))
            continue;
        Argument parameter = rule->head.items[i];
        if (shape.is_constant)
            rule->head.items[i] = fresh_variable(rewriter->optimizer, rule);
        walk_bind(&rewriter->walk, rule->head.items[i], shape);
        if (shape.is_constant)
            rewrite_equality(rewriter, parameter, constant_argument(shape.constant),
                             rule->position);
    }
}

/* What the rule has done so far must still be done. Its outputs need a goal that binds them. */
static void end_in_failure(Rewriter *rewriter) {
    Optimizer *optimizer = rewriter->optimizer;
    FlatRule *rule = rewriter->rule;
    Argument none = fresh_variable(optimizer, rule);
    Argument empty = constant_argument(value_set(optimizer->values, NULL, 0));
    VECTOR_PUSH(
        optimizer->heap, rule->body,
        function_goal(optimizer, none, "element", ARGUMENTS(optimizer, empty), rule->position));
    for (size_t i = 0; i < rule->head.count; i++)
        if (!is_input(rewriter->owner, i))
            rule->head.items[i] = none;
    rule->fails = true;
}

static bool rewrite_rule(Rewriter *rewriter) {
    FlatRule *rule = rewriter->rule;
    FlatGoals goals = rule->body;
    rule->body = (FlatGoals){0};
    VECTOR_RESERVE(rewriter->optimizer->heap, rule->body, goals.count);
    facts_of(&rewriter->walk, variable_argument((uint32_t)rule->names.count));
    assume_inputs(rewriter);
    for (size_t i = 0; i < goals.count; i++)
        rewrite_goal(rewriter, goals.items[i]);
    if (rewriter->failed && !rewriter->matters)
        return false;
    if (rewriter->failed)
        end_in_failure(rewriter);
    for (size_t i = 0; i < rule->body.count; i++)
        resolve_goal(rewriter, &rule->body.items[i]);
    for (size_t i = 0; i < rule->head.count; i++)
        rule->head.items[i] = rewriter_resolve(rewriter, rule->head.items[i]);
    return true;
}

static void renumber(Optimizer *optimizer, FlatRule *rule, const char *const *names,
                     uint32_t *numbers, Argument *argument) {
    if (!is_variable(*argument))
        return;
    if (numbers[argument->value] == 0) {
        VECTOR_PUSH(optimizer->heap, rule->names, names[argument->value]);
        numbers[argument->value] = (uint32_t)rule->names.count;
    }
    argument->value = numbers[argument->value] - 1;
}

/* Goals may share their lists of arguments until now. */
static void renumber_variables(Optimizer *optimizer, Heap *scratch, FlatRule *rule) {
    uint32_t *numbers = NEW_ARRAY(scratch, uint32_t, rule->names.count + 1);
    const char *const *names = rule->names.items;
    rule->names = (__typeof__(rule->names)){0};
    *rule = rule_copy(optimizer->heap, rule);
    for (size_t i = 0; i < rule->head.count; i++)
        renumber(optimizer, rule, names, numbers, &rule->head.items[i]);
    Argument *part;
    for (size_t i = 0; i < rule->body.count; i++)
        for (size_t j = 0; (part = goal_part(&rule->body.items[i], j)); j++)
            renumber(optimizer, rule, names, numbers, part);
}

bool simplify_rule(Optimizer *optimizer, const FlatPredicate *owner, FlatRule *rule) {
    Heap *home = optimizer->heap;
    Heap *scratch = optimizer->heap = heap_create_child(optimizer->lasting);
    FlatRule draft = rule_copy(scratch, rule);
    bool stays = true;
    for (size_t pass = 0, again = true; stays && again && pass < MOST_PASSES; pass++) {
        Rewriter rewriter = {optimizer, owner, &draft, .walk = {optimizer, scratch}};
        stays = rewrite_rule(&rewriter) && prune_goals(optimizer, scratch, owner, &draft);
        again = rewriter.again;
    }
    optimizer->heap = home;
    if (stays) {
        *rule = draft;
        renumber_variables(optimizer, scratch, rule);
    }
    heap_destroy(scratch);
    return stays;
}
