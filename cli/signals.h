/* Ctrl-C, termination and a closed pipe stop the work at its next check, so that the command can
 * tidy up. A second Ctrl-C ends it at once. */
#ifndef OODDL_CLI_SIGNALS_H
#define OODDL_CLI_SIGNALS_H

#include "ooddl.h"

void signals_catch(ooddl_engine *engine);
/* The signal that asked for a stop, or zero. */
int signals_received(void);
/* Stops catching, and dies of the signal received, if any: a shell ends a loop or script on Ctrl-C
 * only if the command did. */
void signals_finish(void);

#endif
