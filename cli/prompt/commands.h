/* The inputs that start with a colon. */
#ifndef OODDL_CLI_PROMPT_COMMANDS_H
#define OODDL_CLI_PROMPT_COMMANDS_H

#include "cli/prompt/state.h"

ooddl_status command_run(Prompt *prompt, const char *text);
/* The command that the text would be if a colon stood before it, or null. */
const char *command_without_colon(const char *text);
/* With its colon; null past the last one. */
const char *command_name_at(size_t index);

#endif
