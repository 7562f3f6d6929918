#include "store/set.h"

#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_SORTED = 32, /* past this, inserting by shifting costs more than hashing */
    WORDS_PER_VALUE = 2, /* the sparsest that a bitmap may be */
    /* In a small domain sets tend to fill up, and a few vector instructions cover the window. */
    SMALL_WINDOW = 256,
    SMALL_WORDS_PER_VALUE = 6,
    LARGE_WINDOW = 32,
    SHORT_SEARCH = 8
};

/* A range of bitmap words. */
typedef struct {
    uint32_t first, end;
} Span;

static void *buffer_reserve(SetBuffer *buffer, size_t size) {
    if (size > buffer->size)
        buffer->bytes = heap_grow(buffer->heap, buffer->bytes, &buffer->size, size, 1);
    return buffer->bytes;
}

static size_t hash_capacity(const Set *set) {
    return (size_t)1 << set->room;
}

/* Each capacity has its own order of slots, or copying a large table into a growing one would pile
 * its values up. */
static size_t home_slot(const Set *set, Value value) {
    uint64_t hash = (value + ((uint64_t)set->room << 32)) * UINT64_C(0x9E3779B97F4A7C15);
    hash = (hash ^ hash >> 32) * UINT64_C(0xD6E8FEB86659FD93);
    return hash >> (64 - set->room);
}

/* The slot that holds the value, or would. */
static Value *hash_slot(const Set *set, Value value) {
    size_t slot = home_slot(set, value);
    while (set->items[slot] != value && set->items[slot] != NO_VALUE)
        slot = (slot + 1) & (hash_capacity(set) - 1);
    return &set->items[slot];
}

/* How many of the ascending items are smaller than the value. */
static uint32_t rank(const Value *items, uint32_t count, Value value) {
    uint32_t low = 0;
    while (count > SHORT_SEARCH) {
        uint32_t half = count / 2;
        low += items[low + half - 1] < value ? half : 0;
        count -= half;
    }
    uint32_t smaller = low;
    for (uint32_t i = 0; i < count; i++)
        smaller += items[low + i] < value;
    return smaller;
}

bool set_search(const Set *set, Value value) {
    if (set->form == SET_HASH)
        return *hash_slot(set, value) == value;
    uint32_t place = rank(set->items, set->count, value);
    return place < set->count && set->items[place] == value;
}

static void write_values(const Set *set, Value *values) {
    if (set->form == SET_BITMAP) {
        bitmap_list(set->bitmap, values);
    } else if (set->form == SET_HASH) {
        for (size_t i = 0, written = 0; written < set->count; i++) {
            values[written] = set->items[i];
            written += set->items[i] != NO_VALUE;
        }
    } else {
        memcpy(values, set->form == SET_PAIR ? set->pair : set->items, set->count * sizeof(Value));
    }
}

const Value *set_expand(const Set *set, SetBuffer *buffer) {
    Value *values = buffer_reserve(buffer, set->count * sizeof(Value));
    write_values(set, values);
    return values;
}

void set_release(Heap *heap, Set *set) {
    if (set->form == SET_SORTED)
        heap_release(heap, set->items, set->room * sizeof(Value));
    else if (set->form == SET_BITMAP)
        heap_release(heap, set->bitmap, bitmap_size(set->bitmap->length));
    else if (set->form == SET_HASH)
        heap_release(heap, set->items, hash_capacity(set) * sizeof(Value));
    *set = (Set){0};
}

static Span span_union(Span left, Span right) {
    return (Span){left.first < right.first ? left.first : right.first,
                  left.end > right.end ? left.end : right.end};
}

static Span span_of_value(Value value) {
    return (Span){value >> 6, (value >> 6) + 1};
}

static Span span_of_values(const Value *values, size_t count) {
    Span span = span_of_value(values[0]);
    for (size_t i = 1; i < count; i++)
        span = span_union(span, span_of_value(values[i]));
    return span;
}

static Span span_of_bitmap(const Bitmap *bitmap) {
    return (Span){bitmap->first, bitmap->first + bitmap->length};
}

/* Without the room to grow, which would otherwise compound from set to set. */
static Span span_in_use(const Bitmap *bitmap) {
    uint32_t first = 0;
    uint32_t end = bitmap->length;
    while (!bitmap->words[first])
        first++;
    while (!bitmap->words[end - 1])
        end--;
    return (Span){bitmap->first + first, bitmap->first + end};
}

static bool is_dense(Span span, size_t count) {
    size_t words = span.end - span.first;
    return count > 2 &&
           words <= count * (words <= SMALL_WINDOW ? SMALL_WORDS_PER_VALUE : WORDS_PER_VALUE);
}

static Set create_bitmap(Heap *heap, Span span, const Value *values, size_t count) {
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
    Span span = span_of_values(values, count);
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
static void widen_bitmap(Heap *heap, Set *set, Span span) {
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
        Span span = span_union(span_of_bitmap(set->bitmap), span_of_value(value));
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
    Span span = span_in_use(source->bitmap);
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

/* The values of `source` that are, or are not, in `test`. */
static Set filter(const Set *source, const Set *test, bool wanted, SetBuffer *buffer) {
    Value *kept = buffer_reserve(buffer, source->count * sizeof(Value));
    const Value *values = set_values(source, buffer);
    uint32_t count = 0;
    for (uint32_t i = 0; i < source->count; i++) {
        Value value = values[i];
        kept[count] = value;
        count += set_contains(test, value) == wanted;
    }
    bool ascending = source->form != SET_HASH && source->form != SET_LIST;
    return (Set){.count = count, .form = ascending ? SET_SORTED : SET_LIST, .items = kept};
}

/* Room for a bitmap like this one and, behind it, the values of a sparse result. */
static Bitmap *reserve_bitmap(SetBuffer *buffer, const Bitmap *like) {
    return buffer_reserve(buffer, bitmap_size(like->length) + like->length * sizeof(Value));
}

static Set settle_bitmap(Bitmap *bitmap, uint32_t count) {
    if (count == 0)
        return (Set){0};
    bitmap_trim(bitmap);
    if (bitmap->length <= (size_t)count * WORDS_PER_VALUE)
        return (Set){.count = count, .form = SET_BITMAP, .bitmap = bitmap};
    Value *values = (Value *)(bitmap->words + bitmap->length);
    bitmap_list(bitmap, values);
    return (Set){.count = count, .form = SET_SORTED, .items = values};
}

static Set bitmap_without_few(const Set *left, const Set *right, SetBuffer *buffer) {
    Bitmap *result = reserve_bitmap(buffer, left->bitmap);
    memcpy(result, left->bitmap, bitmap_size(left->bitmap->length));
    const Value *values = right->form == SET_PAIR ? right->pair : right->items;
    size_t slots = right->form == SET_HASH ? hash_capacity(right) : right->count;
    uint32_t count = left->count;
    for (size_t i = 0; i < slots; i++) {
        if (bitmap_contains(result, values[i])) {
            result->words[(values[i] >> 6) - result->first] ^= UINT64_C(1) << (values[i] & 63);
            count--;
        }
    }
    return settle_bitmap(result, count);
}

Set set_difference(const Set *left, const Set *right, SetBuffer *buffer) {
    if (left->count == 0 || right->count == 0)
        return *left;
    if (left->form == SET_BITMAP && right->form == SET_BITMAP) {
        if (left->count <= right->count && bitmap_is_subset(left->bitmap, right->bitmap))
            return (Set){0};
        Bitmap *result = reserve_bitmap(buffer, left->bitmap);
        return settle_bitmap(result, bitmap_difference(result, left->bitmap, right->bitmap));
    }
    if (left->form == SET_BITMAP && right->count <= left->count)
        return bitmap_without_few(left, right, buffer);
    return filter(left, right, false, buffer);
}

typedef Value Lanes __attribute__((vector_size(16)));

enum {
    LANES = sizeof(Lanes) / sizeof(Value)
};

/* The values from `start` on, or the last ones if there are too few. */
static Lanes load_lanes(const Set *set, uint32_t start) {
    Lanes lanes;
    uint32_t last = set->count - LANES;
    memcpy(&lanes, set->items + (start < last ? start : last), sizeof lanes);
    return lanes;
}

/* Most short sets that a join meets share nothing, and comparing all pairs in vectors tells that
 * without a branch to mispredict. */
static bool are_short_and_disjoint(const Set *left, const Set *right) {
    if (left->form != SET_SORTED || right->form != SET_SORTED || right->count < LANES ||
        left->count > LONGEST_SORTED || right->count > LONGEST_SORTED)
        return false;
    Lanes equal = {0};
    for (uint32_t start = 0; start < right->count; start += 3 * LANES) {
        Lanes first = load_lanes(right, start);
        Lanes second = load_lanes(right, start + LANES);
        Lanes third = load_lanes(right, start + 2 * LANES);
        for (uint32_t i = 0; i < left->count; i++) {
            Value value = left->items[i];
            equal |= (Lanes)((first == value) | (second == value) | (third == value));
        }
    }
    return !(equal[0] | equal[1] | equal[2] | equal[3]);
}

Set set_intersection(const Set *left, const Set *right, SetBuffer *buffer) {
    if (left->count == 0 || right->count == 0 || are_short_and_disjoint(left, right))
        return (Set){0};
    if (left->form == SET_BITMAP && right->form == SET_BITMAP) {
        Bitmap *result = reserve_bitmap(buffer, left->bitmap);
        return settle_bitmap(result, bitmap_intersection(result, left->bitmap, right->bitmap));
    }
    if (left->form == SET_LIST || left->count <= right->count)
        return filter(left, right, true, buffer);
    return filter(right, left, true, buffer);
}

static uint64_t scramble(uint64_t word) {
    word *= UINT64_C(0x9E3779B97F4A7C15);
    return word ^ word >> 29;
}

uint32_t set_hash(const Set *set) {
    uint64_t sum = 0;
    if (set->form == SET_BITMAP) {
        for (uint32_t i = 0; i < set->bitmap->length; i++)
            sum += scramble(set->bitmap->words[i] * (2 * (set->bitmap->first + i) + 1));
    } else {
        const Value *values = set->form == SET_PAIR ? set->pair : set->items;
        size_t slots = set->form == SET_HASH ? hash_capacity(set) : set->count;
        for (size_t i = 0; i < slots; i++)
            sum += values[i] == NO_VALUE ? 0 : scramble(values[i]);
    }
    return (uint32_t)(sum ^ sum >> 32);
}

static int compare_words(const void *left, const void *right) {
    Value a = *(const Value *)left;
    Value b = *(const Value *)right;
    return (a > b) - (a < b);
}

Set set_adopt(Heap *heap, Value *values, size_t count) {
    if (count == 0)
        return (Set){0};
    if (count == 1 || (count == 2 && values[0] != values[1]))
        return create(heap, values, (uint32_t)count);
    Span span = span_of_values(values, count);
    if (count > SHORT_SEARCH && is_dense(span, count / WORDS_PER_VALUE))
        return create_bitmap(heap, span, values, count);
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
