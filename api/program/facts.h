/* A predicate's facts: those in the program, and its file in each fact directory, as edits have
 * left them. A file is read when a strategy first asks, and only a reload reads it again. */
#ifndef OODDL_API_PROGRAM_FACTS_H
#define OODDL_API_PROGRAM_FACTS_H

#include "api/answers/row_set.h"
#include "base/value/import.h"
#include "datalog/compile/compile.h"
#include "ooddl.h"
#include "plugins/host.h"

/* What outlasts a build. */
typedef struct {
    ooddl_fact_format format;
    double seconds;  /* spent reading */
    bool wide_words; /* Soufflé's numbers have 64 bits */
} FactReading;

/* Rows from outside the program, and what else they depend on: equal keys give equal rows. */
typedef struct {
    const char *name;
    const char *key; /* null for rows that are worked out from other facts */
    uint32_t arity;
    ooddl_rows rows;
    bool supplied;
} ReadFacts;

/* The tag of a row is its number before any edit, or this. */
#define INSERTED_ROW UINT32_MAX

/* The facts of a predicate that a commit has named. */
typedef struct {
    Heap *heap;
    const char *name; /* that the user edits it by */
    const Predicate *predicate;
    RowSet present, deleted;
} EditedFacts;

typedef struct {
    ooddl_rows rows; /* before any edit */
    bool loaded;
    EditedFacts *edited; /* or null */
} LoadedFacts;

/* For the predicates whose declarations are marked `supplied`. */
typedef struct {
    ooddl_rows (*rows)(void *data, const Predicate *predicate);
    const char *(*origin)(void *data, const Predicate *predicate);
    bool (*evaluates)(void *data, const Predicate *predicate);
    void *data;
} Supplier;

typedef struct {
    Heap *heap;
    ValueStore *values;
    FactReading *reading;
    const Compilation *compilation; /* must be set before rows are asked for */
    VECTOR(const char *) directories;
    NameMap tables_by_database; /* for those of them that are SQLite files */
    NameMap files_by_name;
    Supplier supplier;
    VECTOR(ReadFacts *) read;
    NameMap read_by_name;
    VECTOR(LoadedFacts) loaded; /* by predicate index */
    VECTOR(EditedFacts *) edited;
    Heap *unfinished;   /* holds the rows being read, or those whose reading failed */
    size_t value_bytes; /* that reading has added to the store */
    bool evaluated;     /* some rows were worked out from other facts, which an edit may change */
    bool misjudged;     /* a file did not fit the arity that only its first use had given it */
} Facts;

/* Lives in a child of `heap`. */
Facts *facts_create(Heap *heap, ValueStore *values, FactReading *reading);
void facts_require_directory(Context *context, const char *directory);
void facts_add_directory(Facts *facts, const char *directory);
/* The predicates that `old` knows keep the files that they had, whatever has come or gone since. */
void facts_inherit_paths(Facts *facts, const Facts *old);
/* Takes over the rows that `old` has read; each serves if its predicate still reads the same. */
void facts_inherit(Facts *facts, const Facts *old, Importer *importer, bool with_supplied);
/* Whether some of its rows come from files. */
bool facts_have_source(Facts *facts, const Predicate *predicate);
bool facts_were_read(const Facts *facts, const char *name);

ooddl_rows facts_rows(Facts *facts, const Predicate *predicate);
FactSource facts_source(Facts *facts);
/* Zero unless they have been asked for. */
size_t facts_loaded_count(const Facts *facts, const Predicate *predicate);
/* Indexes the rows at the first call. */
EditedFacts *facts_edited(Facts *facts, const Predicate *predicate, const char *name);

/* The name under which the rule language would read the same rows from the same file, or null. */
const char *facts_plain_name(Facts *facts, Heap *heap, const Predicate *predicate);

/* Callbacks, whose `data` is the Facts. Several paths are joined by "or"; none is null. */
bool facts_have_file(void *data, const char *name);
const char *const *facts_list_files(void *data, Heap *heap);
const char *facts_file_path(void *data, const Predicate *predicate);
/* The number that this row of facts_rows had before any edit, or SIZE_MAX if an edit added it. */
size_t facts_original_row(void *data, const Predicate *predicate, size_t row);

#endif
