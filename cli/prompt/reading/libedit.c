#include "cli/prompt/reading/libedit.h"

#include <dlfcn.h>

static void *find_function(void *library, const char *name, bool *complete) {
    void *function = dlsym(library, name);
    *complete &= function != NULL;
    return function;
}

bool libedit_load(Libedit *libedit) {
    /* Debian numbers the library in its own way. */
    void *library = dlopen("libedit.so.2", RTLD_NOW);
    if (!library)
        library = dlopen("libedit.so.0", RTLD_NOW);
    if (!library)
        return false;
    bool complete = true;
#define LIBEDIT_FIND(name) libedit->name = find_function(library, #name, &complete);
    LIBEDIT_FUNCTIONS(LIBEDIT_FIND)
#undef LIBEDIT_FIND
    return complete;
}
