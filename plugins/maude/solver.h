#ifndef OODDL_MAUDE_SOLVER_H
#define OODDL_MAUDE_SOLVER_H

#include "arena.h"

/* The module DATALOG, which is the same in every theory: sets of answers, and their unravelling. */
void write_answer_module(ArenaText *text);
/* The module TABLES, which a theory needs if its goal reaches recursion. */
void write_table_module(ArenaText *text);

#endif
