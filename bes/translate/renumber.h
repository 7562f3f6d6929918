/* Ordering and compiling a join take time for each variable of its rule. A very long rule has many
 * joins, each with few of them. */
#ifndef OODDL_BES_TRANSLATE_RENUMBER_H
#define OODDL_BES_TRANSLATE_RENUMBER_H

#include "net/net.h"

/* Gives the join copies of its literals, and a rule that has just their variables. */
void renumber_join(Heap *heap, Join *join);

#endif
