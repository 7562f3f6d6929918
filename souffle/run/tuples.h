/* Tuples that a host program gives, held to the types of their relation. */
#ifndef OODDL_SOUFFLE_RUN_TUPLES_H
#define OODDL_SOUFFLE_RUN_TUPLES_H

#include "ooddl.h"
#include "souffle/model.h"

/* Makes them facts of the definition. Every cell and part must be an index of the table's values,
 * and a part's must be less than that of its whole. */
void tuples_define(Model *model, const Declared *relation, const ooddl_table *table,
                   Definition *definition);

#endif
