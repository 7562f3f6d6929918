/* The questions that explanations put to a strategy. Every result is sorted by value_compare, so
 * nothing built on them depends on the strategy or on the order in which values arrived.
 */
#ifndef OODDL_EXPLAIN_INQUIRY_H
#define OODDL_EXPLAIN_INQUIRY_H

#include "explain/explain.h"

#define ALL_ROWS SIZE_MAX

/* The first `count` of `total` rows. Each is `width` values, then its ooddl_truth. */
typedef struct {
    Value *values;
    uint32_t width;
    size_t count, total;
} Rows;

typedef struct {
    uint64_t true_count, undefined_count;
} Tally;

typedef struct {
    Heap *heap;
    const ExplainRequest *request;
    ValueStore *values;
    NameMap opened_rules, rule_queries, fact_indexes, fact_columns;
    VECTOR(Value) gathered, spare, key;
} Inquiry;

static inline Value *rows_at(Rows rows, size_t index) {
    return rows.values + index * (rows.width + 1);
}

static inline bool row_is_undefined(Rows rows, size_t index) {
    return rows_at(rows, index)[rows.width] == OODDL_UNDEFINED;
}

/* The columns that are not a lattice's. */
static inline uint32_t key_width(const Predicate *predicate) {
    return predicate->arity - (predicate->lattice != NULL);
}

static inline bool is_named(const Rule *rule, uint32_t variable) {
    const char *name = rule->variable_names[variable];
    return name && !(name[0] == '_' && name[1] == '\0');
}

static inline bool same_variable(Argument left, Argument right) {
    return left.kind == OODDL_VARIABLE && right.kind == OODDL_VARIABLE && left.value == right.value;
}

/* NO_VALUE for a wildcard. */
static inline Value argument_value(Argument argument, const Value *variables) {
    if (argument.kind == OODDL_WILDCARD)
        return NO_VALUE;
    return argument.kind == OODDL_CONSTANT ? argument.value : variables[argument.value];
}

void instantiate(const Argument *arguments, uint32_t count, const Value *variables, Value *values);
/* Binds variables so that the arguments equal the values, skipping NO_VALUE; false on a clash. */
bool unify(const Argument *arguments, uint32_t count, const Value *values, Value *variables);
/* Fills `key`, which has room for one more value than the arguments, and returns its size. */
size_t call_key(Value *key, const Predicate *predicate, const Value *arguments);
/* `count` times NO_VALUE. */
Value *unbound_values(Heap *heap, size_t count);
/* As value_compare, column by column; NO_VALUE comes first. */
int tuple_compare(ValueStore *store, const Value *left, const Value *right, uint32_t width);

/* Once the query is solved, the goals that follow try rules on values that it never gave them, and
 * warnings about those would mislead. `explain` turns warnings back on. */
static inline void inquiry_stop_warnings(Inquiry *inquiry) {
    inquiry->heap->context->on_warning = NULL;
}

/* The first `keep` tuples that match the arguments. */
Rows inquiry_answers(Inquiry *inquiry, const Predicate *predicate, const Value *arguments,
                     size_t keep);
/* The same for the query. */
Rows inquiry_query_answers(Inquiry *inquiry, size_t keep);
Tally inquiry_tally(Inquiry *inquiry, const Predicate *predicate, const Value *arguments);
/* With room for `count` rows. */
Rows rows_create(Inquiry *inquiry, uint32_t width, size_t count, size_t total);
void rows_release(Inquiry *inquiry, Rows rows);

/* The rule with a new last variable for each wildcard of its atoms. */
const Rule *inquiry_open_rule(Inquiry *inquiry, const Rule *rule);
/* The first `keep` ways to extend `known`, one value a variable, so that the body holds. */
Rows inquiry_instances(Inquiry *inquiry, const Rule *rule, const Value *known, size_t keep);

#endif
