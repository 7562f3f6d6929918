/* The parts that a program is built from, in order. Changes are staged, and then either settled or
 * abandoned as a whole. */
#ifndef OODDL_API_PROGRAM_MANIFEST_H
#define OODDL_API_PROGRAM_MANIFEST_H

#include "base/text/source.h"
#include "ooddl.h"

typedef enum {
    PART_FILE,
    PART_TEXT,
    PART_FACT_DIRECTORY,
    PART_INCLUDE_DIRECTORY,
    PART_MACROS,
    PART_TUPLES,
    PART_PACK /* see api/program/pack.h */
} PartKind;

typedef struct Part Part;
struct Part {
    Heap *heap;
    PartKind kind;
    const char *name;     /* a path, the macros, or the name of a text or a relation */
    const Source *source; /* of a file, a text or a pack */
    const ooddl_table *tuples;
    ooddl_dialect dialect;
    const char *encoding;
    bool changing;     /* it is to make way for `replacement` */
    Part *replacement; /* null if it is to be removed */
};

/* All zeros but for the heap is an empty one. */
typedef struct {
    Heap *heap;
    VECTOR(Part *) parts;
    size_t settled_count;
    Heap *unfinished; /* of the part being read, or the last whose reading failed */
    /* What is staged calls for reading again: */
    bool rereads_includes, rereads_facts;
    bool moves_facts; /* the fact directories change */
    bool replaces;    /* some part is changing */
} Manifest;

/* Stages a part. Only a text or a pack takes `text`. A file or a fact directory that is settled is
 * replaced. */
void manifest_add(Manifest *manifest, PartKind kind, const char *name, const char *text,
                  ooddl_dialect dialect);
void manifest_add_tuples(Manifest *manifest, const char *relation, const ooddl_table *table);
/* Stages the removal of every part of this name, and fails if there is none. */
void manifest_remove(Manifest *manifest, const char *name);
/* Stages a fresh reading of every file. */
void manifest_reload(Manifest *manifest);

/* With the staged changes; null for a part that is to be removed. */
const Part *manifest_part(const Manifest *manifest, size_t index);
/* The text whose addition is all that is staged, or null. */
const Part *manifest_only_text(const Manifest *manifest);
void manifest_settle(Manifest *manifest);
void manifest_abandon(Manifest *manifest);

#endif
