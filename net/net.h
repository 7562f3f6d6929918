/* The net: a system of equations, compiled to tables and joins. Every built-in strategy runs it.
 *
 * A disjunction becomes a *procedure*, with a relation of the calls made and one of their answers.
 * A partial conjunction becomes a relation of its true instances. Every conjunction becomes a join
 * that writes one of those, and one that makes a call has a second join, which writes the calls.
 *
 * A new tuple is first *pending* in its row. Firing the row makes its pending set known and runs it
 * through every join that reads the relation, against what the other relations know. Joins read
 * only known tuples and write only pending ones, so each combination is met once. The strategy's
 * agenda chooses which row fires next, and that is all that strategies differ in.
 *
 * A block becomes a *stratum*, which fires only while all lower strata are idle. So once a row's
 * calls into a lower stratum are made and its turn comes again, their answers are complete, as
 * negation and aggregates need.
 */
#ifndef OODDL_NET_NET_H
#define OODDL_NET_NET_H

#include "bes/equations/equation.h"
#include "datalog/functions/functions.h"
#include "net/tuning.h"

typedef struct Net Net;
typedef struct Procedure Procedure;
typedef struct Relation Relation;
typedef struct Pipeline Pipeline;
typedef struct Step Step;
typedef struct Agenda Agenda;
typedef struct Dispatch Dispatch;
typedef struct Product Product;
typedef struct Tracing Tracing;
typedef struct Account Account;

typedef struct {
    Relation *relation;
    uint32_t row;
} Event;

struct Agenda {
    /* The row has just got something pending. */
    void (*add)(Agenda *agenda, Event event);
    /* Fires rows until none is pending, which gives true, or until the net is paused. */
    bool (*run)(Agenda *agenda);
};

/* One atom of a ground implication in a three-valued stratum: see tabling/tables/residual.h. */
typedef struct {
    Relation *relation;
    uint32_t row;
    enum {
        CONDITION_HOLDS,
        CONDITION_HEAD,
        CONDITION_POSITIVE,
        CONDITION_NEGATIVE,
        CONDITION_UNDEFINED
    } role;
} Condition;

typedef struct Stratum {
    Block *block;
    Heap *heap;     /* the block's */
    uint32_t index; /* the block's */
    bool active;
    bool doomed; /* see bes/session/drop.h */
    Agenda *agenda;
    VECTOR(Condition) residue;
    VECTOR(Product *) products; /* those with something postponed */
    VECTOR(Pipeline *) flows;   /* see net/fire/flow.h */
    uint64_t repeated_firings;  /* of rows that had fired before */
} Stratum;

/* An operand of a conjunction, as a join reads it. */
typedef struct {
    const Literal *literal;   /* for calls and partial relations, an atom with no predicate */
    const Equation *variable; /* null for calls, and if it reads nothing */
    /* Which is one of these: */
    Relation *relation;
    FactStore *facts;
    struct Pairs *pairs; /* or it adds to these: see tabling/tables/pairs.h */
    const Estimate *estimate;
    struct AggregateCache *cache; /* of an aggregate */
    struct Seek *seek; /* of an atom, once it is arranged and compiled: see net/run/seek.h */
    /* If not null, a step that passes only some elements of each row found: see net/run/step.h. */
    void (*sieve)(Step *step);
    bool merges;   /* duplicates are merged after it: see net/compile/merge.h */
    bool triggers; /* the relation may grow while the join is in use */
    /* For ordering: */
    bool unsolved; /* a derived predicate whose whole table is not being computed anyway */
    bool last;     /* to be reached only when nothing else can be */
    double fan_out;
    uint64_t bound_columns; /* a bit for each argument that has a value by its turn */
} Conjunct;

/* head :- conjuncts, over the variables of the equation. The first conjunct always triggers. */
typedef struct {
    const Conjunction *equation;
    Conjunct *conjuncts;
    uint32_t conjunct_count;
    Relation *head;
    const Argument *head_arguments;
    Account *account;
    bool retired, replaced; /* see net/fire/uncut.h */
} Join;

/* What a partial relation waits for. */
typedef struct {
    const Conjunction *equation;
    const Conjunction *next; /* in its chain */
    Procedure *callee; /* what the second operand of that calls; null if no call need be made */
    /* The bound arguments of the two calls; a variable here is a column of the relation. */
    const Argument *caller_key, *callee_key;
    Pipeline *demand; /* makes the calls */
} Partial;

struct Relation {
    Table table;
    VECTOR(uint32_t) pending; /* for each row, its place among the net's pending sets */
    /* For each row of a three-valued relation, its Truth. For tracked calls, the agenda's. */
    VECTOR(uint32_t) marks;
    Net *net;
    Stratum *stratum;
    Procedure *procedure;
    uint32_t number;
    uint32_t arity;
    uint32_t set_column; /* or NO_COLUMN; the other columns are the key, in order */
    bool three_valued;
    bool direct; /* nothing reads it before it is complete, so tuples become known at once */
    uint8_t sample_count; /* of the values that its user's join has met */
    const Lattice *lattice;
    Estimate estimate, measured;
    VECTOR(Pipeline *) triggers;
    Dispatch *dispatch;
    Partial *partial;      /* null for calls and answers */
    void *schedule;        /* for the agenda */
    const uint32_t *ranks; /* of its first rows: see net/fire/flow.h */
    uint32_t ranked_count;
};

struct Procedure {
    Disjunction *equation;
    Stratum *stratum;
    Relation *calls, *answers;
};

/* Follows the net's work from outside, as maintain/ does. Its functions may be null. */
typedef struct Observer Observer;
struct Observer {
    void (*firing)(Observer *observer); /* some rows are about to fire together */
    /* Just before and just after a row comes to know more. */
    void (*before)(Relation *relation, uint32_t row, const Set *added);
    void (*after)(Relation *relation, uint32_t row, const Set *added);
    void (*ran)(Observer *observer, Stratum *stratum, double seconds);
};

/* What makes a strategy: its agendas. A stratum that recurses through an aggregate must be tracked,
 * and all are if there is no other agenda. */
typedef struct {
    Agenda *(*create_untracked)(Net *net, Stratum *stratum);
    Agenda *(*create_tracked)(Net *net, Stratum *stratum);
    Agenda *(*create_in_rounds)(Net *net, Stratum *stratum);
    Agenda *(*create_nested)(Net *net, Stratum *stratum);
    Observer *(*observe)(Net *net); /* for a net whose facts may change */
} Control;

/* Some turns of a loop. */
typedef struct {
    size_t start, end;
} Slice;

struct Net {
    Heap *heap;
    Evaluator *evaluator;
    const Control *control;
    ooddl_host *host;
    Observer *observer; /* or null */

    VECTOR(Procedure *) procedures;
    VECTOR(Relation *) relations;
    VECTOR(Join *) joins;
    VECTOR(Relation *) role_tables; /* by predicate: see tabling/rounds/batch.h */

    VECTOR(Stratum *) active; /* those with pending rows, the lowest last */
    /* Few rows are pending at once, so their sets are pooled. The first is always empty. */
    VECTOR(Set) pending;
    uint32_t free_pending; /* a list through the unused ones */
    bool batching;         /* enough bindings are on their way to fill a stage */
    Tracing *tracing;      /* joins are being run only to see where they lead */
    const Stratum *running;
    /* One of its tripwires has been called, so no table is to be trusted. */
    const Component *tripped;
    bool paused;    /* the running agenda must return */
    bool trickling; /* few elements are on the move, so ordering their flow would not pay */
    bool streaming; /* the goal may be satisfied before all is solved */
    SetBuffer buffer;

    /* See net/work.h. */
    uint64_t work; /* so far, in roughly tuples touched */
    uint64_t next_poll, next_review;
    uint64_t work_limit;   /* if not zero, a poll past it fails the run */
    uint64_t firing_limit; /* if not zero, a poll past it calls `overrun`, which may fail the run */
    void (*overrun)(void *reviewer);
    /* Called after a firing once next_review work is done. It may pause the net. */
    void (*review)(void *reviewer);
    void *reviewer;

    VECTOR(Join *) retired; /* those that are yet to be replaced */
    Pipeline *watched;      /* the running one, if it may be revised: see net/fire/feedback.h */
    void (*check_watched)(Pipeline *watched); /* at each poll */

    /* See net/account.h. */
    VECTOR(Account *) accounts;
    Account *account; /* of the join that ran last */
    uint64_t charged_work, demand_cost;
    size_t charged_memory;
    VECTOR(uint64_t) demand_costs; /* by component */
    uint64_t demand_before,
        next_entry; /* what one race hands to the next: see bes/session/race.h */

    /* See net/fire/share.h. The last two are for a thread's stand-in for the net. */
    Slice (*share)(Step *loop, size_t count);
    uint32_t slice, slice_count;
    bool gave_up;
};

/* The size of the net at some time. What has been compiled since lies beyond it. */
typedef struct {
    size_t procedures, relations, joins;
    uint64_t work;
} Extent;

static inline Extent net_extent(const Net *net) {
    return (Extent){net->procedures.count, net->relations.count, net->joins.count, net->work};
}

/* Whether every tuple that a row gains must be seen to arrive, and by every way. */
static inline bool net_is_watched_closely(const Net *net) {
    return net->observer && net->observer->before;
}

static inline uint32_t relation_key_width(const Relation *relation) {
    return relation->arity - (relation->set_column != NO_COLUMN);
}

static inline uint32_t relation_key_position(const Relation *relation, uint32_t column) {
    return column - (column > relation->set_column);
}

static inline Conjunct leaf_conjunct(const Literal *literal, const Leaf *leaf,
                                     const Estimate *estimate) {
    return (Conjunct){literal, &leaf->public, .facts = leaf->tuples, .pairs = leaf->pairs,
                      .estimate = estimate};
}

static inline Procedure *join_owner(const Join *join) {
    return join->equation->owner->procedure;
}

/* That of its equation. A join that makes calls has its head in another. */
static inline Stratum *join_stratum(const Join *join) {
    return join_owner(join)->stratum;
}

/* Whether the join fills a relation that could be done without: see net/fire/uncut.h. */
static inline bool join_may_be_uncut(const Join *join) {
    return join->head->partial && join->equation->optional;
}

#endif
