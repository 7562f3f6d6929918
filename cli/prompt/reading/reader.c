#include "cli/prompt/reading/reader.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "cli/prompt/reading/input.h"
#include "cli/terminal/messages.h"
#include "cli/terminal/signals.h"

#define FIRST_LABEL "ooddl> "
#define FURTHER_LABEL "  ...> "
#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

void reader_open(InputReader *reader, Completer completer) {
    *reader = (InputReader){0};
    if (!isatty(STDIN_FILENO))
        return;
    reader->screen = isatty(STDOUT_FILENO) ? stdout : stderr;
    if (!isatty(fileno(reader->screen)))
        return;
    reader->editor = editor_open(reader->screen, completer);
    if (!reader->editor)
        relay_message("warning: line editing needs libedit; on Debian, install libedit2");
}

void reader_close(InputReader *reader) {
    editor_close(reader->editor);
    buffer_release(&reader->line);
}

/* A line may end in CR, LF or both. Looking ahead after a CR would make a pipe's writer wait. */
static int next_byte(InputReader *reader) {
    int byte = getchar_unlocked();
    if (byte == '\n' && reader->follows_return)
        byte = getchar_unlocked();
    reader->follows_return = byte == '\r';
    return byte == '\r' ? '\n' : byte;
}

static LineStatus read_plainly(InputReader *reader, const char *label) {
    if (reader->screen) {
        fputs(label, reader->screen);
        fflush(reader->screen);
    }
    Buffer *line = &reader->line;
    int byte;
    while ((byte = next_byte(reader)) != EOF && byte != '\n') {
        buffer_append(line, &(char){(char)byte}, 1);
        if (line->length == strlen(BYTE_ORDER_MARK) && strcmp(line->bytes, BYTE_ORDER_MARK) == 0)
            buffer_release(line);
    }
    if (ferror(stdin) || signals_received()) {
        reader->error = signals_received() ? 0 : errno;
        return LINE_NONE;
    }
    return byte == EOF && line->length == 0 ? LINE_NONE : LINE_READ;
}

static LineStatus read_line(InputReader *reader, const char *label) {
    if (reader->holds_line) {
        reader->holds_line = false;
        return LINE_READ;
    }
    if (reader->has_ended)
        return LINE_NONE;
    buffer_release(&reader->line);
    signals_forget_cancel();
    LineStatus status = reader->editor ? editor_read(reader->editor, label, &reader->line)
                                       : read_plainly(reader, label);
    reader->has_ended = status == LINE_NONE;
    return status;
}

static void take_line(const InputReader *reader, Buffer *input) {
    buffer_append(input, buffer_string(&reader->line), reader->line.length);
    input->failed |= reader->line.failed;
}

/* False if Ctrl-C has thrown the input away. */
static bool read_rest(InputReader *reader, Buffer *input) {
    bool by_person = reader->screen != NULL;
    while (!input->failed && input_is_unfinished(input->bytes, by_person)) {
        LineStatus status = read_line(reader, FURTHER_LABEL);
        if (status != LINE_READ)
            return status == LINE_NONE;
        if (!input_is_continued_by(input->bytes, buffer_string(&reader->line), by_person)) {
            reader->holds_line = true;
            break;
        }
        buffer_add(input, "\n");
        take_line(reader, input);
    }
    return true;
}

bool reader_next(InputReader *reader, Buffer *input) {
    while (!signals_received()) {
        buffer_release(input);
        LineStatus status = read_line(reader, FIRST_LABEL);
        if (status == LINE_NONE)
            return false;
        if (status == LINE_CANCELLED)
            continue;
        take_line(reader, input);
        if (input->failed || strlen(input->bytes) < input->length)
            return true;
        if (read_rest(reader, input) && input_kind(input->bytes) != INPUT_NOTHING)
            return !signals_received();
    }
    return false;
}
