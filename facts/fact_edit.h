/* Changes the facts of an editable store, in every view that has been built of them. A row takes
 * constant time in each view, or where facts are listed under a key, time for that one list. */
#ifndef OODDL_FACTS_FACT_EDIT_H
#define OODDL_FACTS_FACT_EDIT_H

#include "facts/fact_store.h"

/* The added rows are absent, and the removed ones present. */
void fact_store_add(FactStore *facts, ooddl_rows rows);
void fact_store_remove(FactStore *facts, ooddl_rows rows);

#endif
