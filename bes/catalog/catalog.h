/* What the planner knows of each predicate: its facts, its rules, and how large it may be. */
#ifndef OODDL_BES_CATALOG_CATALOG_H
#define OODDL_BES_CATALOG_CATALOG_H

#include "bes/catalog/shelf.h"

typedef struct Entry {
    Heap *heap;
    const Predicate *predicate;
    const Predicate *origin; /* itself, or the program's predicate that it was made from */
    /* Not null if it is nothing but facts, or is sealed: rules then read these directly. */
    Leaf *facts;
    /* All its tuples come from these: one of them copies its facts. */
    VECTOR(const Rule *) rules;
    Estimate estimate;
    bool surveyed;
    bool has_inputs; /* or is implicit: either way, it is solved only for the calls that are made */
    bool expected;   /* a goal will ask for all of it */
    uint32_t waiting_readers; /* literals of other components that are not yet solved whole */
    Heap *own_heap;           /* of its sealed tuples, if they are worth freeing */
    ColumnUse *uses;          /* by column, in those literals; or null */
    bool is_read;             /* by another component */
    /* Computing all of it may not end, but can be tried: no rule of it, or below it, relies on
     * being reached by certain calls only. */
    bool solvable;
    /* Computing all of it is sure to end, and to raise no error that a narrower call would not. */
    bool finite;
    /* Its only input is a steady column, and recursion makes no new values. */
    bool finite_for_sets;
    bool inputs_only;            /* calls bind its input columns and no other */
    bool hedged;                 /* see bes/translate/factor.h */
    bool prefer_general;         /* every call reads the table of the call that binds nothing */
    const Literal *reducer;      /* the aggregate that alone reads it: see bes/catalog/reduce.h */
    const struct Fusion *fusion; /* of it or its origin, or null: see bes/translate/fuse.h */
    Disjunctions equations;      /* one for each pattern of bound columns */
} Entry;

/* Whether a component is to be solved whole: see bes/catalog/scope.h. */
typedef enum {
    NEED_DEMAND,
    NEED_SPECULATIVE,
    NEED_WHOLE
} Need;

/* Of one component. */
typedef struct {
    Need need;
    bool solved;
    bool closed;    /* and its rules will not run again: see bes/session/discard.h */
    uint64_t epoch; /* the catalog's, when the phases beneath it were last listed */
} Standing;

typedef struct {
    Heap *heap;
    Shelf *shelf;
    VECTOR(Entry *) entries;
    VECTOR(Standing) standings;
    uint64_t epoch; /* counts the needs that have risen */
    bool discarded; /* it can serve only the expected goals */
    bool generous; /* it leaves nothing to demand that is presumed finite, once a reader is whole */
    bool cautious; /* it does not speculate */
} Catalog;

typedef VECTOR(const Component *) Components;

Catalog *catalog_create(Heap *parent, Shelf *shelf);

Entry *catalog_entry(Catalog *catalog, const Predicate *predicate);
/* Valid until the next call. */
Standing *catalog_standing(Catalog *catalog, const Component *component);
/* Whether it is left to demand, and solving it whole has not been tried. */
bool catalog_is_untried(Catalog *catalog, const Component *component);
/* From now on the predicate is just these tuples. */
void catalog_settle(Entry *entry, Leaf *tuples);
/* Gives it a rule that copies these facts. */
void catalog_copy_facts(Entry *entry, Leaf *facts);
/* The equation that binds nothing and is awake, or null. */
Disjunction *entry_general(const Entry *entry);
static inline bool entry_could_be_whole(const Entry *entry) {
    return entry->solvable && !entry->has_inputs && !entry->facts;
}

/* Callees first. */
void components_sort(Components components);

/* A predicate of the planner's own in the component of `like`, with no rules yet. It gets the given
 * columns of `like`; those marked in `inputs`, if not null, are its input columns. */
Entry *catalog_invent(Heap *heap, const Entry *like, const uint32_t *columns, uint32_t arity,
                      const bool *inputs);
/* The same, with all the columns and no inputs. */
Entry *catalog_invent_like(Heap *heap, const Entry *like);

#endif
