#include "base/value/import.h"

#include "base/value/pieces.h"
#include "base/value/sets.h"
#include "base/value/store.h"

enum {
    POLL_ROWS = 1 << 16
};

Importer *importer_create(Heap *heap, const ValueStore *from, ValueStore *to) {
    Importer *importer = NEW(heap, Importer);
    *importer = (Importer){.heap = heap, .from = from, .to = to, .text = text_create(heap)};
    importer->copies = NEW_ARRAY(heap, Value, from->records.count);
    return importer;
}

static bool is_ready(const Importer *importer, Value value) {
    return !value_is_interned(value) || importer->copies[value - FIRST_INTERNED];
}

static Value copy_of(const Importer *importer, Value value) {
    return value_is_interned(value)
               ? importer->copies[value - FIRST_INTERNED]
               : value_integer(importer->to, value_number(importer->from, value));
}

/* False, having listed it as waiting, if it has no copy yet. */
static bool await(Importer *importer, Value value) {
    if (!is_ready(importer, value))
        VECTOR_PUSH(importer->heap, importer->waiting, value);
    return is_ready(importer, value);
}

/* Asking for its elements would add values to the store that is being copied. */
static Value copy_rows(Importer *importer, SetRows rows) {
    bool ready = await(importer, rows.functor);
    for (size_t i = 0; i < rows.count * rows.width; i++)
        ready &= await(importer, rows.cells[i]);
    if (!ready)
        return 0;
    SetRows copy =
        value_allocate_rows(importer->to, copy_of(importer, rows.functor), rows.width, rows.count);
    for (size_t i = 0; i < rows.count * rows.width; i++)
        copy.cells[i] = copy_of(importer, rows.cells[i]);
    return value_set_of_rows(importer->to, copy);
}

/* Gives zero if it has to wait for some of its parts. */
static Value copy_structure(Importer *importer, Value value) {
    const Record *record = value_record(importer->from, value);
    size_t waiting = importer->waiting.count;
    importer->parts.count = 0;
    VECTOR_RESERVE(importer->heap, importer->parts, record->length + 1U);
    bool is_set = record->kind == OODDL_SET;
    for (uint32_t i = 0; i < record->length + (uint32_t)!is_set; i++) {
        Value part = is_set ? value_set_at(importer->from, value, i) : record->words[i];
        if (await(importer, part))
            importer->parts.items[importer->parts.count++] = copy_of(importer, part);
    }
    if (importer->waiting.count > waiting)
        return 0;
    Value *parts = importer->parts.items;
    return is_set ? value_set(importer->to, parts, record->length)
                  : value_term(importer->to, parts[0], parts + 1, record->length);
}

static Value copy_record(Importer *importer, Value value) {
    const Record *record = value_record(importer->from, value);
    ValueKind kind = (ValueKind)record->kind;
    if (kind == OODDL_STRING) {
        String string = value_read_string(importer->from, value, &importer->text);
        return value_string(importer->to, string.bytes, string.length);
    }
    if (kind == OODDL_SET && value_set_rows(importer->from, value).cells)
        return copy_rows(importer, value_set_rows(importer->from, value));
    if (kind == OODDL_COMPOUND || kind == OODDL_SET)
        return copy_structure(importer, value);
    return value_intern(importer->to, kind, record->length, record->words[0], record->words + 1,
                        kind == OODDL_FLOAT ? 1 : 2 * (size_t)record->length);
}

Value value_import(Importer *importer, Value value) {
    if (value == NO_VALUE)
        return value;
    await(importer, value);
    while (importer->waiting.count) {
        Value next = importer->waiting.items[importer->waiting.count - 1];
        if (is_ready(importer, next))
            importer->waiting.count--;
        else
            importer->copies[next - FIRST_INTERNED] = copy_record(importer, next);
    }
    return copy_of(importer, value);
}

ooddl_rows rows_import(Importer *importer, Heap *heap, ooddl_rows rows, uint32_t arity) {
    Value *values = heap_allocate_raw(heap, rows.count * arity * sizeof *values);
    for (uint32_t column = 0; column < arity; column++) {
        for (size_t row = 0; row < rows.count; row++) {
            if (row % POLL_ROWS == POLL_ROWS - 1)
                context_poll(heap->context);
            size_t cell = row * arity + column;
            values[cell] = value_import(importer, rows.values[cell]);
        }
    }
    return (ooddl_rows){rows.count, values};
}
