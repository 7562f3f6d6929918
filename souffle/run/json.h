/* Relations as JSON: a list of rows. A row or a record is a list of its fields, or an object that
 * names them; nil is null. A branch is {"constructor": NAME, "arguments": [...]}. Nothing here
 * recurses on the data. */
#ifndef OODDL_SOUFFLE_RUN_JSON_H
#define OODDL_SOUFFLE_RUN_JSON_H

#include "base/text/json_scanner.h"
#include "souffle/run/files.h"

/* json_input.c */
typedef struct OpenJson OpenJson;

typedef struct {
    CellReader cells; /* its values are the fields of all that is open */
    JsonScanner scanner;
    VECTOR(OpenJson) open;
    size_t steps;
} JsonReader;

JsonReader json_reader_create(const Model *model, Heap *scratch);
/* The rows live in `heap`. */
ooddl_rows json_read_rows(JsonReader *reader, Heap *heap, const Declared *relation,
                          const Source *source);
/* For text that is one value. */
Value json_read_value(JsonReader *reader, const Attribute *attribute, const Source *source);

/* json_output.c */
typedef struct UnwrittenJson UnwrittenJson;

typedef struct {
    const Model *model;
    bool names_fields;
    Text text;
    Text symbol;
    VECTOR(UnwrittenJson) open;
    size_t steps;
} JsonOutput;

JsonOutput json_output_create(const Model *model, Heap *heap, bool names_fields);
/* Appends to the output's text. */
void json_add_value(JsonOutput *output, const SouffleType *type, Value value);
void json_write_relation(const Model *model, Heap *heap, const Transfer *transfer,
                         const SouffleWriting *writing);

#endif
