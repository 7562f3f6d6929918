/* Reads a predicate's facts from a file. */
#ifndef OODDL_FACTS_READ_FACT_FILE_H
#define OODDL_FACTS_READ_FACT_FILE_H

#include "facts/read/schema.h"

/* The path of DIRECTORY/NAME.facts, .tsv or .csv, perhaps with .gz; or null if none exists. */
const char *fact_file_find(Heap *heap, const char *directory, const char *name);
/* The rows are in file order, and live in `heap`. Values that are new to the store are numbered
 * column by column, which keeps the bitmap of a column dense. */
ooddl_rows fact_file_read(Heap *heap, ValueStore *values, const char *path,
                          const FactSchema *schema);

#endif
