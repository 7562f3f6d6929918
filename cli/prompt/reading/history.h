/* The lines typed at a terminal, kept across runs as plain text. Each is appended at once, so that
 * neither a crash nor a second prompt loses any. If the file cannot be had, nothing is kept. */
#ifndef OODDL_CLI_PROMPT_READING_HISTORY_H
#define OODDL_CLI_PROMPT_READING_HISTORY_H

enum {
    HISTORY_LINES = 1000
};

/* Oldest first. */
void history_recall(void (*take)(void *data, const char *line), void *data);
void history_keep(const char *line);

#endif
