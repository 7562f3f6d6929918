/* The translation of a goal, and all that it reaches, to a Maude equational theory.
 *
 * It follows section 3 of Alpuente, Feliú, Joubert and Villanueva, "Datalog-based program analysis
 * with BES and RWL": a call is a memoised function that reduces to its set of answers, a predicate
 * is the union of its clauses, and a clause is unravelled one subgoal at a time. Unlike there, a
 * predicate has one function for each way it is called, so that facts are indexed and an answer is
 * a plain row, and recursion goes through tables, so that it ends.
 */
#ifndef OODDL_MAUDE_THEORY_H
#define OODDL_MAUDE_THEORY_H

#include "names.h"

/* A predicate with certain columns bound. */
typedef struct {
    const ooddl_predicate *predicate;
    const bool *bound;
    uint32_t bound_count;
    const char *name;
    bool tabled; /* it reaches recursion */
} Operation;

typedef struct {
    Arena *arena;
    MaudeNames names;
    Map procedures;         /* by name; those that are called, in the order they are written */
    bool *tabled;           /* by component */
    bool needs_ranks;       /* a clause compares values by their order */
    ArenaText rules, facts; /* declarations and equations */
    bool has_width[OODDL_MAX_ARITY + 1]; /* of a row */
} Theory;

/* A term is built from the names of its arguments. */
typedef struct {
    uint32_t count;
    const char **names;
} Terms;

/* Adds the modules and the command that reduces the goal. `names` is for reading the answers. */
void theory_write(ArenaText *text, const ooddl_goal *goal, MaudeNames *names);

/* For the files that write parts of it: */

/* The first call for a procedure has its equations written in due course. */
const Operation *theory_procedure(Theory *theory, const ooddl_predicate *predicate,
                                  const bool *bound);
Terms terms_create(Arena *arena, uint32_t capacity);
/* `name` or `name(a, b)`. */
void write_term(ArenaText *text, const char *name, Terms arguments);
void write_row(Theory *theory, ArenaText *text, Terms values);
/* An operator from `arity` values. `result` is its sort and attributes. */
void write_operator(ArenaText *text, const char *name, uint32_t arity, const char *result);
/* The operator gives no answer for bound columns that its other equations do not match. */
void write_otherwise(Theory *theory, ArenaText *text, const Operation *procedure, const char *name);

/* Both define an operator of this name from the procedure's bound columns to a set. */
void write_facts(Theory *theory, const Operation *procedure, const char *name);
void write_clause(Theory *theory, const Operation *procedure, const ooddl_rule *rule,
                  const char *name);

#endif
