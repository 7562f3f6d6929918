/* The state of -t explain, and its means to ask and to answer. */
#ifndef OODDL_CLI_SOUFFLE_EXPLAIN_DIALOGUE_H
#define OODDL_CLI_SOUFFLE_EXPLAIN_DIALOGUE_H

#include "cli/souffle/explain/tree.h"

typedef struct {
    ooddl_engine *engine;
    OutputFile *standard;
    OutputFile *output; /* for proofs: the standard one, or a file of its own */
    char *output_path;
    bool is_terminal;
    char *line;
    size_t line_capacity;

    uint64_t depth;
    bool writes_json;
    StepList proofs;    /* to be freed */
    StepList subproofs; /* within those, by label */
} Dialogue;

/* On standard output. */
void dialogue_say(Dialogue *dialogue, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
/* The next line without the space around it, until this is next called; null at the end. As in
 * Soufflé, only a terminal is shown the prompt. */
const char *dialogue_ask(Dialogue *dialogue, const char *prompt);
/* Of goals in Soufflé's syntax. Reports a failure itself, and then gives null. */
ooddl_query *dialogue_prepare(Dialogue *dialogue, const char *goals, size_t length);

#endif
