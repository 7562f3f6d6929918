/* Whole tables that demand may never reach.
 *
 * A rule that runs on demand may read some predicate with nothing bound. That equation is made,
 * but sleeps until a binding first gets that far. If it lies in the caller's own recursion, all of
 * that recursion is likely to be needed with it. Then it is only a *tripwire* with no rules, and a
 * call to it makes bes/session/race.h start again with the component solved whole. So are the
 * further calls of a recursion whose plan has grown too large.
 */
#ifndef OODDL_BES_TRANSLATE_SLEEP_H
#define OODDL_BES_TRANSLATE_SLEEP_H

#include "bes/translate/translator.h"

/* For a call that no equation serves yet. */
bool wants_tripwire(Translator *translator, const CallSite *site, const bool *bound);
/* Lets a new equation sleep if its caller allows, and wakes an old one if that does not. */
void settle_sleep(Translator *translator, const CallSite *site, Disjunction *callee, bool is_new);
#endif
