#include "facts/read/headers.h"

#include <string.h>

bool schema_has_numbers(const FactSchema *schema) {
    for (uint32_t i = 0; i < schema->arity; i++)
        if (column_is_numeric(schema, i))
            return true;
    return false;
}

static bool is_ignored(char byte) {
    return byte == ' ' || byte == '_' || byte == '-';
}

bool header_names_column(const FactSchema *schema, String text, uint32_t column) {
    const char *name = column_name(schema, column);
    if (!name || !name[strspn(name, "_")])
        return false;
    for (size_t i = 0; i < text.length; i++) {
        name += strspn(name, "_");
        if (!is_ignored(text.bytes[i]) &&
            (!*name || lower_case(*name++) != lower_case(text.bytes[i])))
            return false;
    }
    return !name[strspn(name, "_")];
}

bool header_is_in_order(const FactSchema *schema, const Layout *layout, const Row *row) {
    bool named = schema->arity > 0 && row_fits(row, layout, schema->arity);
    for (uint32_t i = 0; named && i < schema->arity; i++)
        named = header_names_column(schema, row->cells[i].text, i);
    return named;
}

bool header_find_columns(const FactSchema *schema, const Row *row, uint8_t *sources) {
    bool named = schema->arity > 0 && row->count <= COUNT_OF(row->cells);
    for (uint32_t column = 0; named && column < schema->arity; column++) {
        size_t matches = 0;
        for (size_t i = 0; i < row->count; i++) {
            if (header_names_column(schema, row->cells[i].text, column)) {
                sources[column] = (uint8_t)i;
                matches++;
            }
        }
        named = matches == 1;
    }
    return named;
}

bool row_is_header(const FactSchema *schema, const Layout *layout, const Row *row) {
    uint8_t sources[OODDL_MAX_ARITY];
    return header_is_in_order(schema, layout, row) ||
           (layout->is_sheet && header_find_columns(schema, row, sources));
}

static void note_length(FileHeader *header, String text) {
    int first = text.length > 0 ? lower_case(text.bytes[0]) : 0;
    uint32_t bit = UINT32_C(1) << text.length % 32;
    header->lengths[(uint8_t)first] |= bit;
    if (first >= 'a' && first <= 'z')
        header->lengths[first - 'a' + 'A'] |= bit;
    header->lengths['"'] |= UINT32_C(1) << (text.length + 2) % 32;
}

FileHeader *header_copy(Heap *heap, const Row *row) {
    FileHeader *header = NEW(heap, FileHeader);
    header->count = row->filled_count;
    header->cells = NEW_ARRAY(heap, Cell, header->count);
    for (size_t i = 0; i < header->count; i++) {
        String text = row->cells[i].text;
        text.bytes = heap_string(heap, text.bytes, text.length);
        header->cells[i] = (Cell){.text = text, .is_quoted = row->cells[i].is_quoted};
        header->has_words |= text.length > 1;
        note_length(header, text);
    }
    return header;
}

size_t header_find(const FileHeader *header, String text) {
    size_t number = 0;
    while (number < header->count && !equal_in_any_case(header->cells[number].text, text))
        number++;
    return number;
}

static bool is_same_cell(Cell left, Cell right) {
    return left.is_quoted == right.is_quoted && left.text.length == right.text.length &&
           memcmp(left.text.bytes, right.text.bytes, left.text.length) == 0;
}

HeaderRepeat header_repeat(const FileHeader *header, const Row *row) {
    if (row->filled_count != header->count ||
        header_find(header, row->cells[0].text) == header->count)
        return REPEAT_NONE;
    bool is_exact = true;
    bool is_alike = !row_is_marked_as_data(row);
    bool seen[COUNT_OF(row->cells) + 1] = {false};
    for (size_t i = 0; i < header->count; i++) {
        size_t number = header_find(header, row->cells[i].text);
        is_exact &= is_same_cell(header->cells[i], row->cells[i]);
        is_alike &= number < header->count && !seen[number];
        seen[number] = true;
    }
    if (is_exact)
        return REPEAT_EXACT;
    return is_alike && header->count > 1 ? REPEAT_ALIKE : REPEAT_NONE;
}
