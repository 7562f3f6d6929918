/* A table over one predicate's facts, with its columns in the layout that some reader wants. */
#ifndef OODDL_FACTS_FACT_VIEW_H
#define OODDL_FACTS_FACT_VIEW_H

#include "store/table.h"

/* The columns of a table's key, and then those of its elements. With more than one of those, a
 * row's set is only a SET_LIST of whole tuples, one after another, which may repeat. */
typedef struct {
    const uint32_t *columns;
    uint32_t key_width, element_width;
} FactLayout;

typedef struct FactView FactView;
struct FactView {
    FactView *next;
    FactLayout layout;
    Table table; /* in a heap of its own, if the view may be given back */
    /* Itself, if it has all columns. Else, once it has been edited, such a view that finds the
     * facts behind each of its tuples. */
    FactView *whole;
};

/* Writes a row's key, and one tuple of its elements, into their columns of `fact`. */
static inline void fact_view_unpack(const FactView *view, uint32_t row, const Value *elements,
                                    Value *fact) {
    const FactLayout *layout = &view->layout;
    const Value *key = key_map_key(&view->table.keys, row);
    for (uint32_t i = 0; i < layout->key_width; i++)
        fact[layout->columns[i]] = key[i];
    for (uint32_t i = 0; i < layout->element_width; i++)
        fact[layout->columns[layout->key_width + i]] = elements[i];
}

#endif
