/* Three stages, each of which draws on the one before: the descriptor, zlib and iconv. A stage that
 * has nothing to do passes the caller's buffer on, so plain text is never copied. */
#include "base/text/input.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#include "base/text/encoding.h"

#define GZIP_MARK "\x1F\x8B"

enum {
    WINDOW_SIZE = 1 << 13,
    SAMPLE_SIZE = 512,
    GZIP_WINDOW_BITS = 15 + 16
};

/* Bytes that a stage has drawn, and not yet used. */
typedef struct {
    char *next;
    size_t count;
    char bytes[WINDOW_SIZE];
} Window;

struct InputStream {
    Context *context; /* of the call in progress */
    int descriptor;
    const char *encoding;
    bool started, at_end, inflating, within_member, decoding;
    z_stream inflater;
    iconv_t decoder;
    char fault[128];
    Window packed, encoded;
};

typedef size_t Stage(InputStream *input, char *bytes, size_t room);

InputStream *input_create(Heap *heap, int descriptor, const char *encoding) {
    InputStream *input = heap_allocate_raw(heap, sizeof *input);
    memset(input, 0, offsetof(InputStream, packed));
    input->descriptor = descriptor;
    input->encoding = encoding;
    input->packed.next = input->packed.bytes;
    input->encoded.next = input->encoded.bytes;
    input->packed.count = input->encoded.count = 0;
    return input;
}

void input_close(InputStream *input) {
    if (input->inflating)
        inflateEnd(&input->inflater);
    if (input->decoding)
        iconv_close(input->decoder);
}

const char *input_fault(const InputStream *input) {
    return input->fault[0] ? input->fault : NULL;
}

/* The first fault stands. Returns no bytes. */
static size_t give_up(InputStream *input, const char *cause, const char *detail) {
    if (!input->fault[0])
        snprintf(input->fault, sizeof input->fault, "%s%s", cause, detail);
    return 0;
}

/* Adds to the window, up to `size` in all. False if the stage has no more. */
static bool draw(InputStream *input, Stage *stage, Window *window, size_t size) {
    window->next = memmove(window->bytes, window->next, window->count);
    size_t count = stage(input, window->next + window->count, size - window->count);
    window->count += count;
    return count > 0;
}

static size_t drain(Window *window, char *bytes, size_t room) {
    size_t count = window->count < room ? window->count : room;
    memcpy(bytes, window->next, count);
    window->next += count;
    window->count -= count;
    return count;
}

static bool starts_with(const Window *window, const char *mark) {
    return window->count >= strlen(mark) && memcmp(window->next, mark, strlen(mark)) == 0;
}

static size_t read_file(InputStream *input, char *bytes, size_t room) {
    while (!input->at_end) {
        context_poll(input->context);
        ssize_t count = read(input->descriptor, bytes, room);
        if (count > 0)
            return (size_t)count;
        input->at_end = count == 0 || errno != EINTR;
        if (count < 0 && input->at_end)
            return give_up(input, strerror(errno), "");
    }
    return 0;
}

/* Passes the zeros with which tapes and archives pad a file. False unless a member follows. Gzip
 * would warn of other bytes and drop them, but they may be rows that someone appended. */
static bool find_member(InputStream *input) {
    Window *packed = &input->packed;
    do {
        for (; packed->count > 0 && *packed->next == '\0'; packed->count--)
            packed->next++;
    } while (packed->count < strlen(GZIP_MARK) && draw(input, read_file, packed, WINDOW_SIZE));
    if (packed->count > 0 && !starts_with(packed, GZIP_MARK))
        give_up(input, "its gzip data is followed by bytes that are not gzip", "");
    return starts_with(packed, GZIP_MARK);
}

/* A gzip file may be several members, one after another. */
static size_t read_inflated(InputStream *input, char *bytes, size_t room) {
    z_stream *stream = &input->inflater;
    Window *packed = &input->packed;
    stream->next_out = (Bytef *)bytes;
    stream->avail_out = room < UINT32_MAX ? (uInt)room : UINT32_MAX;
    while (stream->next_out == (Bytef *)bytes && !input->fault[0]) {
        if (!input->within_member && !find_member(input))
            return 0;
        if (!packed->count && !draw(input, read_file, packed, WINDOW_SIZE))
            return give_up(input, "its gzip data is cut short", "");
        stream->next_in = (Bytef *)packed->next;
        stream->avail_in = (uInt)packed->count;
        int result = inflate(stream, Z_NO_FLUSH);
        packed->next = (char *)stream->next_in;
        packed->count = stream->avail_in;
        input->within_member = result != Z_STREAM_END;
        if (result == Z_STREAM_END)
            inflateReset(stream);
        else if (result != Z_OK)
            give_up(input,
                    "its gzip data is damaged: ", stream->msg ? stream->msg : zError(result));
    }
    return (size_t)((char *)stream->next_out - bytes);
}

static size_t read_unpacked(InputStream *input, char *bytes, size_t room) {
    if (input->inflating)
        return read_inflated(input, bytes, room);
    return input->packed.count ? drain(&input->packed, bytes, room) : read_file(input, bytes, room);
}

static size_t read_decoded(InputStream *input, char *bytes, size_t room) {
    Window *encoded = &input->encoded;
    for (char *next = bytes;;) {
        bool invalid =
            iconv(input->decoder, &encoded->next, &encoded->count, &next, &room) == (size_t)-1 &&
            errno != EINVAL;
        if (next > bytes)
            return (size_t)(next - bytes);
        if (!invalid && draw(input, read_unpacked, encoded, WINDOW_SIZE))
            continue;
        if (encoded->count)
            return give_up(input, "it is not valid ", input->encoding);
        /* Some decoders hold a letter back, in case an accent follows. */
        iconv(input->decoder, NULL, NULL, &next, &room);
        return (size_t)(next - bytes);
    }
}

static void start_unpacking(InputStream *input) {
    while (input->packed.count < 2 && draw(input, read_file, &input->packed, SAMPLE_SIZE))
        continue;
    if (!starts_with(&input->packed, GZIP_MARK))
        return;
    input->inflating = inflateInit2(&input->inflater, GZIP_WINDOW_BITS) == Z_OK;
    if (!input->inflating)
        fail_out_of_memory(input->context);
}

static void refuse_other_files(InputStream *input) {
    static const char *const kinds[][2] = {
        {"PK\x03\x04", "it is a zip archive or a workbook; save it as text"},
        {"\xD0\xCF\x11\xE0", "it is a workbook or a document; save it as text"},
        {"\x28\xB5\x2F\xFD", "it is compressed with zstd; unpack it, or use gzip"},
        {"\xFD\x37zXZ", "it is compressed with xz; unpack it, or use gzip"},
        {"BZh91AY&SY", "it is compressed with bzip2; unpack it, or use gzip"}};
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (starts_with(&input->encoded, kinds[i][0]))
            give_up(input, kinds[i][1], "");
}

static void start_decoding(InputStream *input) {
    Window *encoded = &input->encoded;
    while (encoded->count < SAMPLE_SIZE && draw(input, read_unpacked, encoded, SAMPLE_SIZE))
        continue;
    refuse_other_files(input);
    size_t mark_length;
    const char *shown = encoding_shown(encoded->next, encoded->count, &mark_length);
    encoded->next += mark_length;
    encoded->count -= mark_length;
    if (shown)
        input->encoding = shown;
    if (!input->encoding || encoding_keeps_bytes(input->encoding))
        return;
    input->decoding = encoding_open(input->encoding, &input->decoder);
    if (!input->decoding)
        give_up(input, "this system cannot decode ", input->encoding);
}

size_t input_read(InputStream *input, Context *context, char *bytes, size_t room) {
    input->context = context;
    if (!input->started) {
        input->started = true;
        start_unpacking(input);
        start_decoding(input);
    }
    if (input->fault[0])
        return 0;
    if (input->decoding)
        return read_decoded(input, bytes, room);
    return input->encoded.count ? drain(&input->encoded, bytes, room)
                                : read_unpacked(input, bytes, room);
}
