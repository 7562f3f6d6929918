/* Tables that do not keep all that their rules derive, so that the result depends on an order.
 *
 * Their component is solved whole, in rounds: see tabling/rounds/in_rounds.h. Compilation gives it
 * helpers that hold what a round has derived until the round ends, and each of its predicates a
 * Role.
 *
 * All that is in the native rules only. The plain rules of such a predicate read its *outcome*, the
 * tuples that it has kept, as facts which the host supplies.
 */
#ifndef OODDL_DATALOG_RETENTION_H
#define OODDL_DATALOG_RETENTION_H

#include "datalog/program.h"

#define NO_SIZE_LIMIT UINT64_MAX

typedef VECTOR(uint32_t) ColumnList;

/* Of two tuples that agree on `group`, that with the better value in `column` subsumes the other.
 */
typedef struct {
    ColumnList group;
    uint32_t column;
    int better;  /* -1 if less is, 1 if more is, and 0 if the newer is */
    bool strict; /* or else tuples with equal values subsume each other */
} Dominance;

/* What a front end declares of each predicate of such a component. The strings name predicates. */
typedef struct {
    const char *leader;       /* one of them, the same for all */
    const char *counts_after; /* the leader whose count this leader's continues, or null */
    const char *given;        /* holds its facts, which one of its rules copies */
    const char *subsumed;     /* derives tuples that it is to lose, or null */
    const char *outcome;      /* holds what it has kept */
    /* Its rules derive all that it keeps from what is kept. Its plain rules are then those, each
     * with a test of the outcome; otherwise they just copy the outcome. */
    bool repeatable;
    VECTOR(ColumnList) domains; /* no two of its tuples ever agree on one of these */
    VECTOR(Dominance) dominances;
    /* For each of its last columns, a function of two arguments. What is derived for one key is
     * merged by these into one new tuple. Its one dominance then takes out the old. */
    LiteralList merges;
    uint64_t limit; /* the round that leaves it so many tuples is the last */
} Retention;

/* What an atom of a predicate with one column and no tuples gives to each match of the rest. */
typedef enum {
    METER_NONE,
    METER_COUNT, /* the next number */
    METER_ROUND  /* that of the round */
} Meter;

typedef enum {
    ROLE_KEPT,     /* it has the retention */
    ROLE_OFFERS,   /* what one rule derives for a target with domains or merges */
    ROLE_SUBSUMED, /* what the target is to lose */
    ROLE_MATCHES,  /* of a rule that reads meters */
    ROLE_METERED,  /* the target of those: each match, and then its readings */
    ROLE_COUNT,    /* derives the number that the count starts at, and holds the one it ends at */
    /* Those of an equivalence, which needs no rounds: see datalog/compile/equivalence.c. */
    ROLE_CLASSES, /* each element, and its label */
    ROLE_LINKS,   /* two elements of the target that are in one class */
    ROLE_SIDES    /* a key, 0 or 1, and an element that is linked to all on the key's other side */
} RoleKind;

typedef struct ooddl_role Role;
struct ooddl_role {
    RoleKind kind;
    const Predicate *leader, *target;
    bool subsumes; /* its rules run at the end of a round, to find what is subsumed */
    const Retention *retention;
    const Predicate *given;
    bool irreflexive;    /* of sides: an element on both is not linked to itself */
    const Meter *meters; /* of matches: one for each further column of the target */
};

/* Whether some of its predicates have roles, and so an agenda must see to them. */
bool component_is_in_rounds(const Component *component);
bool component_has_classes(const Component *component);
/* Whether some of its tables lose tuples. */
bool component_retracts(const Component *component);

#endif
