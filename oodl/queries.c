#include "oodl/queries.h"

#include <string.h>

#include "base/value/text.h"
#include "oodl/lower/lower.h"

enum {
    MOST_LISTED = 200 /* elements of a list in a query, each of which nests the rest */
};

static const Method *find_function(const Tree *tree, const Formula *goal) {
    for (size_t i = 0; goal->kind == FORMULA_ATOM && i < tree->methods.count; i++) {
        const Method *method = tree->methods.items[i];
        if (method->kind == METHOD_FUNCTION && strcmp(method->name, goal->name) == 0)
            return method;
    }
    return NULL;
}

/* Other types are not checked, since a column without a declared type may hold anything. */
static bool fits(ValueStore *values, Value constant, const Type *type) {
    ValueKind kind = value_kind(values, constant);
    if (type->kind == TYPE_BOOLEAN)
        return constant == value_string(values, "true", strlen("true")) ||
               constant == value_string(values, "false", strlen("false"));
    return (type->kind != TYPE_INT || kind == OODDL_INTEGER) &&
           (type->kind != TYPE_DOUBLE || kind == OODDL_FLOAT);
}

static void check_queried_call(const Tree *tree, const Method *function, const Formula *call) {
    Context *context = tree->heap->context;
    if (method_takes_function(function))
        fail_at(context, call->position,
                "%s cannot be queried, since it takes a function\nquery a function that calls it",
                function->name);
    if (!function->entry)
        fail_at(context, call->position,
                "%s cannot be queried: for some classes of its arguments, a comprehension would "
                "allocate or write a field\nquery a function that calls it",
                function->name);
    for (size_t i = 0; i < function->parameters.count && i < call->arguments.count; i++) {
        const Local *parameter = function->parameters.items[i];
        const Term *argument = call->arguments.items[i];
        if (argument->kind == TERM_CONSTANT &&
            !fits(tree->values, argument->value, parameter->type))
            fail_at(context, argument->position, "%s of %s must be of type %s", parameter->name,
                    function->name, type_text(tree->heap, parameter->type));
    }
}

static bool is_of_class(const Tree *tree, const Type *type, const char *case_functor) {
    Value functor = value_string(tree->values, case_functor, strlen(case_functor));
    for (size_t i = 0; type->class && i < type->class->children.count; i++)
        if (type->class->children.items[i]->functor == functor)
            return true;
    return false;
}

static Term *compound_at(Heap *heap, const char *name, Position position) {
    Term *term = term_create(heap, TERM_COMPOUND, position);
    term->name = name;
    return term;
}

static bool holds_collection(const Tree *tree, const Type *type) {
    for (size_t i = 0; type->kind == TYPE_TUPLE && i < type->arguments.count; i++)
        if (holds_collection(tree, type->arguments.items[i]))
            return true;
    return is_of_class(tree, type, LIST_CELL_FUNCTOR) || is_of_class(tree, type, MAP_NODE_FUNCTOR);
}

/* The parser has made one value of a term without variables. */
static void unfold_constant(const Tree *tree, Term *term) {
    if (term->kind != TERM_CONSTANT || value_kind(tree->values, term->value) != OODDL_COMPOUND)
        return;
    Values parts = value_parts(tree->values, term->value);
    String functor = value_to_string(tree->values, value_functor(tree->values, term->value));
    *term = *compound_at(tree->heap, heap_string(tree->heap, functor.bytes, functor.length),
                         term->position);
    for (uint32_t i = 0; i < parts.count; i++) {
        Term *part = term_create(tree->heap, TERM_CONSTANT, term->position);
        part->value = parts.items[i];
        VECTOR_PUSH(tree->heap, term->arguments, part);
    }
}

static Term *fold_constant(const Tree *tree, Term *term) {
    Value *parts = NEW_ARRAY(tree->heap, Value, term->arguments.count + 1);
    for (size_t i = 0; i < term->arguments.count; i++) {
        if (term->arguments.items[i]->kind != TERM_CONSTANT)
            return term;
        parts[i] = term->arguments.items[i]->value;
    }
    Value functor = value_string(tree->values, term->name, strlen(term->name));
    *term =
        (Term){TERM_CONSTANT, term->position,
               .value = value_term(tree->values, functor, parts, (uint32_t)term->arguments.count)};
    return term;
}

static Term *make_cells(const Tree *tree, TermList elements, Position position) {
    Term *list = fold_constant(tree, compound_at(tree->heap, EMPTY_LIST_FUNCTOR, position));
    for (size_t i = elements.count; i-- > 0;) {
        Term *cell = compound_at(tree->heap, LIST_CELL_FUNCTOR, position);
        VECTOR_PUSH(tree->heap, cell->arguments, elements.items[i]);
        VECTOR_PUSH(tree->heap, cell->arguments, list);
        list = fold_constant(tree, cell);
    }
    return list;
}

/* Where the prelude's List is expected, `List(a, b)` stands for its cells. */
static void adapt_term(const Tree *tree, Term *term, const Type *type) {
    Heap *heap = tree->heap;
    if (!holds_collection(tree, type))
        return;
    unfold_constant(tree, term);
    if (term->kind != TERM_COMPOUND || term->name[0] == '#')
        return;
    if (is_of_class(tree, type, MAP_NODE_FUNCTOR))
        fail_at(heap->context, term->position,
                "a query cannot write a Map\nquery a function that makes it");
    TermList parts = term->arguments;
    bool is_list = is_of_class(tree, type, LIST_CELL_FUNCTOR);
    if (is_list && (strcmp(term->name, "List") != 0 || parts.count > MOST_LISTED))
        fail_at(heap->context, term->position, "expected List(...), with at most %d elements",
                MOST_LISTED);
    for (size_t i = 0; i < parts.count; i++)
        if (is_list || (type->kind == TYPE_TUPLE && type->arguments.count == parts.count))
            adapt_term(tree, parts.items[i],
                       type->arguments.items[type->kind == TYPE_TUPLE ? i : 0]);
    *term = *(is_list ? make_cells(tree, parts, term->position) : fold_constant(tree, term));
}

static void adapt_arguments(const Tree *tree, const Method *function, const Formula *call) {
    size_t count = function->parameters.count;
    const Type *row = function->result->kind == TYPE_SET ? function->result->arguments.items[0]
                                                         : function->result;
    bool spread = row->kind == TYPE_TUPLE && call->arguments.count == count + row->arguments.count;
    for (size_t i = 0; i < call->arguments.count; i++)
        adapt_term(tree, call->arguments.items[i],
                   i < count ? function->parameters.items[i]->type
                   : spread  ? row->arguments.items[i - count]
                             : row);
}

bool adapt_query(const Tree *tree, Query *query) {
    bool calls_main = false;
    for (size_t i = 0; i < query->body.count; i++) {
        const Method *function = find_function(tree, query->body.items[i]);
        if (!function)
            continue;
        check_queried_call(tree, function, query->body.items[i]);
        adapt_arguments(tree, function, query->body.items[i]);
        calls_main |= function->is_main;
        if (function->is_main && query->body.count == 1 && !query->alternative)
            adapt_main_call(tree->heap, function, query->body.items[i]);
    }
    return calls_main;
}
