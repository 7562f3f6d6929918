/* The prompt: loads once, then replies to one input after another. */
#ifndef OODDL_CLI_PROMPT_PROMPT_H
#define OODDL_CLI_PROMPT_PROMPT_H

#include "cli/options/options.h"

/* Every failure has been reported by the time it returns. */
ooddl_status prompt_run(ooddl_engine *engine, const Options *options);

#endif
