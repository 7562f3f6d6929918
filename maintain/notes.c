#include "maintain/notes.h"

static uint32_t level_of(const Region *region) {
    return region->stratum->index;
}

Heap *notes_open(Region *region) {
    if (region->scratch)
        return region->scratch;
    Upkeep *upkeep = region->upkeep;
    region->scratch = heap_create_child(region->stratum->heap);
    VECTOR_PUSH(upkeep->net->heap, upkeep->waiting, region);
    Region **waiting = upkeep->waiting.items;
    size_t place = upkeep->waiting.count - 1;
    for (; place > 0 && level_of(waiting[place - 1]) < level_of(region); place--)
        waiting[place] = waiting[place - 1];
    waiting[place] = region;
    return region->scratch;
}

void notes_close(Region *region) {
    for (size_t i = 0; i < region->notes.count; i++)
        region->notes.items[i].ledger->notes.items[region->notes.items[i].row] = 0;
    VECTOR_RELEASE(region->scratch, region->notes);
    VECTOR_RELEASE(region->scratch, region->doubts);
    VECTOR_RELEASE(region->scratch, region->aggregates);
    VECTOR_RELEASE(region->scratch, region->charges);
    key_map_clear(region->scratch, &region->charged);
    region->row_count = 0;
    region->purged = (Set){0};
    heap_destroy(region->scratch);
    region->scratch = NULL;
}

static Note *find_note(const Ledger *ledger, uint32_t row) {
    uint32_t number = row < ledger->notes.count ? ledger->notes.items[row] : 0;
    return number ? &ledger->region->notes.items[number - 1] : NULL;
}

static Note *obtain_note(Ledger *ledger, uint32_t row) {
    Region *region = ledger->region;
    while (ledger->notes.count <= row)
        VECTOR_PUSH(region->stratum->heap, ledger->notes, 0);
    uint32_t *number = &ledger->notes.items[row];
    if (!*number) {
        Heap *heap = notes_open(region);
        VECTOR_PUSH(heap, region->notes, (Note){.ledger = ledger, .row = row, .due = END_OF_TIME});
        *number = (uint32_t)region->notes.count;
    }
    return &region->notes.items[*number - 1];
}

static void push_doubt(Region *region, Note *note, Time due) {
    note->due = due;
    uint64_t entry = (uint64_t)due << 32 | (uint64_t)(note - region->notes.items);
    VECTOR_PUSH(region->scratch, region->doubts, entry);
    uint64_t *heap = region->doubts.items;
    size_t place = region->doubts.count - 1;
    for (; place > 0 && heap[(place - 1) / 2] > entry; place = (place - 1) / 2)
        heap[place] = heap[(place - 1) / 2];
    heap[place] = entry;
}

static uint64_t pop_doubt(Region *region) {
    uint64_t *heap = region->doubts.items;
    size_t count = --region->doubts.count;
    uint64_t least = heap[0];
    size_t place = 0;
    for (size_t child = 1; child < count; child = 2 * place + 1) {
        child += heap[child + 1] < heap[child];
        if (heap[child] >= heap[count])
            break;
        heap[place] = heap[child];
        place = child;
    }
    heap[place] = heap[count];
    return least;
}

/* Narrows the elements to the earliest. Without times, all are due at once. */
static Time earliest(const Ledger *ledger, uint32_t row, Set *elements) {
    if (!ledger->timed)
        return 0;
    return timeline_earliest(&ledger->timelines.items[row], elements,
                             &ledger->region->upkeep->scratch);
}

static void add_doubt(Ledger *ledger, uint32_t row, const Set *elements, Time due) {
    Region *region = ledger->region;
    Note *note = obtain_note(ledger, row);
    set_add_all(region->scratch, &note->doubted, elements, &region->upkeep->scratch.spare);
    if (due < note->due)
        push_doubt(region, note, due);
}

static void doubt_one(Ledger *ledger, uint32_t row, Value element, Time since) {
    const Note *note = find_note(ledger, row);
    if (!set_contains(ledger_held(ledger, row), element) ||
        (note && set_contains(&note->doubted, element)))
        return;
    Time time = ledger->timed ? timeline_time(&ledger->timelines.items[row], element) : 0;
    Set only = set_of_one(element);
    if (time > since || !ledger->timed)
        add_doubt(ledger, row, &only, time);
}

static void doubt_many(Ledger *ledger, uint32_t row, const Set *elements, Time since) {
    Upkeep *upkeep = ledger->region->upkeep;
    Heap *heap = upkeep->net->heap;
    Set held = set_intersection(elements, ledger_held(ledger, row), &upkeep->buffer);
    Set older = {0};
    if (ledger->timed && held.count)
        older = timeline_before(heap, &ledger->timelines.items[row], &held, since + 1,
                                &upkeep->scratch);
    Set later = set_difference(&held, &older, &upkeep->net->buffer);
    Set first = later;
    if (later.count)
        add_doubt(ledger, row, &later, earliest(ledger, row, &first));
    set_release(heap, &older);
}

void note_doubt(Ledger *ledger, uint32_t row, const Set *elements, Time since) {
    if (ledger->timed && ledger->timelines.items[row].last <= since)
        return;
    if (elements->count == 1 && elements->form == SET_PAIR)
        doubt_one(ledger, row, elements->pair[0], since);
    else
        doubt_many(ledger, row, elements, since);
}

void note_hope(Ledger *ledger, uint32_t row, const Set *elements) {
    Region *region = ledger->region;
    Note *note = obtain_note(ledger, row);
    set_add_all(region->scratch, &note->hoped, elements, &region->upkeep->scratch.spare);
}

void note_gone(Ledger *ledger, uint32_t row, const Set *elements) {
    Note *note = find_note(ledger, row);
    if (note)
        set_remove_all(ledger->region->scratch, &note->doubted, elements,
                       &ledger->region->upkeep->scratch.spare);
}

static Doubt take_earliest(Region *region, Note *note) {
    SetBuffer *spare = &region->upkeep->scratch.spare;
    Set first = note->doubted;
    Time time = earliest(note->ledger, note->row, &first);
    Doubt doubt = {note->ledger, note->row, note->ledger->timed ? time : END_OF_TIME, {0}};
    if (first.count == note->doubted.count) {
        doubt.elements = note->doubted;
        note->doubted = (Set){0};
        return doubt;
    }
    set_add_all(region->scratch, &doubt.elements, &first, spare);
    set_remove_all(region->scratch, &note->doubted, &doubt.elements, spare);
    first = note->doubted;
    push_doubt(region, note, earliest(note->ledger, note->row, &first));
    return doubt;
}

bool notes_next_doubt(Region *region, Doubt *doubt) {
    while (region->doubts.count) {
        uint64_t entry = pop_doubt(region);
        Note *note = &region->notes.items[(uint32_t)entry];
        if (note->due != entry >> 32)
            continue;
        note->due = END_OF_TIME;
        if (note->doubted.count) {
            *doubt = take_earliest(region, note);
            return true;
        }
    }
    return false;
}
