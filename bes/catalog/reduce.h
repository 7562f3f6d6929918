/* Aggregates over a range, such as `min Y : { a(Y), Y > X }`.
 *
 * The body's helper would hold a tuple for each pair of X and Y. So the aggregate gets a copy of
 * the helper that nothing else reads, whose join may leave out what cannot change the result (see
 * net/run/seek.h). For a count or a sum the copy has one more column, a tuple's weight, and the
 * aggregate adds up the weights: one tuple can then stand for a whole range.
 *
 * Repairs and proofs need every tuple, and get the rule as it is.
 */
#ifndef OODDL_BES_CATALOG_REDUCE_H
#define OODDL_BES_CATALOG_REDUCE_H

#include "bes/catalog/catalog.h"

/* `replace` gives null for a literal that stays. If all do, the result is the rule itself. */
const Rule *replace_literals(Catalog *catalog, const Rule *rule,
                             const Literal *(*replace)(Catalog *, const Literal *));

/* The rule itself, or one like it that reads such copies. What it calls must be surveyed. */
const Rule *reduce_aggregates(Catalog *catalog, const Rule *rule);

/* Whether each tuple of the copy weighs 1, until it stands for others. */
bool reduced_counts(const Entry *copy);

#endif
