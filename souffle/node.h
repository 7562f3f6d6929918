/* Arguments and goals of Soufflé's clauses, as trees. */
#ifndef OODDL_SOUFFLE_NODE_H
#define OODDL_SOUFFLE_NODE_H

#include <string.h>

#include "base/value/value.h"

/* What a type's values are. Sets of these are masks. */
enum {
    SORT_SIGNED = 1 << 0,
    SORT_UNSIGNED = 1 << 1,
    SORT_FLOAT = 1 << 2,
    SORT_SYMBOL = 1 << 3,
    SORT_RECORD = 1 << 4,
    SORT_BRANCHES = 1 << 5,
    SORT_INTEGRAL = SORT_SIGNED | SORT_UNSIGNED,
    SORT_NUMERIC = SORT_INTEGRAL | SORT_FLOAT,
    SORT_PRIMITIVE = SORT_NUMERIC | SORT_SYMBOL,
    SORT_ANY = SORT_PRIMITIVE | SORT_RECORD | SORT_BRANCHES
};

typedef enum {
    NODE_VARIABLE,
    NODE_WILDCARD,
    NODE_NUMBER,
    NODE_STRING,
    NODE_NIL,
    NODE_RECORD,
    NODE_BRANCH,
    NODE_CAST, /* of its one part, to the type `name` */
    /* Also an operator. A user's is named `@f`. The aggregate `@@f` is one too, whose parts are its
     * start and an aggregate named "collect". */
    NODE_FUNCTOR,
    NODE_AGGREGATE, /* its parts are the body and, but for a count, the operand */

    NODE_ATOM,
    NODE_CONSTRAINT, /* a comparison, match or contains */
    NODE_NOT,
    NODE_AND,
    NODE_OR,
    NODE_ABSENT /* no values of its own variables make all its parts hold */
} NodeKind;

typedef struct Node Node;
typedef VECTOR(Node *) Nodes;

struct Node {
    NodeKind kind;
    uint16_t height;
    uint8_t sorts; /* those that a number could have; after inference, the one of any argument */
    Position position;
    const char *name;
    Nodes parts;
    union {
        Value number;
        Value string;
        struct Declared *relation; /* of an atom */
        /* Of a cast or a branch; if known, of a variable. A constraint has one if it stands for a
         * column, and then asks whether two values are the same one. */
        const struct SouffleType *type;
    };
};

Node *node_leaf(Heap *heap, NodeKind kind, const char *name, Position position);
Node *node_signed(Heap *heap, int number, Position position);
/* With one part if `second` is null. */
Node *node_join(Heap *heap, NodeKind kind, const char *name, Node *first, Node *second);
Node *node_copy(Heap *heap, const Node *node);
/* The constraint that a float is not NaN. */
Node *node_exclude_nan(Heap *heap, ValueStore *values, Node *operand);
/* Whether it or a part of it, at any depth, is of that kind and, unless that is null, that name. */
bool node_holds(const Node *node, NodeKind kind, const char *name);

/* Whether it is a constant, or an atom of constants. */
bool node_is_literal(const Node *node);

static inline bool node_is(const Node *node, NodeKind kind, const char *name) {
    return node->kind == kind && (!name || strcmp(node->name, name) == 0);
}

static inline bool node_calls_user(const Node *node) {
    return node->kind == NODE_FUNCTOR && node->name[0] == '@';
}

static inline bool node_is_structure(const Node *node) {
    return node->kind == NODE_RECORD || node->kind == NODE_BRANCH;
}

#endif
