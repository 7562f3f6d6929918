#ifndef OODDL_API_ENGINE_DATUM_H
#define OODDL_API_ENGINE_DATUM_H

#include "api/engine/engine.h"

/* In the store of the present build. */
Value datum_value(ooddl_engine *engine, const ooddl_datum *datum);
/* The same, with scratch space that need not last as long as the call. */
Value datum_value_in(ooddl_engine *engine, Heap *scratch, const ooddl_datum *datum);

#endif
