/* Telling how text is encoded, and making UTF-8 of it. Encodings have the names that iconv knows.
 */
#ifndef OODDL_BASE_TEXT_ENCODING_H
#define OODDL_BASE_TEXT_ENCODING_H

#include <iconv.h>

#include "base/text/text.h"

/* Whether text in this encoding is taken as it is, valid or not: "UTF-8" is, and so is "bytes". */
bool encoding_keeps_bytes(const char *name);
/* A converter to UTF-8. False if the system has none. */
bool encoding_open(const char *name, iconv_t *decoder);

/* The encoding that a file's first bytes show, by a mark or by their zeros; or null. */
const char *encoding_shown(const char *bytes, size_t length, size_t *mark_length);

/* The offset of the first byte that is not UTF-8, or else `length`. */
size_t encoding_valid_length(const char *bytes, size_t length);
/* Appends the text. Each line that is not UTF-8 is decoded by the context's encoding, or else as
 * Windows-1252. */
void encoding_repair(Text *text, const char *bytes, size_t length);
/* Warns of that guess, at the byte that is not UTF-8. */
void encoding_warn(Context *context, Position position);

#endif
