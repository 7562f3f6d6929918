#include "bes/text/universal.h"

void declare_with_inputs(Syntax *syntax, const char *name, const char *label, Position position,
                         size_t inputs, size_t others) {
    Declaration *declaration = NEW(syntax->heap, Declaration);
    *declaration = (Declaration){.name = name,
                                 .label = label,
                                 .position = position,
                                 .helper = label != name,
                                 .closed = true,
                                 .safety_hint = SAFETY_HINT};
    for (size_t i = 0; i < inputs + others; i++)
        VECTOR_PUSH(syntax->heap, declaration->columns,
                    (ColumnDeclaration){.position = position, .input = i < inputs});
    syntax_add_declaration(syntax, declaration);
}

/* Its first columns take the context. A proof shows it by its label, which must not be the
 * equation's: p would seem to follow from `not p`. */
static const char *declare_helper(const Universal *universal, const char *role, size_t inputs,
                                  size_t others) {
    Heap *heap = universal->syntax->heap;
    const char *label = heap_format(heap, "%s.%s", universal->equation->head->name, role);
    const char *name = heap_format(heap, "%s %zu", label, ++universal->equation->helper_count);
    declare_with_inputs(universal->syntax, name, label, universal->position,
                        universal->context.count + inputs, others);
    return name;
}

/* `last` may be null. */
static Formula *helper_atom(const Universal *universal, const char *name, Term *last) {
    Heap *heap = universal->syntax->heap;
    Formula *atom = atom_of_terms(heap, name, universal->position, universal->context.items,
                                  universal->context.count);
    if (last)
        VECTOR_PUSH(heap, atom->arguments, last);
    return atom;
}

static FormulaList list_of(const Universal *universal, Formula *const *formulas) {
    FormulaList list = {0};
    for (; *formulas; formulas++)
        VECTOR_PUSH(universal->syntax->heap, list, *formulas);
    return list;
}

static void add_rule(const Universal *universal, Formula *head, FormulaList body) {
    Clause clause = {.head = head, .body = body, .position = universal->position};
    syntax_add_clause(universal->syntax,
                      heap_copy(universal->syntax->heap, &clause, sizeof clause));
}

/* No user's variable has such a name. */
static Term *variable(const Universal *universal, const char *name) {
    Term *term = term_create(universal->syntax->heap, TERM_VARIABLE, universal->position);
    term->name = name;
    return term;
}

static Formula *comparison(const Universal *universal, const char *name, Term *left, Term *right) {
    Formula *formula = atom_of_terms(universal->syntax->heap, name, universal->position,
                                     (Term *[]){left, right}, 2);
    formula->kind = name[0] == '=' ? FORMULA_EQUAL : FORMULA_TEST;
    return formula;
}

/* result = aggregate U : { range(Context, U), U > after }; `after` may be null. */
static Formula *extreme(const Universal *universal, Term *result, ooddl_aggregate aggregate,
                        const char *range, Term *after) {
    Heap *heap = universal->syntax->heap;
    Term *each = variable(universal, "each value");
    Term *term = term_create(heap, TERM_AGGREGATE, universal->position);
    term->aggregate = aggregate;
    VECTOR_PUSH(heap, term->arguments, each);
    term->body = list_of(
        universal, (Formula *[]){helper_atom(universal, range, each),
                                 after ? comparison(universal, ">", each, after) : NULL, NULL});
    return comparison(universal, "=", result, term);
}

/* Of the context and a value up to which the consequence holds. */
static const char *define_walk(const Universal *universal, const char *range, const char *holds) {
    const char *walk = declare_helper(universal, "up_to", 0, 1);
    Term *next = variable(universal, "next value");
    Term *last = variable(universal, "last value");
    Formula *head = helper_atom(universal, walk, next);
    Formula *holds_next = helper_atom(universal, holds, next);
    add_rule(universal, head,
             list_of(universal, (Formula *[]){extreme(universal, next, OODDL_MIN, range, NULL),
                                              holds_next, NULL}));
    add_rule(universal, head,
             list_of(universal, (Formula *[]){helper_atom(universal, walk, last),
                                              extreme(universal, next, OODDL_MIN, range, last),
                                              holds_next, NULL}));
    return walk;
}

Formula *universal_define(const Universal *universal) {
    Heap *heap = universal->syntax->heap;
    /* Even one value goes into a tuple, since `>` does not tell 1 from 1.0. */
    Term *values = term_create(heap, TERM_COMPOUND, universal->position);
    values->name = "";
    values->arguments = universal->variables;
    const char *role = universal->consequences.count ? "case" : "counterexample";
    const char *range = declare_helper(universal, role, 0, 1);
    add_rule(universal, helper_atom(universal, range, values), universal->guard);
    Term *any = term_create(heap, TERM_WILDCARD, universal->position);
    Formula *is_empty = formula_negation(heap, helper_atom(universal, range, any));
    if (universal->consequences.count == 0)
        return is_empty;

    const char *holds = declare_helper(universal, "holds", 1, 0);
    for (size_t i = 0; i < universal->consequences.count; i++)
        add_rule(universal, helper_atom(universal, holds, values),
                 universal->consequences.items[i]);
    const char *walk = define_walk(universal, range, holds);
    Formula *all = helper_atom(universal, declare_helper(universal, "for_all", 0, 0), NULL);
    Term *last = variable(universal, "last value");
    add_rule(universal, all, list_of(universal, (Formula *[]){is_empty, NULL}));
    add_rule(
        universal, all,
        list_of(universal, (Formula *[]){helper_atom(universal, walk, last),
                                         extreme(universal, last, OODDL_MAX, range, NULL), NULL}));
    return all;
}
