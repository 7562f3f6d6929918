/* What a join would cost in a given order, in roughly rows touched.
 *
 * A variable that a table gives as a set stays one until a conjunct needs its values singly. So the
 * model counts bindings, each of which may stand for many tuples.
 */
#ifndef OODDL_NET_ORDER_COST_H
#define OODDL_NET_ORDER_COST_H

#include "net/net.h"

/* A fan-out that was counted while the join ran. */
typedef struct {
    const Literal *literal;
    uint64_t bound_columns;
    double fan_out;
    bool linked; /* it is of the tuples that an index of the atom's links gives: see net/run/seek.h
                  */
    uint64_t work; /* of the join, by then */
} Observation;

typedef VECTOR(Observation) Observations;

typedef struct {
    const Disjunction *owner;
    uint32_t variable_count;
    Conjunct *conjuncts;
    uint32_t count;
    uint32_t fixed; /* the first so many stay in place: they bring the demand, or the new tuples */
    double rows;    /* that those give */
    bool narrow;    /* it runs for a few changed tuples, and must not go through whole tables */
    double invertible;    /* if it is narrow, a table of fewer tuples may be indexed by element */
    bool measured;        /* it reads only whole tables, of facts that will not change */
    const Argument *head; /* only before there is a join */
    /* Only for a join that is about to derive tuples, and to pay for its indexes: */
    const Join *join;
    double width; /* of the first conjunct's sets, or zero if that is unknown */
    Observations observed;
} Ordering;

typedef struct {
    double domain;
    double width; /* of its set, or zero if it has one value */
    bool of_table;
} Guess;

/* The first conjuncts of some order. */
typedef struct {
    const Ordering *ordering;
    bool *bound;
    Guess *guesses;  /* of the bound variables */
    Argument newest; /* the variable that the last atom to bind any bound last */
    double bindings, cost;
    struct Leads *leads;
} Prefix;

Prefix prefix_create(Heap *heap, const Ordering *ordering);
/* Makes it just the fixed conjuncts. */
void prefix_reset(Prefix *prefix);
/* Sets the conjunct's fan-out and bound columns. */
void prefix_extend(Prefix *prefix, Conjunct *conjunct);
/* The whole cost, once every conjunct is in. */
double prefix_finish(const Prefix *prefix);

bool prefix_is_ready(const Prefix *prefix, const Conjunct *conjunct);
/* Whether the literal has a variable that is still free. */
bool prefix_lacks(const Prefix *prefix, const Literal *literal);
/* How good the conjunct looks as the next one, with no regard to the rest. Lower is better. */
double prefix_rank(const Prefix *prefix, const Conjunct *conjunct);

/* Notes that the conjunct's index will exist from now on. */
void cost_note_index(const Conjunct *conjunct);

#endif
