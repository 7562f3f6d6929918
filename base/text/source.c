#include "base/text/source.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text/encoding.h"
#include "base/text/input.h"

Source *source_create(Heap *heap, const char *name, const char *text, size_t length) {
    if (length >= UINT32_MAX)
        fail(heap->context, STATUS_ERROR, "%s: a program must be smaller than 4 GiB", name);
    Source *source = NEW(heap, Source);
    source->name = heap_string(heap, name, strlen(name));
    source->text = heap_string(heap, text, length);
    source->length = length;
    return source;
}

typedef struct {
    int descriptor;
    InputStream *input;
    Text text;
} FileReading;

static void read_all(void *data) {
    FileReading *reading = data;
    Heap *heap = reading->text.heap;
    reading->input = input_create(heap, reading->descriptor, NULL);
    char block[1 << 14];
    for (size_t count; (count = input_read(reading->input, heap->context, block, sizeof block));)
        text_append(&reading->text, block, count);
}

/* CRLF and CR alone become LF. */
static void unify_line_ends(Text *text) {
    const char *bytes = text_string(text);
    if (!memchr(bytes, '\r', text->length))
        return;
    size_t kept = 0;
    for (size_t i = 0; i < text->length; i++)
        if (bytes[i] != '\r' || bytes[i + 1] != '\n')
            text->bytes[kept++] = (char)(bytes[i] == '\r' ? '\n' : bytes[i]);
    text->length = kept;
}

/* Files that were joined end to end have a byte-order mark where each one began. */
static void drop_marks(Text *text) {
    static const char mark[] = "\xEF\xBB\xBF";
    const char *bytes = text_string(text);
    if (!memchr(bytes, mark[0], text->length))
        return;
    size_t kept = 0;
    for (size_t i = 0; i < text->length;) {
        if ((kept == 0 || bytes[kept - 1] == '\n') && strncmp(bytes + i, mark, strlen(mark)) == 0)
            i += strlen(mark);
        else
            text->bytes[kept++] = bytes[i++];
    }
    text->length = kept;
}

/* An encoding that was named for the facts does not spoil a program that is UTF-8. */
static Text as_utf8(const char *name, Text text) {
    Context *context = text.heap->context;
    size_t valid = encoding_valid_length(text_string(&text), text.length);
    if (valid == text.length || text.length >= UINT32_MAX ||
        (context->encoding && encoding_keeps_bytes(context->encoding)))
        return text;
    if (!context->encoding)
        encoding_warn(context,
                      (Position){&(Source){name, text.bytes, text.length, 0}, (uint32_t)valid});
    Text repaired = text_create(text.heap);
    encoding_repair(&repaired, text.bytes, text.length);
    return repaired;
}

static Source *read_file(Heap *heap, const char *path, Position cause) {
    Heap *scratch = heap_create_child(heap);
    bool standard_input = strcmp(path, "-") == 0;
    FileReading reading = {standard_input ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC), NULL,
                           text_create(scratch)};
    if (reading.descriptor < 0)
        fail_at(heap->context, cause, "cannot read %s: %s", path, strerror(errno));
    Status status = context_protect(heap->context, read_all, &reading);
    if (reading.input)
        input_close(reading.input);
    if (!standard_input)
        close(reading.descriptor);
    if (status != STATUS_OK)
        context_rethrow(heap->context);
    if (input_fault(reading.input))
        fail_at(heap->context, cause, "cannot read %s: %s", path, input_fault(reading.input));
    const char *name = standard_input ? "<stdin>" : path;
    unify_line_ends(&reading.text);
    drop_marks(&reading.text);
    Text text = as_utf8(name, reading.text);
    Source *source = source_create(heap, name, text_string(&text), text.length);
    heap_destroy(scratch);
    return source;
}

Source *source_read(Heap *heap, const char *path, Position cause) {
    SourceShelf *shelf = heap->context->shelf;
    if (!shelf)
        return read_file(heap, path, cause);
    const Source *known =
        shelf->earlier ? name_map_get(&shelf->earlier->by_path, path, strlen(path)) : NULL;
    Source *source = known ? source_create(shelf->heap, known->name, known->text, known->length)
                           : read_file(shelf->heap, path, cause);
    name_map_put(shelf->heap, &shelf->by_path, path, strlen(path), source);
    return source;
}

typedef struct {
    bool exists;
    FileIdentity identity;
} Finding;

static Finding look_for(const char *path) {
    struct stat status;
    if (stat(path, &status) != 0 || S_ISDIR(status.st_mode))
        return (Finding){0};
    return (Finding){true, {status.st_dev, status.st_ino}};
}

ShelfEntry shelf_get(const SourceShelf *shelf, const char *path) {
    const Finding *finding = name_map_get(&shelf->identities, path, strlen(path));
    return (ShelfEntry){finding->exists ? &finding->identity : NULL,
                        name_map_get(&shelf->by_path, path, strlen(path))};
}

void shelf_put(SourceShelf *shelf, const char *path, ShelfEntry entry) {
    size_t length = strlen(path);
    if (!name_map_get(&shelf->identities, path, length))
        VECTOR_PUSH(shelf->heap, shelf->sought, heap_string(shelf->heap, path, length));
    Finding finding = entry.identity ? (Finding){true, *entry.identity} : (Finding){0};
    name_map_put(shelf->heap, &shelf->identities, path, length,
                 heap_copy(shelf->heap, &finding, sizeof finding));
    if (entry.source)
        name_map_put(shelf->heap, &shelf->by_path, path, length, (Source *)entry.source);
}

bool source_identify(Context *context, const char *path, FileIdentity *identity) {
    SourceShelf *shelf = context->shelf;
    size_t length = strlen(path);
    const Finding *known =
        shelf && shelf->earlier ? name_map_get(&shelf->earlier->identities, path, length) : NULL;
    Finding finding = known ? *known : look_for(path);
    if (shelf)
        shelf_put(shelf, path, (ShelfEntry){finding.exists ? &finding.identity : NULL, NULL});
    *identity = finding.identity;
    return finding.exists;
}
