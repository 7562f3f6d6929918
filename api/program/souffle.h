/* The engine's side of the Soufflé front end: it supplies rows, and has outputs. */
#ifndef OODDL_API_PROGRAM_SOUFFLE_H
#define OODDL_API_PROGRAM_SOUFFLE_H

#include "api/program/built.h"

/* Made at the first call. */
Souffle *generation_souffle(Generation *generation);
/* Call it before a session is used. */
void generation_start_souffle(Generation *generation);

#endif
