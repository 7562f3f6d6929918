/* A rule as a chain of equations, one for each subgoal. For p(X, Y) :- e(X, Z), q(Z, Y):
 *
 *     eq p^bf-clause-1(X) = unravel(e^bf(X), p^bf-clause-1-1) .
 *     eq step(row(Z), p^bf-clause-1-1) = unravel(q^bf(Z), p^bf-clause-1-2) .
 *     eq step(row(Y), p^bf-clause-1-2) = row(Y) .
 *
 * Constants and repeated variables are left to Maude's matching, and comparisons are conditionals.
 */
#include <string.h>

#include "theory.h"

typedef struct {
    Theory *theory;
    const Operation *procedure;
    const ooddl_rule *rule;
    const char *name;
    /* By variable: the term that it stands for, or null while it is unbound. Terms are interned,
     * and after `X = Y` the two have the same. */
    const char **terms;
    bool *done; /* by literal */
    uint32_t step_count;
    uint32_t wildcard_count;
    uint32_t open_conditionals;
    ArenaText declarations, equations;
} RuleEquation;

/* Null if it is not bound. */
static const char *term_of(const RuleEquation *clause, ooddl_argument argument) {
    if (argument.kind == OODDL_CONSTANT)
        return name_of_value(&clause->theory->names, argument.value);
    return argument.kind == OODDL_VARIABLE ? clause->terms[argument.value] : NULL;
}

static bool is_in_use(const RuleEquation *clause, const char *name) {
    for (uint32_t i = 0; name && i < clause->rule->variable_count; i++)
        if (clause->terms[i] && strcmp(clause->terms[i], name) == 0)
            return true;
    return false;
}

/* The argument in the left side of an equation, which binds it. */
static const char *pattern_of(RuleEquation *clause, ooddl_argument argument) {
    MaudeNames *names = &clause->theory->names;
    const ooddl_rule *rule = clause->rule;
    if (argument.kind == OODDL_WILDCARD)
        return name_of_variable(names, NULL, rule->variable_count + clause->wildcard_count++);
    if (!term_of(clause, argument)) {
        const char *wanted = rule->variable_names[argument.value];
        clause->terms[argument.value] =
            name_of_variable(names, is_in_use(clause, wanted) ? NULL : wanted, argument.value);
    }
    return term_of(clause, argument);
}

/* The arguments in the procedure's bound columns, or in its free ones. */
static Terms patterns_of(RuleEquation *clause, const Operation *procedure,
                         const ooddl_argument *arguments, bool bound) {
    Terms terms = terms_create(clause->theory->arena, procedure->predicate->arity);
    for (uint32_t i = 0; i < procedure->predicate->arity; i++)
        if (procedure->bound[i] == bound)
            terms.names[terms.count++] = pattern_of(clause, arguments[i]);
    return terms;
}

/* The order of the body. No literal here can fail or go on for ever, so any order that binds what
 * each needs will do, even for an `ordered` predicate. */

/* Higher goes first, and zero must wait. Tests lead. Among atoms, one that has a bound column leads
 * those with none, then facts lead rules, which gives calls all that can be known cheaply. Where
 * nothing is bound, a call for the whole relation reads its own table rather than make others. */
static uint32_t urgency(const RuleEquation *clause, const ooddl_literal *literal) {
    enum {
        IS_FACTS = 1 << 9,
        IS_JOINED = 1 << 10,
        IS_TEST = 1 << 11
    };
    uint32_t bound = 0, unbound = 0;
    for (uint32_t i = 0; i < literal->argument_count; i++) {
        if (term_of(clause, literal->arguments[i]))
            bound++;
        else if (literal->predicate && literal->predicate->columns[i]->input)
            return 0;
        else
            unbound += literal->arguments[i].kind == OODDL_VARIABLE;
    }
    if (literal->kind == OODDL_EQUAL)
        return bound || term_of(clause, literal->result) ? 2 * IS_TEST : 0;
    if (!literal->predicate)
        return unbound ? 0 : 2 * IS_TEST;
    uint32_t facts = literal->predicate->rule_count ? 0 : IS_FACTS;
    if (!unbound)
        return IS_TEST + facts;
    if (literal->kind == OODDL_NEGATION)
        return 0;
    if (bound)
        return IS_JOINED + facts + bound;
    return literal->predicate == clause->rule->predicate && !clause->procedure->bound_count ? 2 : 1;
}

/* Null once all are done. */
static const ooddl_literal *take_literal(RuleEquation *clause) {
    const ooddl_rule *rule = clause->rule;
    uint32_t best = 0, highest = 0;
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        uint32_t score = clause->done[i] ? 0 : urgency(clause, rule->body[i]);
        if (score > highest) {
            highest = score;
            best = i;
        }
    }
    if (!highest)
        return NULL;
    clause->done[best] = true;
    return rule->body[best];
}

/* Subgoals */

static const Operation *callee_of(RuleEquation *clause, const ooddl_literal *literal) {
    const ooddl_predicate *predicate = literal->predicate;
    const Operation *caller = clause->procedure;
    bool bound[OODDL_MAX_ARITY] = {0};
    uint32_t count = 0;
    for (uint32_t i = 0; i < predicate->arity; i++) {
        bound[i] = term_of(clause, literal->arguments[i]) != NULL;
        count += bound[i];
    }
    /* A table for every tuple that might be in a recursive relation is dearer than the relation. */
    bool passes_on = caller->predicate == predicate && caller->bound_count == count;
    if (literal->kind == OODDL_ATOM && predicate->component == caller->predicate->component &&
        count == predicate->arity && count > 1 && !passes_on &&
        !predicate->columns[count - 1]->input)
        bound[count - 1] = false;
    return theory_procedure(clause->theory, predicate, bound);
}

static void keep(const RuleEquation *clause, Terms *kept, ooddl_argument argument) {
    const char *term = term_of(clause, argument);
    if (!term || term[0] == '\'')
        return;
    for (uint32_t i = 0; i < kept->count; i++)
        if (kept->names[i] == term)
            return;
    kept->names[kept->count++] = term;
}

/* The bound variables that are needed once the callee has answered. */
static Terms live_variables(const RuleEquation *clause, const ooddl_literal *call,
                            const Operation *callee) {
    const ooddl_rule *rule = clause->rule;
    Terms kept = terms_create(clause->theory->arena, rule->variable_count);
    for (uint32_t i = 0; i < rule->predicate->arity; i++)
        if (!clause->procedure->bound[i])
            keep(clause, &kept, rule->head[i]);
    for (uint32_t i = 0; i < call->argument_count; i++)
        if (!callee->bound[i])
            keep(clause, &kept, call->arguments[i]);
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        if (clause->done[i])
            continue;
        keep(clause, &kept, rule->body[i]->result);
        for (uint32_t j = 0; j < rule->body[i]->argument_count; j++)
            keep(clause, &kept, rule->body[i]->arguments[j]);
    }
    return kept;
}

static void end_equation(RuleEquation *clause) {
    for (; clause->open_conditionals > 0; clause->open_conditionals--)
        text_add(&clause->equations, " else none fi");
    text_add(&clause->equations, " .\n");
}

/* Ends the equation with the call, and begins the one that takes its answers. */
static void write_call(RuleEquation *clause, const ooddl_literal *literal) {
    Arena *arena = clause->theory->arena;
    ArenaText *text = &clause->equations;
    const Operation *callee = callee_of(clause, literal);
    ArenaText call = text_create(arena), name = text_create(arena), rest = text_create(arena);
    write_term(&call, callee->name, patterns_of(clause, callee, literal->arguments, true));
    text_format(&name, "%s-%u", clause->name, ++clause->step_count);
    Terms live = live_variables(clause, literal, callee);
    write_operator(&clause->declarations, name.bytes, live.count, "Rest [ctor]");
    write_term(&rest, name.bytes, live);

    Terms answer = {0};
    if (literal->kind == OODDL_ATOM) {
        const char *unravel = clause->step_count > 2 ? "unravel-once" : "unravel";
        text_format(text, "%s(%s, %s)", callee->tabled ? "await" : unravel, call.bytes, rest.bytes);
        answer = patterns_of(clause, callee, literal->arguments, false);
    } else if (callee->tabled) {
        text_format(text, "unless(%u, %s, %s)", callee->predicate->component->index, call.bytes,
                    rest.bytes);
    } else {
        text_format(text, "unravel(absent(%s), %s)", call.bytes, rest.bytes);
    }
    end_equation(clause);
    text_add(text, "  eq step(");
    write_row(clause->theory, text, answer);
    text_format(text, ", %s)\n    = ", rest.bytes);
}

static void write_equality(RuleEquation *clause, const ooddl_literal *literal) {
    const char *left = term_of(clause, literal->result);
    const char *right = term_of(clause, literal->arguments[0]);
    ooddl_argument unbound = left ? literal->arguments[0] : literal->result;
    if (left && right) {
        text_format(&clause->equations, "if %s == %s then ", left, right);
        clause->open_conditionals++;
    } else if (unbound.kind == OODDL_VARIABLE) {
        clause->terms[unbound.value] = left ? left : right;
    }
}

static void write_comparison(RuleEquation *clause, const ooddl_literal *literal) {
    const char *left = term_of(clause, literal->arguments[0]);
    const char *right = term_of(clause, literal->arguments[1]);
    const char *name = literal->function->name;
    if (strcmp(name, "!=") == 0) {
        text_format(&clause->equations, "if %s =/= %s then ", left, right);
    } else {
        text_format(&clause->equations, "if rank(%s) %s rank(%s) then ", left,
                    strcmp(name, "=\\=") == 0 ? "=/=" : name, right);
        clause->theory->needs_ranks = true;
    }
    clause->open_conditionals++;
}

/* Whether the patterns are distinct variables. */
static bool matches_all(Terms patterns) {
    for (uint32_t i = 0; i < patterns.count; i++)
        for (uint32_t j = 0; j <= i; j++)
            if (j == i ? patterns.names[i][0] == '\'' : patterns.names[i] == patterns.names[j])
                return false;
    return true;
}

void write_clause(Theory *theory, const Operation *procedure, const ooddl_rule *rule,
                  const char *name) {
    Arena *arena = theory->arena;
    RuleEquation clause = {.theory = theory,
                           .procedure = procedure,
                           .rule = rule,
                           .name = name,
                           .terms =
                               arena_allocate(arena, rule->variable_count, sizeof(const char *)),
                           .done = arena_allocate(arena, rule->literal_count, sizeof(bool)),
                           .declarations = text_create(arena),
                           .equations = text_create(arena)};
    Terms parameters = patterns_of(&clause, procedure, rule->head, true);
    write_operator(&clause.declarations, name, parameters.count, "Set");
    text_add(&clause.equations, "  eq ");
    write_term(&clause.equations, name, parameters);
    text_add(&clause.equations, "\n    = ");
    for (const ooddl_literal *literal; (literal = take_literal(&clause));) {
        arena->host->poll(arena->host, rule->predicate);
        if (literal->kind == OODDL_EQUAL)
            write_equality(&clause, literal);
        else if (literal->kind == OODDL_FUNCTION)
            write_comparison(&clause, literal);
        else
            write_call(&clause, literal);
    }
    write_row(theory, &clause.equations, patterns_of(&clause, procedure, rule->head, false));
    end_equation(&clause);
    if (!matches_all(parameters))
        write_otherwise(theory, &clause.equations, procedure, name);
    text_format(&theory->rules, "%s%s", clause.declarations.bytes, clause.equations.bytes);
}
