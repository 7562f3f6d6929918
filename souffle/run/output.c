#include <zlib.h>

#include "base/value_number.h"
#include "souffle/run/files.h"
#include "souffle/writing.h"

enum {
    FLUSH_SIZE = 1 << 16,
    GZIP_WINDOW_BITS = 15 + 16,
    GZIP_MEMORY_LEVEL = 8
};

typedef struct {
    const Shape *shape; /* a record or a branch */
    const Value *parts;
    size_t next;
} Unwritten;

typedef struct {
    const Model *model;
    Heap *heap;
    const SouffleWriting *writing;
    bool quoting;
    Text text;
    z_stream *gzip; /* or null */
    VECTOR(Unwritten) open;
} Writer;

/* All of it goes with the heap, so the stream needs no ending. */
static void *allocate_for_gzip(void *heap, unsigned count, unsigned size) {
    return heap_allocate_array(heap, count, size);
}

static void release_for_gzip(void *heap, void *block) {
    (void)heap;
    (void)block;
}

static void begin_gzip(Writer *writer) {
    writer->gzip = NEW(writer->heap, z_stream);
    *writer->gzip =
        (z_stream){.zalloc = allocate_for_gzip, .zfree = release_for_gzip, .opaque = writer->heap};
    if (deflateInit2(writer->gzip, Z_DEFAULT_COMPRESSION, Z_DEFLATED, GZIP_WINDOW_BITS,
                     GZIP_MEMORY_LEVEL, Z_DEFAULT_STRATEGY) != Z_OK)
        fail(writer->heap->context, STATUS_ERROR, "zlib cannot compress");
}

static void flush(Writer *writer, bool is_last) {
    const SouffleWriting *writing = writer->writing;
    z_stream *gzip = writer->gzip;
    context_poll(writer->heap->context);
    if (gzip) {
        char block[FLUSH_SIZE];
        gzip->next_in = (Bytef *)writer->text.bytes;
        gzip->avail_in = (uInt)writer->text.length;
        do {
            gzip->next_out = (Bytef *)block;
            gzip->avail_out = sizeof block;
            deflate(gzip, is_last ? Z_FINISH : Z_NO_FLUSH);
            writing->write(writing->data, block, sizeof block - gzip->avail_out);
        } while (gzip->avail_out == 0);
    } else if (writer->text.length) {
        writing->write(writing->data, writer->text.bytes, writer->text.length);
    }
    writer->text.length = 0;
}

static void write_symbol(Writer *writer, String symbol) {
    Text *text = &writer->text;
    if (!writer->quoting) {
        text_append(text, symbol.bytes, symbol.length);
        return;
    }
    text_add(text, writer->open.count ? "\"\"" : "");
    for (size_t i = 0; i < symbol.length; i++) {
        text_add(text, symbol.bytes[i] == '"' ? "\\\"" : "");
        text_append(text, &symbol.bytes[i], 1);
    }
    text_add(text, writer->open.count ? "\"\"" : "");
}

/* Null unless the type has such a term; a cast, or a rule in another dialect, may give it one. */
static const Shape *shape_of(const Writer *writer, const Shape *type, Value term) {
    ValueStore *values = writer->model->values;
    String name = value_to_string(values, value_functor(values, term));
    const Shape *shape =
        name.length ? name_map_get(&writer->model->branches, name.bytes, name.length) : type->root;
    return shape && shape->fields.count == value_parts(values, term).count ? shape : NULL;
}

/* Writes all of a plain value, or opens a structure. */
static void write_start(Writer *writer, const Shape *type, Value value) {
    ValueStore *values = writer->model->values;
    Text *text = &writer->text;
    ValueKind kind = value_kind(values, value);
    const Shape *shape = kind == OODDL_COMPOUND ? shape_of(writer, type, value) : NULL;
    if (kind == OODDL_INTEGER) {
        text_add_integer(text, values, value);
    } else if (kind == OODDL_FLOAT) {
        text_format(text, "%.9g", (double)(float)value_to_float(values, value));
    } else if (kind == OODDL_STRING && type->sort == SORT_RECORD) {
        text_add(text, "nil");
    } else if (kind == OODDL_STRING) {
        write_symbol(writer, value_to_string(values, value));
    } else if (!shape) {
        fail_at(writer->heap->context, type->name.position,
                "an output holds a value that is not of type %s", type->name.name);
    } else {
        text_add(text, shape->owner ? "$" : "[");
        text_add(text, shape->owner ? shape->name.name : "");
        if (shape->owner && shape->fields.count == 0)
            return;
        text_add(text, shape->owner ? "(" : "");
        VECTOR_PUSH(writer->heap, writer->open,
                    (Unwritten){shape, value_parts(values, value).items, 0});
    }
}

static void write_cell(Writer *writer, const Shape *type, Value value) {
    bool quoted = writer->quoting && !(type->sort & SORT_NUMERIC);
    if (quoted)
        text_add(&writer->text, "\"");
    write_start(writer, type, value);
    while (writer->open.count) {
        Unwritten *open = &writer->open.items[writer->open.count - 1];
        size_t field = open->next++;
        if (field < open->shape->fields.count) {
            text_add(&writer->text, field ? ", " : "");
            write_start(writer, open->shape->fields.items[field].type, open->parts[field]);
        } else {
            text_add(&writer->text, open->shape->owner ? ")" : "]");
            writer->open.count--;
        }
        if (writer->text.length >= FLUSH_SIZE)
            flush(writer, false);
    }
    if (quoted)
        text_add(&writer->text, "\"");
}

static void write_rows(Writer *writer, const Transfer *output) {
    const SouffleWriting *writing = writer->writing;
    Attributes attributes = output->relation->attributes;
    const char *delimiter = transfer_delimiter(output);
    size_t delimiter_length = strlen(delimiter);
    for (size_t row = 0; row < writing->row_count; row++) {
        for (size_t i = 0; i < attributes.count; i++) {
            if (i)
                text_append(&writer->text, delimiter, delimiter_length);
            write_cell(writer, attributes.items[i].type,
                       writing->values[writing->cells[row * attributes.count + i]]);
        }
        text_add(&writer->text, attributes.count ? "\n" : "()\n");
        if (writer->text.length >= FLUSH_SIZE)
            flush(writer, false);
    }
}

static void write_header(Text *text, const Transfer *output) {
    Attributes attributes = output->relation->attributes;
    const char *delimiter = output->delimiter ? output->delimiter : "\t";
    for (size_t i = 0; i < attributes.count; i++)
        text_format(text, "%s%s", i ? delimiter : "", attributes.items[i].name.name);
    text_add(text, "\n");
}

const char *output_file_name(Heap *heap, const Transfer *output) {
    if (output->standard || output->kind == TRANSFER_SIZE)
        return NULL;
    return output->file ? output->file
                        : heap_format(heap, "%s.csv%s", output->relation->name.name,
                                      output->compress ? ".gz" : "");
}

void output_write_relation(const Model *model, Heap *heap, const Transfer *output,
                           const SouffleWriting *writing) {
    Writer writer = {.model = model,
                     .heap = heap,
                     .writing = writing,
                     .quoting = output->rfc4180,
                     .text = text_create(heap)};
    const char *name = output->relation->name.name;
    if (output->kind == TRANSFER_SIZE) {
        text_format(&writer.text, "%s\t%zu\n", name, writing->row_count);
        flush(&writer, true);
        return;
    }
    bool as_table = writing->as_table || output->standard;
    if (as_table)
        text_format(&writer.text, "---------------\n%s\n", name);
    else if (output->compress)
        begin_gzip(&writer);
    if (output->headers || writing->as_table)
        write_header(&writer.text, output);
    const char *rule = as_table ? "===============\n" : "";
    text_add(&writer.text, rule);
    write_rows(&writer, output);
    text_add(&writer.text, rule);
    flush(&writer, true);
}
