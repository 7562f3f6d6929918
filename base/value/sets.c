/* A small set is an array in its record. A large one is an array, a tree or both, whichever it has
 * been needed as. It is interned by the sum of its elements' hashes, which a change can update. */
#include "base/value/sets.h"

#include <string.h>

#include "base/hash.h"
#include "base/value/set_tree.h"

enum {
    CHANGE_COST = 64 /* about the words of a tree that changing one element copies */
};

typedef struct {
    uint64_t hash;
    const Value *elements; /* either of these may be null */
    SetTree *tree;
} LargeSet;

static LargeSet *large_set(Record *record) {
    assert(record->kind == OODDL_SET);
    return record->length >= LARGE_SET ? (LargeSet *)(record->words + 1) : NULL;
}

/* For a set of any size. */
static LargeSet forms_of(const ValueStore *store, Value set) {
    Record *record = value_record(store, set);
    const LargeSet *large = large_set(record);
    return large ? *large : (LargeSet){.elements = record->words + 1};
}

static uint64_t hash_elements(Values elements) {
    uint64_t sum = 0;
    for (uint32_t i = 0; i < elements.count; i++) {
        uint64_t mixed = (elements.items[i] + UINT64_C(1)) * HASH_SEED_A;
        sum += hash_fold(mixed ^ mixed >> 32, HASH_SEED_B);
    }
    return sum;
}

static bool forms_have(LargeSet forms, uint32_t count, Value element) {
    if (!forms.elements)
        return set_tree_has(forms.tree, element);
    uint32_t place = words_below((Values){forms.elements, count}, element);
    return place < count && forms.elements[place] == element;
}

static Value forms_at(LargeSet forms, uint32_t index) {
    return forms.elements ? forms.elements[index] : set_tree_at(forms.tree, index);
}

static bool visit_beyond(LargeSet forms, uint32_t count, LargeSet other, uint32_t other_count,
                         ElementVisitor visitor) {
    if (forms.tree && other.tree)
        return set_tree_visit_beyond(forms.tree, other.tree, visitor);
    if (forms.elements && other.elements)
        return words_visit_beyond((Values){forms.elements, count},
                                  (Values){other.elements, other_count}, visitor);
    for (uint32_t i = 0; i < count; i++) {
        Value element = forms_at(forms, i);
        if (!forms_have(other, other_count, element) && !visitor.visit(visitor.data, element))
            return false;
    }
    return true;
}

static bool stop(void *data, Value element) {
    (void)data;
    (void)element;
    return false;
}

static bool are_equal(LargeSet left, LargeSet right, uint32_t count) {
    if (left.elements && right.elements)
        return memcmp(left.elements, right.elements, count * sizeof(Value)) == 0;
    return visit_beyond(left, count, right, count, (ElementVisitor){stop, NULL});
}

static Value find_large(const ValueStore *store, LargeSet forms, uint32_t count) {
    uint32_t hash = (uint32_t)forms.hash;
    for (size_t i = hash & store->slot_mask; store->slots[i].value;
         i = (i + 1) & store->slot_mask) {
        if (store->slots[i].hash != hash)
            continue;
        Record *record = value_record(store, store->slots[i].value);
        if (record->kind == OODDL_SET && record->length == count &&
            are_equal(*large_set(record), forms, count))
            return store->slots[i].value;
    }
    return NO_VALUE;
}

/* It copies the elements, if there is an array of them. */
static Value add_large(ValueStore *store, LargeSet forms, uint32_t count) {
    size_t size = forms.elements ? count * sizeof(Value) : 0;
    Record *record =
        value_new_record(store, OODDL_SET, count, sizeof(uint32_t) + sizeof forms + size);
    record->words[0] = 0;
    LargeSet *large = large_set(record);
    *large = forms;
    if (forms.elements)
        large->elements = memcpy(large + 1, forms.elements, size);
    return value_publish(store, record, (uint32_t)forms.hash);
}

static Value intern_sorted(ValueStore *store, Values elements) {
    if (elements.count < LARGE_SET)
        return value_intern(store, OODDL_SET, elements.count, 0, elements.items, elements.count);
    context_poll_for(store->heap->context, elements.count);
    LargeSet forms = {hash_elements(elements), elements.items, NULL};
    Value known = find_large(store, forms, elements.count);
    return known == NO_VALUE ? add_large(store, forms, elements.count) : known;
}

static Values sort_distinct(ValueStore *store, Value *elements, size_t count) {
    value_sort_words(store, elements, count);
    uint32_t distinct = 0;
    for (size_t i = 0; i < count; i++)
        if (distinct == 0 || elements[i] != elements[distinct - 1])
            elements[distinct++] = elements[i];
    return (Values){elements, distinct};
}

Value value_set(ValueStore *store, Value *elements, size_t count) {
    return intern_sorted(store, sort_distinct(store, elements, count));
}

const Value *value_large_set_elements(const ValueStore *store, Value set) {
    Record *record = value_record(store, set);
    LargeSet *large = large_set(record);
    if (!large->elements) {
        Value *elements = heap_allocate_raw(store->heap, record->length * sizeof(Value));
        set_tree_list(large->tree, elements);
        large->elements = elements;
    }
    return large->elements;
}

uint32_t value_set_size(const ValueStore *store, Value set) {
    assert(value_kind(store, set) == OODDL_SET);
    return value_record(store, set)->length;
}

bool value_set_has(const ValueStore *store, Value set, Value element) {
    return forms_have(forms_of(store, set), value_set_size(store, set), element);
}

Value value_set_at(const ValueStore *store, Value set, uint32_t index) {
    assert(index < value_set_size(store, set));
    return forms_at(forms_of(store, set), index);
}

Value value_set_extreme(ValueStore *store, Value set, int direction) {
    LargeSet forms = forms_of(store, set);
    return forms.tree ? set_tree_extreme(store, forms.tree, direction)
                      : value_extreme(store, direction, NO_VALUE, forms.elements,
                                      value_set_size(store, set));
}

bool value_set_visit_beyond(const ValueStore *store, Value set, Value other,
                            ElementVisitor visitor) {
    return set == other ||
           visit_beyond(forms_of(store, set), value_set_size(store, set), forms_of(store, other),
                        value_set_size(store, other), visitor);
}

static Value change_tree(ValueStore *store, Value set, Values change, uint32_t count) {
    SetForest *forest = &store->forest;
    Record *record = value_record(store, set);
    LargeSet *old = large_set(record);
    if (!old->tree)
        old->tree = set_tree_add(forest, NULL, (Values){old->elements, record->length});
    SetForest before = *forest;
    LargeSet forms = count > record->length
                         ? (LargeSet){old->hash + hash_elements(change), NULL,
                                      set_tree_add(forest, old->tree, change)}
                         : (LargeSet){old->hash - hash_elements(change), NULL,
                                      set_tree_remove(forest, old->tree, change)};
    Value known = find_large(store, forms, count);
    if (known == NO_VALUE)
        return add_large(store, forms, count);
    LargeSet *same = large_set(value_record(store, known));
    if (!same->tree)
        same->tree = forms.tree;
    else /* nothing holds the new nodes */
        forest->used = forest->chunk == before.chunk ? before.used : 0;
    return known;
}

static Value change_array(ValueStore *store, Value set, Values change, uint32_t count) {
    LargeSet forms = forms_of(store, set);
    Values old = {forms.elements, value_set_size(store, set)};
    VECTOR_RESERVE(store->heap, store->elements, (size_t)count + (old.items ? 1 : old.count));
    Value *result = store->elements.items;
    if (!old.items) {
        set_tree_list(forms.tree, result + count);
        old.items = result + count;
    }
    (count > old.count ? words_merge : words_subtract)(old, change, result);
    return intern_sorted(store, (Values){result, count});
}

/* `count` is the size of the result. */
static Value change_set(ValueStore *store, Value set, Values change, uint32_t count) {
    uint32_t size = value_set_size(store, set);
    if (change.count == 0)
        return set;
    bool shares = size >= LARGE_SET && count >= LARGE_SET && change.count <= size / CHANGE_COST;
    return (shares ? change_tree : change_array)(store, set, change, count);
}

Value value_set_with(ValueStore *store, Value set, Value *elements, size_t count) {
    Values added = sort_distinct(store, elements, count);
    return change_set(store, set, added, value_set_size(store, set) + added.count);
}

Value value_set_without(ValueStore *store, Value set, Value *elements, size_t count) {
    Values removed = sort_distinct(store, elements, count);
    return change_set(store, set, removed, value_set_size(store, set) - removed.count);
}
