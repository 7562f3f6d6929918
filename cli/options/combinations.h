/* What options mean together, and which do not go together. */
#ifndef OODDL_CLI_OPTIONS_COMBINATIONS_H
#define OODDL_CLI_OPTIONS_COMBINATIONS_H

#include "cli/options/options.h"

/* Given all the options, settles the view and the kind of output. Reports a wrong call itself. */
ooddl_status combinations_settle(Options *options);
ooddl_status refuse_combination(const char *option, const char *other);

#endif
