/* How an atom is tied to the bindings before it, other than by sharing a variable with them.
 *
 * The literals that come after the atom compute on two sides. The *outer* side is all that follows
 * from the variables already bound; the *inner* side, all that follows from one tuple of the atom.
 * A variable that both sides reach is a key, as a field of a record or the result of `Y + 1` may
 * be. A comparison between the sides is a bound. Both can be served by an index of the inner side's
 * values: see net/run/seek.h.
 */
#ifndef OODDL_NET_ORDER_LINKS_H
#define OODDL_NET_ORDER_LINKS_H

#include "net/net.h"

/* A bound of the variable by limit_sign * limit + offset_sign * offset. One with an offset is
 * solved from a sum, as in `Y - X < 10`, and holds only among integers. */
typedef struct {
    uint32_t variable; /* inner */
    int side;          /* 1 for a lower bound, -1 for an upper, 0 for `!=` */
    bool strict;
    /* Unless zero, it holds only while the sum is a signed word of the first size, and does not
     * exceed an unsigned one of the second. */
    unsigned signed_size, unsigned_size;
    Argument limit, offset; /* outer; the offset may be a wildcard */
    int limit_sign, offset_sign;
    int sign;      /* of the variable in the sum */
    uint32_t test; /* the conjunct that has the limit */
} Bound;

typedef VECTOR(const Literal *) Literals;

typedef struct {
    Literals inner, outer; /* in an order in which they can run */
    VECTOR(uint32_t) keys;
    VECTOR(uint32_t) origins; /* of a possible key: a variable that it is computed from */
    VECTOR(Bound) bounds;
    VECTOR(Bound) exclusions; /* by `!=`, where both sides need nothing more for them */
    bool filters;             /* the inner side may well reject a tuple by itself */
    bool complete;            /* the literals have no condition besides keys, bounds and filters */
    /* An inner variable that is the wanted one, or differs from it or its negation by an outer
     * value; and then the sign that it has there. The sign is 0 if there is none. */
    uint32_t proxy;
    int proxy_sign;
    uint32_t count; /* of the conjuncts, up to the last that tests a link */
} Links;

typedef struct {
    uint32_t variable_count;
    const Literal *atom;
    const bool *bound;
    const Conjunct *rest;
    uint32_t count;
    Argument wanted; /* a variable for the inner side to compute if it can, or a wildcard */
} Linking;

Links links_find(Heap *heap, const Linking *linking);
/* With `bound` null: the keys and bounds that the atom could have, if enough were bound. */
Links links_possible(Heap *heap, const Linking *linking);

#endif
