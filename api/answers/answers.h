/* Gathers a query's answers, and puts them in order. */
#ifndef OODDL_API_ANSWERS_ANSWERS_H
#define OODDL_API_ANSWERS_ANSWERS_H

#include "api/answers/sorted_rows.h"
#include "base/name_map.h"
#include "datalog/compile/compile.h"
#include "ooddl.h"

/* Every ooddl_answers is the start of one of these. */
typedef struct {
    ooddl_answers public;
    ooddl_sink sink; /* for the strategy */
    Heap *owner;     /* of this struct, and the parent of `heap` */
    Heap *heap;
    ooddl_query *query;
    uint32_t variable_count;
    const uint32_t *columns; /* of the variables in a tuple; needed only while they are gathered */
    Value *parameters;       /* as they were bound */
    SortedRows rows;
    VECTOR(Value) values; /* by cell: those of the rows by rank, then the parts of values */
    VECTOR(const ooddl_value_info *) infos; /* by cell; null until inspected */
    NameMap term_cells;                     /* hints from a term among the parts to its cell */
} Answers;

/* What answers are to. */
typedef struct {
    Heap *heap;
    ooddl_query *query; /* only to be handed back */
    const CompiledQuery *compiled;
    const Value *parameters;
} AnsweredQuery;

/* Replaces `*holder` with no answers yet. */
Answers *answers_begin(Answers **holder, AnsweredQuery answered, bool three_valued);
/* Leaves `*holder` null, as it may be. */
void answers_free(Answers **holder);
/* Ranks the values, and leaves the answers to be read from `rows`. */
void answers_order(Answers *answers, ValueStore *store);
/* The same, but makes public the first `limit` of them, or all for zero. */
void answers_sort(Answers *answers, ValueStore *store, uint64_t limit);

#endif
