/* Regular expressions: POSIX's extended ones over UTF-8 characters, or ECMAScript's over bytes.
 *
 * Patterns may come from data. The C library's matcher recurses on them, takes exponential time and
 * memory on some, and allocates outside any limit; this one runs in time proportional to the
 * pattern's size times the subject's, in memory from a heap. Only a back-reference or a look-ahead
 * makes it backtrack, and then it still heeds the limits on time and memory.
 */
#ifndef OODDL_DATALOG_FUNCTIONS_PATTERN_H
#define OODDL_DATALOG_FUNCTIONS_PATTERN_H

#include "base/value/value.h"

typedef struct Pattern Pattern;
typedef struct PatternCache PatternCache; /* a null pointer is an empty one */

/* Compiles `source`, which must be interned, unless the cache has it. The result is valid until the
 * cache is next used. */
Pattern *pattern_find(Heap *heap, PatternCache **cache, String source, bool script);
void pattern_cache_clear(PatternCache **cache);

/* What is wrong with the pattern, to follow its text in a sentence; or null. */
const char *pattern_error(const Pattern *pattern);
/* Whether a pattern without an error matches all of `subject`. */
bool pattern_matches(Pattern *pattern, String subject);

#endif
