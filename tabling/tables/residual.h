/* The well-founded semantics.
 *
 * In a three-valued stratum a row is one tuple, and a negation of the stratum's own predicates is
 * delayed: it is taken to hold, and the tuple derived is only conditional. Such derivations are
 * kept as ground rules, the residue. Once the calls involved are complete, the residue is a small
 * propositional program, and its well-founded model says which tuples are true, false or undefined.
 */
#ifndef OODDL_TABLING_TABLES_RESIDUAL_H
#define OODDL_TABLING_TABLES_RESIDUAL_H

#include "net/net.h"

typedef enum {
    TRUTH_OPEN,
    TRUTH_TRUE,
    TRUTH_FALSE,
    TRUTH_UNDEFINED,
    TRUTH_COUNT
} Truth;

/* Of a row that is known. */
static inline Truth row_truth(const Relation *relation, uint32_t row) {
    return relation && relation->three_valued ? (Truth)relation->marks.items[row] : TRUTH_TRUE;
}

/* Notes that the row follows from these conditions. */
void residue_add(Relation *head, uint32_t row, const Condition *conditions, uint32_t count);
/* Decides every open row that the residue names from `first` on, and drops that part of it. */
void residue_solve(Net *net, Stratum *stratum, size_t first);

#endif
