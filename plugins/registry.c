#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for dladdr1 */
#include "plugins/registry.h"

#include <dirent.h>
#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text/text.h"
#include "plugins/built_in.h"

#define ENTRY_POINT "ooddl_plugin"
#define PATH_VARIABLE "OODDL_PLUGIN_PATH"
#define SUFFIX ".so"
#define REFUSAL "cannot load plug-in"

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
    fail(registry->heap->context, STATUS_ERROR, REFUSAL " %s: %s", path, cause);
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

/* `name` is what the strategy must be called, or null. */
static void load(Registry *registry, const char *path, const char *name) {
    EntryPoint entry = (EntryPoint)dlsym(open_library(registry, path), ENTRY_POINT);
    if (!entry)
        refuse(registry, path, "it does not export " ENTRY_POINT "()");
    const ooddl_strategy *strategy = entry();
    const char *fault = find_fault(registry, strategy);
    if (!fault && name && strcmp(strategy->name, name) != 0)
        fault =
            heap_format(registry->heap, "its strategy is named %s, not %s", strategy->name, name);
    if (fault)
        refuse(registry, path, fault);
    if (!registry_find(registry, strategy->name))
        VECTOR_PUSH(registry->heap, registry->strategies, strategy);
}

void registry_load(Registry *registry, const char *path) {
    load(registry, path, NULL);
}

/* The search path */

/* An empty or relative entry would run code from wherever the user happens to be. */
static void add_listed_folders(Heap *heap, SearchList *folders) {
    const char *list = secure_getenv(PATH_VARIABLE);
    while (list && *list) {
        size_t length = strcspn(list, ":");
        if (length && *list != '/')
            fail(heap->context, STATUS_USAGE,
                 PATH_VARIABLE " holds '%.*s', which is not an absolute path", (int)length, list);
        if (length)
            VECTOR_PUSH(heap, *folders, heap_string(heap, list, length));
        list += length + (list[length] == ':');
    }
}

/* Beside the shared library or the program that holds this code, so that a build tree works, and so
 * does an installation that has been moved. */
static void add_own_folders(Heap *heap, SearchList *folders) {
    Dl_info symbol;
    struct link_map *object = NULL;
    bool shared = dladdr1(&bes_strategy, &symbol, (void **)&object, RTLD_DL_LINKMAP) &&
                  object->l_name[0] != '\0';
    char path[PATH_MAX];
    if (!realpath(shared ? object->l_name : "/proc/self/exe", path))
        return;
    *strrchr(path, '/') = '\0';
    VECTOR_PUSH(heap, *folders, heap_format(heap, "%s/ooddl", path));
    const char *last = strrchr(path, '/');
    if (last && strcmp(last, "/bin") == 0)
        VECTOR_PUSH(heap, *folders, heap_format(heap, "%.*s/lib/ooddl", (int)(last - path), path));
}

static void find_folders(Registry *registry) {
    if (registry->folders.count)
        return;
    SearchList folders = {0};
    add_listed_folders(registry->heap, &folders);
    add_own_folders(registry->heap, &folders);
#ifdef OODDL_PLUGIN_DIRECTORY
    if (OODDL_PLUGIN_DIRECTORY[0] == '/')
        VECTOR_PUSH(registry->heap, folders, OODDL_PLUGIN_DIRECTORY);
#endif
    registry->folders = folders;
}

const ooddl_strategy *registry_search(Registry *registry, const char *name) {
    if (registry_find(registry, name) || strcmp(name, AUTO_NAME) == 0 || strchr(name, '/'))
        return registry_find(registry, name);
    find_folders(registry);
    for (size_t i = 0; i < registry->folders.count; i++) {
        char path[PATH_MAX];
        int length = snprintf(path, sizeof path, "%s/%s" SUFFIX, registry->folders.items[i], name);
        if (length < PATH_MAX && access(path, F_OK) == 0) {
            load(registry, path, name);
            break;
        }
    }
    return registry_find(registry, name);
}

typedef struct {
    Registry *registry;
    DIR *folder;
    SearchList names; /* sorted and distinct */
    size_t next;
} Survey;

static void add_name(Survey *survey, const char *name) {
    size_t place = 0;
    while (place < survey->names.count && strcmp(survey->names.items[place], name) < 0)
        place++;
    if (place < survey->names.count && strcmp(survey->names.items[place], name) == 0)
        return;
    VECTOR_PUSH(survey->registry->heap, survey->names, name);
    const char **names = survey->names.items;
    memmove(names + place + 1, names + place, (survey->names.count - 1 - place) * sizeof *names);
    names[place] = name;
}

static void read_names(void *data) {
    Survey *survey = data;
    for (const struct dirent *entry; (entry = readdir(survey->folder));) {
        const char *suffix = strrchr(entry->d_name, '.');
        if (entry->d_name[0] != '.' && suffix && strcmp(suffix, SUFFIX) == 0)
            add_name(survey, heap_string(survey->registry->heap, entry->d_name,
                                         (size_t)(suffix - entry->d_name)));
    }
}

static void search_next(void *data) {
    Survey *survey = data;
    registry_search(survey->registry, survey->names.items[survey->next]);
}

void registry_search_all(Registry *registry) {
    Context *context = registry->heap->context;
    Survey survey = {.registry = registry};
    find_folders(registry);
    for (size_t i = 0; i < registry->folders.count; i++) {
        survey.folder = opendir(registry->folders.items[i]);
        if (!survey.folder)
            continue;
        Status status = context_protect(context, read_names, &survey);
        closedir(survey.folder);
        if (status != STATUS_OK)
            context_rethrow(context);
    }
    for (; survey.next < survey.names.count; survey.next++) {
        Status status = context_protect(context, search_next, &survey);
        if (status == STATUS_ERROR)
            warn_at(context, NO_POSITION, "%s", strstr(context->message, REFUSAL));
        else if (status != STATUS_OK)
            context_rethrow(context);
    }
}
