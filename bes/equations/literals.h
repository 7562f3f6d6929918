/* Small questions about the literals of equations. */
#ifndef OODDL_BES_EQUATIONS_LITERALS_H
#define OODDL_BES_EQUATIONS_LITERALS_H

#include "datalog/program.h"

static inline bool same_argument(Argument left, Argument right) {
    return left.kind == right.kind && left.value == right.value;
}

static inline bool mentions(const Argument *arguments, uint32_t count, Argument wanted) {
    for (uint32_t i = 0; i < count; i++)
        if (same_argument(arguments[i], wanted))
            return true;
    return false;
}

static inline bool literal_mentions(const Literal *literal, Argument wanted) {
    return mentions(literal->arguments, literal->argument_count, wanted) ||
           same_argument(literal->result, wanted);
}

/* It copies the arguments. The predicate is null for an atom that reads a conjunction, or calls. */
static inline Literal *atom_create(Heap *heap, const Predicate *predicate,
                                   const Argument *arguments, uint32_t count) {
    Literal *atom = NEW(heap, Literal);
    *atom = (Literal){.kind = OODDL_ATOM,
                      .predicate = predicate,
                      .argument_count = count,
                      .arguments = heap_copy(heap, arguments, count * sizeof(Argument)),
                      .result = wildcard_argument()};
    return atom;
}

#endif
