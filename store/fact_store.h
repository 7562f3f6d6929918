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
    ooddl_rows rows;
    ColumnSummary *columns;
    FactView *views;
} FactStore;

FactStore *fact_store_create(Heap *heap, uint32_t arity, ooddl_rows rows);

/* The columns of a table's key, and then those of its elements. With more than one of those, a
 * row's set is only a SET_LIST of whole tuples, one after another, which may repeat. */
typedef struct {
    const uint32_t *columns;
    uint32_t key_width, element_width;
} FactLayout;

/* The facts projected on those columns. It is built at the first call, and must not be changed. */
Table *fact_store_view(FactStore *facts, FactLayout layout);

#endif
