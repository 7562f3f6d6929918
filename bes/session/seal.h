/* What becomes of a component once it is solved whole, if its facts cannot change.
 *
 * A relation that others read is *sealed*: it becomes facts, which take four bytes a cell and can
 * be indexed by any columns. One that holds many tuples in each row is smaller as it is, and stays.
 * The plan, the partial results and the indexes that solving needed are freed.
 */
#ifndef OODDL_BES_SESSION_SEAL_H
#define OODDL_BES_SESSION_SEAL_H

#include "bes/session/solver.h"

/* The stratum was made when the net had this extent, and nothing reads it yet. False if its rules
 * may yet be called. */
bool seal_stratum(Solver *solver, Stratum *stratum, Extent extent);

#endif
