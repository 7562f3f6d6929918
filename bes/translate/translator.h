/* The state of turning goals and rules into equations. A system grows with each goal. */
#ifndef OODDL_BES_TRANSLATE_TRANSLATOR_H
#define OODDL_BES_TRANSLATE_TRANSLATOR_H

#include "bes/catalog/catalog.h"
#include "bes/catalog/specialize.h"

typedef struct {
    Heap *heap;
    Catalog *catalog;
    ValueStore *values;
    const ooddl_host *host;
    Specializer *specializer; /* null if no block is to be nested */
    bool tracks_all;          /* the strategy needs every block to be tracked */
    bool repairs;             /* its tables are to be repaired when facts change */
    bool streaming;           /* the goal may be satisfied before all is solved */
    VECTOR(Block *) blocks;   /* by component; null until used */

    /* What is yet to be compiled: */
    Equations fresh;    /* the disjunctions and partial conjunctions, as they were made */
    Disjunctions woken; /* see bes/translate/sleep.h */
} Translator;

/* A place where one equation reads a predicate. */
typedef struct {
    Disjunction *caller; /* null for a goal */
    Entry *callee;
    const bool *bound;   /* the columns that the call could bind */
    double count;        /* about how many different calls there will be */
    bool count_is_sound; /* it rests on facts or whole tables, not on what another call will give */
} CallSite;

/* Null until it is made. */
Block *translator_find_block(const Translator *translator, const Component *component);
/* With `separate`, or if facts may change, a new block gets a heap of its own. */
Block *translator_block(Translator *translator, const Component *component, bool separate);

/* No later call will be given this equation. */
void translator_forget(Translator *translator, Disjunction *disjunction);

/* Forgets all that is yet to be compiled. */
void translator_discard_fresh(Translator *translator);

#endif
