#include "cli/options/combinations.h"

#include <string.h>

#include "cli/options/operands.h"
#include "cli/terminal/messages.h"

ooddl_status refuse_combination(const char *option, const char *other) {
    return complain(OODDL_USAGE, "%s and %s cannot be used together", option, other);
}

static bool shows(const Options *options, ooddl_view view) {
    return options->action == ACTION_SHOW && options->view == view;
}

static bool has_graph_option(const Options *options) {
    return options->action_option && strcmp(options->action_option, "--graph") == 0;
}

static ooddl_status settle_why_not(Options *options) {
    bool as_graph = shows(options, OODDL_SHOW_PROOF_GRAPH);
    if (has_graph_option(options) && !as_graph)
        return complain(OODDL_USAGE, "the graph of --why-not is --graph=proof");
    if (options->action_option && !as_graph)
        return refuse_combination(options->action_option, "--why-not");
    options->action = ACTION_SHOW;
    options->view = as_graph || options->picture ? OODDL_SHOW_WHY_NOT_GRAPH : OODDL_SHOW_WHY_NOT;
    if (!as_graph)
        options->action_option = "--why-not";
    return OODDL_OK;
}

static ooddl_status settle_output(Options *options) {
    if (options->picture && !has_graph_option(options) && !options->why_not)
        return complain(OODDL_USAGE, "only a graph can be written as %s; add, say, --graph=proof",
                        options->output);
    if (options->action != ACTION_SHOW || options->format == FORMAT_TEXT)
        return OODDL_OK;
    if (options->view != OODDL_SHOW_WHY && options->view != OODDL_SHOW_WHY_NOT)
        return refuse_combination(options->picture ? options->output : options->action_option,
                                  "--format");
    if (options->format != FORMAT_JSON)
        return complain(OODDL_USAGE, "%s prints text or JSON, not a table", options->action_option);
    options->view = options->why_not ? OODDL_SHOW_WHY_NOT_JSON : OODDL_SHOW_WHY_JSON;
    return OODDL_OK;
}

/* One that was given and makes sense only for compiled code, or null. */
static const char *option_of_strategies(const Options *options) {
    if (options->strategy)
        return "--strategy";
    if (options->profile)
        return "--profile";
    return options->action == ACTION_SHOW ? options->action_option : NULL;
}

/* One that was given and makes sense only for a single run, or null. */
static const char *option_of_one_run(const Options *options) {
    if (options->query_file)
        return "--queries";
    if (options->output)
        return "--output";
    if (options->output_directory)
        return "--output-dir";
    return options->action == ACTION_COUNT ? NULL : options->action_option;
}

ooddl_status combinations_settle(Options *options) {
    options->picture = picture_type(options->output);
    ooddl_status status = options->why_not ? settle_why_not(options) : OODDL_OK;
    if (status)
        return status;
    if (options->interpret && option_of_strategies(options))
        return refuse_combination("--interpret", option_of_strategies(options));
    if (options->interactive && option_of_one_run(options))
        return refuse_combination("--interactive", option_of_one_run(options));
    /* The theory is that strategy's plan. */
    if (options->emits_maude)
        options->strategy = "maude";
    return settle_output(options);
}
