#include "api/program/facts.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <strings.h>

#include "api/program/directory.h"
#include "facts/read/fact_file.h"
#include "facts/sqlite/database.h"
#include "facts/sqlite/table.h"

enum {
    POLL_ROWS = 1 << 16
};

typedef struct {
    const char *path;
    const char *table; /* of an SQLite file; else null */
} FactFile;

typedef struct {
    VECTOR(FactFile) paths;
    const char *description; /* null if there are none */
} Files;

Facts *facts_create(Heap *heap, ValueStore *values, FactReading *reading) {
    heap = heap_create_child(heap);
    Facts *facts = NEW(heap, Facts);
    *facts = (Facts){.heap = heap, .values = values, .reading = reading};
    return facts;
}

void facts_require_directory(Context *context, const char *directory) {
    DIR *opened = opendir(directory);
    int error = errno;
    if (opened)
        closedir(opened);
    else if (error == ENOMEM)
        fail_out_of_memory(context);
    else if (!database_recognise(directory))
        fail(context, STATUS_ERROR, "cannot read the fact directory %s: %s", directory,
             strerror(error));
}

void facts_add_directory(Facts *facts, const char *directory) {
    const char *copy = heap_string(facts->heap, directory, strlen(directory));
    VECTOR_PUSH(facts->heap, facts->directories, copy);
    if (database_recognise(copy))
        name_map_put(facts->heap, &facts->tables_by_database, copy, strlen(copy),
                     (void *)sqlite_table_names(facts->heap, copy));
}

/* Null for a directory. */
static const char *const *tables_of(const Facts *facts, const char *path) {
    return name_map_get(&facts->tables_by_database, path, strlen(path));
}

/* The path is null if there is none. In SQL, the letter case of a name does not count. */
static FactFile find_file(Facts *facts, const char *directory, const char *name) {
    const char *const *tables = tables_of(facts, directory);
    if (!tables)
        return (FactFile){fact_file_find(facts->heap, directory, name), NULL};
    while (*tables && strcasecmp(*tables, name) != 0)
        tables++;
    return (FactFile){*tables ? directory : NULL, *tables};
}

static void add_path(Facts *facts, Files *files, FactFile file) {
    VECTOR_PUSH(facts->heap, files->paths, file);
    const char *path =
        file.table ? heap_format(facts->heap, "%s:%s", file.path, file.table) : file.path;
    files->description =
        files->description ? heap_format(facts->heap, "%s or %s", files->description, path) : path;
}

static Files files_named(Facts *facts, const char *name) {
    if (facts->directories.count == 0)
        return (Files){0};
    Files *files = name_map_get(&facts->files_by_name, name, strlen(name));
    if (files)
        return *files;
    files = NEW(facts->heap, Files);
    for (size_t i = 0; i < facts->directories.count; i++) {
        FactFile file = find_file(facts, facts->directories.items[i], name);
        if (file.path)
            add_path(facts, files, file);
    }
    name_map_put(facts->heap, &facts->files_by_name, name, strlen(name), files);
    return *files;
}

static void inherit_paths(Facts *facts, const Facts *old, const char *name) {
    const Files *known = name_map_get(&old->files_by_name, name, strlen(name));
    if (!known)
        return;
    Files *files = NEW(facts->heap, Files);
    for (size_t i = 0; i < known->paths.count; i++) {
        FactFile file = known->paths.items[i];
        add_path(facts, files,
                 (FactFile){heap_format(facts->heap, "%s", file.path),
                            file.table ? heap_format(facts->heap, "%s", file.table) : NULL});
    }
    name_map_put(facts->heap, &facts->files_by_name, name, strlen(name), files);
}

void facts_inherit_paths(Facts *facts, const Facts *old) {
    if (!old->compilation)
        return;
    const Program *program = compilation_program(old->compilation);
    for (uint32_t i = 0; i < program->predicate_count; i++)
        inherit_paths(facts, old, program->predicates[i]->name);
    for (size_t i = 0; i < old->read.count; i++)
        inherit_paths(facts, old, old->read.items[i]->name);
}

static Files files_of(Facts *facts, const Predicate *predicate) {
    const Definition *definition = compilation_definition(facts->compilation, predicate);
    bool closed = definition && definition->declaration && definition->declaration->closed;
    if (!predicate->has_facts || predicate->helper || closed)
        return (Files){0};
    return files_named(facts, predicate->name);
}

bool facts_have_file(void *data, const char *name) {
    return files_named(data, name).paths.count > 0;
}

const char *const *facts_list_files(void *data, Heap *heap) {
    const Facts *facts = data;
    VECTOR(const char *) predicates = {0};
    for (size_t i = 0; i < facts->directories.count; i++) {
        const char *const *tables = tables_of(facts, facts->directories.items[i]);
        for (; tables && *tables; tables++)
            VECTOR_PUSH(heap, predicates, *tables);
        FileNames files = directory_files(heap, facts->directories.items[i]);
        for (size_t j = 0; j < files.count; j++) {
            const char *stem = heap_string(heap, files.items[j], strcspn(files.items[j], "."));
            if (fact_file_find(heap, facts->directories.items[i], stem))
                VECTOR_PUSH(heap, predicates, stem);
        }
    }
    VECTOR_PUSH(heap, predicates, NULL);
    return predicates.items;
}

static bool is_supplied(const Facts *facts, const Predicate *predicate) {
    const Definition *definition = compilation_definition(facts->compilation, predicate);
    return definition && definition->declaration && definition->declaration->supplied;
}

const char *facts_file_path(void *data, const Predicate *predicate) {
    const Facts *facts = data;
    if (is_supplied(facts, predicate))
        return facts->supplier.origin(facts->supplier.data, predicate);
    return files_of(data, predicate).description;
}

static CellType cell_type(const Definition *definition, uint32_t column) {
    const Declaration *declaration = definition ? definition->declaration : NULL;
    const char *type = declaration ? declaration->columns.items[column].type : NULL;
    if (!type)
        return CELL_ANY;
    if (strcmp(type, "String") == 0)
        return CELL_STRING;
    if (strcmp(type, "Int") == 0)
        return CELL_INTEGER;
    return strcmp(type, "Double") == 0 || strcmp(type, "Float") == 0 ? CELL_FLOAT : CELL_ANY;
}

static ooddl_rows read_file(Facts *facts, const Predicate *predicate, FactFile file) {
    const Definition *definition = compilation_definition(facts->compilation, predicate);
    CellType types[OODDL_MAX_ARITY];
    const char *names[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < predicate->arity; i++) {
        types[i] = cell_type(definition, i);
        names[i] = predicate->columns[i]->name;
    }
    FactSchema schema = {
        predicate->label, predicate->arity, types, names, facts->reading->format, false};
    if (file.table)
        return sqlite_table_read(facts->unfinished, facts->values, file.path, file.table, &schema);
    return fact_file_read(facts->unfinished, facts->values, file.path, &schema);
}

static ooddl_rows rows_in_program(const Facts *facts, const Predicate *predicate) {
    const Definition *definition = compilation_definition(facts->compilation, predicate);
    if (!definition)
        return (ooddl_rows){0};
    return (ooddl_rows){definition->fact_positions.count, definition->facts.items};
}

static ooddl_rows read_files(Facts *facts, const Predicate *predicate) {
    Files files = files_of(facts, predicate);
    double start = context_now();
    heap_destroy(facts->unfinished);
    facts->unfinished = NULL;
    facts->unfinished = heap_create_child(facts->heap);
    bool misjudged = facts->misjudged;
    facts->misjudged |= !compilation_definition(facts->compilation, predicate);
    ooddl_rows rows = {0};
    for (size_t i = 0; i < files.paths.count; i++)
        rows =
            rows_concatenate(facts->unfinished, rows,
                             read_file(facts, predicate, files.paths.items[i]), predicate->arity);
    facts->misjudged = misjudged;
    facts->reading->seconds += context_now() - start;
    return rows;
}

static const char *key_of(Facts *facts, const Predicate *predicate) {
    if (is_supplied(facts, predicate) && facts->supplier.evaluates(facts->supplier.data, predicate))
        return NULL;
    const Definition *definition = compilation_definition(facts->compilation, predicate);
    char types[OODDL_MAX_ARITY + 1] = {0};
    for (uint32_t i = 0; i < predicate->arity; i++)
        types[i] = (char)('a' + cell_type(definition, i));
    return heap_format(facts->heap, "%s %s", types, facts_file_path(facts, predicate));
}

static ReadFacts *find_read(const Facts *facts, const char *name) {
    return name_map_get(&facts->read_by_name, name, strlen(name));
}

static void keep_read(Facts *facts, ReadFacts read) {
    ReadFacts *kept = find_read(facts, read.name);
    if (!kept) {
        kept = NEW(facts->heap, ReadFacts);
        VECTOR_RESERVE(facts->heap, facts->read, facts->read.count + 1);
        name_map_put(facts->heap, &facts->read_by_name, read.name, strlen(read.name), kept);
        facts->read.items[facts->read.count++] = kept;
    }
    *kept = read;
}

bool facts_have_source(Facts *facts, const Predicate *predicate) {
    if (is_supplied(facts, predicate))
        return !facts->supplier.evaluates(facts->supplier.data, predicate);
    return files_of(facts, predicate).paths.count > 0;
}

bool facts_were_read(const Facts *facts, const char *name) {
    return find_read(facts, name) != NULL;
}

void facts_inherit(Facts *facts, const Facts *old, Importer *importer, bool with_supplied) {
    size_t before = value_store_size(facts->values);
    for (size_t i = 0; i < old->read.count; i++) {
        ReadFacts read = *old->read.items[i];
        if (!read.key || (read.supplied && !with_supplied))
            continue;
        read.name = heap_string(facts->heap, read.name, strlen(read.name));
        read.key = heap_string(facts->heap, read.key, strlen(read.key));
        read.rows = rows_import(importer, facts->heap, read.rows, read.arity);
        keep_read(facts, read);
    }
    facts->value_bytes += value_store_size(facts->values) - before;
}

static ooddl_rows rows_from_outside(Facts *facts, const Predicate *predicate) {
    ReadFacts read = {.name = predicate->name,
                      .arity = predicate->arity,
                      .supplied = is_supplied(facts, predicate)};
    if (!read.supplied && files_of(facts, predicate).paths.count == 0)
        return (ooddl_rows){0};
    read.key = key_of(facts, predicate);
    const ReadFacts *known = find_read(facts, read.name);
    if (known && known->key && read.key && known->supplied == read.supplied &&
        strcmp(known->key, read.key) == 0)
        return known->rows;
    size_t others = value_store_size(facts->values) - facts->value_bytes;
    facts->evaluated |= !read.key;
    read.rows = read.supplied ? facts->supplier.rows(facts->supplier.data, predicate)
                              : read_files(facts, predicate);
    keep_read(facts, read);
    if (!read.supplied)
        facts->unfinished = NULL;
    facts->value_bytes = value_store_size(facts->values) - others;
    return read.rows;
}

static LoadedFacts *load(Facts *facts, const Predicate *predicate) {
    while (facts->loaded.count <= predicate->index)
        VECTOR_PUSH(facts->heap, facts->loaded, (LoadedFacts){0});
    if (!facts->loaded.items[predicate->index].loaded) {
        /* A supplier may ask for other facts, and so move the vector. */
        ooddl_rows rows = rows_concatenate(facts->heap, rows_in_program(facts, predicate),
                                           rows_from_outside(facts, predicate), predicate->arity);
        facts->loaded.items[predicate->index] = (LoadedFacts){rows, true, NULL};
    }
    return &facts->loaded.items[predicate->index];
}

static ooddl_rows current_rows(const LoadedFacts *loaded) {
    return loaded->edited ? row_set_rows(&loaded->edited->present) : loaded->rows;
}

ooddl_rows facts_rows(Facts *facts, const Predicate *predicate) {
    return current_rows(load(facts, predicate));
}

static ooddl_rows rows_for_session(void *data, const Predicate *predicate) {
    return facts_rows(data, predicate);
}

FactSource facts_source(Facts *facts) {
    return (FactSource){.rows = rows_for_session, .data = facts};
}

size_t facts_loaded_count(const Facts *facts, const Predicate *predicate) {
    if (predicate->index >= facts->loaded.count)
        return 0;
    return current_rows(&facts->loaded.items[predicate->index]).count;
}

/* The index lives in the heap `unfinished` until it is whole, so that a failure loses no memory. */
EditedFacts *facts_edited(Facts *facts, const Predicate *predicate, const char *name) {
    LoadedFacts *loaded = load(facts, predicate);
    if (loaded->edited)
        return loaded->edited;
    heap_destroy(facts->unfinished);
    facts->unfinished = NULL;
    Heap *heap = facts->unfinished = heap_create_child(facts->heap);
    EditedFacts *edited = NEW(heap, EditedFacts);
    *edited = (EditedFacts){.heap = heap,
                            .name = heap_string(heap, name, strlen(name)),
                            .predicate = predicate,
                            .present.width = predicate->arity,
                            .deleted.width = predicate->arity};
    row_set_reserve(heap, &edited->present, loaded->rows.count);
    for (size_t row = 0; row < loaded->rows.count; row++) {
        if (row % POLL_ROWS == POLL_ROWS - 1)
            context_poll(heap->context);
        const Value *values =
            predicate->arity ? loaded->rows.values + row * predicate->arity : &(Value){0};
        row_set_add(heap, &edited->present, values, (uint32_t)row);
    }
    VECTOR_PUSH(facts->heap, facts->edited, edited);
    facts->unfinished = NULL;
    return loaded->edited = edited;
}

size_t facts_original_row(void *data, const Predicate *predicate, size_t row) {
    const EditedFacts *edited = load(data, predicate)->edited;
    if (!edited)
        return row;
    uint32_t tag = edited->present.tags.items[row];
    return tag == INSERTED_ROW ? SIZE_MAX : tag;
}

typedef struct {
    Facts *facts;
    const Predicate *predicate;
    const char *path;
    ooddl_rows rows;
} PlainReading;

static void read_plainly(void *data) {
    PlainReading *reading = data;
    heap_destroy(reading->facts->unfinished);
    reading->facts->unfinished = NULL;
    reading->facts->unfinished = heap_create_child(reading->facts->heap);
    reading->rows = read_file(reading->facts, reading->predicate, (FactFile){reading->path, NULL});
}

/* Whether the file, read as the rule language would, gives the rows that were supplied. */
static bool reads_alike(Facts *facts, const Predicate *predicate, const char *path) {
    Context *context = facts->heap->context;
    ooddl_rows all = facts_rows(facts, predicate);
    size_t written = rows_in_program(facts, predicate).count;
    PlainReading reading = {facts, predicate, path, {0, NULL}};
    void (*on_warning)(void *, const char *) = context->on_warning;
    context->on_warning = NULL;
    Status status = context_protect(context, read_plainly, &reading);
    context->on_warning = on_warning;
    if (status != STATUS_OK && status != STATUS_ERROR)
        context_rethrow(context);
    size_t size = reading.rows.count * predicate->arity * sizeof(Value);
    return status == STATUS_OK && written + reading.rows.count == all.count &&
           (size == 0 ||
            memcmp(reading.rows.values, all.values + written * predicate->arity, size) == 0);
}

const char *facts_plain_name(Facts *facts, Heap *heap, const Predicate *predicate) {
    if (!is_supplied(facts, predicate))
        return predicate->name;
    const char *path = facts_file_path(facts, predicate);
    const char *file = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    const char *name = heap_string(heap, file, strcspn(file, "."));
    Files files = files_named(facts, name);
    return files.paths.count == 1 && strcmp(files.description, path) == 0 &&
                   reads_alike(facts, predicate, path)
               ? name
               : NULL;
}
