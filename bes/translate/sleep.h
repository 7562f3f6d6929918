/* Whole tables that demand may never reach.
 *
 * A rule that runs on demand may read some predicate with nothing bound. That procedure is planned,
 * but sleeps until a binding first gets that far. If it lies in the caller's own recursion, all of
 * that recursion is likely to be needed with it. Then it is only a *tripwire* with no rules, and a
 * call to it makes bes/session/race.h start again with the component solved whole. So are the
 * further calls of a recursion whose plan has grown too large.
 */
#ifndef OODDL_BES_TRANSLATE_SLEEP_H
#define OODDL_BES_TRANSLATE_SLEEP_H

#include "bes/translate/adorn.h"

/* For a call that no procedure serves yet. */
bool wants_tripwire(Net *net, const CallSite *site, const bool *bound);
/* Lets a new procedure sleep if its caller allows, and wakes an old one if that does not. */
void settle_sleep(Net *net, const CallSite *site, Procedure *callee, bool is_new);
/* For a firing that has gone on too long. If it is demand for a component that could be solved
 * whole, that trips too, and the run fails with STATUS_SPENT. */
void trip_on_demand(Net *net);
/* Calls it, and all the sleeping procedures that it reads. */
void procedure_wake(Procedure *procedure);

#endif
