/* Numbers of 32 bits, as Soufflé has them.
 *
 * Integers are ordinary values within their range. A float is held as the shortest decimal that
 * rounds to it, so that it prints, and can be asked for, as 0.1 and not as 0.10000000149011612.
 */
#ifndef OODDL_SOUFFLE_RUNTIME_WORDS_H
#define OODDL_SOUFFLE_RUNTIME_WORDS_H

#include "base/value/value.h"

typedef enum {
    WORD_SIGNED,
    WORD_UNSIGNED,
    WORD_FLOAT
} WordKind;

Value float32_value(ValueStore *store, float number);
/* The number that the text starts with, after any white space; `*text` moves past it. An integer
 * may start with 0x or 0b. NO_VALUE if there is none, or it is out of range. */
Value word_parse(ValueStore *store, WordKind kind, const char **text);

#endif
