/* Reads a predicate's facts from a table or a view of an SQLite file. */
#ifndef OODDL_FACTS_SQLITE_TABLE_H
#define OODDL_FACTS_SQLITE_TABLE_H

#include "facts/read/schema.h"

/* The names of its tables and views, and then a null. */
const char *const *sqlite_table_names(Heap *heap, const char *path);
/* As fact_file_read. Columns are taken by name if all of the schema's are there, else in order. */
ooddl_rows sqlite_table_read(Heap *heap, ValueStore *values, const char *path, const char *table,
                             const FactSchema *schema);

#endif
