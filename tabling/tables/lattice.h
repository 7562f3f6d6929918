/* A lattice relation's row knows one value, and has pending the values to be joined into it. Each
 * value that a row takes is fired, and nothing derived from it is taken back, which is the
 * inflationary semantics; higher strata see only the last. */
#ifndef OODDL_TABLING_TABLES_LATTICE_H
#define OODDL_TABLING_TABLES_LATTICE_H

#include "net/net.h"

/* Whether a join is always one of its operands. */
static inline bool lattice_selects(const Lattice *lattice) {
    return lattice->kind == OODDL_LATTICE_MIN || lattice->kind == OODDL_LATTICE_MAX;
}

void lattice_offer(Relation *relation, uint32_t row, Value candidate);
/* The join of `old`, unless that is NO_VALUE, and the candidates. A user's join runs lower strata.
 */
Value lattice_combine(Relation *relation, Value old, const Set *candidates);
/* The same, of the row's value. */
Value lattice_settle(Relation *relation, uint32_t row, const Set *candidates);

/* Moves to the front those of the pending rows that are worth firing now, and counts them. For a
 * recursive minimum these are the smallest, as in Dijkstra's algorithm: the others are likely to be
 * improved before their turn. */
size_t lattice_select(const Relation *relation, uint32_t *rows, size_t count);

#endif
