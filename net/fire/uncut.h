/* Undoing a cut that real sizes show to be wrong.
 *
 * A cut that is made only to merge duplicates rests on estimates. If its partial relation grows far
 * beyond what its join reads, which net/fire/feedback.c finds, the joins on its two sides are
 * retired, and one join takes their place.
 */
#ifndef OODDL_NET_FIRE_UNCUT_H
#define OODDL_NET_FIRE_UNCUT_H

#include "net/net.h"

/* Between firings: replaces the retired joins. */
void uncut_joins(Net *net);

#endif
