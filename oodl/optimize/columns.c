/* Changes to the columns of a predicate: dropping one, splitting one into the parts of its terms,
 * and freeing an input. */
#include "oodl/optimize/flat.h"

enum {
    WIDEST_SPLIT = 16 /* columns, afterwards */
};

/* Dead columns */

static bool must_stay(const FlatPredicate *predicate, size_t column) {
    if (predicate->rigid || is_shown_column(predicate, column) ||
        is_lattice_column(predicate, column))
        return true;
    /* A free column keeps a strategy from stopping before all is reported, and a lattice's keys
     * keep its values apart. */
    return !is_input(predicate, column) &&
           (predicate->reports || (predicate->declaration.lattice.name &&
                                   !predicate->columns.items[column].shape.is_constant));
}

/* A column is read where it is given a value: by a caller if it is an input, else by a head. */
static void count_reads(uint32_t *counts, const FlatPredicate *predicate, FlatArguments arguments,
                        bool in_head) {
    for (size_t i = 0; i < arguments.count; i++)
        if (is_variable(arguments.items[i]) && is_input(predicate, i) != in_head &&
            !predicate->columns.items[i].live)
            counts[arguments.items[i].value]--;
}

static bool enliven(const uint32_t *counts, FlatPredicate *predicate, FlatArguments arguments,
                    bool in_head, bool counted) {
    bool grew = false;
    for (size_t i = 0; i < arguments.count; i++) {
        FlatColumn *column = &predicate->columns.items[i];
        Argument argument = arguments.items[i];
        if (column->live || is_input(predicate, i) != in_head)
            continue;
        column->live = is_constant(argument) || counts[argument.value] > 1 ||
                       (counted && !column->shape.is_constant);
        grew |= column->live;
    }
    return grew;
}

static void find_live(Optimizer *optimizer, FlatPredicate *owner, FlatRule *rule, void *grew) {
    uint32_t *counts = count_occurrences(optimizer->heap, rule);
    FlatGoals body = rule->body;
    count_reads(counts, owner, rule->head, true);
    for (size_t i = 0; i < body.count; i++)
        if (body.items[i].callee)
            count_reads(counts, body.items[i].callee, body.items[i].arguments, false);
    *(bool *)grew |= enliven(counts, owner, rule->head, true, false);
    for (size_t i = 0; i < body.count; i++) {
        const FlatGoal *goal = &body.items[i];
        if (goal->callee)
            *(bool *)grew |=
                enliven(counts, goal->callee, goal->arguments, false,
                        goal->kind == OODDL_AGGREGATE && goal->aggregate != OODDL_COLLECT);
    }
    heap_release(optimizer->heap, counts, (rule->names.count + 1) * sizeof *counts);
}

static void drop_arguments(const FlatPredicate *predicate, FlatArguments *arguments) {
    size_t kept = 0;
    for (size_t i = 0; i < arguments->count; i++)
        if (predicate->columns.items[i].live)
            arguments->items[kept++] = arguments->items[i];
    arguments->count = kept;
}

static void drop_dead(Optimizer *optimizer, FlatPredicate *owner, FlatRule *rule, void *data) {
    (void)optimizer, (void)data;
    drop_arguments(owner, &rule->head);
    for (size_t i = 0; i < rule->body.count; i++)
        if (rule->body.items[i].callee)
            drop_arguments(rule->body.items[i].callee, &rule->body.items[i].arguments);
}

void remove_dead_columns(Optimizer *optimizer) {
    FlatPredicates predicates = optimizer->predicates;
    for (size_t i = 0; i < predicates.count; i++)
        for (size_t j = 0; j < predicates.items[i]->columns.count; j++)
            predicates.items[i]->columns.items[j].live = must_stay(predicates.items[i], j);
    for (bool grew = true; grew;) {
        grew = false;
        visit_rules(optimizer, find_live, &grew);
    }
    visit_rules(optimizer, drop_dead, NULL);
    for (size_t i = 0; i < predicates.count; i++) {
        size_t before = predicates.items[i]->columns.count;
        VECTOR_FILTER(predicates.items[i]->columns, 0, column, column.live);
        optimizer->changed |= predicates.items[i]->columns.count != before;
    }
}

/* Splitting */

typedef struct {
    FlatPredicate *predicate;
    size_t column;
    const Form *form;
} ColumnSplit;

static FlatArguments replaced(Heap *heap, FlatArguments arguments, size_t index,
                              FlatArguments parts) {
    FlatArguments all = {0};
    for (size_t i = 0; i < arguments.count; i++)
        for (size_t j = 0; j < (i == index ? parts.count : 1); j++)
            VECTOR_PUSH(heap, all, i == index ? parts.items[j] : arguments.items[i]);
    return all;
}

/* Returns the goal that relates the old argument to the new ones. */
static FlatGoal split_argument(Optimizer *optimizer, const ColumnSplit *split, FlatRule *rule,
                               FlatArguments *arguments, Position position) {
    FlatArguments parts = fresh_variables(optimizer, rule, split->form->arity);
    FlatGoal term =
        term_goal(arguments->items[split->column], split->form->functor, parts, position);
    *arguments = replaced(optimizer->heap, *arguments, split->column, parts);
    return term;
}

static bool has_form(const ColumnSplit *split, const FlatRule *rule, Argument argument) {
    for (size_t i = 0; i < rule->body.count; i++) {
        const FlatGoal *goal = &rule->body.items[i];
        if (goal->kind == OODDL_TERM && are_same(goal->result, argument))
            return goal->functor == split->form->functor &&
                   goal->arguments.count == split->form->arity;
    }
    return false;
}

static FlatPredicate *whole_predicate(Optimizer *optimizer, ColumnSplit *split,
                                      const FlatGoal *like) {
    FlatPredicate *whole = flat_helper(optimizer, "whole", 0, 0);
    for (size_t i = 0; i < split->predicate->columns.count; i++)
        VECTOR_PUSH(optimizer->heap, whole->columns, split->predicate->columns.items[i]);
    whole->columns.items[split->column].unsplit = true;
    FlatRule rule = {.position = like->position};
    rule.head = fresh_variables(optimizer, &rule, whole->columns.count);
    FlatGoal atom = atom_goal(split->predicate, rule.head, like->position);
    atom.lattice = like->lattice;
    atom.fixed = like->fixed;
    atom.marks = like->marks & GOAL_SEES_ROWS;
    FlatGoal term = split_argument(optimizer, split, &rule, &atom.arguments, like->position);
    bool first = is_input(whole, split->column);
    VECTOR_PUSH(optimizer->heap, rule.body, first ? term : atom);
    VECTOR_PUSH(optimizer->heap, rule.body, first ? atom : term);
    VECTOR_PUSH(optimizer->heap, whole->rules, rule);
    return whole;
}

static void split_call(Optimizer *optimizer, ColumnSplit *split, const FlatPredicate *owner,
                       FlatRule *rule, FlatGoal goal) {
    Argument argument = goal.arguments.items[split->column];
    bool bound = is_bound_before(owner, rule, rule->body.count, argument);
    size_t uses = 0;
    const Argument *part;
    for (size_t i = 0; (part = goal_part(&goal, i)); i++)
        uses += are_same(*part, argument);
    if (goal.kind != OODDL_ATOM && (bound ? !has_form(split, rule, argument) : uses > 1)) {
        goal.callee = whole_predicate(optimizer, split, &goal);
        goal.lattice = goal.fixed = false;
        VECTOR_PUSH(optimizer->heap, rule->body, goal);
        return;
    }
    FlatGoal term = split_argument(optimizer, split, rule, &goal.arguments, goal.position);
    if (bound)
        VECTOR_PUSH(optimizer->heap, rule->body, term);
    VECTOR_PUSH(optimizer->heap, rule->body, goal);
    if (!bound && goal.kind == OODDL_ATOM)
        VECTOR_PUSH(optimizer->heap, rule->body, term);
}

static void split_rule(Optimizer *optimizer, FlatPredicate *owner, FlatRule *rule, void *data) {
    ColumnSplit *split = data;
    FlatGoals goals = rule->body;
    bool owns = owner == split->predicate;
    bool concerned = owns;
    for (size_t i = 0; i < goals.count; i++)
        concerned |= goals.items[i].callee == split->predicate;
    if (!concerned)
        return;
    rule->body = (FlatGoals){0};
    FlatArguments head = rule->head;
    FlatGoal term =
        owns ? split_argument(optimizer, split, rule, &head, rule->position) : (FlatGoal){0};
    if (owns && is_input(owner, split->column))
        VECTOR_PUSH(optimizer->heap, rule->body, term);
    for (size_t i = 0; i < goals.count; i++) {
        if (goals.items[i].callee == split->predicate)
            split_call(optimizer, split, owner, rule, goals.items[i]);
        else
            VECTOR_PUSH(optimizer->heap, rule->body, goals.items[i]);
    }
    if (owns && !is_input(owner, split->column))
        VECTOR_PUSH(optimizer->heap, rule->body, term);
    rule->head = head;
}

static void split_column(Optimizer *optimizer, ColumnSplit split) {
    FlatPredicate *predicate = split.predicate;
    visit_rules(optimizer, split_rule, &split);
    __typeof__(predicate->columns) columns = {0};
    for (size_t i = 0; i < predicate->columns.count; i++) {
        FlatColumn column = predicate->columns.items[i];
        for (size_t j = 0; j < (i == split.column ? split.form->arity : 1); j++) {
            column.shape = i == split.column ? split.form->parts[j] : column.shape;
            column.depth = predicate->columns.items[i].depth + (i == split.column);
            column.declaration.name = i == split.column ? NULL : column.declaration.name;
            VECTOR_PUSH(optimizer->heap, columns, column);
        }
    }
    predicate->columns = columns;
    optimizer->changed = true;
    survey_predicates(optimizer);
}

void split_columns(Optimizer *optimizer) {
    FlatPredicates listed = optimizer->predicates;
    listed.items = heap_copy(optimizer->heap, listed.items, listed.count * sizeof *listed.items);
    for (size_t i = 0; i < listed.count; i++) {
        FlatPredicate *predicate = listed.items[i];
        if (predicate->rigid || (predicate->ordered && predicate->role != ROLE_MONO))
            continue;
        for (size_t j = predicate->columns.count; j-- > 0;) {
            assert(j < predicate->columns.count && predicate->columns.items);
            const FlatColumn *column = &predicate->columns.items[j];
            const Form *form = shape_form(optimizer, column->shape);
            if (form && is_record(optimizer, form) && !column->shape.is_constant &&
                !column->unsplit && !is_lattice_column(predicate, j) &&
                predicate->columns.count + form->arity <= WIDEST_SPLIT)
                split_column(optimizer, (ColumnSplit){predicate, j, form});
        }
    }
}

/* Inputs */

static bool finds_value(const FlatRule *rule, Argument argument) {
    bool finds = is_constant(argument);
    for (size_t i = 0; i < rule->body.count; i++) {
        const FlatGoal *goal = &rule->body.items[i];
        for (size_t j = 0;
             goal->kind == OODDL_ATOM && !has_own_inputs(goal->callee) && j < goal->arguments.count;
             j++)
            finds |= !is_input(goal->callee, j) && are_same(goal->arguments.items[j], argument);
    }
    return finds;
}

/* Counts the order of monos too. */
static bool *find_ordered(const Optimizer *optimizer) {
    Condensation calls = condense_predicates(optimizer, optimizer->heap, NULL);
    size_t count = optimizer->predicates.count;
    bool *ordered = NEW_ARRAY(optimizer->heap, bool, 2 * count);
    bool *by_component = ordered + count;
    for (size_t i = 0; i < count; i++) {
        uint32_t node = calls.order[i];
        const FlatPredicate *predicate = optimizer->predicates.items[node];
        by_component[calls.component[node]] |= predicate->ordered || predicate->declaration.ordered;
        for (uint32_t arc = calls.first[node]; arc < calls.first[node + 1]; arc++)
            by_component[calls.component[node]] |=
                by_component[calls.component[calls.targets[arc]]];
    }
    for (size_t i = 0; i < count; i++)
        ordered[i] = by_component[calls.component[i]];
    return ordered;
}

void free_inputs(Optimizer *optimizer) {
    const bool *ordered = find_ordered(optimizer);
    for (size_t i = 0; i < optimizer->predicates.count; i++) {
        FlatPredicate *predicate = optimizer->predicates.items[i];
        bool finds = !predicate->rigid && !ordered[i] && predicate->reads;
        for (size_t j = 0; j < predicate->columns.count && finds; j++)
            for (size_t k = 0; is_input(predicate, j) && k < predicate->rules.count; k++)
                finds &= finds_value(&predicate->rules.items[k],
                                     predicate->rules.items[k].head.items[j]);
        for (size_t j = 0; j < predicate->columns.count && finds; j++)
            predicate->columns.items[j].declaration.input = false;
    }
}
