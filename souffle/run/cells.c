/* The value in one cell of an input file: `7`, `a b`, `[1, [2, nil]]` or `$Pair(a, "b,c")`. */
#include <math.h>
#include <stdlib.h>

#include "souffle/run/files.h"
#include "souffle/runtime/words.h"

static bool accept(const char **at, const char *text) {
    *at += strspn(*at, " \t\r\n");
    bool found = strncmp(*at, text, strlen(text)) == 0;
    *at += found ? strlen(text) : 0;
    return found;
}

static Value read_number(CellReader *reader, uint8_t sort, const char **at) {
    ValueStore *values = reader->model->values;
    WordType type = model_word(reader->model, sort);
    Value number = word_parse(values, type, at);
    reader->needs_wide_word =
        number == NO_VALUE &&
        word_parse(values, (WordType){type.kind, WIDE_WORD}, &(const char *){*at}) != NO_VALUE;
    return number;
}

static const OpenStructure *innermost(const CellReader *reader) {
    return &reader->open.items[reader->open.count - 1];
}

static Value read_inner_symbol(CellReader *reader, const char **at) {
    ValueStore *values = reader->model->values;
    if (!accept(at, "\"")) {
        const char *start = *at;
        *at += strcspn(start, innermost(reader)->shape->owner ? ",)" : ",]");
        return value_string(values, start, (size_t)(*at - start));
    }
    reader->text.length = 0;
    for (; **at && **at != '"'; ++*at) {
        *at += **at == '\\' && (*at)[1];
        text_append(&reader->text, *at, 1);
    }
    const char *bytes = text_string(&reader->text);
    return accept(at, "\"") ? value_string(values, bytes, reader->text.length) : NO_VALUE;
}

static const SouffleType *read_branch_name(const CellReader *reader, const SouffleType *type,
                                           const char **at) {
    if (!accept(at, "$"))
        return NULL;
    size_t length = strcspn(*at, "(),] \t");
    const SouffleType *branch = name_map_get(&reader->model->branches, *at, length);
    *at += length;
    return branch && branch->owner == type ? branch : NULL;
}

/* Gives a whole value, or opens a structure and gives none. False if the text is neither. */
static bool read_start(CellReader *reader, const SouffleType *type, const char **at, Value *value) {
    const SouffleType *shape = type->root;
    if (type->sort & SORT_PRIMITIVE) {
        *value = type->sort == SORT_SYMBOL ? read_inner_symbol(reader, at)
                                           : read_number(reader, type->sort, at);
        return *value != NO_VALUE;
    }
    *value = NO_VALUE;
    if (type->sort == SORT_RECORD && accept(at, "nil")) {
        *value = model_nil(reader->model);
        return true;
    }
    if (type->sort == SORT_BRANCHES && !(shape = read_branch_name(reader, shape, at)))
        return false;
    if (accept(at, shape->owner ? "(" : "["))
        VECTOR_PUSH(reader->heap, reader->open, (OpenStructure){shape, reader->values.count});
    else if (shape->owner && shape->fields.count == 0)
        *value = value_term(reader->model->values, shape->functor, NULL, 0);
    else
        return false;
    return true;
}

static Value read_structure(CellReader *reader, const SouffleType *type, const char **at) {
    Value value;
    reader->open.count = reader->values.count = 0;
    VECTOR_RESERVE(reader->heap, reader->values, 1);
    if (!read_start(reader, type, at, &value))
        return NO_VALUE;
    while (reader->open.count) {
        OpenStructure open = *innermost(reader);
        if (value != NO_VALUE)
            VECTOR_PUSH(reader->heap, reader->values, value);
        size_t count = reader->values.count - open.first;
        if (count < open.shape->fields.count) {
            if ((count && !accept(at, ",")) ||
                !read_start(reader, open.shape->fields.items[count].type, at, &value))
                return NO_VALUE;
            continue;
        }
        if (!accept(at, open.shape->owner ? ")" : "]"))
            return NO_VALUE;
        value = value_term(reader->model->values, open.shape->functor,
                           reader->values.items + open.first, (uint32_t)count);
        reader->values.count = open.first;
        reader->open.count--;
    }
    return value;
}

Value cell_read(CellReader *reader, const SouffleType *type, String text) {
    if (type->sort == SORT_SYMBOL)
        return value_string(reader->model->values, text.bytes, text.length);
    const char *at = text.bytes;
    Value value = type->sort & SORT_NUMERIC ? read_number(reader, type->sort, &at)
                                            : read_structure(reader, type, &at);
    return at + strspn(at, " ") == text.bytes + text.length ? value : NO_VALUE;
}

/* Null unless it is a whole number that a double holds exactly. */
static const char *as_integer(CellReader *reader, String text) {
    char *end;
    double number = strtod(text.bytes, &end);
    if (end == text.bytes || end != text.bytes + text.length || number != trunc(number) ||
        fabs(number) >= 0x1p53)
        return NULL;
    reader->text.length = 0;
    text_format(&reader->text, "%.0f", number);
    return text_string(&reader->text);
}

Value cell_read_exported(CellReader *reader, const SouffleType *type, String text) {
    const Model *model = reader->model;
    Value value = cell_read(reader, type, text);
    if (value != NO_VALUE || !(type->sort & SORT_INTEGRAL))
        return value;
    const char *digits = as_integer(reader, text);
    if (digits)
        text = (String){digits, strlen(digits)};
    if (type->sort == SORT_SIGNED || text.bytes[0] != '-')
        return cell_read(reader, type, text);
    value = cell_read(reader, &(SouffleType){.sort = SORT_SIGNED}, text);
    if (value == NO_VALUE)
        return value;
    return word_from_bits(model->values, model_word(model, SORT_UNSIGNED),
                          word_to_bits(model->values, model_word(model, SORT_SIGNED), value));
}

const char *cell_wanted(const CellReader *reader, const SouffleType *type) {
    Text text = text_create(reader->heap);
    text_format(&text, "a value of type %s", type->root->name.name);
    if (type->sort & SORT_NUMERIC)
        text_format(&text, " (%u bits)", reader->model->word_size);
    return text_string(&text);
}

const char *cell_advice(const CellReader *reader) {
    return reader->needs_wide_word ? WIDE_WORD_ADVICE : "";
}
