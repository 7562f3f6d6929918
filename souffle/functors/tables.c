/* A failure must not jump through a functor's frames, whose destructors would not run and whose
 * locks would stay held. So it is caught, and passed on once the functor has returned. */
#include "souffle/functors/tables.h"

#include <inttypes.h>

#include "ooddl_functor.h"
#include "souffle/runtime/ordinals.h"

typedef struct {
    RamWord number;
    size_t count;
    int64_t fields[]; /* or as many of 32 bits, as functors read them */
} WordRecord;

struct FunctorTables {
    ooddl_tables public;
    Heap *heap;
    size_t word_bytes;
    NameMap by_fields;
    VECTOR(const WordRecord *) records; /* from number 1 */

    /* Of the call in progress: */
    const char *functor;
    Evaluator *evaluator;
    Position position;
    bool has_failed;
};

_Noreturn void tables_fail(const FunctorTables *tables, RamWord word, const char *what) {
    fail_at(tables->heap->context, tables->position,
            "the functor %s has used %" PRId64 " as %s, which it is not", tables->functor, word,
            what);
}

Value tables_symbol(const FunctorTables *tables, RamWord symbol) {
    Value value = ordinal_value(tables->evaluator, symbol);
    if (value == NO_VALUE || value_kind(tables->evaluator->values, value) != OODDL_STRING)
        tables_fail(tables, symbol, "a symbol");
    return value;
}

static RamWord intern_record(FunctorTables *tables, const void *fields, size_t count) {
    size_t size = count * tables->word_bytes;
    fields = count ? fields : "";
    const WordRecord *known = name_map_get(&tables->by_fields, fields, size);
    if (known)
        return known->number;
    if (tables->records.count == INT32_MAX)
        fail_out_of_memory(tables->heap->context);
    WordRecord *record = heap_allocate_raw(tables->heap, sizeof *record + size);
    record->number = (RamWord)tables->records.count + 1;
    record->count = count;
    memcpy(record->fields, fields, size);
    VECTOR_PUSH(tables->heap, tables->records, record);
    name_map_put(tables->heap, &tables->by_fields, fields, size, record);
    return record->number;
}

static const WordRecord *find_record(const FunctorTables *tables, RamWord number, size_t count) {
    if (number < 1 || (uint64_t)number > tables->records.count ||
        tables->records.items[number - 1]->count != count)
        tables_fail(
            tables, number,
            heap_format(tables->heap, "a record of %zu field%s", count, count == 1 ? "" : "s"));
    return tables->records.items[number - 1];
}

RamWord tables_pack(FunctorTables *tables, const RamWord *fields, size_t count) {
    assert(count <= OODDL_MAX_ARITY);
    if (tables->word_bytes == sizeof *fields)
        return intern_record(tables, fields, count);
    int32_t narrow[OODDL_MAX_ARITY];
    for (size_t i = 0; i < count; i++)
        narrow[i] = (int32_t)fields[i];
    return intern_record(tables, count ? narrow : NULL, count);
}

void tables_unpack(const FunctorTables *tables, RamWord record, RamWord *fields, size_t count) {
    const void *held = find_record(tables, record, count)->fields;
    for (size_t i = 0; i < count; i++)
        fields[i] = tables->word_bytes == sizeof *fields ? ((const int64_t *)held)[i]
                                                         : ((const int32_t *)held)[i];
}

/* What functors call */

typedef struct {
    FunctorTables *tables;
    RamWord word;
    const void *contents;
    size_t count, word_bytes;
} TableRequest;

/* False if it, or an earlier request of this call, has failed. */
static bool serve(void (*body)(void *data), TableRequest *request) {
    FunctorTables *tables = request->tables;
    if (!tables->has_failed)
        tables->has_failed = context_protect(tables->heap->context, body, request) != STATUS_OK;
    return !tables->has_failed;
}

static void check_word_size(const TableRequest *request) {
    const FunctorTables *tables = request->tables;
    if (request->word_bytes != tables->word_bytes)
        fail_at(tables->heap->context, tables->position,
                "the functor %s was built for words of %zu bits, but the program has %zu\nbuild "
                "all of its library with -DRAM_DOMAIN_SIZE=%zu",
                tables->functor, 8 * request->word_bytes, 8 * tables->word_bytes,
                8 * tables->word_bytes);
}

static void serve_encode(void *data) {
    TableRequest *request = data;
    Evaluator *evaluator = request->tables->evaluator;
    request->word =
        ordinal_of(evaluator, value_string(evaluator->values, request->contents, request->count));
}

static void serve_decode(void *data) {
    TableRequest *request = data;
    String string = value_to_string(request->tables->evaluator->values,
                                    tables_symbol(request->tables, request->word));
    request->contents = string.bytes;
    request->count = string.length;
}

static void serve_pack(void *data) {
    TableRequest *request = data;
    check_word_size(request);
    request->word = intern_record(request->tables, request->contents, request->count);
}

static void serve_unpack(void *data) {
    TableRequest *request = data;
    check_word_size(request);
    request->contents = find_record(request->tables, request->word, request->count)->fields;
}

static int64_t encode(ooddl_tables *public, const char *bytes, size_t length) {
    TableRequest request = {public->data, .contents = bytes, .count = length};
    return serve(serve_encode, &request) ? request.word : 0;
}

static const char *decode(ooddl_tables *public, int64_t symbol, size_t *length) {
    TableRequest request = {public->data, symbol, .contents = ""};
    serve(serve_decode, &request);
    *length = request.count;
    return request.contents;
}

static int64_t pack(ooddl_tables *public, const void *words, size_t count, size_t word_bytes) {
    TableRequest request = {public->data, 0, words, count, word_bytes};
    return serve(serve_pack, &request) ? request.word : NIL_WORD;
}

static const void *unpack(ooddl_tables *public, int64_t record, size_t count, size_t word_bytes) {
    static const int64_t zeros[OODDL_MAX_ARITY];
    TableRequest request = {public->data, record, zeros, count, word_bytes};
    if (!serve(serve_unpack, &request) && count > COUNT_OF(zeros))
        context_rethrow(request.tables->heap->context);
    return request.contents;
}

/* Code that was built with Soufflé's own headers takes the first word of a table for the address of
 * its virtual methods, and so comes here. The table is the first argument, or the second after the
 * address for a result. There is nothing to return, so this one failure does jump. */
static void refuse_stranger(const ooddl_tables *first, const ooddl_tables *second);

#define FOUR_TIMES(entry) entry, entry, entry, entry
static void (*const VIRTUAL_METHODS[])(const ooddl_tables *, const ooddl_tables *) = {
    FOUR_TIMES(refuse_stranger), FOUR_TIMES(refuse_stranger), FOUR_TIMES(refuse_stranger),
    FOUR_TIMES(refuse_stranger), FOUR_TIMES(refuse_stranger), FOUR_TIMES(refuse_stranger)};

static void refuse_stranger(const ooddl_tables *first, const ooddl_tables *second) {
    const FunctorTables *tables = (first->reserved == VIRTUAL_METHODS ? first : second)->data;
    fail_at(tables->heap->context, tables->position,
            "the functor %s was built with Soufflé's own headers\nbuild its library again with "
            "ooddl's, which have the same names",
            tables->functor);
}

FunctorTables *tables_create(Heap *heap, unsigned word_size) {
    FunctorTables *tables = NEW(heap, FunctorTables);
    *tables = (FunctorTables){{VIRTUAL_METHODS, tables, encode, decode, pack, unpack, NULL, NULL},
                              heap,
                              .word_bytes = word_size / 8};
    return tables;
}

void tables_close(FunctorTables *tables) {
    if (tables->public.free_strings)
        tables->public.free_strings(tables->public.strings);
}

void tables_begin(FunctorTables *tables, const char *functor, Evaluator *evaluator,
                  Position position) {
    tables->functor = functor;
    tables->evaluator = evaluator;
    tables->position = position;
    tables->has_failed = false;
}

RamWord tables_call(FunctorTables *tables, CFunction *function, const RamWord *words,
                    size_t count) {
    bool is_wide = tables->word_bytes == sizeof *words;
    CValue arguments[MAX_C_PARAMETERS];
    arguments[0] = arguments[1] = (CValue){.pointer = &tables->public};
    for (size_t i = 0; i < count; i++)
        arguments[i + 2] =
            is_wide ? (CValue){.int64 = words[i]} : (CValue){.int32 = (int32_t)words[i]};
    CValue result = c_function_call(function, arguments);
    if (tables->has_failed)
        context_rethrow(tables->heap->context);
    return is_wide ? result.int64 : result.int32;
}
