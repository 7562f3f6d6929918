/* The reply to one input. As JSON it is one object on one line, whatever happens, and holds the
 * input's error and warnings too. In the other formats those go to standard error. */
#ifndef OODDL_CLI_PROMPT_REPLY_H
#define OODDL_CLI_PROMPT_REPLY_H

#include <stdio.h>

#include "cli/options/options.h"
#include "cli/output/buffer.h"
#include "cli/output/output.h"

typedef struct {
    ooddl_engine *engine;
    bool is_json;
    FILE *screen;      /* where a person reads, or null */
    bool needs_comma;  /* before the next field or element */
    Buffer error;      /* the first */
    Buffer error_file; /* empty if the error has no place */
    size_t error_line, error_column;
    Buffer warnings; /* each with its zero byte */
    OutputFile output;
} Reply;

/* Until the end, every message of the command belongs to the reply. */
void reply_begin(Reply *reply);
void reply_end(Reply *reply, ooddl_status status);
void reply_warn(void *reply, const char *message);
/* Adds a line to the error. */
void reply_remark(Reply *reply, ooddl_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* What only a person needs to be told. */
void reply_note(Reply *reply, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* These build the JSON, and do nothing in the other formats. A null name makes an element. */
void reply_open(Reply *reply, const char *name, const char *bracket);
void reply_close(Reply *reply, const char *bracket);
void reply_number(Reply *reply, const char *name, uint64_t number);
void reply_seconds(Reply *reply, const char *name, double seconds);
ooddl_status reply_string(Reply *reply, const char *name, const char *string);
ooddl_status reply_query(Reply *reply, const ooddl_query_info *query);

/* In JSON, a field of that name. Otherwise lines, each led by the mark. */
ooddl_status reply_rows(Reply *reply, const char *name, const Options *options,
                        const ooddl_query_info *query, const ooddl_answers *answers,
                        const char *mark);
/* In JSON, takes over the fields of that object. Otherwise prints the text. */
ooddl_status reply_view(Reply *reply, ooddl_text view);

#endif
