/* Where Soufflé would put a zero for a field that is missing or of the wrong type, this fails. */
#include "souffle/run/json.h"

enum {
    STEPS_PER_POLL = 1 << 14
};

/* A list or an object whose end is still to come. One that is passed over has no name. */
struct OpenJson {
    const char *name;         /* of the relation or the type */
    const SouffleType *shape; /* a record or a branch; else null */
    Attributes fields;
    size_t first; /* of its fields among the values */
    size_t count; /* of its items so far */
    size_t field; /* that the latest item is for; past the fields if there is none */
    Position position;
    bool is_object;
};

JsonReader json_reader_create(const Model *model, Heap *scratch) {
    return (JsonReader){.cells = {.model = model, .heap = scratch, .text = text_create(scratch)},
                        .scanner.text = text_create(scratch)};
}

static Context *context_of(const JsonReader *reader) {
    return reader->cells.model->context;
}

static bool opens(const JsonReader *reader) {
    return reader->scanner.token == '[' || reader->scanner.token == '{';
}

static void open_json(JsonReader *reader, const char *name, const SouffleType *shape,
                      Attributes fields) {
    CellReader *cells = &reader->cells;
    VECTOR_PUSH(cells->heap, reader->open,
                (OpenJson){.name = name,
                           .shape = shape,
                           .fields = fields,
                           .first = cells->values.count,
                           .position = json_position(&reader->scanner),
                           .is_object = reader->scanner.token == '{'});
    VECTOR_RESERVE(cells->heap, cells->values, cells->values.count + fields.count + 1);
    for (size_t i = 0; i < fields.count; i++)
        cells->values.items[cells->values.count++] = NO_VALUE;
}

static void expect(JsonReader *reader, int token, const char *expected) {
    if (json_next(&reader->scanner) != token)
        json_fail_expecting(&reader->scanner, expected);
}

static bool sees_name(const JsonReader *reader, const char *name) {
    const Text *text = &reader->scanner.text;
    return reader->scanner.token == JSON_STRING && text->length == strlen(name) &&
           memcmp(text->bytes, name, text->length) == 0;
}

static void expect_key(JsonReader *reader, const char *key) {
    json_next(&reader->scanner);
    if (!sees_name(reader, key))
        json_fail_expecting(&reader->scanner, heap_format(reader->cells.heap, "\"%s\"", key));
    expect(reader, ':', "`:`");
}

static void open_branch(JsonReader *reader, const SouffleType *type) {
    JsonScanner *scanner = &reader->scanner;
    expect_key(reader, "constructor");
    expect(reader, JSON_STRING, "the name of a branch");
    const SouffleType *branch = name_map_get(&reader->cells.model->branches,
                                             text_string(&scanner->text), scanner->text.length);
    if (!branch || branch->owner != type)
        fail_at(context_of(reader), json_position(scanner), "%s has no branch %s", type->name.name,
                json_shown(scanner));
    expect(reader, ',', "`,`");
    expect_key(reader, "arguments");
    expect(reader, '[', "`[`");
    open_json(reader, branch->name.name, branch, branch->fields);
}

static Value read_scalar(JsonReader *reader, const SouffleType *type) {
    JsonScanner *scanner = &reader->scanner;
    if (scanner->token == JSON_NULL)
        return type->sort == SORT_RECORD ? model_nil(reader->cells.model) : NO_VALUE;
    if (opens(reader) || !(type->sort & SORT_PRIMITIVE))
        return NO_VALUE;
    const char *bytes = text_string(&scanner->text);
    return cell_read_exported(&reader->cells, type, (String){bytes, scanner->text.length});
}

/* Gives a whole value; or none, if it opens a structure or has no attribute to be read for. */
static Value start_value(JsonReader *reader, const Attribute *attribute) {
    JsonScanner *scanner = &reader->scanner;
    if (!opens(reader) && (scanner->token == JSON_END || scanner->token > JSON_NULL))
        json_fail_expecting(scanner, "a value");
    const SouffleType *type = attribute ? attribute->type->root : NULL;
    if (!type && opens(reader)) {
        open_json(reader, NULL, NULL, (Attributes){0});
    } else if (type && type->sort == SORT_RECORD && opens(reader)) {
        open_json(reader, type->name.name, type, type->fields);
    } else if (type && type->sort == SORT_BRANCHES && scanner->token == '{') {
        open_branch(reader, type);
    } else if (type) {
        Value value = read_scalar(reader, type);
        if (value == NO_VALUE)
            fail_at(context_of(reader), json_position(scanner), "'%s' needs %s, not %s%s",
                    attribute->name.name, cell_wanted(&reader->cells, type), json_shown(scanner),
                    cell_advice(&reader->cells));
        return value;
    }
    return NO_VALUE;
}

/* Moves on to the key's value. */
static size_t take_key(JsonReader *reader, const OpenJson *open) {
    if (reader->scanner.token != JSON_STRING)
        json_fail_expecting(&reader->scanner, "a name in double quotes");
    size_t field = 0;
    while (field < open->fields.count && !sees_name(reader, open->fields.items[field].name.name))
        field++;
    if (field < open->fields.count && reader->cells.values.items[open->first + field] != NO_VALUE)
        fail_at(context_of(reader), json_position(&reader->scanner), "this object has %s twice",
                json_shown(&reader->scanner));
    expect(reader, ':', "`:`");
    json_next(&reader->scanner);
    return field;
}

/* As in a file of cells, a row may have more than its relation takes. */
static Value start_item(JsonReader *reader, OpenJson *open) {
    JsonScanner *scanner = &reader->scanner;
    if (open->count > 0 && scanner->token != ',')
        json_fail_expecting(scanner, open->is_object ? "`,` or `}`" : "`,` or `]`");
    if (open->count > 0)
        json_next(scanner);
    open->field = open->is_object ? take_key(reader, open) : open->count;
    open->count++;
    if (open->field < open->fields.count)
        return start_value(reader, &open->fields.items[open->field]);
    if (open->shape && !open->is_object && scanner->token != ']')
        fail_at(context_of(reader), json_position(scanner), "%s has only %zu field%s", open->name,
                open->fields.count, open->fields.count == 1 ? "" : "s");
    return start_value(reader, NULL);
}

/* The fields of a row stay among the values. */
static Value close_json(JsonReader *reader) {
    OpenJson open = reader->open.items[--reader->open.count];
    const Value *fields = reader->cells.values.items + open.first;
    for (size_t i = 0; i < open.fields.count; i++)
        if (fields[i] == NO_VALUE)
            fail_at(context_of(reader), open.position, "this %s lacks '%s' of %s",
                    open.is_object ? "object" : "list", open.fields.items[i].name.name, open.name);
    if (!open.shape)
        return NO_VALUE;
    if (open.shape->owner)
        expect(reader, '}', "`}`");
    reader->cells.values.count = open.first;
    return value_term(reader->cells.model->values, open.shape->functor, fields,
                      (uint32_t)open.fields.count);
}

static void count_step(JsonReader *reader) {
    if (++reader->steps % STEPS_PER_POLL == 0)
        context_poll(context_of(reader));
}

/* Returns the value of the outermost. */
static Value finish_structures(JsonReader *reader) {
    Value value = NO_VALUE;
    while (reader->open.count) {
        OpenJson *open = &reader->open.items[reader->open.count - 1];
        if (value != NO_VALUE)
            reader->cells.values.items[open->first + open->field] = value;
        bool ends = json_next(&reader->scanner) == (open->is_object ? '}' : ']');
        value = ends ? close_json(reader) : start_item(reader, open);
        count_step(reader);
    }
    return value;
}

static int begin_source(JsonReader *reader, const Source *source) {
    if (source->length >= UINT32_MAX)
        fail(context_of(reader), STATUS_ERROR, "%s: JSON must be smaller than 4 GiB", source->name);
    reader->scanner.source = source;
    reader->scanner.end = reader->open.count = reader->cells.values.count = 0;
    return json_next(&reader->scanner);
}

static void read_row(JsonReader *reader, const Declared *relation) {
    reader->cells.values.count = 0;
    count_step(reader);
    if (reader->scanner.token == JSON_NULL && relation->attributes.count == 0)
        return;
    if (!opens(reader))
        json_fail_expecting(&reader->scanner, "a row, which is a list or an object");
    open_json(reader, relation->name.name, NULL, relation->attributes);
    finish_structures(reader);
}

ooddl_rows json_read_rows(JsonReader *reader, Heap *heap, const Declared *relation,
                          const Source *source) {
    JsonScanner *scanner = &reader->scanner;
    if (begin_source(reader, source) != '[')
        json_fail_expecting(scanner, "`[` and a list of rows");
    VECTOR(Value) cells = {0};
    size_t count = 0;
    for (; json_next(scanner) != ']'; count++) {
        if (count > 0 && scanner->token != ',')
            json_fail_expecting(scanner, "`,` or `]`");
        if (count > 0)
            json_next(scanner);
        read_row(reader, relation);
        for (size_t i = 0; i < relation->attributes.count; i++)
            VECTOR_PUSH(heap, cells, reader->cells.values.items[i]);
    }
    expect(reader, JSON_END, "nothing after the list of rows");
    return (ooddl_rows){count, cells.items};
}

Value json_read_value(JsonReader *reader, const Attribute *attribute, const Source *source) {
    begin_source(reader, source);
    Value value = start_value(reader, attribute);
    if (value == NO_VALUE)
        value = finish_structures(reader);
    expect(reader, JSON_END, "nothing after the value");
    return value;
}
