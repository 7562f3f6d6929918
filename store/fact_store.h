/* One predicate's facts, and tables over them in whatever layouts its readers ask for. */
#ifndef OODDL_STORE_FACT_STORE_H
#define OODDL_STORE_FACT_STORE_H

#include "store/column_summary.h"
#include "store/table.h"

#define NO_COLUMN UINT32_MAX

typedef struct FactView FactView;

typedef struct {
    Heap *heap;
    uint32_t arity;
    bool editable; /* its views have all columns, and at most one as their elements */
    bool stale;    /* the views have been edited since `rows` was listed, but its count is right */
    ooddl_rows rows;
    size_t listed_size; /* of the copy of the rows that an editable store keeps */
    ColumnSummary *columns;
    FactView *views;
} FactStore;

FactStore *fact_store_create(Heap *heap, uint32_t arity, ooddl_rows rows, bool editable);
ooddl_rows fact_store_rows(FactStore *facts);
/* Each takes constant time for each view. The added rows are absent, and the removed ones present.
 */
void fact_store_add(FactStore *facts, ooddl_rows rows);
void fact_store_remove(FactStore *facts, ooddl_rows rows);

/* The columns of a table's key, and then those of its elements. With more than one of those, a
 * row's set is only a SET_LIST of whole tuples, one after another, which may repeat. */
typedef struct {
    const uint32_t *columns;
    uint32_t key_width, element_width;
} FactLayout;

/* The facts projected on those columns. It is built at the first call, and is only to be read. */
Table *fact_store_view(FactStore *facts, FactLayout layout);

#endif
