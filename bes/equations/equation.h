/* The equations of ooddl_equations.h, with what the translation has decided about solving them.
 *
 * A *disjunction* is a predicate under one pattern of bound parameters, with one operand for each
 * rule. An instance of it with values for those parameters is a *call*.
 *
 * A rule is a chain of *conjunctions*. Each but the last is a *partial* one: it holds the variables
 * that are still needed, and is the first operand of the next. The chain is cut wherever a call
 * must be made, so that a true instance of a partial conjunction both makes that call and waits for
 * it.
 *
 * A *leaf* is a variable whose tuples are at hand: facts, or an earlier block's solution.
 *
 * bes/translate/ makes all of this, and net/ compiles it without looking anywhere else.
 */
#ifndef OODDL_BES_EQUATIONS_EQUATION_H
#define OODDL_BES_EQUATIONS_EQUATION_H

#include <assert.h>

#include "base/text/text.h"
#include "bes/equations/estimate.h"
#include "bes/equations/literals.h"
#include "facts/fact_store.h"
#include "ooddl_equations.h"

typedef ooddl_equation Equation;
typedef struct Disjunction Disjunction;
typedef VECTOR(Equation *) Equations;
typedef VECTOR(Disjunction *) Disjunctions;

typedef struct {
    ooddl_block public;
    const Component *component;
    Heap *heap; /* of its equations and tables: its own if it may have to be dropped */
    /* Each call is a row of its own, and every other row belongs to one call, so that an agenda can
     * tell when a single call is complete. Otherwise calls too are made a set at a time. */
    bool tracked;
    bool monotone;   /* a call may give answers, to anyone, before it is complete */
    bool in_rounds;  /* its agenda decides what each table keeps, so all are solved whole */
    bool retracts;   /* it takes tuples back, so what is derived from them is not stored halfway */
    bool is_settled; /* its predicates were leaves already, so its equations only copy them */
    bool is_nested;  /* its equations have no operands: see plugins/nested/nest.h */
    size_t operand_count;    /* of all its disjunctions */
    struct Stratum *stratum; /* the net's, once it is compiled */
} Block;

typedef struct {
    Equation public;
    FactStore *tuples;   /* null for pairs */
    struct Pairs *pairs; /* see tabling/tables/pairs.h */
    bool is_solution;
    const Equation *solved; /* whose solution it is, if the equations are kept */
} Leaf;

struct Disjunction {
    Equation public;
    const char *suffix; /* of its name */
    const Column *const *columns;
    uint32_t bound_count;
    uint32_t steady_count; /* see ooddl_column */
    uint32_t conjunction_count;
    bool eager;                    /* it binds nothing, and is called as soon as it is compiled */
    bool asleep, trips;            /* but these are not: see bes/translate/sleep.h */
    Disjunctions needs;            /* to be woken with it */
    bool factored;                 /* it costs its whole search again for each call */
    bool is_the_users;             /* its tuples are those of its predicate */
    bool on_demand;                /* though its block might be solved whole */
    const struct ooddl_role *role; /* see datalog/retention.h */
    const Literal *reducer;        /* the aggregate that alone reads it: see bes/catalog/reduce.h */
    bool weighs_one;               /* each tuple, until it stands for others */
    Estimate calls, answers;
    uint32_t set_column;                         /* that its table must have, or NO_COLUMN */
    const ColumnUse *later_uses;                 /* or null */
    const struct Specialization *specialization; /* that answers it, in a nested block */

    struct Entry *entry;         /* the translation's */
    struct Procedure *procedure; /* the net's, once it is compiled */
};

typedef struct {
    Equation public;
    Disjunction *owner;               /* whose operand ends its chain */
    uint32_t number;                  /* among the owner's */
    const Argument *call;             /* the owner's bound arguments */
    const Estimate *const *estimates; /* by operand */
    bool makes_call;                  /* for its second operand, from each instance of its first */
    const Component *demanded; /* by its chain so far, or by the calls of its owner; or null */

    /* Of a partial one: */
    bool is_partial;
    bool optional; /* it only merges duplicates, and may be given up: see net/fire/uncut.h */
    Estimate estimate;
    const struct Cut *cut;     /* the translation's */
    struct Relation *relation; /* the net's, once it is compiled */
} Conjunction;

static inline Block *block_of(const Equation *equation) {
    return (Block *)equation->block;
}

static inline Leaf *as_leaf(const Equation *equation) {
    assert(equation->kind == OODDL_FACTS);
    return (Leaf *)equation;
}

static inline Disjunction *as_disjunction(const Equation *equation) {
    assert(equation->kind == OODDL_DISJUNCTION);
    return (Disjunction *)equation;
}

static inline Conjunction *as_conjunction(const Equation *equation) {
    assert(equation->kind == OODDL_CONJUNCTION);
    return (Conjunction *)equation;
}

/* The one before it in its chain, or null. */
static inline Conjunction *conjunction_before(const Conjunction *conjunction) {
    const Equation *first =
        conjunction->public.operand_count ? conjunction->public.operands[0] : NULL;
    return first && first->kind == OODDL_CONJUNCTION ? as_conjunction(first) : NULL;
}

typedef VECTOR(Conjunction *) Chain;

/* Replaces `chain` by the conjunctions of one of the disjunction's operands, first to last. */
void disjunction_chain(Heap *heap, const Disjunction *disjunction, uint32_t operand, Chain *chain);

/* Those of a reader's arguments that stand for bound parameters, as an atom. */
Literal *disjunction_call(Heap *heap, const Disjunction *disjunction, const Argument *arguments);

/* Whether the atom asks for just the call that has these bound arguments. */
bool disjunction_is_called_with(const Disjunction *disjunction, const Literal *atom,
                                const Argument *call);

/* Wakes it and all that it needs, and appends those that slept. */
void disjunction_wake(Heap *heap, Disjunction *disjunction, Disjunctions *woken);

Leaf *leaf_create(Heap *heap, const Predicate *predicate, FactStore *tuples);

/* Such as vP^bf, or vP^bf/2 for a conjunction. Two equations may have the same. */
void equation_add_name(Text *text, const Equation *equation);

/* For people: see datalog/print/printer.h. */
void conjunction_add_argument(Text *text, ValueStore *values, const Conjunction *conjunction,
                              Argument argument, const Value *variables);
void conjunction_add_literal(Text *text, ValueStore *values, const Conjunction *conjunction,
                             const Literal *literal, const Value *variables);

#endif
