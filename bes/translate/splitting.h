/* The state of cutting one rule into joins. */
#ifndef OODDL_BES_TRANSLATE_SPLITTING_H
#define OODDL_BES_TRANSLATE_SPLITTING_H

#include "net/net.h"

/* Whether passing a variable to a recursive call could make calls without end. */
typedef enum {
    ORIGIN_DATA,    /* it is in a relation, or computed from what is */
    ORIGIN_CALLER,  /* it is part of the call */
    ORIGIN_INVENTED /* it is computed from the call alone */
} Origin;

typedef struct {
    uint32_t last_use; /* the last conjunct that has it; past them all if the head does */
    double domain;
    Origin origin;
    bool from_answers; /* of a call into the rule's own stratum */
    bool determined;   /* by other variables, so that forgetting it alone merges nothing */
    bool computed;     /* within the join so far, by a step that cannot be run backward */
} Variable;

typedef struct {
    Net *net;
    Heap *heap, *scratch;
    Procedure *procedure;
    const Rule *rule;
    const Literal *call; /* the head's bound arguments */
    Conjunct *body;      /* in order, after the conjunct of the calls */
    bool *bound;
    Variable *variables;
    double rows;
    bool rows_are_sound;
    Account *account;

    VECTOR(Conjunct) join;    /* being built */
    VECTOR(uint32_t) visible; /* its variables */
    uint32_t binding_count;   /* its conjuncts that bind some */
    bool crosses;             /* one of them shares no variable with those before it */
    double produced;          /* by them, with no cap */
    double largest;           /* of the things that they read */
} Splitting;

#endif
