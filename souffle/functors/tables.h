/* The symbol table and the record table of stateful functors: see include/ooddl_functor.h.
 *
 * A symbol's word is its `ord`. A record of words has no type, since a functor gives none when it
 * packs one, so records have a table of their own here. Nothing ever leaves it.
 */
#ifndef OODDL_SOUFFLE_FUNCTORS_TABLES_H
#define OODDL_SOUFFLE_FUNCTORS_TABLES_H

#include "datalog/foreign/c_function.h"
#include "datalog/functions/evaluator.h"

/* One of 32 bits is held with its sign extended. */
typedef int64_t RamWord;

enum {
    NIL_WORD = 0
};

typedef struct FunctorTables FunctorTables;

FunctorTables *tables_create(Heap *heap, unsigned word_size);
/* Frees what functors keep in them; the rest goes with the heap. */
void tables_close(FunctorTables *tables);

/* Comes before the rest, for each call of a functor. Errors name it, and point at the call. */
void tables_begin(FunctorTables *tables, const char *functor, Evaluator *evaluator,
                  Position position);
/* Calls the function with both tables and the words. Fails if it has misused the tables. */
RamWord tables_call(FunctorTables *tables, CFunction *function, const RamWord *words, size_t count);

RamWord tables_pack(FunctorTables *tables, const RamWord *fields, size_t count);
/* These fail if the word stands for no such thing. */
void tables_unpack(const FunctorTables *tables, RamWord record, RamWord *fields, size_t count);
Value tables_symbol(const FunctorTables *tables, RamWord symbol);
/* "the functor NAME has used WORD as WHAT, ..." */
_Noreturn void tables_fail(const FunctorTables *tables, RamWord word, const char *what);

#endif
