/* Goals and rules that tell nothing. */
#include "oodl/optimize/flat.h"

typedef struct {
    Optimizer *optimizer;
    FlatRule *rule;
    uint32_t *counts; /* by variable */
    size_t *bound_at; /* by variable: one more than the first goal that has it; 0 for an input */
} Pruning;

static void find_bindings(Pruning *pruning, const FlatPredicate *owner) {
    const FlatRule *rule = pruning->rule;
    const Argument *part;
    for (size_t i = rule->body.count; i-- > 0;)
        for (size_t j = 0; (part = goal_part(&rule->body.items[i], j)); j++)
            if (is_variable(*part))
                pruning->bound_at[part->value] = i + 1;
    for (size_t i = 0; i < rule->head.count; i++)
        if (is_input(owner, i) && is_variable(rule->head.items[i]))
            pruning->bound_at[rule->head.items[i].value] = 0;
}

static bool is_unused(const Pruning *pruning, Argument argument) {
    return is_variable(argument) && pruning->counts[argument.value] == 1;
}

/* Whether the goal always holds, and nothing reads what it gives. */
static bool is_idle(const Pruning *pruning, const FlatGoal *goal) {
    if (goal_reports(goal) || goal_is_partial(goal))
        return false;
    if (goal->kind == OODDL_ATOM) {
        for (size_t i = 0; i < goal->arguments.count; i++)
            if (!is_input(goal->callee, i) && !is_unused(pruning, goal->arguments.items[i]))
                return false;
        return goal->callee->role == ROLE_VALUE && !goal->callee->outside;
    }
    bool unread = goal->certain;
    for (size_t i = 0; unread && i < goal->arguments.count; i++)
        unread = is_unused(pruning, goal->arguments.items[i]);
    if (unread || !is_unused(pruning, goal->result))
        return unread;
    if (goal->kind == OODDL_AGGREGATE)
        return goal->aggregate == OODDL_COLLECT || goal->aggregate == OODDL_COUNT ||
               goal->aggregate == OODDL_SUM;
    if (goal->kind == OODDL_TERM)
        return true;
    return goal->kind == OODDL_FUNCTION && goal->function->public.kind == OODDL_FUNCTION_VALUE &&
           !applies(goal, "oodl_read") && !applies(goal, "oodl_fit");
}

/* Whether each tuple that `special` matches is one that `general` does. */
static bool covers(const Pruning *pruning, const FlatGoal *general, const FlatGoal *special) {
    if (general == special || special->kind != OODDL_ATOM || general->callee != special->callee ||
        (general->fixed && !special->fixed && general->kind == OODDL_ATOM))
        return false;
    for (size_t i = 0; i < general->arguments.count; i++)
        if (!is_unused(pruning, general->arguments.items[i]) &&
            !are_same(general->arguments.items[i], special->arguments.items[i]))
            return false;
    return true;
}

static bool may_move_up(const Pruning *pruning, size_t from, size_t to) {
    const FlatGoal *goals = pruning->rule->body.items;
    for (size_t i = to; i < from; i++)
        if (goal_is_ordered(&goals[i]) || goal_is_partial(&goals[i]))
            return false;
    for (size_t i = 0; i < goals[from].arguments.count; i++) {
        Argument argument = goals[from].arguments.items[i];
        if (is_variable(argument) && pruning->bound_at[argument.value] > to + 1 &&
            pruning->bound_at[argument.value] <= from)
            return false;
    }
    return true;
}

static void remove_goal(Pruning *pruning, size_t index) {
    FlatGoals *body = &pruning->rule->body;
    const Argument *part;
    for (size_t i = 0; (part = goal_part(&body->items[index], i)); i++)
        if (is_variable(*part))
            pruning->counts[part->value]--;
    memmove(body->items + index, body->items + index + 1,
            (--body->count - index) * sizeof(FlatGoal));
}

/* Another atom says all that this one does, and then takes its place if it comes later. */
static bool remove_covered(Pruning *pruning, size_t index) {
    FlatGoals body = pruning->rule->body;
    for (size_t i = 0; i < body.count; i++) {
        if (!covers(pruning, &body.items[index], &body.items[i]) ||
            (i > index && !may_move_up(pruning, i, index)))
            continue;
        FlatGoal covered = body.items[index];
        body.items[i].marks |= covered.marks;
        if (i > index) {
            body.items[index] = body.items[i];
            body.items[i] = covered;
        }
        remove_goal(pruning, i > index ? i : index);
        return true;
    }
    return false;
}

static bool is_contradictory(const Pruning *pruning) {
    FlatGoals body = pruning->rule->body;
    for (size_t i = 0; i < body.count; i++)
        if (goal_reports(&body.items[i]) || goal_is_partial(&body.items[i]))
            return false;
    for (size_t i = 0; i < body.count; i++)
        for (size_t j = 0; body.items[i].kind == OODDL_NEGATION && j < body.count; j++)
            if (covers(pruning, &body.items[i], &body.items[j]))
                return true;
    return false;
}

bool prune_goals(Optimizer *optimizer, Heap *scratch, const FlatPredicate *owner, FlatRule *rule) {
    Pruning pruning = {optimizer, rule, count_occurrences(scratch, rule),
                       NEW_ARRAY(scratch, size_t, rule->names.count + 1)};
    find_bindings(&pruning, owner);
    for (size_t i = rule->body.count; i-- > 0;) {
        const FlatGoal *goal = &rule->body.items[i];
        if (is_idle(&pruning, goal))
            remove_goal(&pruning, i);
        else if (goal->kind == OODDL_ATOM && remove_covered(&pruning, i))
            find_bindings(&pruning, owner);
    }
    return !is_contradictory(&pruning);
}

static bool are_same_lists(FlatArguments left, FlatArguments right) {
    for (size_t i = 0; left.count == right.count && i < left.count; i++)
        if (!are_same(left.items[i], right.items[i]))
            return false;
    return left.count == right.count;
}

static bool are_same_goals(const FlatGoal *left, const FlatGoal *right) {
    return left->kind == right->kind && left->callee == right->callee &&
           left->function == right->function && left->functor == right->functor &&
           left->negated == right->negated && left->aggregate == right->aggregate &&
           left->fixed == right->fixed && left->tentative == right->tentative &&
           left->marks == right->marks && are_same(left->result, right->result) &&
           are_same_lists(left->arguments, right->arguments) &&
           are_same_lists(left->operand, right->operand);
}

/* Variables are numbered as they occur, so rules that start alike have the same numbers. */
static bool subsumes(const FlatPredicate *owner, const FlatRule *general, const FlatRule *special) {
    if (general->body.count > special->body.count || !are_same_lists(general->head, special->head))
        return false;
    for (size_t i = 0; i < special->body.count; i++)
        if (i < general->body.count
                ? !are_same_goals(&general->body.items[i], &special->body.items[i])
                : must_run(owner, &special->body.items[i]))
            return false;
    return true;
}

static bool excludes_value(const Optimizer *optimizer, const FlatRule *rule, Argument state,
                           Value value) {
    bool excludes = is_constant(state) && state.value != value;
    for (size_t i = 0; i < rule->body.count; i++) {
        const FlatGoal *goal = &rule->body.items[i];
        if (goal->kind == OODDL_TERM && are_same(goal->result, state))
            excludes |= !value_match(optimizer->values, value, goal->functor,
                                     (uint32_t)goal->arguments.count);
        else if (applies(goal, "!=") && !goal->negated)
            excludes |= are_same(goal->arguments.items[0], state) &&
                        are_same(goal->arguments.items[1], constant_argument(value));
    }
    return excludes;
}

/* Whether some rule would notice if the lattice had no rows with that value. */
static bool are_rows_seen(const Optimizer *optimizer, const FlatPredicate *lattice, Value value) {
    for (size_t i = 0; i < optimizer->predicates.count; i++) {
        FlatRules rules = optimizer->predicates.items[i]->rules;
        for (size_t j = 0; j < rules.count; j++) {
            for (size_t k = 0; k < rules.items[j].body.count; k++) {
                const FlatGoal *goal = &rules.items[j].body.items[k];
                if (goal->callee == lattice && goal->marks & GOAL_SEES_ROWS &&
                    (goal->kind != OODDL_ATOM ||
                     !excludes_value(optimizer, &rules.items[j],
                                     goal->arguments.items[goal->arguments.count - 1], value)))
                    return true;
            }
        }
    }
    return false;
}

void prune_least_offers(Optimizer *optimizer, FlatPredicate *lattice) {
    Shape least = lattice->least->columns.items[0].shape;
    if (!least.is_constant || are_rows_seen(optimizer, lattice, least.constant))
        return;
    size_t count = lattice->rules.count;
    VECTOR_FILTER(
        lattice->rules, 0, rule,
        !are_same(rule.head.items[rule.head.count - 1], constant_argument(least.constant)));
    optimizer->changed |= lattice->rules.count != count;
}

void prune_rules(Optimizer *optimizer, FlatPredicate *predicate) {
    FlatRules *rules = &predicate->rules;
    for (size_t i = rules->count; i-- > 0;) {
        bool idle = false;
        for (size_t j = 0; j < rules->count && !idle; j++)
            idle = j != i && subsumes(predicate, &rules->items[j], &rules->items[i]);
        if (!idle)
            continue;
        memmove(rules->items + i, rules->items + i + 1, (--rules->count - i) * sizeof(FlatRule));
        optimizer->changed = true;
    }
}
