/* The edits of an open transaction: a log, checked as it is written, that only a commit reads. */
#ifndef OODDL_API_ENGINE_EDIT_LOG_H
#define OODDL_API_ENGINE_EDIT_LOG_H

#include "api/program/edits.h"

typedef struct {
    uint32_t target : 31; /* its index */
    uint32_t inserts : 1;
} Edit;

/* All zeros while none is open. */
typedef struct {
    Heap *heap;
    VECTOR(EditTarget *) targets;
    NameMap targets_by_name;
    VECTOR(Edit) edits;
    VECTOR(Value) cells; /* their rows, one after another */
} Transaction;

#endif
