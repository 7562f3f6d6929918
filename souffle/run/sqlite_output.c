#include <math.h>

#include "base/value/pieces.h"
#include "base/value/text.h"
#include "facts/sqlite/database.h"
#include "souffle/run/json.h"
#include "souffle/run/rows.h"
#include "souffle/run/sqlite.h"

enum {
    CACHED_SYMBOLS = 1 << 16
};

typedef struct {
    Value symbol;
    int64_t id;
    bool is_set;
} CachedSymbol;

typedef struct {
    Database database;
    const Model *model;
    const Declared *relation;
    const SouffleWriting *writing;
    const char *name, *table; /* unquoted */
    sqlite3_stmt *insert, *find_symbol, *add_symbol;
    CachedSymbol *symbols;
    JsonOutput json;
    Text *texts; /* by column, for cells that are bound as text */
} RelationWriter;

/* In parentheses. */
static const char *table_columns(const RelationWriter *writer) {
    Attributes attributes = writer->relation->attributes;
    Text sql = text_create(writer->database.heap);
    text_add(&sql, "(");
    for (size_t i = 0; i < attributes.count; i++) {
        uint8_t sort = attributes.items[i].type->sort;
        text_format(&sql, "%s'%zu' %s", i ? "," : "", i,
                    sort == SORT_FLOAT      ? "REAL"
                    : sort & SORT_PRIMITIVE ? "INTEGER"
                                            : "TEXT");
    }
    /* SQL has no table without columns. */
    text_add(&sql, attributes.count ? ")" : "'0' INTEGER)");
    return text_string(&sql);
}

/* Subqueries, since a join has at most 64 tables. */
static const char *view_definition(const RelationWriter *writer) {
    const Database *database = &writer->database;
    Attributes attributes = writer->relation->attributes;
    Text sql = text_create(database->heap);
    text_format(&sql, "CREATE VIEW %s AS SELECT %s", database_quote(database, writer->name),
                attributes.count ? "" : "NULL");
    for (size_t i = 0; i < attributes.count; i++) {
        bool is_symbol = attributes.items[i].type->sort == SORT_SYMBOL;
        text_format(&sql, "%s%st.\"%zu\"%s AS %s", i ? ", " : "",
                    is_symbol ? "(SELECT symbol FROM " SYMBOL_TABLE " WHERE id = " : "", i,
                    is_symbol ? ")" : "", database_quote(database, attributes.items[i].name.name));
    }
    text_format(&sql, " FROM %s AS t", database_quote(database, writer->table));
    return text_string(&sql);
}

/* Such as "view edge", or null. SQL takes names in any letter case for the same. */
static const char *find_object(const Database *database, const char *name) {
    return database_ask(database,
                        "SELECT type || ' ' || name FROM sqlite_master "
                        "WHERE name = ?1 COLLATE NOCASE AND type != 'trigger'",
                        name);
}

/* Whether an earlier output is there to be replaced. Anything else is not ours to destroy. */
static bool finds_earlier_output(const RelationWriter *writer) {
    const Database *database = &writer->database;
    const char *name = writer->name;
    const char *view = find_object(database, name);
    const char *table = find_object(database, writer->table);
    if (!view && !table)
        return false;
    if (view && table && strcmp(view, heap_format(database->heap, "view %s", name)) == 0 &&
        strcmp(table, heap_format(database->heap, "table %s", writer->table)) == 0 &&
        database_ask(database, "SELECT 1 FROM pragma_table_info(?1) WHERE name = '0'",
                     writer->table))
        return true;
    database_fail(database,
                  heap_format(database->heap,
                              "its %s is in the way of %s, and is no earlier output of it",
                              view ? view : table, name));
}

/* A table that keeps its columns keeps the indexes that its users gave it. */
static void make_empty_table(const RelationWriter *writer) {
    const Database *database = &writer->database;
    const char *columns = table_columns(writer);
    const char *table = database_quote(database, writer->table);
    bool is_kept = false;
    if (finds_earlier_output(writer)) {
        const char *earlier = database_ask(
            database, "SELECT sql FROM sqlite_master WHERE name = ?1 AND type = 'table'",
            writer->table);
        is_kept = strstr(earlier, columns) != NULL;
        database_run(database, heap_format(database->heap, "DROP VIEW %s",
                                           database_quote(database, writer->name)));
        database_run(database, heap_format(database->heap, "%s %s",
                                           is_kept ? "DELETE FROM" : "DROP TABLE", table));
    }
    database_run(database, "CREATE TABLE IF NOT EXISTS '" SYMBOL_TABLE
                           "' (id INTEGER PRIMARY KEY, symbol TEXT UNIQUE)");
    if (!is_kept)
        database_run(database, heap_format(database->heap, "CREATE TABLE %s %s", table, columns));
    database_run(database, view_definition(writer));
}

static void prepare_statements(RelationWriter *writer) {
    const Database *database = &writer->database;
    Text sql = text_create(database->heap);
    text_format(&sql, "INSERT INTO %s VALUES (?", database_quote(database, writer->table));
    for (size_t i = 1; i < writer->relation->attributes.count; i++)
        text_add(&sql, ", ?");
    text_add(&sql, ")");
    writer->insert = database_prepare(database, text_string(&sql));
    writer->find_symbol =
        database_prepare(database, "SELECT id FROM " SYMBOL_TABLE " WHERE symbol = ?");
    writer->add_symbol =
        database_prepare(database, "INSERT INTO " SYMBOL_TABLE " (symbol) VALUES (?)");
}

static int64_t symbol_id(RelationWriter *writer, Value symbol) {
    const Database *database = &writer->database;
    CachedSymbol *cached = &writer->symbols[symbol % CACHED_SYMBOLS];
    if (cached->is_set && cached->symbol == symbol)
        return cached->id;
    String text = value_read_string(writer->model->values, symbol, &writer->json.symbol);
    *cached = (CachedSymbol){.symbol = symbol, .is_set = true};
    database_bind_text(database, writer->find_symbol, 1, text);
    if (database_step(database, writer->find_symbol)) {
        cached->id = database->sql.column_int64(writer->find_symbol, 0);
        database->sql.reset(writer->find_symbol);
    } else {
        database_bind_text(database, writer->add_symbol, 1, text);
        database_step(database, writer->add_symbol);
        cached->id = database->sql.last_insert_rowid(database->connection);
    }
    return cached->id;
}

/* Binds a number that SQLite can hold; it would make NULL of a NaN. Soufflé reads an unsigned
 * number only as the signed one with its bits. */
static bool bind_number(const RelationWriter *writer, int parameter, uint8_t sort, Value value) {
    const Database *database = &writer->database;
    ValueStore *values = writer->model->values;
    WordType type = model_word(writer->model, sort);
    if (sort == SORT_UNSIGNED && word_holds(values, type, value))
        value = word_from_bits(values, model_word(writer->model, SORT_SIGNED),
                               word_to_bits(values, type, value));
    int64_t integer;
    if (value_to_int64(values, value, &integer))
        database_check(database, database->sql.bind_int64(writer->insert, parameter, integer));
    else if (value_kind(values, value) == OODDL_FLOAT && !isnan(value_to_float(values, value)))
        database_check(database, database->sql.bind_double(writer->insert, parameter,
                                                           value_to_float(values, value)));
    else
        return false;
    return true;
}

static void bind_cell(RelationWriter *writer, size_t column, Value value) {
    const Database *database = &writer->database;
    const SouffleType *type = writer->relation->attributes.items[column].type;
    ValueStore *values = writer->model->values;
    int parameter = (int)column + 1;
    Text *text = &writer->texts[column];
    text->length = 0;
    if (type->sort & SORT_NUMERIC && bind_number(writer, parameter, type->sort, value))
        return;
    if (!(type->sort & SORT_PRIMITIVE)) {
        writer->json.text = *text;
        json_add_value(&writer->json, type, value);
        *text = writer->json.text;
    } else if (type->sort != SORT_SYMBOL || value_kind(values, value) != OODDL_STRING) {
        text_add_value(text, values, value, STYLE_CELL);
    }
    if (type->sort != SORT_SYMBOL) {
        database_bind_text(database, writer->insert, parameter,
                           (String){text->bytes, text->length});
        return;
    }
    /* A rule in another dialect may have put any value among symbols. */
    Value symbol = text->length ? value_string(values, text->bytes, text->length) : value;
    database_check(database,
                   database->sql.bind_int64(writer->insert, parameter, symbol_id(writer, symbol)));
}

static void write_relation(void *data) {
    RelationWriter *writer = data;
    Heap *heap = writer->database.heap;
    size_t width = writer->relation->attributes.count;
    writer->table = heap_format(heap, "_%s", writer->name);
    writer->symbols = NEW_ARRAY(heap, CachedSymbol, CACHED_SYMBOLS);
    writer->json = json_output_create(writer->model, heap, false);
    writer->texts = NEW_ARRAY(heap, Text, width);
    for (size_t i = 0; i < width; i++)
        writer->texts[i] = text_create(heap);
    make_empty_table(writer);
    prepare_statements(writer);
    OutputRows rows = output_rows_create(heap, writer->writing, width);
    for (uint64_t i = 0; i < writer->writing->row_count; i++) {
        const Value *row = output_rows_next(&rows);
        for (size_t column = 0; column < width; column++)
            bind_cell(writer, column, row[column]);
        database_step(&writer->database, writer->insert);
    }
}

void sqlite_write_relation(const Model *model, Heap *heap, const Transfer *output,
                           const SouffleWriting *writing, const char *path) {
    RelationWriter writer = {.database = {.path = path, .writes = true},
                             .model = model,
                             .relation = output->relation,
                             .name = transfer_label(output),
                             .writing = writing};
    database_use(heap, &writer.database, write_relation, &writer);
}
