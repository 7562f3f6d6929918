/* The commands that tell what the engine holds and how it works. */
#ifndef OODDL_CLI_PROMPT_SURVEYS_H
#define OODDL_CLI_PROMPT_SURVEYS_H

#include "cli/prompt/state.h"

ooddl_status survey_predicates(Prompt *prompt, const char *nothing);
ooddl_status survey_rules(Prompt *prompt, const char *nothing);
ooddl_status survey_stats(Prompt *prompt, const char *nothing);
/* Chooses the one that is named, or with an empty name lists all. */
ooddl_status survey_strategy(Prompt *prompt, const char *name);

#endif
