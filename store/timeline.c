#include "store/timeline.h"

#include <string.h>

enum {
    FEW_VALUES = 4 /* so few are best looked up one by one */
};

TimelineScratch timeline_scratch(Heap *heap) {
    return (TimelineScratch){{{.heap = heap}, {.heap = heap}}, {.heap = heap}};
}

static uint32_t slices_for(uint32_t layer_count) {
    return layer_count <= 1 ? 0 : 32 - (uint32_t)__builtin_clz(layer_count - 1);
}

static size_t storage_size(uint32_t slice_count) {
    return slice_count * sizeof(Set) + (sizeof(Time) << slice_count);
}

static Time *times_of(const Timeline *timeline) {
    return (Time *)(timeline->slices + slices_for(timeline->layer_count));
}

static void add_slice(Heap *heap, Timeline *timeline) {
    uint32_t count = slices_for(timeline->layer_count);
    Set *slices = heap_allocate_raw(heap, storage_size(count + 1));
    slices[count] = (Set){0};
    memcpy(slices + count + 1, count ? times_of(timeline) : &timeline->last,
           timeline->layer_count * sizeof(Time));
    if (count)
        memcpy(slices, timeline->slices, count * sizeof(Set));
    heap_release(heap, timeline->slices, storage_size(count));
    timeline->slices = slices;
}

void timeline_add(Heap *heap, Timeline *timeline, const Set *values, Time time, SetBuffer *buffer) {
    uint32_t layer = timeline->layer_count;
    if (slices_for(layer + 1) > slices_for(layer))
        add_slice(heap, timeline);
    timeline->layer_count++;
    timeline->last = time;
    if (layer)
        times_of(timeline)[layer] = time;
    for (uint32_t bits = layer; bits; bits &= bits - 1) {
        Set *slice = &timeline->slices[__builtin_ctz(bits)];
        if (values->count == 1 && values->form == SET_PAIR)
            set_insert(heap, slice, values->pair[0]);
        else
            set_add_all(heap, slice, values, buffer);
    }
}

static uint32_t layers_before(const Timeline *timeline, Time time) {
    if (!timeline->slices || timeline->last < time)
        return timeline->last < time ? timeline->layer_count : 0;
    const Time *times = times_of(timeline);
    uint32_t low = 0;
    for (uint32_t count = timeline->layer_count; count > 1; count -= count / 2)
        low += times[low + count / 2 - 1] < time ? count / 2 : 0;
    return low;
}

void timeline_remove(Heap *heap, Timeline *timeline, const Set *values, Time time,
                     SetBuffer *buffer) {
    for (uint32_t bits = layers_before(timeline, time); bits; bits &= bits - 1)
        set_remove_all(heap, &timeline->slices[__builtin_ctz(bits)], values, buffer);
}

void timeline_release(Heap *heap, Timeline *timeline) {
    uint32_t count = slices_for(timeline->layer_count);
    for (uint32_t i = 0; i < count; i++)
        set_release(heap, &timeline->slices[i]);
    heap_release(heap, timeline->slices, storage_size(count));
    *timeline = (Timeline){0};
}

Time timeline_search(const Timeline *timeline, Value value) {
    uint32_t layer = 0;
    for (uint32_t i = slices_for(timeline->layer_count); i-- > 0;)
        layer = 2 * layer + set_contains(&timeline->slices[i], value);
    return times_of(timeline)[layer];
}

/* A set that is narrowed again and again, in two buffers by turns. */
typedef struct {
    Set set;
    TimelineScratch *scratch;
    bool turn;
} Narrowing;

static SetBuffer *free_buffer(const Narrowing *narrowing) {
    return &narrowing->scratch->turns[narrowing->turn];
}

static void narrow(Narrowing *narrowing, Set subset) {
    if (subset.count < narrowing->set.count) {
        narrowing->set = subset;
        narrowing->turn = !narrowing->turn;
    }
}

/* Compares layer numbers with `limit` from the highest bit down. */
static void add_below(Heap *heap, Set *result, const Timeline *timeline, Narrowing equal,
                      uint32_t limit) {
    for (uint32_t bit = slices_for(timeline->layer_count); limit && equal.set.count && bit-- > 0;) {
        const Set *slice = &timeline->slices[bit];
        Set without = set_difference(&equal.set, slice, free_buffer(&equal));
        if (limit >> bit) {
            set_add_all(heap, result, &without, &equal.scratch->spare);
            limit -= UINT32_C(1) << bit;
            narrow(&equal, set_intersection(&equal.set, slice, free_buffer(&equal)));
        } else {
            narrow(&equal, without);
        }
    }
}

void timeline_before(Heap *heap, Set *result, const Timeline *timeline, const Set *values,
                     Time time, TimelineScratch *scratch) {
    uint32_t limit = layers_before(timeline, time);
    if (limit == timeline->layer_count) {
        set_add_all(heap, result, values, &scratch->spare);
    } else if (limit && values->count > FEW_VALUES) {
        add_below(heap, result, timeline, (Narrowing){*values, scratch, false}, limit);
    } else if (limit) {
        const Value *items = set_values(values, &scratch->spare);
        for (uint32_t i = 0; i < values->count; i++)
            if (timeline_search(timeline, items[i]) < time)
                set_insert(heap, result, items[i]);
    }
}

Time timeline_earliest(const Timeline *timeline, Set *values, TimelineScratch *scratch) {
    if (!timeline->slices)
        return timeline->last;
    if (values->count == 1)
        return timeline_search(timeline, *set_values(values, &scratch->spare));
    Narrowing first = {*values, scratch, false};
    uint32_t layer = 0;
    for (uint32_t bit = slices_for(timeline->layer_count); bit-- > 0;) {
        Set without = set_difference(&first.set, &timeline->slices[bit], free_buffer(&first));
        layer = 2 * layer + (without.count == 0);
        if (without.count)
            narrow(&first, without);
    }
    *values = first.set;
    return times_of(timeline)[layer];
}
