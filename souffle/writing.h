/* Where the rows of an output come from, and where its bytes go. */
#ifndef OODDL_SOUFFLE_WRITING_H
#define OODDL_SOUFFLE_WRITING_H

#include "souffle/souffle.h"

struct SouffleWriting {
    size_t row_count;
    const uint32_t *cells; /* indexes into `values`; null if only the size is wanted */
    const Value *values;
    bool as_table; /* as `-D -` prints it, whatever its file */
    void (*write)(void *data, const char *bytes, size_t length);
    void *data;
};

#endif
