#include "api/program/directory.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    Heap *heap;
    DIR *directory;
    FileNames names;
} DirectoryListing;

static void read_entries(void *data) {
    DirectoryListing *listing = data;
    for (const struct dirent *entry; (entry = readdir(listing->directory));)
        if (entry->d_type != DT_DIR && entry->d_name[0] != '.')
            VECTOR_PUSH(listing->heap, listing->names,
                        heap_string(listing->heap, entry->d_name, strlen(entry->d_name)));
}

static int compare_names(const void *left, const void *right) {
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

FileNames directory_files(Heap *heap, const char *path) {
    DirectoryListing listing = {.heap = heap, .directory = opendir(path)};
    if (!listing.directory)
        return listing.names;
    Status status = context_protect(heap->context, read_entries, &listing);
    closedir(listing.directory);
    if (status != STATUS_OK)
        context_rethrow(heap->context);
    if (listing.names.count)
        qsort(listing.names.items, listing.names.count, sizeof(const char *), compare_names);
    return listing.names;
}
