#include "datalog/foreign/linker.h"

#include <dlfcn.h>
#include <stdio.h>
#include <unistd.h>

#define DEFAULT_LIBRARY "functors"
/* A library may leave destructors behind, as for its thread-local variables. */
#define OPENING (RTLD_LAZY | RTLD_NODELETE)

void linker_add_directory(Linker *linker, const char *directory) {
    const char *copy = heap_string(linker->heap, directory, strlen(directory));
    VECTOR_PUSH(linker->heap, linker->directories, copy);
}

void linker_add_library(Linker *linker, const char *name) {
    const char *copy = heap_string(linker->heap, name, strlen(name));
    VECTOR_PUSH(linker->heap, linker->libraries, copy);
}

void linker_provide(Linker *linker, const char *name, const HostFunctor *functor) {
    if (linker_provided(linker, name))
        fail(linker->heap->context, STATUS_USAGE, "the functor %s is defined already", name);
    name_map_put(linker->heap, &linker->provided, name, strlen(name), (void *)functor);
}

const HostFunctor *linker_provided(const Linker *linker, const char *name) {
    return name_map_get(&(linker->outer ? linker->outer : linker)->provided, name, strlen(name));
}

/* In the directories, or with none in the current one. Failing that, just the file's name, which
 * the system's loader looks for in its own way. */
static const char *find_library(const Linker *linker, Heap *heap, const char *name) {
    if (strchr(name, '/'))
        return name;
    const char *file = heap_format(heap, "lib%s.so", name);
    size_t count = linker->directories.count;
    for (size_t i = 0; i < (count ? count : 1); i++) {
        const char *path =
            heap_format(heap, "%s/%s", count ? linker->directories.items[i] : ".", file);
        if (access(path, F_OK) == 0)
            return path;
    }
    return file;
}

/* See include/souffle/RamTypes.h. */
static bool is_built_for(void *library, unsigned word_size) {
    return dlsym(library, word_size == 64 ? "ooddl_built_for_64_bits" : "ooddl_built_for_32_bits");
}

/* Null if the library cannot give it, and then `reasons` gains a line. */
static CAddress search_library(const char *path, const char *name, unsigned word_size,
                               Text *reasons) {
    void *library = dlopen(path, OPENING);
    if (!library) {
        text_format(reasons, "\ncannot load %s", dlerror());
        return NULL;
    }
    CAddress address = (CAddress)dlsym(library, name);
    unsigned other_size = word_size == 64 ? 32 : 64;
    bool misfits =
        word_size && is_built_for(library, other_size) && !is_built_for(library, word_size);
    dlclose(library);
    if (!address)
        text_format(reasons, "\n%s has no function %s; in C++ it must be extern \"C\"", path, name);
    else if (misfits)
        text_format(reasons,
                    "\n%s was built for words of %u bits, but the program has %u: build it with "
                    "-DRAM_DOMAIN_SIZE=%u, or run with --word-size=%u",
                    path, other_size, word_size, word_size, other_size);
    return misfits ? NULL : address;
}

typedef struct {
    const Linker *linker;
    Heap *scratch;
    const char *name;
    unsigned word_size;
    Position position;
    CAddress address;
} LibrarySearch;

static void add_names(Linker *all, const Linker *linker) {
    for (size_t i = 0; linker && i < linker->directories.count; i++)
        linker_add_directory(all, linker->directories.items[i]);
    for (size_t i = 0; linker && i < linker->libraries.count; i++)
        linker_add_library(all, linker->libraries.items[i]);
}

static void search_libraries(void *data) {
    LibrarySearch *search = data;
    Linker *linker = &(Linker){.heap = search->scratch};
    add_names(linker, search->linker->outer);
    add_names(linker, search->linker);
    Text reasons = text_create(search->scratch);
    size_t count = linker->libraries.count;
    for (size_t i = 0; !search->address && i < (count ? count : 1); i++) {
        const char *path = find_library(linker, search->scratch,
                                        count ? linker->libraries.items[i] : DEFAULT_LIBRARY);
        search->address = search_library(path, search->name, search->word_size, &reasons);
    }
    if (!search->address)
        fail_at(linker->heap->context, search->position, "cannot call the functor %s%s%s",
                search->name, text_string(&reasons),
                count ? "" : "\nname its library with -l, and that library's folder with -L");
}

CAddress linker_search(const Linker *linker, const char *name, unsigned word_size,
                       Position position) {
    LibrarySearch search = {linker, heap_create_child(linker->heap), name, word_size, position,
                            NULL};
    Status status = context_protect(linker->heap->context, search_libraries, &search);
    heap_destroy(search.scratch);
    if (status != STATUS_OK)
        context_rethrow(linker->heap->context);
    return search.address;
}
