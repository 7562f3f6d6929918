/* The rows of an output, one at a time. */
#ifndef OODDL_SOUFFLE_RUN_ROWS_H
#define OODDL_SOUFFLE_RUN_ROWS_H

#include "souffle/model.h"
#include "souffle/run/host.h"

typedef struct {
    Context *context;
    const SouffleWriting *writing;
    size_t width;
    uint64_t unread;
    Value *batch;
    size_t next, count; /* rows in the batch */
} OutputRows;

OutputRows output_rows_create(Heap *heap, const SouffleWriting *writing, size_t width);
/* There must be one. It lasts until the next call. */
const Value *output_rows_next(OutputRows *rows);

/* The record or the branch that the value is. It fails if the type has no such value, which a cast,
 * or a rule in another dialect, may give it. */
const SouffleType *output_shape(const Model *model, Context *context, const SouffleType *type,
                                Value value);

#endif
