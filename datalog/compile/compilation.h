/* A compiled program, and what may be asked of it. */
#ifndef OODDL_DATALOG_COMPILE_COMPILATION_H
#define OODDL_DATALOG_COMPILE_COMPILATION_H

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

static inline bool options_have_fact_file(const CompileOptions *options, const char *name) {
    return options->has_fact_file && options->has_fact_file(options->data, name);
}

typedef struct Compilation Compilation;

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

/* Warns of each cycle through negation, naming its predicates and lines. */
void warn_of_negative_cycles(const Compilation *compilation);

#endif
