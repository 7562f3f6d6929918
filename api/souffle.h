/* The engine's side of the Soufflé front end: it supplies rows, and has outputs. */
#ifndef OODDL_API_SOUFFLE_H
#define OODDL_API_SOUFFLE_H

#include "api/engine.h"

/* Made at the first call. */
Souffle *engine_souffle(ooddl_engine *engine);
/* Call it before a session is used. */
void engine_start_souffle(ooddl_engine *engine);

#endif
