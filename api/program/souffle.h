/* The engine's side of the Soufflé front end: it supplies rows, and has outputs. */
#ifndef OODDL_API_PROGRAM_SOUFFLE_H
#define OODDL_API_PROGRAM_SOUFFLE_H

#include "api/program/build.h"

/* Made at the first call. */
Souffle *build_souffle(Build *build);
/* Call it before a session is used. */
void build_start_souffle(Build *build);

#endif
