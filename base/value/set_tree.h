/* Sets of words as trees that share their nodes, for base/value/sets.c.
 *
 * A tree is a Patricia trie whose leaves are short sorted arrays. Its shape follows from its
 * elements alone, and it is never more than 33 deep. A change copies only the paths to what it
 * touches. The empty tree is null.
 */
#ifndef OODDL_BASE_VALUE_SET_TREE_H
#define OODDL_BASE_VALUE_SET_TREE_H

#include "base/value/store.h"

typedef struct SetTree SetTree;

/* How many of the sorted words are below this one. */
uint32_t words_below(Values words, Value word);
/* Each writes sorted words to `result`, and returns their number. The first takes disjoint ones. */
uint32_t words_merge(Values first, Values second, Value *result);
uint32_t words_subtract(Values words, Values removed, Value *result);
/* See value_set_visit_beyond. */
bool words_visit_beyond(Values words, Values other, ElementVisitor visitor);

/* The words are sorted. Those added must all be absent, and those removed all present. */
SetTree *set_tree_add(SetForest *forest, SetTree *tree, Values words);
SetTree *set_tree_remove(SetForest *forest, SetTree *tree, Values words);

bool set_tree_has(const SetTree *tree, Value word);
Value set_tree_at(const SetTree *tree, uint32_t index);
void set_tree_list(const SetTree *tree, Value *words);
/* See value_set_visit_beyond. */
bool set_tree_visit_beyond(const SetTree *tree, const SetTree *other, ElementVisitor visitor);
/* See value_set_extreme. The nodes remember it. */
Value set_tree_extreme(ValueStore *store, SetTree *tree, int direction);

#endif
