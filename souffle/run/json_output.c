/* Spaces and line ends are where Soufflé puts them. Unlike it, this writes every digit of a float,
 * an unsigned number as itself, and always valid JSON. */
#include <math.h>

#include "base/value/json.h"
#include "base/value/pieces.h"
#include "base/value/text.h"
#include "souffle/run/json.h"
#include "souffle/run/rows.h"

enum {
    PIECE_SIZE = 1 << 16,
    STEPS_PER_POLL = 1 << 14
};

struct UnwrittenJson {
    Attributes fields;
    const Value *parts;
    size_t next;
    bool is_object;
    const char *closing;
};

JsonOutput json_output_create(const Model *model, Heap *heap, bool names_fields) {
    return (JsonOutput){.model = model,
                        .names_fields = names_fields,
                        .text = text_create(heap),
                        .symbol = text_create(heap)};
}

static void add_name(JsonOutput *output, const char *name) {
    text_add_json_string(&output->text, name, strlen(name));
}

static void open_fields(JsonOutput *output, Attributes fields, const Value *parts) {
    bool is_object = output->names_fields;
    text_add(&output->text, is_object ? "{" : "[");
    VECTOR_PUSH(output->text.heap, output->open,
                (UnwrittenJson){fields, parts, 0, is_object, is_object ? "}" : "]"});
}

static void open_branch(JsonOutput *output, const SouffleType *branch, const Value *parts) {
    text_add(&output->text, "{\"constructor\": ");
    add_name(output, branch->name.name);
    text_add(&output->text, ", \"arguments\": [");
    VECTOR_PUSH(output->text.heap, output->open,
                (UnwrittenJson){branch->fields, parts, 0, false, "]}"});
}

/* Writes all of a plain value, or opens a structure. */
static void start_value(JsonOutput *output, const SouffleType *type, Value value) {
    ValueStore *values = output->model->values;
    Text *text = &output->text;
    ValueKind kind = value_kind(values, value);
    if (kind == OODDL_INTEGER || kind == OODDL_FLOAT) {
        const char *quote =
            kind == OODDL_FLOAT && !isfinite(value_to_float(values, value)) ? "\"" : "";
        text_add(text, quote);
        text_add_value(text, values, value, STYLE_CELL);
        text_add(text, quote);
    } else if (kind == OODDL_STRING && type->sort == SORT_RECORD) {
        text_add(text, "null");
    } else if (kind == OODDL_STRING) {
        String symbol = value_read_string(values, value, &output->symbol);
        text_add_json_string(text, symbol.bytes, symbol.length);
    } else {
        const SouffleType *shape = output_shape(output->model, text->heap->context, type, value);
        if (shape->owner)
            open_branch(output, shape, value_parts(values, value).items);
        else
            open_fields(output, shape->fields, value_parts(values, value).items);
    }
}

/* It stops early once the text is `limit` bytes long. */
static void write_open_structures(JsonOutput *output, size_t limit) {
    Text *text = &output->text;
    while (output->open.count && text->length < limit) {
        if (++output->steps % STEPS_PER_POLL == 0)
            context_poll(text->heap->context);
        UnwrittenJson *open = &output->open.items[output->open.count - 1];
        size_t field = open->next++;
        if (field == open->fields.count) {
            text_add(text, open->closing);
            output->open.count--;
            continue;
        }
        text_add(text, field ? ", " : "");
        if (open->is_object) {
            add_name(output, open->fields.items[field].name.name);
            text_add(text, ": ");
        }
        start_value(output, open->fields.items[field].type, open->parts[field]);
    }
}

void json_add_value(JsonOutput *output, const SouffleType *type, Value value) {
    start_value(output, type, value);
    write_open_structures(output, SIZE_MAX);
}

static void hand_on(Text *text, const SouffleWriting *writing) {
    writing->write(writing->data, text->bytes, text->length);
    text->length = 0;
}

void json_write_relation(const Model *model, Heap *heap, const Transfer *transfer,
                         const SouffleWriting *writing) {
    Attributes attributes = transfer->relation->attributes;
    JsonOutput output = json_output_create(model, heap, transfer->names_fields);
    OutputRows rows = output_rows_create(heap, writing, attributes.count);
    text_add(&output.text, "[");
    for (uint64_t i = 0; i < writing->row_count; i++) {
        text_add(&output.text, i ? ",\n" : "");
        if (attributes.count == 0)
            text_add(&output.text, "null\n");
        else
            open_fields(&output, attributes, output_rows_next(&rows));
        for (write_open_structures(&output, PIECE_SIZE); output.open.count;
             write_open_structures(&output, PIECE_SIZE))
            hand_on(&output.text, writing);
    }
    text_add(&output.text, "]\n");
    hand_on(&output.text, writing);
}
