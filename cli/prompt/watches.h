/* Queries whose gained and lost answers are told after each change. */
#ifndef OODDL_CLI_PROMPT_WATCHES_H
#define OODDL_CLI_PROMPT_WATCHES_H

#include "cli/prompt/state.h"

/* With an empty text, lists the watches. */
ooddl_status watch_start(Prompt *prompt, const char *text);
/* By number or query; with an empty key, all of them. */
ooddl_status watch_stop(Prompt *prompt, const char *key);
/* A watch that fails stays, and next time tells all that has changed since it last succeeded. */
ooddl_status watches_report(Prompt *prompt);

#endif
