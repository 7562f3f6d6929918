#include "cli/prompt/surveys.h"

#include "cli/output/stats.h"
#include "cli/terminal/messages.h"

static void print_predicate(OutputFile *output, const ooddl_predicate_info *predicate) {
    output_add(output, predicate->name);
    for (int i = 0; i < predicate->arity; i++) {
        const char *column = predicate->columns ? predicate->columns[i] : NULL;
        output_add(output, i ? ", " : "(");
        output_add(output, column ? column : "_");
    }
    output_add(output, predicate->arity > 0 ? ")\n" : predicate->arity ? "(...)\n" : "\n");
}

static ooddl_status describe_predicate(Reply *reply, const ooddl_predicate_info *predicate) {
    reply_open(reply, NULL, "{");
    ooddl_status status = reply_string(reply, "name", predicate->name);
    if (predicate->arity >= 0) {
        reply_open(reply, "columns", "[");
        for (int i = 0; i < predicate->arity && !status; i++) {
            const char *column = predicate->columns ? predicate->columns[i] : NULL;
            status = reply_string(reply, NULL, column ? column : "_");
        }
        reply_close(reply, "]");
    }
    reply_close(reply, "}");
    return status;
}

ooddl_status survey_predicates(Prompt *prompt, const char *nothing) {
    (void)nothing;
    Reply *reply = &prompt->reply;
    size_t count;
    const ooddl_predicate_info *const *predicates;
    ooddl_status status = ooddl_list_predicates(prompt->engine, &count, &predicates);
    if (status)
        return checked(prompt->engine, status);
    if (count == 0)
        reply_note(reply, "no predicates");
    reply_open(reply, "predicates", "[");
    for (size_t i = 0; i < count && !status; i++) {
        if (reply->is_json)
            status = describe_predicate(reply, predicates[i]);
        else
            print_predicate(&reply->output, predicates[i]);
    }
    reply_close(reply, "]");
    return status;
}

ooddl_status survey_rules(Prompt *prompt, const char *nothing) {
    (void)nothing;
    return entries_print(&prompt->reply, &prompt->rules, "rules", "rule", "text");
}

static void describe_work(Reply *reply, const ooddl_work *work) {
    reply_number(reply, "facts", work->facts);
    reply_number(reply, "calls", work->calls);
    reply_number(reply, "tuples", work->tuples);
    reply_number(reply, "partial", work->intermediate);
}

static ooddl_status describe_report(Reply *reply, const ooddl_report *report) {
    ooddl_status status = reply_string(reply, "strategy", report->strategies);
    reply_seconds(reply, "compile_seconds", report->compile_seconds);
    reply_seconds(reply, "load_seconds", report->load_seconds);
    reply_seconds(reply, "solve_seconds", report->solve_seconds);
    reply_seconds(reply, "sort_seconds", report->sort_seconds);
    reply_number(reply, "memory", report->memory);
    reply_number(reply, "peak_memory", report->peak_memory);
    describe_work(reply, report->total);
    if (stats_have_variables(report)) {
        reply_number(reply, "variables", report->total->variables);
        reply_number(reply, "edges", report->total->edges);
    }
    reply_number(reply, "work", report->work);
    reply_open(reply, "predicates", "[");
    for (size_t i = 0; i < report->predicate_count && !status; i++) {
        reply_open(reply, NULL, "{");
        status = reply_string(reply, "name", report->predicates[i]->name);
        describe_work(reply, report->predicates[i]);
        reply_close(reply, "}");
    }
    reply_close(reply, "]");
    return status;
}

ooddl_status survey_stats(Prompt *prompt, const char *nothing) {
    (void)nothing;
    const ooddl_report *report;
    ooddl_status status = checked(prompt->engine, ooddl_measure(prompt->engine, &report));
    if (status || prompt->reply.is_json)
        return status ? status : describe_report(&prompt->reply, report);
    stats_print(stdout, report, &prompt->options);
    return fflush(stdout) == 0 ? OODDL_OK : complain(OODDL_ERROR, "cannot write the output");
}

static ooddl_status list_strategies(Prompt *prompt, const char *current) {
    Reply *reply = &prompt->reply;
    ooddl_status status = checked(prompt->engine, ooddl_find_plugins(prompt->engine));
    const ooddl_strategy_info *info;
    reply_open(reply, "strategies", "[");
    for (size_t i = 0; !status && (info = ooddl_strategy_at(prompt->engine, i)); i++) {
        status = reply_string(reply, NULL, info->name);
        if (reply->is_json)
            continue;
        output_add(&reply->output, strcmp(info->name, current) == 0 ? "* " : "  ");
        output_add(&reply->output, info->name);
        output_add(&reply->output, "\n");
    }
    reply_close(reply, "]");
    return status;
}

static ooddl_status choose_strategy(Prompt *prompt, const char *name) {
    if (prompt->options.interpret)
        return complain(OODDL_USAGE, "--interpret uses no strategy");
    ooddl_status status = checked(prompt->engine, ooddl_use_strategy(prompt->engine, name));
    if (status)
        return status;
    prompt->options.strategy = NULL;
    const ooddl_strategy_info *info;
    for (size_t i = 0; (info = ooddl_strategy_at(prompt->engine, i)); i++)
        if (strcmp(info->name, name) == 0)
            prompt->options.strategy = info->name;
    reply_note(&prompt->reply, "using %s", name);
    return OODDL_OK;
}

ooddl_status survey_strategy(Prompt *prompt, const char *name) {
    ooddl_status status = *name ? choose_strategy(prompt, name) : OODDL_OK;
    const char *current = prompt->options.strategy ? prompt->options.strategy : "auto";
    if (!status)
        status = reply_string(&prompt->reply, "strategy", current);
    return status || *name ? status : list_strategies(prompt, current);
}
