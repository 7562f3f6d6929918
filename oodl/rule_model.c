#include "oodl/rule_model.h"

#include <string.h>

ValuePredicate *composition_find(const Composition *composition, const char *name) {
    return name_map_get(&composition->predicates_by_name, name, strlen(name));
}

ValuePredicates needed_predicates(Heap *heap, const Composition *composition,
                                  const ValuePredicate *predicate) {
    size_t count = composition->predicates.count;
    bool *reached = NEW_ARRAY(heap, bool, count);
    ValuePredicates list = {0};
    VECTOR_PUSH(heap, list, predicate);
    while (list.count > 0) {
        const ValuePredicate *next = list.items[--list.count];
        for (size_t i = 0; !reached[next->index] && i < next->dependences.count; i++)
            VECTOR_PUSH(heap, list, next->dependences.items[i].to);
        reached[next->index] = true;
    }
    for (size_t i = 0; i < count; i++)
        if (reached[i])
            VECTOR_PUSH(heap, list, composition->predicates.items[i]);
    heap_release(heap, reached, count * sizeof *reached);
    return list;
}

Value keys_of_parts(Heap *heap, ValueStore *values, RuleParts parts) {
    Value *keys = NEW_ARRAY(heap, Value, parts.count + 1);
    for (size_t i = 0; i < parts.count; i++)
        keys[i] = parts.items[i]->key;
    Value set = value_set(values, keys, parts.count);
    heap_release(heap, keys, (parts.count + 1) * sizeof *keys);
    return set;
}

bool has_own_set(const ValuePredicate *predicate) {
    for (size_t i = 0; i < predicate->sets.count; i++)
        if (!predicate->sets.items[i]->relation)
            return true;
    return false;
}

bool is_plain_set(const ValuePredicate *predicate) {
    for (size_t i = 0; i < predicate->sets.count; i++)
        if (predicate->sets.items[i]->relation)
            return false;
    return predicate->sets.count > 0 && predicate->clauses.count == 0 && !predicate->lattice.name;
}

bool takes_inputs(const Declaration *declaration) {
    for (size_t i = 0; declaration && i < declaration->columns.count; i++)
        if (declaration->columns.items[i].input)
            return true;
    return false;
}

void ask_all_columns(Heap *heap, RuleSite *site, uint32_t arity) {
    for (site->variable_count = 0; site->variable_count < arity; site->variable_count++)
        VECTOR_PUSH(heap, site->arguments, (int)site->variable_count);
}

bool site_projects(const RuleSite *site, const char *name) {
    for (size_t i = 0; i < site->projected.count; i++)
        if (strcmp(site->projected.items[i], name) == 0)
            return true;
    return site->projected.count == 0;
}

bool site_keeps(const RuleSite *site, const ValuePredicate *predicate) {
    return !predicate->is_captured && !predicate->outside &&
           !takes_inputs(predicate->declaration) && site_projects(site, predicate->name);
}

Value facts_key(ValueStore *values, const char *name, uint32_t arity, LatticeName lattice) {
    Value predicate = value_string(values, name, strlen(name));
    if (!lattice.name)
        return predicate;
    Value parts[] = {predicate, small_value(arity),
                     value_string(values, lattice.name, strlen(lattice.name)),
                     small_value(lattice.bound)};
    return value_term(values, value_string(values, "", 0), parts, COUNT_OF(parts));
}

static void walk_goals(const AtomWalk *walk, FormulaList goals, const char *word);

static void walk_aggregates(const AtomWalk *walk, TermList terms) {
    for (size_t i = 0; i < terms.count; i++) {
        const Term *term = terms.items[i];
        walk_aggregates(walk, term->arguments);
        if (term->kind == TERM_AGGREGATE)
            walk_goals(walk, term->body, aggregate_name(term->aggregate));
    }
}

static void walk_goals(const AtomWalk *walk, FormulaList goals, const char *word) {
    for (size_t i = 0; i < goals.count; i++) {
        const Formula *goal = goals.items[i];
        if (goal->kind == FORMULA_ATOM)
            walk->visit(walk->data, goal, word);
        walk_aggregates(walk, goal->arguments);
        walk_goals(walk, goal->body, word ? word : "not");
    }
}

void walk_atoms(const AtomWalk *walk, const Clause *clause) {
    walk_aggregates(walk, clause->head->arguments);
    walk_goals(walk, clause->body, NULL);
}

static FormulaList rewrite_goals(const Rewriting *rewriting, FormulaList goals);

static TermList rewrite_terms(const Rewriting *rewriting, TermList terms) {
    TermList copies = {0};
    for (size_t i = 0; i < terms.count; i++) {
        Term *copy = heap_copy(rewriting->heap, terms.items[i], sizeof(Term));
        copy->arguments = rewrite_terms(rewriting, copy->arguments);
        copy->body = rewrite_goals(rewriting, copy->body);
        if (copy->kind == TERM_CONSTANT && rewriting->constant)
            rewriting->constant(rewriting->data, copy);
        VECTOR_PUSH(rewriting->heap, copies, copy);
    }
    return copies;
}

static Formula *rewrite_formula(const Rewriting *rewriting, const Formula *formula) {
    Formula *copy = heap_copy(rewriting->heap, formula, sizeof *formula);
    copy->arguments = rewrite_terms(rewriting, formula->arguments);
    copy->body = rewrite_goals(rewriting, formula->body);
    return copy;
}

static FormulaList rewrite_goals(const Rewriting *rewriting, FormulaList goals) {
    FormulaList copies = {0};
    for (size_t i = 0; i < goals.count; i++) {
        Formula *copy = rewrite_formula(rewriting, goals.items[i]);
        if (copy->kind == FORMULA_ATOM && rewriting->atom)
            rewriting->atom(rewriting->data, copy, &copies);
        else
            VECTOR_PUSH(rewriting->heap, copies, copy);
    }
    return copies;
}

Clause *rewrite_clause(const Rewriting *rewriting, const Clause *clause) {
    Clause *copy = heap_copy(rewriting->heap, clause, sizeof *clause);
    copy->head = rewrite_formula(rewriting, clause->head);
    copy->body = rewrite_goals(rewriting, clause->body);
    return copy;
}

void prepend_goal(Heap *heap, Clause *clause, Formula *first) {
    FormulaList body = {0};
    VECTOR_PUSH(heap, body, first);
    for (size_t i = 0; i < clause->body.count; i++)
        VECTOR_PUSH(heap, body, clause->body.items[i]);
    clause->body = body;
}
