/* Finds predicates that must have the same tuples, and makes native rules read just one of them.
 *
 * The instances of a Soufflé component are often given the same inputs, by rules that only copy,
 * and then repeat each other's work. Components are taken callees first, and each is spelled out
 * with its callees' *originals* in their place. Two that are spelled alike are twins, member by
 * member.
 *
 * A twin keeps its own rules, for a query that names it, and plain rules do not change at all.
 */
#include <stdlib.h>

#include "datalog/compile/internal.h"

typedef struct {
    Compilation *compilation;
    const Predicate **originals; /* by predicate; null for one that is its own */
    uint32_t *places;            /* by predicate: among the members of its component */
    VECTOR(uint32_t) spelling;
    NameMap spelled; /* to the members of the first such component */
} TwinSearch;

/* Reading the originals */

static const Literal *redirect_literal(const TwinSearch *search, const Literal *literal) {
    const Predicate *original =
        literal->predicate ? search->originals[literal->predicate->index] : NULL;
    if (!original)
        return literal;
    Literal *copy = heap_copy(search->compilation->heap, literal, sizeof *literal);
    copy->predicate = original;
    return copy;
}

static const Rule *redirect_rule(const TwinSearch *search, const Rule *rule) {
    Heap *heap = search->compilation->heap;
    const Literal **body = NULL;
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        const Literal *literal = redirect_literal(search, rule->body[i]);
        if (literal != rule->body[i] && !body)
            body = heap_copy(heap, rule->body, rule->literal_count * sizeof(Literal *));
        if (body)
            body[i] = literal;
    }
    if (!body)
        return rule;
    Rule *copy = heap_copy(heap, rule, sizeof *rule);
    copy->body = body;
    return copy;
}

/* Which predicates may be twins */

/* Its tuples follow from its rules, its written facts and what spell_role spells. */
static bool is_comparable(const Predicate *predicate) {
    const PredicateEntry *entry = entry_of(predicate);
    const Definition *definition = entry->definition;
    const Role *role = predicate->role;
    if (predicate->lattice || predicate->ordered || predicate->implicit || entry->classes ||
        !(predicate->presumed_finite || entry->nested))
        return false;
    if (predicate->has_facts && (definition->edited || definition->declaration->supplied))
        return false;
    return !role || role->kind == ROLE_OFFERS ||
           (role->kind == ROLE_KEPT && !role->retention->dominances.count);
}

static bool has_inputs(const Predicate *predicate) {
    for (uint32_t i = 0; i < predicate->arity; i++)
        if (predicate->columns[i]->input)
            return true;
    return false;
}

/* The predicate that it is no more than another name for, or null. */
static const Predicate *find_copied(const Predicate *predicate) {
    if (predicate->native_rule_count != 1 || predicate->has_facts || predicate->role ||
        predicate->helper || predicate->component->recursive || has_inputs(predicate))
        return NULL;
    const Predicate *source = rule_copied(predicate->native_rules[0]);
    return source && !source->lattice && !source->implicit ? source : NULL;
}

/* Spelling */

static void spell(TwinSearch *search, uint32_t word) {
    VECTOR_PUSH(search->compilation->scratch, search->spelling, word);
}

static void spell_wide(TwinSearch *search, uint64_t word) {
    spell(search, (uint32_t)word);
    spell(search, (uint32_t)(word >> 32));
}

static void spell_predicate(TwinSearch *search, const Predicate *user, const Predicate *predicate) {
    bool is_member = predicate && predicate->component == user->component;
    spell(search, !predicate  ? 0
                  : is_member ? 2 * search->places[predicate->index] + 1
                              : 2 * predicate->index + 2);
}

static void spell_arguments(TwinSearch *search, const Argument *arguments, uint32_t count) {
    for (uint32_t i = 0; i < count; i++)
        spell_wide(search, (uint64_t)arguments[i].kind << 32 | arguments[i].value);
}

static void spell_rule(TwinSearch *search, const Rule *rule) {
    spell_arguments(search, rule->head, rule->predicate->arity);
    spell(search, rule->literal_count);
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        const Literal *literal = rule->body[i];
        spell(search, literal->kind | literal->aggregate << 4 | literal->fixed << 8);
        spell_predicate(search, rule->predicate, literal->predicate);
        spell(search, literal->kind == OODDL_TERM ? literal->functor : literal->operand);
        spell_wide(search, (uintptr_t)literal->function);
        spell(search, literal->argument_count);
        spell_arguments(search, literal->arguments, literal->argument_count);
        spell_arguments(search, &literal->result, 1);
    }
}

static void spell_role(TwinSearch *search, const Predicate *predicate) {
    const Role *role = predicate->role;
    spell(search, role ? role->kind + 1 : 0);
    spell_predicate(search, predicate, role ? role->target : NULL);
    const Retention *retention = role ? role->retention : NULL;
    if (!retention)
        return;
    spell_wide(search, retention->limit);
    spell(search, (uint32_t)retention->domains.count);
    for (size_t i = 0; i < retention->domains.count; i++) {
        ColumnList domain = retention->domains.items[i];
        spell(search, (uint32_t)domain.count);
        for (size_t j = 0; j < domain.count; j++)
            spell(search, domain.items[j]);
    }
}

static void spell_member(TwinSearch *search, const Predicate *predicate) {
    spell(search, predicate->arity << 1 | predicate->helper);
    for (uint32_t i = 0; i < predicate->arity; i++)
        spell(search, predicate->columns[i]->input);
    spell_role(search, predicate);
    const Definition *definition = predicate->has_facts ? entry_of(predicate)->definition : NULL;
    spell_wide(search, definition ? definition->fact_positions.count : 0);
    for (size_t i = 0; definition && i < definition->facts.count; i++)
        spell(search, definition->facts.items[i]);
    spell(search, predicate->native_rule_count);
    for (uint32_t i = 0; i < predicate->native_rule_count; i++)
        spell_rule(search, predicate->native_rules[i]);
}

static int compare_indexes(const void *left, const void *right) {
    uint32_t a = (*(const Predicate *const *)left)->index;
    uint32_t b = (*(const Predicate *const *)right)->index;
    return (a > b) - (a < b);
}

static void find_twin(TwinSearch *search, const Component *component) {
    Heap *scratch = search->compilation->scratch;
    uint32_t count = component->predicate_count;
    const Predicate **members =
        heap_copy(scratch, component->predicates, count * sizeof(Predicate *));
    qsort(members, count, sizeof(Predicate *), compare_indexes);
    for (uint32_t i = 0; i < count; i++)
        search->places[members[i]->index] = i;
    search->spelling.count = 0;
    for (uint32_t i = 0; i < count; i++)
        spell_member(search, members[i]);
    size_t size = search->spelling.count * sizeof(uint32_t);
    const Predicate **firsts = name_map_get(&search->spelled, search->spelling.items, size);
    if (!firsts)
        name_map_put(scratch, &search->spelled, search->spelling.items, size, members);
    for (uint32_t i = 0; firsts && i < count; i++) {
        search->originals[members[i]->index] = firsts[i];
        entry_of(members[i])->has_twin = entry_of(firsts[i])->has_twin = true;
    }
}

void merge_twins(Compilation *compilation) {
    size_t count = compilation->predicates.count;
    TwinSearch search = {compilation, NEW_ARRAY(compilation->scratch, const Predicate *, count),
                         .places = NEW_ARRAY(compilation->scratch, uint32_t, count)};
    for (size_t i = 0; i < compilation->components.count; i++) {
        const Component *component = compilation->components.items[i];
        bool comparable = true;
        for (uint32_t j = 0; j < component->predicate_count; j++) {
            RuleList rules = entry_of(component->predicates[j])->native_rules;
            for (size_t k = 0; k < rules.count; k++)
                rules.items[k] = redirect_rule(&search, rules.items[k]);
            comparable &= is_comparable(component->predicates[j]);
        }
        if (!comparable)
            continue;
        const Predicate *first = component->predicates[0];
        search.originals[first->index] = find_copied(first);
        if (!search.originals[first->index])
            find_twin(&search, component);
    }
}
