/* Answers as text, TSV, CSV and JSON. */
#ifndef OODDL_CLI_OUTPUT_FORMATS_H
#define OODDL_CLI_OUTPUT_FORMATS_H

#include "cli/options/options.h"
#include "cli/output/output.h"

/* Prints the engine's latest answers, and reports its own failures. */
ooddl_status format_answers(OutputFile *output, const Options *options, ooddl_engine *engine,
                            const ooddl_query_info *query, const ooddl_answers *answers);
/* The rows alone: in JSON, the elements of an array. In the other formats, a `mark` that is not
 * null leads each one. */
ooddl_status format_rows(OutputFile *output, const Options *options, ooddl_engine *engine,
                         const ooddl_query_info *query, const ooddl_answers *answers,
                         const char *mark);

/* Both write valid JSON even when they fail. A query is its fields "query" and "variables". */
ooddl_status format_json_string(OutputFile *output, ooddl_engine *engine, const char *string);
ooddl_status format_json_query(OutputFile *output, ooddl_engine *engine,
                               const ooddl_query_info *query);

#endif
