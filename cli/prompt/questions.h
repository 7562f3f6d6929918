/* The inputs that ask about a query, and change nothing. */
#ifndef OODDL_CLI_PROMPT_QUESTIONS_H
#define OODDL_CLI_PROMPT_QUESTIONS_H

#include "cli/prompt/state.h"

#define FACT_HINT "this was a query; to add a fact, put + before it"

ooddl_status ask_answers(Prompt *prompt, const char *text);
ooddl_status ask_count(Prompt *prompt, const char *text);
ooddl_status ask_why(Prompt *prompt, const char *text);
ooddl_status ask_why_not(Prompt *prompt, const char *text);
/* [KIND] [QUERY] [FILE] */
ooddl_status ask_graph(Prompt *prompt, const char *arguments);

/* Null past the last one. */
const char *graph_kind_at(size_t index);

#endif
