/* Which arithmetic can be run backward, and among which values that is exact. */
#ifndef OODDL_DATALOG_FUNCTIONS_INVERSE_H
#define OODDL_DATALOG_FUNCTIONS_INVERSE_H

#include "datalog/functions/functions.h"

typedef enum {
    DOMAIN_EXACT, /* anything but a float, since rounding takes many floats to one */
    DOMAIN_SIGNED,
    DOMAIN_UNSIGNED
} DomainKind;

typedef struct {
    DomainKind kind;
    unsigned word_size; /* of the last two */
} Domain;

bool domain_holds(const ValueStore *values, Domain domain, Value value);

/* Whether the function's results are always in the domain. */
bool function_gives(const Function *function, Domain domain);
/* Whether it gives a float only if it is given one. */
bool function_is_exact(const Function *function);
/* Whether it only wraps an integer around into the unsigned domain. */
bool function_wraps(const Function *function);

/* What a function's result says of each of its operands. */
typedef enum {
    CEILING_NONE,
    CEILING_PLAIN,     /* it is no less */
    CEILING_MAGNITUDE, /* nor less than the operand's negation */
    CEILING_WRAPPED    /* it is no less, if the operand does not exceed an unsigned word */
} Ceiling;

Ceiling function_ceiling(const Function *function);

/* Gives an operand from the result and the other operand, a constant. */
typedef struct {
    const Function *function; /* null if there is none */
    bool constant_first;
    Domain domain; /* that the operand must be in */
    bool wraps;    /* it still holds if the result is wrapped around, and then the operand is */
} Inverse;

Inverse function_inverse(const Function *function, uint32_t operand, int64_t constant);
/* What a result must pass before an inverse is applied to it. */
const Function *inverse_guard(void);

#endif
