#include "facts/sqlite/table.h"

#include <math.h>

#include "base/text/text.h"
#include "base/value/store.h"
#include "base/value/text.h"
#include "facts/read/headers.h"
#include "facts/sqlite/database.h"

typedef struct {
    Database database;
    Heap *heap;
    VECTOR(const char *) names;
} TableListing;

static void list_tables(void *data) {
    TableListing *listing = data;
    const Database *database = &listing->database;
    sqlite3_stmt *statement = database_prepare(
        database, "SELECT name FROM sqlite_master WHERE type IN ('table', 'view') ORDER BY name");
    while (database_step(database, statement)) {
        String name = database_text(database, statement, 0);
        VECTOR_PUSH(listing->heap, listing->names,
                    heap_string(listing->heap, name.bytes, name.length));
    }
}

const char *const *sqlite_table_names(Heap *heap, const char *path) {
    TableListing listing = {.database.path = path, .heap = heap};
    database_use(heap, &listing.database, list_tables, &listing);
    VECTOR_PUSH(heap, listing.names, NULL);
    return listing.names.items;
}

typedef struct {
    Database database;
    Heap *heap;
    ValueStore *values;
    const char *table;
    const FactSchema *schema;
    sqlite3_stmt *statement;
    int sources[OODDL_MAX_ARITY]; /* the table's column for each of the predicate's */
    VECTOR(Value) cells;
    size_t row_count;
} TableReader;

static const char *table_column(const TableReader *reader, int column) {
    const char *name = reader->database.sql.column_name(reader->statement, column);
    if (!name)
        fail_out_of_memory(reader->heap->context);
    return name;
}

/* The table's one column with the name of this one of the predicate's, or -1. */
static int find_column(const TableReader *reader, uint32_t column) {
    int found = -1;
    for (int i = 0; i < reader->database.sql.column_count(reader->statement); i++) {
        const char *name = table_column(reader, i);
        if (!header_names_column(reader->schema, (String){name, strlen(name)}, column))
            continue;
        if (found >= 0)
            return -1;
        found = i;
    }
    return found;
}

/* By position, a column that has another's name would be a silent swap. */
static void choose_columns(TableReader *reader) {
    const FactSchema *schema = reader->schema;
    int count = reader->database.sql.column_count(reader->statement);
    bool is_named = true;
    bool is_moved = false;
    for (uint32_t i = 0; i < schema->arity; i++) {
        reader->sources[i] = find_column(reader, i);
        is_named &= reader->sources[i] >= 0;
        is_moved |= reader->sources[i] >= 0 && reader->sources[i] != (int)i;
    }
    if (is_named)
        return;
    if (is_moved || count != (int)schema->arity) {
        Text text = text_create(reader->database.heap);
        text_format(&text, "the columns of its table %s do not match the %u of %s\n", reader->table,
                    schema->arity, schema->predicate);
        text_add(&text, "a `relation` declaration can pick them by name:");
        for (int i = 0; i < count; i++)
            text_format(&text, "%s %s", i ? "," : "", table_column(reader, i));
        database_fail(&reader->database, text_string(&text));
    }
    for (int i = 0; i < count; i++)
        reader->sources[i] = i;
}

static Value number_value(const TableReader *reader, int column, int stored, CellType type) {
    const Libsqlite *sql = &reader->database.sql;
    if (stored == SQLITE_INTEGER && type != CELL_FLOAT)
        return value_integer(reader->values, sql->column_int64(reader->statement, column));
    double number = sql->column_double(reader->statement, column);
    if (type != CELL_INTEGER)
        return value_float(reader->values, number);
    return number == trunc(number) && fabs(number) < 0x1p63
               ? value_integer(reader->values, (int64_t)number)
               : NO_VALUE;
}

static Value table_cell(const TableReader *reader, int column, CellType type) {
    int stored = reader->database.sql.column_type(reader->statement, column);
    if (stored == SQLITE_NULL)
        return NO_VALUE;
    if (type != CELL_STRING && (stored == SQLITE_INTEGER || stored == SQLITE_FLOAT))
        return number_value(reader, column, stored, type);
    String text = database_text(&reader->database, reader->statement, column);
    if (type == CELL_STRING || type == CELL_ANY)
        return value_string(reader->values, text.bytes, text.length);
    text = without_spaces(text);
    return type == CELL_INTEGER ? value_parse_integer(reader->values, text.bytes, text.length)
                                : value_parse_float(reader->values, text.bytes, text.length);
}

static void read_table(void *data) {
    static const char *const wanted[] = {[CELL_ANY] = "a value",
                                         [CELL_STRING] = "a string",
                                         [CELL_INTEGER] = "an integer",
                                         [CELL_FLOAT] = "a number"};
    TableReader *reader = data;
    const FactSchema *schema = reader->schema;
    reader->statement = database_select(&reader->database, reader->table);
    choose_columns(reader);
    while (database_step(&reader->database, reader->statement)) {
        reader->row_count++;
        for (uint32_t i = 0; i < schema->arity; i++) {
            Value value = table_cell(reader, reader->sources[i], schema->types[i]);
            if (value == NO_VALUE)
                database_fail_on_cell(&reader->database, reader->statement, reader->sources[i],
                                      reader->table, reader->row_count, wanted[schema->types[i]],
                                      "");
            VECTOR_PUSH(reader->heap, reader->cells, value);
        }
    }
}

ooddl_rows sqlite_table_read(Heap *heap, ValueStore *values, const char *path, const char *table,
                             const FactSchema *schema) {
    TableReader reader = {
        .database.path = path, .heap = heap, .values = values, .table = table, .schema = schema};
    ValueMark mark = value_store_mark(values);
    database_use(heap, &reader.database, read_table, &reader);
    value_store_group_by_column(values, mark, reader.cells.items, reader.row_count, schema->arity);
    return (ooddl_rows){reader.row_count, reader.cells.items};
}
