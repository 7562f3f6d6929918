#include "cli/run.h"

#include <stdlib.h>

#include "cli/options/setup.h"
#include "cli/output/formats.h"
#include "cli/output/picture.h"
#include "cli/output/relations.h"
#include "cli/terminal/messages.h"

typedef struct {
    ooddl_engine *engine;
    const Options *options;
    ooddl_query *given; /* on the command line */
    ooddl_query *const *queries;
    size_t query_count;
    ooddl_query **gathered; /* holds the queries, if some stand for outputs */
    OutputFile output;
} Run;

static ooddl_status list_strategies(Run *run) {
    ooddl_status status = checked(run->engine, ooddl_find_plugins(run->engine));
    if (status)
        return status;
    const ooddl_strategy_info *info;
    for (size_t i = 0; (info = ooddl_strategy_at(run->engine, i)); i++) {
        const char *parts[] = {info->name,     "\n    ",       info->description,
                               "\n    runs: ", info->features, "\n"};
        for (size_t j = 0; j < sizeof parts / sizeof parts[0]; j++)
            output_add(&run->output, parts[j]);
    }
    return OODDL_OK;
}

static ooddl_status prepare_queries(Run *run) {
    const Options *options = run->options;
    if (options->query_file)
        return ooddl_prepare_file(run->engine, options->query_file, &run->query_count,
                                  &run->queries);
    if (!options->query)
        return ooddl_prepare_own(run->engine, &run->query_count, &run->queries);
    run->queries = &run->given;
    run->query_count = 1;
    return ooddl_prepare(run->engine, options->query, &run->given);
}

static ooddl_status check(const Run *run) {
    size_t count;
    ooddl_query *const *own;
    ooddl_status status = OODDL_OK;
    if (run->options->query || run->options->query_file)
        status = ooddl_prepare_own(run->engine, &count, &own);
    return checked(run->engine, status ? status : ooddl_read_facts(run->engine));
}

/* Where one query's results could run into the next one's, says where they begin. */
static void introduce(Run *run, size_t index) {
    const Options *options = run->options;
    bool several = options->query_file || run->query_count > 1;
    bool in_prose = options->action == ACTION_ANSWER || options->view == OODDL_SHOW_WHY ||
                    options->view == OODDL_SHOW_WHY_NOT ||
                    (options->view == OODDL_SHOW_PLAN && !options->emits_maude);
    if (several && in_prose && options->format == FORMAT_TEXT) {
        output_add(&run->output, "?- ");
        output_add(&run->output, ooddl_describe(run->queries[index])->text);
        output_add(&run->output, ".\n");
    } else if (index > 0 && options->format != FORMAT_JSON) {
        output_add(&run->output, "\n");
    }
}

static ooddl_status print_answers(Run *run, size_t index) {
    ooddl_query *query = run->queries[index];
    const ooddl_answers *answers;
    ooddl_status status = checked(run->engine, ooddl_solve(query, run->options->limit, &answers));
    if (status)
        return status;
    introduce(run, index);
    status =
        format_answers(&run->output, run->options, run->engine, ooddl_describe(query), answers);
    bool is_empty = answers->count == 0;
    ooddl_free_answers(query);
    return status || !is_empty ? status : checked(run->engine, ooddl_diagnose(query));
}

static ooddl_status print_count(Run *run, size_t index) {
    uint64_t count;
    ooddl_status status = ooddl_count(run->queries[index], run->options->limit, &count);
    if (status)
        return checked(run->engine, status);
    output_add_number(&run->output, count);
    output_add(&run->output, "\n");
    return count > 0 ? OODDL_OK : checked(run->engine, ooddl_diagnose(run->queries[index]));
}

/* With no queries, shows the whole program. */
static ooddl_status print_view(Run *run, size_t index) {
    const Options *options = run->options;
    ooddl_query *query = run->query_count ? run->queries[index] : NULL;
    ooddl_text text;
    ooddl_status status = ooddl_show(run->engine, query, options->view, options->limit, &text);
    if (status)
        return checked(run->engine, status);
    if (options->picture)
        return picture_render(&run->output, text, options);
    if (query)
        introduce(run, index);
    output_write(&run->output, text.bytes, text.length);
    return OODDL_OK;
}

static bool shows_whole_program(const Run *run) {
    const Options *options = run->options;
    if (options->action != ACTION_SHOW)
        return false;
    if (options->view == OODDL_SHOW_DATALOG)
        return !options->query;
    return (options->view == OODDL_SHOW_DEPS_GRAPH || options->view == OODDL_SHOW_PBES) &&
           !options->query_file && run->query_count != 1;
}

/* Goals that are planned together share their work. */
static ooddl_status expect_queries(const Run *run) {
    const Options *options = run->options;
    ooddl_status status = OODDL_OK;
    if (options->action == ACTION_SHOW || options->limit || run->query_count < 2)
        return status;
    for (size_t i = 0; i < run->query_count && !status; i++)
        status = checked(run->engine, ooddl_expect(run->queries[i]));
    return status;
}

static ooddl_status run_queries(Run *run) {
    const Options *options = run->options;
    if (shows_whole_program(run)) {
        run->query_count = 0;
        return print_view(run, 0);
    }
    if (run->query_count == 0 && !options->query_file)
        return complain(OODDL_USAGE,
                        "nothing to run: the program has no ?- query, and no @main without "
                        "parameters\nGive a query before it, as in: ooddl-query 'p(X)' %s",
                        options->programs.items[0]);
    if (options->picture && run->query_count != 1)
        return complain(OODDL_USAGE, "%s can show one query, and there are %zu", options->output,
                        run->query_count);
    ooddl_status (*print)(Run *, size_t) = options->action == ACTION_ANSWER  ? print_answers
                                           : options->action == ACTION_COUNT ? print_count
                                                                             : print_view;
    ooddl_status status = expect_queries(run);
    for (size_t i = 0; i < run->query_count && !status; i++) {
        status = print(run, i);
        if (!status)
            status = output_flush(&run->output);
    }
    return status;
}

static ooddl_status gather_outputs(Run *run) {
    for (size_t i = 0;; i++) {
        const ooddl_output *output;
        ooddl_status status = checked(run->engine, ooddl_prepare_output(run->engine, i, &output));
        if (status || !output)
            return status;
        ooddl_query **queries = realloc(run->gathered, (run->query_count + 1) * sizeof *queries);
        if (!queries)
            return complain_of_memory();
        for (size_t j = 0; !run->gathered && j < run->query_count; j++)
            queries[j] = run->queries[j];
        queries[run->query_count++] = output->query;
        run->queries = run->gathered = queries;
    }
}

static ooddl_status write_outputs(Run *run) {
    size_t count;
    ooddl_status status = relations_expect(run->engine, &count);
    if (!status && count == 0)
        relay_message(
            "warning: the program has no .output; to ask about it, put a query before it");
    return status ? status
                  : relations_write(run->engine, run->options->output_directory, &run->output);
}

/* An option that asks for something other than their files makes the outputs queries. */
static ooddl_status run_outputs(Run *run) {
    const Options *options = run->options;
    bool writes =
        options->action == ACTION_ANSWER && options->format == FORMAT_TEXT && !options->limit;
    if (!writes && options->output_directory)
        return complain(OODDL_USAGE,
                        "-D writes whole relations in Soufflé's format, and cannot be used with %s",
                        options->action_option ? options->action_option
                        : options->limit       ? "--limit"
                                               : "--format");
    ooddl_status status = writes ? write_outputs(run) : gather_outputs(run);
    return status || (writes && run->query_count == 0) ? status : run_queries(run);
}

static ooddl_status run_program(Run *run) {
    ooddl_status status = setup_program(run->engine, run->options);
    if (!status)
        status = checked(run->engine, prepare_queries(run));
    if (status)
        return status;
    if (run->options->action == ACTION_CHECK)
        return check(run);
    bool asked = run->options->query || run->options->query_file;
    return !asked && ooddl_has_souffle(run->engine) ? run_outputs(run) : run_queries(run);
}

ooddl_status run_command(ooddl_engine *engine, const Options *options) {
    Run run = {.engine = engine, .options = options};
    ooddl_status status = setup_engine(engine, options);
    if (status)
        return status;
    /* A check has no result, and must not replace a file with nothing. */
    status = output_open(&run.output, options->action == ACTION_CHECK ? NULL : options->output);
    if (!status)
        status =
            options->action == ACTION_LIST_STRATEGIES ? list_strategies(&run) : run_program(&run);
    free(run.gathered);
    return output_close(&run.output, status);
}
