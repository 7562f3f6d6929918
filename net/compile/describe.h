/* A join as text, for plans and profiles. */
#ifndef OODDL_NET_COMPILE_DESCRIBE_H
#define OODDL_NET_COMPILE_DESCRIBE_H

#include "net/net.h"

/* If `ends` is not null, it gets the length of the text after each conjunct. */
void describe_join(Text *text, const Join *join, size_t *ends);

#endif
