/* A flat rule under construction. Its literals are added in the order written, with a variable for
 * every wildcard and intermediate value; `draft_schedule` finds an order in which they can run, and
 * `draft_finish` drops the equalities and variables that are not needed. Each step takes time about
 * linear in the size of the rule. */
#ifndef OODDL_DATALOG_COMPILE_DRAFT_H
#define OODDL_DATALOG_COMPILE_DRAFT_H

#include "datalog/compile/internal.h"

typedef VECTOR(uint32_t) Indexes;
typedef VECTOR(Argument) Arguments;

typedef struct {
    const char *name;  /* "_" for a wildcard, null for an intermediate value */
    Position position; /* of its first occurrence */
    Argument equal_to; /* itself, unless it has been merged */
    Indexes literals;  /* those that hold it */
} DraftVariable;

typedef struct {
    Compilation *compilation;
    Heap *heap; /* scratch */
    Position position;
    bool ordered;
    bool query;
    Arguments head;
    VECTOR(DraftVariable) variables;
    VECTOR(Literal) literals;
    Indexes assigning; /* tests that act as `=` if nothing else binds one of their two sides */

    bool *bound;       /* by variable */
    bool *placed;      /* by literal */
    Indexes order;     /* the literals placed so far, but for equalities that were merged away */
    Indexes woken;     /* variables in the order in which they were bound */
    size_t wake_count; /* how many of those have had their literals tried again */
    size_t tried;      /* how many literals have been tried once */
} Draft;

Argument draft_add_variable(Draft *draft, const char *name, Position position);
/* The literal's arguments must last as long as the draft. */
void draft_add_literal(Draft *draft, Literal literal);

/* After these two, nothing may be added. Either may be called again, to bind more. */
void draft_assume(Draft *draft, Argument argument);
void draft_schedule(Draft *draft);

/* safety.c. Fails, naming a variable, unless all literals are placed and the head is bound. */
void draft_check_safety(const Draft *draft, const PredicateEntry *entry);
/* Adds the scheduled rule to the entry, once it has proved safe. */
void draft_finish(Draft *draft, PredicateEntry *entry);

/* Whether a message may mention the name. */
static inline bool is_users_name(const char *name) {
    return name && (name[0] != '_' || name[1] < '0' || name[1] > '9');
}

#endif
