#include "cli/prompt/reply.h"

#include <stdarg.h>

#include "cli/output/formats.h"
#include "cli/terminal/messages.h"
#include "cli/terminal/progress.h"
#include "cli/terminal/signals.h"

static void begin_field(Reply *reply, const char *name) {
    output_add(&reply->output, reply->needs_comma ? "," : "");
    reply->needs_comma = true;
    if (!name)
        return;
    output_add(&reply->output, "\"");
    output_add(&reply->output, name);
    output_add(&reply->output, "\":");
}

void reply_open(Reply *reply, const char *name, const char *bracket) {
    if (!reply->is_json)
        return;
    begin_field(reply, name);
    output_add(&reply->output, bracket);
    reply->needs_comma = false;
}

void reply_close(Reply *reply, const char *bracket) {
    if (!reply->is_json)
        return;
    output_add(&reply->output, bracket);
    reply->needs_comma = true;
}

void reply_number(Reply *reply, const char *name, uint64_t number) {
    if (!reply->is_json)
        return;
    begin_field(reply, name);
    output_add_number(&reply->output, number);
}

void reply_seconds(Reply *reply, const char *name, double seconds) {
    if (!reply->is_json)
        return;
    char digits[32];
    snprintf(digits, sizeof digits, "%.6f", seconds);
    begin_field(reply, name);
    output_add(&reply->output, digits);
}

ooddl_status reply_string(Reply *reply, const char *name, const char *string) {
    if (!reply->is_json)
        return OODDL_OK;
    begin_field(reply, name);
    return format_json_string(&reply->output, reply->engine, string);
}

ooddl_status reply_query(Reply *reply, const ooddl_query_info *query) {
    if (!reply->is_json)
        return OODDL_OK;
    begin_field(reply, NULL);
    return format_json_query(&reply->output, reply->engine, query);
}

ooddl_status reply_rows(Reply *reply, const char *name, const Options *options,
                        const ooddl_query_info *query, const ooddl_answers *answers,
                        const char *mark) {
    reply_open(reply, name, "[");
    ooddl_status status = format_rows(&reply->output, options, reply->engine, query, answers, mark);
    reply_close(reply, "]");
    return status;
}

/* A line break in JSON is never within a string. */
static void add_fields(Reply *reply, const char *object) {
    const char *end = strrchr(object, '}');
    begin_field(reply, NULL);
    for (const char *at = strchr(object, '{') + 1; at < end; at += strspn(at, "\n ")) {
        size_t length = strcspn(at, "\n");
        output_write(&reply->output, at, at + length < end ? length : (size_t)(end - at));
        at += length;
    }
}

ooddl_status reply_view(Reply *reply, ooddl_text view) {
    if (reply->is_json) {
        add_fields(reply, view.bytes);
        return OODDL_OK;
    }
    const char *end = view.bytes + view.length;
    for (const char *at = view.bytes; at < end;) {
        if (signals_cancelled())
            return OODDL_INTERRUPTED;
        const char *line_end = memchr(at, '\n', (size_t)(end - at));
        const char *next = line_end ? line_end + 1 : end;
        output_write(&reply->output, at, (size_t)(next - at));
        at = next;
    }
    return OODDL_OK;
}

void reply_note(Reply *reply, const char *format, ...) {
    if (!reply->screen || reply->is_json)
        return;
    output_flush(&reply->output);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(reply->screen, format, arguments);
    va_end(arguments);
    fputc('\n', reply->screen);
    fflush(reply->screen);
}

/* A person knows which command is speaking. The return hides the terminal's echo of a Ctrl-C. */
static void tell(const Reply *reply, const char *message) {
    progress_clear();
    if (reply->screen)
        fprintf(stderr, "%s%s\n", signals_cancelled() ? "\r" : "", message);
    else
        print_message(message);
}

void reply_warn(void *reply, const char *message) {
    Reply *current = reply;
    if (current->is_json)
        buffer_append(&current->warnings, message, strlen(message) + 1);
    else
        tell(current, message);
}

static void keep_error(void *data, const char *message) {
    Reply *reply = data;
    if (reply->error.length)
        return;
    buffer_add(&reply->error, message);
    const ooddl_place *place = ooddl_error_place(reply->engine);
    if (place && message == ooddl_error(reply->engine)) {
        buffer_add(&reply->error_file, place->file);
        reply->error_line = place->line;
        reply->error_column = place->column;
    }
}

void reply_begin(Reply *reply) {
    messages_divert(keep_error, reply);
    reply->needs_comma = false;
    reply_open(reply, NULL, "{");
}

static const char *error_message(const Reply *reply, ooddl_status status) {
    if (reply->error.length)
        return reply->error.bytes;
    return status == OODDL_INTERRUPTED ? "error: interrupted" : "error: out of memory";
}

void reply_remark(Reply *reply, ooddl_status status, const char *format, ...) {
    char remark[128];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(remark, sizeof remark, format, arguments);
    va_end(arguments);
    if (reply->error.length == 0)
        buffer_add(&reply->error, error_message(reply, status));
    buffer_add(&reply->error, "\n");
    buffer_add(&reply->error, remark);
}

static void end_json(Reply *reply, ooddl_status status) {
    static const char *const kinds[] = {[OODDL_ERROR] = "error",
                                        [OODDL_USAGE] = "error",
                                        [OODDL_LIMIT] = "limit",
                                        [OODDL_INTERRUPTED] = "interrupted"};
    if (status) {
        reply_string(reply, "error", error_message(reply, status));
        reply_string(reply, "kind", kinds[status]);
    }
    if (status && reply->error_file.length) {
        reply_open(reply, "place", "{");
        reply_string(reply, "file", reply->error_file.bytes);
        reply_number(reply, "line", reply->error_line);
        reply_number(reply, "column", reply->error_column);
        reply_close(reply, "}");
    }
    const Buffer *warnings = &reply->warnings;
    if (warnings->length) {
        reply_open(reply, "warnings", "[");
        for (size_t at = 0; at < warnings->length; at += strlen(warnings->bytes + at) + 1)
            reply_string(reply, NULL, warnings->bytes + at);
        reply_close(reply, "]");
    }
    reply_close(reply, "}\n");
}

void reply_end(Reply *reply, ooddl_status status) {
    if (reply->is_json)
        end_json(reply, status);
    bool unwritten = output_flush(&reply->output) == OODDL_ERROR;
    if (unwritten || (status && !reply->is_json && !signals_received()))
        tell(reply, error_message(reply, status));
    messages_divert(NULL, NULL);
    buffer_release(&reply->error);
    buffer_release(&reply->error_file);
    buffer_release(&reply->warnings);
}
