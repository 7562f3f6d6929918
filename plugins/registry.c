#include "plugins/registry.h"

#include <dlfcn.h>
#include <string.h>

#include "base/text.h"
#include "plugins/built_in.h"

#define ENTRY_POINT "ooddl_plugin"

typedef const ooddl_strategy *(*EntryPoint)(void);

Registry *registry_create(Heap *heap) {
    Registry *registry = NEW(heap, Registry);
    registry->heap = heap;
    VECTOR_PUSH(heap, registry->strategies, &bes_strategy);
    VECTOR_PUSH(heap, registry->strategies, &tabled_strategy);
    VECTOR_PUSH(heap, registry->strategies, &seminaive_strategy);
    return registry;
}

void registry_close(Registry *registry) {
    for (size_t i = 0; i < registry->libraries.count; i++)
        dlclose(registry->libraries.items[i]);
}

const ooddl_strategy *registry_find(const Registry *registry, const char *name) {
    for (size_t i = 0; i < registry->strategies.count; i++)
        if (strcmp(registry->strategies.items[i]->name, name) == 0)
            return registry->strategies.items[i];
    return NULL;
}

static _Noreturn void refuse(const Registry *registry, const char *path, const char *cause) {
    fail(registry->heap->context, STATUS_ERROR, "cannot load plug-in %s: %s", path, cause);
}

static void *open_library(Registry *registry, const char *path) {
    /* Given a bare name, dlopen would search the system's folders instead. */
    const char *located = strchr(path, '/') ? path : heap_format(registry->heap, "./%s", path);
    VECTOR_RESERVE(registry->heap, registry->libraries, registry->libraries.count + 1);
    void *library = dlopen(located, RTLD_NOW | RTLD_LOCAL);
    if (!library) {
        const char *cause = dlerror();
        size_t length = strlen(located);
        bool repeats_path = strncmp(cause, located, length) == 0 && cause[length] == ':';
        refuse(registry, path, repeats_path ? cause + length + strlen(": ") : cause);
    }
    registry->libraries.items[registry->libraries.count++] = library;
    return library;
}

/* Null if the strategy may be added. Only its version is read before that is known to fit. */
static const char *find_fault(const Registry *registry, const ooddl_strategy *strategy) {
    if (!strategy)
        return ENTRY_POINT "() returned no strategy";
    if (strategy->version == 0 || strategy->version > OODDL_STRATEGY_VERSION)
        return heap_format(registry->heap,
                           "it was built for version %u of the strategy interface, but this "
                           "release has version %d",
                           strategy->version, OODDL_STRATEGY_VERSION);
    if (!strategy->name || !strategy->name[0])
        return "its strategy has no name";
    if (!strategy->open || !strategy->solve)
        return "its strategy lacks `open` or `solve`";
    const ooddl_strategy *known = registry_find(registry, strategy->name);
    if ((known && known != strategy) || strcmp(strategy->name, AUTO_NAME) == 0)
        return heap_format(registry->heap, "there is already a strategy named %s", strategy->name);
    return NULL;
}

void registry_load(Registry *registry, const char *path) {
    EntryPoint entry = (EntryPoint)dlsym(open_library(registry, path), ENTRY_POINT);
    if (!entry)
        refuse(registry, path, "it does not export " ENTRY_POINT "()");
    const ooddl_strategy *strategy = entry();
    const char *fault = find_fault(registry, strategy);
    if (fault)
        refuse(registry, path, fault);
    if (!registry_find(registry, strategy->name))
        VECTOR_PUSH(registry->heap, registry->strategies, strategy);
}
