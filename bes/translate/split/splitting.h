/* The state of cutting one rule into conjunctions. */
#ifndef OODDL_BES_TRANSLATE_SPLIT_SPLITTING_H
#define OODDL_BES_TRANSLATE_SPLIT_SPLITTING_H

#include "bes/translate/translator.h"
#include "net/net.h"

/* Whether passing a variable to a recursive call could make calls without end. */
typedef enum {
    FROM_DATA,    /* it is in a relation, or computed from what is */
    FROM_CALLER,  /* it is part of the call */
    FROM_INVENTED /* it is computed from the call alone */
} Provenance;

typedef struct {
    uint32_t last_use; /* the last conjunct that has it; past them all if the head does */
    double domain;
    Provenance origin;
    bool from_answers; /* of a call into the rule's own block */
    bool determined;   /* by other variables, so that forgetting it alone merges nothing */
    bool computed;     /* within the join so far, by a step that cannot be run backward */
    bool passing;      /* see bes/translate/split/passing.h */
} Usage;

typedef struct {
    Translator *translator;
    Heap *heap, *scratch;
    Disjunction *equation;
    const Rule *rule;
    const Literal *call; /* the head's bound arguments */
    Conjunct *body;      /* in order, after the conjunct of the calls */
    bool *bound;
    Usage *variables;
    double rows;
    bool rows_are_sound;
    const Component *demanded;
    bool makes_call; /* the conjunction being built does */

    VECTOR(Conjunct) join;       /* being built */
    VECTOR(uint32_t) visible;    /* its variables */
    uint32_t binding_count;      /* its conjuncts that bind some */
    bool crosses;                /* one of them shares no variable with those before it */
    double produced;             /* by them, with no cap */
    double largest;              /* of the things that they read */
    VECTOR(Conjunct) rereadings; /* see bes/translate/split/passing.h */
} Splitting;

#endif
