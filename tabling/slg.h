/* SLG resolution as an agenda for a tracked stratum.
 *
 * Evaluation is depth first, on an explicit stack. A partial tuple at a new call waits on the stack
 * while that call is resolved against its rules; at a call that is under way it is suspended, and
 * is resumed with each set of new answers. Calls that wait for each other complete together, as a
 * strongly connected component found by the path-based algorithm. Delayed negations are simplified
 * then, and only then may an aggregate read the answers.
 */
#ifndef OODDL_TABLING_SLG_H
#define OODDL_TABLING_SLG_H

#include "net/net.h"

Agenda *slg_agenda_create(Net *net, Stratum *stratum);

#endif
