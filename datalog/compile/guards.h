/* Says which literals of a body must hold before it calls a functor. */
#ifndef OODDL_DATALOG_COMPILE_GUARDS_H
#define OODDL_DATALOG_COMPILE_GUARDS_H

#include "datalog/program.h"

/* Sets the stage of each literal, which no other rule may share yet. The body is as written, but
 * that each literal has waited for what it needs. */
void assign_stages(Heap *scratch, const Rule *rule, const Column *columns, uint32_t arity);

#endif
