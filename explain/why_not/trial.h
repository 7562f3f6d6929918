/* One rule tried on one tuple, with values that the user picks. */
#ifndef OODDL_EXPLAIN_WHY_NOT_TRIAL_H
#define OODDL_EXPLAIN_WHY_NOT_TRIAL_H

#include "explain/proof/steps.h"

typedef struct {
    size_t rule; /* from 1, among those of the query's predicate */
    /* For a variable that is argument number `column` of the literal. NO_VALUE leaves it open. */
    Value (*choose)(void *data, const char *variable, const Literal *literal, uint32_t column);
    void *data;
} Trial;

/* The query is one tuple. False if the head does not match it, or no goal can fail. */
bool trial_run(Inquiry *inquiry, const Trial *trial, Heap *heap, ooddl_step *attempt);

#endif
