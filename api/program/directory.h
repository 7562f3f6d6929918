/* The names in a directory, from which to suggest what a user meant. */
#ifndef OODDL_API_PROGRAM_DIRECTORY_H
#define OODDL_API_PROGRAM_DIRECTORY_H

#include "base/memory/heap.h"

typedef VECTOR(const char *) FileNames;

/* Sorted, without sub-directories and hidden files; none if it cannot be read. */
FileNames directory_files(Heap *heap, const char *path);

#endif
