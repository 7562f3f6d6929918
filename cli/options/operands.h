/* Tells the QUERY from the PROGRAMs. */
#ifndef OODDL_CLI_OPTIONS_OPERANDS_H
#define OODDL_CLI_OPTIONS_OPERANDS_H

#include "cli/options/options.h"

/* Given every operand in options->programs, moves the query out and checks the rest. */
ooddl_status operands_settle(Options *options);
/* Without its dot; null if the name has none. */
const char *operand_extension(const char *name);
bool operand_is_fact_file(const char *name);
/* Whether both name one regular file. Either may be null. */
bool is_same_file(const char *left_path, const char *right_path);

/* Graphviz's name for the type of that file, or null if it is to hold text. */
const char *picture_type(const char *path);

#endif
