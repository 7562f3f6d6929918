/* An open SQLite file. libsqlite3 is loaded when one is first needed, so that no other run pays for
 * it. Every call here fails through the context, and obeys its time limit and interrupts. */
#ifndef OODDL_FACTS_SQLITE_DATABASE_H
#define OODDL_FACTS_SQLITE_DATABASE_H

#include <sqlite3.h>

#include "base/value/value.h"

/* clang-format off */
#define SQLITE_FUNCTIONS(X) \
    X(open_v2) X(close) X(errmsg) X(errcode) X(system_errno) X(busy_handler) X(progress_handler) \
    X(prepare_v2) X(next_stmt) X(step) X(reset) X(finalize) X(last_insert_rowid) \
    X(bind_int64) X(bind_double) X(bind_text64) X(column_count) X(column_name) X(column_type) \
    X(column_int64) X(column_double) X(column_text) X(column_bytes)
/* clang-format on */

typedef struct {
#define SQLITE_FIELD(name) __typeof__(sqlite3_##name) *(name);
    SQLITE_FUNCTIONS(SQLITE_FIELD)
#undef SQLITE_FIELD
} Libsqlite;

typedef struct {
    const char *path;
    bool writes;
    Position cause; /* where failures point */

    Heap *heap; /* lasts while it is open */
    Libsqlite sql;
    sqlite3 *connection;
    bool is_stopped; /* by the context, which holds the reason */
} Database;

/* By its first bytes, and without loading the library. */
bool database_recognise(const char *path);

/* Opens the file that the first three fields name, runs `body`, and closes it. What `body` writes
 * is one transaction: after a failure the file is as it was, or is gone if it was new. */
void database_use(Heap *heap, Database *database, void (*body)(void *data), void *data);

_Noreturn void database_fail(const Database *database, const char *cause);
/* Fails unless a call of the library gave SQLITE_OK. */
void database_check(const Database *database, int result);

/* A name as SQL must have it. */
const char *database_quote(const Database *database, const char *name);
/* The statement lives until the file is closed. */
sqlite3_stmt *database_prepare(const Database *database, const char *sql);
/* The text must stay until the statement has run. Parameters count from 1. */
void database_bind_text(const Database *database, sqlite3_stmt *statement, int number, String text);
/* False after the last row, and then the statement may run again. */
bool database_step(const Database *database, sqlite3_stmt *statement);
void database_run(const Database *database, const char *sql);
/* The first cell of a query whose ?1 is `argument`; null if there is no row. */
const char *database_ask(const Database *database, const char *sql, const char *argument);

/* All the rows of a table or a view. */
sqlite3_stmt *database_select(const Database *database, const char *table);
/* A cell as text, with a zero byte after it, until the next step. NULL is empty. */
String database_text(const Database *database, sqlite3_stmt *statement, int column);
/* For a cell that is not of the kind `wanted`. Rows count from 1. `advice` ends the message. */
_Noreturn void database_fail_on_cell(const Database *database, sqlite3_stmt *statement, int column,
                                     const char *table, size_t row, const char *wanted,
                                     const char *advice);

#endif
