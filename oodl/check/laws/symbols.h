/* Running OODL on values that are not known, to prove that something holds for all of them.
 *
 * A claim is tried again and again, once for each way in which the decisions about unknown values
 * can go. Decisions that contradict earlier ones end a trial, and whatever is not understood stays
 * an unknown function of its operands. So a claim may fail although it is true, but not the
 * reverse.
 */
#ifndef OODDL_OODL_CHECK_LAWS_SYMBOLS_H
#define OODDL_OODL_CHECK_LAWS_SYMBOLS_H

#include "oodl/tree.h"

typedef struct Symbolic Symbolic;
typedef VECTOR(Symbolic *) Symbolics;

typedef enum {
    SYMBOLIC_CONSTANT,
    SYMBOLIC_INSTANCE, /* of `class`, which is a case class; a tuple if that is null */
    SYMBOLIC_UNKNOWN,  /* the function `origin` of its parts */
    SYMBOLIC_SUM,      /* of its parts, which are integers, the last times `factor` */
    SYMBOLIC_SINGLETON,
    SYMBOLIC_UNION,
    SYMBOLIC_SAMPLE /* a set that includes its part, which stands for any of its elements */
} SymbolicKind;

struct Symbolic {
    SymbolicKind kind;
    Value value;
    const Class *class; /* of an unknown object, once that is decided */
    const void *origin;
    int64_t factor;
    const Type *type; /* of an unknown, or null */
    bool not_null;
    Symbolics parts;
    Symbolic *equal; /* what an unknown has been decided to be */
};

typedef struct {
    Symbolic *low, *high;
    bool strict;
} SymbolicPair;

typedef VECTOR(SymbolicPair) SymbolicPairs;

typedef struct {
    uint32_t taken, count;
} Decision;

typedef struct {
    const Tree *tree;
    Heap *lasting;
    Heap *heap; /* of the trial */
    size_t budget;
    VECTOR(Decision) decisions;
    size_t decided;
    Symbolics unknowns;
    SymbolicPairs different, ordered;
    bool impossible; /* the trial's decisions contradict each other */
} Prover;

/* symbols.c */

/* Whether the claim holds in every possible trial. False too if the budget runs out. */
bool prove(Prover *prover, bool (*claim)(Prover *prover, void *data), void *data);
/* False once the trial need not go on. */
bool prover_step(Prover *prover);
/* One of the numbers below `count`. */
uint32_t prover_decide(Prover *prover, uint32_t count);

Symbolic *symbolic_constant(Prover *prover, Value value);
Symbolic *symbolic_create(Prover *prover, SymbolicKind kind, const Class *class, Symbolics parts);
/* The same one for the same origin and parts. */
Symbolic *symbolic_unknown(Prover *prover, const void *origin, Symbolics parts, const Type *type);
/* A new one, which has nothing to do with any other. */
Symbolic *symbolic_any(Prover *prover, const Type *type);
Symbolic *symbolic_resolve(Symbolic *symbolic);
/* Makes an unknown an instance with unknown parts. */
Symbolic *symbolic_expand(Prover *prover, Symbolic *unknown, const Class *class, size_t width);
/* By the decisions so far. */
bool symbolic_same(Symbolic *left, Symbolic *right);
/* These decide, if they must. */
bool symbolic_equal(Prover *prover, Symbolic *left, Symbolic *right);
bool symbolic_less(Prover *prover, Symbolic *left, Symbolic *right);

/* inequalities.c. False only if no integers are ordered so. */
bool may_be_ordered(Prover *prover, SymbolicPairs pairs);

/* execution.c */

/* An addition, a call or a change to the heap that a run has got to. */
typedef struct {
    const Expr *expr;
    Symbolics operands;
} RunEvent;

typedef enum {
    RUN_GOING,
    RUN_RETURNED,
    RUN_STUCK,
    RUN_FAILED /* by an error */
} RunState;

/* One run of a method's body. Calls of simple, pure methods are followed; others are events. */
typedef struct SymbolicRun {
    Prover *prover;
    RunState state;
    Symbolic *result;
    VECTOR(RunEvent) events;
    /* The value of `raised` is joined with `rise`, in the lattice of `group`. */
    const Expr *raised;
    const MonoGroup *group;
    Symbolic *rise;  /* null to leave it as it is */
    bool by_element; /* it is a set, and each element is joined so */
    bool met;        /* that expression */
    /* Whether an expression of the body may differ between two such runs; null if all may. */
    bool (*may_differ)(const void *data, const Expr *expr);
    const void *data;
    /* If not null, only the sets that this run has gone through are known to have an element. */
    const struct SymbolicRun *earlier;
    bool strict; /* an argument of the wrong type is a failure, and does not just end the trial */
} SymbolicRun;

/* Null if it has no result. */
Symbolic *run_body(SymbolicRun *run, const Method *method, Symbolics arguments);
/* The next state of a user's mono, and its first. Null if that is not known to have a result. */
Symbolic *symbolic_step(Prover *prover, const MonoGroup *group, Symbolic *state, Symbolic *input);
Symbolic *symbolic_start(Prover *prover, const MonoGroup *group);
/* Null is taken for no value of a lattice, unless it is the first. */
void assume_in_lattice(Prover *prover, const MonoGroup *group, Symbolic *value);
bool symbolic_is_empty(const Prover *prover, Symbolic *set);
bool symbolic_may_be(Symbolic *symbolic, const Type *type);

#define SYMBOLICS(prover, ...)                                                                     \
    symbolics_from((prover)->heap, (Symbolic *[]){__VA_ARGS__},                                    \
                   sizeof((Symbolic *[]){__VA_ARGS__}) / sizeof(Symbolic *))

static inline Symbolics symbolics_from(Heap *heap, Symbolic *const *items, size_t count) {
    return (Symbolics){heap_copy(heap, items, count * sizeof(Symbolic *)), count, count};
}

#endif
