/* Compiles a join to steps. */
#ifndef OODDL_NET_COMPILE_ASSEMBLE_H
#define OODDL_NET_COMPILE_ASSEMBLE_H

#include "net/run/pipeline.h"

void assemble(Heap *scratch, Pipeline *pipeline);

#endif
