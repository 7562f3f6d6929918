/* The calls that a strategy made to solve the query, copied out so that further goals can be asked
 * about them. */
#ifndef OODDL_EXPLAIN_GRAPHS_CALL_RECORD_H
#define OODDL_EXPLAIN_GRAPHS_CALL_RECORD_H

#include "explain/inquiry.h"

#define NO_NODE SIZE_MAX

typedef struct Call Call;

typedef struct {
    const Rule *rule;
    const Literal *literal;
    Call *callee;
    const Value *variables; /* NO_VALUE where not known */
    uint32_t rule_index, literal_index;
    ValueStore *values; /* for sorting */
} CallEdge;

struct Call {
    const Predicate *predicate;
    const Value *arguments;
    VECTOR(CallEdge) edges;
    size_t node; /* its number in a graph, or NO_NODE */
    /* The strategy did not make it, but solved all of the predicate. Its edges are worked out when
     * they are needed: see explain/graphs/unfold.h. */
    bool is_part, is_unfolded;
};

typedef struct {
    ooddl_call_visitor visitor;
    Inquiry *inquiry;
    NameMap by_key;
    VECTOR(Call *) calls;
    Call *root; /* the query's own, or the more general one that answered it */
} CallRecord;

/* Solves the query. Fails if the strategy cannot report its calls. */
void call_record_make(CallRecord *record, Inquiry *inquiry);
/* Adds the call if it is new. */
Call *call_record_find(CallRecord *record, const Predicate *predicate, const Value *arguments);

/* The same, but a new one is a part. */
Call *call_record_part(CallRecord *record, const Predicate *predicate, const Value *arguments);
/* By rule, literal, callee and variables. */
void call_sort_edges(Call *call);
#endif
