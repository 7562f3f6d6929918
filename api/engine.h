/* What lies behind the handles of ooddl.h.
 *
 * Each public function packs its arguments into a struct and hands it to engine_call, the one place
 * where a failure's long jump lands and becomes a status.
 */
#ifndef OODDL_API_ENGINE_H
#define OODDL_API_ENGINE_H

#include "api/answers.h"
#include "api/facts.h"
#include "ooddl.h"
#include "oodl/oodl.h"
#include "plugins/host.h"
#include "plugins/registry.h"
#include "souffle/souffle.h"

typedef enum {
    PHASE_ADDING,
    PHASE_COMPILED,
    PHASE_REFUSED /* part of a faulty program has been taken in */
} Phase;

typedef struct {
    Session *session;
    bool explaining;
} OpenSession;

/* Queries that should share one strategy's tables. */
typedef struct {
    const ooddl_strategy *choice; /* null until the first is solved */
} Batch;

struct ooddl_engine {
    Context context;
    Heap *heap;
    Heap *scratch; /* for the call in progress; see engine_scratch */
    ValueStore *values;
    Evaluator *evaluator;
    Text text; /* behind the latest ooddl_text */

    void (*warn)(void *data, const char *message);
    void *warn_data;
    void (*report_progress)(void *data, const char *predicate, size_t memory);
    void *progress_data;

    Phase phase;
    Syntax *syntax;
    Oodl *oodl;              /* null while there are only rules */
    const Tree *interpreted; /* null if queries go to a strategy */
    ooddl_dialect dialect;
    Souffle *souffle; /* null until it is needed */
    bool has_souffle_source;
    Batch outputs;
    Compilation *compilation;
    Facts *facts;

    Registry *registry;
    const ooddl_strategy *strategy; /* null for "auto" */
    VECTOR(ooddl_strategy_info *) strategy_infos;
    VECTOR(OpenSession) sessions;
    Session *running;   /* a failure closes it */
    Session *supplying; /* solves goals for the Soufflé front end, while another waits; or null */
    VECTOR(const ooddl_strategy *) used;

    Answers answers;
    bool has_node_limit;
    uint64_t node_limit;

    double compile_seconds, solve_seconds, sort_seconds;
    bool profiling;
    Heap *report_heap;
};

struct ooddl_query {
    ooddl_engine *engine;
    ooddl_query_info info;
    Query *parsed;
    CompiledQuery compiled;
    Batch *batch; /* or null */
};

ooddl_status engine_call(ooddl_engine *engine, void (*body)(void *data), void *data);
/* Also adds the time taken to `seconds`, less any spent reading facts. */
ooddl_status engine_timed_call(ooddl_engine *engine, double *seconds, void (*body)(void *data),
                               void *data);
/* A heap that is destroyed when the call ends. */
Heap *engine_scratch(ooddl_engine *engine);
/* Fails unless the engine is in this phase. */
void engine_require(ooddl_engine *engine, Phase phase);
/* The batch may be null. */
ooddl_query *engine_prepare(ooddl_engine *engine, Query *parsed, Batch *batch);
/* Drops the last report, and returns the heap for the next. */
Heap *engine_begin_report(ooddl_engine *engine);
/* Empties engine->text, and returns it. */
Text *engine_begin_text(ooddl_engine *engine);
ooddl_text engine_end_text(ooddl_engine *engine);

#endif
