/* Relations in files, as Soufflé reads and writes them. Records may nest as deep as memory allows.
 */
#ifndef OODDL_SOUFFLE_RUN_FILES_H
#define OODDL_SOUFFLE_RUN_FILES_H

#include "souffle/model.h"
#include "souffle/run/host.h"

static inline const char *transfer_delimiter(const Transfer *transfer) {
    return transfer->delimiter ? transfer->delimiter : transfer->rfc4180 ? "," : "\t";
}

static inline const char *transfer_label(const Transfer *transfer) {
    return transfer->label ? transfer->label : transfer->relation->name.name;
}

/* Of its file, unless it names one. */
static inline const char *transfer_extension(const Transfer *transfer) {
    if (transfer->medium != MEDIUM_CELLS)
        return transfer->medium == MEDIUM_JSON ? "json" : "sqlite";
    return transfer->kind == TRANSFER_INPUT ? "facts" : transfer->compress ? "csv.gz" : "csv";
}

/* input.c. The rows of all the relation's `.input` directives, in the model's heap. */
ooddl_rows transfer_rows(const Model *model, const SouffleHost *host, const Declared *relation);
const char *transfer_origin(const Model *model, const SouffleHost *host, const Declared *relation);
/* Whether it holds just symbols and integers, with tabs between. */
bool transfer_is_plain(const Transfer *input);

/* cells.c */
typedef struct {
    const SouffleType *shape; /* a record or a branch */
    size_t first;             /* of its fields among the values */
} OpenStructure;

typedef struct {
    const Model *model;
    Heap *heap;
    VECTOR(OpenStructure) open;
    VECTOR(Value) values;
    Text text;
    bool needs_wide_word; /* the last number that it refused does */
} CellReader;

/* NO_VALUE unless all of the text, which a zero byte follows, is a value of the type. */
Value cell_read(CellReader *reader, const SouffleType *type, String text);
/* The same for a primitive type, but an integer may also be as JSON and SQLite files have it: 2.0
 * for 2, or an unsigned one as the signed number with its bits. */
Value cell_read_exported(CellReader *reader, const SouffleType *type, String text);
/* For messages: "a value of type number (32 bits)". */
const char *cell_wanted(const CellReader *reader, const SouffleType *type);
/* For the end of a message about the last value that it refused; often empty. */
const char *cell_advice(const CellReader *reader);

/* output.c. The name is null for standard output. */
const char *output_file_name(Heap *heap, const Transfer *output);
void output_write_relation(const Model *model, Heap *heap, const Transfer *output,
                           const SouffleWriting *writing);

#endif
