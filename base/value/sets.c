/* A small set is an array in its record. A large one is an array, a tree, rows or several of these,
 * whichever it has been needed as. It is interned by the sum of its elements' hashes, which a
 * change can update. A term's hash is that of its parts, so that rows give the same sum. */
#include "base/value/sets.h"

#include <string.h>

#include "base/hash.h"
#include "base/value/set_tree.h"

enum {
    AHEAD = 16,
    CHANGE_COST = 64 /* about the words of a tree that changing one element copies */
};

typedef struct {
    uint64_t hash;
    const Value *elements; /* any two of these three may be null */
    SetTree *tree;
    const SetRows *rows;
} LargeSet;

static LargeSet *large_set(Record *record) {
    assert(record->kind == OODDL_SET);
    return record->length >= LARGE_SET ? (LargeSet *)(record->words + 1) : NULL;
}

static uint32_t hash_term(Value functor, const Value *parts, uint32_t count) {
    return value_hash(OODDL_COMPOUND, functor, parts, count);
}

static uint32_t hash_row(const SetRows *rows, size_t row) {
    return hash_term(rows->functor, rows->cells + row * rows->width, rows->width);
}

static void intern_rows(ValueStore *store, const SetRows *rows, Value *elements) {
    for (size_t i = 0; i < rows->count; i++) {
        if (i + AHEAD < rows->count)
            __builtin_prefetch(&store->slots[hash_row(rows, i + AHEAD) & store->slot_mask], 1);
        elements[i] = value_term(store, rows->functor, rows->cells + i * rows->width, rows->width);
    }
    value_sort_words(store, elements, rows->count);
}

/* Gives a set that has only rows an array. Readers see no change in the values that they hold. */
static void make_elements(const ValueStore *store, LargeSet *large) {
    if (large->elements || !large->rows)
        return;
    Value *elements = heap_allocate_raw(store->heap, large->rows->count * sizeof(Value));
    intern_rows((ValueStore *)store, large->rows, elements);
    large->elements = elements;
}

/* For a set of any size. It has an array or a tree. */
static LargeSet forms_of(const ValueStore *store, Value set) {
    Record *record = value_record(store, set);
    LargeSet *large = large_set(record);
    if (!large)
        return (LargeSet){.elements = record->words + 1};
    make_elements(store, large);
    return *large;
}

static uint64_t spread(uint32_t word) {
    uint64_t mixed = (word + UINT64_C(1)) * HASH_SEED_A;
    return hash_fold(mixed ^ mixed >> 32, HASH_SEED_B);
}

static uint64_t hash_elements(const ValueStore *store, Values elements) {
    uint64_t sum = 0;
    for (uint32_t i = 0; i < elements.count; i++) {
        Value element = elements.items[i];
        const Record *record = value_is_interned(element) ? value_record(store, element) : NULL;
        sum += spread(record && record->kind == OODDL_COMPOUND
                          ? hash_term(record->words[0], record->words + 1, record->length)
                          : element);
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

static bool have_same_rows(const SetRows *left, const SetRows *right) {
    return left && right && left->functor == right->functor && left->width == right->width &&
           memcmp(left->cells, right->cells, left->count * left->width * sizeof(Value)) == 0;
}

static bool are_equal(const ValueStore *store, LargeSet *left, LargeSet *right, uint32_t count) {
    if (have_same_rows(left->rows, right->rows))
        return true;
    make_elements(store, left);
    make_elements(store, right);
    if (left->elements && right->elements)
        return memcmp(left->elements, right->elements, count * sizeof(Value)) == 0;
    return visit_beyond(*left, count, *right, count, (ElementVisitor){stop, NULL});
}

/* A comparison may add values, and so grow the table: the search then begins again. */
static Value find_large(const ValueStore *store, LargeSet *forms, uint32_t count) {
    uint32_t hash = (uint32_t)forms->hash;
    for (size_t step = 0, mask = store->slot_mask;;) {
        ValueSlot slot = store->slots[(hash + step) & mask];
        if (!slot.value)
            return NO_VALUE;
        Record *record = slot.hash == hash ? value_record(store, slot.value) : NULL;
        if (record && record->kind == OODDL_SET && record->length == count &&
            are_equal(store, large_set(record), forms, count))
            return slot.value;
        step = mask == store->slot_mask ? step + 1 : 0;
        mask = store->slot_mask;
    }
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

static Value intern_large(ValueStore *store, Values elements, uint64_t hash) {
    context_poll_for(store->heap->context, elements.count);
    LargeSet forms = {hash, .elements = elements.items};
    Value known = find_large(store, &forms, elements.count);
    return known == NO_VALUE ? add_large(store, forms, elements.count) : known;
}

static Value intern_sorted(ValueStore *store, Values elements) {
    if (elements.count < LARGE_SET)
        return value_intern(store, OODDL_SET, elements.count, 0, elements.items, elements.count);
    return intern_large(store, elements, hash_elements(store, elements));
}

SetRows value_allocate_rows(ValueStore *store, Value functor, uint32_t width, size_t count) {
    SetRows rows = {NULL, count, (count * width + 1) * sizeof(Value), functor, width};
    rows.cells = heap_allocate_raw(store->heap, rows.size);
    return rows;
}

static Value intern_few_rows(ValueStore *store, SetRows rows) {
    Value elements[LARGE_SET];
    intern_rows(store, &rows, elements);
    heap_release(store->heap, rows.cells, rows.size);
    return intern_sorted(store, (Values){elements, (uint32_t)rows.count});
}

Value value_set_of_rows(ValueStore *store, SetRows rows) {
    if (rows.count < LARGE_SET)
        return intern_few_rows(store, rows);
    uint32_t count = rows.count < UINT32_MAX ? (uint32_t)rows.count : UINT32_MAX; /* too many */
    LargeSet forms = {.rows = &rows};
    for (size_t i = 0; i < rows.count; i++)
        forms.hash += spread(hash_row(&rows, i));
    context_poll_for(store->heap->context, rows.count);
    Value known = find_large(store, &forms, count);
    if (forms.elements)
        heap_release(store->heap, (Value *)forms.elements, rows.count * sizeof(Value));
    if (known != NO_VALUE) {
        heap_release(store->heap, rows.cells, rows.size);
        return known;
    }
    store->record_bytes += rows.size;
    const SetRows *kept = heap_copy(store->heap, &rows, sizeof rows);
    return add_large(store, (LargeSet){forms.hash, .rows = kept}, count);
}

SetRows value_set_rows(const ValueStore *store, Value set) {
    const LargeSet *large = large_set(value_record(store, set));
    return large && large->rows ? *large->rows : (SetRows){0};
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
    make_elements(store, large);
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

/* Of a large set, once it has been changed to have `count` elements. */
static uint64_t changed_hash(const ValueStore *store, Value set, Values change, uint32_t count) {
    Record *record = value_record(store, set);
    uint64_t difference = hash_elements(store, change);
    return large_set(record)->hash + (count > record->length ? difference : -difference);
}

static Value change_tree(ValueStore *store, Value set, Values change, uint32_t count) {
    SetForest *forest = &store->forest;
    Record *record = value_record(store, set);
    LargeSet *old = large_set(record);
    make_elements(store, old);
    if (!old->tree)
        old->tree = set_tree_add(forest, NULL, (Values){old->elements, record->length});
    SetForest before = *forest;
    LargeSet forms = {changed_hash(store, set, change, count),
                      .tree = count > record->length ? set_tree_add(forest, old->tree, change)
                                                     : set_tree_remove(forest, old->tree, change)};
    Value known = find_large(store, &forms, count);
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
    if (old.count < LARGE_SET || count < LARGE_SET)
        return intern_sorted(store, (Values){result, count});
    return intern_large(store, (Values){result, count}, changed_hash(store, set, change, count));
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
