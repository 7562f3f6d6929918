/* What a predicate expects of its fact file. */
#ifndef OODDL_FACTS_READ_SCHEMA_H
#define OODDL_FACTS_READ_SCHEMA_H

#include "base/value/value.h"
#include "ooddl.h"

typedef enum {
    CELL_ANY, /* a plain decimal integer is an integer; any other cell is a string */
    CELL_STRING,
    CELL_INTEGER,
    CELL_FLOAT
} CellType;

typedef struct {
    const char *predicate;
    uint32_t arity;
    const CellType *types;
    const char *const *column_names; /* an entry may be null */
    ooddl_fact_format format;
    bool is_verbatim; /* tabs separate cells that are their bytes, and every row is data */
} FactSchema;

#endif
