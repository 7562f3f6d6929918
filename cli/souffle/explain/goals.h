/* From goals and values as Soufflé writes them to the rule language. */
#ifndef OODDL_CLI_SOUFFLE_EXPLAIN_GOALS_H
#define OODDL_CLI_SOUFFLE_EXPLAIN_GOALS_H

#include "cli/output/buffer.h"

/* Adds the translation. What it cannot make sense of is left for the engine to refuse. */
void goals_translate(Buffer *query, const char *text, size_t length);
/* Adds the name that a variable of a translation had. */
void goals_restore_variable(Buffer *buffer, const char *variable);
/* The length of the first goal of several with commas between. */
size_t goals_first_length(const char *text);

#endif
