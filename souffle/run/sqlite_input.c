#include <stdio.h>

#include "facts/sqlite/database.h"
#include "souffle/run/json.h"
#include "souffle/run/sqlite.h"

typedef struct {
    Database database;
    const Model *model;
    const Transfer *input;
    const Declared *relation;
    Heap *heap;
    sqlite3_stmt *statement;
    JsonReader json;
    int column;
    Value structure; /* the latest that was read */
    VECTOR(Value) cells;
    size_t row_count;
} RelationReader;

static void read_structure(void *data) {
    RelationReader *reader = data;
    String text = database_text(&reader->database, reader->statement, reader->column);
    Source source = {.name = reader->database.path, .text = text.bytes, .length = text.length};
    reader->structure = json_read_value(
        &reader->json, &reader->relation->attributes.items[reader->column], &source);
}

/* As for Soufflé, NULL is the empty symbol. */
static Value read_cell(RelationReader *reader, const SouffleType *type) {
    const Database *database = &reader->database;
    if (!(type->sort & SORT_PRIMITIVE)) {
        Status status = context_protect(reader->model->context, read_structure, reader);
        if (status != STATUS_OK && status != STATUS_ERROR)
            context_rethrow(reader->model->context);
        return status == STATUS_OK ? reader->structure : NO_VALUE;
    }
    char digits[32];
    String text = {digits, 0};
    /* SQLite's own text for a float leaves out its last two digits. */
    if (type->sort != SORT_SYMBOL &&
        database->sql.column_type(reader->statement, reader->column) == SQLITE_FLOAT)
        text.length =
            (size_t)snprintf(digits, sizeof digits, "%.17g",
                             database->sql.column_double(reader->statement, reader->column));
    else
        text = database_text(database, reader->statement, reader->column);
    return cell_read_exported(&reader->json.cells, type, text);
}

/* The bits of any ordinary float, but for zero, are at least 2^23 as an integer. */
static void suspect_bits(const RelationReader *reader, size_t column) {
    const Database *database = &reader->database;
    const char *table = heap_format(database->heap, "_%s", transfer_label(reader->input));
    const char *declares = heap_format(
        database->heap,
        "SELECT 1 FROM pragma_table_info(?1) WHERE name = '%zu' AND type = 'INTEGER'", column);
    const char *holds =
        heap_format(database->heap,
                    "SELECT 1 FROM %s WHERE \"%zu\" NOT BETWEEN -8388607 AND 8388607 AND ?1 = ?1",
                    database_quote(database, table), column);
    if (database_ask(database, declares, table) && database_ask(database, holds, table))
        warn_at(reader->model->context, database->cause,
                "%s has large integers for the floats of '%s', which are read as they stand\n"
                "if Soufflé wrote them as floats, they are only their bits; have it write a .csv",
                database->path, reader->relation->attributes.items[column].name.name);
}

/* Columns are taken in order, as Soufflé takes them, whatever their names say. */
static void check_columns(const RelationReader *reader) {
    const Database *database = &reader->database;
    const char *name = transfer_label(reader->input);
    Attributes attributes = reader->relation->attributes;
    size_t count = (size_t)database->sql.column_count(reader->statement);
    if (count < attributes.count)
        database_fail(database,
                      heap_format(database->heap, "%s has %zu column%s there, and needs %zu", name,
                                  count, count == 1 ? "" : "s", attributes.count));
    for (size_t i = 0; i < attributes.count; i++)
        if (attributes.items[i].type->sort == SORT_FLOAT)
            suspect_bits(reader, i);
}

static void read_relation(void *data) {
    RelationReader *reader = data;
    const Database *database = &reader->database;
    const char *name = transfer_label(reader->input);
    Attributes attributes = reader->relation->attributes;
    reader->json = json_reader_create(reader->model, database->heap);
    reader->statement = database_select(database, name);
    check_columns(reader);
    while (database_step(database, reader->statement)) {
        reader->row_count++;
        for (reader->column = 0; reader->column < (int)attributes.count; reader->column++) {
            const SouffleType *type = attributes.items[reader->column].type;
            Value value = read_cell(reader, type);
            if (value == NO_VALUE)
                database_fail_on_cell(
                    database, reader->statement, reader->column, name, reader->row_count,
                    heap_format(database->heap, "%s%s", cell_wanted(&reader->json.cells, type),
                                type->sort & SORT_PRIMITIVE ? "" : ", as JSON,"),
                    cell_advice(&reader->json.cells));
            VECTOR_PUSH(reader->heap, reader->cells, value);
        }
    }
}

ooddl_rows sqlite_read_relation(const Model *model, Heap *heap, const Transfer *input,
                                const char *path) {
    RelationReader reader = {.database = {.path = path, .cause = input->name.position},
                             .model = model,
                             .input = input,
                             .relation = input->relation,
                             .heap = heap};
    database_use(heap, &reader.database, read_relation, &reader);
    return (ooddl_rows){reader.row_count, reader.cells.items};
}
