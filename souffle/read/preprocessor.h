/* The C preprocessor, and Soufflé's own `.include` and `.once`, as a stream of lexemes.
 *
 * There are three layers: preprocessor.c reads files and obeys `#` lines, macros.c replaces
 * macros, and preprocessor_next joins the parts of names and drops annotations.
 */
#ifndef OODDL_SOUFFLE_READ_PREPROCESSOR_H
#define OODDL_SOUFFLE_READ_PREPROCESSOR_H

#include "base/name_map.h"
#include "souffle/read/lexeme.h"

enum {
    MAX_INCLUDE_DEPTH = 200,
    MAX_EXPANSION = 1000000 /* lexemes that one use of a macro may copy, over all its steps */
};

typedef struct Macro Macro;

/* A lexeme that comes before the rest of the file, or else the end of a macro's replacement. */
typedef struct {
    SouffleToken lexeme;
    Macro *ended;
} Pending;

typedef struct {
    Scanner scanner;
    size_t first_condition;
    bool plain; /* read by `.include`, and so not preprocessed */
} OpenFile;

typedef struct {
    Position position;
    bool active, settled, had_else;
} Conditional;

typedef struct {
    Heap *heap;    /* of the sources */
    Heap *scratch; /* of all else */
    VECTOR(const char *) directories;
    NameMap macros;
    NameMap sources;   /* by path */
    NameMap read_once; /* by device and inode */
    VECTOR(OpenFile) files;
    VECTOR(Conditional) conditions;
    VECTOR(Pending) pending; /* the next one last */
    size_t depth;            /* of arguments within arguments */
    size_t copied;           /* since the last use of a macro in a file */
    size_t count;
    SouffleToken held; /* read ahead by the last layer, if `holding` */
    bool holding;
} Preprocessor;

Preprocessor *preprocessor_create(Heap *heap, Heap *scratch, unsigned word_size);
/* NAME or NAME=TEXT; there may be several, with spaces between. */
void preprocessor_define(Preprocessor *preprocessor, const char *definitions);
void preprocessor_open(Preprocessor *preprocessor, const Source *source);
SouffleToken preprocessor_next(Preprocessor *preprocessor);

/* For its own files. */
SouffleToken preprocessor_read(Preprocessor *preprocessor);
/* The line starts with `#` and `define`. */
void macro_define(Preprocessor *preprocessor, SouffleTokens line);
SouffleToken macro_next(Preprocessor *preprocessor);
SouffleTokens macro_expand_all(Preprocessor *preprocessor, const SouffleToken *lexemes,
                               size_t count);
/* The line starts with `#` and `if` or `elif`. */
bool condition_holds(Preprocessor *preprocessor, SouffleTokens line);

static inline Macro *macro_find(const Preprocessor *preprocessor, SouffleToken name) {
    return name_map_get(&preprocessor->macros, name.text, name.length);
}

#endif
