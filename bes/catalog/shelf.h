/* What outlasts any one plan of a session: the facts with their indexes, and the relations that
 * have been solved whole and sealed. Rival plans share it: see bes/session/race.h. */
#ifndef OODDL_BES_CATALOG_SHELF_H
#define OODDL_BES_CATALOG_SHELF_H

#include "bes/equations/equation.h"

typedef struct {
    Leaf *given;           /* its facts, whether or not it has rules too; null until read */
    size_t given_count;    /* when they were read */
    Leaf *sealed;          /* all its tuples, if all of its component's are sealed; else null */
    ooddl_statistics made; /* by tables that are gone, though their result is kept */
    uint64_t asked;        /* goals */
    bool widened;          /* it was solved whole because demand for it was given up */
    bool refused;          /* solving it whole on speculation has failed */
} Shelved;

typedef struct {
    Heap *heap;
    Heap *results; /* holds what is sealed; null while nothing is */
    ooddl_host *host;
    VECTOR(Shelved) predicates;
    size_t fact_count; /* read so far */
    /* Equations and their tables are to be shown afterwards, so none is freed. */
    bool keeps_equations;
    bool keeps_values;    /* so are the tuples in them, and so no columns are fused */
    uint64_t work_budget; /* if not zero, a review past it fails the run with STATUS_LIMIT */
    VECTOR(ooddl_join_profile) past_joins; /* of plans that have been given up */
} Shelf;

Shelf *shelf_create(Heap *parent, ooddl_host *host);
/* Valid until the next call. */
Shelved *shelf_item(Shelf *shelf, const Predicate *predicate);
/* Reads them at the first call. */
Leaf *shelf_facts(Shelf *shelf, const Predicate *predicate);
Heap *shelf_results(Shelf *shelf);
/* Keeps only the facts. */
void shelf_forget(Shelf *shelf);

#endif
