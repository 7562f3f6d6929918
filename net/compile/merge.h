/* Merging duplicates in the middle of a join.
 *
 * Once a variable is no longer needed, several bindings may become the same, and the rest of the
 * join would multiply each. A merging step remembers the bindings that it has passed on, and passes
 * none twice: whatever they meet later is found from that side. It is only a cache. So it is kept
 * no larger than what the join reads and writes, and given up if it finds few duplicates.
 */
#ifndef OODDL_NET_COMPILE_MERGE_H
#define OODDL_NET_COMPILE_MERGE_H

#include "net/compile/assembler.h"

void assemble_merge(Assembler *assembler);
/* Gives up all of the pipeline's. */
void merges_release(const Pipeline *pipeline);

#endif
