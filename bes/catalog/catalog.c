#include "bes/catalog/catalog.h"

#include <stdlib.h>

#include "bes/catalog/estimate.h"
#include "bes/catalog/finite.h"
#include "bes/catalog/reduce.h"
#include "datalog/dependencies.h"
#include "net/order/measure.h"
#include "net/tuning.h"

#define INVENTED_INDEX UINT32_MAX

typedef struct {
    Predicate predicate;
    Entry entry;
} Invention;

Catalog *catalog_create(Heap *parent, Shelf *shelf) {
    Heap *heap = heap_create_child(parent);
    Catalog *catalog = NEW(heap, Catalog);
    *catalog = (Catalog){.heap = heap, .shelf = shelf};
    return catalog;
}

Standing *catalog_standing(Catalog *catalog, const Component *component) {
    while (catalog->standings.count <= component->index)
        VECTOR_PUSH(catalog->heap, catalog->standings, (Standing){0});
    return &catalog->standings.items[component->index];
}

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
                          .has_inputs = predicate->implicit,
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
    Rule rule = rule_copying(heap, source);
    rule.predicate = head;
    return heap_copy(heap, &rule, sizeof rule);
}

static void hold_facts(Entry *entry, FactStore *facts) {
    entry->facts = facts;
    entry->estimate.size = (double)facts->rows.count;
    for (uint32_t i = 0; i < facts->arity; i++)
        entry->estimate.domains[i] = facts->columns[i].distinct;
    entry->estimate.sample = sample_facts(entry->heap, facts);
    entry->finite = entry->solvable = true;
}

void catalog_settle(Entry *entry, FactStore *tuples) {
    hold_facts(entry, tuples);
    entry->rules.count = 0;
    VECTOR_PUSH(entry->heap, entry->rules,
                copy_rule(entry->heap, entry->predicate, entry->predicate));
}

/* The facts that the predicate is no more than another name for, or null. */
static FactStore *find_copied(Catalog *catalog, const Predicate *predicate) {
    const ooddl_host *host = catalog->shelf->host;
    if (predicate->native_rule_count != 1 || predicate->has_facts || predicate->lattice ||
        predicate->ordered || predicate->query || predicate->component->recursive ||
        predicate->native_rules[0]->literal_count != 1 || host->editable || host->tracing)
        return NULL;
    const Rule *rule = predicate->native_rules[0];
    const Literal *atom = rule->body[0];
    if (atom->kind != OODDL_ATOM || atom->argument_count != predicate->arity ||
        rule->variable_count != predicate->arity)
        return NULL;
    for (uint32_t i = 0; i < predicate->arity; i++)
        if (rule->head[i].kind != OODDL_VARIABLE ||
            !same_argument(rule->head[i], atom->arguments[i]))
            return NULL;
    return catalog_entry(catalog, atom->predicate)->facts;
}

/* Null unless the predicate needs no rule. */
static FactStore *find_tuples(Catalog *catalog, const Predicate *predicate) {
    if (predicate->native_rule_count == 0 && !predicate->lattice && !predicate->role)
        return shelf_facts(catalog->shelf, predicate);
    FactStore *sealed = shelf_item(catalog->shelf, predicate)->sealed;
    return sealed ? sealed : find_copied(catalog, predicate);
}

static void gather_rules(Catalog *catalog, Entry *entry) {
    const Predicate *predicate = entry->predicate;
    FactStore *tuples = find_tuples(catalog, predicate);
    if (tuples) {
        catalog_settle(entry, tuples);
        return;
    }
    if (predicate->has_facts) {
        uint32_t columns[OODDL_MAX_ARITY];
        for (uint32_t i = 0; i < predicate->arity; i++)
            columns[i] = i;
        Entry *holder = catalog_invent(catalog->heap, entry, columns, predicate->arity, NULL);
        hold_facts(holder, shelf_facts(catalog->shelf, predicate));
        VECTOR_PUSH(catalog->heap, entry->rules,
                    copy_rule(catalog->heap, predicate, holder->predicate));
    }
    for (uint32_t i = 0; i < predicate->native_rule_count; i++)
        VECTOR_PUSH(catalog->heap, entry->rules,
                    reduce_aggregates(catalog, predicate->native_rules[i]));
}

static void reach(Catalog *catalog, Components *reached, const Predicate *predicate) {
    if (catalog_entry(catalog, predicate)->surveyed)
        return;
    const Component *component = predicate->component;
    for (uint32_t i = 0; i < component->predicate_count; i++)
        catalog_entry(catalog, component->predicates[i])->surveyed = true;
    VECTOR_PUSH(catalog->heap, *reached, component);
}

static void count_readings(Entry *callee, const Rule *rule, const Literal *literal) {
    if (!callee->readings)
        callee->readings = NEW_ARRAY(callee->heap, struct Readings, literal->argument_count);
    for (uint32_t i = 0; rule->literal_count < LONGEST_JOIN && i < literal->argument_count; i++) {
        Argument argument = literal->arguments[i];
        bool searched = argument.kind == OODDL_CONSTANT;
        for (uint32_t j = 0; argument.kind == OODDL_VARIABLE && j < rule->literal_count; j++)
            searched |= rule->body[j] != literal && rule->body[j]->predicate &&
                        literal_mentions(rule->body[j], argument);
        callee->readings[i].searched += searched;
        callee->readings[i].passed +=
            !searched && mentions(rule->head, rule->predicate->arity, argument);
    }
}

static void reach_callees(Catalog *catalog, Components *reached, const Predicate *predicate) {
    for (Dependency edge = {.from = predicate}; dependency_next(&edge);) {
        Entry *callee = catalog_entry(catalog, edge.to);
        callee->waiting_readers += edge.to->component != predicate->component;
        if (edge.literal && edge.to->component != predicate->component)
            count_readings(callee, predicate->native_rules[edge.rule], edge.literal);
        callee->is_read |= callee->waiting_readers > 0;
        reach(catalog, reached, edge.to);
    }
}

static int compare_components(const void *left, const void *right) {
    uint32_t a = (*(const Component *const *)left)->index;
    uint32_t b = (*(const Component *const *)right)->index;
    return (a > b) - (a < b);
}

void components_sort(Components components) {
    if (components.count > 1)
        qsort(components.items, components.count, sizeof(const Component *), compare_components);
}

static void survey_component(Catalog *catalog, const Component *component) {
    judge_finiteness(catalog, component);
    for (uint32_t i = 0; i < component->predicate_count; i++)
        gather_rules(catalog, catalog_entry(catalog, component->predicates[i]));
    estimate_component(catalog, component);
}

void catalog_survey(Catalog *catalog, const Predicate *predicate) {
    Components reached = {0};
    reach(catalog, &reached, predicate);
    for (size_t i = 0; i < reached.count; i++)
        for (uint32_t j = 0; j < reached.items[i]->predicate_count; j++)
            reach_callees(catalog, &reached, reached.items[i]->predicates[j]);
    components_sort(reached);
    for (size_t i = 0; i < reached.count; i++)
        survey_component(catalog, reached.items[i]);
    VECTOR_RELEASE(catalog->heap, reached);
}
