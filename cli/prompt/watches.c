#include "cli/prompt/watches.h"

#include <inttypes.h>

#include "cli/terminal/messages.h"
#include "cli/terminal/signals.h"

static ooddl_status start(Prompt *prompt, const char *text, PromptEntry **watch) {
    ooddl_engine *engine = prompt->engine;
    ooddl_query *query;
    ooddl_status status = checked(engine, ooddl_prepare(engine, text, &query));
    if (status)
        return status;
    PromptEntry **same = entries_find(&prompt->watches, ooddl_describe(query)->text);
    if (same) {
        ooddl_free_query(query);
        *watch = *same;
        reply_note(&prompt->reply, "already watching %s", (*watch)->text);
        return OODDL_OK;
    }
    const ooddl_answers *gained;
    const ooddl_answers *lost;
    status = checked(engine, ooddl_watch(query, &gained, &lost));
    *watch = status ? NULL : entry_create(&prompt->watches, ooddl_describe(query)->text);
    if (!*watch) {
        ooddl_free_query(query);
        return status ? status : complain_of_memory();
    }
    (*watch)->query = query;
    entries_append(&prompt->watches, *watch);
    reply_note(&prompt->reply, "watching %s, which has %zu answer%s", (*watch)->text, gained->count,
               gained->count == 1 ? "" : "s");
    return OODDL_OK;
}

ooddl_status watch_start(Prompt *prompt, const char *text) {
    if (!*text)
        return entries_print(&prompt->reply, &prompt->watches, "watches", "watch", "query");
    PromptEntry *watch = NULL;
    ooddl_status status = start(prompt, text, &watch);
    if (!watch)
        return status;
    reply_number(&prompt->reply, "watch", watch->number);
    return reply_query(&prompt->reply, ooddl_describe(watch->query));
}

ooddl_status watch_stop(Prompt *prompt, const char *key) {
    if (!*key) {
        entries_clear(&prompt->watches);
        return OODDL_OK;
    }
    PromptEntry **link = entries_find(&prompt->watches, key);
    if (!link)
        return complain(OODDL_USAGE, "there is no watch %s; :watch lists them", key);
    entries_remove(&prompt->watches, link);
    return OODDL_OK;
}

/* As for --count, an undefined answer does not count. */
static uint64_t count_true(const ooddl_query_info *query, const ooddl_answers *answers) {
    size_t count = answers->count;
    for (size_t i = 0; answers->width > query->variable_count && i < answers->count; i++)
        count -= answers->cells[i * answers->width + query->variable_count];
    return count;
}

static void print_counts(Reply *reply, uint64_t gained, uint64_t lost) {
    reply_number(reply, "gained", gained);
    reply_number(reply, "lost", lost);
    if (reply->is_json)
        return;
    char line[64];
    snprintf(line, sizeof line, "+%" PRIu64 " -%" PRIu64 "\n", gained, lost);
    output_add(&reply->output, line);
}

static ooddl_status print_change(Prompt *prompt, const PromptEntry *watch,
                                 const ooddl_answers *gained, const ooddl_answers *lost) {
    Reply *reply = &prompt->reply;
    const ooddl_query_info *query = ooddl_describe(watch->query);
    reply_number(reply, "watch", watch->number);
    ooddl_status status = reply_query(reply, query);
    if (!reply->is_json && prompt->watches.first->next) {
        output_add(&reply->output, "?- ");
        output_add(&reply->output, query->text);
        output_add(&reply->output, ".\n");
    }
    if (prompt->options.action == ACTION_COUNT) {
        print_counts(reply, count_true(query, gained), count_true(query, lost));
        return status;
    }
    if (!status)
        status = reply_rows(reply, "gained", &prompt->options, query, gained, "+");
    return status ? status : reply_rows(reply, "lost", &prompt->options, query, lost, "-");
}

static ooddl_status report(Prompt *prompt, const PromptEntry *watch) {
    Reply *reply = &prompt->reply;
    const ooddl_answers *gained;
    const ooddl_answers *lost;
    ooddl_status status = checked(prompt->engine, ooddl_watch(watch->query, &gained, &lost));
    if (status || gained->count + lost->count == 0)
        return status;
    reply_open(reply, NULL, "{");
    status = print_change(prompt, watch, gained, lost);
    reply_close(reply, "}");
    return status ? status : output_flush(&reply->output);
}

ooddl_status watches_report(Prompt *prompt) {
    ooddl_status first_failure = OODDL_OK;
    reply_open(&prompt->reply, "changes", "[");
    for (const PromptEntry *watch = prompt->watches.first; watch; watch = watch->next) {
        ooddl_status status = signals_cancelled() ? OODDL_INTERRUPTED : report(prompt, watch);
        if (!status || first_failure)
            continue;
        first_failure = status;
        reply_remark(&prompt->reply, status, "the change was made, but watch %" PRIu64 " is behind",
                     watch->number);
    }
    reply_close(&prompt->reply, "]");
    return first_failure;
}
