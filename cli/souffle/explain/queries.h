#ifndef OODDL_CLI_SOUFFLE_EXPLAIN_QUERIES_H
#define OODDL_CLI_SOUFFLE_EXPLAIN_QUERIES_H

#include "cli/souffle/explain/dialogue.h"

/* The command `query`: tests tuples, or gives the solutions of goals one at a time. */
void queries_answer(Dialogue *dialogue, const char *goals);

#endif
