#include "cli/souffle/explain/dialogue.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>

#include "cli/souffle/explain/goals.h"
#include "cli/terminal/messages.h"
#include "cli/terminal/signals.h"

void dialogue_say(Dialogue *dialogue, const char *format, ...) {
    output_flush(dialogue->standard);
    va_list arguments;
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    fflush(stdout);
}

const char *dialogue_ask(Dialogue *dialogue, const char *prompt) {
    dialogue_say(dialogue, "%s", dialogue->is_terminal ? prompt : "");
    if (signals_received() || dialogue->standard->status)
        return NULL;
    ssize_t length = getline(&dialogue->line, &dialogue->line_capacity, stdin);
    if (length < 0)
        return NULL;
    while (length > 0 && isspace((unsigned char)dialogue->line[length - 1]))
        dialogue->line[--length] = '\0';
    return dialogue->line + strspn(dialogue->line, " \t");
}

ooddl_query *dialogue_prepare(Dialogue *dialogue, const char *goals, size_t length) {
    Buffer text = {0};
    goals_translate(&text, goals, length);
    ooddl_query *query = NULL;
    if (text.failed)
        complain_of_memory();
    else
        checked(dialogue->engine, ooddl_prepare(dialogue->engine, buffer_string(&text), &query));
    buffer_release(&text);
    return query;
}
