/* What the engine gives to a running Soufflé program. */
#ifndef OODDL_SOUFFLE_RUN_HOST_H
#define OODDL_SOUFFLE_RUN_HOST_H

#include "datalog/functions/functions.h"

typedef struct {
    const Program *program;
    Evaluator *evaluator;
    const char *const *directories; /* of fact files */
    size_t directory_count;
    /* All of a predicate's facts; for one that is supplied, this calls souffle_rows once. */
    ooddl_rows (*facts)(void *data, const Predicate *predicate);
    void *data;
} SouffleHost;

/* Where the rows of an output come from, and where its bytes go. */
typedef struct {
    uint64_t row_count;
    /* Gives the next rows, as indexes into `values`. Null if only the size is wanted. */
    void (*read)(void *rows, uint32_t *cells, size_t count);
    void *rows;
    const Value *values;
    bool as_table;        /* as `-D -` prints it, whatever its file */
    const char *database; /* the path of one, which then takes the place of `write`; or null */
    /* Called on the thread that asked for the output. */
    void (*write)(void *data, const char *bytes, size_t length);
    void *data;
} SouffleWriting;

#endif
