/* One predicate's facts, and tables over them in whatever layouts its readers ask for. */
#ifndef OODDL_FACTS_FACT_STORE_H
#define OODDL_FACTS_FACT_STORE_H

#include "facts/fact_view.h"
#include "store/column_summary.h"

#define NO_COLUMN UINT32_MAX

typedef struct {
    Heap *heap;
    uint32_t arity;
    bool editable;
    bool distinct; /* no row is known to repeat */
    bool stale;    /* the views have been edited since `rows` was listed, but its count is right */
    ooddl_rows rows;
    size_t listed_size; /* of the copy of the rows that an editable store keeps */
    ColumnSummary *columns;
    size_t wear; /* rows that edits have added to its views, which keep them even when empty */
    FactView *views;
    FactView *given_back; /* just their layouts */
    size_t reader_count;
    FactView *master; /* that `rows` is listed from, once it has been edited */
} FactStore;

/* An editable store keeps a copy of the rows: see facts/fact_edit.h. */
FactStore *fact_store_create(Heap *heap, uint32_t arity, ooddl_rows rows, bool editable);
ooddl_rows fact_store_rows(FactStore *facts);
/* Writes each row once, and returns their number. It builds no view. */
size_t fact_store_list_distinct(FactStore *facts, Value *cells);

/* The facts projected on those columns. It is built at the first call, and is only to be read. */
Table *fact_store_view(FactStore *facts, FactLayout layout);

/* The same, for a reader that only looks whole keys up. If no key has two elements, the table may
 * have `singles` for its sets, and no list of its keys. */
Table *fact_store_lookup_view(FactStore *facts, FactLayout layout);

/* Whoever keeps a view of a store that others use too says so first. When the last of them leaves,
 * the large views are freed. One that is asked for again then stays, so none is built thrice. */
void fact_store_enter(FactStore *facts);
void fact_store_leave(FactStore *facts);

/* For edits: the view behind fact_store_view. */
FactView *fact_store_obtain(FactStore *facts, FactLayout layout);
/* Fails if a predicate cannot have so many facts. */
void fact_store_check_count(const Heap *heap, size_t count);

#endif
