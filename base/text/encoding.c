#include "base/text/encoding.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

#include "base/utf8.h"

enum {
    MOST_GROWTH = 4 /* bytes of UTF-8 for one of another encoding */
};

bool encoding_keeps_bytes(const char *name) {
    return strcasecmp(name, "bytes") == 0 || strcasecmp(name, "UTF-8") == 0 ||
           strcasecmp(name, "UTF8") == 0;
}

bool encoding_open(const char *name, iconv_t *decoder) {
    *decoder = iconv_open("UTF-8", name);
    return (intptr_t)*decoder != -1;
}

/* Whether the bytes are units of `width`, with the low byte at `low`, of which one is a line end or
 * all are Latin letters. Text of single bytes has no such zeros. */
static bool has_wide_units(const char *bytes, size_t length, size_t width, size_t low) {
    size_t narrow = 0;
    bool has_line_end = false;
    for (size_t start = 0; start + width <= length; start += width) {
        size_t zeros = 0;
        for (size_t i = 0; i < width; i++)
            zeros += bytes[start + i] == '\0';
        if (zeros == width - 1 && bytes[start + low]) {
            narrow++;
            has_line_end |= bytes[start + low] == '\n';
        }
    }
    size_t units = length / width;
    return length % width == 0 && units > 1 &&
           (narrow == units || narrow > units / 4 * 3 + 1 || (has_line_end && narrow > 1));
}

const char *encoding_shown(const char *bytes, size_t length, size_t *mark_length) {
    static const struct {
        const char *name, *mark;
        size_t width, low;
    } forms[] = {{"UTF-32LE", "\xFF\xFE\0\0", 4, 0},
                 {"UTF-32BE", "\0\0\xFE\xFF", 4, 3},
                 {"UTF-8", "\xEF\xBB\xBF", 3, 0},
                 {"UTF-16LE", "\xFF\xFE", 2, 0},
                 {"UTF-16BE", "\xFE\xFF", 2, 1}};
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        *mark_length = forms[i].width;
        if (length >= forms[i].width && memcmp(bytes, forms[i].mark, forms[i].width) == 0)
            return forms[i].name;
    }
    *mark_length = 0;
    if (!memchr(bytes, '\0', length))
        return NULL;
    /* A line end fits the wrong byte order too if a zero follows it, so the first unit decides. */
    for (size_t pass = 0; pass < 2; pass++)
        for (size_t i = 0; i < COUNT_OF(forms); i++)
            if (forms[i].width != 3 &&
                has_wide_units(bytes, length, forms[i].width, forms[i].low) &&
                (pass == 1 || bytes[forms[i].low]))
                return forms[i].name;
    return NULL;
}

size_t encoding_valid_length(const char *bytes, size_t length) {
    for (size_t offset = 0; offset < length;) {
        uint64_t word = UINT64_MAX;
        if (length - offset >= sizeof word)
            memcpy(&word, bytes + offset, sizeof word);
        if (!(word & UINT64_C(0x8080808080808080)))
            offset += sizeof word;
        else if (utf8_next(bytes, length, &offset) >= UTF8_STRAY_BYTE)
            return offset - 1;
    }
    return length;
}

/* A byte that the encoding lacks stays as it is. Returns the end of what it wrote. */
static char *decode_line(iconv_t decoder, const char *line, size_t length, char *next) {
    char *rest = (char *)line;
    size_t room = MOST_GROWTH * length;
    while (iconv(decoder, &rest, &length, &next, &room) == (size_t)-1 && length && room) {
        *next++ = *rest++;
        length--;
        room--;
    }
    iconv(decoder, NULL, NULL, &next, &room);
    return next;
}

/* More likely UTF-8 with some damage than text in another encoding. */
static bool is_mostly_utf8(const char *line, size_t length) {
    size_t sequences = 0;
    size_t strays = 0;
    for (size_t offset = 0; offset < length;) {
        uint32_t character = utf8_next(line, length, &offset);
        strays += character >= UTF8_STRAY_BYTE;
        sequences += character >= 0x80 && character < UTF8_STRAY_BYTE;
    }
    return strays == 0 || sequences > strays;
}

static char *decode_strays(iconv_t decoder, const char *line, size_t length, char *next) {
    for (const char *end = line + length;; line++) {
        size_t valid = encoding_valid_length(line, (size_t)(end - line));
        next = (char *)memcpy(next, line, valid) + valid;
        line += valid;
        if (line == end)
            return next;
        next = decode_line(decoder, line, 1, next);
    }
}

void encoding_repair(Text *text, const char *bytes, size_t length) {
    Context *context = text->heap->context;
    /* Room comes first: a failure would leak the decoder. */
    size_t wanted = text->length + MOST_GROWTH * length + 1;
    if (text->capacity < wanted)
        text->bytes = heap_grow(text->heap, text->bytes, &text->capacity, wanted, 1);
    const char *name = context->encoding ? context->encoding : "WINDOWS-1252";
    iconv_t decoder;
    if (!encoding_open(name, &decoder))
        fail(context, STATUS_ERROR, "this system cannot decode %s: %s", name, strerror(errno));
    char *next = text->bytes + text->length;
    for (const char *end = bytes + length; bytes < end; bytes += length) {
        const char *feed = memchr(bytes, '\n', (size_t)(end - bytes));
        length = (size_t)((feed ? feed + 1 : end) - bytes);
        bool is_utf8 = context->encoding ? encoding_valid_length(bytes, length) == length
                                         : is_mostly_utf8(bytes, length);
        next = (is_utf8 ? decode_strays : decode_line)(decoder, bytes, length, next);
    }
    iconv_close(decoder);
    text->length = (size_t)(next - text->bytes);
}

void encoding_warn(Context *context, Position position) {
    warn_at(context, position,
            "byte 0x%02X is not UTF-8, so lines like this one are read as Windows-1252\n"
            "--encoding=NAME says which encoding it is, and --encoding=bytes keeps the bytes",
            (unsigned char)position.source->text[position.offset]);
}
