#include "store/index.h"

#include <string.h>

enum {
    FIRST_ROOM = 2,
    LONGEST_SEARCHED = 256,
#ifdef OODDL_STRESS
    SHORT_JOURNAL = 2
#else
    SHORT_JOURNAL = 1024
#endif
};

Index *index_create(Heap *heap, const uint32_t *positions, uint32_t count, bool by_element) {
    Index *index = NEW(heap, Index);
    *index = (Index){.positions = heap_copy(heap, positions, count * sizeof(uint32_t)),
                     .position_count = count,
                     .by_element = by_element,
                     .keys = {.width = count + by_element},
                     .key = NEW_ARRAY(heap, Value, count + 1),
                     .entries = {.width = 2}};
    return index;
}

const Journal *index_journal(Heap *heap, Index **indexes, bool by_element) {
    for (const Index *index = *indexes; index; index = index->next)
        if (index->journal && index->by_element == by_element)
            return index->journal;
    Index *index = index_create(heap, NULL, 0, by_element);
    index->journal = NEW(heap, Journal);
    index->next = *indexes;
    *indexes = index;
    return index->journal;
}

/* Keeps the journal in proportion to what its table has gained on balance. */
static void note_departure(Journal *journal) {
    size_t count = journal->arrivals.count;
    if (++journal->departures < journal->forgotten + count / 2 || count < SHORT_JOURNAL)
        return;
    Arrival *arrivals = journal->arrivals.items;
    journal->forgotten += count / 2;
    journal->arrivals.count -= count / 2;
    memmove(arrivals, arrivals + count / 2, journal->arrivals.count * sizeof(Arrival));
}

void index_clear(Heap *heap, Index *index) {
    if (index->journal)
        VECTOR_RELEASE(heap, index->journal->arrivals);
    for (size_t i = 0; i < index->groups.count; i++) {
        const Group *group = &index->groups.items[i];
        if (group->count > INLINE_ROWS)
            heap_release(heap, group->many, sizeof(uint32_t) << group->room);
    }
    VECTOR_RELEASE(heap, index->groups);
    VECTOR_RELEASE(heap, index->places);
    key_map_clear(heap, &index->keys);
    key_map_clear(heap, &index->entries);
}

static void group_add(Heap *heap, Group *group, uint32_t row) {
    if (group->count < INLINE_ROWS) {
        group->few[group->count++] = row;
        return;
    }
    if (group->count == INLINE_ROWS) {
        uint32_t *many = heap_allocate_raw(heap, sizeof(uint32_t) << FIRST_ROOM);
        group->many = memcpy(many, group->few, sizeof group->few);
        group->room = FIRST_ROOM;
    } else if (group->count == (size_t)1 << group->room) {
        size_t size = sizeof(uint32_t) << group->room;
        group->many = heap_resize(heap, group->many, size, 2 * size);
        group->room++;
    }
    group->many[group->count++] = row;
}

static uint32_t *place_of(Heap *heap, Index *index, uint32_t group, uint32_t row) {
    uint32_t entry =
        index->by_element ? key_map_add(heap, &index->entries, (Value[]){group, row}) : row;
    VECTOR_RESERVE(heap, index->places, (size_t)entry + 1);
    return &index->places.items[entry];
}

void index_add(Heap *heap, Index *index, uint32_t row) {
    if (index->journal) {
        VECTOR_PUSH(heap, index->journal->arrivals, (Arrival){row, index->key[0]});
        return;
    }
    uint32_t number = key_map_add(heap, &index->keys, index->key);
    if (number == index->groups.count)
        VECTOR_PUSH(heap, index->groups, (Group){0});
    Group *group = &index->groups.items[number];
    if (group->placed)
        *place_of(heap, index, number, row) = group->count;
    group_add(heap, group, row);
}

static uint32_t find_place(Heap *heap, Index *index, uint32_t number, const uint32_t *rows,
                           uint32_t row) {
    Group *group = &index->groups.items[number];
    if (!group->placed && group->count > LONGEST_SEARCHED) {
        for (uint32_t i = 0; i < group->count; i++)
            *place_of(heap, index, number, rows[i]) = i;
        group->placed = true;
    }
    if (group->placed)
        return *place_of(heap, index, number, row);
    uint32_t place = group->count - 1;
    while (rows[place] != row)
        place--;
    return place;
}

void index_remove(Heap *heap, Index *index, uint32_t row) {
    if (index->journal) {
        note_departure(index->journal);
        return;
    }
    uint32_t number = key_map_find(&index->keys, index->key);
    Group *group = &index->groups.items[number];
    uint32_t *rows = group->count <= INLINE_ROWS ? group->few : group->many;
    uint32_t place = find_place(heap, index, number, rows, row);
    rows[place] = rows[--group->count];
    if (group->placed)
        *place_of(heap, index, number, rows[place]) = place;
    if (group->count == INLINE_ROWS) {
        memcpy(group->few, rows, sizeof group->few);
        heap_release(heap, rows, sizeof(uint32_t) << group->room);
    }
}
