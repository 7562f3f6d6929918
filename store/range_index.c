#include "store/range_index.h"

#include <string.h>

#include "base/value/number.h"

enum {
#ifdef OODDL_STRESS
    LONGEST_TAIL = 1,
#else
    LONGEST_TAIL = 8,
#endif
    MOST_RUNS = 33,
    POLLED_SORT = 1 << 14
};

typedef struct {
    uint32_t count;
    uint32_t starts[MOST_RUNS + 1]; /* the last is the tail's */
    VECTOR(int64_t) totals;         /* of the heights before each point, once they are asked for */
} Runs;

struct Bucket {
    Point *points; /* with room for the next power of two */
    uint32_t count;
    Runs *runs; /* null while all is tail */
};

static inline int compare(ValueStore *values, Value left, Value right, bool exact) {
    if (value_is_small(left) && value_is_small(right))
        return (left > right) - (left < right);
    return !exact && value_is_number(values, left) && value_is_number(values, right)
               ? number_compare(values, left, right)
               : value_compare(values, left, right);
}

static inline bool admits(ValueStore *values, Limit limit, int side, Value value) {
    return limit.value == NO_VALUE ||
           side * compare(values, value, limit.value, limit.exact) >= (int)limit.strict;
}

bool limit_admits(ValueStore *values, Limit limit, int side, Value value) {
    return admits(values, limit, side, value);
}

void range_index_add(RangeIndex *index, const Value *key, Point point) {
    uint32_t number = key_map_add(index->heap, &index->keys, key);
    if (number == index->buckets.count)
        VECTOR_PUSH(index->heap, index->buckets, (Bucket){0});
    Bucket *bucket = &index->buckets.items[number];
    if (bucket->count == UINT32_MAX)
        fail_too_many(index->heap->context, UINT32_MAX, "tuples in one search by range");
    size_t size = bucket->count * sizeof point;
    if ((bucket->count & (bucket->count - 1)) == 0)
        bucket->points =
            heap_resize(index->heap, bucket->points, size, size ? 2 * size : sizeof point);
    bucket->points[bucket->count++] = point;
    index->point_count++;
}

static bool precedes(const RangeIndex *index, const Point *left, const Point *right) {
    return compare(index->values, left->place, right->place, true) < 0;
}

/* Of two sorted runs that lie side by side. `spare` has room for the second. */
static void merge(const RangeIndex *index, Point *points, size_t left, size_t right, Point *spare) {
    if (!precedes(index, &points[left], &points[left - 1]))
        return;
    memcpy(spare, points + left, right * sizeof *points);
    while (left > 0 && right > 0) {
        size_t end = left + right - 1;
        points[end] =
            precedes(index, &spare[right - 1], &points[left - 1]) ? points[--left] : spare[--right];
    }
    memcpy(points, spare, right * sizeof *points);
}

static void sort(const RangeIndex *index, Point *points, size_t count, Point *spare) {
    if (count < 2)
        return;
    size_t right = count / 2;
    sort(index, points, count - right, spare);
    sort(index, points + count - right, right, spare);
    merge(index, points, count - right, right, spare);
    if (count > POLLED_SORT)
        context_poll(index->heap->context);
}

static Value better(const RangeIndex *index, Value left, Value right) {
    if (!index->upward)
        return left == right ? left : NO_VALUE;
    return compare(index->values, left, right, true) == index->upward ? left : right;
}

static Value mark_peaks(const RangeIndex *index, Point *points, size_t count) {
    Point *root = points + count / 2;
    root->peak = root->height;
    if (count > 1)
        root->peak = better(index, root->peak, mark_peaks(index, points, count / 2));
    if (count > 2)
        root->peak = better(index, root->peak, mark_peaks(index, root + 1, (count - 1) / 2));
    return root->peak;
}

static uint32_t tail_start(const Bucket *bucket) {
    return bucket->runs ? bucket->runs->starts[bucket->runs->count] : 0;
}

/* Makes one run of the tail and of all runs that would not be over twice as long as the next. */
static void sort_tail(RangeIndex *index, Bucket *bucket) {
    if (!bucket->runs)
        bucket->runs = NEW(index->heap, Runs);
    Runs *runs = bucket->runs;
    const uint32_t *starts = runs->starts;
    uint32_t first = runs->count;
    while (first > 0 && (starts[first] - starts[first - 1]) / 2 <= bucket->count - starts[first])
        first--;
    Point *points = bucket->points + starts[first];
    size_t count = bucket->count - starts[first];
    size_t spare_size = count / 2 * sizeof(Point);
    Point *spare = heap_allocate_raw(index->heap, spare_size);
    sort(index, points, count, spare);
    heap_release(index->heap, spare, spare_size);
    mark_peaks(index, points, count);
    runs->count = first + 1;
    runs->starts[runs->count] = bucket->count;
    runs->totals.count = 0;
}

/* Null if there is none. */
static Bucket *find_bucket(RangeIndex *index, const Value *key) {
    uint32_t number = key_map_find(&index->keys, key);
    if (number >= index->buckets.count)
        return NULL;
    Bucket *bucket = &index->buckets.items[number];
    if (index->sorted && bucket->count - tail_start(bucket) > LONGEST_TAIL)
        sort_tail(index, bucket);
    return bucket;
}

static bool is_between(const RangeIndex *index, Limit low, Limit high, const Point *point) {
    return admits(index->values, low, 1, point->place) &&
           admits(index->values, high, -1, point->place);
}

static bool is_good_enough(const RangeIndex *index, const RangeSearch *search, Value height) {
    return index->upward ? admits(index->values, search->worst, index->upward, height)
                         : height != search->excluded || height == NO_VALUE;
}

static void offer(const RangeIndex *index, RangeSearch *search, const Point *point) {
    if (!search->done && is_between(index, search->low, search->high, point) &&
        is_good_enough(index, search, point->height))
        search->visit(search, point);
}

static bool starts_right(const RangeIndex *index, const RangeSearch *search, const Point *points,
                         size_t count) {
    if (search->order != VISIT_BEST_FIRST || count < 3)
        return search->order == VISIT_DESCENDING;
    Value left = points[count / 2 / 2].peak;
    return better(index, left, points[count / 2 + 1 + (count - 1) / 2 / 2].peak) != left;
}

static void search_run(const RangeIndex *index, RangeSearch *search, const Point *points,
                       size_t count) {
    const Point *root = points + count / 2;
    if (count == 0 || !is_good_enough(index, search, root->peak))
        return;
    bool right = starts_right(index, search, points, count);
    for (int turn = 0; turn < 2 && !search->done; turn++, right = !right) {
        if (right && admits(index->values, search->high, -1, root->place))
            search_run(index, search, root + 1, (count - 1) / 2);
        else if (!right && admits(index->values, search->low, 1, root->place))
            search_run(index, search, points, count / 2);
        if (turn == 0)
            offer(index, search, root);
    }
}

void range_index_search(RangeIndex *index, const Value *key, RangeSearch *search) {
    const Bucket *bucket = find_bucket(index, key);
    if (!bucket)
        return;
    const Runs *runs = bucket->runs;
    for (uint32_t i = 0; runs && i < runs->count; i++)
        search_run(index, search, bucket->points + runs->starts[i],
                   runs->starts[i + 1] - runs->starts[i]);
    for (uint32_t i = tail_start(bucket); i < bucket->count && !search->done; i++)
        offer(index, search, &bucket->points[i]);
}

/* Where in a run the points that a lower limit admits begin, or those of an upper limit end. */
static uint32_t find_edge(const RangeIndex *index, const Bucket *bucket, uint32_t run, Limit limit,
                          int side) {
    uint32_t start = bucket->runs->starts[run];
    for (uint32_t end = bucket->runs->starts[run + 1]; start < end;) {
        uint32_t middle = start + (end - start) / 2;
        if (admits(index->values, limit, side, bucket->points[middle].place) == (side > 0))
            end = middle;
        else
            start = middle + 1;
    }
    return start;
}

static int64_t weight_of(const RangeIndex *index, const Point *point) {
    int64_t weight = 0;
    value_to_int64(index->values, point->height, &weight);
    return weight;
}

static const int64_t *obtain_totals(const RangeIndex *index, const Bucket *bucket) {
    Runs *runs = bucket->runs;
    if (runs->totals.count == 0) {
        VECTOR_PUSH(index->heap, runs->totals, 0);
        for (uint32_t i = 0; i < tail_start(bucket); i++)
            VECTOR_PUSH(index->heap, runs->totals,
                        runs->totals.items[i] + weight_of(index, &bucket->points[i]));
    }
    return runs->totals.items;
}

int64_t range_index_total(RangeIndex *index, const Value *key, Limit low, Limit high) {
    const Bucket *bucket = find_bucket(index, key);
    if (!bucket)
        return 0;
    int64_t total = 0;
    for (uint32_t run = 0; bucket->runs && run < bucket->runs->count; run++) {
        const int64_t *totals = obtain_totals(index, bucket);
        uint32_t start = find_edge(index, bucket, run, low, 1);
        uint32_t end = find_edge(index, bucket, run, high, -1);
        total += start < end ? totals[end] - totals[start] : 0;
    }
    for (uint32_t i = tail_start(bucket); i < bucket->count; i++)
        if (is_between(index, low, high, &bucket->points[i]))
            total += weight_of(index, &bucket->points[i]);
    return total;
}
