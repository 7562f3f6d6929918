/* The inputs that start with a colon. */
#ifndef OODDL_CLI_PROMPT_COMMANDS_H
#define OODDL_CLI_PROMPT_COMMANDS_H

#include "cli/prompt/state.h"

ooddl_status command_run(Prompt *prompt, const char *text);
/* With its colon; null past the last one. */
const char *command_name_at(size_t index);

#endif
