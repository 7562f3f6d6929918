/* From rules as trees to the checked, flat, stratified program. */
#ifndef OODDL_DATALOG_COMPILE_COMPILE_H
#define OODDL_DATALOG_COMPILE_COMPILE_H

#include "datalog/program.h"
#include "datalog/syntax.h"

typedef struct {
    bool stratified; /* a cycle through negation is an error */
    /* Whether a fact file holds this predicate. May be null. */
    bool (*has_fact_file)(void *data, const char *name);
    void *data;
    /* The predicates that have fact files, then null: names to suggest. May be null. */
    const char *const *(*list_fact_files)(void *data, Heap *heap);
} CompileOptions;

typedef struct Compilation Compilation;

/* A query as a goal. Its answers are the goal's, read at `columns`. */
typedef struct {
    const Predicate *predicate;
    const Value *arguments; /* NO_VALUE where free */
    uint32_t variable_count;
    const char *const *variable_names; /* in order of first occurrence */
    const uint32_t *columns;           /* each free column once */
    uint32_t parameter_count;          /* their columns are for the caller to fill */
    const char *const *parameter_names;
    const uint32_t *parameter_columns;
} CompiledQuery;

/* Lives in the syntax's heap. */
Compilation *compile_program(Syntax *syntax, CompileOptions options);
/* The address is stable; the program grows with each query. */
const Program *compilation_program(const Compilation *compilation);
/* Null for a helper, or a predicate known only from its fact file. */
const Definition *compilation_definition(const Compilation *compilation,
                                         const Predicate *predicate);
/* For an equivalence, a predicate of each element and the size of its class, which has native rules
 * only. Else null. */
const Predicate *compilation_class_sizes(const Compilation *compilation,
                                         const Predicate *predicate);
/* Null if nothing has defined or used it. */
const Predicate *compilation_find(const Compilation *compilation, const char *name);
_Noreturn void fail_on_unknown(const Compilation *compilation, const char *name, Position position);
/* Fails unless the atom's constants fit the predicate's columns, and any `;` its lattice. */
void check_constants(const Compilation *compilation, const Predicate *predicate,
                     const Formula *atom);

/* One atom of constants and distinct variables is a goal as it stands. Any other query gets a
 * predicate of its own, in a new last component. A failure leaves the program as it was. */
CompiledQuery compile_query(Compilation *compilation, const Query *query);
/* Appends a query predicate defined by one safe rule; rule->predicate is ignored, and the rule's
 * arrays are kept. The first `input_count` of the `arity` columns are inputs. */
const Predicate *compile_flat_query(Compilation *compilation, const Rule *rule, uint32_t arity,
                                    uint32_t input_count, bool ordered);

/* Warns of each cycle through negation, naming its predicates and lines. */
void warn_of_negative_cycles(const Compilation *compilation);

#endif
