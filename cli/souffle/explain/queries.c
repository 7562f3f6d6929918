#include "cli/souffle/explain/queries.h"

#include "cli/souffle/explain/goals.h"
#include "cli/terminal/messages.h"

/* Names the first goal that has no variables, and does not hold. */
static void name_missing_tuple(Dialogue *dialogue, const char *goals) {
    for (bool found = false; !found && *(goals += strspn(goals, ", \t"));) {
        size_t length = goals_first_length(goals);
        ooddl_query *query = memchr(goals, '(', length) && *goals != '!'
                                 ? dialogue_prepare(dialogue, goals, length)
                                 : NULL;
        uint64_t count;
        found = query && ooddl_describe(query)->variable_count == 0 &&
                ooddl_count(query, 1, &count) == OODDL_OK && count == 0;
        if (found)
            dialogue_say(dialogue, "Tuple %.*s does not exist\n", (int)length, goals);
        ooddl_free_query(query);
        goals += length;
    }
}

static ooddl_status say_solution(Dialogue *dialogue, const ooddl_query_info *query,
                                 const ooddl_answers *answers, size_t row) {
    Buffer line = {0};
    ooddl_status status = OODDL_OK;
    for (size_t i = 0; i < query->variable_count && !status; i++) {
        ooddl_text value;
        status = ooddl_value_text(answers, answers->cells[row * answers->width + i],
                                  OODDL_STYLE_CELL, &value);
        buffer_add(&line, i ? ", " : "");
        goals_restore_variable(&line, query->variables[i]);
        buffer_add(&line, " = ");
        buffer_add(&line, status ? "" : value.bytes);
    }
    if (!checked(dialogue->engine, status))
        dialogue_say(dialogue, "%s", query->variable_count ? buffer_string(&line) : "true");
    buffer_release(&line);
    return status;
}

static void offer_solutions(Dialogue *dialogue, const ooddl_query_info *query,
                            const ooddl_answers *answers) {
    for (size_t row = 0; say_solution(dialogue, query, answers, row) == OODDL_OK;) {
        if (++row == answers->count) {
            dialogue_say(dialogue, ".\n");
            return;
        }
        dialogue_say(dialogue, dialogue->is_terminal ? " " : "\n");
        const char *reply;
        while ((reply = dialogue_ask(dialogue, "")) && strcmp(reply, ";") != 0 &&
               strcmp(reply, ".") != 0)
            dialogue_say(dialogue, "Give ; for the next solution, or . to stop\n");
        if (!reply || *reply == '.')
            return;
    }
}

void queries_answer(Dialogue *dialogue, const char *goals) {
    ooddl_query *query = dialogue_prepare(dialogue, goals, strlen(goals));
    const ooddl_answers *answers;
    if (query && !checked(dialogue->engine, ooddl_solve(query, 0, &answers))) {
        if (answers->count > 0) {
            offer_solutions(dialogue, ooddl_describe(query), answers);
        } else {
            dialogue_say(dialogue, "false.\n");
            name_missing_tuple(dialogue, goals);
        }
    }
    ooddl_free_query(query);
}
