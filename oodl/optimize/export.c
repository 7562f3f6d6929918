/* From flat rules back to clauses. */
#include "base/text/text.h"
#include "oodl/optimize/flat.h"

typedef struct {
    Optimizer *optimizer;
    Path path;
    const FlatRule *rule;
    Term **variables;
    const uint32_t *counts;
} Exporter;

static LoweredPredicate *exported(Optimizer *optimizer, FlatPredicate *predicate) {
    if (predicate->outside)
        return predicate->origin;
    if (predicate->exported)
        return predicate->exported;
    const Declaration *old = &predicate->declaration;
    const char *label = old->label ? old->label : old->name;
    const char *name = predicate->role == ROLE_MONO ? label : old->name;
    LoweredPredicate *procedure = procedure_create(
        optimizer->rules, heap_format(optimizer->rules->heap, "%s@%s", name, optimizer->name),
        label, old->position);
    predicate->exported = procedure;
    /* A reach that is left is worth a step of a proof: it says that its method is called. */
    procedure->declaration.helper = old->helper && (predicate->role != ROLE_REACH || old->ordered);
    procedure->declaration.ordered = old->ordered;
    procedure->declaration.lattice = old->lattice;
    procedure->keeps_inputs = true;
    procedure->guardable = is_guardable(predicate) && !predicate->declaration.lattice.name;
    procedure->passes_guards = predicate->role != ROLE_MONO && predicate->role != ROLE_REACH;
    for (size_t i = 0; i < predicate->columns.count; i++) {
        ColumnDeclaration column = predicate->columns.items[i].declaration;
        procedure_add_column(optimizer->rules, procedure, column.name, column.input, column.hidden);
    }
    if (predicate->join) {
        procedure->join = exported(optimizer, predicate->join);
        procedure->declaration.lattice.name = procedure->join->declaration.name;
    }
    return procedure;
}

static Term *export_argument(Exporter *exporter, Argument argument, bool may_be_wildcard) {
    Path *path = &exporter->path;
    if (is_constant(argument))
        return constant_term(path, argument.value);
    if (may_be_wildcard && exporter->counts[argument.value] == 1)
        return wildcard_term(path);
    Term **variable = &exporter->variables[argument.value];
    if (!*variable)
        *variable = path_variable(path, exporter->rule->names.items[argument.value]);
    return *variable;
}

static TermList export_arguments(Exporter *exporter, FlatArguments arguments, bool wildcards) {
    TermList terms = {0};
    for (size_t i = 0; i < arguments.count; i++)
        VECTOR_PUSH(exporter->path.heap, terms,
                    export_argument(exporter, arguments.items[i], wildcards));
    return terms;
}

static Goal *export_atom(Exporter *exporter, const FlatGoal *call) {
    LoweredPredicate *callee = exported(exporter->optimizer, call->callee);
    Goal *atom = goal_create(&exporter->path, FORMULA_ATOM,
                             (callee ? &callee->declaration : &call->callee->declaration)->name,
                             export_arguments(exporter, call->arguments, true));
    atom->callee = callee;
    atom->formula.lattice = call->lattice;
    atom->formula.fixed = call->fixed;
    return atom;
}

static Goal *negation_of(Path *path, Goal *goal) {
    Goal *negation = goal_create(path, FORMULA_NEGATION, NULL, (TermList){0});
    VECTOR_PUSH(path->heap, negation->formula.body, &goal->formula);
    negation->callee = goal->callee;
    return negation;
}

static Goal *equation(Exporter *exporter, Argument result, Term *value) {
    Path *path = &exporter->path;
    return goal_create(path, FORMULA_EQUAL, NULL,
                       TERMS(path, export_argument(exporter, result, false), value));
}

static Term *aggregate_term(Exporter *exporter, const FlatGoal *goal, Goal *atom) {
    Path *path = &exporter->path;
    Term *aggregate = term_create(path->heap, TERM_AGGREGATE, path->position);
    aggregate->aggregate = goal->aggregate;
    aggregate->tentative = goal->tentative;
    TermList operand = export_arguments(exporter, goal->operand, false);
    if (goal->aggregate != OODDL_COUNT)
        aggregate->arguments =
            operand.count == 1 ? operand : TERMS(path, compound_term(path, "", operand));
    VECTOR_PUSH(path->heap, aggregate->body, &atom->formula);
    return aggregate;
}

/* A set goes into a helper, whose table keeps it for the next time that it is needed. */
static Goal *export_aggregate(Exporter *exporter, const FlatGoal *goal) {
    Path *path = &exporter->path;
    Goal *atom = export_atom(exporter, goal);
    Term *aggregate = aggregate_term(exporter, goal, atom);
    bool alone = goal->aggregate != OODDL_COLLECT || exporter->rule->body.count == 1;
    Term *result =
        alone ? export_argument(exporter, goal->result, false) : path_variable(path, NULL);
    Goal *total = goal_create(path, FORMULA_EQUAL, NULL, TERMS(path, result, aggregate));
    total->callee = atom->callee;
    total->marks = goal->marks & (GOAL_ORDERED | GOAL_REPORTS);
    if (alone)
        return total;
    PathAlternative rule = {.outputs = TERMS(path, result)};
    VECTOR_PUSH(path->heap, rule.body, &total->formula);
    Goal *helper = path_helper(path, "set", (PathAlternatives){&rule, 1, 1}, 1);
    helper->callee->keeps_inputs = helper->callee->passes_guards = true;
    return fill_goal(path, helper, TERMS(path, export_argument(exporter, goal->result, false)));
}

static Goal *export_goal(Exporter *exporter, const FlatGoal *goal) {
    Path *path = &exporter->path;
    if (goal->kind == OODDL_AGGREGATE)
        return export_aggregate(exporter, goal);
    if (goal->callee) {
        Goal *atom = export_atom(exporter, goal);
        return goal->kind == OODDL_ATOM ? atom : negation_of(path, atom);
    }
    if (goal->kind == OODDL_EQUAL)
        return equation(exporter, goal->result,
                        export_argument(exporter, goal->arguments.items[0], false));
    TermList arguments = export_arguments(exporter, goal->arguments, goal->kind == OODDL_TERM);
    if (goal->kind == OODDL_TERM) {
        String functor = value_to_string(exporter->optimizer->values, goal->functor);
        const char *name = heap_string(path->heap, functor.bytes, functor.length);
        return equation(exporter, goal->result, compound_term(path, name, arguments));
    }
    const ooddl_function *function = &goal->function->public;
    if (function->kind != OODDL_FUNCTION_TEST)
        return equation(exporter, goal->result, function_term(path, function->name, arguments));
    Goal *test = goal_create(path, FORMULA_TEST, function->name, arguments);
    return goal->negated ? negation_of(path, test) : test;
}

static void export_rule(Optimizer *optimizer, FlatPredicate *owner, const FlatRule *rule) {
    LoweredPredicate *procedure = owner->exported;
    const Declaration *declaration = &procedure->declaration;
    Exporter exporter = {optimizer,
                         path_create(optimizer->rules,
                                     declaration->label ? declaration->label : declaration->name,
                                     rule->position),
                         rule, NEW_ARRAY(optimizer->heap, Term *, rule->names.count + 1),
                         count_occurrences(optimizer->heap, rule)};
    Path *path = &exporter.path;
    for (size_t i = 0; i < rule->head.count; i++) {
        Argument input = rule->head.items[i];
        if (is_input(owner, i) && is_variable(input) && !exporter.variables[input.value])
            exporter.variables[input.value] = path_input(path, rule->names.items[input.value]);
    }
    PathMark start = path_mark(path);
    for (size_t i = 0; i < rule->body.count; i++) {
        path->position = rule->body.items[i].position;
        Goal *goal = export_goal(&exporter, &rule->body.items[i]);
        goal->marks |= rule->body.items[i].marks & (GOAL_ORDERED | GOAL_REPORTS);
        path_push(path, goal);
    }
    path->position = rule->position;
    procedure_add_path(optimizer->rules, procedure, export_arguments(&exporter, rule->head, false),
                       path_since(path, start), rule->position);
}

static bool is_needed(const FlatRule *rule) {
    bool needed = !rule->fails;
    for (size_t i = 0; i < rule->body.count; i++)
        needed |= goal_reports(&rule->body.items[i]);
    return needed;
}

void optimizer_export(Optimizer *optimizer, LoweredPredicate *target) {
    optimizer->name = target->declaration.name;
    optimizer->root->exported = target;
    target->keeps_inputs = true;
    order_open_recursions(optimizer);
    survey_predicates(optimizer);
    free_inputs(optimizer);
    for (size_t i = optimizer->predicates.count; i-- > 0;) {
        FlatPredicate *predicate = optimizer->predicates.items[i];
        exported(optimizer, predicate);
        for (size_t j = 0; j < predicate->rules.count; j++)
            if (is_needed(&predicate->rules.items[j]))
                export_rule(optimizer, predicate, &predicate->rules.items[j]);
    }
}
