/* One build of the program, with its own values and facts, in one heap.
 *
 * A compiled program only ever grows, and so does a value store. To change the one or shrink the
 * other, the engine builds a successor beside the generation that it has, copies over what must
 * last, and swaps them. Up to the swap a failure costs only the successor, and the swap cannot
 * fail.
 */
#ifndef OODDL_API_PROGRAM_BUILD_H
#define OODDL_API_PROGRAM_BUILD_H

#include "api/program/facts.h"
#include "api/program/manifest.h"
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
    NameMap warnings; /* that building it gave */
    NameMap forms;    /* its compiled queries, by their text */

    /* What generation_weight has gained beyond `useful_weight` is litter. */
    size_t useful_weight;
    size_t solved_weight; /* the part of it that solving has added since the facts last changed */
    size_t allowance;     /* of litter; zero until there is some to speak of */
    bool edited;
    bool spoilt; /* it should be renewed whatever its weight */
} Generation;

/* A predicate that edits are about to name. */
typedef struct {
    const char *name;
    uint32_t arity;
    bool gains;
} EditTarget;

typedef struct {
    unsigned flags;
    bool staged; /* it takes in the recipe's staged changes */
    EditTarget *const *targets;
    size_t target_count;
} Blueprint;

/* Makes engine->successor, with nothing compiled. */
void successor_create(ooddl_engine *engine);
/* Makes engine->successor, with the facts and edits of the present generation. Unless it is
 * installed, it goes when the call ends. The result translates the present generation's values. */
Importer *successor_build(ooddl_engine *engine, Blueprint blueprint);
void successor_install(ooddl_engine *engine, Importer *importer);
void generation_destroy(Generation *generation);

/* About how many bytes its program and values take, apart from those of fact files. */
size_t generation_weight(const Generation *generation);
/* The compiled generation, renewed first if it has gathered too much litter. Call it only at the
 * start of a call: no value or predicate that was at hand before outlasts it. */
Generation *engine_ready(ooddl_engine *engine);

#endif
