/* What lies behind the handles of ooddl.h. */
#ifndef OODDL_API_ENGINE_ENGINE_H
#define OODDL_API_ENGINE_ENGINE_H

#include <limits.h>

#include "api/engine/edit_log.h"
#include "api/program/builder.h"
#include "ooddl.h"
#include "plugins/host.h"
#include "plugins/registry.h"

typedef struct {
    Session *session;
    bool explaining;
} OpenSession;

/* Queries that should share one strategy's tables. */
typedef struct {
    const ooddl_strategy *choice; /* null until the first is solved */
} QueryBatch;

struct ooddl_engine {
    Context context;
    Heap *heap;
    Heap *scratch;                  /* for the call in progress; see engine_scratch */
    Text text;                      /* behind the latest ooddl_text */
    char message[MESSAGE_CAPACITY]; /* of the last call that failed */
    ooddl_place place;
    char place_file[PATH_MAX];

    void (*warn)(void *data, const char *message);
    void *warn_data;
    void (*report_progress)(void *data, const char *predicate, size_t memory);
    void *progress_data;
    double call_timeout, total_timeout, total_deadline;

    ooddl_dialect dialect;
    const char *encoding;
    FactReading reading;
    Manifest manifest;
    Linker linker;
    unsigned flags; /* of the last ooddl_compile */
    Build *build;
    Build *successor; /* or null */
    Heap *successor_heap;

    Transaction transaction;
    bool editable;
    ooddl_query *queries;        /* a list of all */
    Value goal[OODDL_MAX_ARITY]; /* the arguments of the query being run, if it needs its own */
    QueryBatch outputs;

    Registry *registry;
    const ooddl_strategy *strategy; /* null for "auto" */
    VECTOR(ooddl_strategy_info *) strategy_infos;
    VECTOR(OpenSession) sessions;
    uint64_t opened_count;
    Session *running; /* a failure closes it */
    VECTOR(const ooddl_strategy *) used;

    uint32_t word_searches; /* see api/queries/diagnose.c */
    bool has_node_limit;
    uint64_t node_limit;

    double compile_seconds, solve_seconds, sort_seconds;
    Heap *report_heap, *listing_heap;
    struct {
        Heap *heap;
        const ooddl_cost *profile; /* or null */
        uint64_t opened_count;     /* it holds until another session is opened */
    } salvage;                     /* see api/engine/profile.h */
};

/* These begin and end every call. */
void engine_start_clock(ooddl_engine *engine);
void engine_clean_up(ooddl_engine *engine);

/* A heap that is destroyed when the call ends. */
Heap *engine_scratch(ooddl_engine *engine);
/* Fails unless the program has been compiled. */
Build *engine_compiled(ooddl_engine *engine);
/* Drops what `holder` held, and gives it a new heap. */
Heap *engine_replace_heap(ooddl_engine *engine, Heap **holder);
/* Empties engine->text, and returns it. */
Text *engine_begin_text(ooddl_engine *engine);
ooddl_text engine_end_text(ooddl_engine *engine);

#endif
