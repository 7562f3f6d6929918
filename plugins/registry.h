/* The strategies that an engine knows by name: the built-in ones, then those it has loaded. */
#ifndef OODDL_PLUGINS_REGISTRY_H
#define OODDL_PLUGINS_REGISTRY_H

#include "base/memory/heap.h"
#include "ooddl_strategy.h"

/* Stands for a choice among the others, made for each goal. */
#define AUTO_NAME "auto"

typedef VECTOR(const char *) SearchList;

typedef struct {
    Heap *heap;
    VECTOR(const ooddl_strategy *) strategies;
    VECTOR(void *) libraries;
    SearchList folders; /* the search path; empty until it is first needed */
} Registry;

Registry *registry_create(Heap *heap);
/* Unloads the plug-ins, whose sessions must be closed. */
void registry_close(Registry *registry);

/* A path without a slash lies in the current folder. Loading a file again changes nothing. */
void registry_load(Registry *registry, const char *path);
/* Null if there is none among those that are built in or loaded. */
const ooddl_strategy *registry_find(const Registry *registry, const char *name);
/* The same, but if need be it loads the first NAME.so on the search path. */
const ooddl_strategy *registry_search(Registry *registry, const char *name);
/* Loads what registry_search would find under any name. A file that fails is only a warning. */
void registry_search_all(Registry *registry);

#endif
