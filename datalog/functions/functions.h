/* Built-in functions, aggregates and lattice joins: the one place that gives them meaning.
 *
 * An operation that has no result for its arguments (a division by zero, a string where a number
 * belongs) fails that one instance, and warns once for each place in the source.
 */
#ifndef OODDL_DATALOG_FUNCTIONS_FUNCTIONS_H
#define OODDL_DATALOG_FUNCTIONS_FUNCTIONS_H

#include "base/name_map.h"
#include "base/text/text.h"
#include "datalog/program.h"

/* How far a range of floats has come. */
typedef struct {
    float first, step, reached;
    size_t index;
} FloatStride;

typedef struct {
    Heap *heap;
    ValueStore *values;
    NameMap warned; /* positions */
    bool quiet;     /* nothing warns, or is noted as having warned */
    struct PatternCache *patterns;
    struct Ordinals *ordinals; /* null until needed */
    FloatStride stride;
    Value top;              /* Top() */
    Value interval_functor; /* "Interval" */
    Value tuple_functor;
    Value null, booleans[2]; /* OODL's; false first */
    Text text;               /* scratch space, valid within one call */
    Text strings[3];         /* likewise, for the first arguments */
    VECTOR(Value) elements;  /* likewise */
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

/* Every ooddl_function is the start of one of these. */
typedef struct {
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
} Function;

static inline const Function *literal_function(const Literal *literal) {
    return (const Function *)literal->function;
}

Evaluator *evaluator_create(Heap *heap, ValueStore *values);
/* Frees its caches, which otherwise go with the heap. */
void evaluator_close(Evaluator *evaluator);

/* Null if there is none. */
const Function *function_find(const char *name, uint32_t arity);

/* Whether it may be tried on any values: it cannot end the run, and depends on them alone. */
bool function_is_pure(const Function *function);

/* Warns unless the literal's position has warned before, and returns NO_VALUE. */
Value application_refuse(const Application *application, const char *format, ...) PRINTF_LIKE(2);

/* From one operand a tuple; a count does not read them. NO_VALUE if there is no result, as for the
 * minimum of nothing. The order of the operands does not matter. */
Value aggregate_apply(Evaluator *evaluator, const Literal *literal, const Value *operands,
                      size_t count);

/* Joins `count` derived values, at least one, into `old`, which is NO_VALUE for a key's first. The
 * lattice is a built-in one. A value that is not of the lattice is an error. */
Value lattice_join(Evaluator *evaluator, const Predicate *predicate, Value old, const Value *added,
                   size_t count);

#endif
