/* A program as a parameterised boolean equation system, for people to read. */
#ifndef OODDL_BES_TEXT_PRINT_H
#define OODDL_BES_TEXT_PRINT_H

#include "base/text/text.h"
#include "datalog/compile/compile.h"

typedef struct {
    const Compilation *compilation;
    ValueStore *values;
    const CompiledQuery *query; /* null for the whole program */
    /* The path of the predicate's fact file, or null. May itself be null. */
    const char *(*fact_file)(void *data, const Predicate *predicate);
    void *data;
} PbesRequest;

/* Appends the equations that the query reaches. Reads no fact file. Scratch memory comes from a
 * child of `heap`. */
void pbes_print(Heap *heap, const PbesRequest *request, Text *output);

#endif
