/* A prepared query outlasts builds: it keeps its text, and is compiled anew when first used in
 * each. What it compiles to belongs to the build, and serves every query of that text. */
#ifndef OODDL_API_ENGINE_QUERY_STATE_H
#define OODDL_API_ENGINE_QUERY_STATE_H

#include "api/answers/answers.h"
#include "api/answers/row_set.h"
#include "api/engine/engine.h"

/* Row after row: the variables, then 1 if it is undefined and else 0. */
typedef VECTOR(Value) WatchedRows;

/* The answers last seen are those in just one of `whole` and `flipped`. */
typedef struct {
    WatchedRows whole;
    RowSet flipped;   /* no longer searched once its session has closed, so its values may change */
    uint64_t session; /* the serial number of the one that follows the goal, or zero */
    uint64_t number;  /* by which that knows it */
} Watched;

typedef struct {
    Query *parsed;
    CompiledQuery compiled;
    bool calls_main;
    size_t weight; /* that compiling it added to its build */
    size_t users;
} Form;

typedef enum {
    ORIGIN_TEXT,
    ORIGIN_PROGRAM, /* a `?-` query or `@main` */
    ORIGIN_OUTPUT
} QueryOriginKind;

typedef struct {
    QueryOriginKind kind;
    Source source; /* of a text */
    size_t index;  /* among the program's queries or outputs */
} QueryOrigin;

struct ooddl_query {
    ooddl_output output; /* if it stands for one */
    ooddl_engine *engine;
    ooddl_query *next, *previous;
    size_t size; /* of its block, which also holds its strings and arrays */
    QueryOrigin origin;
    ooddl_query_info info;
    QueryBatch *batch; /* or null */
    Value *bound;      /* by parameter; NO_VALUE until then */

    Form *form;             /* null until it is used in this build */
    Query *parsed;          /* these two are valid after query_ready, until the call ends */
    CompiledQuery compiled; /* with the parameters in place */

    Answers *answers, *gained, *lost; /* any may be null */
    Watched watched;
    const Answers *pinned; /* if not null, the goal is only row `pinned_row` of these */
    size_t pinned_row;
    bool pinned_as_ground; /* and it has no variables left */
};

typedef struct {
    void (*visit)(void *data, Value *values, size_t count);
    void *data;
} ValueVisitor;

/* All that it and its answers hold. */
void query_visit_values(ooddl_query *query, ValueVisitor visitor);

/* The query is ready. */
static inline AnsweredQuery query_answered(ooddl_query *query) {
    return (AnsweredQuery){query->engine->heap, query, &query->compiled, query->bound};
}

#endif
