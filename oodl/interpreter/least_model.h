/* The least model of stratified rules, found naively: all the rules of a component run on all its
 * rows, over and over, until nothing changes. It has no plan and no index, and shares nothing with
 * the strategies.
 */
#ifndef OODDL_OODL_INTERPRETER_LEAST_MODEL_H
#define OODDL_OODL_INTERPRETER_LEAST_MODEL_H

#include "datalog/functions/functions.h"

typedef VECTOR(const Value *) TupleList;
typedef struct ModelTable ModelTable;

typedef struct {
    TupleList certain, undefined;
} FoundedRows;

typedef struct LeastModel LeastModel;
struct LeastModel {
    Heap *heap;
    Evaluator *evaluator;
    const Program *program;
    /* The rows of a predicate that no rule gives, for a call with these values in its inputs. */
    TupleList (*facts)(void *data, const Predicate *predicate, const Value *call);
    void *data;
    uint32_t *depth; /* of the evaluations that are under way in one another */
    ModelTable *tables;
    /* What aggregates read, and its memory: see oodl/interpreter/well_founded.h. */
    FoundedRows (*read_whole)(LeastModel *model, const Predicate *predicate, const Value *call);
    NameMap founded;

    /* Only for a model of three-valued predicates: */
    LeastModel *two_valued; /* that has all the others */
    /* What their negations take to be the rows. */
    TupleList (*assume)(LeastModel *model, const Predicate *predicate, const Value *call);
};

/* Whether the row has the values that the call has. */
bool row_matches(const Value *row, const Value *call, uint32_t arity);
/* At least the rows that have the values of `call` in the predicate's input columns. */
TupleList model_rows(LeastModel *model, const Predicate *predicate, const Value *call);

#endif
