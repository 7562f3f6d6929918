/* What can be proved of a user's monos. */
#ifndef OODDL_OODL_CHECK_LAWS_LAWS_H
#define OODDL_OODL_CHECK_LAWS_LAWS_H

#include "oodl/tree.h"

/* A call whose value depends on a cycle of monos, and affects it. */
typedef struct {
    const Expr *call;
    uint32_t cycle;
} FeedbackCall;

typedef VECTOR(FeedbackCall) FeedbackCalls;

/* Finds the last fields of each MonoGroup. */
void prove_mono_laws(Tree *tree, FeedbackCalls calls);

#endif
