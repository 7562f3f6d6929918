#include "facts/sqlite/database.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/text/text.h"
#include "base/value/json.h"

#define SQLITE_LIBRARY "libsqlite3.so.0"

enum {
    STEPS_PER_POLL = 1 << 14, /* of SQLite's virtual machine */
    NAP_NANOSECONDS = 10 * 1000 * 1000,
    MOST_NAPS = 1000, /* while another process holds a lock */
    SHOWN_CELL_LENGTH = 60
};

bool database_recognise(const char *path) {
    static const char mark[] = "SQLite format 3";
    struct stat status;
    int descriptor =
        stat(path, &status) == 0 && S_ISREG(status.st_mode) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (descriptor < 0)
        return false;
    char start[sizeof mark];
    ssize_t count = read(descriptor, start, sizeof start);
    close(descriptor);
    return count == sizeof mark && memcmp(start, mark, sizeof mark) == 0;
}

void database_fail(const Database *database, const char *cause) {
    Context *context = database->heap->context;
    const char *verb = database->writes ? "write" : "read";
    if (database->cause.source)
        fail_at(context, database->cause, "cannot %s %s: %s", verb, database->path, cause);
    fail(context, STATUS_ERROR, "cannot %s %s: %s", verb, database->path, cause);
}

void database_check(const Database *database, int result) {
    if (result == SQLITE_OK)
        return;
    if (database->is_stopped)
        context_rethrow(database->heap->context);
    if (result == SQLITE_NOMEM)
        fail_out_of_memory(database->heap->context);
    int error = result == SQLITE_CANTOPEN || result == SQLITE_IOERR
                    ? database->sql.system_errno(database->connection)
                    : 0;
    database_fail(database, error ? strerror(error) : database->sql.errmsg(database->connection));
}

static void *find_function(const Database *database, void *library, const char *name) {
    void *function = dlsym(library, name);
    if (!function)
        database_fail(database, heap_format(database->heap, SQLITE_LIBRARY " lacks %s", name));
    return function;
}

/* It stays loaded until the process ends. */
static void load_library(Database *database) {
    void *library = dlopen(SQLITE_LIBRARY, RTLD_NOW);
    if (!library)
        database_fail(database, heap_format(database->heap, "SQLite is needed: %s", dlerror()));
#define SQLITE_FIND(name) database->sql.name = find_function(database, library, "sqlite3_" #name);
    SQLITE_FUNCTIONS(SQLITE_FIND)
#undef SQLITE_FIND
}

static void poll_context(void *context) {
    context_poll(context);
}

/* A failure must not jump through the library's frames. */
static int should_stop(void *data) {
    Database *database = data;
    Context *context = database->heap->context;
    database->is_stopped =
        database->is_stopped || context_protect(context, poll_context, context) != STATUS_OK;
    return database->is_stopped;
}

static int wait_for_lock(void *database, int naps) {
    nanosleep(&(struct timespec){.tv_nsec = NAP_NANOSECONDS}, NULL);
    return naps < MOST_NAPS && !should_stop(database);
}

static void open_connection(Database *database) {
    const Libsqlite *sql = &database->sql;
    /* SQLite gives a meaning to names such as ":memory:" and "file:x". */
    const char *path =
        heap_format(database->heap, "%s%s", database->path[0] == '/' ? "" : "./", database->path);
    int flags =
        database->writes ? SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE : SQLITE_OPEN_READONLY;
    database_check(database,
                   sql->open_v2(path, &database->connection, flags | SQLITE_OPEN_NOMUTEX, NULL));
    sql->busy_handler(database->connection, wait_for_lock, database);
    sql->progress_handler(database->connection, STEPS_PER_POLL, should_stop, database);
}

/* Closing takes back a transaction that is still open. */
static void close_connection(Database *database) {
    const Libsqlite *sql = &database->sql;
    if (!database->connection)
        return;
    for (sqlite3_stmt *statement; (statement = sql->next_stmt(database->connection, NULL));)
        sql->finalize(statement);
    sql->close(database->connection);
    database->connection = NULL;
}

/* After an error of the disk, SQLite leaves its journal for the next reader to play back, which one
 * that may not write cannot do. */
static void play_back_journal(const Database *database) {
    const Libsqlite *sql = &database->sql;
    sqlite3_stmt *statement = NULL;
    sql->progress_handler(database->connection, 0, NULL, NULL);
    sql->busy_handler(database->connection, NULL, NULL);
    sql->prepare_v2(database->connection, "PRAGMA schema_version", -1, &statement, NULL);
    sql->step(statement);
}

typedef struct {
    Database *database;
    void (*body)(void *data);
    void *data;
} DatabaseUse;

static void run_transaction(void *data) {
    const DatabaseUse *use = data;
    Database *database = use->database;
    load_library(database);
    open_connection(database);
    database_run(database, database->writes ? "BEGIN IMMEDIATE" : "BEGIN");
    use->body(use->data);
    database_run(database, "COMMIT");
}

void database_use(Heap *heap, Database *database, void (*body)(void *data), void *data) {
    struct stat file;
    bool is_new = database->writes && lstat(database->path, &file) != 0 && errno == ENOENT;
    database->heap = heap_create_child(heap);
    Status status =
        context_protect(heap->context, run_transaction, &(DatabaseUse){database, body, data});
    if (status != STATUS_OK && database->writes && database->connection)
        play_back_journal(database);
    close_connection(database);
    heap_destroy(database->heap);
    if (status == STATUS_OK)
        return;
    /* Another process may have filled it meanwhile. */
    if (is_new && stat(database->path, &file) == 0 && file.st_size == 0)
        unlink(database->path);
    context_rethrow(heap->context);
}

const char *database_quote(const Database *database, const char *name) {
    Text text = text_create(database->heap);
    text_add(&text, "\"");
    for (; *name; name++)
        text_append(&text, *name == '"' ? "\"\"" : name, *name == '"' ? 2 : 1);
    text_add(&text, "\"");
    return text_string(&text);
}

sqlite3_stmt *database_prepare(const Database *database, const char *sql) {
    sqlite3_stmt *statement;
    database_check(database,
                   database->sql.prepare_v2(database->connection, sql, -1, &statement, NULL));
    return statement;
}

void database_bind_text(const Database *database, sqlite3_stmt *statement, int number,
                        String text) {
    database_check(database,
                   database->sql.bind_text64(statement, number, text.length ? text.bytes : "",
                                             text.length, SQLITE_STATIC, SQLITE_UTF8));
}

bool database_step(const Database *database, sqlite3_stmt *statement) {
    int result = database->sql.step(statement);
    if (result == SQLITE_ROW)
        return true;
    database_check(database, result == SQLITE_DONE ? database->sql.reset(statement) : result);
    return false;
}

void database_run(const Database *database, const char *sql) {
    sqlite3_stmt *statement = database_prepare(database, sql);
    while (database_step(database, statement))
        continue;
    database->sql.finalize(statement);
}

const char *database_ask(const Database *database, const char *sql, const char *argument) {
    sqlite3_stmt *statement = database_prepare(database, sql);
    database_bind_text(database, statement, 1, (String){argument, strlen(argument)});
    const char *answer = NULL;
    if (database_step(database, statement)) {
        String text = database_text(database, statement, 0);
        answer = heap_string(database->heap, text.bytes, text.length);
    }
    database->sql.finalize(statement);
    return answer;
}

sqlite3_stmt *database_select(const Database *database, const char *table) {
    return database_prepare(
        database, heap_format(database->heap, "SELECT * FROM %s", database_quote(database, table)));
}

String database_text(const Database *database, sqlite3_stmt *statement, int column) {
    const char *bytes = (const char *)database->sql.column_text(statement, column);
    if (!bytes && database->sql.errcode(database->connection) == SQLITE_NOMEM)
        fail_out_of_memory(database->heap->context);
    return (String){bytes ? bytes : "", (size_t)database->sql.column_bytes(statement, column)};
}

void database_fail_on_cell(const Database *database, sqlite3_stmt *statement, int column,
                           const char *table, size_t row, const char *wanted, const char *advice) {
    int type = database->sql.column_type(statement, column);
    String cell = database_text(database, statement, column);
    Text text = text_create(database->heap);
    text_format(&text, "row %zu of %s needs %s in column '%s', not ", row, table, wanted,
                database->sql.column_name(statement, column));
    if (type == SQLITE_NULL)
        text_add(&text, "NULL\na view can leave out such rows, or fill them in with coalesce()");
    else if (type == SQLITE_INTEGER || type == SQLITE_FLOAT)
        text_add(&text, cell.bytes);
    else
        text_add_json_string(&text, cell.bytes,
                             cell.length < SHOWN_CELL_LENGTH ? cell.length : SHOWN_CELL_LENGTH);
    text_add(&text, cell.length > SHOWN_CELL_LENGTH ? "..." : "");
    text_add(&text, advice);
    database_fail(database, text_string(&text));
}
