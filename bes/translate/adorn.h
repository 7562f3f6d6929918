/* Chooses the procedure that serves a call: an existing one that covers it, or a new one. */
#ifndef OODDL_BES_TRANSLATE_ADORN_H
#define OODDL_BES_TRANSLATE_ADORN_H

#include "net/net.h"

typedef struct {
    Procedure *caller; /* null for a goal */
    Entry *callee;
    const bool *bound;   /* the columns that the call could bind */
    double count;        /* about how many different calls there will be */
    bool count_is_sound; /* it rests on facts or whole tables, not on what another call will give */
} CallSite;

/* A new procedure is appended to the net, with no joins yet. */
Procedure *procedure_for(Net *net, const CallSite *site);
/* The one that binds nothing and is awake, or null. */
Procedure *general_procedure(const Entry *entry);

Relation *relation_create(Net *net, Procedure *procedure, uint32_t arity);

#endif
