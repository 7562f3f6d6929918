/* Relations in SQLite files, laid out as Soufflé has them. The rows of `r` are in the table `_r`,
 * whose columns are numbered, and where a symbol is its id in `__SymbolTable`. The view `r` shows
 * them with names and symbols, and is all that a reader needs.
 *
 * Soufflé stores the bits of a float, and a record's number in its own memory, neither of which it
 * can read back. Here a float is a REAL, and a record or a branch is JSON text. */
#ifndef OODDL_SOUFFLE_RUN_SQLITE_H
#define OODDL_SOUFFLE_RUN_SQLITE_H

#include "souffle/model.h"
#include "souffle/run/host.h"

#define SYMBOL_TABLE "__SymbolTable"

/* sqlite_input.c. The rows live in `heap`. */
ooddl_rows sqlite_read_relation(const Model *model, Heap *heap, const Transfer *input,
                                const char *path);
/* sqlite_output.c. The file's other tables stay as they are. */
void sqlite_write_relation(const Model *model, Heap *heap, const Transfer *output,
                           const SouffleWriting *writing, const char *path);

#endif
