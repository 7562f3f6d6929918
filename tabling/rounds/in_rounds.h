/* The agenda of a stratum whose result depends on an order: see datalog/retention.h.
 *
 * A round runs what the last one added through the rules. What that derives stays pending until the
 * round ends, when it is all dealt with in an order that no plan bears on:
 *
 *   1. Matches get their numbers, rule by rule and least first.
 *   2. A table with choice domains takes its offers in the same order. One with merges makes one
 *      tuple of those for each key.
 *   3. All tables come to know their new tuples at once.
 *   4. Whatever is now subsumed goes, all at once, and never comes back.
 *   5. If a table has reached its limit, no round follows.
 *
 * Limits alone matter only if one is reached. So such a stratum first runs in any order, which may
 * be far faster, and starts again in rounds if a table grows that large.
 */
#ifndef OODDL_TABLING_ROUNDS_IN_ROUNDS_H
#define OODDL_TABLING_ROUNDS_IN_ROUNDS_H

#include "net/net.h"

/* `create_unordered` makes an untracked agenda that gives every pending row its turn. */
Agenda *in_rounds_create(Net *net, Stratum *stratum,
                         Agenda *(*create_unordered)(Net *net, Stratum *stratum));

#endif
