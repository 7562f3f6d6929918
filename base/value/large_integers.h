/* The words of integers that need more than 31 bits and at most 64.
 *
 * They are given out a page at a time. A page is either a window, which stands for an aligned range
 * of integers and costs nothing for each of them, or a list of loose integers in order of arrival.
 * A range gets a window once it has proved dense. So addresses take no room and lie together in a
 * bitmap as small integers do, while hashes take one word each and lie together as names do. A word
 * never changes: what was loose before its range got a window stays loose.
 */
#ifndef OODDL_BASE_VALUE_LARGE_INTEGERS_H
#define OODDL_BASE_VALUE_LARGE_INTEGERS_H

#include "base/value/word.h"

enum {
    INTEGER_PAGE_BITS = 12,
    INTEGER_PAGE = 1 << INTEGER_PAGE_BITS
};

typedef struct {
    int64_t first; /* of a window's integers, or of a list's places in `loose` */
    bool is_window;
} IntegerPage;

typedef struct IntegerSlot IntegerSlot;

typedef struct {
    IntegerSlot *slots;
    size_t mask, count;
} IntegerTable;

/* All zeros is an empty one. */
typedef struct {
    VECTOR(IntegerPage) pages;
    VECTOR(int64_t) loose;
    VECTOR(uint32_t) lists; /* the pages of `loose` */
    IntegerTable ranges;    /* the first integer of each, and what is known of the range */
    IntegerTable others;    /* the loose integers that were not the first of their range */
    size_t credit;          /* windows that may be opened beside another, with no proof */
} LargeIntegers;

/* It cannot fail for an integer that it has been given before. */
Value large_integer_word(Heap *heap, LargeIntegers *integers, int64_t number);

static inline int64_t large_integer_number(const LargeIntegers *integers, Value word) {
    IntegerPage page = integers->pages.items[(word - FIRST_LARGE) >> INTEGER_PAGE_BITS];
    int64_t number = page.first + word % INTEGER_PAGE;
    return page.is_window ? number : integers->loose.items[number];
}

/* About how many bytes they take. */
size_t large_integers_size(const LargeIntegers *integers);

/* Gives new words to the loose integers from place `first` on, so that those of one column are
 * consecutive. Each of them must occur in the rows, which are updated, and nowhere else. */
void large_integers_group_by_column(Heap *heap, LargeIntegers *integers, size_t first, Value *rows,
                                    size_t row_count, uint32_t arity);

#endif
