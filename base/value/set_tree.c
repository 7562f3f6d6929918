#include "base/value/set_tree.h"

#include <string.h>

#include "base/value/value.h"

enum {
    LONGEST_LEAF = 32,
    SPARSE_RATIO = 8, /* of the lengths of two arrays, beyond which searching beats merging */
    FIRST_CHUNK = 1 << 12,
    LARGEST_CHUNK = 1 << 20
};

/* The start of a leaf, or if it has more words than that holds, of a branch. */
struct SetTree {
    uint32_t count;
};

typedef struct {
    SetTree tree;
    Value words[];
} Leaf;

/* Its words agree with the pivot above that one's lowest set bit, which tells the halves apart. */
typedef struct {
    SetTree tree;
    Value pivot;
    SetTree *halves[2];
    Value extremes[2]; /* the least and the greatest value; NO_VALUE until asked for */
} Branch;

static bool is_leaf(const SetTree *tree) {
    return tree->count <= LONGEST_LEAF;
}

static Values leaf_words(const SetTree *tree) {
    return (Values){((const Leaf *)tree)->words, tree->count};
}

static const Branch *as_branch(const SetTree *tree) {
    return (const Branch *)tree;
}

static Value lowest_bit(Value word) {
    return word & -word;
}

/* Of a branch that holds words from `low` to `high`. */
static Value pivot_between(Value low, Value high) {
    assert(low < high);
    return high & -(UINT32_C(1) << (31 - __builtin_clz(low ^ high)));
}

uint32_t words_below(Values words, Value word) {
    uint32_t low = 0;
    uint32_t high = words.count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (words.items[middle] < word)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

uint32_t words_merge(Values first, Values second, Value *result) {
    uint32_t taken = 0;
    for (uint32_t i = 0; i < second.count; i++) {
        while (taken < first.count && first.items[taken] < second.items[i])
            *result++ = first.items[taken++];
        *result++ = second.items[i];
    }
    memcpy(result, first.items + taken, (first.count - taken) * sizeof *result);
    return first.count + second.count;
}

uint32_t words_subtract(Values words, Values removed, Value *result) {
    uint32_t kept = 0;
    for (uint32_t i = 0; i < words.count; i++)
        if (i - kept == removed.count || words.items[i] != removed.items[i - kept])
            result[kept++] = words.items[i];
    return kept;
}

bool words_visit_beyond(Values words, Values other, ElementVisitor visitor) {
    bool is_sparse = words.count < other.count / SPARSE_RATIO;
    uint32_t place = 0;
    for (uint32_t i = 0; i < words.count; i++) {
        if (is_sparse)
            place = words_below(other, words.items[i]);
        while (place < other.count && other.items[place] < words.items[i])
            place++;
        if ((place == other.count || other.items[place] != words.items[i]) &&
            !visitor.visit(visitor.data, words.items[i]))
            return false;
    }
    return true;
}

static void split_words(Values words, Value pivot, Values *halves) {
    uint32_t below = words_below(words, pivot);
    halves[0] = (Values){words.items, below};
    halves[1] = (Values){words.items + below, words.count - below};
}

static void *allocate(SetForest *forest, size_t size) {
    size += -size % sizeof(SetTree *);
    if (forest->used + size > forest->capacity) {
        size_t capacity = forest->bytes < FIRST_CHUNK     ? FIRST_CHUNK
                          : forest->bytes < LARGEST_CHUNK ? forest->bytes
                                                          : LARGEST_CHUNK;
        forest->chunk = heap_allocate_raw(forest->heap, capacity);
        forest->used = 0;
        forest->capacity = capacity;
        forest->bytes += capacity;
    }
    forest->used += size;
    return forest->chunk + forest->used - size;
}

static Leaf *new_leaf(SetForest *forest, uint32_t count) {
    assert(count > 0 && count <= LONGEST_LEAF);
    Leaf *leaf = allocate(forest, sizeof *leaf + count * sizeof(Value));
    leaf->tree.count = count;
    return leaf;
}

static SetTree *join(SetForest *forest, Value pivot, SetTree *low, SetTree *high) {
    if (!low || !high)
        return low ? low : high;
    uint32_t count = low->count + high->count;
    if (count <= LONGEST_LEAF) {
        Leaf *leaf = new_leaf(forest, count);
        words_merge(leaf_words(low), leaf_words(high), leaf->words);
        return &leaf->tree;
    }
    Branch *branch = allocate(forest, sizeof *branch);
    *branch = (Branch){{count}, pivot, {low, high}, {NO_VALUE, NO_VALUE}};
    return &branch->tree;
}

static SetTree *build(SetForest *forest, Values words) {
    if (words.count <= LONGEST_LEAF) {
        Leaf *leaf = new_leaf(forest, words.count);
        memcpy(leaf->words, words.items, words.count * sizeof(Value));
        return &leaf->tree;
    }
    Value pivot = pivot_between(words.items[0], words.items[words.count - 1]);
    Values halves[2];
    split_words(words, pivot, halves);
    SetTree *low = build(forest, halves[0]);
    return join(forest, pivot, low, build(forest, halves[1]));
}

static SetTree *add_to_branch(SetForest *forest, SetTree *tree, Values words) {
    const Branch *branch = as_branch(tree);
    Value first = words.items[0];
    Value last = words.items[words.count - 1];
    Value pivot = pivot_between(first < branch->pivot ? first : branch->pivot - 1,
                                last > branch->pivot ? last : branch->pivot);
    SetTree *halves[2] = {branch->halves[0], branch->halves[1]};
    if (pivot != branch->pivot) {
        halves[branch->pivot > pivot] = tree;
        halves[branch->pivot < pivot] = NULL;
    }
    Values added[2];
    split_words(words, pivot, added);
    SetTree *low = set_tree_add(forest, halves[0], added[0]);
    return join(forest, pivot, low, set_tree_add(forest, halves[1], added[1]));
}

SetTree *set_tree_add(SetForest *forest, SetTree *tree, Values words) {
    if (words.count == 0)
        return tree;
    if (!tree)
        return build(forest, words);
    if (!is_leaf(tree))
        return add_to_branch(forest, tree, words);
    VECTOR_RESERVE(forest->heap, forest->merging, (size_t)tree->count + words.count);
    Value *merged = forest->merging.items;
    return build(forest, (Values){merged, words_merge(leaf_words(tree), words, merged)});
}

SetTree *set_tree_remove(SetForest *forest, SetTree *tree, Values words) {
    if (words.count == 0)
        return tree;
    if (words.count == tree->count)
        return NULL;
    if (is_leaf(tree)) {
        Leaf *leaf = new_leaf(forest, tree->count - words.count);
        words_subtract(leaf_words(tree), words, leaf->words);
        return &leaf->tree;
    }
    const Branch *branch = as_branch(tree);
    Values removed[2];
    split_words(words, branch->pivot, removed);
    SetTree *low = set_tree_remove(forest, branch->halves[0], removed[0]);
    return join(forest, branch->pivot, low, set_tree_remove(forest, branch->halves[1], removed[1]));
}

static const SetTree *half_for(const SetTree *tree, Value word) {
    return as_branch(tree)->halves[word >= as_branch(tree)->pivot];
}

bool set_tree_has(const SetTree *tree, Value word) {
    while (!is_leaf(tree))
        tree = half_for(tree, word);
    Values words = leaf_words(tree);
    uint32_t place = words_below(words, word);
    return place < words.count && words.items[place] == word;
}

Value set_tree_at(const SetTree *tree, uint32_t index) {
    while (!is_leaf(tree)) {
        uint32_t below = as_branch(tree)->halves[0]->count;
        tree = as_branch(tree)->halves[index >= below];
        index -= index >= below ? below : 0;
    }
    return leaf_words(tree).items[index];
}

void set_tree_list(const SetTree *tree, Value *words) {
    if (is_leaf(tree)) {
        memcpy(words, leaf_words(tree).items, tree->count * sizeof *words);
        return;
    }
    set_tree_list(as_branch(tree)->halves[0], words);
    set_tree_list(as_branch(tree)->halves[1], words + as_branch(tree)->halves[0]->count);
}

/* The smallest part of `other` in which any word of `tree` would be looked for. */
static const SetTree *counterpart(const SetTree *tree, const SetTree *other) {
    Value bit = is_leaf(tree) ? 0 : lowest_bit(as_branch(tree)->pivot);
    Value low = bit ? as_branch(tree)->pivot - bit : leaf_words(tree).items[0];
    Value high = bit ? as_branch(tree)->pivot + (bit - 1) : leaf_words(tree).items[tree->count - 1];
    while (!is_leaf(other) && half_for(other, low) == half_for(other, high))
        other = half_for(other, low);
    return other;
}

bool set_tree_visit_beyond(const SetTree *tree, const SetTree *other, ElementVisitor visitor) {
    other = counterpart(tree, other);
    if (tree == other)
        return true;
    if (!is_leaf(tree))
        return set_tree_visit_beyond(as_branch(tree)->halves[0], other, visitor) &&
               set_tree_visit_beyond(as_branch(tree)->halves[1], other, visitor);
    if (is_leaf(other))
        return words_visit_beyond(leaf_words(tree), leaf_words(other), visitor);
    Values words = leaf_words(tree);
    for (uint32_t i = 0; i < words.count; i++)
        if (!set_tree_has(other, words.items[i]) && !visitor.visit(visitor.data, words.items[i]))
            return false;
    return true;
}

Value set_tree_extreme(ValueStore *store, SetTree *tree, int direction) {
    if (is_leaf(tree))
        return value_extreme(store, direction, NO_VALUE, leaf_words(tree).items, tree->count);
    Branch *branch = (Branch *)tree;
    Value *known = &branch->extremes[direction > 0];
    if (*known == NO_VALUE) {
        Value low = set_tree_extreme(store, branch->halves[0], direction);
        Value high = set_tree_extreme(store, branch->halves[1], direction);
        *known = value_extreme(store, direction, low, &high, 1);
    }
    return *known;
}
