/* Reads a predicate's facts from a file. */
#ifndef OODDL_FACTS_READ_FACT_FILE_H
#define OODDL_FACTS_READ_FACT_FILE_H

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

/* The path of DIRECTORY/NAME.facts, .tsv or .csv, perhaps with .gz; or null if none exists. */
const char *fact_file_find(Heap *heap, const char *directory, const char *name);
/* The rows are in file order, and live in `heap`. Values that are new to the store are numbered
 * column by column, which keeps the bitmap of a column dense. */
ooddl_rows fact_file_read(Heap *heap, ValueStore *values, const char *path,
                          const FactSchema *schema);

#endif
