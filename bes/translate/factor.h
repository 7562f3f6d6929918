/* Factoring of linear recursion.
 *
 * With X bound, `path(X, Y) :- edge(X, Z), path(Z, Y)` calls path for every node that X reaches and
 * keeps each one's answers: quadratic work for a linear answer. But the last call hands its answers
 * on unchanged, so it is enough to know which calls would be made, and to credit what each derives
 * by other rules to the first (Naughton, Ramakrishnan, Sagiv and Ullman's argument reduction):
 *
 *     visits(X, X).
 *     visits(X, Z) :- visits(X, V), edge(V, Z).
 *     path(X, Y)   :- visits(X, V), edge(V, Y).
 *
 * A call that repeats the head's bound arguments, which nothing else uses, reads the answers so far
 * instead; that also covers `path(X, Y) :- path(X, Z), path(Z, Y)`.
 *
 * Predicates with input columns may also hand their answers on to each other. Each then has its own
 * visits.
 *
 * First calls share no work, so many of them could each walk the same long way. If their number is
 * not known, factoring is *hedged*: only the first few that come to a call may visit it, and the
 * rest read its answers from the predicate as it was written.
 */
#ifndef OODDL_BES_TRANSLATE_FACTOR_H
#define OODDL_BES_TRANSLATE_FACTOR_H

#include "bes/translate/translator.h"

/* A predicate with the same answers for calls that bind these columns, and those as its inputs.
 * Null if the rules are not of that shape, or would gain nothing. */
Entry *factor(Heap *heap, const Translator *translator, const Entry *entry, const bool *bound,
              bool hedged);

/* Whether every call that the predicate makes of itself has the head's argument in this column. */
bool is_passed_unchanged(const Predicate *predicate, uint32_t column);

#endif
