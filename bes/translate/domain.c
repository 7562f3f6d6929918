/* A variable is as good as the literal that first binds it. A column that is already being checked
 * is taken to be good, which holds by induction on derivations. */
#include "bes/translate/domain.h"

typedef struct {
    const Rule *rule;
    Argument argument;
    uint32_t end; /* it must be bound before this literal */
} Obligation;

typedef struct {
    const Translator *translator;
    Heap *heap;
    Domain domain;
    NameMap columns;
    VECTOR(Obligation) open;
} Check;

static void oblige(Check *check, const Rule *rule, Argument argument, uint32_t end) {
    VECTOR_PUSH(check->heap, check->open, (Obligation){rule, argument, end});
}

static bool holds(const Check *check, Value value) {
    return domain_holds(check->translator->values, check->domain, value);
}

static bool check_facts(const Check *check, FactStore *facts, uint32_t column) {
    ooddl_rows rows = fact_store_rows(facts);
    const ColumnSummary *summary = &facts->columns[column];
    if (rows.count && value_is_small(summary->greatest))
        return holds(check, summary->least);
    for (size_t row = 0; row < rows.count; row++)
        if (!holds(check, rows.values[row * facts->arity + column]))
            return false;
    return true;
}

static bool check_column(Check *check, const Predicate *predicate, uint32_t column) {
    uintptr_t name[] = {(uintptr_t)predicate, column};
    if (name_map_get(&check->columns, name, sizeof name))
        return true;
    name_map_put(check->heap, &check->columns, name, sizeof name, check);
    const Entry *entry = catalog_entry(check->translator->catalog, predicate);
    if (entry->facts)
        return entry->facts->tuples && check_facts(check, entry->facts->tuples, column);
    for (size_t i = 0; i < entry->rules.count; i++) {
        const Rule *rule = entry->rules.items[i];
        oblige(check, rule, rule->head[column], rule->literal_count);
    }
    return !predicate->columns[column]->input && !predicate->lattice && !predicate->role;
}

/* The variable is the literal's part with this number. */
static bool check_binder(Check *check, const Rule *rule, uint32_t place, uint32_t part) {
    const Literal *literal = rule->body[place];
    if (literal->kind == OODDL_ATOM)
        return check_column(check, literal->predicate, part);
    if (literal->kind != OODDL_FUNCTION || part < literal->argument_count)
        return false;
    if (function_gives(literal_function(literal), check->domain))
        return true;
    for (uint32_t i = 0; i < literal->argument_count; i++)
        oblige(check, rule, literal->arguments[i], place);
    return check->domain.kind == DOMAIN_EXACT && function_is_exact(literal_function(literal));
}

static bool discharge(Check *check, Obligation obligation) {
    const Rule *rule = obligation.rule;
    if (obligation.argument.kind == OODDL_CONSTANT)
        return holds(check, obligation.argument.value);
    for (uint32_t place = 0; place < obligation.end; place++)
        for (uint32_t part = 0; part <= rule->body[place]->argument_count; part++)
            if (same_argument(literal_part(rule->body[place], part), obligation.argument))
                return check_binder(check, rule, place, part);
    return false;
}

bool stays_in_domain(const Translator *translator, const Rule *rule, Argument argument,
                     Domain domain) {
    Check check = {translator, heap_create_child(translator->heap), .domain = domain};
    oblige(&check, rule, argument, rule->literal_count);
    bool good = true;
    while (good && check.open.count)
        good = discharge(&check, check.open.items[--check.open.count]);
    heap_destroy(check.heap);
    return good;
}
