/* Finding an atom's tuples by its links (net/order/links.h), where its table's keys do not help.
 *
 * The atom is compiled as ever, and so are the literals after it. A seek stands before the steps
 * that read the atom, and counts how many tuples they offer in vain. Once that has cost about what
 * an index would, it builds one on the inner side's values, and from then on takes the place of
 * those steps. It only leaves out tuples that cannot matter, so the later steps still decide. The
 * index follows its table through a journal, as the table grows or is repaired.
 */
#ifndef OODDL_NET_RUN_SEEK_H
#define OODDL_NET_RUN_SEEK_H

#include <stdatomic.h>

#include "base/value/wide.h"
#include "net/order/links.h"
#include "net/run/step.h"
#include "store/range_index.h"

#define NO_VARIABLE UINT32_MAX

/* Which of the tuples that pass the later steps are wanted. */
typedef enum {
    AIM_ALL,
    AIM_ANY, /* nothing that they bind is used afterwards */
    AIM_LEAST,
    AIM_GREATEST,
    AIM_TOTAL /* one, with the sum of all their operands in place of its own */
} Aim;

/* The steps that read an atom in the ordinary way. */
typedef struct {
    Step *first;  /* whose input has the bound columns */
    Step *reader; /* that finds a row, or a tuple of a group of facts */
    /* The table that they read. For groups it is null, and a table whose key is this layout's. */
    Table *table;
    FactStore *facts;
    FactLayout layout;
    const Argument *columns; /* the table's key, and then its element */
    const bool *bound;       /* for each of those */
    uint32_t width;          /* of the key */
} Finder;

typedef struct {
    uint32_t variable;
    const Value *source;
} Input;

/* The values that an index has on one axis. */
typedef struct {
    bool integers; /* of a size that can be added and negated; only then is the rest known */
    WideInteger least, greatest;
} Span;

typedef struct Seek Seek;
struct Seek {
    RangeSearch search;
    Step *step;
    Finder finder;
    Links links;
    VECTOR(Input) inputs; /* of the outer side */
    Aim aim;
    Argument operand;       /* of the aim */
    uint32_t place, height; /* the inner variables that points have, or NO_VARIABLE */
    int upward;
    Argument excluded; /* the outer value that heights must differ from, or a wildcard */
    bool by_element;
    uint32_t end; /* the conjunct after which tuples have passed */

    Seek *original;  /* itself, or if it is a thread's copy, the one that counts */
    int64_t balance; /* of wasted offers, not yet added to the original's */
    _Atomic int64_t waste;
    uint64_t passed;
    Value total;

    Value *registers, *key;
    RangeIndex *index;
    Span places, heights;
    const Journal *journal;
    uint64_t arrivals, departures; /* in the journal: so far, and when the index was built */
    uint64_t misses;               /* points found since then whose tuples had gone */
};

/* The join has been compiled again, in the same order. */
void seek_succeed(Seek *seek, Seek *old);

StepFunction step_seek;
StepFunction step_offered; /* follows the finder's reader */
StepFunction step_passed;  /* for a total, it gives `value` that or else its input */

#endif
