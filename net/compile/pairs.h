/* Numbers for pairs of values, in order of first use, and the steps that look them up. */
#ifndef OODDL_NET_COMPILE_PAIRS_H
#define OODDL_NET_COMPILE_PAIRS_H

#include "net/run/step.h"

/* The pairs that have each value in one field, newest first. */
typedef struct {
    KeyMap values;
    VECTOR(uint32_t) newest; /* by value */
    VECTOR(uint32_t) older;  /* by pair; NO_ROW after the oldest */
} Chains;

typedef struct Pairs {
    Function numbering; /* first, so that a literal's function leads here */
    Heap *heap;
    KeyMap numbers;
    Chains chains[2];
    uint32_t measured_count;
    /* Its atoms are of the two fields and the number. They need no trigger, since a pair is there
     * before any tuple has its number. */
    Entry *entry;
} Pairs;

/* For those columns of the entry. */
Pairs *pairs_create(Heap *heap, const Entry *like, uint32_t first, uint32_t second);

static inline const Value *pairs_fields(const Pairs *pairs, Value number) {
    return key_map_key(&pairs->numbers, number);
}

/* Both take the two fields and the number. The first only reads; the second adds the pair if it is
 * new. */
Literal *pairs_atom(Heap *heap, const Pairs *pairs, const Argument *arguments);
Literal *pairs_numbering(Heap *heap, const Pairs *pairs, const Argument *arguments);

/* If the literal is one of those, fills in its conjunct. */
bool pairs_describe(Catalog *catalog, const Literal *literal, Conjunct *conjunct);
/* Brings the estimate of its atoms up to date. */
void pairs_measure(Pairs *pairs);

/* The steps that change it, which only one thread may run. */
StepFunction step_number_pair, step_each_pair_with;

#endif
