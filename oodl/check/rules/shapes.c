/* A shape is a tuple of shapes, for a tuple or a case instance, or else a set of ranges; a set has
 * the shape of its elements. A range is a pair of sets of the numbers of parts. No range of a shape
 * lies within another, and there are few, so every chain of ever larger shapes ends.
 */
#include "base/value/sets.h"
#include "oodl/check/rules/internal.h"

enum {
    MOST_RANGES = 32, /* beyond which they become one */
    DEEPEST_TUPLE = 4
};

enum {
    PARTS,
    CERTAIN
};

typedef VECTOR(Value) ValueList;

ValueShapes shapes_create(Checker *checker, Heap *heap) {
    ValueStore *store = value_store_create(heap);
    return (ValueShapes){checker, heap, store, value_set(store, (Value[]){NO_VALUE}, 0)};
}

static Values members(const ValueShapes *shapes, Value value) {
    return value_parts(shapes->store, value);
}

static bool is_tuple(const ValueShapes *shapes, ValueShape shape) {
    return value_kind(shapes->store, shape) == OODDL_COMPOUND;
}

static Value tuple_of(const ValueShapes *shapes, const Value *parts, size_t count) {
    return value_term(shapes->store, value_string(shapes->store, "", 0), parts, (uint32_t)count);
}

static Value finish_set(const ValueShapes *shapes, ValueList *list) {
    Value set = list->count ? value_set(shapes->store, list->items, list->count) : shapes->none;
    VECTOR_RELEASE(shapes->heap, *list);
    return set;
}

/* The union, or else the intersection. */
static Value combine(const ValueShapes *shapes, Value left, Value right, bool unites) {
    ValueList list = {0};
    for (uint32_t i = 0; i < members(shapes, left).count; i++)
        if (unites || value_set_has(shapes->store, right, members(shapes, left).items[i]))
            VECTOR_PUSH(shapes->heap, list, members(shapes, left).items[i]);
    for (uint32_t i = 0; unites && i < members(shapes, right).count; i++)
        VECTOR_PUSH(shapes->heap, list, members(shapes, right).items[i]);
    return finish_set(shapes, &list);
}

/* The range of the values that are composed of one from each, or else that lie in either. */
static Value combine_ranges(const ValueShapes *shapes, Value left, Value right, bool composes) {
    const Value *first = members(shapes, left).items;
    const Value *second = members(shapes, right).items;
    Value sets[] = {combine(shapes, first[PARTS], second[PARTS], true),
                    combine(shapes, first[CERTAIN], second[CERTAIN], composes)};
    return tuple_of(shapes, sets, 2);
}

static bool lies_within(const ValueShapes *shapes, Value range, Value other) {
    Values parts = members(shapes, members(shapes, range).items[PARTS]);
    Value all = members(shapes, other).items[PARTS];
    for (uint32_t i = 0; i < parts.count; i++)
        if (!value_set_has(shapes->store, all, parts.items[i]))
            return false;
    return true;
}

static ValueShape add_range(const ValueShapes *shapes, ValueShape shape, Value range) {
    Values old = members(shapes, shape);
    for (uint32_t i = 0; i < old.count; i++)
        if (combine_ranges(shapes, old.items[i], range, false) == old.items[i])
            return shape;
    ValueList kept = {0};
    bool absorbed = false;
    for (uint32_t i = 0; i < old.count; i++) {
        bool absorbs = !absorbed && lies_within(shapes, range, old.items[i]);
        if (absorbs || lies_within(shapes, old.items[i], range))
            range = combine_ranges(shapes, range, old.items[i], false);
        else
            VECTOR_PUSH(shapes->heap, kept, old.items[i]);
        absorbed |= absorbs;
    }
    for (bool crowded = kept.count >= MOST_RANGES; crowded && kept.count > 0;)
        range = combine_ranges(shapes, range, kept.items[--kept.count], false);
    VECTOR_PUSH(shapes->heap, kept, range);
    return finish_set(shapes, &kept);
}

/* The shape with no more than `depth` levels of tuples. */
static ValueShape flatten(const ValueShapes *shapes, ValueShape shape, int depth) {
    if (!is_tuple(shapes, shape))
        return shape;
    Values parts = members(shapes, shape);
    ValueList flat = {0};
    ValueShape all = shapes->none;
    for (uint32_t i = 0; i < parts.count; i++) {
        ValueShape part = flatten(shapes, parts.items[i], depth - 1);
        VECTOR_PUSH(shapes->heap, flat, part);
        all = depth > 0 ? all : shape_join(shapes, all, part);
    }
    all = depth > 0 ? tuple_of(shapes, flat.items, flat.count) : all;
    VECTOR_RELEASE(shapes->heap, flat);
    return all;
}

ValueShape shape_of_tuple(const ValueShapes *shapes, ValueShape *parts, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (parts[i] != shapes->none)
            return flatten(shapes, tuple_of(shapes, parts, count), DEEPEST_TUPLE);
    return shapes->none;
}

ValueShape shape_part(const ValueShapes *shapes, ValueShape tuple, size_t index, size_t count) {
    if (is_tuple(shapes, tuple) && members(shapes, tuple).count == count)
        return members(shapes, tuple).items[index];
    return flatten(shapes, tuple, 0);
}

ValueShape shape_join(const ValueShapes *shapes, ValueShape left, ValueShape right) {
    if (left == right || left == shapes->none || right == shapes->none)
        return left == shapes->none ? right : left;
    uint32_t count = members(shapes, left).count;
    if (is_tuple(shapes, left) && is_tuple(shapes, right) &&
        members(shapes, right).count == count) {
        ValueShape *parts = NEW_ARRAY(shapes->heap, ValueShape, count);
        for (uint32_t i = 0; i < count; i++)
            parts[i] =
                shape_join(shapes, members(shapes, left).items[i], members(shapes, right).items[i]);
        ValueShape joined = tuple_of(shapes, parts, count);
        heap_release(shapes->heap, parts, count * sizeof *parts);
        return joined;
    }
    left = flatten(shapes, left, 0);
    Values added = members(shapes, flatten(shapes, right, 0));
    for (uint32_t i = 0; i < added.count; i++)
        left = add_range(shapes, left, added.items[i]);
    return left;
}

ValueShape shape_compose(const ValueShapes *shapes, ValueShape left, ValueShape right) {
    Values first = members(shapes, flatten(shapes, left, 0));
    Values second = members(shapes, flatten(shapes, right, 0));
    ValueShape shape = shapes->none;
    for (uint32_t i = 0; i < first.count; i++)
        for (uint32_t j = 0; j < second.count; j++)
            shape = add_range(shapes, shape,
                              combine_ranges(shapes, first.items[i], second.items[j], true));
    return shape;
}

static Value set_of_parts(const ValueShapes *shapes, RuleParts parts) {
    ValueList numbers = {0};
    for (size_t i = 0; i < parts.count; i++)
        VECTOR_PUSH(shapes->heap, numbers, small_value(parts.items[i]->index));
    return finish_set(shapes, &numbers);
}

ValueShape shape_of_range(const ValueShapes *shapes, RuleParts parts, RuleParts certain) {
    Value sets[] = {set_of_parts(shapes, parts), set_of_parts(shapes, certain)};
    return add_range(shapes, shapes->none, tuple_of(shapes, sets, 2));
}

static RuleParts parts_of_set(const ValueShapes *shapes, Value set) {
    const Checker *checker = shapes->checker;
    RuleParts parts = {0};
    Values numbers = members(shapes, set);
    for (uint32_t i = 0; i < numbers.count; i++)
        VECTOR_PUSH(checker->heap, parts,
                    checker->tree->rule_parts.items[small_number(numbers.items[i])]);
    return parts;
}

Values shape_ranges(const ValueShapes *shapes, ValueShape shape) {
    return members(shapes, flatten(shapes, shape, 0));
}

PartRange range_parts(const ValueShapes *shapes, Value range) {
    const Value *sets = members(shapes, range).items;
    return (PartRange){parts_of_set(shapes, sets[PARTS]), parts_of_set(shapes, sets[CERTAIN])};
}
