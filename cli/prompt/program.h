/* The inputs that change the program. One that fails leaves it as it was. */
#ifndef OODDL_CLI_PROMPT_PROGRAM_H
#define OODDL_CLI_PROMPT_PROGRAM_H

#include "cli/prompt/state.h"

/* Rules, declarations, functions or classes. */
ooddl_status program_define(Prompt *prompt, const char *text);
/* Takes back what was defined so, by its number or text, or what was loaded, by its path. */
ooddl_status program_drop(Prompt *prompt, const char *key);
/* A program, or a directory of facts. */
ooddl_status program_load(Prompt *prompt, const char *name);
ooddl_status program_reload(Prompt *prompt, const char *nothing);

#endif
