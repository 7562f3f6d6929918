/* What a built-in function is, and the state in which it is applied.
 *
 * An operation that has no result for its arguments (a division by zero, a string where a number
 * belongs) fails that one instance, and warns once for each place in the source.
 */
#ifndef OODDL_DATALOG_FUNCTIONS_EVALUATOR_H
#define OODDL_DATALOG_FUNCTIONS_EVALUATOR_H

#include <assert.h>

#include "base/name_map.h"
#include "base/text/text.h"
#include "datalog/program.h"

typedef struct FunctionTable FunctionTable;

/* The tables that front ends add to the language's own, and then null. May itself be null. */
typedef const FunctionTable *const *Extensions;

/* A value that a user's join has met. */
typedef struct {
    const Predicate *lattice;
    Value value;
} JoinSample;

typedef struct {
    Heap *heap;
    ValueStore *values;
    VECTOR(JoinSample) join_samples; /* for whoever checks such joins to take */
    NameMap warned;                  /* positions */
    bool quiet;                      /* nothing warns, or is noted as having warned */
    const Literal *undecided;        /* a tentative count that is being run on a cycle */
    NameMap arrivals;                /* for among_first, by place */
    struct PatternCache *patterns;
    Extensions extensions;
    void **states;          /* by extension */
    Value top;              /* Top() */
    Value interval_functor; /* "Interval" */
    Value tuple_functor;
    Text text;              /* scratch space, valid within one call */
    Text strings[3];        /* likewise, for the first arguments */
    VECTOR(Value) elements; /* likewise */
} Evaluator;

/* What a function is applied to. */
typedef struct {
    Evaluator *evaluator;
    const Literal *literal;
    const Value *arguments;
} Application;

/* Operators that evaluation loops may do themselves when both operands are small integers, and
 * any result is too. NOT_EQUAL compares words, whatever the values are. */
typedef enum {
    OPERATOR_NONE,
    OPERATOR_ADD,
    OPERATOR_SUBTRACT,
    OPERATOR_MULTIPLY,
    OPERATOR_NOT_EQUAL,
    OPERATOR_LESS,
    OPERATOR_LESS_EQUAL,
    OPERATOR_GREATER,
    OPERATOR_GREATER_EQUAL
} Operator;

/* What a function promises of its result. */
typedef enum {
    RESULT_ANY,
    RESULT_SIGNED, /* this and the next are words of the function's size */
    RESULT_WRAPPED /* it is the operand, wrapped around into an unsigned word */
} ResultRange;

/* Every ooddl_function is the start of one of these. */
typedef struct Function Function;
struct Function {
    ooddl_function public;
    /* A value's result, or any value if a test holds; else NO_VALUE. */
    Value (*apply)(const Application *application);
    /* A generator's result number `index`, or NO_VALUE past its last. */
    Value (*generate)(const Application *application, size_t index);
    /* Whether a generator would give `value`. */
    bool (*contains)(const Application *application, Value value);
    Operator shortcut;
    int variant;      /* tells apart functions that share their code */
    const char *sign; /* the operator that people know it by, or null */
    bool impure;      /* see function_is_pure */
    ResultRange range;
    unsigned word_size;       /* in bits, if it works on machine words */
    const Function *opposite; /* of an addition, the subtraction that undoes it, and the reverse */
};

struct FunctionTable {
    const Function *functions;
    size_t count;
    /* The rest are for extensions, and may be null. This makes what one evaluator keeps for them.
     */
    void *(*create_state)(Heap *heap, ValueStore *values);
    int (*compare)(Evaluator *evaluator, Value left, Value right); /* see evaluator_compare */
};

static inline const Function *literal_function(const Literal *literal) {
    return (const Function *)literal->function;
}

Evaluator *evaluator_create(Heap *heap, ValueStore *values, Extensions extensions);
/* Frees its caches, which otherwise go with the heap. */
void evaluator_close(Evaluator *evaluator);

/* The table must be one of the evaluator's extensions. */
static inline void *evaluator_state(const Evaluator *evaluator, const FunctionTable *table) {
    size_t index = 0;
    for (; evaluator->extensions[index] != table; index++)
        assert(evaluator->extensions[index]);
    return evaluator->states[index];
}

/* The order in which tables choose among tuples: an extension's, or else that of value_compare. */
int evaluator_compare(Evaluator *evaluator, Value left, Value right);

#endif
