/* Reads the text that users wrote. */
#ifndef OODDL_BASE_TEXT_SOURCE_H
#define OODDL_BASE_TEXT_SOURCE_H

#include "base/name_map.h"

/* The files that a program includes, so that it can be built again from the same text whatever has
 * become of them. While a context has one, source_read and source_identify look there
 * first, and file what they find.
 */
struct SourceShelf {
    Heap *heap;
    NameMap by_path, identities;
    VECTOR(const char *) sought; /* the keys of `identities`, in the order of their coming */
    const SourceShelf *earlier;  /* copied from as needed; or null */
};

/* Copies both the name and the text. */
Source *source_create(Heap *heap, const char *name, const char *text, size_t length);
/* Reads a program file, or standard input for "-", as UTF-8 with lines that end in LF, however it
 * was saved. Failure is reported at `cause`. */
Source *source_read(Heap *heap, const char *path, Position cause);

/* Equal for all paths to one file. It has no padding, so it may serve as a key. */
typedef struct {
    uint64_t device, inode;
} FileIdentity;

/* False if there is no such file, or it is a folder. */
bool source_identify(Context *context, const char *path, FileIdentity *identity);

/* What the shelf has under a path that was sought. The identity is null if no file was there, and
 * the source is null if none was read. */
typedef struct {
    const FileIdentity *identity;
    const Source *source;
} ShelfEntry;

ShelfEntry shelf_get(const SourceShelf *shelf, const char *path);
/* Copies the identity, but not the source. */
void shelf_put(SourceShelf *shelf, const char *path, ShelfEntry entry);

#endif
