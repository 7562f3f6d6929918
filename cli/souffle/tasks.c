#include "cli/souffle/tasks.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "cli/evaluation.h"
#include "cli/options/setup.h"
#include "cli/output/relations.h"
#include "cli/output/stats.h"
#include "cli/souffle/executable.h"
#include "cli/souffle/explain/commands.h"
#include "cli/souffle/generate.h"
#include "cli/terminal/messages.h"

static bool runs(const Request *request) {
    return request->task == TASK_RUN && (request->runs_too || !request_writes_program(request));
}

static ooddl_status require_directory(const char *role, const char *path) {
    struct stat file;
    if (stat(path, &file) == 0 && S_ISDIR(file.st_mode))
        return OODDL_OK;
    return complain(OODDL_ERROR, "the %s directory %s does not exist", role, path);
}

static ooddl_status check_includes(const Request *request) {
    const Options *options = &request->options;
    ooddl_status status = OODDL_OK;
    for (size_t i = 0; i < options->include_directories.count && !status; i++)
        status = require_directory("include", options->include_directories.items[i]);
    return status;
}

static void pass_on_warning(void *data, const char *message) {
    (void)data;
    relay_message(message);
}

/* As parts of the program, these are packed with it. */
static ooddl_status add_pragmas(ooddl_engine *engine, const Request *request) {
    ooddl_status status = OODDL_OK;
    if (request->is_legacy)
        status = ooddl_add_text(engine, "<--legacy>", ".pragma \"legacy\"");
    if (!status && request->excuses_missing)
        status =
            ooddl_add_text(engine, "<--missing-inputs>", ".pragma \"missing-inputs\" \"empty\"");
    return checked(engine, status);
}

/* An executable does not repeat the warnings that writing it gave: drivers take whatever it says
 * for a failure. */
static ooddl_status load(ooddl_engine *engine, const Request *request) {
    Options options = request->options;
    const char *facts = request->fact_directory;
    options.fact_directories = (Words){&facts, facts && runs(request)};
    options.word_size = (unsigned)request->word_size;
    options.profile = request->profile_file != NULL;
    ooddl_status status = setup_engine(engine, &options);
    if (request->pack || request->is_quiet)
        ooddl_on_warning(engine, NULL, NULL);
    ooddl_use_dialect(engine, options.dialect);
    if (!status)
        status = add_pragmas(engine, request);
    if (!status && request->pack)
        status = checked(engine, ooddl_add_pack(engine, "the program", request->pack));
    if (!status)
        status = setup_program(engine, &options);
    if (!request->is_quiet)
        ooddl_on_warning(engine, pass_on_warning, NULL);
    return status;
}

static ooddl_status write_program(ooddl_engine *engine, const Request *request) {
    ooddl_text text;
    ooddl_status status = checked(engine, ooddl_pack(engine, &text));
    if (status)
        return status;
    char *pack = strdup(text.bytes);
    if (!pack)
        return complain_of_memory();
    if (request->executable)
        status = executable_write(request, pack);
    if (!status)
        status = generate_sources(engine, request, pack);
    free(pack);
    return status;
}

static ooddl_status show_graph(ooddl_engine *engine, OutputFile *standard) {
    ooddl_text graph;
    ooddl_limit_nodes(engine, 0);
    ooddl_status status = ooddl_show(engine, NULL, OODDL_SHOW_DEPS_GRAPH, 0, &graph);
    if (!status)
        output_write(standard, graph.bytes, graph.length);
    return checked(engine, status);
}

static ooddl_status write_profile(ooddl_engine *engine, const char *path) {
    FILE *file = fopen(path, "w");
    if (file)
        profile_print(file, engine);
    if (!file || fclose(file) != 0)
        return complain(OODDL_ERROR, "cannot write %s: %s", path, strerror(errno));
    return OODDL_OK;
}

static ooddl_status run(ooddl_engine *engine, const Request *request, OutputFile *standard) {
    const char *directory = relations_directory(engine, request->options.output_directory);
    ooddl_status status =
        strcmp(directory, "-") == 0 ? OODDL_OK : require_directory("output", directory);
    size_t count;
    if (!status)
        status = relations_expect(engine, &count);
    if (!status)
        status = relations_write(engine, directory, standard);
    if (!status && request->explains)
        status = explain_commands_run(engine, standard);
    evaluation_lift_limits(engine, status);
    const ooddl_report *report;
    if (request->is_verbose && ooddl_measure(engine, &report) == OODDL_OK)
        stats_print(stdout, report, &request->options);
    return status || !request->profile_file ? status : write_profile(engine, request->profile_file);
}

static ooddl_status do_task(ooddl_engine *engine, const Request *request, OutputFile *standard) {
    if (request->task == TASK_SHOW_GRAPH)
        return show_graph(engine, standard);
    ooddl_status status = OODDL_OK;
    if (request->task == TASK_RUN && request_writes_program(request))
        status = write_program(engine, request);
    return !status && runs(request) ? run(engine, request, standard) : status;
}

/* The library's advice names an option, which a driver cannot pass. */
static void advise(const ooddl_engine *engine, const Request *request) {
    if (strstr(ooddl_error(engine), "--word-size=64"))
        print_message(request->pack ? "that is when this executable is made"
                                    : "or set OODDL_WORD_SIZE=64");
}

ooddl_status tasks_run(ooddl_engine *engine, const Options *options) {
    const Request *request = (const Request *)options;
    ooddl_status status = check_includes(request);
    OutputFile standard;
    if (!status && !(status = load(engine, request))) {
        status = output_open(&standard, NULL);
        status = output_close(&standard, status ? status : do_task(engine, request, &standard));
    }
    if (status)
        advise(engine, request);
    return status;
}
