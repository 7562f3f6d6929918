/* The output relations of a Soufflé program. */
#ifndef OODDL_CLI_OUTPUT_RELATIONS_H
#define OODDL_CLI_OUTPUT_RELATIONS_H

#include "cli/output/output.h"

/* Has them planned together, and counts them. Reports a failure itself. */
ooddl_status relations_expect(ooddl_engine *engine, size_t *count);
/* Each file is written whole or not at all. The directory is made if it is missing; null is the
 * current one, and "-" sends every relation to `standard`. Reports a failure itself, and
 * which files were replaced before it. */
ooddl_status relations_write(ooddl_engine *engine, const char *directory, OutputFile *standard);
/* The one that was given, if not null; or else the one that the program names, or ".". */
const char *relations_directory(const ooddl_engine *engine, const char *given);

#endif
