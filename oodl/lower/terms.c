/* Terms and goals, at a path's position. */
#include <string.h>

#include "oodl/lower/rules.h"

TermList terms_from(Heap *heap, Term *const *terms, size_t count) {
    TermList list = {0};
    for (size_t i = 0; i < count; i++)
        VECTOR_PUSH(heap, list, terms[i]);
    return list;
}

void terms_append(Heap *heap, TermList *list, TermList more) {
    for (size_t i = 0; i < more.count; i++)
        VECTOR_PUSH(heap, *list, more.items[i]);
}

Term *constant_term(const Path *path, Value value) {
    Term *term = term_create(path->heap, TERM_CONSTANT, path->position);
    term->value = value;
    return term;
}

Term *integer_term(const Path *path, int64_t number) {
    return constant_term(path, value_integer(path->rules->syntax->values, number));
}

Term *string_term(const Path *path, const char *text) {
    return constant_term(path, value_string(path->rules->syntax->values, text, strlen(text)));
}

Term *wildcard_term(const Path *path) {
    Term *term = term_create(path->heap, TERM_WILDCARD, path->position);
    term->name = "_";
    return term;
}

Term *compound_term(const Path *path, const char *name, TermList parts) {
    Term *term = term_create(path->heap, TERM_COMPOUND, path->position);
    term->name = name;
    term->arguments = parts;
    return term;
}

Term *function_term(const Path *path, const char *name, TermList arguments) {
    Term *term = compound_term(path, name, arguments);
    term->kind = TERM_FUNCTION;
    return term;
}

bool is_tuple_term(const Term *term, size_t width) {
    return term->kind == TERM_COMPOUND && !term->name[0] && term->arguments.count == width;
}

Value term_value(const Path *path, const Term *term) {
    if (term->kind != TERM_COMPOUND)
        return term->kind == TERM_CONSTANT ? term->value : NO_VALUE;
    size_t count = term->arguments.count;
    Value *parts = NEW_ARRAY(path->heap, Value, count);
    for (size_t i = 0; i < count; i++) {
        parts[i] = term_value(path, term->arguments.items[i]);
        if (parts[i] == NO_VALUE)
            return NO_VALUE;
    }
    ValueStore *values = path->rules->syntax->values;
    return value_term(values, value_string(values, term->name, strlen(term->name)), parts,
                      (uint32_t)count);
}

Goal *goal_create(const Path *path, FormulaKind kind, const char *name, TermList arguments) {
    Goal *goal = NEW(path->heap, Goal);
    goal->formula = (Formula){kind, path->position, name, .arguments = arguments};
    return goal;
}

Goal *call_goal(const Path *path, LoweredPredicate *callee, TermList arguments) {
    Goal *goal = goal_create(path, FORMULA_ATOM, callee->declaration.name, arguments);
    goal->callee = callee;
    return goal;
}

Goal *fill_goal(const Path *path, const Goal *atom, TermList outputs) {
    Goal *goal = heap_copy(path->heap, atom, sizeof *atom);
    TermList *arguments = &goal->formula.arguments;
    *arguments = terms_from(path->heap, arguments->items, arguments->count);
    for (size_t i = 0, next = 0; i < arguments->count; i++)
        if (!arguments->items[i])
            arguments->items[i] =
                next < outputs.count ? outputs.items[next++] : wildcard_term(path);
    return goal;
}

unsigned goals_marks(FormulaList goals) {
    unsigned marks = 0;
    for (size_t i = 0; i < goals.count; i++)
        marks |= ((const Goal *)goals.items[i])->marks;
    return marks;
}
