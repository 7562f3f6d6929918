#include "api/facts.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>

#include "api/directory.h"
#include "store/fact_file.h"

typedef struct {
    VECTOR(const char *) paths;
    const char *description; /* null if there are none */
} Files;

Facts *facts_create(Heap *heap, ValueStore *values) {
    Facts *facts = NEW(heap, Facts);
    facts->heap = heap;
    facts->values = values;
    return facts;
}

void facts_add_directory(Facts *facts, const char *directory) {
    DIR *opened = opendir(directory);
    if (!opened)
        fail(facts->heap->context, STATUS_ERROR, "cannot read the fact directory %s: %s", directory,
             strerror(errno));
    closedir(opened);
    const char *copy = heap_string(facts->heap, directory, strlen(directory));
    VECTOR_PUSH(facts->heap, facts->directories, copy);
}

static Files files_named(Facts *facts, const char *name) {
    if (facts->directories.count == 0)
        return (Files){0};
    Files *files = name_map_get(&facts->files_by_name, name, strlen(name));
    if (files)
        return *files;
    files = NEW(facts->heap, Files);
    for (size_t i = 0; i < facts->directories.count; i++) {
        const char *path = fact_file_find(facts->heap, facts->directories.items[i], name);
        if (!path)
            continue;
        VECTOR_PUSH(facts->heap, files->paths, path);
        files->description = files->description
                                 ? heap_format(facts->heap, "%s or %s", files->description, path)
                                 : path;
    }
    name_map_put(facts->heap, &facts->files_by_name, name, strlen(name), files);
    return *files;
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

static ooddl_rows read_file(Facts *facts, const Predicate *predicate, const char *path) {
    const Definition *definition = compilation_definition(facts->compilation, predicate);
    CellType types[OODDL_MAX_ARITY];
    const char *names[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < predicate->arity; i++) {
        types[i] = cell_type(definition, i);
        names[i] = predicate->columns[i]->name;
    }
    FactSchema schema = {predicate->label, predicate->arity, types, names, facts->format, false};
    return fact_file_read(facts->unfinished, facts->values, path, &schema);
}

static ooddl_rows rows_in_program(const Facts *facts, const Predicate *predicate) {
    const Definition *definition = compilation_definition(facts->compilation, predicate);
    if (!definition)
        return (ooddl_rows){0};
    return (ooddl_rows){definition->fact_positions.count, definition->facts.items};
}

static ooddl_rows gather(Facts *facts, const Predicate *predicate) {
    ooddl_rows rows = rows_in_program(facts, predicate);
    if (is_supplied(facts, predicate))
        return rows_concatenate(facts->heap, rows,
                                facts->supplier.rows(facts->supplier.data, predicate),
                                predicate->arity);
    Files files = files_of(facts, predicate);
    if (files.paths.count == 0)
        return rows;
    double start = context_now();
    heap_destroy(facts->unfinished);
    facts->unfinished = NULL;
    facts->unfinished = heap_create_child(facts->heap);
    for (size_t i = 0; i < files.paths.count; i++)
        rows =
            rows_concatenate(facts->unfinished, rows,
                             read_file(facts, predicate, files.paths.items[i]), predicate->arity);
    facts->unfinished = NULL;
    facts->seconds += context_now() - start;
    return rows;
}

ooddl_rows facts_rows(Facts *facts, const Predicate *predicate) {
    while (facts->loaded.count <= predicate->index)
        VECTOR_PUSH(facts->heap, facts->loaded, (LoadedFacts){0});
    if (!facts->loaded.items[predicate->index].loaded) {
        /* A supplier may ask for other facts, and so move the vector. */
        ooddl_rows rows = gather(facts, predicate);
        facts->loaded.items[predicate->index] = (LoadedFacts){rows, true};
    }
    return facts->loaded.items[predicate->index].rows;
}

static ooddl_rows rows_for_session(void *data, const Predicate *predicate) {
    return facts_rows(data, predicate);
}

FactSource facts_source(Facts *facts) {
    return (FactSource){rows_for_session, facts};
}

size_t facts_loaded_count(const Facts *facts, const Predicate *predicate) {
    if (predicate->index >= facts->loaded.count)
        return 0;
    return facts->loaded.items[predicate->index].rows.count;
}
