/* The functions of store/set.h that make and change sets. */
#include "store/set.h"

#include <assert.h>
#include <stdlib.h>

#include "store/set_forms.h"

/* A range of bitmap words. */
typedef struct {
    uint32_t first, end;
} WordSpan;

void set_release(Heap *heap, Set *set) {
    if (set->form == SET_SORTED)
        heap_release(heap, set->items, set->room * sizeof(Value));
    else if (set->form == SET_BITMAP)
        heap_release(heap, set->bitmap, bitmap_size(set->bitmap->length));
    else if (set->form == SET_HASH)
        heap_release(heap, set->items, hash_capacity(set) * sizeof(Value));
    *set = (Set){0};
}

static WordSpan span_union(WordSpan left, WordSpan right) {
    return (WordSpan){left.first < right.first ? left.first : right.first,
                      left.end > right.end ? left.end : right.end};
}

static WordSpan span_of_value(Value value) {
    return (WordSpan){value >> 6, (value >> 6) + 1};
}

static WordSpan span_of_values(const Value *values, size_t count) {
    WordSpan span = span_of_value(values[0]);
    for (size_t i = 1; i < count; i++)
        span = span_union(span, span_of_value(values[i]));
    return span;
}

static WordSpan span_of_bitmap(const Bitmap *bitmap) {
    return (WordSpan){bitmap->first, bitmap->first + bitmap->length};
}

/* Without the room to grow, which would otherwise compound from set to set. */
static WordSpan span_in_use(const Bitmap *bitmap) {
    uint32_t first = 0;
    uint32_t end = bitmap->length;
    while (!bitmap->words[first])
        first++;
    while (!bitmap->words[end - 1])
        end--;
    return (WordSpan){bitmap->first + first, bitmap->first + end};
}

static bool is_dense(WordSpan span, size_t count) {
    size_t words = span.end - span.first;
    return count > 2 &&
           words <= count * (words <= SMALL_WINDOW ? SMALL_WORDS_PER_VALUE : WORDS_PER_VALUE);
}

static Set create_bitmap(Heap *heap, WordSpan span, const Value *values, size_t count) {
    Set set = {.form = SET_BITMAP,
               .bitmap = heap_allocate(heap, bitmap_size(span.end - span.first))};
    set.bitmap->first = span.first;
    set.bitmap->length = span.end - span.first;
    for (size_t i = 0; i < count; i++)
        set.count += bitmap_insert(set.bitmap, values[i]);
    return set;
}

static Set create_hash(Heap *heap, const Value *values, uint32_t count) {
    Set set = {.count = count, .form = SET_HASH, .room = 6};
    while (hash_capacity(&set) < (size_t)count * 2)
        set.room++;
    size_t size = hash_capacity(&set) * sizeof(Value);
    set.items = memset(heap_allocate_raw(heap, size), 0xFF, size);
    for (uint32_t i = 0; i < count; i++)
        *hash_slot(&set, values[i]) = values[i];
    return set;
}

static void sort_few(Value *values, size_t count) {
    for (size_t i = 1; i < count; i++) {
        Value value = values[i];
        size_t place = i;
        for (; place > 0 && values[place - 1] > value; place--)
            values[place] = values[place - 1];
        values[place] = value;
    }
}

/* A set of its own from distinct values, at least one, with room to grow. */
static Set create(Heap *heap, const Value *values, uint32_t count) {
    if (count <= 2) {
        Set set = {.count = count, .form = SET_PAIR, .pair = {values[0], values[count - 1]}};
        sort_few(set.pair, count);
        return set;
    }
    WordSpan span = span_of_values(values, count);
    if (is_dense(span, count))
        return create_bitmap(heap, span, values, count);
    if (count > LONGEST_SORTED)
        return create_hash(heap, values, count);
    Set set = {.count = count, .form = SET_SORTED, .room = 4};
    while (set.room < count)
        set.room *= 2;
    set.items = heap_allocate_raw(heap, set.room * sizeof(Value));
    sort_few(memcpy(set.items, values, count * sizeof(Value)), count);
    return set;
}

/* A large window grows by more than it must, so that values that keep arriving at one end take
 * constant time. */
static void widen_bitmap(Heap *heap, Set *set, WordSpan span) {
    const Bitmap *old = set->bitmap;
    uint32_t slack = old->length < LARGE_WINDOW ? 0 : old->length / 4;
    if (span.first < old->first)
        span.first -= slack < span.first ? slack : span.first;
    if (span.end > old->first + old->length)
        span.end += slack;
    Set wider = create_bitmap(heap, span, NULL, 0);
    memcpy(wider.bitmap->words + (old->first - span.first), old->words,
           old->length * sizeof(uint64_t));
    wider.count = set->count;
    set_release(heap, set);
    *set = wider;
}

/* Adds an absent value to a set that has no room for it. */
static void regrow(Heap *heap, Set *set, Value value) {
    if (set->form == SET_BITMAP) {
        WordSpan span = span_union(span_of_bitmap(set->bitmap), span_of_value(value));
        if (is_dense(span, (size_t)set->count * 2)) {
            widen_bitmap(heap, set, span);
            set->count += bitmap_insert(set->bitmap, value);
            return;
        }
    }
    Value few[LONGEST_SORTED + 1];
    size_t size = ((size_t)set->count + 1) * sizeof(Value);
    Value *values = size <= sizeof few ? few : heap_allocate_raw(heap, size);
    write_values(set, values);
    values[set->count] = value;
    Set grown = create(heap, values, set->count + 1);
    if (values != few)
        heap_release(heap, values, size);
    set_release(heap, set);
    *set = grown;
}

/* False if the value is absent and there is no room for it. */
static bool insert_in_order(Set *set, Value *items, uint32_t room, Value value) {
    uint32_t place = rank(items, set->count, value);
    if (place < set->count && items[place] == value)
        return true;
    if (set->count == room)
        return false;
    for (uint32_t i = place; i <= set->count; i++) {
        Value displaced = i < set->count ? items[i] : 0;
        items[i] = value;
        value = displaced;
    }
    set->count++;
    return true;
}

static bool insert_in_hash(Set *set, Value value) {
    Value *slot = hash_slot(set, value);
    if (*slot == value)
        return true;
    if ((size_t)set->count * 3 >= hash_capacity(set) * 2)
        return false;
    *slot = value;
    set->count++;
    return true;
}

void set_insert_slowly(Heap *heap, Set *set, Value value) {
    assert(set->form != SET_LIST && value != NO_VALUE);
    bool present = false;
    if (set->form == SET_PAIR)
        present = insert_in_order(set, set->pair, 2, value);
    else if (set->form == SET_SORTED)
        present = insert_in_order(set, set->items, set->room, value);
    else if (set->form == SET_HASH)
        present = insert_in_hash(set, value);
    if (!present)
        regrow(heap, set, value);
}

/* Makes the target a bitmap that covers the source, unless that would be too sparse. */
static bool cover(Heap *heap, Set *target, const Set *source, SetBuffer *buffer) {
    WordSpan span = span_in_use(source->bitmap);
    size_t count = (size_t)target->count + source->count;
    if (target->form == SET_BITMAP) {
        span = span_union(span, span_of_bitmap(target->bitmap));
        if (span.end - span.first == target->bitmap->length)
            return true;
        if (!is_dense(span, count))
            return false;
        widen_bitmap(heap, target, span);
        return true;
    }
    if (target->form == SET_HASH && target->count > source->count)
        return false;
    const Value *values = set_values(target, buffer);
    if (target->count)
        span = span_union(span, span_of_values(values, target->count));
    if (!is_dense(span, count))
        return false;
    Set bitmap = create_bitmap(heap, span, values, target->count);
    set_release(heap, target);
    *target = bitmap;
    return true;
}

static bool is_short(const Set *set) {
    return set->form <= SET_SORTED && set->count <= LONGEST_SORTED;
}

static void merge_short(Heap *heap, Set *target, const Set *source) {
    const Value *left = target->form == SET_PAIR ? target->pair : target->items;
    const Value *right = source->form == SET_PAIR ? source->pair : source->items;
    Value merged[2 * LONGEST_SORTED];
    uint32_t count = 0;
    for (uint32_t i = 0, j = 0; i < target->count || j < source->count; count++) {
        Value first = i < target->count ? left[i] : NO_VALUE;
        Value second = j < source->count ? right[j] : NO_VALUE;
        merged[count] = first < second ? first : second;
        i += first <= second;
        j += second <= first;
    }
    if (target->form == SET_SORTED && count <= target->room) {
        memcpy(target->items, merged, count * sizeof(Value));
        target->count = count;
        return;
    }
    Set grown = create(heap, merged, count);
    set_release(heap, target);
    *target = grown;
}

void set_add_all(Heap *heap, Set *target, const Set *source, SetBuffer *buffer) {
    assert(target->form != SET_LIST || target->count == 0);
    if (source->count == 0)
        return;
    if (source->form == SET_BITMAP && target->count == 0) {
        *target = *source;
        target->bitmap = heap_copy(heap, source->bitmap, bitmap_size(source->bitmap->length));
        return;
    }
    if (source->form == SET_BITMAP && cover(heap, target, source, buffer)) {
        target->count += bitmap_union(target->bitmap, source->bitmap);
        return;
    }
    if (target->count && source->count > 2 && is_short(target) && is_short(source)) {
        merge_short(heap, target, source);
        return;
    }
    const Value *values = set_values(source, buffer);
    if (target->count == 0) {
        *target = create(heap, values, source->count);
        return;
    }
    for (uint32_t i = 0; i < source->count; i++)
        set_insert(heap, target, values[i]);
}

/* Later values of the same run move up, so that no search stops short of them. */
static void remove_from_hash(Set *set, Value value) {
    size_t mask = hash_capacity(set) - 1;
    size_t hole = (size_t)(hash_slot(set, value) - set->items);
    for (size_t slot = (hole + 1) & mask; set->items[slot] != NO_VALUE; slot = (slot + 1) & mask) {
        if (((slot - home_slot(set, set->items[slot])) & mask) >= ((slot - hole) & mask)) {
            set->items[hole] = set->items[slot];
            hole = slot;
        }
    }
    set->items[hole] = NO_VALUE;
}

bool set_remove(Heap *heap, Set *set, Value value) {
    if (!set_contains(set, value))
        return false;
    if (set->form == SET_BITMAP) {
        set->bitmap->words[(value >> 6) - set->bitmap->first] ^= UINT64_C(1) << (value & 63);
    } else if (set->form == SET_HASH) {
        remove_from_hash(set, value);
    } else {
        Value *items = set->form == SET_PAIR ? set->pair : set->items;
        for (uint32_t i = rank(items, set->count, value); i + 1 < set->count; i++)
            items[i] = items[i + 1];
    }
    if (--set->count == 0)
        set_release(heap, set);
    return true;
}

void set_remove_all(Heap *heap, Set *target, const Set *source, SetBuffer *buffer) {
    assert(target != source);
    if (target->form == SET_BITMAP && source->form == SET_BITMAP) {
        target->count -= bitmap_remove(target->bitmap, source->bitmap);
    } else if (target->count) {
        const Value *values = set_values(source, buffer);
        for (uint32_t i = 0; i < source->count; i++)
            set_remove(heap, target, values[i]);
    }
    if (target->count == 0)
        set_release(heap, target);
}

static int compare_words(const void *left, const void *right) {
    Value a = *(const Value *)left;
    Value b = *(const Value *)right;
    return (a > b) - (a < b);
}

static Set adopt_many(Heap *heap, const Value *values, size_t count, WordSpan span) {
    if (is_dense(span, count))
        return create_bitmap(heap, span, values, count);
    Set set = {0};
    for (size_t i = 0; i < count; i++)
        set_insert(heap, &set, values[i]);
    return set;
}

Set set_adopt(Heap *heap, Value *values, size_t count) {
    if (count == 0)
        return (Set){0};
    if (count == 1 || (count == 2 && values[0] != values[1]))
        return create(heap, values, (uint32_t)count);
    WordSpan span = span_of_values(values, count);
    if (count > SHORT_SEARCH && is_dense(span, count / WORDS_PER_VALUE))
        return create_bitmap(heap, span, values, count);
    if (count > LONGEST_BISECTED)
        return adopt_many(heap, values, count, span);
    if (count <= LONGEST_SORTED)
        sort_few(values, count);
    else
        qsort(values, count, sizeof(Value), compare_words);
    uint32_t distinct = 1;
    for (size_t i = 1; i < count; i++)
        if (values[i] != values[distinct - 1])
            values[distinct++] = values[i];
    if (distinct <= 2)
        return create(heap, values, distinct);
    return (Set){.count = distinct, .form = SET_SORTED, .items = values};
}

void set_own(Heap *heap, Set *set) {
    if (set->form == SET_SORTED && set->room == 0)
        *set = create(heap, set->items, set->count);
}
