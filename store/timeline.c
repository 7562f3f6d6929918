#include "store/timeline.h"

#include <assert.h>
#include <string.h>

enum {
    FEW_VALUES = 4, /* so few are best looked up one by one */
    MOST_STAMPED = 8,
    LONGEST_TAIL = 63
};

typedef struct {
    Value value;
    Time time;
} Stamp;

struct Tail {
    uint16_t count, room;
    Time last_layer;
    Stamp stamps[]; /* in order of time */
};

TimelineScratch timeline_scratch(Heap *heap) {
    return (TimelineScratch){.turns = {{.heap = heap}, {.heap = heap}}, .spare = {.heap = heap}};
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

static void add_layer(Heap *heap, Timeline *timeline, const Set *values, Time time,
                      SetBuffer *buffer) {
    uint32_t layer = timeline->layer_count;
    if (slices_for(layer + 1) > slices_for(layer))
        add_slice(heap, timeline);
    timeline->layer_count++;
    timeline->last = time;
    if (layer)
        times_of(timeline)[layer] = time;
    for (uint32_t bit = 0; layer >> bit; bit++) {
        if (layer >> bit & 1)
            set_add_all(heap, &timeline->slices[bit], values, buffer);
        else if (timeline->stale)
            set_remove_all(heap, &timeline->slices[bit], values, buffer);
    }
}

static size_t tail_size(size_t room) {
    return sizeof(Tail) + room * sizeof(Stamp);
}

static void add_stamp(Heap *heap, Timeline *timeline, Stamp stamp) {
    Tail *tail = timeline->tail;
    if (!tail) {
        tail = heap_allocate_raw(heap, tail_size(1));
        *tail = (Tail){0, 1, timeline->last};
    } else if (tail->count == tail->room) {
        tail = heap_resize(heap, tail, tail_size(tail->room), tail_size(2 * tail->room + 1));
        tail->room = (uint16_t)(2 * tail->room + 1);
    }
    tail->stamps[tail->count++] = stamp;
    timeline->tail = tail;
    timeline->last = stamp.time;
}

static void release_tail(Heap *heap, Timeline *timeline) {
    if (timeline->tail)
        heap_release(heap, timeline->tail, tail_size(timeline->tail->room));
    timeline->tail = NULL;
}

static void layer_tail(Heap *heap, Timeline *timeline, SetBuffer *buffer) {
    const Tail *tail = timeline->tail;
    timeline->last = tail->last_layer;
    Value values[MOST_STAMPED];
    for (uint32_t i = 0, count = 0; i < tail->count; i++) {
        Time time = tail->stamps[i].time;
        values[count++] = tail->stamps[i].value;
        if (i + 1 == tail->count || tail->stamps[i + 1].time != time) {
            Set layer = {.count = count, .form = SET_LIST, .items = values};
            add_layer(heap, timeline, &layer, time, buffer);
            count = 0;
        }
    }
    release_tail(heap, timeline);
}

void timeline_add(Heap *heap, Timeline *timeline, const Set *values, Time time, SetBuffer *buffer) {
    assert(time >= timeline->last);
    bool few = timeline->layer_count && values->count <= MOST_STAMPED;
    if (timeline->tail && (!few || timeline->tail->count + values->count > LONGEST_TAIL))
        layer_tail(heap, timeline, buffer);
    if (!few) {
        add_layer(heap, timeline, values, time, buffer);
        return;
    }
    const Value *items = set_values(values, buffer);
    for (uint32_t i = 0; i < values->count; i++)
        add_stamp(heap, timeline, (Stamp){items[i], time});
}

static Time last_layer(const Timeline *timeline) {
    return timeline->tail ? timeline->tail->last_layer : timeline->last;
}

static uint32_t layers_before(const Timeline *timeline, Time time) {
    if (last_layer(timeline) < time)
        return timeline->layer_count;
    uint32_t low = 0;
    for (uint32_t count = timeline->layer_count; count > 1; count -= count / 2)
        low += times_of(timeline)[low + count / 2 - 1] < time ? count / 2 : 0;
    return low;
}

void timeline_remove(Heap *heap, Timeline *timeline, const Set *values) {
    Tail *tail = timeline->tail;
    timeline->stale = true;
    if (!tail)
        return;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < tail->count; i++)
        if (!set_contains(values, tail->stamps[i].value))
            tail->stamps[kept++] = tail->stamps[i];
    tail->count = (uint16_t)kept;
    timeline->last = kept ? tail->stamps[kept - 1].time : tail->last_layer;
    if (kept == 0)
        release_tail(heap, timeline);
}

void timeline_release(Heap *heap, Timeline *timeline) {
    uint32_t count = slices_for(timeline->layer_count);
    for (uint32_t i = 0; i < count; i++)
        set_release(heap, &timeline->slices[i]);
    heap_release(heap, timeline->slices, storage_size(count));
    release_tail(heap, timeline);
    *timeline = (Timeline){0};
}

Time timeline_search(const Timeline *timeline, Value value) {
    const Tail *tail = timeline->tail;
    for (uint32_t i = 0; tail && i < tail->count; i++)
        if (tail->stamps[i].value == value)
            return tail->stamps[i].time;
    if (!timeline->slices)
        return last_layer(timeline);
    uint32_t layer = 0;
    for (uint32_t i = slices_for(timeline->layer_count); i-- > 0;)
        layer = 2 * layer + set_contains(&timeline->slices[i], value);
    return times_of(timeline)[layer];
}

static void remove_stamped(Heap *heap, Set *set, const Tail *tail, Time from) {
    for (uint32_t i = tail ? tail->count : 0; i-- > 0 && tail->stamps[i].time >= from;)
        set_remove(heap, set, tail->stamps[i].value);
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

Set timeline_before(Heap *heap, const Timeline *timeline, const Set *values, Time time,
                    TimelineScratch *scratch) {
    Set result = {0};
    uint32_t limit = layers_before(timeline, time);
    if (limit && values->count <= FEW_VALUES) {
        const Value *items = set_values(values, &scratch->spare);
        for (uint32_t i = 0; i < values->count; i++)
            if (timeline_search(timeline, items[i]) < time)
                set_insert(heap, &result, items[i]);
        return result;
    }
    if (limit == timeline->layer_count)
        set_add_all(heap, &result, values, &scratch->spare);
    else
        add_below(heap, &result, timeline, (Narrowing){*values, scratch, false}, limit);
    remove_stamped(heap, &result, timeline->tail, time);
    return result;
}

static Time earliest_layer(const Timeline *timeline, Set *values, TimelineScratch *scratch) {
    if (!timeline->slices)
        return last_layer(timeline);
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

/* `marks` has a bit for each stamp to consider. */
static Time earliest_stamps(Heap *heap, const Tail *tail, uint64_t marks, Set *values) {
    Time first = tail->stamps[__builtin_ctzll(marks)].time;
    for (; marks && tail->stamps[__builtin_ctzll(marks)].time == first; marks &= marks - 1)
        set_insert(heap, values, tail->stamps[__builtin_ctzll(marks)].value);
    return first;
}

Time timeline_earliest(const Timeline *timeline, Set *values, TimelineScratch *scratch) {
    assert(values->count > 0);
    const Tail *tail = timeline->tail;
    if (values->count == 1)
        return timeline_time(timeline, *set_values(values, &scratch->spare));
    if (!tail)
        return earliest_layer(timeline, values, scratch);
    Heap *heap = scratch->spare.heap;
    Set *kept = &scratch->kept;
    set_release(heap, kept);
    set_add_all(heap, kept, values, &scratch->spare);
    uint64_t marks = 0;
    for (uint32_t i = 0; i < tail->count; i++)
        marks |= (uint64_t)set_remove(heap, kept, tail->stamps[i].value) << i;
    *values = *kept;
    if (kept->count || !marks)
        return earliest_layer(timeline, values, scratch);
    Time first = earliest_stamps(heap, tail, marks, kept);
    *values = *kept;
    return first;
}
