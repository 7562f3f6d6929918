/* The line that shows a long run at work. A process has one standard error, and so one such line.
 */
#ifndef OODDL_CLI_TERMINAL_PROGRESS_H
#define OODDL_CLI_TERMINAL_PROGRESS_H

#include "ooddl.h"

/* Starts the clock. The line appears after a second, if standard error is a terminal. */
void progress_start(ooddl_engine *engine);
double progress_elapsed(void);
/* Call before writing anything that may go to the terminal. */
void progress_clear(void);

#endif
