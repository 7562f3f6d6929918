#include "bes/catalog/survey.h"

#include "bes/catalog/estimate.h"
#include "bes/catalog/finite.h"
#include "bes/catalog/reduce.h"
#include "bes/catalog/tuple_sets.h"
#include "datalog/dependencies.h"
#include "net/tuning.h"

/* The facts that the predicate is no more than another name for, or null. */
static Leaf *find_copied(Catalog *catalog, const Predicate *predicate) {
    const ooddl_host *host = catalog->shelf->host;
    if (predicate->native_rule_count != 1 || predicate->has_facts || predicate->lattice ||
        predicate->ordered || predicate->query || predicate->component->recursive ||
        host->editable || host->tracing)
        return NULL;
    const Predicate *source = rule_copied(predicate->native_rules[0]);
    return source ? catalog_entry(catalog, source)->facts : NULL;
}

/* Null unless the predicate needs no rule. */
static Leaf *find_tuples(Catalog *catalog, const Predicate *predicate) {
    if (predicate->native_rule_count == 0 && !predicate->lattice && !predicate->role)
        return shelf_facts(catalog->shelf, predicate);
    Leaf *sealed = shelf_item(catalog->shelf, predicate)->sealed;
    return sealed ? sealed : find_copied(catalog, predicate);
}

static void gather_rules(Catalog *catalog, Entry *entry) {
    const Predicate *predicate = entry->predicate;
    Leaf *tuples = find_tuples(catalog, predicate);
    if (tuples) {
        catalog_settle(entry, tuples);
        return;
    }
    if (predicate->has_facts)
        catalog_copy_facts(entry, shelf_facts(catalog->shelf, predicate));
    for (uint32_t i = 0; i < predicate->native_rule_count; i++) {
        const Rule *rule = collect_tuples_directly(catalog, predicate->native_rules[i]);
        VECTOR_PUSH(catalog->heap, entry->rules, reduce_aggregates(catalog, rule));
    }
}

static void reach(Catalog *catalog, Components *reached, const Predicate *predicate) {
    if (catalog_entry(catalog, predicate)->surveyed)
        return;
    const Component *component = predicate->component;
    for (uint32_t i = 0; i < component->predicate_count; i++)
        catalog_entry(catalog, component->predicates[i])->surveyed = true;
    VECTOR_PUSH(catalog->heap, *reached, component);
}

static void count_uses(Entry *callee, const Rule *rule, const Literal *literal) {
    if (!callee->uses)
        callee->uses = NEW_ARRAY(callee->heap, ColumnUse, literal->argument_count);
    for (uint32_t i = 0; rule->literal_count < LONGEST_JOIN && i < literal->argument_count; i++) {
        Argument argument = literal->arguments[i];
        bool searched = argument.kind == OODDL_CONSTANT;
        for (uint32_t j = 0; argument.kind == OODDL_VARIABLE && j < rule->literal_count; j++)
            searched |= rule->body[j] != literal && rule->body[j]->predicate &&
                        literal_mentions(rule->body[j], argument);
        callee->uses[i].searched += searched;
        callee->uses[i].passed +=
            !searched && mentions(rule->head, rule->predicate->arity, argument);
    }
}

static void reach_callees(Catalog *catalog, Components *reached, const Predicate *predicate) {
    for (Dependency edge = {.from = predicate}; dependency_next(&edge);) {
        Entry *callee = catalog_entry(catalog, edge.to);
        callee->waiting_readers += edge.to->component != predicate->component;
        if (edge.literal && edge.to->component != predicate->component)
            count_uses(callee, predicate->native_rules[edge.rule], edge.literal);
        callee->is_read |= callee->waiting_readers > 0;
        reach(catalog, reached, edge.to);
    }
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
