#include "souffle/node.h"

#include <math.h>

Node *node_leaf(Heap *heap, NodeKind kind, const char *name, Position position) {
    Node *node = NEW(heap, Node);
    node->kind = kind;
    node->name = name;
    node->position = position;
    return node;
}

Node *node_signed(Heap *heap, int number, Position position) {
    Node *node = node_leaf(heap, NODE_NUMBER, NULL, position);
    node->sorts = SORT_SIGNED;
    node->number = small_value(number);
    return node;
}

Node *node_join(Heap *heap, NodeKind kind, const char *name, Node *first, Node *second) {
    Node *node = node_leaf(heap, kind, name, first->position);
    VECTOR_PUSH(heap, node->parts, first);
    if (second)
        VECTOR_PUSH(heap, node->parts, second);
    return node;
}

Node *node_copy(Heap *heap, const Node *node) {
    Node *copy = heap_copy(heap, node, sizeof *node);
    size_t count = node->parts.count;
    copy->parts = (Nodes){count ? NEW_ARRAY(heap, Node *, count) : NULL, count, count};
    for (size_t i = 0; i < count; i++)
        copy->parts.items[i] = node_copy(heap, node->parts.items[i]);
    return copy;
}

Node *node_exclude_nan(Heap *heap, ValueStore *values, Node *operand) {
    Node *nan = node_leaf(heap, NODE_NUMBER, NULL, operand->position);
    nan->sorts = SORT_FLOAT;
    nan->number = value_float(values, NAN);
    return node_join(heap, NODE_CONSTRAINT, "!=", operand, nan);
}

bool node_holds(const Node *node, NodeKind kind, const char *name) {
    for (size_t i = 0; i < node->parts.count; i++)
        if (node_holds(node->parts.items[i], kind, name))
            return true;
    return node_is(node, kind, name);
}

bool node_is_literal(const Node *node) {
    for (size_t i = 0; i < node->parts.count; i++)
        if (!node_is_literal(node->parts.items[i]))
            return false;
    return node->kind == NODE_ATOM || node->kind == NODE_NUMBER || node->kind == NODE_STRING ||
           node->kind == NODE_NIL || node_is_structure(node);
}
