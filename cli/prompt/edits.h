/* +fact. and -fact. */
#ifndef OODDL_CLI_PROMPT_EDITS_H
#define OODDL_CLI_PROMPT_EDITS_H

#include "cli/prompt/state.h"

/* All the edits of the text are one transaction. */
ooddl_status edit_facts(Prompt *prompt, const char *text);

#endif
