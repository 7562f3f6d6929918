/* What is kept beside a net whose facts may change: who reads each table, and when its tuples came.
 *
 * A tuple of a recursive stratum is *supported* if some rule derives it from tuples that came
 * before it, so that no cycle supports itself; elsewhere any derivation will do. Between updates
 * every known tuple is supported and every derivable one is known. During an update the exceptions
 * are noted: a tuple that may have lost its support is *doubted*, and one that may be derivable is
 * *hoped for*.
 *
 * Calls are never taken back. They are to an update what facts are, so each table stays complete
 * for all that was ever asked of it, and no stratum changes a lower one.
 */
#ifndef OODDL_MAINTAIN_LEDGER_H
#define OODDL_MAINTAIN_LEDGER_H

#include "net/compile/arrange.h"
#include "store/timeline.h"

enum {
    WORK_PER_LOOK = 1 << 10
};

typedef struct Upkeep Upkeep;
typedef struct Region Region;
typedef struct Ledger Ledger;
typedef struct Reader Reader;
typedef VECTOR(Reader *) Readers;

/* One conjunct of a join, or with no join, a stratum's use of a user's lattice. */
struct Reader {
    Region *region;
    Readers *list; /* that it is in */
    const Join *join;
    const Conjunct *conjunct;
    bool passes;        /* its elements are the head's */
    Pipeline *pipeline; /* see maintain/follow.h; null until needed */
    FactStore changed;  /* the rows that it runs on, for facts and aggregates */
    KeyMap groups;      /* of an aggregate, that this update has changed */
};

typedef struct {
    const Join *join;
    bool passes;      /* one of its readers does */
    Pipeline *search; /* see maintain/support.h; null until needed */
} Writer;

/* The offers whose join supports one value of a lattice's row: see maintain/offers.h. */
typedef struct {
    Value value;
    Set offers;
} Grounds;

/* Of one relation. */
struct Ledger {
    Relation *relation;
    /* The tuples that its stratum derives from: its own, or for a lattice in a recursion, each
     * value that a row has had, since what was derived from those stays. Rows have the same
     * numbers. */
    Relation *held;
    Region *region;
    bool timed;
    uint32_t watch_count;
    uint32_t rows_seen;         /* one more than the last row that has fired */
    VECTOR(Timeline) timelines; /* by row */
    Readers inner, outer;       /* in its own stratum, and in higher ones */
    VECTOR(Writer) writers;
    size_t lucky_writer; /* that last gave support */
    bool has_source;     /* a writer that does not pass */
    bool is_consumed;    /* by an inner reader that does not pass */
    KeyMap grounded_rows;
    VECTOR(Grounds) grounds;
    VECTOR(uint32_t) notes; /* by row, one more than its place among the region's */
};

typedef struct {
    Ledger *ledger;
    uint32_t row;
    Time due; /* of its earliest doubted element */
    Set doubted;
    Set hoped;
} Note;

/* The work spent on retracting one value, and how much is worth a purge. */
typedef struct {
    uint64_t work, limit;
    VECTOR(Event) rows; /* that had the value, once they have been looked for */
} Charge;

/* Of one stratum. */
struct Region {
    Upkeep *upkeep;
    Stratum *stratum;
    bool repairable;
    VECTOR(Ledger *) ledgers;
    Readers readers;
    /* About the words that rows and layers take, of those made for goals and by updates. */
    uint64_t size, wear;
    double seconds; /* spent on it for goals */

    /* While it waits for repair: */
    Heap *scratch;
    VECTOR(Note) notes;
    VECTOR(uint64_t) doubts; /* a binary heap of a note's due time, and then its place */
    Readers aggregates;      /* those with changed groups */
    /* For maintain/purge.h: */
    KeyMap charged;
    VECTOR(Charge) charges;
    uint64_t row_count; /* zero until needed */
    Set purged;
};

/* See maintain/watch.h. */
typedef struct {
    uint64_t number;
    Ledger *ledger;
    Value *arguments;
    KeyMap tuples; /* that have come or gone */
    VECTOR(int) balances;
} Watch;

struct Upkeep {
    Observer observer;
    Net *net;
    VECTOR(Ledger *) ledgers; /* by relation; null until needed */
    VECTOR(Region *) regions; /* by stratum, likewise */
    uint64_t clock; /* counts firings: a tuple becomes known later than those it came from */
    double seconds; /* the sum of the regions' */
    size_t surveyed_joins, surveyed_procedures;
    VECTOR(Readers *) fact_readers; /* by predicate */
    VECTOR(Watch *) watches;
    TimelineScratch scratch;
    SetBuffer buffer;

    /* During an update: */
    bool updating;
    VECTOR(Region *) waiting; /* for repair, the lowest last */
    VECTOR(Region *) doomed;
    const Region *repairing;
    double deadline;
    uint64_t next_look; /* at the clock, in the net's work */
    bool overdue, spent;
    /* For the pipeline that is running: */
    bool losing;
    Time since;
    struct SupportSearch *search;
};

/* For Control.observe. With no functions in its observer, tables are dropped and not repaired. */
Observer *upkeep_create(Net *net);

static inline Upkeep *upkeep_of(const Net *net) {
    return (Upkeep *)net->observer;
}

Region *region_of(Upkeep *upkeep, Stratum *stratum);
/* After relations have left the net, and the others have new numbers. */
void upkeep_renumber(Upkeep *upkeep);
Ledger *ledger_create(Relation *relation);

static inline Ledger *ledger_of(Relation *relation) {
    const Upkeep *upkeep = upkeep_of(relation->net);
    Ledger *ledger =
        relation->number < upkeep->ledgers.count ? upkeep->ledgers.items[relation->number] : NULL;
    return ledger ? ledger : ledger_create(relation);
}

static inline const Set *ledger_held(const Ledger *ledger, uint32_t row) {
    return &ledger->held->table.sets.items[row];
}

/* Whether the update has taken so long that solving anew is the better way. It may always finish a
 * little work first, since one long step, such as building an index, is no reason to give up. */
static inline bool upkeep_is_spent(Upkeep *upkeep) {
    if (!upkeep->spent && upkeep->net->work >= upkeep->next_look) {
        upkeep->next_look = upkeep->net->work + WORK_PER_LOOK;
        upkeep->spent = upkeep->overdue;
        upkeep->overdue = context_now() > upkeep->deadline;
    }
    return upkeep->spent;
}

/* A conjunct of the join, as the pipelines of an update read it. */
Conjunct held_conjunct(const Join *join, const Conjunct *conjunct);
/* A pipeline of the join's head whose trigger is the first of the conjuncts. */
Pipeline *taking_pipeline(const Join *join, Conjunct *conjuncts, uint32_t count,
                          StepFunction *taker);

/* What a taker is given. */
static inline Set taken_elements(const Step *step) {
    return step->source ? *step->source : set_of_one(*step->value);
}

#endif
