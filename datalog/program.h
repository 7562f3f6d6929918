/* Short names for the flat program of the public headers. */
#ifndef OODDL_DATALOG_PROGRAM_H
#define OODDL_DATALOG_PROGRAM_H

#include <assert.h>

#include "base/value/value.h"

typedef ooddl_argument Argument;
typedef ooddl_literal Literal;
typedef ooddl_rule Rule;
typedef ooddl_lattice Lattice;
typedef ooddl_component Component;
typedef ooddl_column Column;
typedef ooddl_predicate Predicate;
typedef ooddl_program Program;
typedef VECTOR(const Literal *) LiteralList;

static inline Argument constant_argument(Value value) {
    return (Argument){OODDL_CONSTANT, value};
}

static inline Argument variable_argument(uint32_t variable) {
    return (Argument){OODDL_VARIABLE, variable};
}

static inline Argument wildcard_argument(void) {
    return (Argument){OODDL_WILDCARD, 0};
}

/* Its arguments in order, and at `argument_count` its result. */
static inline Argument literal_part(const Literal *literal, uint32_t index) {
    assert(index <= literal->argument_count);
    return index < literal->argument_count ? literal->arguments[index] : literal->result;
}

/* Whether the argument has a value, given which of its rule's variables do. */
static inline bool argument_is_bound(Argument argument, const bool *bound) {
    return argument.kind == OODDL_CONSTANT ||
           (argument.kind == OODDL_VARIABLE && bound[argument.value]);
}

/* 1 if its first column is steady, else 0. The predicate may be null. */
static inline uint32_t steady_count(const Predicate *predicate) {
    return predicate && predicate->arity > 0 && predicate->columns[0]->steady;
}

static inline bool aggregate_collects(ooddl_aggregate aggregate) {
    return aggregate >= OODDL_COLLECT;
}

/* Whether it is an aggregate whose operand is `functor(...)` of all the columns that are wildcards.
 * Only the planner makes one: see bes/catalog/tuple_sets.h. */
static inline bool collects_rows(const Literal *literal) {
    return literal->kind == OODDL_AGGREGATE && literal->aggregate == OODDL_COLLECT &&
           literal->operand == literal->argument_count;
}

/* Copies them into the heap only if both have some. */
ooddl_rows rows_concatenate(Heap *heap, ooddl_rows first, ooddl_rows second, uint32_t arity);

/* Whether the literal has what it needs: see ooddl_literal_kind, and input columns. */
bool literal_is_ready(const Literal *literal, const bool *bound);
/* Marks every variable of the literal. */
void literal_bind(const Literal *literal, bool *bound);

/* Whether the first must not run before the second: see ooddl_literal. */
static inline bool literal_awaits(const Literal *literal, const Literal *guard) {
    return literal->guarded && guard->stage < literal->stage;
}

/* Whether it awaits some literal of the rule that is not marked in `done`. */
bool literal_awaits_some(const Literal *literal, const Rule *rule, const bool *done);
bool rule_is_guarded(const Rule *rule);

/* It keeps the arguments. */
Literal *literal_atom(Heap *heap, const Predicate *predicate, const Argument *arguments,
                      Position position);
/* head(X...) :- source(X...), as yet of no predicate. */
Rule rule_copying(Heap *heap, const Predicate *source);
/* The source, if the rule is of that form; else null. */
const Predicate *rule_copied(const Rule *rule);
Rule rule_with_body(Rule rule, LiteralList body);
/* A new last one, with no name. */
Argument rule_add_variable(Heap *heap, Rule *rule);

#endif
