/* A checked program, as every strategy sees it.
 *
 * Rules are flat: an argument is a constant, a variable or a wildcard, and every nested term,
 * expression, negated conjunction and aggregate body of the source has become a literal or a helper
 * predicate of its own. Each rule is safe: once its predicate's input columns are bound, some order
 * of the body gives every literal what it needs, and binds the whole head.
 *
 * All of it is read-only. Later releases add fields only at the end of a struct, and structs other
 * than ooddl_argument and ooddl_position are reached only through pointers, so that a compiled
 * plug-in keeps working.
 */
#ifndef OODDL_PROGRAM_H
#define OODDL_PROGRAM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Two values are equal exactly when their words are. */
typedef uint32_t ooddl_value;
#define OODDL_NO_VALUE UINT32_MAX

#define OODDL_MAX_ARITY 255

/* Row after row, one value a column. A row may occur more than once. */
typedef struct {
    size_t count;
    const ooddl_value *values;
} ooddl_rows;

typedef struct ooddl_source ooddl_source;
typedef struct ooddl_predicate ooddl_predicate;

typedef struct {
    const ooddl_source *source; /* null for what no user wrote */
    uint32_t offset;
} ooddl_position;

typedef enum {
    OODDL_CONSTANT,
    OODDL_VARIABLE,
    OODDL_WILDCARD /* only in atoms, negations, aggregates and the parts of a term */
} ooddl_argument_kind;

typedef struct {
    ooddl_argument_kind kind;
    uint32_t value; /* the constant, or the variable's number in its rule */
} ooddl_argument;

typedef enum {
    OODDL_FUNCTION_TEST,     /* holds or not, and has no result */
    OODDL_FUNCTION_VALUE,    /* at most one result */
    OODDL_FUNCTION_GENERATOR /* any number of results */
} ooddl_function_kind;

/* A built-in comparison or operation. The host evaluates it. */
typedef struct {
    const char *name; /* "+", "<", "!=", "length", ... */
    uint32_t arity;
    ooddl_function_kind kind;
} ooddl_function;

typedef enum {
    OODDL_COUNT,
    OODDL_SUM,
    OODDL_MIN,
    OODDL_MAX,
    OODDL_MEAN,
    OODDL_COLLECT, /* the set of the operands, as one value */
    /* Likewise, but only of the tuples that are true, or only of those that are undefined. No
     * plug-in is given a goal that reaches one of these. */
    OODDL_COLLECT_TRUE,
    OODDL_COLLECT_UNDEFINED
} ooddl_aggregate;

typedef enum {
    /* predicate(arguments). */
    OODDL_ATOM,
    /* No tuple matches predicate(arguments). Needs every variable. */
    OODDL_NEGATION,
    /* result = aggregate over the distinct tuples that match predicate(arguments), each giving its
     * column `operand`. Needs every variable among the arguments. */
    OODDL_AGGREGATE,
    /* result = arguments[0]. Needs either side. */
    OODDL_EQUAL,
    /* result = functor(arguments). Needs the result, or every argument and no wildcard. */
    OODDL_TERM,
    /* result = function(arguments). Needs every argument. A test's result is a wildcard. */
    OODDL_FUNCTION
} ooddl_literal_kind;

typedef struct {
    ooddl_literal_kind kind;
    ooddl_position position;
    uint32_t argument_count;
    const ooddl_argument *arguments;
    ooddl_argument result; /* a wildcard where the kind has none */
    const ooddl_predicate *predicate;
    bool fixed; /* a `fix` atom; its predicate lies in an earlier component */
    ooddl_aggregate aggregate;
    uint32_t operand;
    ooddl_value functor; /* a string, empty for a tuple */
    const ooddl_function *function;
    /* It calls a user's functor, which may crash on values that the body rules out. So it must run
     * only after every literal of its rule that has a smaller stage. */
    bool guarded;
    uint32_t stage;
    /* Of a count, and only in native rules: where it would wait for itself, it is no error, but the
     * count so far, or -1 for none. */
    bool tentative;
} ooddl_literal;

typedef struct {
    const ooddl_predicate *predicate;
    ooddl_position position;
    const ooddl_argument *head; /* one a column; no wildcards */
    uint32_t literal_count;
    const ooddl_literal *const *body;
    uint32_t variable_count;
    const char *const *variable_names; /* an entry is null if the user did not name the variable */
} ooddl_rule;

typedef enum {
    OODDL_LATTICE_MIN,
    OODDL_LATTICE_MAX,
    OODDL_LATTICE_UNION,
    OODDL_LATTICE_FLAT,
    OODDL_LATTICE_INTERVAL,
    OODDL_LATTICE_BOUNDED_SET,
    OODDL_LATTICE_USER
} ooddl_lattice_kind;

typedef struct {
    ooddl_lattice_kind kind;
    uint32_t bound; /* of a bounded set: the most elements it holds */
    /* Of a user's lattice: join(+old, +new, joined), which lies in an earlier component. */
    const ooddl_predicate *join;
} ooddl_lattice;

/* Predicates that call each other. A component calls only itself and those of smaller index. */
typedef struct {
    uint32_t index;
    uint32_t predicate_count;
    const ooddl_predicate *const *predicates;
    bool recursive;
    bool negative_cycle;  /* it negates one of its own predicates */
    bool aggregate_cycle; /* it aggregates over one of its own predicates */
    /* It has a negative cycle, or reads a three-valued component through an atom or a negation, so
     * its tuples may be undefined. Such a component has no lattice. */
    bool three_valued;
} ooddl_component;

typedef struct {
    const char *name; /* or null */
    bool input;       /* every call binds it; never a lattice column */
    bool hidden;      /* a compiler's state, not shown to users */
    /* Only a first column that is an input. No recursion changes it, and it selects a set of facts,
     * as a relation's name does, rather than a few of its rows. */
    bool steady;
} ooddl_column;

struct ooddl_predicate {
    uint32_t index;
    const char *name;  /* unique in the program */
    const char *label; /* what the user calls it, or the thing that it is a helper of */
    ooddl_position position;
    uint32_t arity;
    const ooddl_column *const *columns;
    /* If not null, the last column holds one value for each combination of the others: the join of
     * all that were derived. */
    const ooddl_lattice *lattice;
    uint32_t rule_count;
    const ooddl_rule *const *rules;
    bool has_facts; /* in the program or a file; it may have rules as well */
    bool helper;    /* made by a compiler or for a query */
    bool query;     /* stands for a query; nothing calls it */
    /* Its bodies run left to right, and only for the calls that are reached, with just the input
     * columns bound: an earlier literal may guard a later one that would fail or never end. */
    bool ordered;
    const ooddl_component *component;
    /* Its source language solves every predicate whole, so it may be taken to be finite. */
    bool presumed_finite;
    /* The rest is for the built-in strategies. They get the same tuples from these rules, with the
     * help of tables that plain rules cannot describe. */
    uint32_t native_rule_count;
    const ooddl_rule *const *native_rules;
    const struct ooddl_role *role;
    bool implicit; /* native rules read others in its place, so it is solved only as it is called */
    /* For a language whose users write no aggregates: how the message about a cycle through one
     * goes on after "depends on itself". Or null. */
    const char *cycle_hint;
};

/* Queries append predicates and components; those already present never change. */
typedef struct {
    uint32_t predicate_count;
    const ooddl_predicate *const *predicates;
    uint32_t component_count;
    const ooddl_component *const *components;
} ooddl_program;

#endif
