#ifndef OODDL_API_EDITS_TRANSACTION_H
#define OODDL_API_EDITS_TRANSACTION_H

#include "api/engine/engine.h"

/* Fails unless one is open. */
Transaction *transaction_require(ooddl_engine *engine);

#endif
