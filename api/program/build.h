/* One build of the program, with its own values and facts, in one heap. */
#ifndef OODDL_API_PROGRAM_BUILD_H
#define OODDL_API_PROGRAM_BUILD_H

#include "api/program/facts.h"
#include "oodl/oodl.h"
#include "souffle/souffle.h"

typedef struct {
    Heap *heap;
    ValueStore *values;
    Evaluator *evaluator;
    Syntax *syntax;
    Oodl *oodl;              /* null while there are only rules */
    const Tree *interpreted; /* null if queries go to a strategy */
    Souffle *souffle;        /* null unless some part is in its language */
    Session *supplying; /* works out outcomes for plug-ins and proofs, while they wait; or null */
    Compilation *compilation; /* null before the first ooddl_compile */
    Facts *facts;
    SourceShelf shelf;
    NameMap warnings;        /* that building it gave */
    NameMap forms;           /* its compiled queries, by their text */
    NameMap joins;           /* see api/engine/join_laws.h */
    struct Addenda *addenda; /* or null: see api/program/addenda.h */

    /* What build_weight has gained beyond `useful_weight` is litter. */
    size_t useful_weight;
    /* The parts of it that solving added: before the first edit, and since the last. */
    size_t first_weight, solved_weight;
    size_t largest_gain; /* by one goal */
    size_t allowance;    /* of litter; zero until there is some to speak of */
    bool edited;
    bool spoilt; /* it should be renewed whatever its weight */
} Build;

#endif
