#include "datalog/syntax.h"

#include <string.h>

#include "base/text/source.h"
#include "datalog/functions/functions.h"

Syntax *syntax_create(Heap *heap, ValueStore *values, Extensions extensions) {
    Syntax *syntax = NEW(heap, Syntax);
    syntax->heap = heap;
    syntax->values = values;
    syntax->extensions = extensions;
    syntax->functors = NEW(heap, UserFunctors);
    syntax->functors->heap = heap_create_child(heap);
    return syntax;
}

Definition *syntax_find(const Syntax *syntax, const char *name) {
    return name_map_get(&syntax->definitions_by_name, name, strlen(name));
}

const Function *syntax_function(const Syntax *syntax, const char *name, size_t arity) {
    if (!names_user_functor(name))
        return function_find(syntax->extensions, name, (uint32_t)arity);
    const Function *function = user_functors_find(syntax->functors, name);
    return function && function->public.arity == arity ? function : NULL;
}

void fail_on_arity(Context *context, const char *name, size_t used, Position use, size_t expected,
                   Position definition) {
    const char *plural = expected == 1 ? "" : "s";
    if (!definition.source)
        fail_at(context, use, "wrong arity: %s takes %zu argument%s, not %zu", name, expected,
                plural, used);
    fail_at(context, use, "wrong arity: %s takes %zu argument%s (see %s:%zu), not %zu", name,
            expected, plural, definition.source->name, source_locate(definition).line, used);
}

void check_arity_limit(Context *context, const char *name, size_t arity, Position position) {
    if (arity > OODDL_MAX_ARITY)
        fail_at(context, position, "%s has %zu arguments; the limit is %d", name, arity,
                OODDL_MAX_ARITY);
}

Definition *syntax_define(Syntax *syntax, const char *name, size_t arity, Position position) {
    Context *context = syntax->heap->context;
    Definition *definition = syntax_find(syntax, name);
    if (definition) {
        if (definition->arity != arity)
            fail_on_arity(context, name, arity, position, definition->arity, definition->position);
        return definition;
    }
    check_arity_limit(context, name, arity, position);
    definition = NEW(syntax->heap, Definition);
    *definition = (Definition){.name = name, .position = position, .arity = (uint32_t)arity};
    VECTOR_PUSH(syntax->heap, syntax->definitions, definition);
    name_map_put(syntax->heap, &syntax->definitions_by_name, name, strlen(name), definition);
    return definition;
}

/* A mention without a bound agrees with one that has a bound. */
static void name_lattice(Syntax *syntax, Definition *definition, LatticeName lattice) {
    Context *context = syntax->heap->context;
    LatticeName *known = &definition->lattice;
    if (!lattice.name)
        return;
    if (known->name && strcmp(known->name, lattice.name) != 0)
        fail_at(context, lattice.position, "the lattice of %s is %s elsewhere, not %s",
                definition->name, known->name, lattice.name);
    if (known->bound && lattice.bound && known->bound != lattice.bound)
        fail_at(context, lattice.position, "the lattice of %s has the bound %u elsewhere, not %u",
                definition->name, known->bound, lattice.bound);
    if (!known->name || lattice.bound > known->bound)
        *known = lattice;
}

static Definition *define_head(Syntax *syntax, const Formula *head, LatticeName lattice) {
    Definition *definition =
        syntax_define(syntax, head->name, head->arguments.count, head->position);
    name_lattice(syntax, definition, lattice);
    return definition;
}

void syntax_add_fact(Syntax *syntax, const Formula *head, LatticeName lattice) {
    Definition *definition = define_head(syntax, head, lattice);
    if (head->lattice && !definition->lattice_fact.source)
        definition->lattice_fact = head->position;
    for (size_t i = 0; i < head->arguments.count; i++)
        VECTOR_PUSH(syntax->heap, definition->facts, head->arguments.items[i]->value);
    VECTOR_PUSH(syntax->heap, definition->fact_positions, head->position);
}

void syntax_add_clause(Syntax *syntax, Clause *clause) {
    if (clause->body.count == 0 && terms_are_constant(clause->head->arguments)) {
        syntax_add_fact(syntax, clause->head, clause->lattice);
        return;
    }
    Definition *definition = define_head(syntax, clause->head, clause->lattice);
    VECTOR_PUSH(syntax->heap, definition->clauses, clause);
}

void syntax_add_declaration(Syntax *syntax, Declaration *declaration) {
    Definition *definition =
        syntax_define(syntax, declaration->name, declaration->columns.count, declaration->position);
    if (definition->declaration)
        fail_at(syntax->heap->context, declaration->position, "%s is declared twice",
                declaration->name);
    definition->declaration = declaration;
    name_lattice(syntax, definition, declaration->lattice);
}

Term *term_create(Heap *heap, TermKind kind, Position position) {
    Term *term = NEW(heap, Term);
    term->kind = kind;
    term->position = position;
    return term;
}

Formula *formula_create(Heap *heap, FormulaKind kind, Position position) {
    Formula *formula = NEW(heap, Formula);
    formula->kind = kind;
    formula->position = position;
    return formula;
}

bool terms_are_constant(TermList terms) {
    for (size_t i = 0; i < terms.count; i++)
        if (terms.items[i]->kind != TERM_CONSTANT)
            return false;
    return true;
}

void release_constants(Heap *heap, TermList *terms) {
    for (size_t i = 0; i < terms->count; i++)
        heap_release(heap, terms->items[i], sizeof(Term));
    VECTOR_RELEASE(heap, *terms);
}

Term *term_fold(Heap *heap, ValueStore *values, Term *term) {
    if (!terms_are_constant(term->arguments))
        return term;
    size_t count = term->arguments.count;
    Value *parts = NEW_ARRAY(heap, Value, count);
    for (size_t i = 0; i < count; i++)
        parts[i] = term->arguments.items[i]->value;
    if (term->kind == TERM_SET)
        term->value = value_set(values, parts, count);
    else
        term->value = value_term(values, value_string(values, term->name, strlen(term->name)),
                                 parts, (uint32_t)count);
    term->kind = TERM_CONSTANT;
    heap_release(heap, parts, count * sizeof(Value));
    release_constants(heap, &term->arguments);
    return term;
}

void walk_term(const VariableWalk *walk, const Term *term) {
    if (term->kind == TERM_VARIABLE || term->kind == TERM_WILDCARD)
        walk->visit(walk->data, term);
    if (term->kind == TERM_AGGREGATE && !walk->deep)
        return;
    for (size_t i = 0; i < term->arguments.count; i++)
        walk_term(walk, term->arguments.items[i]);
    walk_body(walk, term->body);
}

void walk_formula(const VariableWalk *walk, const Formula *formula) {
    for (size_t i = 0; i < formula->arguments.count; i++)
        walk_term(walk, formula->arguments.items[i]);
    if (walk->deep)
        walk_body(walk, formula->body);
}

void walk_body(const VariableWalk *walk, FormulaList body) {
    for (size_t i = 0; i < body.count; i++)
        walk_formula(walk, body.items[i]);
}

void walk_query(const VariableWalk *walk, const Query *query) {
    for (; query; query = query->alternative)
        walk_body(walk, query->body);
}

static void visit_compounds(TermList terms, FormulaList body, CompoundVisit *visit, void *data) {
    for (size_t i = 0; i < terms.count; i++) {
        if (terms.items[i]->kind == TERM_COMPOUND)
            visit(data, terms.items[i]);
        visit_compounds(terms.items[i]->arguments, terms.items[i]->body, visit, data);
    }
    for (size_t i = 0; i < body.count; i++)
        visit_compounds(body.items[i]->arguments, body.items[i]->body, visit, data);
}

void walk_compounds(const Clause *clause, CompoundVisit *visit, void *data) {
    visit_compounds(clause->head->arguments, clause->body, visit, data);
}

Precedence operator_precedence(const char *name, size_t arity) {
    if (strcmp(name, "+") == 0 || strcmp(name, "-") == 0)
        return arity == 1 ? PRECEDENCE_SIGN : PRECEDENCE_SUM;
    bool product = strcmp(name, "*") == 0 || strcmp(name, "/") == 0 || strcmp(name, "mod") == 0 ||
                   strcmp(name, "rem") == 0;
    return product ? PRECEDENCE_PRODUCT : PRECEDENCE_NONE;
}

const char *aggregate_name(ooddl_aggregate aggregate) {
    static const char *const names[] = {[OODDL_COUNT] = "count",
                                        [OODDL_SUM] = "sum",
                                        [OODDL_MIN] = "min",
                                        [OODDL_MAX] = "max",
                                        [OODDL_MEAN] = "mean",
                                        [OODDL_COLLECT] = "collect",
                                        [OODDL_COLLECT_TRUE] = "collect_true",
                                        [OODDL_COLLECT_UNDEFINED] = "collect_undefined"};
    return names[aggregate];
}

const char *lattice_kind_name(ooddl_lattice_kind kind) {
    static const char *const names[] = {
        [OODDL_LATTICE_MIN] = "min",           [OODDL_LATTICE_MAX] = "max",
        [OODDL_LATTICE_UNION] = "union",       [OODDL_LATTICE_FLAT] = "flat",
        [OODDL_LATTICE_INTERVAL] = "interval", [OODDL_LATTICE_BOUNDED_SET] = "bounded"};
    return names[kind];
}

ooddl_lattice_kind lattice_kind_named(const char *name) {
    ooddl_lattice_kind kind = OODDL_LATTICE_MIN;
    while (kind != OODDL_LATTICE_USER && strcmp(lattice_kind_name(kind), name) != 0)
        kind++;
    return kind;
}
