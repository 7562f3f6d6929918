/* A program as one string, which needs none of its files.
 *
 * It holds the parts other than fact directories, and the outcome of every search for an included
 * file, so that the same files are found again. Packs are kept in executables, and so a later
 * version of the library must still read them.
 */
#ifndef OODDL_API_PROGRAM_PACK_H
#define OODDL_API_PROGRAM_PACK_H

#include "api/program/manifest.h"
#include "base/text/text.h"

typedef struct {
    VECTOR(Part) parts;
    SourceShelf shelf;
} Pack;

/* Of the settled parts, and the shelf that building them has filled. */
void pack_write(Text *text, Heap *scratch, const Manifest *manifest, const SourceShelf *shelf);
const Pack *pack_read(Heap *heap, const Source *source);

#endif
