/* From some parts to their predicates: each one's rules, sets and edges. */
#include <string.h>

#include "datalog/functions/functions.h"
#include "oodl/check/rules/internal.h"

typedef struct {
    Checker *checker;
    Composition *composition;
    const RulePart *part;
    ValuePredicate *head; /* of the clause that is being added */
} Composer;

bool parts_include(RuleParts parts, const RulePart *part) {
    for (size_t i = 0; i < parts.count; i++)
        if (parts.items[i] == part)
            return true;
    return false;
}

static void note_part(const Composer *composer, RuleParts *parts) {
    if (parts->count == 0 || parts->items[parts->count - 1] != composer->part)
        VECTOR_PUSH(composer->checker->heap, *parts, composer->part);
}

static void set_arity(Checker *checker, ValuePredicate *predicate, uint32_t arity,
                      Position position) {
    if (arity == OPEN_ARITY || arity == predicate->arity)
        return;
    if (predicate->arity != OPEN_ARITY)
        fail_on_arity(checker->heap->context, predicate->name, arity, position, predicate->arity,
                      predicate->position);
    if (arity >= OODDL_MAX_ARITY)
        CHECK_FAIL(checker, position, "%s has %u arguments; the limit in a rule set is %d",
                   predicate->name, arity, OODDL_MAX_ARITY - 1);
    predicate->arity = arity;
    predicate->position = position;
}

static ValuePredicate *mention(const Composer *composer, const char *name, size_t arity,
                               Position position) {
    Checker *checker = composer->checker;
    Composition *composition = composer->composition;
    ValuePredicate *predicate = composition_find(composition, name);
    if (!predicate) {
        predicate = NEW(checker->heap, ValuePredicate);
        *predicate = (ValuePredicate){name, (uint32_t)composition->predicates.count, OPEN_ARITY,
                                      .position = position};
        VECTOR_PUSH(checker->heap, composition->predicates, predicate);
        put_name(checker, &composition->predicates_by_name, name, predicate);
    }
    set_arity(checker, predicate, (uint32_t)arity, position);
    note_part(composer, &predicate->mentions);
    return predicate;
}

static _Noreturn void fail_on_kind(Checker *checker, const char *name, Position lattice,
                                   Position relation) {
    CHECK_FAIL(checker, relation,
               "%s is a relation here, but a lattice at %s\nwrite `;` before its last argument",
               name, describe_place(checker, lattice));
}

static ValuePredicate *mention_atom(const Composer *composer, const Formula *atom) {
    ValuePredicate *predicate =
        mention(composer, atom->name, atom->arguments.count, atom->position);
    const Formula *first = predicate->atom ? predicate->atom : atom;
    if (first->lattice != atom->lattice)
        fail_on_kind(composer->checker, atom->name, (atom->lattice ? atom : first)->position,
                     (atom->lattice ? first : atom)->position);
    predicate->atom = first;
    return predicate;
}

static void name_lattice(const Composer *composer, ValuePredicate *predicate, LatticeName lattice) {
    LatticeName known = predicate->lattice;
    if (!lattice.name)
        return;
    if (known.name && (strcmp(known.name, lattice.name) != 0 ||
                       (known.bound && lattice.bound && known.bound != lattice.bound)))
        CHECK_FAIL(composer->checker, lattice.position, "%s has another lattice at %s",
                   predicate->name, describe_place(composer->checker, known.position));
    if (!known.name || lattice.bound > known.bound)
        predicate->lattice = lattice;
    note_part(composer, &predicate->joiners);
}

static void add_dependence(void *data, const Formula *atom, const char *word) {
    const Composer *composer = data;
    Dependence edge = {mention_atom(composer, atom), atom, !word && atom->fixed ? "fix" : word,
                       composer->part->block.well_founded && word && strcmp(word, "not") == 0};
    VECTOR_PUSH(composer->checker->heap, composer->head->dependences, edge);
}

/* The rules of a literal that may be absent hold only if it has a row. */
static const Clause *guarded(const Composer *composer, const Clause *clause) {
    Heap *heap = composer->checker->heap;
    const RulePart *part = composer->part;
    if (clause->body.count > 0 && clause->body.items[0]->name == part->predicate)
        return clause;
    Formula *guard = formula_create(heap, FORMULA_ATOM, part->position);
    guard->name = part->predicate;
    while (guard->arguments.count < part->arity)
        VECTOR_PUSH(heap, guard->arguments, term_create(heap, TERM_WILDCARD, part->position));
    Clause *copy = heap_copy(heap, clause, sizeof *clause);
    prepend_goal(heap, copy, guard);
    return copy;
}

static void add_literal(Composer *composer) {
    RuleBlock block = composer->part->block;
    for (size_t i = 0; i < block.declarations.count; i++) {
        const Declaration *declaration = block.declarations.items[i];
        ValuePredicate *predicate =
            mention(composer, declaration->name, declaration->columns.count, declaration->position);
        if (!takes_inputs(predicate->declaration))
            predicate->declaration = declaration;
        name_lattice(composer, predicate, declaration->lattice);
    }
    bool is_certain = parts_include(composer->composition->certain, composer->part);
    for (size_t i = 0; i < block.clauses.count; i++) {
        const Clause *clause = block.clauses.items[i];
        clause = is_certain ? clause : guarded(composer, clause);
        composer->head = mention_atom(composer, clause->head);
        name_lattice(composer, composer->head, clause->lattice);
        note_part(composer, &composer->head->givers);
        VECTOR_PUSH(composer->checker->heap, composer->head->clauses, clause);
        walk_atoms(&(AtomWalk){add_dependence, composer}, clause);
    }
}

static void add_set(const Composer *composer, bool complete) {
    Checker *checker = composer->checker;
    const RulePart *part = composer->part;
    ValuePredicate *predicate = mention(composer, part->predicate, OPEN_ARITY, part->position);
    if (part->kind == PART_IN_SCOPE && (!complete || predicate->givers.count > 0))
        return;
    if (part->arity != OPEN_ARITY && predicate->arity != OPEN_ARITY &&
        part->arity != predicate->arity)
        CHECK_FAIL(checker, part->position,
                   "wrong arity: %s takes %u argument%s (see %s), so its facts cannot be a Set[%s]",
                   predicate->name, predicate->arity, predicate->arity == 1 ? "" : "s",
                   describe_place(checker, predicate->position),
                   type_text(checker->heap, part->row));
    set_arity(checker, predicate, part->arity, part->position);
    name_lattice(composer, predicate, part->lattice);
    if (part->kind != PART_IN_SCOPE)
        note_part(composer, &predicate->givers);
    predicate->is_captured = part->kind == PART_LITERAL;
    VECTOR_PUSH(checker->heap, predicate->sets, part);
}

/* Its parameters, then its result: see "OODL and rules" in the manual. */
static const RelationType *describe_function(Checker *checker, const Method *function) {
    RelationType *relation = NEW(checker->heap, RelationType);
    for (size_t i = 0; i < function->parameters.count; i++)
        VECTOR_PUSH(checker->heap, relation->columns, function->parameters.items[i]->type);
    Type *row = function->result;
    row = row->kind == TYPE_SET ? row->arguments.items[0] : row;
    TypeList results = row->kind == TYPE_TUPLE ? row->arguments : (TypeList){&row, 1, 1};
    for (size_t i = 0; i < results.count; i++)
        VECTOR_PUSH(checker->heap, relation->columns, results.items[i]);
    bool *inputs = NEW_ARRAY(checker->heap, bool, relation->columns.count + 1);
    memset(inputs, true, function->parameters.count);
    relation->name = function->name;
    relation->inputs = inputs;
    return relation;
}

/* Null also while a function's type is still being inferred. */
static const Outside *find_outside(Checker *checker, const char *name, uint32_t arity) {
    Method *function = find_name(&checker->functions, name);
    const Definition *definition = syntax_find(checker->syntax, name);
    const Function *test = function_find(checker->syntax->extensions, name, arity);
    Outside outside = {0};
    if (function && function->kind == METHOD_FUNCTION) {
        if (!function->result)
            check_method(checker, function);
        if (!function->result)
            return NULL;
        outside = (Outside){describe_function(checker, function), function};
    } else if (definition || options_have_fact_file(&checker->options, name)) {
        outside.relation =
            describe_relation(checker, name, definition, definition ? definition->arity : arity);
    } else if (!test || test->public.kind != OODDL_FUNCTION_TEST) {
        return NULL;
    }
    Outside *kept = heap_copy(checker->heap, &outside, sizeof outside);
    put_name(checker, &checker->tree->outside, name, kept);
    return kept;
}

bool is_in_program(Checker *checker, const ValuePredicate *predicate) {
    return predicate->atom && find_outside(checker, predicate->name, predicate->arity);
}

bool has_default(Checker *checker, const ValuePredicate *predicate) {
    for (size_t i = 0; i < predicate->mentions.count; i++)
        if (predicate->mentions.items[i]->kind == PART_IN_SCOPE)
            return true;
    return is_in_program(checker, predicate);
}

static void look_outside(Checker *checker, ValuePredicate *predicate) {
    const char *join = predicate->lattice.name;
    if (join && lattice_kind_named(join) == OODDL_LATTICE_USER)
        find_outside(checker, join, 3);
    if (predicate->clauses.count > 0 || predicate->sets.count > 0 || predicate->declaration)
        return;
    predicate->outside = find_outside(checker, predicate->name, predicate->arity);
    const RelationType *relation = predicate->outside ? predicate->outside->relation : NULL;
    if (relation && relation->columns.count != predicate->arity)
        fail_on_arity(checker->heap->context, predicate->name, predicate->arity,
                      predicate->position, relation->columns.count, NO_POSITION);
}

Composition *compose_parts(Checker *checker, RuleParts parts, RuleParts certain, bool complete) {
    Composition *composition = NEW(checker->heap, Composition);
    ValueStore *values = checker->tree->values;
    Value keys[] = {keys_of_parts(checker->heap, values, certain),
                    keys_of_parts(checker->heap, values, parts)};
    *composition = (Composition){parts, certain,
                                 .keys = value_term(values, value_string(values, "", 0), keys, 2)};
    Composer composer = {checker, composition, NULL, NULL};
    for (RulePartKind kind = PART_LITERAL; kind <= PART_IN_SCOPE; kind++) {
        for (size_t i = 0; i < parts.count; i++) {
            composer.part = parts.items[i];
            if (composer.part->kind != kind)
                continue;
            add_set(&composer, complete);
            add_literal(&composer);
        }
    }
    for (size_t i = 0; i < composition->predicates.count; i++) {
        ValuePredicate *predicate = composition->predicates.items[i];
        if (predicate->lattice.name && predicate->atom && !predicate->atom->lattice)
            fail_on_kind(checker, predicate->name, predicate->lattice.position,
                         predicate->atom->position);
        if (complete)
            look_outside(checker, predicate);
    }
    context_poll(checker->heap->context);
    return composition;
}
