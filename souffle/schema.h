/* What a host program is told of a Soufflé program: its relations, their types, and its functors.
 */
#ifndef OODDL_SOUFFLE_SCHEMA_H
#define OODDL_SOUFFLE_SCHEMA_H

#include "ooddl.h"
#include "souffle/model.h"

/* Of a model that is instantiated, and not yet lowered. It lives in the model's heap. */
const ooddl_schema *schema_describe(const Model *model);

#endif
