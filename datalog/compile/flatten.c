/* From a clause to a flat rule, and to a helper for each body nested in it.
 *
 * A scope is a clause or a nested body. It owns the variables that occur in it directly, outside
 * any deeper negation or aggregate, and shares those that an enclosing scope owns. */
#include <string.h>

#include "datalog/compile/draft.h"
#include "datalog/functions/functions.h"

typedef struct {
    Draft draft;
    PredicateEntry *user; /* whose clause this is */
    NameMap names;        /* to an Argument */
} Scope;

static Argument flatten_term(Scope *scope, const Term *term, const Argument *target);
static void flatten_body(Scope *scope, FormulaList body);

static Scope *scope_create(Compilation *compilation, Heap *heap, PredicateEntry *user,
                           Position position) {
    Scope *scope = NEW(heap, Scope);
    scope->user = user;
    scope->draft = (Draft){.compilation = compilation,
                           .heap = heap,
                           .position = position,
                           .ordered = user->predicate.ordered,
                           .query = user->predicate.query};
    return scope;
}

static const Argument *scope_find(const Scope *scope, const Term *term) {
    if (term->kind != TERM_VARIABLE)
        return NULL;
    return name_map_get(&scope->names, term->name, strlen(term->name));
}

static void declare(void *data, const Term *variable) {
    Scope *scope = data;
    if (variable->kind == TERM_WILDCARD || scope_find(scope, variable))
        return;
    Heap *heap = scope->draft.heap;
    Argument argument = draft_add_variable(&scope->draft, variable->name, variable->position);
    name_map_put(heap, &scope->names, variable->name, strlen(variable->name),
                 heap_copy(heap, &argument, sizeof argument));
}

static void declare_unless_anonymous(void *data, const Term *variable) {
    if (variable->kind == TERM_VARIABLE && variable->name[0] != '_')
        declare(data, variable);
}

static const Formula *only_atom(FormulaList body) {
    return body.count == 1 && body.items[0]->kind == FORMULA_ATOM ? body.items[0] : NULL;
}

/* The named variables of a negated atom belong to the scope too, so it must bind them. */
static void declare_body(Scope *scope, FormulaList body) {
    walk_body(&(VariableWalk){declare, scope, false}, body);
    for (size_t i = 0; i < body.count; i++)
        if (only_atom(body.items[i]->body))
            walk_body(&(VariableWalk){declare_unless_anonymous, scope, false}, body.items[i]->body);
}

static Argument result_for(Scope *scope, const Argument *target, Position position) {
    return target ? *target : draft_add_variable(&scope->draft, NULL, position);
}

static Literal literal_of(ooddl_literal_kind kind, Position position, Arguments arguments) {
    return (Literal){.kind = kind,
                     .position = position,
                     .argument_count = (uint32_t)arguments.count,
                     .arguments = arguments.items,
                     .result = wildcard_argument()};
}

static Arguments copy_arguments(Scope *scope, const Argument *items, size_t count) {
    return (Arguments){heap_copy(scope->draft.heap, items, count * sizeof *items), count, count};
}

/* Gives `target`, if there is one, the value of `argument`. */
static Argument deliver(Scope *scope, Argument argument, const Argument *target,
                        Position position) {
    if (!target)
        return argument;
    Literal equality = literal_of(OODDL_EQUAL, position, copy_arguments(scope, &argument, 1));
    equality.result = *target;
    draft_add_literal(&scope->draft, equality);
    return *target;
}

static Arguments flatten_terms(Scope *scope, TermList terms) {
    Arguments arguments = {0};
    for (size_t i = 0; i < terms.count; i++) {
        Argument argument = flatten_term(scope, terms.items[i], NULL);
        VECTOR_PUSH(scope->draft.heap, arguments, argument);
    }
    return arguments;
}

static Argument apply_function(Scope *scope, const char *name, Arguments arguments,
                               const Argument *target, Position position) {
    const Function *function =
        syntax_function(scope->draft.compilation->syntax, name, arguments.count);
    if (!function)
        fail_at(scope->draft.heap->context, position, "unknown function %s/%zu%s", name,
                arguments.count,
                names_user_functor(name)
                    ? "\na functor needs a declaration, as in `functor f(int32, string): string`"
                    : "");
    Literal literal = literal_of(OODDL_FUNCTION, position, arguments);
    literal.guarded = names_user_functor(name);
    literal.function = &function->public;
    if (function->public.kind != OODDL_FUNCTION_TEST)
        literal.result = result_for(scope, target, position);
    draft_add_literal(&scope->draft, literal);
    return literal.result;
}

/* Returns how many it copied. */
static size_t copy_constants(Arguments arguments, Value *constants) {
    size_t count = 0;
    for (size_t i = 0; i < arguments.count; i++)
        if (arguments.items[i].kind == OODDL_CONSTANT)
            constants[count++] = arguments.items[i].value;
    return count;
}

static Argument flatten_compound(Scope *scope, const Term *term, const Argument *target) {
    ValueStore *values = scope->draft.compilation->syntax->values;
    Arguments parts = flatten_terms(scope, term->arguments);
    Value functor = value_string(values, term->name, strlen(term->name));
    Value *constants = NEW_ARRAY(scope->draft.heap, Value, parts.count);
    if (copy_constants(parts, constants) == parts.count) {
        Value value = value_term(values, functor, constants, (uint32_t)parts.count);
        return deliver(scope, constant_argument(value), target, term->position);
    }
    Literal literal = literal_of(OODDL_TERM, term->position, parts);
    literal.functor = functor;
    literal.result = result_for(scope, target, term->position);
    draft_add_literal(&scope->draft, literal);
    return literal.result;
}

static Argument flatten_set(Scope *scope, const Term *term, const Argument *target) {
    Arguments elements = flatten_terms(scope, term->arguments);
    Value *constants = NEW_ARRAY(scope->draft.heap, Value, elements.count);
    size_t count = copy_constants(elements, constants);
    Argument set =
        constant_argument(value_set(scope->draft.compilation->syntax->values, constants, count));
    for (size_t i = 0; i < elements.count; i++) {
        if (elements.items[i].kind == OODDL_CONSTANT)
            continue;
        Arguments element = copy_arguments(scope, &elements.items[i], 1);
        Argument pair[] = {set, apply_function(scope, "set_of", element, NULL, term->position)};
        set = count++ == 0 ? pair[1]
                           : apply_function(scope, "set_union", copy_arguments(scope, pair, 2),
                                            NULL, term->position);
    }
    return deliver(scope, set, target, term->position);
}

/* Null if the goal is a built-in test. */
static const Predicate *resolve_atom(Scope *scope, const Formula *atom) {
    Compilation *compilation = scope->draft.compilation;
    const PredicateEntry *entry = entry_for_atom(compilation, atom);
    if (entry) {
        check_atom(compilation, scope->user, entry, atom);
        return &entry->predicate;
    }
    if (!function_find(compilation->syntax->extensions, atom->name,
                       (uint32_t)atom->arguments.count) ||
        atom->lattice || atom->fixed)
        fail_on_unknown(compilation, atom->name, atom->position);
    return NULL;
}

static bool is_guarded(const Scope *scope, const Predicate *callee) {
    const Definition *definition = entry_of(callee)->definition;
    return !scope->draft.ordered && definition && definition->declaration &&
           definition->declaration->guarded;
}

/* Whether the term has one value that the scope can compute by itself. */
static bool is_determined(const Scope *scope, const Term *term) {
    if (term->kind == TERM_VARIABLE)
        return scope_find(scope, term) != NULL;
    if (term->kind == TERM_WILDCARD || term->kind == TERM_AGGREGATE)
        return false;
    if (term->kind == TERM_FUNCTION) {
        const Function *function =
            syntax_function(scope->draft.compilation->syntax, term->name, term->arguments.count);
        if (!function || function->public.kind == OODDL_FUNCTION_GENERATOR)
            return false;
    }
    for (size_t i = 0; i < term->arguments.count; i++)
        if (!is_determined(scope, term->arguments.items[i]))
            return false;
    return true;
}

/* The first argument that is this variable, or the number of arguments. */
static size_t find_column(const Formula *atom, const Term *variable) {
    for (size_t i = 0; variable->kind == TERM_VARIABLE && i < atom->arguments.count; i++) {
        const Term *argument = atom->arguments.items[i];
        if (argument->kind == TERM_VARIABLE && strcmp(argument->name, variable->name) == 0)
            return i;
    }
    return atom->arguments.count;
}

/* Whether a wildcard can stand for each argument that the scope does not determine. */
static bool is_plain(const Scope *scope, const Formula *atom) {
    for (size_t i = 0; i < atom->arguments.count; i++) {
        const Term *term = atom->arguments.items[i];
        if (term->kind != TERM_WILDCARD && !is_determined(scope, term) &&
            find_column(atom, term) != i)
            return false;
    }
    return true;
}

/* Points the literal straight at the body's predicate, if that says all that the body does. */
static bool use_directly(Scope *scope, Literal *literal, FormulaList body, const Term *operand) {
    const Formula *atom = only_atom(body);
    const Predicate *predicate = atom ? resolve_atom(scope, atom) : NULL;
    if (!predicate || !is_plain(scope, atom))
        return false;
    /* An operand is undefined only if none of its tuples is true. */
    if (literal->kind == OODDL_AGGREGATE && literal->aggregate == OODDL_COLLECT_UNDEFINED)
        return false;
    if (operand && (scope_find(scope, operand) || find_column(atom, operand) == predicate->arity))
        return false;
    Argument *arguments = NEW_ARRAY(scope->draft.heap, Argument, predicate->arity);
    for (uint32_t i = 0; i < predicate->arity; i++) {
        const Term *term = atom->arguments.items[i];
        arguments[i] =
            is_determined(scope, term) ? flatten_term(scope, term, NULL) : wildcard_argument();
    }
    literal->predicate = predicate;
    literal->fixed = atom->fixed;
    literal->guarded = is_guarded(scope, predicate);
    literal->arguments = arguments;
    literal->argument_count = predicate->arity;
    literal->operand = operand ? (uint32_t)find_column(atom, operand) : 0;
    return true;
}

typedef struct {
    Scope *outer, *inner;
    Arguments passed;
} SharedVariables;

static void share(void *data, const Term *variable) {
    SharedVariables *sharing = data;
    const Argument *outer = scope_find(sharing->outer, variable);
    if (outer && !scope_find(sharing->inner, variable)) {
        declare(sharing->inner, variable);
        VECTOR_PUSH(sharing->inner->draft.heap, sharing->passed, *outer);
    }
}

/* The column of the head that holds `argument`, which is added if need be. */
static uint32_t export_argument(Draft *draft, Argument argument) {
    uint32_t column = 0;
    while (column < draft->head.count && (draft->head.items[column].kind != argument.kind ||
                                          draft->head.items[column].value != argument.value))
        column++;
    if (column == draft->head.count)
        VECTOR_PUSH(draft->heap, draft->head, argument);
    return column;
}

/* Each binding of the local variables counts once, unless repeats cannot change the result. */
static bool needs_locals(const Literal *literal) {
    return literal->kind == OODDL_AGGREGATE &&
           (literal->aggregate == OODDL_COUNT || literal->aggregate == OODDL_SUM ||
            literal->aggregate == OODDL_MEAN);
}

/* The first `shared` variables are inputs where the body cannot bind them, or must not. */
static void schedule_helper(Draft *draft, PredicateEntry *helper, uint32_t shared, bool guarded) {
    bool must_be_given = draft->ordered || guarded;
    if (!must_be_given)
        draft_schedule(draft);
    for (uint32_t i = 0; i < shared; i++) {
        helper->columns[i].input = must_be_given || !draft->bound[i];
        draft_assume(draft, variable_argument(i));
    }
    draft_schedule(draft);
}

/* The helper's columns are the shared variables, then the locals and the operand. */
static void use_helper(Scope *scope, Literal *literal, FormulaList body, const Term *operand) {
    Compilation *compilation = scope->draft.compilation;
    Scope *inner = scope_create(compilation, scope->draft.heap, scope->user, literal->position);
    Draft *draft = &inner->draft;
    SharedVariables sharing = {.outer = scope, .inner = inner};
    VariableWalk walk = {share, &sharing, true};
    walk_body(&walk, body);
    if (operand) {
        walk_term(&walk, operand);
        walk_term(&(VariableWalk){declare, inner, false}, operand);
    }
    uint32_t shared = (uint32_t)sharing.passed.count;
    declare_body(inner, body);
    flatten_body(inner, body);
    Argument value = operand ? flatten_term(inner, operand, NULL) : wildcard_argument();

    for (uint32_t i = 0; i < draft->variables.count; i++)
        if (i < shared || (needs_locals(literal) && draft->variables.items[i].name))
            VECTOR_PUSH(draft->heap, draft->head, variable_argument(i));
    if (operand)
        literal->operand = export_argument(draft, value);
    const char *role = literal->kind == OODDL_NEGATION ? "not" : aggregate_name(literal->aggregate);
    PredicateEntry *helper = entry_create_helper(compilation, scope->user->predicate.label, role,
                                                 draft->head.count, literal->position);
    helper->nested = true;
    helper->predicate.ordered = draft->ordered;
    for (size_t i = 0; i < draft->literals.count; i++)
        literal->guarded |= draft->literals.items[i].guarded;
    schedule_helper(draft, helper, shared, literal->guarded);
    draft_finish(draft, helper);

    while (sharing.passed.count < draft->head.count)
        VECTOR_PUSH(draft->heap, sharing.passed, wildcard_argument());
    literal->predicate = &helper->predicate;
    literal->arguments = sharing.passed.items;
    literal->argument_count = helper->predicate.arity;
}

static Argument flatten_aggregate(Scope *scope, const Term *term, const Argument *target) {
    const Term *operand = term->arguments.count ? term->arguments.items[0] : NULL;
    Literal literal = literal_of(OODDL_AGGREGATE, term->position, (Arguments){0});
    literal.aggregate = term->aggregate;
    if (!use_directly(scope, &literal, term->body, operand))
        use_helper(scope, &literal, term->body, operand);
    literal.result = result_for(scope, target, term->position);
    literal.tentative = term->tentative;
    if (term->tentative && literal.result.kind != OODDL_CONSTANT)
        fail_at(scope->draft.heap->context, term->position,
                "a tentative count can only be equated with a constant");
    draft_add_literal(&scope->draft, literal);
    return literal.result;
}

/* Returns the term's value, which is `target` if there is one. */
static Argument flatten_term(Scope *scope, const Term *term, const Argument *target) {
    Position position = term->position;
    switch (term->kind) {
    case TERM_CONSTANT:
        return deliver(scope, constant_argument(term->value), target, position);
    case TERM_VARIABLE:
        return deliver(scope, *scope_find(scope, term), target, position);
    case TERM_WILDCARD:
        return deliver(scope, draft_add_variable(&scope->draft, "_", position), target, position);
    case TERM_COMPOUND:
        return flatten_compound(scope, term, target);
    case TERM_SET:
        return flatten_set(scope, term, target);
    case TERM_AGGREGATE:
        return flatten_aggregate(scope, term, target);
    case TERM_FUNCTION:
        break;
    }
    return apply_function(scope, term->name, flatten_terms(scope, term->arguments), target,
                          position);
}

static void flatten_test(Scope *scope, const char *name, const Formula *formula) {
    Arguments arguments = flatten_terms(scope, formula->arguments);
    if (apply_function(scope, name, arguments, NULL, formula->position).kind != OODDL_WILDCARD)
        fail_at(scope->draft.heap->context, formula->position,
                "unknown predicate %s\nthere is a function of that name: write `Result = %s(...)`",
                name, name);
}

static void flatten_atom(Scope *scope, const Formula *atom) {
    const Predicate *predicate = resolve_atom(scope, atom);
    if (!predicate) {
        flatten_test(scope, atom->name, atom);
        return;
    }
    Literal literal = literal_of(OODDL_ATOM, atom->position, flatten_terms(scope, atom->arguments));
    literal.predicate = predicate;
    literal.fixed = atom->fixed;
    literal.guarded = is_guarded(scope, predicate);
    draft_add_literal(&scope->draft, literal);
}

static bool is_by_value(const Formula *equality) {
    return equality->name && strcmp(equality->name, "=:=") == 0;
}

/* 1 =:= 1.0 holds. As two bounds, it can still be answered from an index of ranges. */
static void flatten_equal_values(Scope *scope, const Formula *equality) {
    Draft *draft = &scope->draft;
    Arguments sides = flatten_terms(scope, equality->arguments);
    VECTOR_PUSH(draft->heap, draft->assigning, (uint32_t)draft->literals.count);
    apply_function(scope, "<=", sides, NULL, equality->position);
    apply_function(scope, ">=", sides, NULL, equality->position);
}

static void flatten_equality(Scope *scope, const Formula *equality) {
    if (is_by_value(equality)) {
        flatten_equal_values(scope, equality);
        return;
    }
    Term *const *sides = equality->arguments.items;
    bool swap = sides[1]->kind == TERM_VARIABLE || sides[1]->kind == TERM_CONSTANT;
    Argument target = flatten_term(scope, sides[swap], NULL);
    flatten_term(scope, sides[!swap], &target);
}

static void flatten_negation(Scope *scope, const Formula *negation) {
    const Formula *goal = negation->body.count == 1 ? negation->body.items[0] : NULL;
    if (goal && goal->kind == FORMULA_EQUAL && is_determined(scope, goal->arguments.items[0]) &&
        is_determined(scope, goal->arguments.items[1])) {
        flatten_test(scope, is_by_value(goal) ? "=\\=" : "!=", goal);
        return;
    }
    Literal literal = literal_of(OODDL_NEGATION, negation->position, (Arguments){0});
    if (!use_directly(scope, &literal, negation->body, NULL))
        use_helper(scope, &literal, negation->body, NULL);
    draft_add_literal(&scope->draft, literal);
}

static void flatten_body(Scope *scope, FormulaList body) {
    for (size_t i = 0; i < body.count; i++) {
        const Formula *formula = body.items[i];
        switch (formula->kind) {
        case FORMULA_ATOM:
            flatten_atom(scope, formula);
            break;
        case FORMULA_EQUAL:
            flatten_equality(scope, formula);
            break;
        case FORMULA_TEST:
            flatten_test(scope, formula->name, formula);
            break;
        case FORMULA_NEGATION:
            flatten_negation(scope, formula);
            break;
        }
    }
}

static void flatten_head(Scope *scope, const Formula *head, bool inputs) {
    for (size_t i = 0; i < head->arguments.count; i++)
        if (scope->user->columns[i].input == inputs)
            scope->draft.head.items[i] = flatten_term(scope, head->arguments.items[i], NULL);
}

void flatten_clause(Compilation *compilation, PredicateEntry *entry, const Clause *clause) {
    Heap *heap = heap_create_child(compilation->scratch);
    Scope *scope = scope_create(compilation, heap, entry, clause->position);
    Draft *draft = &scope->draft;
    uint32_t arity = entry->predicate.arity;
    check_atom(compilation, entry, entry, clause->head);
    walk_formula(&(VariableWalk){declare, scope, false}, clause->head);
    declare_body(scope, clause->body);

    draft->head = (Arguments){NEW_ARRAY(heap, Argument, arity), arity, arity};
    flatten_head(scope, clause->head, true);
    flatten_body(scope, clause->body);
    flatten_head(scope, clause->head, false);
    for (uint32_t i = 0; i < arity; i++)
        if (entry->columns[i].input)
            draft_assume(draft, draft->head.items[i]);
    draft_schedule(draft);
    entry->audience = clause->audience;
    draft_finish(draft, entry);
    heap_destroy(heap);
    context_poll(compilation->context);
}
