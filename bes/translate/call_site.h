/* A place where one equation reads a predicate. */
#ifndef OODDL_BES_TRANSLATE_CALL_SITE_H
#define OODDL_BES_TRANSLATE_CALL_SITE_H

#include "bes/catalog/catalog.h"

typedef struct {
    Disjunction *caller; /* null for a goal */
    Entry *callee;
    const bool *bound;   /* the columns that the call could bind */
    double count;        /* about how many different calls there will be */
    bool count_is_sound; /* it rests on facts or whole tables, not on what another call will give */
} CallSite;

#endif
