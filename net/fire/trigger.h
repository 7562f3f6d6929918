/* Running a row's new elements through one join, which may be ordered anew on the way. */
#ifndef OODDL_NET_FIRE_TRIGGER_H
#define OODDL_NET_FIRE_TRIGGER_H

#include "net/net.h"

/* What a row has just come to know. */
typedef struct {
    Set added;
    uint32_t row;
    bool owned;
} Firing;

/* Runs them through one of the relation's triggers. */
void relation_run_trigger(Relation *relation, size_t trigger, const Firing *firings, size_t count);

#endif
