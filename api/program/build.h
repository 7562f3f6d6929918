/* Builds a program from its parts. */
#ifndef OODDL_API_PROGRAM_BUILD_H
#define OODDL_API_PROGRAM_BUILD_H

#include "api/program/edits.h"
#include "api/program/manifest.h"

typedef struct {
    unsigned flags;
    bool staged; /* it takes in the recipe's staged changes */
    EditTarget *const *targets;
    size_t target_count;
} Blueprint;

/* With nothing compiled. It takes over the heap. */
Generation *generation_create(Heap *heap, FactReading *reading);
/* Compiles the parts into a new one, and gives it the facts and edits of `old`. The result
 * translates the values of `old`, and lives in `scratch`. */
Importer *generation_fill(Generation *generation, const Generation *old, const Recipe *recipe,
                          Blueprint blueprint, Heap *scratch);
void generation_destroy(Generation *generation);

/* About how many bytes its program and values take, apart from those of fact files. */
size_t generation_weight(const Generation *generation);
#endif
