#include "cli/options/setup.h"

#include <ctype.h>
#include <stdlib.h>

#include "cli/terminal/messages.h"
#include "cli/terminal/signals.h"

/* The rest is for the allocator's overhead, the output, and other processes. */
#define DEFAULT_MEMORY_SHARE 0.8

static ooddl_status for_each(ooddl_engine *engine, Words words,
                             ooddl_status (*call)(ooddl_engine *engine, const char *word)) {
    ooddl_status status = OODDL_OK;
    for (size_t i = 0; i < words.count && !status; i++)
        status = checked(engine, call(engine, words.items[i]));
    return status;
}

static void print_warning(void *data, const char *message) {
    (void)data;
    relay_message(message);
}

size_t setup_memory_limit(const Options *options) {
    return options->max_memory ? options->max_memory
                               : (size_t)((double)ooddl_machine_memory() * DEFAULT_MEMORY_SHARE);
}

ooddl_status setup_engine(ooddl_engine *engine, const Options *options) {
    ooddl_on_warning(engine, print_warning, NULL);
    ooddl_limit_memory(engine, setup_memory_limit(options));
    ooddl_limit_threads(engine, options->jobs);
    ooddl_limit_time(engine, options->timeout);
    signals_limit_time(options->timeout);
    if (options->has_graph_limit)
        ooddl_limit_nodes(engine, options->graph_limit);
    ooddl_status status = for_each(engine, options->plugins, ooddl_load_plugin);
    if (!status)
        status = for_each(engine, options->libraries, ooddl_add_library);
    if (!status)
        status = for_each(engine, options->library_directories, ooddl_add_library_directory);
    if (!status && options->encoding)
        status = checked(engine, ooddl_use_encoding(engine, options->encoding));
    if (!status)
        status = checked(engine, ooddl_use_fact_format(engine, &options->fact_format));
    if (!status && options->word_size)
        status = checked(engine, ooddl_use_word_size(engine, options->word_size));
    if (!status && options->strategy)
        status = checked(engine, ooddl_use_strategy(engine, options->strategy));
    return status;
}

unsigned setup_flags(const Options *options) {
    return (options->stratified ? OODDL_STRATIFIED : 0) | (options->profile ? OODDL_PROFILE : 0) |
           (options->interpret ? OODDL_INTERPRET : 0) |
           (options->interactive ? OODDL_EDITABLE : 0) |
           (options->action == ACTION_CHECK ? OODDL_WARN_NEGATIVE_CYCLES : 0);
}

/* Anything but a count, such as "auto", leaves the choice to the engine. */
static void follow_jobs_pragma(ooddl_engine *engine, const Options *options) {
    const char *jobs = ooddl_pragma(engine, "jobs");
    if (jobs && !options->jobs)
        ooddl_limit_threads(engine, isdigit((unsigned char)*jobs) ? strtoul(jobs, NULL, 10) : 0);
}

ooddl_status setup_program(ooddl_engine *engine, const Options *options) {
    ooddl_status status = for_each(engine, options->fact_directories, ooddl_add_facts);
    ooddl_use_dialect(engine, options->dialect);
    if (!status)
        status = for_each(engine, options->include_directories, ooddl_add_include_directory);
    if (!status)
        status = for_each(engine, options->macros, ooddl_define_macros);
    if (!status)
        status = for_each(engine, options->programs, ooddl_add_file);
    if (!status)
        status = checked(engine, ooddl_compile(engine, setup_flags(options)));
    if (!status)
        follow_jobs_pragma(engine, options);
    return status;
}
