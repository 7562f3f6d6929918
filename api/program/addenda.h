/* Texts of rules that have been taken in, but not yet compiled.
 *
 * Building the whole program for each rule that is typed would take quadratic time. So a text is
 * compiled by itself, beside stand-ins for the predicates that it names. If that succeeds, and it
 * can make nothing else wrong, building is put off until the program is next used. In any doubt the
 * whole is built at once, which is also where every message comes from. */
#ifndef OODDL_API_PROGRAM_ADDENDA_H
#define OODDL_API_PROGRAM_ADDENDA_H

#include "api/program/build.h"
#include "ooddl.h"

typedef struct Addenda Addenda;

/* Whether the text was taken. The build must be compiled, and with these flags. */
bool addenda_accept(Build *build, Heap *scratch, const Source *source, ooddl_dialect dialect,
                    unsigned flags);
/* Whether the build is behind its parts. */
bool addenda_are_waiting(const Addenda *addenda);

#endif
