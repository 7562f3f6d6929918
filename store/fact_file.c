/* A file passes through one small buffer, which stays in the cache, and is never resident whole. */
#include "store/fact_file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/value_store.h"
#include "store/fact_reader.h"

enum {
    FIRST_BUFFER_SIZE = 1 << 16,
    LONGEST_ROW = 1 << 28
};

const char *fact_file_find(Heap *heap, const char *directory, const char *name) {
    static const char *const extensions[] = {"facts", "tsv", "csv", "TSV", "CSV"};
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

typedef struct {
    FactReader reader;
    int descriptor;
    size_t file_size; /* zero if unknown */
    size_t taken;     /* bytes of the file that are behind us */
    char *buffer;
    size_t filled, capacity;
} Loading;

static _Noreturn void fail_to_read(const FactReader *reader, const char *cause) {
    fail(reader->heap->context, STATUS_ERROR, "cannot read %s: %s", reader->path, cause);
}

/* With room for a missing last line feed. */
static size_t padded_size(size_t capacity) {
    return BLOCK_PADDING + capacity + 1 + BLOCK_PADDING;
}

/* Fills the buffer, and enlarges it first if one row already does. */
static void fill(Loading *loading) {
    FactReader *reader = &loading->reader;
    if (loading->filled == loading->capacity) {
        if (loading->capacity >= LONGEST_ROW)
            fail_to_read(reader, heap_format(reader->scratch, "the row at line %zu is over 256 MiB",
                                             reader->lines_before + 1));
        size_t capacity = loading->capacity ? 2 * loading->capacity : FIRST_BUFFER_SIZE;
        char *padded =
            heap_resize(reader->scratch, loading->buffer ? loading->buffer - BLOCK_PADDING : NULL,
                        padded_size(loading->capacity), padded_size(capacity));
        loading->buffer = (char *)memset(padded, 0, BLOCK_PADDING) + BLOCK_PADDING;
        loading->capacity = capacity;
    }
    while (loading->filled < loading->capacity && !reader->is_last_block) {
        context_poll(reader->heap->context);
        ssize_t count = read(loading->descriptor, loading->buffer + loading->filled,
                             loading->capacity - loading->filled);
        if (count < 0 && errno != EINTR)
            fail_to_read(reader, strerror(errno));
        reader->is_last_block = count == 0;
        loading->filled += count > 0 ? (size_t)count : 0;
    }
    memset(loading->buffer + loading->filled, 0, 1 + BLOCK_PADDING);
}

static void drop(Loading *loading, size_t count) {
    loading->taken += count;
    loading->filled -= count;
    memmove(loading->buffer, loading->buffer + count, loading->filled);
}

static bool starts_with(const Loading *loading, const char *mark) {
    return strncmp(loading->buffer, mark, strlen(mark)) == 0;
}

/* Refuses a file whose first bytes show that taking it as lines of UTF-8 would misread it. */
static void check_form(Loading *loading) {
    const FactReader *reader = &loading->reader;
    const char *bytes = loading->buffer;
    size_t length = loading->filled;
    if (starts_with(loading, "\x1F\x8B"))
        fail_to_read(reader, "it is compressed with gzip; unpack it first");
    if (starts_with(loading, "PK\x03\x04"))
        fail_to_read(reader, "it is a zip archive or a workbook; save it as text");
    bool alternate_zeros = length >= 4 && ((!bytes[0] && !bytes[2]) || (!bytes[1] && !bytes[3]));
    if (starts_with(loading, "\xFF\xFE") || starts_with(loading, "\xFE\xFF") || alternate_zeros)
        fail_to_read(reader, "it is in UTF-16 or UTF-32; save it as UTF-8");
    if (length > 0 && !memchr(bytes, '\n', length) && memchr(bytes, '\r', length - 1))
        fail_to_read(reader, "its lines end in CR alone; save it with LF or CRLF");
    if (starts_with(loading, "\xEF\xBB\xBF"))
        drop(loading, 3);
}

/* Makes room for as many cells as the file seems to hold, so that they are not moved as they grow.
 * The guess is capped, since a file's start may be unlike its rest. */
static void expect_cells(Loading *loading) {
    FactReader *reader = &loading->reader;
    size_t count = reader->cells.count;
    if (loading->taken == 0 || loading->taken >= loading->file_size ||
        reader->cells.capacity >= count + loading->capacity)
        return;
    double growth = (double)loading->file_size / (double)loading->taken;
    size_t wanted = (size_t)((double)count * (growth < 16 ? growth : 16)) + loading->capacity;
    VECTOR_RESERVE(reader->heap, reader->cells, wanted);
}

static void take_block(Loading *loading) {
    FactReader *reader = &loading->reader;
    size_t length = loading->filled;
    if (reader->is_last_block && length > 0 && loading->buffer[length - 1] != '\n') {
        loading->buffer[length++] = '\n';
        loading->filled = length;
    }
    while (length > 0 && loading->buffer[length - 1] != '\n')
        length--;
    if (length == 0)
        return;
    reader->block = loading->buffer;
    reader->block_end = loading->buffer + length;
    size_t line_count;
    const char *rest = (reader->separator == ',' ? parse_csv : parse_tabs)(reader, &line_count);
    reader->lines_before += line_count;
    drop(loading, (size_t)(rest - reader->block));
}

static void load(void *data) {
    Loading *loading = data;
    FactReader *reader = &loading->reader;
    loading->descriptor = open(reader->path, O_RDONLY | O_CLOEXEC);
    struct stat status;
    if (loading->descriptor < 0 || fstat(loading->descriptor, &status) != 0)
        fail_to_read(reader, strerror(errno));
    loading->file_size = S_ISREG(status.st_mode) ? (size_t)status.st_size : 0;
    Value first_new = value_store_next(reader->values);
    fill(loading);
    check_form(loading);
    for (take_block(loading); !reader->is_last_block; take_block(loading)) {
        expect_cells(loading);
        fill(loading);
    }
    value_store_group_by_column(reader->values, first_new, reader->cells.items, reader->row_count,
                                reader->schema->arity);
    reader->cells.items =
        heap_resize(reader->heap, reader->cells.items, reader->cells.capacity * sizeof(Value),
                    reader->cells.count * sizeof(Value));
}

static bool has_extension(const char *path, const char *extension) {
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

ooddl_rows fact_file_read(Heap *heap, ValueStore *values, const char *path,
                          const FactSchema *schema) {
    Heap *scratch = heap_create_child(heap);
    bool is_csv = has_extension(path, ".csv");
    Loading loading = {.reader = {.heap = heap,
                                  .scratch = scratch,
                                  .values = values,
                                  .path = path,
                                  .schema = schema,
                                  .separator = is_csv ? ',' : '\t',
                                  .header_possible = is_csv || has_extension(path, ".tsv"),
                                  .unquoted = text_create(scratch)},
                       .descriptor = -1};
    Status status = context_protect(heap->context, load, &loading);
    if (loading.descriptor >= 0)
        close(loading.descriptor);
    heap_destroy(scratch);
    if (status != STATUS_OK) {
        VECTOR_RELEASE(heap, loading.reader.cells);
        context_rethrow(heap->context);
    }
    return (ooddl_rows){loading.reader.row_count, loading.reader.cells.items};
}
