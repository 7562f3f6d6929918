/* Values: one 32-bit word each. A small integer, of 31 bits, is held in the word, in order. A large
 * one, of up to 64, gets its word from base/value/large_integers.h. Everything else is interned and
 * numbered in order of arrival. So equality is one comparison, and values that arrive together lie
 * together in a bitmap.
 *
 * Interned data never moves or dies before its store. Terms may nest as deep as memory allows:
 * nothing here recurses on them.
 */
#ifndef OODDL_BASE_VALUE_VALUE_H
#define OODDL_BASE_VALUE_VALUE_H

#include "base/value/word.h"

/* The store lives in a child of `heap`, and needs no other clean-up. */
ValueStore *value_store_create(Heap *heap);

/* About how many bytes its values take. */
size_t value_store_size(const ValueStore *store);

ValueKind value_kind(const ValueStore *store, Value value);
/* A hint that the value's content is about to be read. */
void value_prefetch(const ValueStore *store, Value value);

Value value_integer(ValueStore *store, int64_t number);
/* From decimal digits of any length, with an optional minus sign. */
Value value_integer_from_text(ValueStore *store, const char *digits, size_t length);
/* False if the value is no integer, or too large. */
bool value_to_int64(const ValueStore *store, Value value, int64_t *number);

/* There is one zero, and one NaN. */
Value value_float(ValueStore *store, double number);
double value_to_float(const ValueStore *store, Value value); /* of a float or an integer */

Value value_string(ValueStore *store, const char *bytes, size_t length);
/* It lasts as long as the store, which may have to put it together for that: see
 * base/value/pieces.h for ways to just read one. A term's functor is always in one piece. */
String value_to_string(const ValueStore *store, Value value);

/* The functor is a string: empty for a tuple. One that starts with '#' marks OODL's own values:
 * #Succ(7, fields...) is the object Succ#7, and #null() is the constant null. */
Value value_term(ValueStore *store, Value functor, const Value *parts, uint32_t count);
/* The term of this name that has no parts. */
Value value_constant(ValueStore *store, const char *name);
Value value_functor(const ValueStore *store, Value term);
/* The parts of `value` if it is a term with this functor and count, else null. */
const Value *value_match(const ValueStore *store, Value value, Value functor, uint32_t count);

/* Reorders `elements`, which may repeat. */
Value value_set(ValueStore *store, Value *elements, size_t count);
/* A term's parts, or a set's elements in the order of their words. The store may have to list a
 * large set for that: see base/value/sets.h for ways to do without. */
Values value_parts(const ValueStore *store, Value value);
/* The same, but a set's elements are in the order of value_compare. */
Values value_sorted_parts(ValueStore *store, Value value);

/* The order of answers and of `<`, whatever the order of interning: numbers by size (an
 * integer before an equal float, NaN last), then strings by their bytes, then terms by functor,
 * length and parts, then sets by size and sorted elements. Gives -1, 0 or 1. */
int value_compare(ValueStore *store, Value left, Value right);
void value_sort(ValueStore *store, Value *items, size_t count);
/* The least (direction -1) or greatest (1) of the candidates and `best`, which may be NO_VALUE. */
Value value_extreme(ValueStore *store, int direction, Value best, const Value *candidates,
                    size_t count);

/* For importing and arithmetic: the value whose record (base/value/store.h) is `head` and
 * `word_count` more words. A set's head is zero, and it must be small. */
Value value_intern(ValueStore *store, ValueKind kind, size_t length, uint32_t head,
                   const void *words, size_t word_count);

#endif
