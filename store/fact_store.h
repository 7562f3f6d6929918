/* One predicate's facts, and tables over them in whatever layouts its readers ask for. */
#ifndef OODDL_STORE_FACT_STORE_H
#define OODDL_STORE_FACT_STORE_H

#include "store/table.h"

#define NO_COLUMN UINT32_MAX

typedef struct FactView FactView;

typedef struct {
    Heap *heap;
    uint32_t arity;
    ooddl_rows rows;
    double *distinct; /* about how many values each column has */
    FactView *views;
} FactStore;

FactStore *fact_store_create(Heap *heap, uint32_t arity, ooddl_rows rows);

/* The facts projected on the key columns and `element_column`, which may be NO_COLUMN. It is built
 * at the first call, and must not be changed. */
Table *fact_store_view(FactStore *facts, const uint32_t *key_columns, uint32_t key_width,
                       uint32_t element_column);

#endif
