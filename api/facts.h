/* A predicate's facts: those in the program, and its file in each fact directory. A file is read
 * when a strategy first asks, and never again. */
#ifndef OODDL_API_FACTS_H
#define OODDL_API_FACTS_H

#include "datalog/compile.h"
#include "ooddl.h"
#include "plugins/host.h"

typedef struct {
    ooddl_rows rows;
    bool loaded;
} LoadedFacts;

/* For the predicates whose declarations are marked `supplied`. */
typedef struct {
    ooddl_rows (*rows)(void *data, const Predicate *predicate);
    const char *(*origin)(void *data, const Predicate *predicate);
    void *data;
} Supplier;

typedef struct {
    Heap *heap;
    ValueStore *values;
    const Compilation *compilation; /* must be set before rows are asked for */
    VECTOR(const char *) directories;
    ooddl_fact_format format;
    NameMap files_by_name;
    Supplier supplier;
    VECTOR(LoadedFacts) loaded; /* by predicate index */
    Heap *unfinished;           /* holds the rows being read, or those whose reading failed */
    double seconds;             /* spent reading */
} Facts;

Facts *facts_create(Heap *heap, ValueStore *values);
void facts_add_directory(Facts *facts, const char *directory);

ooddl_rows facts_rows(Facts *facts, const Predicate *predicate);
FactSource facts_source(Facts *facts);
/* Zero unless they have been asked for. */
size_t facts_loaded_count(const Facts *facts, const Predicate *predicate);

/* Callbacks, whose `data` is the Facts. Several paths are joined by "or"; none is null. */
bool facts_have_file(void *data, const char *name);
const char *const *facts_list_files(void *data, Heap *heap);
const char *facts_file_path(void *data, const Predicate *predicate);

#endif
