/* How an atom is tied to the bindings before it, other than by sharing a variable with them.
 *
 * The literals that come after the atom compute on two sides. The *outer* side is all that follows
 * from the variables already bound; the *inner* side, all that follows from one tuple of the atom.
 * A variable that both sides reach is a key, as a field of a record or the result of `Y + 1` may
 * be. A comparison between the sides is a bound. Both can be served by an index of the inner side's
 * values: see plan/seek.h.
 */
#ifndef OODDL_PLAN_LINKS_H
#define OODDL_PLAN_LINKS_H

#include "plan/net.h"

/* variable OPERATOR limit_sign * limit + offset_sign * offset. A bound with an offset is solved
 * from a sum, as in `Y - X < 10`, and holds only among small integers. */
typedef struct {
    uint32_t variable; /* inner */
    int side;          /* 1 for a lower bound, -1 for an upper */
    bool strict;
    Argument limit, offset; /* outer; the offset may be a wildcard */
    int limit_sign, offset_sign;
} Bound;

typedef VECTOR(const Literal *) Literals;

typedef struct {
    Literals inner, outer; /* in an order in which they can run */
    VECTOR(uint32_t) keys;
    VECTOR(Bound) bounds;
    bool filters;   /* the inner side may well reject a tuple by itself */
    bool complete;  /* the literals have no condition besides all these */
    bool knows;     /* the inner side reaches the variable that was asked for */
    uint32_t count; /* of the conjuncts, up to the last that tests a link */
} Links;

typedef struct {
    const Rule *rule;
    const Literal *atom;
    const bool *bound;
    const Conjunct *rest;
    uint32_t count;
    Argument wanted; /* a variable for the inner side to compute if it can, or a wildcard */
} Linking;

Links links_find(Heap *heap, const Linking *linking);

/* For ordering: the variables that, once bound, give the atom a key or a bound. */
typedef struct {
    VECTOR(uint32_t) keys;
    VECTOR(Bound) bounds;
} Leads;

/* The conjuncts are the whole body, and may include the atom. */
Leads leads_find(Heap *heap, const Rule *rule, const Literal *atom, const Conjunct *conjuncts,
                 uint32_t count);
/* About how many of an atom's matches an index on its links leaves. */
double leads_narrow(const Leads *leads, const bool *bound, double matches);

#endif
