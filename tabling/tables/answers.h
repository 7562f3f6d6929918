/* Calling a procedure from outside the net, and reading its answers. */
#ifndef OODDL_TABLING_TABLES_ANSWERS_H
#define OODDL_TABLING_TABLES_ANSWERS_H

#include "net/net.h"

typedef struct {
    Relation *answers;
    Probe probe;
    uint32_t positions[OODDL_MAX_ARITY];
    Value values[OODDL_MAX_ARITY];
} Reading;

/* Makes the call, to be run by net_run. `arguments` has NO_VALUE in free columns, and binds at
 * least those that the procedure does. */
void reading_open(Reading *reading, Procedure *procedure, const Value *arguments);
/* The same with no call, for a relation of at most OODDL_MAX_ARITY columns. */
void reading_select(Reading *reading, Relation *relation, const Value *arguments);
void reading_close(Reading *reading);

/* Of the true answers known so far. */
uint64_t reading_count(Reading *reading);
/* Only a complete table has undefined answers. */
void reading_deliver(Reading *reading, ooddl_sink *sink, bool complete);

/* For messages. */
const char *call_text(Net *net, const Predicate *predicate, const Value *arguments);

#endif
