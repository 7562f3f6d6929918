/* What is to be explained, and with what. */
#ifndef OODDL_EXPLAIN_REQUEST_H
#define OODDL_EXPLAIN_REQUEST_H

#include "datalog/compile/compile.h"
#include "plugins/host.h"

typedef enum {
    EXPLAIN_PROOF_TEXT,
    EXPLAIN_PROOF_JSON,
    EXPLAIN_GRAPH_PROOF,
    EXPLAIN_GRAPH_DEPS,
    EXPLAIN_GRAPH_CALLS,
    EXPLAIN_GRAPH_BES
} ExplainKind;

/* Sizes for when the user names none. */
enum {
    DEFAULT_GRAPH_NODES = 100,
    DEFAULT_WHY_NODES = 10000
};

typedef struct {
    ExplainKind kind;
    bool why_not;             /* a proof is to say why the query fails */
    Compilation *compilation; /* gains query predicates */
    Heap *program_heap;       /* holds their rules, so it lives as long as the compilation */
    ValueStore *values;
    /* Fresh, and opened for explaining. EXPLAIN_GRAPH_DEPS does not use it. */
    Session *session;
    /* Not solved yet. Only EXPLAIN_GRAPH_DEPS takes null, for the whole program. */
    const CompiledQuery *query;
    uint64_t limit;     /* the most answers to explain; zero for all */
    uint64_t max_nodes; /* where the output is cut, as --graph-limit sets it; zero for nowhere */
    /* The path of the predicate's fact file, or null. May itself be null. */
    const char *(*fact_file)(void *data, const Predicate *predicate);
    /* The number that a row of its facts had before any edit, or SIZE_MAX if one added it. May be
     * null. */
    size_t (*original_row)(void *data, const Predicate *predicate, size_t row);
    void *data;
} ExplainRequest;

#endif
