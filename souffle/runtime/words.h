/* Numbers of 32 or 64 bits, as Soufflé has them.
 *
 * Integers are ordinary values within their range. A float of 32 bits is held as the shortest
 * decimal that rounds to it, so that it prints, and can be asked for, as 0.1 and not as
 * 0.10000000149011612.
 */
#ifndef OODDL_SOUFFLE_RUNTIME_WORDS_H
#define OODDL_SOUFFLE_RUNTIME_WORDS_H

#include "base/value/value.h"

enum {
    NARROW_WORD = 32,
    WIDE_WORD = 64
};

typedef enum {
    WORD_SIGNED,
    WORD_UNSIGNED,
    WORD_FLOAT
} WordKind;

typedef struct {
    WordKind kind;
    unsigned size; /* in bits */
} WordType;

static inline double word_round(unsigned size, double number) {
    return size == NARROW_WORD ? (double)(float)number : number;
}

/* The nearest float of that size. */
Value word_float(ValueStore *store, unsigned size, double number);
/* The number that the type's word with these lowest bits stands for. */
Value word_from_bits(ValueStore *store, WordType type, uint64_t bits);
/* The reverse, with zeros above the word. An integer is wrapped, and a float rounded. */
uint64_t word_to_bits(const ValueStore *store, WordType type, Value number);
/* Whether the value is a number in the type's range; for a float, once rounded. */
bool word_holds(const ValueStore *store, WordType type, Value value);
/* The number that the text starts with, after any white space; `*text` moves past it. An integer
 * may start with 0x or 0b. NO_VALUE if there is none, or it is out of range. */
Value word_parse(ValueStore *store, WordType type, const char **text);

/* For the end of a message about a number that only the wide word holds. */
#define WIDE_WORD_ADVICE "\nfor numbers of 64 bits, give --word-size=64"

#endif
