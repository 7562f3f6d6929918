#include "oodl/runtime/state_functions.h"

#include "base/graph.h"
#include "base/value/number.h"
#include "base/value/text.h"
#include "datalog/functions/table.h"

enum {
    DIGIT_BITS = 3,
    FAN_OUT = 1 << DIGIT_BITS,
    WORD_BITS = 32
};

typedef struct {
    Value key, value;
} Pair;

static uint32_t digit(Value key, unsigned shift) {
    return key >> shift & (FAN_OUT - 1);
}

static Value tuple(const Evaluator *evaluator, const Value *parts, uint32_t count) {
    return value_term(evaluator->values, evaluator->tuple_functor, parts, count);
}

static const Value *match_tuple(const Evaluator *evaluator, Value value, uint32_t count) {
    return value_match(evaluator->values, value, evaluator->tuple_functor, count);
}

static Value map_get(const Evaluator *evaluator, Value node, Value key) {
    const Value *children;
    for (unsigned shift = 0;
         shift < WORD_BITS && (children = match_tuple(evaluator, node, FAN_OUT));
         shift += DIGIT_BITS)
        node = children[digit(key, shift)];
    const Value *pair = match_tuple(evaluator, node, 2);
    return pair && pair[0] == key ? pair[1] : NO_VALUE;
}

/* Moves the pairs with this digit to the front, and counts them. */
static size_t take_digit(Pair *pairs, size_t count, unsigned shift, uint32_t wanted) {
    size_t taken = 0;
    for (size_t i = 0; i < count; i++) {
        if (digit(pairs[i].key, shift) != wanted)
            continue;
        Pair pair = pairs[i];
        pairs[i] = pairs[taken];
        pairs[taken++] = pair;
    }
    return taken;
}

static Value map_put(const Evaluator *evaluator, Value node, unsigned shift, Pair *pairs,
                     size_t count) {
    if (count == 0)
        return node;
    const Value *branch = match_tuple(evaluator, node, FAN_OUT);
    const Value *pair = branch ? NULL : match_tuple(evaluator, node, 2);
    if (shift >= WORD_BITS || (!branch && count == 1 && (!pair || pair[0] == pairs[0].key)))
        return tuple(evaluator, (Value[]){pairs[0].key, pairs[0].value}, 2);
    Value empty = pair ? tuple(evaluator, NULL, 0) : node;
    Value children[FAN_OUT];
    for (uint32_t i = 0; i < FAN_OUT; i++) {
        Value child = pair && digit(pair[0], shift) == i ? node : empty;
        size_t taken = take_digit(pairs, count, shift, i);
        children[i] =
            map_put(evaluator, branch ? branch[i] : child, shift + DIGIT_BITS, pairs, taken);
        pairs += taken;
        count -= taken;
    }
    return tuple(evaluator, children, FAN_OUT);
}

/* oodl_get(Map, Key, Default) */
static Value get(const Application *application) {
    const Value *arguments = application->arguments;
    Value value = map_get(application->evaluator, arguments[0], arguments[1]);
    return value == NO_VALUE ? arguments[2] : value;
}

/* oodl_put(Map, Key, Value) */
static Value put(const Application *application) {
    const Value *arguments = application->arguments;
    return map_put(application->evaluator, arguments[0], 0, &(Pair){arguments[1], arguments[2]}, 1);
}

/* oodl_put_all(SetOfPairs, Map) */
static Value put_all(const Application *application) {
    if (!application_takes(application, 1, OODDL_SET))
        return NO_VALUE;
    const Evaluator *evaluator = application->evaluator;
    Values set = value_parts(evaluator->values, application->arguments[0]);
    Heap *scratch = heap_create_child(evaluator->heap);
    VECTOR(Pair) pairs = {0};
    for (uint32_t i = 0; i < set.count; i++) {
        const Value *pair = match_tuple(evaluator, set.items[i], 2);
        if (pair)
            VECTOR_PUSH(scratch, pairs, (Pair){pair[0], pair[1]});
    }
    Value map = map_put(evaluator, application->arguments[1], 0, pairs.items, pairs.count);
    heap_destroy(scratch);
    return map;
}

/* From the arguments (Heap, Object, Field, FieldsPerObject, Name); an object's number will do for
 * it. The name is for messages and explanations. */
static Value field_key(const Application *application) {
    ValueStore *values = application_values(application);
    const Value *arguments = application->arguments;
    Value number = arguments[1];
    if (value_kind(values, number) == OODDL_COMPOUND && value_parts(values, number).count > 0)
        number = value_parts(values, number).items[0];
    if (!value_is_small(number) || !value_is_small(arguments[2]) || !value_is_small(arguments[3]))
        fail_at(application->evaluator->heap->context, application->literal->position,
                "%s is not an object", evaluator_describe(application->evaluator, arguments[1]));
    return value_integer(values, small_number(number) * small_number(arguments[3]) +
                                     small_number(arguments[2]));
}

static Value read_field(const Application *application) {
    Value value =
        map_get(application->evaluator, application->arguments[0], field_key(application));
    if (value != NO_VALUE)
        return value;
    Evaluator *evaluator = application->evaluator;
    Text *name = evaluator_text(evaluator);
    text_add_value(name, evaluator->values, application->arguments[4], STYLE_CELL);
    fail_at(evaluator->heap->context, application->literal->position,
            "%s is read before it has been initialized", text_string(name));
}

static Value write_field(const Application *application) {
    const Value *arguments = application->arguments;
    return map_put(application->evaluator, arguments[0], 0,
                   &(Pair){field_key(application), arguments[5]}, 1);
}

static uint32_t node_number(Values nodes, Value node) {
    uint32_t low = 0;
    for (uint32_t count = nodes.count; count > 1; count -= count / 2)
        low += nodes.items[low + count / 2] <= node ? count / 2 : 0;
    return low;
}

/* The arcs of a set of (From, Label, To), and the nodes that they join. */
static Values read_graph(const Evaluator *evaluator, Heap *scratch, Value set, Digraph *graph) {
    Values triples = value_parts(evaluator->values, set);
    VECTOR(Value) ends = {0};
    for (uint32_t i = 0; i < triples.count; i++) {
        const Value *triple = match_tuple(evaluator, triples.items[i], 3);
        if (!triple)
            continue;
        VECTOR_PUSH(scratch, graph->arcs, (Arc){triple[0], triple[2]});
        VECTOR_PUSH(scratch, ends, triple[0]);
        VECTOR_PUSH(scratch, ends, triple[2]);
    }
    Values nodes =
        value_parts(evaluator->values, value_set(evaluator->values, ends.items, ends.count));
    graph->node_count = nodes.count;
    for (size_t i = 0; i < graph->arcs.count; i++) {
        Arc *arc = &graph->arcs.items[i];
        *arc = (Arc){node_number(nodes, arc->from), node_number(nodes, arc->to)};
    }
    return nodes;
}

/* From the calls (Caller, Site, Callee) of a run, the pairs (Leaf, TimesExecuted). A call runs as
 * often as it is made, but one on a cycle runs once, as does the root. */
static Value count_executions(const Application *application) {
    if (!application_takes(application, 1, OODDL_SET))
        return NO_VALUE;
    const Evaluator *evaluator = application->evaluator;
    Heap *scratch = heap_create_child(evaluator->heap);
    Digraph graph = {0};
    Values nodes = read_graph(evaluator, scratch, application->arguments[0], &graph);
    Condensation calls = digraph_condense(scratch, &graph);
    Value *times = NEW_ARRAY(scratch, Value, nodes.count);
    for (uint32_t i = 0; i < nodes.count; i++)
        times[i] = small_value(0);
    VECTOR(Value) leaves = {0};
    for (uint32_t i = nodes.count; i-- > 0;) {
        uint32_t node = calls.order[i];
        Value count =
            calls.cyclic[node] || times[node] == small_value(0) ? small_value(1) : times[node];
        for (uint32_t arc = calls.first[node]; arc < calls.first[node + 1]; arc++) {
            Value *total = &times[calls.targets[arc]];
            *total = integer_operate(evaluator->values, INTEGER_ADD, *total, count);
        }
        if (calls.first[node] == calls.first[node + 1])
            VECTOR_PUSH(scratch, leaves, tuple(evaluator, (Value[]){nodes.items[node], count}, 2));
    }
    Value result = value_set(evaluator->values, leaves.items, leaves.count);
    heap_destroy(scratch);
    return result;
}

static const Function functions[] = {
    VALUE_FUNCTION("oodl_get", 3, get, .impure = true),
    VALUE_FUNCTION("oodl_put", 3, put, .impure = true),
    VALUE_FUNCTION("oodl_put_all", 2, put_all, .impure = true),
    VALUE_FUNCTION("oodl_read", 5, read_field, .impure = true),
    VALUE_FUNCTION("oodl_write", 6, write_field, .impure = true),
    VALUE_FUNCTION("oodl_executions", 1, count_executions, .impure = true),
};

const FunctionTable state_functions = {.functions = functions, .count = COUNT_OF(functions)};
