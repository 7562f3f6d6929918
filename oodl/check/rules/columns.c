/* Infers the types of a composition's columns: the least that cover its sets and all that its rules
 * derive. A variable has the narrowest type of the columns that it is read from. */
#include <string.h>

#include "oodl/check/rules/internal.h"

enum {
    LARGEST_TYPE = 64 /* in names; a term that rules can make larger has an unknown type */
};

typedef struct {
    const char *name;
    Type *type;
} TypedVariable;

typedef struct {
    Checker *checker;
    const Composition *composition;
    Position **origins;              /* by predicate and column: where it got its type */
    VECTOR(TypedVariable) variables; /* a later one hides an earlier one of its name */
    bool changed;
} Typing;

static void type_body(Typing *typing, FormulaList body);
static Type *type_term(Typing *typing, const Term *term);

static Type *plain(const Typing *typing, TypeKind kind) {
    return plain_type(typing->checker, kind);
}

static Type *find_type(const Typing *typing, const char *name) {
    for (size_t i = typing->variables.count; i-- > 0;)
        if (strcmp(typing->variables.items[i].name, name) == 0)
            return typing->variables.items[i].type;
    return NULL;
}

static void require_overlap(const Typing *typing, const Term *term, const Type *found,
                            const Type *wanted, const char *place) {
    Heap *heap = typing->checker->heap;
    if (found && !types_overlap(found, wanted))
        CHECK_FAIL(typing->checker, term->position,
                   "type mismatch: %s is of type %s, but %s%s is of type %s",
                   term->kind == TERM_VARIABLE ? term->name : "this", type_text(heap, found),
                   place ? "this column of " : "what it is matched with", place ? place : "",
                   type_text(heap, wanted));
}

/* The case class that a constructor term is an instance of, or null. */
static Class *find_case_class(const Typing *typing, const Term *term) {
    Class *class = find_name(&typing->checker->classes, term->name);
    if (!class || !class->is_case)
        return NULL;
    if (class->scope->members.count != term->arguments.count)
        fail_on_arity(typing->checker->heap->context, class->name, term->arguments.count,
                      term->position, class->scope->members.count, class->position);
    return class;
}

static Type *field_type(const Typing *typing, const Class *class, size_t index) {
    return erase_parameters(typing->checker, class->scope->members.items[index]->type,
                            (TypeList){0});
}

/* The term stands where a value of this type is; `place` is the predicate, or null. */
static void match_term(Typing *typing, const Term *term, Type *type, const char *place) {
    Type *found = type_term(typing, term);
    require_overlap(typing, term, found, type, place);
    if (term->kind == TERM_VARIABLE &&
        (!found || type->kind == TYPE_NOTHING || found->kind == TYPE_UNKNOWN ||
         (type->kind != TYPE_UNKNOWN && is_subtype(typing->checker, type, found)))) {
        VECTOR_PUSH(typing->checker->heap, typing->variables, (TypedVariable){term->name, type});
    }
    if (term->kind != TERM_COMPOUND || found)
        return;
    const Class *class = find_case_class(typing, term);
    bool is_tuple = !term->name[0] && type->kind == TYPE_TUPLE &&
                    type->arguments.count == term->arguments.count;
    for (size_t i = 0; i < term->arguments.count; i++) {
        Type *part = type->kind == TYPE_NOTHING ? type : plain(typing, TYPE_UNKNOWN);
        if (is_tuple || class)
            part = class ? field_type(typing, class, i) : type->arguments.items[i];
        match_term(typing, term->arguments.items[i], part, NULL);
    }
}

static Type *type_compound(Typing *typing, const Term *term, TypeList parts) {
    Checker *checker = typing->checker;
    if (!term->name[0])
        return type_create(checker, TYPE_TUPLE, NULL, parts);
    if (strcmp(term->name, "#true") == 0 || strcmp(term->name, "#false") == 0)
        return plain(typing, TYPE_BOOLEAN);
    const Class *class = find_case_class(typing, term);
    if (!class)
        return plain(typing, strcmp(term->name, "#null") == 0 ? TYPE_NULL : TYPE_UNKNOWN);
    for (size_t i = 0; i < parts.count; i++)
        require_overlap(typing, term->arguments.items[i], parts.items[i],
                        field_type(typing, class, i), class->name);
    return erase_parameters(checker, class->scope->type, (TypeList){0});
}

static Type *type_aggregate(Typing *typing, const Term *term) {
    size_t outer = typing->variables.count;
    type_body(typing, term->body);
    Type *operand = term->arguments.count ? type_term(typing, term->arguments.items[0]) : NULL;
    typing->variables.count = outer;
    operand = operand ? operand : plain(typing, TYPE_UNKNOWN);
    if (term->aggregate == OODDL_COUNT || term->aggregate == OODDL_MEAN)
        return plain(typing, term->aggregate == OODDL_COUNT ? TYPE_INT : TYPE_DOUBLE);
    return aggregate_collects(term->aggregate) ? set_type(typing->checker, operand) : operand;
}

static Type *type_application(Typing *typing, const Term *term) {
    Checker *checker = typing->checker;
    TypeList parts = {0};
    Type *element = plain(typing, TYPE_NOTHING);
    size_t size = 0;
    for (size_t i = 0; i < term->arguments.count; i++) {
        Type *part = type_term(typing, term->arguments.items[i]);
        if (!part)
            return NULL;
        VECTOR_PUSH(checker->heap, parts, part);
        if (term->kind == TERM_SET)
            element = join_column_types(checker, element, part);
        size = term->kind == TERM_SET ? element->size : size + part->size;
    }
    if (size > LARGEST_TYPE)
        return plain(typing, TYPE_UNKNOWN);
    if (term->kind == TERM_SET)
        return set_type(checker, element);
    return term->kind == TERM_COMPOUND ? type_compound(typing, term, parts)
                                       : function_type(checker, term->name, parts);
}

/* Null while it has a variable without a type. */
static Type *type_term(Typing *typing, const Term *term) {
    switch (term->kind) {
    case TERM_CONSTANT: {
        ValueKind kind = value_kind(typing->checker->tree->values, term->value);
        TypeKind number = kind == OODDL_INTEGER ? TYPE_INT : TYPE_DOUBLE;
        return plain(typing, kind == OODDL_STRING ? TYPE_STRING : number);
    }
    case TERM_VARIABLE:
        return find_type(typing, term->name);
    case TERM_WILDCARD:
        return NULL;
    case TERM_AGGREGATE: {
        Type *type = type_aggregate(typing, term);
        return type->size > LARGEST_TYPE ? plain(typing, TYPE_UNKNOWN) : type;
    }
    default:
        return type_application(typing, term);
    }
}

/* False if neither side has a type yet. */
static bool type_equality(Typing *typing, const Formula *equality) {
    Term *const *sides = equality->arguments.items;
    size_t known = sides[0]->kind == TERM_VARIABLE || sides[1]->kind == TERM_AGGREGATE;
    Type *type = type_term(typing, sides[known]);
    if (!type) {
        known = 1 - known;
        type = type_term(typing, sides[known]);
    }
    if (type)
        match_term(typing, sides[1 - known], type, NULL);
    return type != NULL;
}

static void type_atom(Typing *typing, const Formula *atom) {
    const ValuePredicate *predicate = composition_find(typing->composition, atom->name);
    for (size_t i = 0; i < atom->arguments.count; i++)
        match_term(typing, atom->arguments.items[i], predicate->columns.items[i], atom->name);
}

static void type_body(Typing *typing, FormulaList body) {
    FormulaList waiting = {0};
    for (size_t i = 0; i < body.count; i++) {
        if (body.items[i]->kind == FORMULA_ATOM)
            type_atom(typing, body.items[i]);
        else if (body.items[i]->kind == FORMULA_EQUAL)
            VECTOR_PUSH(typing->checker->heap, waiting, body.items[i]);
    }
    for (size_t before = 0; before != waiting.count;) {
        before = waiting.count;
        VECTOR_FILTER(waiting, 0, equality, !type_equality(typing, equality));
        context_poll(typing->checker->heap->context);
    }
    VECTOR_RELEASE(typing->checker->heap, waiting);
    for (size_t i = 0, outer = typing->variables.count; i < body.count; i++) {
        if (body.items[i]->kind == FORMULA_NEGATION)
            type_body(typing, body.items[i]->body);
        typing->variables.count = outer;
    }
}

/* Most lattices hold values of their own making, such as Top(). */
static bool makes_own_values(const ValuePredicate *predicate, size_t column) {
    if (!predicate->lattice.name || column + 1 != predicate->arity)
        return false;
    ooddl_lattice_kind kind = lattice_kind_named(predicate->lattice.name);
    return kind != OODDL_LATTICE_MIN && kind != OODDL_LATTICE_MAX && kind != OODDL_LATTICE_UNION;
}

static void widen(Typing *typing, const ValuePredicate *predicate, size_t column, Type *type,
                  Position position) {
    Checker *checker = typing->checker;
    Type **known = &predicate->columns.items[column];
    Position *origin = &typing->origins[predicate->index][column];
    if (makes_own_values(predicate, column))
        return;
    if (!types_overlap(*known, type))
        CHECK_FAIL(checker, position,
                   "type mismatch: column %zu of %s is of type %s here, but of type %s at %s",
                   column + 1, predicate->name, type_text(checker->heap, type),
                   type_text(checker->heap, *known), describe_place(checker, *origin));
    if (predicate->declaration && predicate->declaration->columns.items[column].type)
        return;
    Type *joined = join_column_types(checker, *known, type);
    if (joined != *known) {
        *known = joined;
        *origin = position;
        typing->changed = true;
    }
}

static void type_clause(Typing *typing, const ValuePredicate *predicate, const Clause *clause) {
    TermList head = clause->head->arguments;
    typing->variables.count = 0;
    for (size_t i = 0; predicate->declaration && i < head.count; i++)
        if (predicate->declaration->columns.items[i].input)
            match_term(typing, head.items[i], predicate->columns.items[i], predicate->name);
    type_body(typing, clause->body);
    for (size_t i = 0; i < head.count; i++) {
        Type *type = type_term(typing, head.items[i]);
        widen(typing, predicate, i, type ? type : plain(typing, TYPE_UNKNOWN),
              head.items[i]->position);
    }
}

static Type *first_type(const Typing *typing, const ValuePredicate *predicate, size_t index) {
    const Declaration *declaration = predicate->declaration;
    const ColumnDeclaration *column = declaration ? &declaration->columns.items[index] : NULL;
    if (predicate->outside && predicate->outside->relation)
        return erase_parameters(typing->checker, predicate->outside->relation->columns.items[index],
                                (TypeList){0});
    if (column && (column->type || column->input))
        return column_type(typing->checker, column);
    bool unknown = predicate->outside || makes_own_values(predicate, index);
    return plain(typing, unknown ? TYPE_UNKNOWN : TYPE_NOTHING);
}

static void start_columns(Typing *typing, ValuePredicate *predicate) {
    Heap *heap = typing->checker->heap;
    size_t arity = predicate->arity == OPEN_ARITY ? 0 : predicate->arity;
    Position *origins = typing->origins[predicate->index] = NEW_ARRAY(heap, Position, arity + 1);
    for (size_t i = 0; i < arity; i++) {
        VECTOR_PUSH(heap, predicate->columns, first_type(typing, predicate, i));
        origins[i] =
            predicate->declaration ? predicate->declaration->position : predicate->position;
    }
    for (size_t i = 0; i < predicate->sets.count; i++) {
        const RulePart *set = predicate->sets.items[i];
        for (size_t j = 0; j < arity; j++) {
            Type *type = set->row;
            if (arity > 1 && set->arity == arity)
                type = upper_bound(type)->arguments.items[j];
            else if (arity > 1 && type->kind != TYPE_NOTHING)
                type = plain(typing, TYPE_UNKNOWN);
            widen(typing, predicate, j, type, set->position);
        }
    }
}

void infer_columns(Checker *checker, Composition *composition, ValuePredicates order) {
    size_t count = composition->predicates.count;
    Typing typing = {checker, composition, NEW_ARRAY(checker->heap, Position *, count + 1),
                     .changed = true};
    for (size_t i = 0; i < count; i++)
        start_columns(&typing, composition->predicates.items[i]);
    while (typing.changed) {
        typing.changed = false;
        for (size_t i = 0; i < count; i++) {
            const ValuePredicate *predicate = order.items[i];
            for (size_t j = 0; j < predicate->clauses.count; j++)
                type_clause(&typing, predicate, predicate->clauses.items[j]);
        }
        context_poll(checker->heap->context);
    }
    VECTOR_RELEASE(checker->heap, typing.variables);
}
