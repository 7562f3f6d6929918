/* Why a call of an OODL function has no result. Its rules run left to right, so the one that gets
 * furthest is the way that the call took, and ends at what it waits for. */
#ifndef OODDL_EXPLAIN_WHY_NOT_NO_RESULT_H
#define OODDL_EXPLAIN_WHY_NOT_NO_RESULT_H

#include "explain/inquiry.h"

typedef struct {
    Position position;
    const char *cause; /* in the inquiry's heap; null if none was found */
} NoResult;

/* `call` has values for the inputs alone, and no answer. */
NoResult no_result_explain(Inquiry *inquiry, const Predicate *predicate, const Value *call);

#endif
