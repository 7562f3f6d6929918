/* The functors of these tests. Those with tables use them from C, with words of WORD_SIZE bits. */
#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ooddl_functor.h"

#pragma GCC diagnostic ignored "-Wmissing-prototypes"

#if WORD_SIZE == 64
typedef int64_t Word;
typedef uint64_t Unsigned;
typedef double Float;
#else
typedef int32_t Word;
typedef uint32_t Unsigned;
typedef float Float;
#endif

Word triple(Word number) {
    return 3 * number;
}

Unsigned complement(Unsigned number) {
    return ~number;
}

Float tenth(Float number) {
    return number / 10;
}

const char *greeting(void) {
    return "hello";
}

const char *nothing(Word number) {
    return number ? "something" : NULL;
}

/* More arguments than there are registers for. */
const char *mixed(const char *text, Word a, Float b, Unsigned c, Word d, Word e, Word f, Word g) {
    static char out[200];
    snprintf(out, sizeof out, "%s %" PRId64 " %g %" PRIu64 " %" PRId64, text, (int64_t)a, (double)b,
             (uint64_t)c, (int64_t)d + e + f + g);
    return out;
}

/* Says that it was called. */
Word traced(Word site, Word number) {
    fprintf(stderr, "call %d %d\n", (int)site, (int)number);
    return (site + 3 * number) % 7;
}

Word on_one_thread(Word number) {
    static pthread_t first;
    static int calls;
    if (calls++ == 0)
        first = pthread_self();
    if (!pthread_equal(first, pthread_self()))
        abort();
    return number % 10;
}

#define STATEFUL(name, ...)                                                                        \
    Word name(ooddl_tables *symbols __attribute__((unused)),                                       \
              ooddl_tables *records __attribute__((unused)), __VA_ARGS__)

static Word pair(ooddl_tables *records, Word first, Word second) {
    return (Word)records->pack(records, (Word[]){first, second}, 2, sizeof(Word));
}

static const Word *halves(ooddl_tables *records, Word record) {
    return records->unpack(records, record, 2, sizeof(Word));
}

STATEFUL(same, Word word) {
    return word;
}

STATEFUL(word_of, Word word) {
    return word;
}

STATEFUL(half, Word record, Word index) {
    return halves(records, record)[index];
}

STATEFUL(cons, Word list, Word head) {
    return pair(records, head, list);
}

STATEFUL(count_down, Word count) {
    Word list = 0;
    for (Word i = 1; i <= count; i++)
        list = pair(records, i, list);
    return list;
}

STATEFUL(size, Word list) {
    Word count = 0;
    for (; list; list = halves(records, list)[1])
        count++;
    return count;
}

/* Guesses the number of the next record. */
STATEFUL(knot, Word head) {
    return pair(records, head, pair(records, head, 0) + 1);
}

STATEFUL(join, Word left, Word right) {
    size_t length;
    char out[200];
    const char *first = symbols->decode(symbols, left, &length);
    snprintf(out, sizeof out, "%s%s", first, symbols->decode(symbols, right, &length));
    return (Word)symbols->encode(symbols, out, strlen(out));
}

STATEFUL(digits, Word left, Word right) {
    return 10 * left + right;
}

STATEFUL(either, Word left, Word right) {
    return left | right;
}

STATEFUL(both, Word left, Word right) {
    return left & right;
}

STATEFUL(hull, Word left, Word right) {
    const Word *a = halves(records, left);
    const Word *b = halves(records, right);
    return pair(records, a[0] < b[0] ? a[0] : b[0], a[1] > b[1] ? a[1] : b[1]);
}

/* As C++ calls a virtual method. */
STATEFUL(stranger, Word word) {
    Word (*const *methods)(ooddl_tables *, Word) = symbols->reserved;
    return methods[5](symbols, word);
}
