/* What building a store's views and editing them share. */
#ifndef OODDL_FACTS_FACT_VIEW_H
#define OODDL_FACTS_FACT_VIEW_H

#include "facts/fact_store.h"

struct FactView {
    FactView *next;
    FactLayout layout;
    Table table; /* in a heap of its own, if the view may be given back */
    /* Itself, if it has all columns. Else, once it has been edited, such a view that finds the
     * facts behind each of its tuples. */
    FactView *whole;
};

FactView *fact_view_obtain(FactStore *facts, FactLayout layout);
/* Writes a row's key, and one tuple of its elements, into their columns of `fact`. */
void fact_view_unpack(const FactView *view, uint32_t row, const Value *elements, Value *fact);
void fact_store_check_count(const Heap *heap, size_t count);

#endif
