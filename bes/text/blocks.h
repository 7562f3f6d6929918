/* Groups written equations into blocks, and checks that each block has one solution of its sign. */
#ifndef OODDL_BES_TEXT_BLOCKS_H
#define OODDL_BES_TEXT_BLOCKS_H

#include "bes/text/formula.h"

/* Sets each one's `block` and `readers`. */
void find_blocks(const WrittenSystem *system);

#endif
