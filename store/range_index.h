/* Tuples grouped by a key, and within a group found by a range of one value and a limit on another.
 *
 * A group is a few sorted runs, each over twice as long as the next, and a short tail. A search
 * first sorts what has been added and merges runs, so adding takes amortised logarithmic time, and
 * a group that was filled at once is a single run. A run is read as a search tree whose root is its
 * middle. Each point knows the best height in its subtree, so that a search passes over subtrees
 * with none good enough: that finds the intervals that hold a value, or a range's extreme.
 */
#ifndef OODDL_STORE_RANGE_INDEX_H
#define OODDL_STORE_RANGE_INDEX_H

#include "store/key_map.h"

typedef struct {
    uint32_t row;
    Value element;
    Value place; /* what it is sorted by */
    Value height;
    Value peak; /* of its subtree: the best height, or else the only one or NO_VALUE */
} Point;

typedef struct Bucket Bucket;

/* Set the first four fields and the width of the keys. Its memory goes with the heap. */
typedef struct {
    Heap *heap;
    ValueStore *values;
    bool sorted; /* points have places */
    /* 1 if greater heights are better, -1 if lesser. With 0 a search can only exclude one. */
    int upward;
    KeyMap keys;
    VECTOR(Bucket) buckets;
    size_t point_count;
} RangeIndex;

typedef struct {
    Value value; /* NO_VALUE for no limit */
    bool strict;
    bool exact; /* an integer is less than an equal float, as for min and max but not for `<` */
} Limit;

#define UNLIMITED ((Limit){NO_VALUE, false, false})

typedef enum {
    VISIT_ASCENDING,
    VISIT_DESCENDING,
    VISIT_BEST_FIRST /* by height, roughly */
} VisitOrder;

/* The visitor may tighten the limits, or end the search. The order holds within each run. */
typedef struct RangeSearch RangeSearch;
struct RangeSearch {
    Limit low, high; /* of the place */
    Limit worst;     /* of the height */
    Value excluded;  /* a height, or NO_VALUE */
    VisitOrder order;
    bool done;
    void (*visit)(RangeSearch *search, const Point *point);
};

/* Whether the value is within a lower limit (side 1) or an upper one (side -1). */
bool limit_admits(ValueStore *values, Limit limit, int side, Value value);

void range_index_add(RangeIndex *index, const Value *key, Point point);
void range_index_search(RangeIndex *index, const Value *key, RangeSearch *search);
/* The sum of the heights, which must be integers that cannot overflow it, of the points between the
 * limits. */
int64_t range_index_total(RangeIndex *index, const Value *key, Limit low, Limit high);

#endif
