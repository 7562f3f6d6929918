/* What the planner knows of each predicate: its facts, its rules, and how large it may be. */
#ifndef OODDL_PLAN_CATALOG_H
#define OODDL_PLAN_CATALOG_H

#include "datalog/program.h"
#include "store/fact_store.h"

/* Exact for facts, and a guess for what is yet to be derived. */
typedef struct {
    double size;
    double *domains; /* distinct values in each column */
} Estimate;

typedef struct Procedure Procedure;

typedef struct {
    Heap *heap;
    const Predicate *predicate;
    const Predicate *origin; /* itself, or the program's predicate that it was made from */
    /* Not null if it is nothing but facts, which rules then read directly. */
    FactStore *facts;
    FactStore *given;   /* its facts, whether or not it has rules too; or null */
    size_t given_count; /* when they were read */
    /* All its tuples come from these: one of them copies its facts. */
    VECTOR(const Rule *) rules;
    Estimate estimate;
    bool surveyed;
    bool has_inputs;
    /* Computing all of it is sure to end, and to raise no error that a narrower call would not. */
    bool finite;
    /* It is of a rule value, whose sets are its only input, and recursion makes no new values. */
    bool finite_for_sets;
    bool inputs_only;    /* calls bind its input columns and no other */
    bool prefer_general; /* every call reads the table of the call that binds nothing */
    VECTOR(Procedure *) procedures;
} Entry;

typedef struct {
    Heap *heap;
    ooddl_host *host;
    VECTOR(Entry *) entries;
    size_t fact_count; /* loaded so far */
} Catalog;

/* Loads the facts that the predicate reaches, and estimates all that it reaches. */
void catalog_survey(Catalog *catalog, const Predicate *predicate);
Entry *catalog_entry(Catalog *catalog, const Predicate *predicate);

/* A predicate of the planner's own in the component of `like`, with no rules yet. It gets the given
 * columns of `like`; those marked in `inputs`, if not null, are its input columns. */
Entry *catalog_invent(Heap *heap, const Entry *like, const uint32_t *columns, uint32_t arity,
                      const bool *inputs);

static inline bool same_argument(Argument left, Argument right) {
    return left.kind == right.kind && left.value == right.value;
}

Literal *atom_create(Heap *heap, const Predicate *predicate, const Argument *arguments,
                     uint32_t count);

#endif
