/* A user's join that is not idempotent, commutative and associative makes results depend on the
 * order of derivation. Evaluation keeps some of the values that each join meets, and the laws are
 * tried on those afterwards, in a session of their own: the join may fail or never end on arguments
 * that the program did not give it, and that must not touch the answers. */
#ifndef OODDL_API_ENGINE_JOIN_LAWS_H
#define OODDL_API_ENGINE_JOIN_LAWS_H

#include "api/engine/engine.h"

/* Warns once of each join that breaks a law. It cannot fail. */
void join_laws_check(ooddl_engine *engine);

#endif
