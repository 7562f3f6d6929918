/* The net: what the planner makes of a program and a goal, and what every strategy runs.
 *
 * A procedure is a predicate called with certain columns bound. It has a relation of the calls made
 * and one of their answers. Each of its rules is a chain of joins with a partial relation between
 * each two, holding the variables still needed. Where the next literal is a call, a partial tuple
 * both makes that call and waits for its answers. So the same net is a boolean equation system in
 * simple form (a relation is the disjunction of the joins that feed it, a join a conjunction), the
 * tables and suspended consumers of SLG resolution, and a demand-transformed program.
 *
 * A new tuple is first *pending* in its row. Firing the row makes its pending set known and runs it
 * through every join that reads the relation, against what the other relations know. Joins read
 * only known tuples and write only pending ones, so each combination is met once. The strategy's
 * agenda chooses which row fires next, and that is all that strategies differ in.
 *
 * A stratum fires only while all lower strata are idle. So once a row's calls into a lower stratum
 * are made and its turn comes again, their answers are complete, as negation and aggregates need.
 */
#ifndef OODDL_NET_NET_H
#define OODDL_NET_NET_H

#include "bes/catalog/catalog.h"
#include "datalog/functions/functions.h"
#include "net/tuning.h"

typedef struct Net Net;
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

/* One atom of a ground rule in a three-valued stratum: see tabling/tables/residual.h. */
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

typedef struct {
    const Component *component;
    Heap *heap; /* of its plan and tables: its own if facts may change, so that it can be dropped */
    /* Each call is a row of its own, and every other row belongs to one call, so that an agenda can
     * tell when a single call is complete. Otherwise calls too are made a set at a time. */
    bool tracked;
    bool monotone;  /* a call may give answers, to anyone, before it is complete */
    bool in_rounds; /* its agenda decides what each table keeps, so all are solved whole */
    bool retracts;  /* it takes tuples back, so what is derived from them is not stored halfway */
    bool active;
    bool doomed; /* see maintain/drop.h */
    Agenda *agenda;
    VECTOR(Condition) residue;
    VECTOR(Product *) products; /* those with something postponed */
    VECTOR(Pipeline *) flows;   /* see net/fire/flow.h */
    size_t planned_rules;       /* once for each procedure */
    uint64_t repeated_firings;  /* of rows that had fired before */
    double seconds;             /* spent on it for goals, if there is a witness */
    struct Region *region;      /* see maintain/ledger.h */
} Stratum;

struct Assembler;

typedef struct Conjunct {
    const Literal *literal; /* for calls and partial relations, an atom with no predicate */
    Relation *relation;     /* what it reads: this, facts, or nothing */
    FactStore *facts;
    const Estimate *estimate;
    struct AggregateCache *cache; /* of an aggregate */
    struct Seek *seek; /* of an atom, once it is arranged and compiled: see net/run/seek.h */
    /* If not null, a step that passes only some elements of each row found: see step.h. */
    void (*sieve)(Step *step);
    /* If not null, adds the steps of a literal of the planner's own. */
    void (*assemble)(struct Assembler *assembler, const struct Conjunct *conjunct);
    struct Pairs *pairs; /* that it reads or adds to: see net/compile/pairs.h */
    bool merges;         /* duplicates are merged after it: see net/compile/merge.h */
    bool triggers;       /* the relation may grow while the join is in use */
    /* For ordering: */
    bool unsolved; /* a derived predicate whose whole table is not being computed anyway */
    bool last;     /* to be reached only when nothing else can be */
    double fan_out;
    uint64_t bound_columns; /* a bit for each argument that has a value by its turn */
} Conjunct;

/* head :- conjuncts, over the variables of `rule`. The first conjunct always triggers. */
typedef struct {
    const Rule *rule;
    Conjunct *conjuncts;
    uint32_t conjunct_count;
    Relation *head;
    const Argument *head_arguments;
    Account *account;
    bool retired, replaced; /* see net/fire/uncut.h */
} Join;

/* Where a partial relation stands in its rule. */
typedef struct {
    const Rule *rule;
    const Argument *variables; /* one a column */
    const Literal *literal;    /* the next one */
    Procedure *callee;         /* what that literal calls; null if no call need be made */
    /* The bound arguments of the two calls; a variable here is a column of the relation. */
    const Argument *caller_key, *callee_key;
    Pipeline *demand; /* makes the calls */
    bool optional;    /* it only merges duplicates, and may be given up */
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
    const Lattice *lattice;
    Estimate estimate, measured;
    VECTOR(Pipeline *) triggers;
    Dispatch *dispatch;
    Partial *partial;      /* null for calls and answers */
    void *schedule;        /* for the agenda */
    struct Ledger *ledger; /* see maintain/ledger.h */
    const uint32_t *ranks; /* of its first rows: see net/fire/flow.h */
    uint32_t ranked_count;
};

struct Procedure {
    Entry *entry;
    const bool *bound; /* for each column */
    uint32_t bound_count;
    uint32_t number;
    bool eager;                /* binds nothing, and is called as soon as it is planned */
    bool asleep, trips;        /* but these are not: see bes/translate/sleep.h */
    VECTOR(Procedure *) needs; /* to be woken with it */
    bool factored;             /* costs its whole search again for each call */
    double expected_calls;
    Stratum *stratum;
    Relation *calls, *answers;
    Procedure *join; /* of a user's lattice */
};

/* Is told just before and just after a row comes to know more. */
typedef struct {
    void (*before)(Relation *relation, uint32_t row, const Set *added);
    void (*after)(Relation *relation, uint32_t row, const Set *added);
} Witness;

/* What makes a strategy: its agendas. A stratum that recurses through an aggregate must be tracked,
 * and all are if there is no other agenda. */
typedef struct {
    Agenda *(*create_untracked)(Net *net, Stratum *stratum);
    Agenda *(*create_tracked)(Net *net, Stratum *stratum);
    const Witness *witness; /* if facts may change, and tables are then to be repaired */
    Agenda *(*create_in_rounds)(Net *net, Stratum *stratum);
} Control;

struct Net {
    Heap *heap;
    Catalog *catalog;
    Evaluator *evaluator;
    const Control *control;
    const ooddl_host *host;
    const Witness *witness; /* or null */
    struct Upkeep *upkeep;  /* see maintain/ledger.h */

    VECTOR(Procedure *) procedures;
    VECTOR(Relation *) relations;
    VECTOR(Join *) joins;
    VECTOR(Stratum *) strata; /* by component; null until used */

    VECTOR(Stratum *) active; /* those with pending rows, the lowest last */
    /* Few rows are pending at once, so their sets are pooled. The first is always empty. */
    VECTOR(Set) pending;
    uint32_t free_pending; /* a list through the unused ones */
    bool batching;         /* enough bindings are on their way to fill a stage */
    Tracing *tracing;      /* joins are being run only to see where they lead */
    const Stratum *running;
    const Component
        *tripped;          /* one of its tripwires has been called, so no table is to be trusted */
    bool paused;           /* the running agenda must return */
    bool repairing;        /* it runs for an update, not for a goal */
    bool streaming;        /* the goal may be satisfied before all is solved */
    bool separates;        /* each new stratum gets a heap of its own, so that it can be dropped */
    uint64_t work;         /* so far, in roughly tuples touched */
    uint64_t firing_limit; /* if not zero, a poll of demand past it trips and fails the run */
    uint64_t work_limit;   /* if not zero, a poll past it fails the run */
    double seconds;        /* the sum of the strata's */
    uint64_t clock;        /* counts firings: a tuple becomes known later than those it came from */
    uint64_t next_poll, next_review;
    /* Called after a firing once next_review work is done. It may pause the net. */
    void (*review)(void *reviewer);
    void *reviewer;
    SetBuffer buffer;

    VECTOR(Join *) retired; /* those that are yet to be replaced */
    Pipeline *watched;      /* the running one, if it may be revised: see net/fire/feedback.h */

    /* See net/account.h. */
    VECTOR(Account *) accounts;
    Account *account; /* of the join that ran last */
    uint64_t charged_work, demand_cost;
    size_t charged_memory;

    /* In a thread's stand-in for the net: see net/fire/share.h. */
    uint32_t slice, slice_count;
    bool gave_up;
};

/* The size of the net at some time. What has been planned since lies beyond it. */
typedef struct {
    size_t procedures, relations, joins;
} Extent;

static inline Extent net_extent(const Net *net) {
    return (Extent){net->procedures.count, net->relations.count, net->joins.count};
}

static inline uint32_t relation_key_width(const Relation *relation) {
    return relation->arity - (relation->set_column != NO_COLUMN);
}

static inline uint32_t relation_key_position(const Relation *relation, uint32_t column) {
    return column - (column > relation->set_column);
}

static inline Procedure *join_owner(const Join *join) {
    return join->conjuncts[0].relation->procedure;
}

/* That of its rule. A join that makes calls has its head in another. */
static inline Stratum *join_stratum(const Join *join) {
    return join->conjuncts[0].relation->stratum;
}

Stratum *net_stratum(Net *net, const Component *component);
void net_activate(Net *net, Stratum *stratum);
void net_poll(Net *net);

static inline void net_spend(Net *net, size_t work) {
    net->work += work;
    if (net->work >= net->next_poll)
        net_poll(net);
}

/* Runs the strata below `limit` until they are idle, or a review pauses the net: then false. */
bool net_run(Net *net, uint32_t limit);

#endif
