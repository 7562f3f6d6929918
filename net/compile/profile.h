/* Time and tuples by pipeline, kept only in a session that profiles. */
#ifndef OODDL_NET_COMPILE_PROFILE_H
#define OODDL_NET_COMPILE_PROFILE_H

#include "net/run/pipeline.h"

/* For a pipeline that is about to be assembled. */
void profile_attach(Pipeline *pipeline);
/* Makes it count what it writes. */
void profile_finish(Pipeline *pipeline);

void profile_visit(const Net *net, ooddl_profile_visitor *visitor);

#endif
