/* Checks each `infer` and `solve` against the compositions that can reach it. */
#include "base/text/spelling.h"
#include "oodl/check/rules/internal.h"

/* Whether a name means a predicate in a composition. */
typedef bool Knowing(const ValuePredicate *predicate);

static bool is_named(const ValuePredicate *predicate) {
    return !predicate->is_captured && !predicate->outside;
}

static bool is_read(const ValuePredicate *predicate) {
    return !predicate->is_captured &&
           (predicate->atom || predicate->declaration || predicate->mentions.count > 1);
}

static bool is_supplied(const ValuePredicate *predicate) {
    return predicate->clauses.count > 0 || predicate->sets.count > 0 || predicate->declaration ||
           predicate->outside;
}

static bool is_anywhere(Compositions compositions, const char *name, Knowing *knows) {
    for (size_t i = 0; i < compositions.count; i++) {
        const ValuePredicate *predicate = composition_find(compositions.items[i], name);
        if (predicate && knows(predicate))
            return true;
    }
    return false;
}

static void require_predicate(Checker *checker, Compositions compositions, const char *name,
                              Position position, Knowing *knows) {
    if (compositions.count == 0 || is_anywhere(compositions, name, knows))
        return;
    Suggestion suggestion = suggestion_create(name);
    for (size_t i = 0; i < compositions.count; i++)
        for (size_t j = 0; j < compositions.items[i]->predicates.count; j++)
            if (knows(compositions.items[i]->predicates.items[j]))
                suggestion_consider(&suggestion, compositions.items[i]->predicates.items[j]->name);
    CHECK_FAIL(checker, position, "these rules have no predicate %s%s", name,
               suggestion_text(checker->heap, &suggestion));
}

static bool is_fact(const Clause *clause, const Composition *composition) {
    const Formula *only = clause->body.count == 1 ? clause->body.items[0] : NULL;
    return clause->body.count == 0 || (only && only->kind == FORMULA_ATOM &&
                                       composition_find(composition, only->name)->is_captured);
}

static void check_binding(Checker *checker, const RulePart *binding, Compositions compositions) {
    const char *name = binding->predicate;
    require_predicate(checker, compositions, name, binding->position, is_read);
    for (size_t i = 0; i < compositions.count; i++) {
        const ValuePredicate *predicate = composition_find(compositions.items[i], name);
        for (size_t j = 0; predicate && j < predicate->clauses.count; j++)
            if (!is_fact(predicate->clauses.items[j], compositions.items[i]))
                CHECK_FAIL(checker, binding->position,
                           "%s is not a base predicate: it is derived at %s\nto add facts to it, "
                           "compose the rules with `inject set into %s`",
                           name, describe_place(checker, predicate->clauses.items[j]->position),
                           name);
    }
}

static _Noreturn void fail_on_unbound(Checker *checker, const RuleSite *site,
                                      const ValuePredicate *base) {
    const char *advice =
        site->rule_set
            ? heap_format(checker->heap, "%s has no set field of that name",
                          site->rule_set->owner->name)
            : heap_format(checker->heap, "give it a set, as in `infer(..., %s = set)`", base->name);
    CHECK_FAIL(checker, site->position,
               "the base predicate %s is not bound, but %s needs it at %s\n%s", base->name,
               site->predicate, describe_place(checker, base->position), advice);
}

static void check_bound(Checker *checker, const RuleSite *site, const Composition *composition,
                        Compositions all) {
    const ValuePredicate *asked = composition_find(composition, site->predicate);
    if (!asked)
        return;
    ValuePredicates needed = needed_predicates(checker->heap, composition, asked);
    for (size_t i = 0; i < needed.count; i++)
        if (!is_anywhere(all, needed.items[i]->name, is_supplied))
            fail_on_unbound(checker, site, needed.items[i]);
}

void check_site_names(Checker *checker, const RuleSite *site, Compositions compositions) {
    for (size_t i = 0; i < site->projected.count; i++)
        require_predicate(checker, compositions, site->projected.items[i],
                          site->projected_positions.items[i], is_named);
    if (!site->predicate)
        return;
    require_predicate(checker, compositions, site->predicate, site->position, is_named);
    for (size_t i = 0; i < site->bindings.count; i++)
        check_binding(checker, site->bindings.items[i], compositions);
    for (size_t i = 0; i < compositions.count; i++)
        check_bound(checker, site, compositions.items[i], compositions);
}

static void check_argument(Checker *checker, const RuleSite *site, const ValuePredicate *predicate,
                           size_t column, const Expr *given) {
    const Declaration *declaration = predicate->declaration;
    if (!given && declaration && declaration->columns.items[column].input)
        CHECK_FAIL(checker, site->position, "column %zu of %s is an input, so it needs a value",
                   column + 1, predicate->name);
    if (given && !types_overlap(given->type, predicate->columns.items[column]))
        CHECK_FAIL(checker, given->position,
                   "type mismatch: this is of type %s, but column %zu of %s is of type %s",
                   type_text(checker->heap, given->type), column + 1, predicate->name,
                   type_text(checker->heap, predicate->columns.items[column]));
}

static void join_answer_types(Checker *checker, const RuleSite *site, ExprList operands,
                              const ValuePredicate *predicate, TypeList types) {
    if (predicate->arity != site->arguments.count)
        fail_on_arity(checker->heap->context, predicate->name, site->arguments.count,
                      site->position, predicate->arity, predicate->position);
    for (size_t i = 0, next = 1; i < site->arguments.count; i++) {
        int role = site->arguments.items[i];
        const Expr *given = role == ARGUMENT_GIVEN ? operands.items[next++] : NULL;
        check_argument(checker, site, predicate, i, given);
        if (role >= 0 && types.items)
            types.items[role] =
                join_column_types(checker, types.items[role], predicate->columns.items[i]);
    }
}

bool settle_columns(Checker *checker, RuleSite *site, Compositions compositions) {
    for (size_t i = 0; site->variable_count == OPEN_ARITY && i < compositions.count; i++) {
        const ValuePredicate *predicate = composition_find(compositions.items[i], site->predicate);
        if (predicate && predicate->arity != OPEN_ARITY)
            ask_all_columns(checker->heap, site, predicate->arity);
    }
    return site->variable_count != OPEN_ARITY;
}

TypeList answer_types(Checker *checker, const RuleSite *site, ExprList operands,
                      Compositions compositions) {
    TypeList types = {0};
    while (types.count < site->variable_count)
        VECTOR_PUSH(checker->heap, types, plain_type(checker, TYPE_NOTHING));
    for (size_t i = 0; i < compositions.count; i++) {
        const ValuePredicate *predicate = composition_find(compositions.items[i], site->predicate);
        if (predicate && predicate->arity != OPEN_ARITY)
            join_answer_types(checker, site, operands, predicate, types);
    }
    return types;
}

/* Like is_subtype, but what is unknown may also be a Boolean. */
static bool conforms(Checker *checker, Type *type, Type *assumed) {
    if (type->kind == TYPE_UNKNOWN || assumed->kind == TYPE_UNKNOWN)
        return true;
    if (type->kind == TYPE_CLASS || type->kind != assumed->kind ||
        type->arguments.count != assumed->arguments.count)
        return is_subtype(checker, type, assumed);
    for (size_t i = 0; i < type->arguments.count; i++)
        if (!conforms(checker, type->arguments.items[i], assumed->arguments.items[i]))
            return false;
    return true;
}

/* The type of the answers was chosen when less was known. */
static void check_answers(Checker *checker, const Expr *infer, Compositions compositions) {
    RuleSite *site = infer->rule_site;
    if (compositions.count == 0 && site->variable_count == OPEN_ARITY)
        ask_all_columns(checker->heap, site, 1);
    if (!settle_columns(checker, site, compositions))
        CHECK_FAIL(checker, site->position,
                   "the columns of %s are not known here\nwrite them out, as in `%s(X, Y)`",
                   site->predicate, site->predicate);
    if (compositions.count == 0)
        return;
    Type *row = row_type(checker, answer_types(checker, site, infer->operands, compositions));
    Type *found = erase_parameters(checker, set_type(checker, row), (TypeList){0});
    if (!conforms(checker, found, erase_parameters(checker, infer->type, (TypeList){0})))
        CHECK_FAIL(checker, site->position,
                   "type mismatch: the rules that can get here give a %s, not a %s\nif that is "
                   "meant, write the type, as in `val answers: %s = ...`",
                   type_text(checker->heap, found), type_text(checker->heap, infer->type),
                   type_text(checker->heap, found));
}

static void check_lattices_named(Checker *checker, const Composition *composition,
                                 Compositions all) {
    for (size_t i = 0; i < composition->predicates.count; i++) {
        const ValuePredicate *predicate = composition->predicates.items[i];
        bool named = predicate->clauses.count == 0 || !predicate->atom->lattice;
        for (size_t j = 0; !named && j < all.count; j++) {
            const ValuePredicate *other = composition_find(all.items[j], predicate->name);
            named = other && other->lattice.name;
        }
        if (!named)
            CHECK_FAIL(
                checker, predicate->clauses.items[0]->position,
                "%s has a `;`, but no lattice\nname one in a head, as in `%s(Key; min Value)`",
                predicate->name, predicate->name);
    }
}

static uint32_t key_count(const ValueStore *values, const Composition *composition) {
    return value_parts(values, value_parts(values, composition->keys).items[1]).count;
}

/* Those with the fewest keys come first, so that a special case precedes the general one. */
static void order_compositions(const ValueStore *values, const RuleSite *site) {
    Composition **items = site->compositions.items;
    for (size_t i = 1; i < site->compositions.count; i++) {
        for (size_t j = i; j > 0 && key_count(values, items[j]) < key_count(values, items[j - 1]);
             j--) {
            Composition *earlier = items[j - 1];
            items[j - 1] = items[j];
            items[j] = earlier;
        }
    }
}

void finish_site(Checker *checker, const Expr *expr, Compositions compositions) {
    RuleSite *site = expr->rule_site;
    check_site_names(checker, site, compositions);
    if (expr->kind == EXPR_INFER)
        check_answers(checker, expr, compositions);
    NameMap seen = {0};
    for (size_t i = 0; i < compositions.count; i++) {
        check_lattices_named(checker, compositions.items[i], compositions);
        const Value *keys = &compositions.items[i]->keys;
        if (!name_map_get(&seen, keys, sizeof *keys))
            VECTOR_PUSH(checker->heap, site->compositions, compositions.items[i]);
        name_map_put(checker->heap, &seen, keys, sizeof *keys, site);
    }
    order_compositions(checker->tree->values, site);
}
