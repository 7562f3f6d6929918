#include "plan/catalog.h"

#include <stdlib.h>

#include "datalog/rule_value.h"
#include "plan/estimate.h"

#define INVENTED_INDEX UINT32_MAX

typedef struct {
    Predicate predicate;
    Entry entry;
} Invention;

typedef VECTOR(const Component *) Components;

Entry *catalog_entry(Catalog *catalog, const Predicate *predicate) {
    if (predicate->index == INVENTED_INDEX)
        return &((Invention *)predicate)->entry;
    while (catalog->entries.count <= predicate->index)
        VECTOR_PUSH(catalog->heap, catalog->entries, NULL);
    Entry **entry = &catalog->entries.items[predicate->index];
    if (!*entry) {
        *entry = NEW(catalog->heap, Entry);
        **entry = (Entry){.heap = catalog->heap,
                          .predicate = predicate,
                          .origin = predicate,
                          .inputs_only = predicate->ordered,
                          .estimate.domains = NEW_ARRAY(catalog->heap, double, predicate->arity)};
        for (uint32_t i = 0; i < predicate->arity; i++)
            (*entry)->has_inputs |= predicate->columns[i]->input;
    }
    return *entry;
}

Entry *catalog_invent(Heap *heap, const Entry *like, const uint32_t *columns, uint32_t arity,
                      const bool *inputs) {
    Invention *invention = NEW(heap, Invention);
    const Column **described = NEW_ARRAY(heap, const Column *, arity);
    invention->predicate = (Predicate){.index = INVENTED_INDEX,
                                       .name = like->predicate->name,
                                       .label = like->predicate->label,
                                       .position = like->predicate->position,
                                       .arity = arity,
                                       .columns = described,
                                       .component = like->predicate->component};
    Entry *entry = &invention->entry;
    *entry = (Entry){.heap = heap,
                     .predicate = &invention->predicate,
                     .origin = like->origin,
                     .estimate = {like->estimate.size, NEW_ARRAY(heap, double, arity)},
                     .finite = like->finite};
    for (uint32_t i = 0; i < arity; i++) {
        Column *column = NEW(heap, Column);
        column->input = inputs && inputs[i];
        described[i] = column;
        entry->has_inputs |= column->input;
        entry->estimate.domains[i] = like->estimate.domains[columns[i]];
    }
    return entry;
}

Literal *atom_create(Heap *heap, const Predicate *predicate, const Argument *arguments,
                     uint32_t count) {
    Literal *atom = NEW(heap, Literal);
    *atom = (Literal){.kind = OODDL_ATOM,
                      .predicate = predicate,
                      .argument_count = count,
                      .arguments = heap_copy(heap, arguments, count * sizeof(Argument)),
                      .result = wildcard_argument()};
    return atom;
}

/* head(X...) :- source(X...). */
static const Rule *copy_rule(Heap *heap, const Predicate *head, const Predicate *source) {
    Argument arguments[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < head->arity; i++)
        arguments[i] = variable_argument(i);
    const Literal **body = NEW(heap, const Literal *);
    *body = atom_create(heap, source, arguments, head->arity);
    Rule *rule = NEW(heap, Rule);
    *rule = (Rule){.predicate = head,
                   .position = head->position,
                   .head = (*body)->arguments,
                   .literal_count = 1,
                   .body = body,
                   .variable_count = head->arity,
                   .variable_names = NEW_ARRAY(heap, const char *, head->arity)};
    return rule;
}

static void load_facts(Catalog *catalog, Entry *entry) {
    const Predicate *predicate = entry->predicate;
    Entry *holder = entry;
    if (predicate->rule_count > 0 || predicate->lattice) {
        uint32_t columns[OODDL_MAX_ARITY];
        for (uint32_t i = 0; i < predicate->arity; i++)
            columns[i] = i;
        holder = catalog_invent(catalog->heap, entry, columns, predicate->arity, NULL);
    }
    ooddl_rows rows = {0, NULL};
    if (predicate->has_facts)
        rows = catalog->host->facts(catalog->host, predicate);
    entry->given = holder->facts =
        fact_store_create(catalog->heap, predicate->arity, rows, catalog->host->editable);
    entry->given_count = rows.count;
    holder->estimate.size = (double)rows.count;
    for (uint32_t i = 0; i < predicate->arity; i++)
        holder->estimate.domains[i] = holder->facts->columns[i].distinct;
    holder->finite = true;
    catalog->fact_count += rows.count;
    VECTOR_PUSH(catalog->heap, entry->rules,
                copy_rule(catalog->heap, predicate, holder->predicate));
}

static void gather_rules(Catalog *catalog, Entry *entry) {
    const Predicate *predicate = entry->predicate;
    if (predicate->has_facts || (predicate->rule_count == 0 && !predicate->lattice))
        load_facts(catalog, entry);
    for (uint32_t i = 0; i < predicate->rule_count; i++)
        VECTOR_PUSH(catalog->heap, entry->rules, predicate->rules[i]);
}

static void reach(Catalog *catalog, Components *reached, const Predicate *predicate) {
    if (!predicate || catalog_entry(catalog, predicate)->surveyed)
        return;
    const Component *component = predicate->component;
    for (uint32_t i = 0; i < component->predicate_count; i++)
        catalog_entry(catalog, component->predicates[i])->surveyed = true;
    VECTOR_PUSH(catalog->heap, *reached, component);
}

static void reach_callees(Catalog *catalog, Components *reached, const Predicate *predicate) {
    if (predicate->lattice)
        reach(catalog, reached, predicate->lattice->join);
    for (uint32_t i = 0; i < predicate->rule_count; i++)
        for (uint32_t j = 0; j < predicate->rules[i]->literal_count; j++)
            reach(catalog, reached, predicate->rules[i]->body[j]->predicate);
}

static bool invents_values(const Literal *literal) {
    return literal->kind == OODDL_TERM || literal->kind == OODDL_AGGREGATE ||
           (literal->kind == OODDL_FUNCTION && literal->function->kind != OODDL_FUNCTION_TEST);
}

static bool is_finite_literal(Catalog *catalog, const Component *component,
                              const Literal *literal) {
    const Entry *callee = literal->predicate ? catalog_entry(catalog, literal->predicate) : NULL;
    if (component->recursive && (invents_values(literal) || (callee && callee->has_inputs)))
        return false;
    return !callee || callee->predicate->component == component || callee->finite;
}

static bool is_finite(Catalog *catalog, const Component *component) {
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        const Predicate *predicate = component->predicates[i];
        if (predicate->ordered || (predicate->lattice && predicate->lattice->join))
            return false;
        for (uint32_t j = 0; j < predicate->rule_count; j++)
            for (uint32_t k = 0; k < predicate->rules[j]->literal_count; k++)
                if (!is_finite_literal(catalog, component, predicate->rules[j]->body[k]))
                    return false;
    }
    return true;
}

/* Whether the literal only takes apart, or puts together, the sets of a rule value. */
static bool arranges_sets(const Rule *rule, const Literal *literal) {
    bool arranges = same_argument(literal->result, rule->head[0]);
    for (uint32_t i = 0; i < rule->literal_count; i++)
        arranges |= is_of_rule_value(rule->body[i]->predicate) &&
                    same_argument(literal->result, rule->body[i]->arguments[0]);
    return arranges && literal->kind == OODDL_TERM;
}

static bool is_finite_for_sets(Catalog *catalog, const Predicate *predicate) {
    if (!is_of_rule_value(predicate) || predicate->lattice)
        return false;
    for (uint32_t i = 1; i < predicate->arity; i++)
        if (predicate->columns[i]->input)
            return false;
    for (uint32_t i = 0; i < predicate->rule_count && !predicate->ordered; i++) {
        const Rule *rule = predicate->rules[i];
        for (uint32_t j = 0; j < rule->literal_count; j++) {
            const Literal *literal = rule->body[j];
            bool finite = is_of_rule_value(literal->predicate)
                              ? literal->predicate->component == predicate->component ||
                                    catalog_entry(catalog, literal->predicate)->finite_for_sets
                              : is_finite_literal(catalog, predicate->component, literal);
            if (!finite && !arranges_sets(rule, literal))
                return false;
        }
    }
    return true;
}

static int compare_components(const void *left, const void *right) {
    uint32_t a = (*(const Component *const *)left)->index;
    uint32_t b = (*(const Component *const *)right)->index;
    return (a > b) - (a < b);
}

static void survey_component(Catalog *catalog, const Component *component) {
    bool finite = is_finite(catalog, component);
    bool finite_for_sets = true;
    for (uint32_t i = 0; i < component->predicate_count; i++)
        finite_for_sets &= is_finite_for_sets(catalog, component->predicates[i]);
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        Entry *entry = catalog_entry(catalog, component->predicates[i]);
        gather_rules(catalog, entry);
        entry->finite = finite;
        entry->finite_for_sets = finite_for_sets;
    }
    estimate_component(catalog, component);
}

void catalog_survey(Catalog *catalog, const Predicate *predicate) {
    Components reached = {0};
    reach(catalog, &reached, predicate);
    for (size_t i = 0; i < reached.count; i++)
        for (uint32_t j = 0; j < reached.items[i]->predicate_count; j++)
            reach_callees(catalog, &reached, reached.items[i]->predicates[j]);
    if (reached.count > 1)
        qsort(reached.items, reached.count, sizeof(const Component *), compare_components);
    for (size_t i = 0; i < reached.count; i++)
        survey_component(catalog, reached.items[i]);
    VECTOR_RELEASE(catalog->heap, reached);
}
