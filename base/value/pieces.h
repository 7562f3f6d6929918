/* A string in two pieces, as the value store holds one that begins like another. */
#ifndef OODDL_BASE_VALUE_PIECES_H
#define OODDL_BASE_VALUE_PIECES_H

#include "base/text/text.h"
#include "base/value/value.h"

typedef struct {
    String prefix; /* often empty; no zero byte need follow it */
    String rest;
} Pieces;

/* Unlike value_to_string, it changes nothing, so any thread may ask. */
Pieces value_to_pieces(const ValueStore *store, Value string);
/* The string in one piece: where it lies, or else in the buffer, whose text it replaces. */
String value_read_string(const ValueStore *store, Value string, Text *buffer);

static inline size_t pieces_length(Pieces pieces) {
    return pieces.prefix.length + pieces.rest.length;
}

/* The bytes from `offset` to the end of their piece. Empty only at the end of the string. */
static inline String pieces_from(Pieces pieces, size_t offset) {
    if (offset < pieces.prefix.length)
        return (String){pieces.prefix.bytes + offset, pieces.prefix.length - offset};
    offset -= pieces.prefix.length;
    return (String){pieces.rest.bytes + offset, pieces.rest.length - offset};
}

static inline void text_add_pieces(Text *text, Pieces pieces) {
    text_append(text, pieces.prefix.bytes, pieces.prefix.length);
    text_append(text, pieces.rest.bytes, pieces.rest.length);
}

/* How many of their first `length` bytes agree. */
static inline size_t count_agreeing(const char *left, const char *right, size_t length) {
    size_t same = left == right ? length : 0;
    while (same + 8 <= length && memcmp(left + same, right + same, 8) == 0)
        same += 8;
    while (same < length && left[same] == right[same])
        same++;
    return same;
}

/* Where two strings that agree up to `offset` first differ, or one ends; at most `limit`. */
static inline size_t pieces_mismatch(Pieces left, Pieces right, size_t offset, size_t limit) {
    for (;;) {
        String first = pieces_from(left, offset);
        String second = pieces_from(right, offset);
        size_t length = first.length < second.length ? first.length : second.length;
        length = length < limit - offset ? length : limit - offset;
        size_t same = count_agreeing(first.bytes, second.bytes, length);
        offset += same;
        if (same < length || length == 0)
            return offset;
    }
}

#endif
