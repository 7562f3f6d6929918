/* Tuples, and the values of a rule's variables. NO_VALUE stands for one that is not known. */
#ifndef OODDL_EXPLAIN_TUPLE_H
#define OODDL_EXPLAIN_TUPLE_H

#include "datalog/program.h"

/* The columns that are not a lattice's. */
static inline uint32_t key_width(const Predicate *predicate) {
    return predicate->arity - (predicate->lattice != NULL);
}

static inline bool is_named(const Rule *rule, uint32_t variable) {
    const char *name = rule->variable_names[variable];
    return name && !(name[0] == '_' && name[1] == '\0');
}

static inline bool same_variable(Argument left, Argument right) {
    return left.kind == OODDL_VARIABLE && right.kind == OODDL_VARIABLE && left.value == right.value;
}

/* NO_VALUE for a wildcard. */
static inline Value argument_value(Argument argument, const Value *variables) {
    if (argument.kind == OODDL_WILDCARD)
        return NO_VALUE;
    return argument.kind == OODDL_CONSTANT ? argument.value : variables[argument.value];
}

void instantiate(const Argument *arguments, uint32_t count, const Value *variables, Value *values);
/* Binds variables so that the arguments equal the values, skipping NO_VALUE; false on a clash. */
bool unify(const Argument *arguments, uint32_t count, const Value *values, Value *variables);
/* Fills `key`, which has room for one more value than the arguments, and returns its size. */
size_t call_key(Value *key, const Predicate *predicate, const Value *arguments);
/* `count` times NO_VALUE. */
Value *unbound_values(Heap *heap, size_t count);
/* As value_compare, column by column; NO_VALUE comes first. */
int tuple_compare(ValueStore *store, const Value *left, const Value *right, uint32_t width);
/* Whether `general` has no value that `special` lacks. */
bool values_cover(const Value *general, const Value *special, uint32_t count);

#endif
