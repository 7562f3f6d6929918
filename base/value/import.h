/* Copies values from one store into another, each once. What is never asked for stays behind, which
 * is how a long-lived engine is rid of dead values. */
#ifndef OODDL_BASE_VALUE_IMPORT_H
#define OODDL_BASE_VALUE_IMPORT_H

#include "base/text/text.h"
#include "base/value/value.h"

typedef struct {
    Heap *heap;
    const ValueStore *from;
    ValueStore *to;
    Value *copies; /* by interned value; zero until it is made */
    VECTOR(Value) waiting, parts;
    Text text;
} Importer;

/* The old store must not grow while this is in use. */
Importer *importer_create(Heap *heap, const ValueStore *from, ValueStore *to);
/* It cannot fail for a value that it has been given before. */
Value value_import(Importer *importer, Value value);
/* A copy of the rows in `heap`. New values are numbered column by column, like those of a file. */
ooddl_rows rows_import(Importer *importer, Heap *heap, ooddl_rows rows, uint32_t arity);

#endif
