/* The nested sessions of one session.
 *
 * A call into the rules of a rule value is answered by a session of its own, in which the value's
 * sets are facts. So it is planned, raced and sealed like the same rules at top level. A call whose
 * sets differ a little from those of an open session is an edit to that one's facts, and its tables
 * are repaired.
 */
#ifndef OODDL_PLUGINS_NESTED_NEST_H
#define OODDL_PLUGINS_NESTED_NEST_H

#include "bes/catalog/specialize.h"
#include "plugins/host.h"

NestedSolve nest_solve;

/* As in ooddl_strategy, for all the nested sessions. */
void nest_forget(Session *outer);
void nest_update(Session *outer, const ooddl_change *const *changes, size_t count);
void nest_statistics(const Session *outer, ooddl_statistics *const *statistics);
void nest_visit_profile(const Session *outer, ooddl_profile_visitor *visitor);

#endif
