/* Making and copying flat rules. */
#include "oodl/optimize/flat.h"

#include "base/text/text.h"

FlatArguments arguments_from(Heap *heap, const Argument *items, size_t count) {
    if (count == 0)
        return (FlatArguments){0};
    return (FlatArguments){heap_copy(heap, items, count * sizeof *items), count, count};
}

Argument fresh_variable(Optimizer *optimizer, FlatRule *rule) {
    VECTOR_PUSH(optimizer->heap, rule->names, NULL);
    return variable_argument((uint32_t)rule->names.count - 1);
}

FlatArguments fresh_variables(Optimizer *optimizer, FlatRule *rule, size_t count) {
    FlatArguments variables = {0};
    while (variables.count < count)
        VECTOR_PUSH(optimizer->heap, variables, fresh_variable(optimizer, rule));
    return variables;
}

FlatGoal equality_goal(Optimizer *optimizer, Argument left, Argument right, Position position) {
    return (FlatGoal){OODDL_EQUAL, position, .arguments = ARGUMENTS(optimizer, right),
                      .result = left};
}

FlatGoal term_goal(Argument result, Value functor, FlatArguments parts, Position position) {
    return (FlatGoal){OODDL_TERM, position, .arguments = parts, .result = result,
                      .functor = functor};
}

FlatGoal function_goal(Optimizer *optimizer, Argument result, const char *name,
                       FlatArguments arguments, Position position) {
    const Function *function = syntax_function(optimizer->rules->syntax, name, arguments.count);
    assert(function);
    return (FlatGoal){OODDL_FUNCTION, position, .arguments = arguments, .result = result,
                      .function = function};
}

FlatGoal atom_goal(FlatPredicate *callee, FlatArguments arguments, Position position) {
    return (FlatGoal){OODDL_ATOM, position, .arguments = arguments, .result = wildcard_argument(),
                      .callee = callee};
}

FlatGoal goal_copy(Heap *heap, FlatGoal goal) {
    goal.arguments = arguments_from(heap, goal.arguments.items, goal.arguments.count);
    goal.operand = arguments_from(heap, goal.operand.items, goal.operand.count);
    return goal;
}

FlatRule rule_copy(Heap *heap, const FlatRule *rule) {
    FlatRule copy = {arguments_from(heap, rule->head.items, rule->head.count),
                     .position = rule->position, .fails = rule->fails};
    VECTOR_RESERVE(heap, copy.body, rule->body.count);
    VECTOR_RESERVE(heap, copy.names, rule->names.count);
    for (size_t i = 0; i < rule->body.count; i++)
        VECTOR_PUSH(heap, copy.body, goal_copy(heap, rule->body.items[i]));
    for (size_t i = 0; i < rule->names.count; i++)
        VECTOR_PUSH(heap, copy.names, rule->names.items[i]);
    return copy;
}

Argument *goal_part(const FlatGoal *goal, size_t index) {
    if (index < goal->arguments.count)
        return &goal->arguments.items[index];
    index -= goal->arguments.count;
    if (index < goal->operand.count)
        return &goal->operand.items[index];
    return index == goal->operand.count ? (Argument *)&goal->result : NULL;
}

uint32_t *count_occurrences(Heap *heap, const FlatRule *rule) {
    uint32_t *counts = NEW_ARRAY(heap, uint32_t, rule->names.count + 1);
    for (size_t i = 0; i < rule->head.count; i++)
        if (is_variable(rule->head.items[i]))
            counts[rule->head.items[i].value]++;
    const Argument *part;
    for (size_t i = 0; i < rule->body.count; i++)
        for (size_t j = 0; (part = goal_part(&rule->body.items[i], j)); j++)
            if (is_variable(*part))
                counts[part->value]++;
    return counts;
}

FlatPredicate *flat_helper(Optimizer *optimizer, const char *role, size_t inputs, size_t outputs) {
    const Declaration *root = &optimizer->root->declaration;
    const char *label = root->label ? root->label : root->name;
    FlatPredicate *helper = NEW(optimizer->lasting, FlatPredicate);
    *helper = (FlatPredicate){.role = ROLE_ROWS, .holds = true};
    helper->declaration = (Declaration){heap_format(optimizer->rules->heap, "%s#%s", label, role),
                                        label, root->position, .helper = true, .closed = true};
    for (size_t i = 0; i < inputs + outputs; i++)
        VECTOR_PUSH(optimizer->lasting, helper->columns,
                    (FlatColumn){.declaration.input = i < inputs, .shape = any_shape});
    return helper;
}

bool has_own_inputs(const FlatPredicate *predicate) {
    for (size_t i = 0; i < predicate->columns.count; i++)
        if (is_input(predicate, i) && !predicate->columns.items[i].of_run)
            return true;
    return false;
}

bool is_kept(const Optimizer *optimizer, const FlatPredicate *predicate) {
    return predicate->outside || predicate == optimizer->root || predicate->role == ROLE_MONO ||
           predicate->declaration.lattice.name || predicate->declaration.ordered;
}

bool is_awaited(const FlatPredicate *predicate) {
    return predicate->role == ROLE_VALUE || predicate->role == ROLE_PART ||
           predicate->role == ROLE_LOOP;
}

bool goal_reports(const FlatGoal *goal) {
    return goal->marks & GOAL_REPORTS ||
           (goal->callee && goal->callee->reports && !goal->callee->is_join);
}

bool goal_is_partial(const FlatGoal *goal) {
    return goal->marks & GOAL_PARTIAL || (goal->kind == OODDL_ATOM && goal->callee->partial);
}

bool must_run(const FlatPredicate *owner, const FlatGoal *goal) {
    return goal_reports(goal) || (is_awaited(owner) && goal_is_partial(goal));
}

bool is_guardable(const FlatPredicate *predicate) {
    bool guardable = predicate->ordered && !predicate->outside && !predicate->reads &&
                     (!predicate->reports || predicate->is_join) && has_own_inputs(predicate);
    for (size_t i = 0; i < predicate->columns.count; i++)
        guardable &= !predicate->columns.items[i].declaration.hidden;
    return guardable;
}

/* A mono's order may be due to the very rule that is being judged. */
bool goal_is_ordered(const FlatGoal *goal) {
    return goal->marks & (GOAL_ORDERED | GOAL_REPORTS) ||
           (goal->callee && goal->callee->ordered && goal->callee->role != ROLE_MONO &&
            !is_guardable(goal->callee));
}

void visit_rules(Optimizer *optimizer, RuleVisitor *visit, void *data) {
    for (size_t i = 0; i < optimizer->predicates.count; i++) {
        FlatPredicate *owner = optimizer->predicates.items[i];
        for (size_t j = 0; j < owner->rules.count; j++)
            visit(optimizer, owner, &owner->rules.items[j], data);
    }
}

bool is_bound_before(const FlatPredicate *owner, const FlatRule *rule, size_t place,
                     Argument argument) {
    bool bound = is_constant(argument);
    for (size_t i = 0; i < rule->head.count; i++)
        bound |= is_input(owner, i) && are_same(rule->head.items[i], argument);
    const Argument *part;
    for (size_t i = 0; i < place; i++)
        for (size_t j = 0; (part = goal_part(&rule->body.items[i], j)); j++)
            bound |= are_same(*part, argument);
    return bound;
}

bool is_record(const Optimizer *optimizer, const Form *form) {
    const Class *class = name_map_get(&optimizer->classes, &form->functor, sizeof form->functor);
    return form->arity > 0 && (!class || class->is_case);
}

bool rule_calls(const FlatRule *rule, const FlatPredicate *callee) {
    for (size_t i = 0; i < rule->body.count; i++)
        if (rule->body.items[i].callee == callee)
            return true;
    return false;
}
