/* Puts a predicate's rules in place of the atoms that call it, where that pays.
 *
 * It does where the caller's constants and terms select one rule, and where the callee reads
 * relations that the planner should see together with the caller's. A function of values alone
 * stays a table, which remembers its results. So does whatever an ordered rule would have to search
 * through again for each of its own bindings.
 */
#include "oodl/optimize/flat.h"

enum {
    MOST_GROWTH = 12,      /* in goals, at a site that is not the callee's only one */
    LONGEST_RULE = 48,     /* that may still grow */
    MOST_ALTERNATIVES = 8, /* that one rule becomes, unless nothing is repeated by that */
    MOST_RULES = 128,      /* of a predicate that may still get more */
    MOST_TRIED = 256       /* rules of a callee */
};

static Argument shifted(Argument argument, size_t offset) {
    return is_variable(argument) ? variable_argument(argument.value + (uint32_t)offset) : argument;
}

static void pass_arguments(Optimizer *optimizer, FlatRule *rule, const FlatGoal *atom,
                           const FlatRule *callee, size_t offset, bool inputs) {
    for (size_t i = 0; i < atom->arguments.count; i++)
        if (is_input(atom->callee, i) == inputs)
            VECTOR_PUSH(optimizer->heap, rule->body,
                        equality_goal(optimizer, shifted(callee->head.items[i], offset),
                                      atom->arguments.items[i], atom->position));
}

static FlatRule splice(Optimizer *optimizer, const FlatRule *caller, size_t at,
                       const FlatRule *callee) {
    Heap *heap = optimizer->heap;
    FlatRule rule = rule_copy(heap, caller);
    FlatGoals goals = rule.body;
    size_t offset = rule.names.count;
    for (size_t i = 0; i < callee->names.count; i++)
        VECTOR_PUSH(heap, rule.names, callee->names.items[i]);
    rule.body = (FlatGoals){0};
    for (size_t i = 0; i < at; i++)
        VECTOR_PUSH(heap, rule.body, goals.items[i]);
    pass_arguments(optimizer, &rule, &goals.items[at], callee, offset, true);
    for (size_t i = 0; i < callee->body.count; i++) {
        FlatGoal goal = goal_copy(heap, callee->body.items[i]);
        Argument *part;
        for (size_t j = 0; (part = goal_part(&goal, j)); j++)
            *part = shifted(*part, offset);
        goal.unfolded = true;
        goal.tried = false;
        goal.refusal = 0;
        VECTOR_PUSH(heap, rule.body, goal);
    }
    pass_arguments(optimizer, &rule, &goals.items[at], callee, offset, false);
    for (size_t i = at + 1; i < goals.count; i++)
        VECTOR_PUSH(heap, rule.body, goals.items[i]);
    return rule;
}

static size_t count_searches(const FlatRule *rule) {
    size_t count = 0;
    for (size_t i = 0; i < rule->body.count; i++) {
        const FlatGoal *goal = &rule->body.items[i];
        count +=
            goal->kind == OODDL_ATOM ? !has_own_inputs(goal->callee) : applies(goal, "element");
    }
    return count;
}

static bool is_ordered_rule(const FlatRule *rule) {
    for (size_t i = 0; i < rule->body.count; i++)
        if (goal_is_ordered(&rule->body.items[i]))
            return true;
    return false;
}

static bool renames(const FlatPredicate *predicate) {
    const FlatRule *rule = predicate->rules.items;
    return predicate->rules.count == 1 && rule->body.count == 1 &&
           rule->body.items[0].kind == OODDL_ATOM;
}

static bool calls_itself(const FlatPredicate *predicate) {
    for (size_t i = 0; i < predicate->rules.count; i++)
        if (rule_calls(&predicate->rules.items[i], predicate))
            return true;
    return false;
}

/* Its callers take apart what it builds. */
static bool gives_terms(const FlatPredicate *predicate) {
    for (size_t i = 0; i < predicate->columns.count; i++)
        if (!is_input(predicate, i) && !predicate->columns.items[i].shape.any)
            return true;
    return false;
}

/* A set that the user has named and that is joined from several relations is worth its table. */
static bool is_view(const FlatPredicate *predicate) {
    if (predicate->role != ROLE_ROWS || predicate->declaration.helper ||
        has_own_inputs(predicate) || predicate->uses == 1 || gives_terms(predicate))
        return false;
    return predicate->rules.count > 1 ||
           (predicate->rules.count == 1 && count_searches(&predicate->rules.items[0]) > 1);
}

static bool has_collection(const FlatRule *rule) {
    for (size_t i = 0; i < rule->body.count; i++)
        if (rule->body.items[i].kind == OODDL_AGGREGATE)
            return true;
    return false;
}

typedef struct {
    const FlatPredicate *owner, *callee;
    const FlatRule *rule;
    size_t at;
    FlatRules results;
} Unfolding;

/* Such a call can go once it is known to have a result, which its rules apart would not show. */
static bool is_only_awaited(const FlatRule *rule, const FlatGoal *call, Heap *scratch) {
    const uint32_t *counts = count_occurrences(scratch, rule);
    for (size_t i = 0; i < call->arguments.count; i++) {
        Argument argument = call->arguments.items[i];
        if (!is_input(call->callee, i) && (is_constant(argument) || counts[argument.value] > 1))
            return false;
    }
    return call->callee->role == ROLE_VALUE;
}

static bool may_branch(const Unfolding *unfolding) {
    const FlatPredicate *callee = unfolding->callee;
    size_t count = unfolding->results.count;
    if (unfolding->owner->rules.count + count > MOST_RULES ||
        (callee->recursive && callee->circle != unfolding->owner->circle))
        return false;
    if (callee->role == ROLE_REACH)
        return callee->uses == 1 || count * callee->uses <= MOST_RULES / 2;
    if (!has_own_inputs(callee))
        return count <= MOST_ALTERNATIVES || (callee->uses == 1 && unfolding->at == 0) ||
               gives_terms(callee);
    return count <= MOST_ALTERNATIVES &&
           (callee->reads || (callee->uses == 1 && unfolding->rule->body.count == 1) ||
            (callee->role == ROLE_ROWS && has_collection(unfolding->rule)));
}

static bool is_acceptable(const Unfolding *unfolding, const FlatRule *result) {
    const FlatRule *rule = unfolding->rule;
    const FlatPredicate *callee = unfolding->callee;
    size_t length = result->body.count;
    if (length > rule->body.count &&
        (length > LONGEST_RULE || (length > rule->body.count + MOST_GROWTH && callee->uses > 1)))
        return false;
    if (!is_ordered_rule(result))
        return true;
    return is_ordered_rule(rule) &&
           (renames(callee) ||
            (count_searches(result) + !has_own_inputs(callee) <= count_searches(rule) &&
             (unfolding->results.count == 1 || unfolding->at == 0)));
}

/* A branch of `x.isInstanceOf[C] && x.asInstanceOf[C].f` is safe only beside the test. */
static bool may_settle_checks(const Unfolding *unfolding) {
    const FlatPredicate *callee = unfolding->callee;
    return callee->declaration.helper && callee->role == ROLE_VALUE && !callee->recursive &&
           (callee->reports || callee->partial) && is_awaited(unfolding->owner) &&
           unfolding->results.count <= MOST_ALTERNATIVES &&
           unfolding->owner->rules.count < MOST_ALTERNATIVES * 2;
}

/* Of the results so far. More of them never pay better. */
static bool pays(const Unfolding *unfolding, Heap *scratch) {
    FlatRules results = unfolding->results;
    if (!is_acceptable(unfolding, &results.items[results.count - 1]) ||
        !is_acceptable(unfolding, &results.items[0]))
        return false;
    return results.count == 1 || may_settle_checks(unfolding) ||
           (may_branch(unfolding) &&
            !is_only_awaited(unfolding->rule, &unfolding->rule->body.items[unfolding->at],
                             scratch));
}

/* A trial is repeated only if this has changed. */
static uint32_t digest_site(const FlatRule *rule, const FlatGoal *call) {
    const FlatPredicate *callee = call->callee;
    uint32_t digest =
        callee->uses * 8 + callee->reports * 4 + callee->ordered * 2 + callee->recursive;
    for (size_t i = 0; i < callee->rules.count; i++)
        digest = digest * 31 + (uint32_t)callee->rules.items[i].body.count;
    for (size_t i = 0; i < call->arguments.count; i++)
        digest = digest * 31 + is_constant(call->arguments.items[i]) * 2 +
                 callee->columns.items[i].shape.any;
    digest = digest * 31 + (uint32_t)rule->names.count;
    return (digest * 31 + (uint32_t)rule->body.count) * 4 + is_ordered_rule(rule) * 2 + 1;
}

/* Appends what the rule becomes, and returns true; or leaves it. */
static bool try_unfolding(Optimizer *optimizer, const FlatPredicate *owner, const FlatRule *rule,
                          size_t at, FlatRules *rules) {
    const FlatPredicate *callee = rule->body.items[at].callee;
    Heap *scratch = optimizer->heap = heap_create_child(optimizer->lasting);
    Unfolding unfolding = {owner, callee, rule, at, {0}};
    bool unfolds = true;
    for (size_t i = 0; i < callee->rules.count && unfolds; i++) {
        FlatRule result = splice(optimizer, rule, at, &callee->rules.items[i]);
        if (!simplify_rule(optimizer, owner, &result))
            continue;
        VECTOR_PUSH(scratch, unfolding.results, result);
        unfolds = pays(&unfolding, scratch);
    }
    optimizer->heap = optimizer->lasting;
    for (size_t i = unfolding.results.count; unfolds && i-- > 0;)
        VECTOR_PUSH(optimizer->heap, *rules,
                    rule_copy(optimizer->heap, &unfolding.results.items[i]));
    heap_destroy(scratch);
    context_poll(optimizer->heap->context);
    return unfolds;
}

/* Such as the evaluation of an expression that the caller has just made. */
static bool descends_built_term(const FlatPredicate *owner, const FlatRule *rule, size_t at) {
    const FlatGoal *call = &rule->body.items[at];
    if (call->callee->rules.count < 2 || call->callee->ordered || call->callee == owner)
        return false;
    for (size_t i = 0; i < at; i++) {
        const FlatGoal *term = &rule->body.items[i];
        for (size_t j = 0; term->kind == OODDL_TERM && j < call->arguments.count; j++)
            if (is_input(call->callee, j) && are_same(call->arguments.items[j], term->result) &&
                !is_bound_before(owner, rule, i, term->result))
                return true;
    }
    return false;
}

static bool may_unfold(const Optimizer *optimizer, const FlatPredicate *owner, const FlatRule *rule,
                       size_t at) {
    const FlatGoal *goal = &rule->body.items[at];
    const FlatPredicate *callee = goal->callee;
    if (goal->kind != OODDL_ATOM || is_kept(optimizer, callee) || callee->role == ROLE_LOOP ||
        callee->rules.count > MOST_TRIED || is_view(callee))
        return false;
    if (callee->recursive && callee->circle != owner->circle)
        return !goal->unfolded && descends_built_term(owner, rule, at);
    /* A circle shrinks until its narrowest member calls itself. */
    bool wider = callee->columns.count == owner->columns.count
                     ? callee->index < owner->index
                     : callee->columns.count > owner->columns.count;
    return !callee->recursive || (wider && !goal->unfolded && !calls_itself(callee));
}

/* A negation or a set of what only renames one atom can read that atom instead. */
static void forward_goal(Optimizer *optimizer, FlatRule *rule, FlatGoal *goal) {
    const FlatPredicate *callee = goal->callee;
    if (!callee || goal->kind == OODDL_ATOM || is_kept(optimizer, callee) || callee->recursive ||
        (goal->kind == OODDL_AGGREGATE && goal->aggregate != OODDL_COLLECT) || !renames(callee))
        return;
    const FlatRule *source = &callee->rules.items[0];
    Argument *images = NEW_ARRAY(optimizer->heap, Argument, source->names.count + 1);
    const uint32_t *counts = count_occurrences(optimizer->heap, source);
    for (size_t i = 0; i < source->names.count; i++)
        images[i] = wildcard_argument();
    for (size_t i = 0; i < source->head.count; i++) {
        Argument column = source->head.items[i];
        if (is_constant(column) || counts[column.value] > 2 ||
            images[column.value].kind != OODDL_WILDCARD)
            return;
        images[column.value] = goal->arguments.items[i];
    }
    FlatGoal atom = goal_copy(optimizer->heap, source->body.items[0]);
    for (size_t i = 0; i < atom.arguments.count; i++) {
        Argument *argument = &atom.arguments.items[i];
        if (is_variable(*argument) && images[argument->value].kind != OODDL_WILDCARD)
            *argument = images[argument->value];
        else if (is_variable(*argument) && counts[argument->value] > 1)
            return;
        else if (is_variable(*argument))
            *argument = fresh_variable(optimizer, rule);
    }
    goal->callee = atom.callee;
    goal->arguments = atom.arguments;
    goal->lattice = atom.lattice;
    goal->fixed = atom.fixed;
    goal->marks |= atom.marks;
    optimizer->changed = true;
}

static void unfold_rules(Optimizer *optimizer, FlatPredicate *owner) {
    FlatRules pending = {0};
    for (size_t i = owner->rules.count; i-- > 0;) {
        FlatRule rule = owner->rules.items[i];
        for (size_t j = 0; j < rule.body.count; j++) {
            rule.body.items[j].unfolded = rule.body.items[j].tried = false;
            forward_goal(optimizer, &rule, &rule.body.items[j]);
        }
        VECTOR_PUSH(optimizer->heap, pending, rule);
    }
    owner->rules.count = 0;
    while (pending.count > 0) {
        FlatRule rule = pending.items[--pending.count];
        bool unfolded = false;
        for (size_t i = 0; i < rule.body.count && !unfolded; i++) {
            FlatGoal *goal = &rule.body.items[i];
            if (goal->tried || !may_unfold(optimizer, owner, &rule, i))
                continue;
            goal->tried = true;
            uint32_t digest = digest_site(&rule, goal);
            if (goal->refusal == digest)
                continue;
            goal->refusal = digest;
            unfolded = try_unfolding(optimizer, owner, &rule, i, &pending);
        }
        optimizer->changed |= unfolded;
        if (!unfolded)
            VECTOR_PUSH(optimizer->heap, owner->rules, rule);
    }
}

void unfold_predicates(Optimizer *optimizer) {
    for (size_t i = 0; i < optimizer->predicates.count; i++) {
        unfold_rules(optimizer, optimizer->predicates.items[i]);
        prune_rules(optimizer, optimizer->predicates.items[i]);
    }
}
