/* libedit, loaded when a terminal needs it. Linking it would add 0.4 ms to every run. */
#ifndef OODDL_CLI_PROMPT_READING_LIBEDIT_H
#define OODDL_CLI_PROMPT_READING_LIBEDIT_H

#include <histedit.h>
#include <stdbool.h>

/* clang-format off */
#define LIBEDIT_FUNCTIONS(X) \
    X(el_init) X(el_end) X(el_gets) X(el_set) X(el_wset) X(el_line) X(el_insertstr) X(el_resize) \
    X(el_source) X(history_init) X(history_end) X(history)
/* clang-format on */

typedef struct {
#define LIBEDIT_FIELD(name) __typeof__(name) *(name);
    LIBEDIT_FUNCTIONS(LIBEDIT_FIELD)
#undef LIBEDIT_FIELD
} Libedit;

/* False if it is not installed. It stays loaded until the process ends. */
bool libedit_load(Libedit *libedit);

#endif
