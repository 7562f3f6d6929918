/* What edits mean to a build: where a fact belongs, whether it fits, and how the facts that
 * have come and gone pass to a successor. */
#ifndef OODDL_API_PROGRAM_EDITS_H
#define OODDL_API_PROGRAM_EDITS_H

#include "api/program/build.h"

/* A predicate that edits are about to name. */
typedef struct {
    const char *name;
    uint32_t arity;
    bool gains;
} EditTarget;

/* The predicate that holds the facts of the one with this name; null if there is none yet. */
const Predicate *edits_holder(const Build *build, const char *name);
/* Makes the atom's constants what a fact of the program would hold, or fails. Returns false, having
 * done nothing, if the predicate is not known. */
bool edits_fit(const Build *build, Heap *scratch, const Formula *fact);

/* Before a successor is compiled: lets facts into what has been edited, or is about to be. */
void edits_declare(Build *build, const Build *old, EditTarget *const *targets, size_t target_count);
/* After it is compiled. Fails if an inserted fact no longer fits. */
void edits_inherit(Build *build, const Build *old, Importer *importer, Heap *scratch);

/* Runs `body`, which prints the program, while its definitions hold their facts as edited. */
void edits_print(const Build *build, Heap *scratch, void (*body)(void *data), void *data);

/* After it, so many calls of the next two cannot fail. */
void edited_reserve(EditedFacts *edited, size_t insertions, size_t deletions);
/* Each does nothing if it has nothing to do. */
void edited_insert(EditedFacts *edited, const Value *row);
void edited_delete(EditedFacts *edited, const Value *row);

/* An atom of constants that no source holds. */
Formula *fact_create(Heap *heap, const char *name, size_t arity);

#endif
