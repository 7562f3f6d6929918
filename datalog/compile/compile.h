/* From rules as trees to the checked, flat, stratified program. */
#ifndef OODDL_DATALOG_COMPILE_COMPILE_H
#define OODDL_DATALOG_COMPILE_COMPILE_H

#include "datalog/compile/compilation.h"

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
/* One atom of constants and distinct variables is a goal as it stands. Any other query gets a
 * predicate of its own, in a new last component. A failure leaves the program as it was. */
CompiledQuery compile_query(Compilation *compilation, const Query *query);
/* Appends a query predicate defined by one safe rule; rule->predicate is ignored, and the rule's
 * arrays are kept. The first `input_count` of the `arity` columns are inputs. */
const Predicate *compile_flat_query(Compilation *compilation, const Rule *rule, uint32_t arity,
                                    uint32_t input_count, bool ordered);

/* Whether rules were simplified on the strength of its written facts, so that an edit to those
 * needs a new compilation. */
bool compilation_relies_on_facts(const Predicate *predicate);

#endif
