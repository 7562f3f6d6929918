/* Renders a graph with Graphviz. */
#ifndef OODDL_CLI_OUTPUT_PICTURE_H
#define OODDL_CLI_OUTPUT_PICTURE_H

#include "cli/options/options.h"
#include "cli/output/output.h"

/* Writes the DOT text as options->picture, within options->timeout. Reports its own failures. */
ooddl_status picture_render(OutputFile *output, ooddl_text graph, const Options *options);

#endif
