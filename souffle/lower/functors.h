/* Soufflé's intrinsic functors and operators, in terms of built-in functions. */
#ifndef OODDL_SOUFFLE_LOWER_FUNCTORS_H
#define OODDL_SOUFFLE_LOWER_FUNCTORS_H

#include "souffle/model.h"

/* Functors that no user can write. */
#define CLAMPED_SUM "+ without wrapping"
#define CLAMPED_DIFFERENCE "- without wrapping"

enum {
    FUNCTOR_FOLDS = -1 /* an arity: it takes any number, two at a time */
};

typedef struct {
    const char *name;
    int arity;
    uint8_t sorts;  /* of the first operand */
    uint8_t result; /* zero for that of the operands */
    uint8_t rest;   /* of the later operands; zero for that of the first */
    /* For a signed, an unsigned, a float and any other first operand: a term in prefix form, with
     * $0, $1 and $2 for the operands, # in a name for the word size, and ~ for one less than that.
     * Null for a functor that is translated in a way of its own. */
    const char *expansions[4];
} Functor;

/* Fails if there is none of that name and arity. */
const Functor *functor_find(const Model *model, const Node *call);
Term *functor_apply(Heap *heap, const Model *model, const Node *call, TermList operands);
/* The value of another sort that has the same bits. */
Term *functor_reinterpret(Heap *heap, const Model *model, Term *operand, uint8_t from, uint8_t to);
Term *functor_follow(Heap *heap, const Model *model, const char *expansion, Term *const *operands,
                     Position position);

#endif
