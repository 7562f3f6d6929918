#include "bes/catalog/reduce.h"

#include <string.h>

#include "datalog/functions/functions.h"

static bool tests(const Literal *literal) {
    return literal->kind == OODDL_FUNCTION && literal->function->kind == OODDL_FUNCTION_TEST;
}

static bool adds(const Literal *aggregate) {
    return aggregate->aggregate == OODDL_COUNT || aggregate->aggregate == OODDL_SUM;
}

/* A weight is right only if each call searches one atom, once. */
static bool has_range(const Rule *rule, bool weighed) {
    bool found = false;
    uint32_t loops = 0;
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        const Literal *literal = rule->body[i];
        found |= tests(literal);
        loops += literal->predicate || (literal->kind == OODDL_FUNCTION &&
                                        literal->function->kind == OODDL_FUNCTION_GENERATOR);
    }
    return found && (!weighed || loops == 1);
}

static bool is_reducible(Catalog *catalog, const Literal *literal) {
    if (literal->kind != OODDL_AGGREGATE || literal->aggregate == OODDL_MEAN ||
        aggregate_collects(literal->aggregate))
        return false;
    const Predicate *helper = literal->predicate;
    const Entry *entry = catalog_entry(catalog, helper);
    return helper->helper && entry->has_inputs && !helper->ordered && !helper->lattice &&
           !helper->component->recursive && !helper->component->three_valued &&
           helper->arity < OODDL_MAX_ARITY && entry->rules.count == 1 &&
           has_range(entry->rules.items[0], adds(literal)) &&
           (literal->aggregate == OODDL_COUNT ||
            literal->arguments[literal->operand].kind == OODDL_WILDCARD);
}

static void *copy_with_room(Heap *heap, const void *items, size_t count, size_t size) {
    void *copy = heap_allocate_array(heap, count + 1, size);
    return count ? memcpy(copy, items, count * size) : copy;
}

/* Ends the body with an equality that gives a new variable the weight, and the head with that. */
static void add_weight(Heap *heap, Rule *rule, uint32_t arity, Argument weight) {
    Literal *equality = atom_create(heap, NULL, &weight, 1);
    equality->kind = OODDL_EQUAL;
    equality->result = variable_argument(rule->variable_count);
    const Literal **body = copy_with_room(heap, rule->body, rule->literal_count, sizeof(Literal *));
    Argument *head = copy_with_room(heap, rule->head, arity, sizeof(Argument));
    body[rule->literal_count++] = equality;
    head[arity] = equality->result;
    rule->body = body;
    rule->head = head;
    rule->variable_names =
        copy_with_room(heap, rule->variable_names, rule->variable_count++, sizeof(char *));
}

static Entry *invent_copy(Catalog *catalog, const Entry *helper, uint32_t arity) {
    uint32_t columns[OODDL_MAX_ARITY] = {0};
    bool inputs[OODDL_MAX_ARITY] = {false};
    for (uint32_t i = 0; i < helper->predicate->arity; i++) {
        columns[i] = i;
        inputs[i] = helper->predicate->columns[i]->input;
    }
    return catalog_invent(catalog->heap, helper, columns, arity, inputs);
}

static const Literal *reduce(Catalog *catalog, const Literal *literal) {
    if (!is_reducible(catalog, literal))
        return NULL;
    Heap *heap = catalog->heap;
    const Entry *helper = catalog_entry(catalog, literal->predicate);
    uint32_t arity = literal->argument_count;
    Entry *copy = invent_copy(catalog, helper, arity + adds(literal));
    Rule *rule = heap_copy(heap, helper->rules.items[0], sizeof(Rule));
    Literal *reducer = heap_copy(heap, literal, sizeof *literal);
    rule->predicate = reducer->predicate = copy->predicate;
    if (adds(literal)) {
        add_weight(heap, rule, arity,
                   literal->aggregate == OODDL_SUM ? rule->head[literal->operand]
                                                   : constant_argument(small_value(1)));
        Argument *arguments = copy_with_room(heap, literal->arguments, arity, sizeof(Argument));
        arguments[arity] = wildcard_argument();
        reducer->arguments = arguments;
        reducer->operand = reducer->argument_count++;
        reducer->aggregate = OODDL_SUM;
    }
    VECTOR_PUSH(heap, copy->rules, rule);
    copy->reducer = reducer;
    return reducer;
}

const Rule *replace_literals(Catalog *catalog, const Rule *rule,
                             const Literal *(*replace)(Catalog *, const Literal *)) {
    const Literal **body = NULL;
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        const Literal *replacement = replace(catalog, rule->body[i]);
        if (!replacement)
            continue;
        if (!body)
            body = heap_copy(catalog->heap, rule->body, rule->literal_count * sizeof(Literal *));
        body[i] = replacement;
    }
    if (!body)
        return rule;
    Rule *changed = heap_copy(catalog->heap, rule, sizeof *rule);
    changed->body = body;
    return changed;
}

const Rule *reduce_aggregates(Catalog *catalog, const Rule *rule) {
    const ooddl_host *host = catalog->shelf->host;
    if (host->editable || host->explaining || host->tracing)
        return rule;
    return replace_literals(catalog, rule, reduce);
}

bool reduced_counts(const Entry *copy) {
    const Rule *rule = copy->rules.items[0];
    return adds(copy->reducer) && same_argument(rule->body[rule->literal_count - 1]->arguments[0],
                                                constant_argument(small_value(1)));
}
