/* The symbol table and the record table, as a stateful functor of a Soufflé program sees them.
 *
 * Such a functor takes two pointers and then one word for each argument, and returns a word. Both
 * pointers are to an ooddl_tables. The headers in souffle/ wrap it as C++ classes.
 *
 * A call with a wrong number gives an empty string or zeros, and the run ends with an error once
 * the functor has returned.
 */
#ifndef OODDL_FUNCTOR_H
#define OODDL_FUNCTOR_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ooddl_tables ooddl_tables;
struct ooddl_tables {
    const void *reserved;
    void *data; /* the provider's */

    int64_t (*encode)(ooddl_tables *tables, const char *bytes, size_t length);
    /* The bytes are followed by a zero, and last as long as the tables. */
    const char *(*decode)(ooddl_tables *tables, int64_t symbol, size_t *length);
    /* `word_size` is the size in bytes of each of the `count` words. Nil is the record zero. */
    int64_t (*pack)(ooddl_tables *tables, const void *words, size_t count, size_t word_size);
    /* The words last as long as the tables. */
    const void *(*unpack)(ooddl_tables *tables, int64_t record, size_t count, size_t word_size);

    /* For souffle::SymbolTable. The provider ends by calling `free_strings`, unless it is null. */
    void *strings;
    void (*free_strings)(void *strings);
};

#ifdef __cplusplus
}
#endif

#endif
