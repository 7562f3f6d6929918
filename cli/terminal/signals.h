/* Ctrl-C, termination and a closed pipe stop the work at its next check, so that the command can
 * say where it was. If no check comes soon, or a second signal does, it ends at once. The time
 * limit is backed in the same way, for what the library cannot check, such as a blocked write. */
#ifndef OODDL_CLI_TERMINAL_SIGNALS_H
#define OODDL_CLI_TERMINAL_SIGNALS_H

#include "ooddl.h"

void signals_catch(ooddl_engine *engine);
/* From now on Ctrl-C only cancels the work in hand, however often it comes. */
void signals_survive_interrupts(void);
bool signals_cancelled(void);
void signals_forget_cancel(void);
/* Counted from now; zero lifts it. Once interrupts are survived, it only cancels as they do. */
void signals_limit_time(double seconds);
bool signals_overdue(void);
/* The work has ended, and said how. If it was stopped, a moment is left for reports. */
void signals_wind_up(ooddl_status status);
/* Names the file to remove if the command ends at once; null for none. */
void signals_guard_file(const char *path);
/* The signal that asked for a stop, or zero. */
int signals_received(void);
/* Stops catching, and dies of the signal received, if any: a shell ends a loop or script on Ctrl-C
 * only if the command did. */
void signals_finish(void);

#endif
