/* File names as they are typed at the prompt, where no shell stands between. */
#ifndef OODDL_CLI_PROMPT_PATH_H
#define OODDL_CLI_PROMPT_PATH_H

#include "cli/output/buffer.h"

/* All of the text is one name. It may stand in quotes, and start with ~/. */
void path_read(Buffer *path, const char *text);

#endif
