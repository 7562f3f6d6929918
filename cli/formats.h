/* Answers as text, TSV, CSV and JSON. */
#ifndef OODDL_CLI_FORMATS_H
#define OODDL_CLI_FORMATS_H

#include "cli/options.h"
#include "cli/output.h"

/* Prints the engine's latest answers, and reports its own failures. */
ooddl_status format_answers(Output *output, const Options *options, ooddl_engine *engine,
                            const ooddl_query_info *query, const ooddl_answers *answers);

#endif
