/* From lowered clauses to flat rules. Each run gets its own copy of what it calls. */
#include "oodl/optimize/flat.h"

typedef struct {
    Optimizer *optimizer;
    NameMap predicates; /* by name */
    FlatPredicates imported;
    FlatRule rule;
    Heap *scratch; /* for the names of the rule in hand */
    NameMap variables;
    unsigned marks; /* of the formula in hand, but not of the terms in it */
} Importer;

static bool is_one_atom(FormulaList body) {
    return body.count == 1 && body.items[0]->kind == FORMULA_ATOM;
}

static bool is_flat_term(const Term *term) {
    if (term->kind == TERM_AGGREGATE) {
        const Term *operand = term->arguments.count ? term->arguments.items[0] : NULL;
        return is_one_atom(term->body) && (!operand || operand->kind <= TERM_VARIABLE ||
                                           is_tuple_term(operand, operand->arguments.count));
    }
    for (size_t i = 0; i < term->arguments.count; i++)
        if (!is_flat_term(term->arguments.items[i]))
            return false;
    return term->kind != TERM_SET || term->arguments.count == 0;
}

static bool is_flat_formula(const Formula *formula) {
    if (formula->kind == FORMULA_NEGATION)
        return formula->body.count == 1 && formula->body.items[0]->kind != FORMULA_EQUAL &&
               formula->body.items[0]->kind != FORMULA_NEGATION;
    for (size_t i = 0; i < formula->arguments.count; i++)
        if (!is_flat_term(formula->arguments.items[i]))
            return false;
    return true;
}

/* The rules of a rule set are the user's own, and may have any form. */
static bool is_importable(const LoweredPredicate *procedure) {
    const Declaration *declaration = &procedure->declaration;
    if (procedure->verbatim ||
        (declaration->columns.count > 0 && declaration->columns.items[0].steady))
        return false;
    for (size_t i = 0; i < procedure->clauses.count; i++) {
        FormulaList body = procedure->clauses.items[i]->body;
        for (size_t j = 0; j < body.count; j++)
            if (!is_flat_formula(body.items[j]))
                return false;
    }
    return true;
}

static FlatPredicate *import_predicate(Importer *importer, const char *name, size_t arity) {
    Optimizer *optimizer = importer->optimizer;
    FlatPredicate *predicate = name_map_get(&importer->predicates, name, strlen(name));
    if (predicate)
        return predicate;
    LoweredPredicate *origin = procedure_find(optimizer->rules, name);
    const Definition *definition = origin ? NULL : syntax_find(optimizer->rules->syntax, name);
    const Declaration *declaration =
        origin ? &origin->declaration : (definition ? definition->declaration : NULL);
    predicate = NEW(optimizer->heap, FlatPredicate);
    *predicate = (FlatPredicate){origin, origin ? *declaration : (Declaration){.name = name},
                                 origin ? origin->role : ROLE_ROWS, .holds = true,
                                 .outside = !origin || !is_importable(origin)};
    predicate->rigid = predicate->outside;
    for (size_t i = 0; i < arity; i++) {
        FlatColumn column = {.shape = any_shape, .live = true};
        if (declaration && i < declaration->columns.count)
            column.declaration = declaration->columns.items[i];
        VECTOR_PUSH(optimizer->heap, predicate->columns, column);
    }
    name_map_put(optimizer->heap, &importer->predicates, name, strlen(name), predicate);
    if (!predicate->outside)
        VECTOR_PUSH(optimizer->heap, importer->imported, predicate);
    return predicate;
}

static void add_goal(Importer *importer, FlatGoal goal) {
    unsigned kept = GOAL_ORDERED | GOAL_REPORTS | GOAL_PARTIAL;
    if (goal.callee && !goal.callee->outside)
        kept = GOAL_ADVISORY | GOAL_SEES_ROWS;
    goal.marks = importer->marks & kept;
    /* It tells of the very calls that are under way, which must then stay as they are. */
    if (goal.tentative && goal.callee) {
        goal.marks |= GOAL_ORDERED;
        goal.callee->rigid = goal.callee->declaration.ordered = true;
    }
    VECTOR_PUSH(importer->optimizer->heap, importer->rule.body, goal);
}

static Argument import_variable(Importer *importer, const Term *term) {
    size_t length = strlen(term->name);
    Argument *known = name_map_get(&importer->variables, term->name, length);
    if (known && term->kind == TERM_VARIABLE)
        return *known;
    Argument variable = fresh_variable(importer->optimizer, &importer->rule);
    importer->rule.names.items[variable.value] = term->name[0] == '_' ? NULL : term->name;
    name_map_put(importer->scratch, &importer->variables, term->name, length,
                 heap_copy(importer->scratch, &variable, sizeof variable));
    return variable;
}

static Argument import_term(Importer *importer, const Term *term);

static FlatArguments import_terms(Importer *importer, TermList terms) {
    FlatArguments arguments = {0};
    for (size_t i = 0; i < terms.count; i++) {
        Argument argument = import_term(importer, terms.items[i]);
        VECTOR_PUSH(importer->optimizer->heap, arguments, argument);
    }
    return arguments;
}

static FlatGoal import_call(Importer *importer, const Formula *call) {
    Optimizer *optimizer = importer->optimizer;
    FlatArguments arguments = import_terms(importer, call->arguments);
    if (call->kind == FORMULA_TEST)
        return function_goal(optimizer, wildcard_argument(), call->name, arguments, call->position);
    FlatGoal goal = atom_goal(import_predicate(importer, call->name, arguments.count), arguments,
                              call->position);
    goal.lattice = call->lattice;
    goal.fixed = call->fixed;
    return goal;
}

static FlatGoal import_aggregate(Importer *importer, const Term *term) {
    FlatGoal goal = import_call(importer, term->body.items[0]);
    goal.kind = OODDL_AGGREGATE;
    goal.aggregate = term->aggregate;
    goal.tentative = term->tentative;
    TermList operand = term->arguments;
    if (operand.count && operand.items[0]->kind == TERM_COMPOUND)
        operand = operand.items[0]->arguments;
    goal.operand = import_terms(importer, operand);
    return goal;
}

static bool is_pattern(const Term *term) {
    return term->kind == TERM_COMPOUND;
}

/* The parts of a compound are matched after it if `result` is known, and else built before it. */
static void import_into(Importer *importer, const Term *term, Argument result, bool known) {
    Optimizer *optimizer = importer->optimizer;
    if (term->kind == TERM_FUNCTION) {
        FlatArguments arguments = import_terms(importer, term->arguments);
        add_goal(importer, function_goal(optimizer, result, term->name, arguments, term->position));
    } else if (term->kind == TERM_AGGREGATE) {
        FlatGoal goal = import_aggregate(importer, term);
        goal.result = result;
        add_goal(importer, goal);
    } else if (is_pattern(term)) {
        Value functor = value_string(optimizer->values, term->name, strlen(term->name));
        FlatArguments parts = {0};
        for (size_t i = 0; i < term->arguments.count; i++) {
            const Term *part = term->arguments.items[i];
            Argument argument = known && is_pattern(part)
                                    ? fresh_variable(optimizer, &importer->rule)
                                    : import_term(importer, part);
            VECTOR_PUSH(optimizer->heap, parts, argument);
        }
        add_goal(importer, term_goal(result, functor, parts, term->position));
        for (size_t i = 0; known && i < parts.count; i++)
            if (is_pattern(term->arguments.items[i]))
                import_into(importer, term->arguments.items[i], parts.items[i], true);
    } else {
        add_goal(importer,
                 equality_goal(optimizer, result, import_term(importer, term), term->position));
    }
}

static Argument import_term(Importer *importer, const Term *term) {
    if (term->kind == TERM_CONSTANT)
        return constant_argument(term->value);
    if (term->kind == TERM_SET)
        return constant_argument(value_set(importer->optimizer->values, NULL, 0));
    if (term->kind == TERM_VARIABLE || term->kind == TERM_WILDCARD)
        return import_variable(importer, term);
    Argument result = fresh_variable(importer->optimizer, &importer->rule);
    unsigned marks = importer->marks;
    importer->marks = 0;
    import_into(importer, term, result, false);
    importer->marks = marks;
    return result;
}

static void import_equality(Importer *importer, Term *const *sides) {
    bool swap = is_pattern(sides[0]) || sides[1]->kind <= TERM_WILDCARD;
    const Term *first = sides[swap];
    bool known = first->kind != TERM_VARIABLE ||
                 name_map_get(&importer->variables, first->name, strlen(first->name));
    import_into(importer, sides[!swap], import_term(importer, first), known);
}

static void import_formula(Importer *importer, const Formula *formula) {
    importer->marks = ((const Goal *)formula)->marks;
    if (formula->kind == FORMULA_EQUAL) {
        import_equality(importer, formula->arguments.items);
        return;
    }
    bool negated = formula->kind == FORMULA_NEGATION;
    FlatGoal goal = import_call(importer, negated ? formula->body.items[0] : formula);
    goal.negated = negated && goal.kind == OODDL_FUNCTION;
    goal.kind = negated && goal.kind == OODDL_ATOM ? OODDL_NEGATION : goal.kind;
    add_goal(importer, goal);
}

static void import_clause(Importer *importer, FlatPredicate *predicate, const Clause *clause) {
    Optimizer *optimizer = importer->optimizer;
    TermList head = clause->head->arguments;
    importer->scratch = heap_create_child(optimizer->heap);
    importer->variables = (NameMap){0};
    importer->rule = (FlatRule){.position = clause->position};
    importer->marks = 0;
    FlatArguments columns = fresh_variables(optimizer, &importer->rule, head.count);
    for (size_t i = 0; i < head.count; i++)
        if (is_input(predicate, i))
            import_into(importer, head.items[i], columns.items[i], true);
    for (size_t i = 0; i < clause->body.count; i++)
        import_formula(importer, clause->body.items[i]);
    importer->marks = 0;
    for (size_t i = 0; i < head.count; i++)
        if (!is_input(predicate, i))
            columns.items[i] = import_term(importer, head.items[i]);
    importer->rule.head = columns;
    VECTOR_PUSH(optimizer->heap, predicate->rules, importer->rule);
    heap_destroy(importer->scratch);
}

/* The run's inputs */

static FlatArguments prefixed(Heap *heap, FlatArguments first, FlatArguments rest) {
    FlatArguments all = arguments_from(heap, first.items, first.count);
    for (size_t i = 0; i < rest.count; i++)
        VECTOR_PUSH(heap, all, rest.items[i]);
    return all;
}

static bool *find_dependents(const Optimizer *optimizer, const FlatPredicate *seed) {
    Condensation calls = condense_predicates(optimizer, optimizer->heap, NULL);
    size_t count = optimizer->predicates.count;
    bool *by_component = NEW_ARRAY(optimizer->heap, bool, count);
    for (size_t i = 0; i < count; i++) {
        uint32_t node = calls.order[i];
        bool *depends = &by_component[calls.component[node]];
        *depends |= optimizer->predicates.items[node] == seed;
        for (uint32_t arc = calls.first[node]; arc < calls.first[node + 1]; arc++)
            *depends |= by_component[calls.component[calls.targets[arc]]];
    }
    bool *dependents = NEW_ARRAY(optimizer->heap, bool, count);
    for (size_t i = 0; i < count; i++)
        dependents[i] = by_component[calls.component[i]];
    return dependents;
}

static void add_run_columns(Optimizer *optimizer, FlatPredicate *predicate, size_t count) {
    __typeof__(predicate->columns) columns = {0};
    while (columns.count < count)
        VECTOR_PUSH(optimizer->heap, columns,
                    (FlatColumn){{.input = true, .hidden = true}, any_shape, .of_run = true});
    for (size_t i = 0; i < predicate->columns.count; i++)
        VECTOR_PUSH(optimizer->heap, columns, predicate->columns.items[i]);
    predicate->columns = columns;
}

static void pass_run(Optimizer *optimizer, FlatPredicate *seed) {
    Heap *heap = optimizer->heap;
    size_t count = seed->columns.count;
    FlatRule fact = {.position = seed->declaration.position};
    fact.head = fresh_variables(optimizer, &fact, count);
    VECTOR_PUSH(heap, seed->rules, fact);
    survey_predicates(optimizer);
    const bool *dependents = find_dependents(optimizer, seed);
    for (size_t i = 0; i < optimizer->predicates.count; i++) {
        FlatPredicate *predicate = optimizer->predicates.items[i];
        bool is_root = predicate == optimizer->root;
        for (size_t j = 0; dependents[i] && j < predicate->rules.count; j++) {
            FlatRule *rule = &predicate->rules.items[j];
            FlatArguments run = is_root || predicate == seed
                                    ? arguments_from(heap, rule->head.items, count)
                                    : fresh_variables(optimizer, rule, count);
            rule->head = is_root ? rule->head : prefixed(heap, run, rule->head);
            for (FlatGoal *goal = rule->body.items, *end = goal ? goal + rule->body.count : NULL;
                 goal != end; goal++)
                if (goal->callee && !goal->callee->outside && dependents[goal->callee->index])
                    goal->arguments = prefixed(heap, run, goal->arguments);
        }
        if (dependents[i] && !is_root)
            add_run_columns(optimizer, predicate, count);
    }
}

static FlatPredicate *import_procedure(Importer *importer, const LoweredPredicate *procedure) {
    return import_predicate(importer, procedure->declaration.name,
                            procedure->declaration.columns.count);
}

void import_run(Optimizer *optimizer, LoweredPredicate *root, LoweredPredicate *seed) {
    Importer importer = {.optimizer = optimizer};
    optimizer->root = import_procedure(&importer, root);
    optimizer->root->rigid = true;
    assert(!optimizer->root->outside);
    for (size_t i = 0; i < importer.imported.count; i++) {
        FlatPredicate *predicate = importer.imported.items[i];
        const LoweredPredicate *origin = predicate->origin;
        for (size_t j = 0; j < origin->clauses.count; j++)
            import_clause(&importer, predicate, origin->clauses.items[j]);
        const char *lattice = origin->declaration.lattice.name;
        if (lattice && lattice_kind_named(lattice) == OODDL_LATTICE_USER) {
            predicate->join = import_predicate(&importer, lattice, 3);
            predicate->join->rigid = predicate->join->is_join = true;
        }
        if (origin->least) {
            predicate->least = import_procedure(&importer, origin->least);
            predicate->least->rigid = true;
        }
        context_poll(optimizer->heap->context);
    }
    pass_run(optimizer, import_procedure(&importer, seed));
}
