/* One nested session: a session of `seminaive` whose facts are the sets of a rule value. */
#ifndef OODDL_PLUGINS_NESTED_NESTED_SESSION_H
#define OODDL_PLUGINS_NESTED_NESTED_SESSION_H

#include "bes/catalog/specialize.h"
#include "plugins/host.h"

typedef struct {
    const Predicate *predicate;
    Value set;
} GivenSet;

typedef VECTOR(GivenSet) GivenSets;
typedef VECTOR(Value) Cells;

typedef struct {
    Session *outer, *session;
    uint32_t family;
    GivenSets sets;
    uint64_t first_cost; /* of loading its sets and answering its first goal, in work */
    /* The work of its goals since the last edit, and the most that this has been. */
    uint64_t recent_cost, solving_cost;
    uint32_t dear_repairs; /* in a row */
    uint64_t edits_to_skip;
    Cells copied; /* the last rows that were listed for an editable shelf, which copies them */
} NestedSession;

/* It lives in its own session's heap, and is closed with that. */
NestedSession *nested_open(Session *outer, uint32_t family, bool editable);

/* Whether it has no other set for any of these predicates. */
bool nested_agrees(const NestedSession *nested, GivenSets sets);
/* Whether it seems to have most elements of these sets, by a few samples. */
bool nested_resembles(const NestedSession *nested, GivenSets sets);
/* Whether it would take at most so many edits to agree. */
bool nested_is_near(const NestedSession *nested, GivenSets sets, size_t limit);
/* Makes those edits, and so repairs or drops its tables. It must be editable. */
void nested_edit(NestedSession *nested, GivenSets sets);
/* It must agree with the sets. */
void nested_solve(NestedSession *nested, const Specialization *rules, GivenSets sets,
                  const Value *arguments, ooddl_sink *sink);

/* Their elements. */
size_t given_sets_size(const ValueStore *values, GivenSets sets);

#endif
