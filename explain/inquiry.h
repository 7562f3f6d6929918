/* The questions that explanations put to a strategy. Every result is sorted by value_compare, so
 * nothing built on them depends on the strategy or on the order in which values arrived.
 */
#ifndef OODDL_EXPLAIN_INQUIRY_H
#define OODDL_EXPLAIN_INQUIRY_H

#include "explain/request.h"
#include "explain/tuple.h"

#define ALL_ROWS SIZE_MAX

/* The first `count` of `total` rows. Each is `width` values, then its ooddl_truth. */
typedef struct {
    Value *values;
    uint32_t width;
    size_t count, total;
} AnswerRows;

typedef struct {
    uint64_t true_count, undefined_count;
} AnswerCount;

typedef struct {
    Heap *heap;
    const ExplainRequest *request;
    ValueStore *values;
    NameMap opened_rules, rule_queries, fact_indexes, fact_columns;
    VECTOR(Value) gathered, spare, key;
    uint64_t rows_read; /* that the strategy has given so far */
} Inquiry;

static inline Value *rows_at(AnswerRows rows, size_t index) {
    return rows.values + index * (rows.width + 1);
}

static inline bool row_is_undefined(AnswerRows rows, size_t index) {
    return rows_at(rows, index)[rows.width] == OODDL_UNDEFINED;
}

/* Once the query is solved, the goals that follow try rules on values that it never gave them, and
 * warnings about those would mislead. `explain` turns warnings back on. */
static inline void inquiry_stop_warnings(Inquiry *inquiry) {
    inquiry->request->session->evaluator->quiet = true;
}

/* The first `keep` tuples that match the arguments. */
AnswerRows inquiry_answers(Inquiry *inquiry, const Predicate *predicate, const Value *arguments,
                           size_t keep);
/* The same for the query. */
AnswerRows inquiry_query_answers(Inquiry *inquiry, size_t keep);
AnswerCount inquiry_count(Inquiry *inquiry, const Predicate *predicate, const Value *arguments);
/* With room for `count` rows. */
AnswerRows rows_create(Inquiry *inquiry, uint32_t width, size_t count, size_t total);
void rows_release(Inquiry *inquiry, AnswerRows rows);

#endif
