/* Where the code of functors comes from: the host program, or shared libraries.
 *
 * A library is opened only when a functor is called that nothing before it has, and it then stays
 * in the process. One linker serves all the builds of an engine.
 */
#ifndef OODDL_DATALOG_FOREIGN_LINKER_H
#define OODDL_DATALOG_FOREIGN_LINKER_H

#include "datalog/foreign/c_function.h"
#include "datalog/functions/evaluator.h"

/* What the host program gives for a name: a C function of the declared type, or else a callback. */
typedef struct HostFunctor HostFunctor;
struct HostFunctor {
    CAddress address;
    /* NO_VALUE if there is no result. */
    Value (*callback)(const HostFunctor *functor, const Application *application);
    size_t arity; /* of the callback */
};

/* All zeros but for the heap is an empty one. */
typedef struct Linker Linker;
struct Linker {
    Heap *heap;
    const Linker *outer; /* the engine's, which goes first, if this one is a program's own */
    VECTOR(const char *) directories;
    VECTOR(const char *) libraries; /* NAME for libNAME.so, or a path */
    NameMap provided;               /* to a HostFunctor */
};

void linker_add_directory(Linker *linker, const char *directory);
void linker_add_library(Linker *linker, const char *name);
/* Keeps the functor. Fails if the name is taken. */
void linker_provide(Linker *linker, const char *name, const HostFunctor *functor);
/* Or null. */
const HostFunctor *linker_provided(const Linker *linker, const char *name);

/* The function of that name in the first library that has one; with none named, libfunctors.so.
 * Fails if there is none, or if `word_size` is not zero and the library is for other words. */
CAddress linker_search(const Linker *linker, const char *name, unsigned word_size,
                       Position position);

#endif
