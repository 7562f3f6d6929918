/* When each value of a growing set joined it.
 *
 * Values that joined together form a layer. A value's layer number is spread over slices: slice b
 * is the set of the values whose number has bit b. So a time costs a few bits a value, a set with
 * one layer needs no storage, and "which of these came before then?" takes a set operation a slice.
 * Values that have come a few at a time since the last layer are just listed, and count as in layer
 * zero.
 *
 * Every value given to these functions is in the set. All zeros is the timeline of an empty one.
 */
#ifndef OODDL_STORE_TIMELINE_H
#define OODDL_STORE_TIMELINE_H

#include "store/set.h"

typedef uint32_t Time;
#define END_OF_TIME UINT32_MAX

typedef struct Tail Tail;

typedef struct {
    uint32_t layer_count : 31;
    uint32_t stale : 1; /* the slices may have values that have left */
    Time last;          /* no value came later */
    Set *slices;        /* followed by the time of each layer; null for a single layer */
    Tail *tail;         /* or null */
} Timeline;

typedef struct {
    SetBuffer turns[2], spare;
    Set kept;
} TimelineScratch;

TimelineScratch timeline_scratch(Heap *heap);

/* `time` is later than all before. */
void timeline_add(Heap *heap, Timeline *timeline, const Set *values, Time time, SetBuffer *buffer);
void timeline_remove(Heap *heap, Timeline *timeline, const Set *values);
void timeline_release(Heap *heap, Timeline *timeline);

Time timeline_search(const Timeline *timeline, Value value);

static inline Time timeline_time(const Timeline *timeline, Value value) {
    return timeline->slices || timeline->tail ? timeline_search(timeline, value) : timeline->last;
}

/* A new set of those of the values that joined before `time`. */
Set timeline_before(Heap *heap, const Timeline *timeline, const Set *values, Time time,
                    TimelineScratch *scratch);

/* Narrows the values, of which there is at least one, to those that joined first, and returns when.
 * They then lie in the scratch, or where they lay. */
Time timeline_earliest(const Timeline *timeline, Set *values, TimelineScratch *scratch);

#endif
