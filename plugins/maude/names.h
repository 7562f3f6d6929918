/* How the user's values and names are spelled in Maude.
 *
 * Each is one token of letters, digits and a few marks that Maude gives no meaning to, so nothing
 * that a user wrote is ever syntax. Values begin with a quote, variables with a capital, and the
 * operators of a predicate hold a caret, so none is taken for another, or for a word of the solver.
 */
#ifndef OODDL_MAUDE_NAMES_H
#define OODDL_MAUDE_NAMES_H

#include "arena.h"

typedef struct {
    const char *name;
    ooddl_value value;
} Constant;

typedef struct {
    Arena *arena;
    Map by_value, by_name; /* of Constant */
    Map variables;         /* the names given out */
} MaudeNames;

/* The value as a rule would write it, with bars for double quotes and %XX for what is not plain:
 * 'o2, '-7, '|a%20b|. */
const char *name_of_value(MaudeNames *names, ooddl_value value);
/* OODDL_NO_VALUE if no value has been given this name. */
ooddl_value value_of_name(const MaudeNames *names, const char *name, size_t length);

/* `wanted` may be null. `number` tells apart those whose names cannot be kept. */
const char *name_of_variable(MaudeNames *names, const char *wanted, uint32_t number);

/* The predicate with a `b` for each bound column and an `f` for each free one: vP^fb. */
ArenaText name_of_call(Arena *arena, const ooddl_predicate *predicate, const bool *bound);

#endif
