#include "oodl/runtime/map_functions.h"

#include <string.h>

#include "datalog/functions/table.h"

/* The fields of MapNode. */
enum {
    KEY,
    VALUE,
    LEFT,
    RIGHT,
    RANK,
    SIZE,
    FIELD_COUNT
};

static bool is_node(const ValueStore *values, Value map) {
    return value_kind(values, map) == OODDL_COMPOUND &&
           value_parts(values, map).count == FIELD_COUNT;
}

static Value field(const ValueStore *values, Value node, size_t index) {
    return value_parts(values, node).items[index];
}

static int64_t size_of(const ValueStore *values, Value map) {
    int64_t size = 0;
    if (is_node(values, map) && value_kind(values, field(values, map, SIZE)) == OODDL_INTEGER)
        value_to_int64(values, field(values, map, SIZE), &size);
    return size & UINT32_MAX; /* a rule may have made the node */
}

static bool outranks(ValueStore *values, Value node, Value other) {
    int order = value_compare(values, field(values, node, RANK), field(values, other, RANK));
    return order ? order > 0
                 : value_compare(values, field(values, node, KEY), field(values, other, KEY)) < 0;
}

static Value with_children(ValueStore *values, Value node, Value left, Value right) {
    Value parts[FIELD_COUNT];
    memcpy(parts, value_parts(values, node).items, sizeof parts);
    parts[LEFT] = left;
    parts[RIGHT] = right;
    parts[SIZE] = value_integer(values, size_of(values, left) + 1 + size_of(values, right));
    return value_term(values, value_functor(values, node), parts, FIELD_COUNT);
}

static Value with_child(ValueStore *values, Value node, size_t side, Value child) {
    return with_children(values, node, side == LEFT ? child : field(values, node, LEFT),
                         side == LEFT ? field(values, node, RIGHT) : child);
}

/* The evaluator's `elements` hold the path from the root: each node, and the side taken. */
static Value step_down(Evaluator *evaluator, Value node, size_t side) {
    VECTOR_PUSH(evaluator->heap, evaluator->elements, node);
    VECTOR_PUSH(evaluator->heap, evaluator->elements, (Value)side);
    return field(evaluator->values, node, side);
}

/* The node of the key, or the empty map where it would be. */
static Value descend(Evaluator *evaluator, Value map, Value key) {
    ValueStore *values = evaluator->values;
    evaluator->elements.count = 0;
    while (is_node(values, map) && field(values, map, KEY) != key)
        map = step_down(evaluator, map,
                        value_compare(values, key, field(values, map, KEY)) < 0 ? LEFT : RIGHT);
    return map;
}

/* The whole map with `below` at the end of the path, rotated up as far as its rank asks. */
static Value ascend(Evaluator *evaluator, Value below) {
    ValueStore *values = evaluator->values;
    while (evaluator->elements.count > 0) {
        size_t side = evaluator->elements.items[--evaluator->elements.count];
        Value parent = evaluator->elements.items[--evaluator->elements.count];
        size_t other = LEFT + RIGHT - side;
        if (is_node(values, below) && outranks(values, below, parent))
            below = with_child(values, below, other,
                               with_child(values, parent, side, field(values, below, other)));
        else
            below = with_child(values, parent, side, below);
    }
    return below;
}

/* oodl_map_find(Map, Key) */
static Value find_node(const Application *application) {
    return descend(application->evaluator, application->arguments[0], application->arguments[1]);
}

/* oodl_map_put(Map, Leaf) */
static Value put_node(const Application *application) {
    ValueStore *values = application_values(application);
    Value added = application->arguments[1];
    if (!is_node(values, added))
        return application_refuse(application, "this is no entry of a map");
    Value old =
        descend(application->evaluator, application->arguments[0], field(values, added, KEY));
    if (is_node(values, old))
        added = with_children(values, added, field(values, old, LEFT), field(values, old, RIGHT));
    return ascend(application->evaluator, added);
}

/* oodl_map_remove(Map, Key). The node's two subtrees are merged along their inner edges. */
static Value remove_node(const Application *application) {
    Evaluator *evaluator = application->evaluator;
    ValueStore *values = evaluator->values;
    Value old = find_node(application);
    if (!is_node(values, old))
        return application->arguments[0];
    Value left = field(values, old, LEFT);
    Value right = field(values, old, RIGHT);
    while (is_node(values, left) && is_node(values, right)) {
        if (outranks(values, left, right))
            left = step_down(evaluator, left, RIGHT);
        else
            right = step_down(evaluator, right, LEFT);
    }
    return ascend(evaluator, is_node(values, left) ? left : right);
}

static const Function functions[] = {
    VALUE_FUNCTION("oodl_map_find", 2, find_node, .impure = true),
    VALUE_FUNCTION("oodl_map_put", 2, put_node, .impure = true),
    VALUE_FUNCTION("oodl_map_remove", 2, remove_node, .impure = true),
};

const FunctionTable map_functions = {.functions = functions, .count = COUNT_OF(functions)};
