/* Builds a program from its parts. */
#ifndef OODDL_API_PROGRAM_BUILDER_H
#define OODDL_API_PROGRAM_BUILDER_H

#include "api/program/edits.h"
#include "api/program/manifest.h"

typedef struct {
    unsigned flags;
    bool staged; /* it takes in the manifest's staged changes */
    EditTarget *const *targets;
    size_t target_count;
} Blueprint;

/* With nothing compiled. It takes over the heap. */
Build *build_create(Heap *heap, FactReading *reading, const Linker *linker);
/* Compiles the parts into a new one, and gives it the facts and edits of `old`. The result
 * translates the values of `old`, and lives in `scratch`. */
Importer *build_fill(Build *build, const Build *old, const Manifest *manifest, Blueprint blueprint,
                     Heap *scratch);
void build_destroy(Build *build);

/* Of a file or a text. Never OODDL_DIALECT_AUTO. */
ooddl_dialect part_dialect(const Part *part);

/* About how many bytes its program and values take, apart from those of fact files. */
size_t build_weight(const Build *build);

#endif
