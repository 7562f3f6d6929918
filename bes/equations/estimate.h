/* How large a relation is, or is expected to be. */
#ifndef OODDL_BES_EQUATIONS_ESTIMATE_H
#define OODDL_BES_EQUATIONS_ESTIMATE_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

/* Estimates never pass this, so that their products stay finite. */
#define LARGEST_ESTIMATE 1e15

/* Exact for facts, and a guess for what is yet to be derived. */
typedef struct {
    double size;
    double *domains;       /* distinct values in each column */
    struct Sample *sample; /* of real tuples, or null: see net/order/measure.h */
} Estimate;

/* How the equations that are yet to be made will use one column. */
typedef struct {
    uint32_t searched; /* times that another atom shares it */
    uint32_t passed;   /* times that only the head does */
} ColumnUse;

/* The number of combinations of the columns' values; of all of them if `columns` is null. */
static inline double estimate_combinations(const Estimate *estimate, uint32_t arity,
                                           const bool *columns) {
    double combinations = 1;
    for (uint32_t i = 0; i < arity; i++)
        if (!columns || columns[i])
            combinations = fmin(combinations * fmax(estimate->domains[i], 1), LARGEST_ESTIMATE);
    return combinations;
}

#endif
