/* Gathering a set again once filters have had its values one by one.
 *
 * If the variable that the head carries has been unfolded only to be tested, the values that pass
 * are collected, and the rest of the join runs once for all of them.
 */
#ifndef OODDL_NET_COMPILE_SIFT_H
#define OODDL_NET_COMPILE_SIFT_H

#include "net/compile/assembler.h"

/* After each conjunct. */
void assemble_sift(Assembler *assembler);

#endif
