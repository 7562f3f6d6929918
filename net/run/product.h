/* Merging equal sets.
 *
 * A head such as `heap(Base, Field, {Object})` with both Base and Object held as sets is a product:
 * one union for each Base. In an analysis, thousands of variables end up with the very same set, so
 * the same rows would be visited for each of them. A product with a large left set is therefore
 * postponed, and those that agree on that set and the rest of the key are merged into one.
 */
#ifndef OODDL_NET_RUN_PRODUCT_H
#define OODDL_NET_RUN_PRODUCT_H

#include "net/run/step.h"

typedef struct {
    Set left, right;
} Factors;

/* The step's `input` is the rest of the key, and its `source` the left set. */
struct Product {
    Step *step;
    Pipeline *pipeline;
    const Set *right; /* or null for the step's `value` */
    Factors current;  /* the registers that later steps read */
    Heap *heap;       /* of what is postponed; null while nothing is */
    KeyMap keys;
    VECTOR(Factors) postponed;
    size_t size;
    Value *key;
};

StepFunction step_product;
/* Derives all that the stratum has postponed. */
void products_release(Stratum *stratum);

#endif
