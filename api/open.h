/* Opens and closes an engine, and takes its settings. */
#ifndef OODDL_API_OPEN_H
#define OODDL_API_OPEN_H

#include "ooddl.h"

/* ooddl_open, with the settings that a Context has for tests. */
ooddl_engine *engine_open(bool unpooled, uint64_t denial_countdown);

#endif
