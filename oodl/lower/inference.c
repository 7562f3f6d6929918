/* `infer` and `solve`: finding which composition a value fits, and calling that one's rules. */
#include "oodl/lower/rule_sets.h"

static Term *keys_term(Unit *unit, RuleParts parts) {
    return unit_constant(unit, keys_of_parts(unit->heap, unit->tree->values, parts));
}

static Term *rows_of(Unit *unit, Term *value, const ValuePredicate *predicate) {
    Path *path = &unit->path;
    return path_apply(path, "oodl_rows", TERMS(path, value, keys_term(unit, predicate->sets)));
}

/* The aggregate of a query's answers, as the query's own session works it out. */
static Term *summarise(Unit *unit, const Goal *answers, ooddl_aggregate aggregate) {
    Path *path = &unit->path;
    TermList arguments = {0};
    for (size_t i = 0; i < answers->formula.arguments.count; i++)
        if (answers->formula.arguments.items[i])
            VECTOR_PUSH(unit->heap, arguments, answers->formula.arguments.items[i]);
    Term *result = path_variable(path, NULL);
    VECTOR_PUSH(unit->heap, arguments, result);
    path_push(path,
              call_goal(path, summary_procedure(unit->lowering, answers, aggregate), arguments));
    return result;
}

/* The operands are the rule value and the given arguments. */
static LoweredValue ask(Unit *unit, const Composition *composition, const RuleSite *query,
                        TermList operands) {
    Path *path = &unit->path;
    const ValuePredicate *predicate = composition_find(composition, query->predicate);
    if (!predicate || (query->solve && !site_keeps(query->solve, predicate)) ||
        (query->asks_undefined && (query->solve || !predicate->three_valued)))
        return (LoweredValue){.is_stream = true, .width = query->variable_count};
    ValuePredicates inputs = input_sets(unit->heap, composition, predicate);
    TermList sets = {0};
    for (size_t i = 0; i < inputs.count; i++)
        VECTOR_PUSH(unit->heap, sets, rows_of(unit, operands.items[0], inputs.items[i]));
    TermList arguments =
        TERMS(path, sets.count > 1 ? path_bind(path, compound_term(path, "", sets), 0)
                    : sets.count   ? sets.items[0]
                                   : unit_term(unit));
    for (size_t i = 0, next = 1; i < query->arguments.count; i++)
        if (has_column(query, i))
            VECTOR_PUSH(unit->heap, arguments,
                        query->arguments.items[i] == ARGUMENT_GIVEN ? operands.items[next++]
                                                                    : NULL);
    LoweredPredicate *procedure = query_procedure(unit->lowering, composition, query);
    const Goal *answers = call_goal(path, procedure, arguments);
    if (!predicate->three_valued)
        return rows_operand(unit, answers, query->variable_count);
    return term_operand(summarise(
        unit, answers, query->asks_undefined ? OODDL_COLLECT_UNDEFINED : OODDL_COLLECT_TRUE));
}

static Term *all_rows(Unit *unit, const Composition *composition, const ValuePredicate *predicate,
                      Term *value) {
    if (is_plain_set(predicate))
        return rows_of(unit, value, predicate);
    RuleSite query = {predicate->name, .position = unit->path.position};
    ask_all_columns(unit->heap, &query, predicate->arity);
    return to_value(unit, ask(unit, composition, &query, TERMS(&unit->path, value)));
}

static Term *solve(Unit *unit, const Composition *composition, const RuleSite *site, Term *value) {
    Path *path = &unit->path;
    TermList entries = {0};
    for (size_t i = 0; i < composition->predicates.count; i++) {
        const ValuePredicate *predicate = composition->predicates.items[i];
        if (!site_keeps(site, predicate))
            continue;
        Value key =
            facts_key(unit->tree->values, predicate->name, predicate->arity, predicate->lattice);
        TermList entry = TERMS(path, keys_term(unit, predicate->mentions), unit_constant(unit, key),
                               all_rows(unit, composition, predicate, value));
        VECTOR_PUSH(unit->heap, entries, compound_term(path, "", entry));
    }
    return path_apply(path, "oodl_solution", TERMS(path, value, compound_term(path, "", entries)));
}

/* The site that has the compositions of the expression's operand. */
static const RuleSite *evaluating_site(const Expr *expr) {
    return expr->rule_site->solve ? expr->rule_site->solve : expr->rule_site;
}

static LoweredValue lower_case(Unit *unit, const Expr *expr, size_t index, TermList operands) {
    const RuleSite *site = expr->rule_site;
    const Composition *composition =
        shared_composition(unit->lowering, evaluating_site(expr)->compositions.items[index]);
    return expr->kind == EXPR_INFER
               ? ask(unit, composition, site, operands)
               : term_operand(solve(unit, composition, site, operands.items[0]));
}

/* A rule for each composition, in one helper. */
static LoweredValue lower_cases(Unit *unit, const Expr *expr, TermList operands, Term *fit) {
    Path *path = &unit->path;
    bool infers = expr->kind == EXPR_INFER;
    size_t width = infers ? expr->rule_site->variable_count : 1;
    PathMark start = path_mark(path);
    PathAlternatives rules = {0};
    for (size_t i = 0; i < evaluating_site(expr)->compositions.count; i++) {
        path_equate(path, fit, integer_term(path, (int64_t)i));
        LoweredValue result = lower_case(unit, expr, i, operands);
        Term *row = infers ? iterate_set(unit, result) : result.term;
        TermList columns = unpack_columns(unit, row, width);
        if (!path->dead)
            VECTOR_PUSH(unit->heap, rules, (PathAlternative){path_since(path, start), columns});
        path_rewind(path, start);
    }
    Goal *helper = path_helper(path, "rules", rules, width);
    helper->callee->declaration.ordered = true;
    LoweredValue rows = rows_operand(unit, helper, width);
    return infers ? rows : term_operand(iterate_set(unit, rows));
}

LoweredValue lower_rule_site(Unit *unit, const Expr *expr) {
    Path *path = &unit->path;
    const RuleSite *site = evaluating_site(expr);
    TermList operands = lower_values(unit, expr->operands);
    path->position = expr->position;
    if (path->dead)
        return term_operand(unit_term(unit));
    if (expr->rule_site->is_put_off)
        return term_operand(operands.items[0]);
    TermList ranges = {0};
    for (size_t i = 0; i < site->compositions.count; i++)
        VECTOR_PUSH(unit->heap, ranges, unit_constant(unit, site->compositions.items[i]->keys));
    Term *table = unit_constant(unit, term_value(path, compound_term(path, "", ranges)));
    Term *fit = path_bind(
        path, function_term(path, "oodl_fit", TERMS(path, operands.items[0], table)), GOAL_ORDERED);
    return ranges.count == 1 ? lower_case(unit, expr, 0, operands)
                             : lower_cases(unit, expr, operands, fit);
}

/* A count is kept current by repairs, where the set would be made again. */
Term *count_answers(Unit *unit, LoweredValue set) {
    const Goal *answers = set.strands.count == 1 ? set.strands.items[0].atom : NULL;
    if (!answers || !answers->callee || !is_query_procedure(answers->callee))
        return NULL;
    return summarise(unit, answers, OODDL_COUNT);
}
