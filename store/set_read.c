/* The functions of store/set.h that leave their sets as they are. */
#include <assert.h>

#include "store/set.h"
#include "store/set_forms.h"

bool set_search(const Set *set, Value value) {
    assert(set->form == SET_SORTED || set->form == SET_HASH || set->count == 0);
    if (set->form == SET_HASH)
        return *hash_slot(set, value) == value;
    uint32_t place = rank(set->items, set->count, value);
    return place < set->count && set->items[place] == value;
}

const Value *set_expand(const Set *set, SetBuffer *buffer) {
    Value *values = buffer_reserve(buffer, set->count * sizeof(Value));
    write_values(set, values);
    return values;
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
    assert(right->form != SET_LIST || right->count == 0);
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
    assert(right->form != SET_LIST || right->count == 0);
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
