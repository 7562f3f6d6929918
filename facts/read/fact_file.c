#include "facts/read/fact_file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "facts/read/reader.h"

const char *fact_file_find(Heap *heap, const char *directory, const char *name) {
    static const char *const extensions[] = {"facts", "tsv",      "csv",    "TSV",   "CSV",
                                             "FACTS", "facts.gz", "tsv.gz", "csv.gz"};
    if (strchr(name, '/'))
        return NULL;
    size_t length = strlen(directory);
    const char *slash = length == 0 || directory[length - 1] == '/' ? "" : "/";
    Text path = text_create(heap);
    for (size_t i = 0; i < COUNT_OF(extensions); i++) {
        path.length = 0;
        text_format(&path, "%s%s%s.%s", directory, slash, name, extensions[i]);
        /* A broken link is found too, so that reading it tells the user what is wrong. */
        struct stat status;
        if (lstat(text_string(&path), &status) == 0)
            return path.bytes;
    }
    text_release(&path);
    return NULL;
}

/* With or without ".gz" after it. */
static bool has_extension(const char *path, const char *extension) {
    size_t length = strlen(path);
    if (length >= 3 && strcasecmp(path + length - 3, ".gz") == 0)
        length -= 3;
    size_t wanted = strlen(extension);
    return length >= wanted && strncasecmp(path + length - wanted, extension, wanted) == 0;
}

/* What the file's name and the options say, before a look inside. */
static Layout expected_layout(const char *path, const ooddl_fact_format *format) {
    bool is_csv = has_extension(path, ".csv");
    Layout layout = {.separator = is_csv ? ',' : '\t',
                     .is_sheet = is_csv || has_extension(path, ".tsv"),
                     .is_edited = true,
                     .has_guards = is_csv && !format->keeps_formulas};
    if (format->delimiter)
        layout.separator = format->delimiter;
    if (format->quotes == OODDL_QUOTES_YES || (format->quotes == OODDL_QUOTES_AUTO && is_csv))
        layout.quotes = QUOTES_STRICT;
    else if (format->quotes == OODDL_QUOTES_AUTO && layout.is_sheet)
        layout.quotes = QUOTES_LENIENT;
    return layout;
}

typedef struct {
    FactReader reader;
    int descriptor;
    InputStream *input;
} Loading;

static void read_rows(FactReader *reader, InputStream *input, size_t file_size) {
    Cutter cutter = {.input = input, .layout = &reader->scanning.layout};
    TextBlock first = {.heap = reader->scratch};
    cutter_preview(&cutter, &first);
    reader->lines = first.lines;
    if (!reader->schema->is_verbatim)
        cutter.lines_to_skip = layout_detect(reader);
    pipeline_load(reader, &cutter, &first, file_size);
    const char *fault = cutter_fault(&cutter);
    if (fault && reader->lines_before > 0)
        fail(reader->heap->context, STATUS_ERROR, "cannot read %s after line %zu: %s", reader->path,
             reader->lines_before, fault);
    if (fault)
        fail(reader->heap->context, STATUS_ERROR, "cannot read %s: %s", reader->path, fault);
}

static void load(void *data) {
    Loading *loading = data;
    FactReader *reader = &loading->reader;
    Context *context = reader->heap->context;
    loading->descriptor = open(reader->path, O_RDONLY | O_CLOEXEC);
    struct stat status;
    if (loading->descriptor < 0 || fstat(loading->descriptor, &status) != 0)
        fail(context, STATUS_ERROR, "cannot read %s: %s", reader->path, strerror(errno));
    loading->input = input_create(reader->scratch, loading->descriptor, context->encoding);
    ValueMark mark = value_store_mark(reader->values);
    read_rows(reader, loading->input, S_ISREG(status.st_mode) ? (size_t)status.st_size : 0);
    reader->cells.items =
        heap_resize(reader->heap, reader->cells.items, reader->cells.capacity * sizeof(Value),
                    reader->cells.count * sizeof(Value));
    reader->cells.capacity = reader->cells.count;
    value_store_group_by_column(reader->values, mark, reader->cells.items, reader->row_count,
                                reader->schema->arity);
    doubts_check_total(reader);
}

ooddl_rows fact_file_read(Heap *heap, ValueStore *values, const char *path,
                          const FactSchema *schema) {
    Heap *scratch = heap_create_child(heap);
    Scanning scanning = {.schema = schema,
                         .values = values,
                         .layout = schema->is_verbatim ? (Layout){.separator = '\t'}
                                                       : expected_layout(path, &schema->format),
                         .repairs_encoding = !schema->is_verbatim && !heap->context->encoding};
    Loading loading = {.reader = {.heap = heap,
                                  .scratch = scratch,
                                  .values = values,
                                  .path = path,
                                  .schema = schema,
                                  .scanning = scanning,
                                  .unquoted = text_create(scratch),
                                  .total_text = text_create(scratch),
                                  .repaired = {.heap = scratch}},
                       .descriptor = -1};
    Status status = context_protect(heap->context, load, &loading);
    if (loading.input)
        input_close(loading.input);
    if (loading.descriptor >= 0)
        close(loading.descriptor);
    heap_destroy(scratch);
    if (status != STATUS_OK) {
        VECTOR_RELEASE(heap, loading.reader.cells);
        context_rethrow(heap->context);
    }
    return (ooddl_rows){loading.reader.row_count, loading.reader.cells.items};
}
