#include "cli/prompt/prompt.h"

#include <errno.h>
#include <iconv.h>
#include <string.h>

#include "cli/options/setup.h"
#include "cli/prompt/commands.h"
#include "cli/prompt/completion.h"
#include "cli/prompt/edits.h"
#include "cli/prompt/program.h"
#include "cli/prompt/questions.h"
#include "cli/prompt/reading/input.h"
#include "cli/prompt/reading/reader.h"
#include "cli/terminal/messages.h"
#include "cli/terminal/progress.h"
#include "cli/terminal/signals.h"

static ooddl_status ask(Prompt *prompt, const char *text) {
    bool counts = prompt->options.action == ACTION_COUNT;
    ooddl_status status = counts ? ask_count(prompt, text) : ask_answers(prompt, text);
    if (status != OODDL_ERROR)
        return status;
    const char *command = command_without_colon(text);
    if (command)
        reply_remark(&prompt->reply, status, "did you mean the command %s?", command);
    else if (input_is_like_fact(text))
        reply_remark(&prompt->reply, status, "%s", FACT_HINT);
    return status;
}

static bool is_utf8(const Buffer *input) {
    size_t ascii = 0;
    while (ascii < input->length && (unsigned char)input->bytes[ascii] < 0x80)
        ascii++;
    if (ascii == input->length)
        return true;
    iconv_t converter = iconv_open("UTF-8", "UTF-8");
    if ((intptr_t)converter == -1)
        return true;
    char *rest = input->bytes + ascii;
    size_t left = input->length - ascii;
    int fault = E2BIG;
    while (fault == E2BIG) {
        char copy[256];
        char *end = copy;
        size_t room = sizeof copy;
        fault = iconv(converter, &rest, &left, &end, &room) == (size_t)-1 ? errno : 0;
    }
    iconv_close(converter);
    return fault == 0;
}

static ooddl_status perform(Prompt *prompt, const Buffer *input) {
    if (input->failed)
        return complain_of_memory();
    const char *text = input->bytes;
    const char *encoding = prompt->options.encoding;
    if (!(encoding && strcmp(encoding, "bytes") == 0) && !is_utf8(input))
        return complain(OODDL_ERROR, "the input is not UTF-8; convert it with iconv, or give "
                                     "--encoding=bytes to take it as it is");
    if (strlen(text) < input->length)
        return complain(OODDL_ERROR, "the input holds a zero byte; in a string, write \\0");
    switch (input_kind(text)) {
    case INPUT_COMMAND:
        return command_run(prompt, text);
    case INPUT_EDIT:
        return edit_facts(prompt, text);
    case INPUT_QUERY:
        return ask(prompt, text);
    default:
        return program_define(prompt, text);
    }
}

/* The limits are lifted for the end of the reply, which may have to tell of them. */
static ooddl_status reply_to(Prompt *prompt, const Buffer *input) {
    ooddl_engine *engine = prompt->engine;
    ooddl_clear_interrupt(engine);
    signals_forget_cancel();
    progress_start(engine);
    ooddl_limit_time(engine, prompt->options.timeout);
    signals_limit_time(prompt->options.timeout);
    ooddl_limit_memory(engine, prompt->options.max_memory);
    reply_begin(&prompt->reply);
    ooddl_status status = perform(prompt, input);
    if (status == OODDL_INTERRUPTED && signals_overdue()) {
        reply_remark(&prompt->reply, status, "time limit of %g s reached", prompt->options.timeout);
        status = OODDL_LIMIT;
    }
    signals_limit_time(0);
    ooddl_limit_time(engine, 0);
    ooddl_limit_memory(engine, 0);
    ooddl_clear_interrupt(engine);
    reply_end(&prompt->reply, status);
    return status;
}

/* A person has seen each failure and gone on, but a script has only the exit status to tell it. */
static ooddl_status converse(Prompt *prompt, InputReader *reader) {
    Buffer input = {0};
    ooddl_status first_failure = OODDL_OK;
    while (!prompt->has_quit && !prompt->reply.output.status && reader_next(reader, &input)) {
        ooddl_status status = reply_to(prompt, &input);
        if (status && !first_failure && !reader->screen)
            first_failure = status == OODDL_LIMIT ? OODDL_LIMIT : OODDL_ERROR;
    }
    buffer_release(&input);
    if (reader->error)
        return complain(OODDL_ERROR, "cannot read the input: %s", strerror(reader->error));
    return first_failure;
}

ooddl_status prompt_run(ooddl_engine *engine, const Options *options) {
    Prompt prompt = {.engine = engine, .options = *options};
    prompt.options.max_memory = setup_memory_limit(options);
    ooddl_status status = setup_engine(engine, &prompt.options);
    if (!status)
        status = setup_program(engine, options);
    if (status)
        return status;
    progress_clear();
    ooddl_limit_time(engine, 0);
    signals_limit_time(0);
    signals_survive_interrupts();
    InputReader reader;
    reader_open(&reader, (Completer){complete_line, engine});
    Reply *reply = &prompt.reply;
    reply->engine = engine;
    reply->is_json = options->format == FORMAT_JSON;
    reply->screen = reader.screen;
    output_open(&reply->output, NULL);
    reply_note(reply, "ooddl " OODDL_VERSION ". Type a query, or :help. Ctrl-D leaves.");
    ooddl_on_warning(engine, reply_warn, reply);
    status = converse(&prompt, &reader);
    ooddl_on_warning(engine, NULL, NULL);
    reader_close(&reader);
    entries_clear(&prompt.watches);
    entries_clear(&prompt.rules);
    return output_close(&reply->output, status);
}
