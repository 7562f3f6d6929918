/* Two columns that are held as one.
 *
 * In a context-sensitive analysis an object is a context and a site, which pass through the rules
 * side by side. With either as the set column, sets hold a value or two. So a component that is
 * solved whole may keep such a predicate in a narrower one, with the number of the pair in place of
 * the two columns. Every rule that is planned from then on reads that one, and takes a pair apart
 * only if it needs a field. The predicate itself is left with one rule, which does so for all.
 */
#ifndef OODDL_BES_TRANSLATE_FUSE_H
#define OODDL_BES_TRANSLATE_FUSE_H

#include "bes/translate/translator.h"
#include "tabling/tables/pairs.h"

typedef struct Fusion {
    uint32_t first, second; /* ascending; the number takes the place of the second */
    Pairs *pairs;
    Entry *fused;
} Fusion;

/* For those columns of the entry. */
Pairs *fuse_create_pairs(Heap *heap, const Entry *like, uint32_t first, uint32_t second);

void fuse_entry(Heap *heap, Entry *entry, uint32_t first, uint32_t second, Pairs *pairs);
/* The rule of this equation as it is to be split, which is often the rule itself. */
const Rule *fuse_rule(Translator *translator, const Disjunction *equation, const Rule *rule);
/* Whether an atom could read the fused predicate, without losing a way to find its rows. */
bool fuse_suits(Heap *scratch, const Rule *rule, const Literal *atom, uint32_t first,
                uint32_t second);

/* Widens a tuple of the fused predicate. */
void fusion_unpack(const Fusion *fusion, const Value *fused, Value *tuple);

/* Null unless the entry is the fused form of its origin. */
static inline const Fusion *fusion_held(const Entry *entry) {
    return entry->fusion && entry->fusion->fused == entry ? entry->fusion : NULL;
}

/* The entry whose table has this one's tuples. */
static inline Entry *fused_or_plain(Entry *entry) {
    return entry->fusion ? entry->fusion->fused : entry;
}

#endif
