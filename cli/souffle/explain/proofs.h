/* The commands that show proofs and rules. Each takes the rest of its line. */
#ifndef OODDL_CLI_SOUFFLE_EXPLAIN_PROOFS_H
#define OODDL_CLI_SOUFFLE_EXPLAIN_PROOFS_H

#include "cli/souffle/explain/dialogue.h"

void proofs_explain(Dialogue *dialogue, const char *tuple);
void proofs_explain_negation(Dialogue *dialogue, const char *tuple);
void proofs_continue(Dialogue *dialogue, const char *label);
void proofs_show_rule(Dialogue *dialogue, const char *relation_and_number);

#endif
