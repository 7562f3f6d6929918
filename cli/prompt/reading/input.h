/* What kind of input a text is, and which lines belong to it. */
#ifndef OODDL_CLI_PROMPT_READING_INPUT_H
#define OODDL_CLI_PROMPT_READING_INPUT_H

#include <stdbool.h>

typedef enum {
    INPUT_NOTHING, /* blanks and comments */
    INPUT_COMMAND,
    INPUT_EDIT,
    INPUT_QUERY,
    INPUT_RULE,
    INPUT_DECLARATION,
    INPUT_OODL
} InputKind;

InputKind input_kind(const char *text);
/* Whether to wait for a further line. A person is given more chances than a pipe, where a query
 * with a bracket missing must get its error and not swallow the next one. */
bool input_is_unfinished(const char *text, bool by_person);
/* Whether a line goes on with an unfinished text, or else ends it and stands for itself. */
bool input_is_continued_by(const char *text, const char *line, bool by_person);
/* Other than `_`. */
bool input_has_variable(const char *text);
/* Whether a query is one atom without variables, and a full stop. */
bool input_is_like_fact(const char *text);
/* Among rules or declarations, the start of what is neither: a fact or a query. Null if none. */
const char *input_find_stray(const char *text);

#endif
