/* A goal as a parameterised boolean equation system: what the built-in strategies solve, and what
 * `--emit=pbes` prints. docs/reference/equations.md gives the meaning, with examples.
 *
 * Each equation defines one boolean variable with parameters, so one pointer stands for both. The
 * system is in simple form: a right side is a pure disjunction or a pure conjunction.
 *
 * All of it is read-only. Later releases add fields only at the end of a struct.
 */
#ifndef OODDL_EQUATIONS_H
#define OODDL_EQUATIONS_H

#include "ooddl_program.h"

typedef enum {
    OODDL_LEAST,
    /* Only in what people write. It is solved as the complement of its dual, a least fixpoint. */
    OODDL_GREATEST,
    OODDL_WELL_FOUNDED /* the block negates its own variables */
} ooddl_sign;

/* Equations that are solved together. They read only each other and blocks of smaller index. */
typedef struct {
    uint32_t index;
    ooddl_sign sign;
    bool recursive;
    bool three_valued; /* its variables may be undefined */
} ooddl_block;

typedef enum {
    OODDL_FACTS, /* true for the rows, and false elsewhere */
    /* Each operand is a conjunction, which takes the same arguments. */
    OODDL_DISJUNCTION,
    /* True for `head` if some values of the other variables make every literal hold. Once the bound
     * parameters have values, the literals can be evaluated from left to right. */
    OODDL_CONJUNCTION
} ooddl_equation_kind;

typedef struct ooddl_equation ooddl_equation;
struct ooddl_equation {
    ooddl_equation_kind kind;
    const char *name;                 /* unique in the system, such as "vP^bf" */
    const ooddl_predicate *predicate; /* of the program, that it was made for */
    const ooddl_block *block;         /* null for facts */
    uint32_t arity;
    const bool *bound; /* by parameter: every reader gives it a value. Null for facts. */
    bool ordered;      /* see ooddl_predicate */

    uint32_t operand_count;
    /* In a conjunction, what each literal reads in place of its predicate; null if it reads none.
     */
    const ooddl_equation *const *operands;

    /* Of facts: */
    ooddl_rows rows;

    /* Of a disjunction: */
    const ooddl_lattice *lattice; /* of its last parameter, or null */
    const ooddl_equation *join;   /* of a user's lattice */

    /* Of a conjunction: */
    const ooddl_literal *const *literals;
    const ooddl_argument *head;
    uint32_t variable_count;
    const char *const *variable_names; /* an entry may be null */
    ooddl_position position;           /* of its rule */
};

typedef struct {
    uint32_t goal_count;
    const ooddl_equation *const *goals; /* the variable that each goal asks about */
    /* All that the goals reach: the facts, and then block after block. */
    uint32_t equation_count;
    const ooddl_equation *const *equations;
} ooddl_system;

#endif
