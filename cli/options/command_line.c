/* Options are never abbreviated, as getopt_long would allow: a new option must not change the
 * meaning of an old script. */
#include "cli/options/command_line.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "cli/options/combinations.h"
#include "cli/options/operands.h"
#include "cli/options/table.h"
#include "cli/terminal/messages.h"

typedef enum {
    OPTION_FACTS,
    OPTION_QUERIES,
    OPTION_INTERACTIVE,
    OPTION_STRATIFIED,
    OPTION_DIALECT,
    OPTION_INCLUDE_DIRECTORY,
    OPTION_MACRO,
    OPTION_WORD_SIZE,
    OPTION_OUTPUT_DIRECTORY,
    OPTION_LIBRARY,
    OPTION_LIBRARY_DIRECTORY,
    OPTION_ENCODING,
    OPTION_DELIMITER,
    OPTION_QUOTES,
    OPTION_HEADER_LINES,
    OPTION_FORMAT,
    OPTION_KEEP_FORMULAS,
    OPTION_COUNT,
    OPTION_LIMIT,
    OPTION_OUTPUT,
    OPTION_WHY,
    OPTION_WHY_NOT,
    OPTION_GRAPH,
    OPTION_GRAPH_LIMIT,
    OPTION_EMIT,
    OPTION_CHECK,
    OPTION_STATS,
    OPTION_PROFILE,
    OPTION_STRATEGY,
    OPTION_INTERPRET,
    OPTION_PLUGIN,
    OPTION_LIST_STRATEGIES,
    OPTION_JOBS,
    OPTION_TIMEOUT,
    OPTION_MAX_MEMORY,
    OPTION_HELP,
    OPTION_VERSION
} OptionId;

static const Option OPTIONS[] = {
    {OPTION_FACTS, 'F', "--facts", "DIR", "read p from DIR/p.facts, .tsv, .csv, or SQLite",
     "Input"},
    {OPTION_QUERIES, 0, "--queries", "FILE", "one query a line, sharing facts and tables", NULL},
    {OPTION_INTERACTIVE, 'i', "--interactive", NULL,
     "keep asking and editing, at a prompt or from a pipe", NULL},
    {OPTION_STRATIFIED, 0, "--stratified", NULL, "refuse a cycle through negation", NULL},
    {OPTION_DIALECT, 0, "--dialect", "auto|rules|oodl|souffle|pbes",
     "the programs' language (default: auto)", NULL},
    {OPTION_INCLUDE_DIRECTORY, 'I', "--include-dir", "DIR", "look there for included files",
     "Soufflé programs"},
    {OPTION_MACRO, 'M', "--macro", "NAME=TEXT", "define macros, with spaces between", NULL},
    {OPTION_WORD_SIZE, 0, "--word-size", "32|64", "the bits of a number (default: 32)", NULL},
    {OPTION_OUTPUT_DIRECTORY, 'D', "--output-dir", "DIR",
     "write .output files there; - prints them", NULL},
    {OPTION_LIBRARY, 'l', "--library", "NAME", "call those of libNAME.so (default: functors)",
     "Functors"},
    {OPTION_LIBRARY_DIRECTORY, 'L', "--library-dir", "DIR", "look there for libraries (default: .)",
     NULL},
    {OPTION_ENCODING, 0, "--encoding", "NAME", "such as windows-1251, or bytes",
     "Where a file's form is in doubt"},
    {OPTION_DELIMITER, 0, "--delimiter", "CHARACTER", "what separates cells; or the word tab",
     NULL},
    {OPTION_QUOTES, 0, "--quotes", "auto|yes|no", "whether double quotes enclose a cell", NULL},
    {OPTION_HEADER_LINES, 0, "--header-lines", "N", "how many lines stand before the data", NULL},
    {OPTION_FORMAT, 0, "--format", "text|tsv|csv|json", "how to write answers (default: text)",
     "Answers"},
    {OPTION_KEEP_FORMULAS, 0, "--keep-formulas", NULL, "in CSV, put no ' before =, +, - or @",
     NULL},
    {OPTION_COUNT, 0, "--count", NULL, "print only the number of answers", NULL},
    {OPTION_LIMIT, 0, "--limit", "N", "stop at N answers", NULL},
    {OPTION_OUTPUT, 'o', "--output", "FILE", "write there; a graph may be .svg, .png or .pdf",
     NULL},
    {OPTION_WHY, 0, "--why", NULL, "print proofs of the answers, as text or JSON",
     "Looking inside"},
    {OPTION_WHY_NOT, 0, "--why-not", NULL, "explain a missing answer; also with --graph=proof",
     NULL},
    {OPTION_GRAPH, 0, "--graph", "deps|bes|calls|proof", "print that graph as DOT", NULL},
    {OPTION_GRAPH_LIMIT, 0, "--graph-limit", "N", "cut graphs and proofs at N nodes; 0 for never",
     NULL},
    {OPTION_EMIT, 0, "--emit", "datalog|pbes|plan|maude", "print that stage of the translation",
     NULL},
    {OPTION_CHECK, 0, "--check", NULL, "report errors and warnings; evaluate nothing", NULL},
    {OPTION_STATS, 0, "--stats", NULL, "times, memory and tuples, on standard error", NULL},
    {OPTION_PROFILE, 0, "--profile", NULL, "the cost of each rule, on standard error", NULL},
    {OPTION_STRATEGY, 0, "--strategy", "NAME", "bes, tabled, seminaive, a plug-in's, or auto",
     "Evaluation"},
    {OPTION_INTERPRET, 0, "--interpret", NULL, "run OODL in the slow reference interpreter", NULL},
    {OPTION_PLUGIN, 0, "--plugin", "FILE.so", "load a strategy", NULL},
    {OPTION_LIST_STRATEGIES, 0, "--list-strategies", NULL, "list them, with what each can do",
     NULL},
    {OPTION_JOBS, 'j', "--jobs", "N", "use at most N threads (default: one a core)", NULL},
    {OPTION_TIMEOUT, 0, "--timeout", "SECONDS", "stop after this long", NULL},
    {OPTION_MAX_MEMORY, 0, "--max-memory", "SIZE", "stop at, say, 500M or 4G (default: 80% of all)",
     NULL},
    {OPTION_HELP, 'h', "--help", NULL, "print this help", "About"},
    {OPTION_VERSION, 0, "--version", NULL, "print the version", NULL},
};

void options_print_help(FILE *file) {
    fputs(
        "Usage: ooddl-query [OPTION...] QUERY PROGRAM...   answer one query\n"
        "       ooddl-query [OPTION...] PROGRAM...         run its @main, ?- queries and outputs\n"
        "       ooddl-query -i [OPTION...] [PROGRAM...]    load once, and keep asking\n"
        "\n"
        "A PROGRAM is a .dl, .oodl or .pbes file, or - for standard input. For example:\n"
        "  ooddl-query 'vP(V,o2)' examples/pointsto.oodl\n",
        file);
    option_table_print(file, OPTIONS, COUNT_OF(OPTIONS));
    fputs("\nExit status: 0 evaluated, 1 an error in the program, data or output,\n"
          "2 a wrong call, 3 a limit reached.\n",
          file);
}

/* A plain decimal number, and the text after it; zero if there is none. */
static double read_decimal(const char *value, const char **rest) {
    char *end;
    double number = strtod(value, &end);
    *rest = end;
    return strspn(value, "0123456789.eE+-") >= (size_t)(end - value) ? number : 0;
}

static ooddl_status read_seconds(const Option *option, const char *value, double *seconds) {
    const char *unit;
    *seconds = read_decimal(value, &unit);
    if (*seconds <= 0 || (*unit && strcmp(unit, "s") != 0))
        return refuse_value(option, "a positive number of seconds", value);
    return OODDL_OK;
}

static ooddl_status read_size(const Option *option, const char *value, size_t *size) {
    static const char prefixes[] = "KMGT";
    const char *unit;
    double bytes = read_decimal(value, &unit);
    const char *prefix = *unit ? strchr(prefixes, toupper((unsigned char)*unit)) : NULL;
    if (prefix) {
        bytes *= (double)(UINT64_C(1024) << 10 * (prefix - prefixes));
        unit += strcasecmp(unit + 1, "iB") == 0 ? 2 : 1;
    }
    if (bytes < 1 || (*unit && strcasecmp(unit, "B") != 0))
        return refuse_value(option, "a size such as 500M or 4G", value);
    *size = bytes < (double)SIZE_MAX ? (size_t)bytes : SIZE_MAX;
    return OODDL_OK;
}

static ooddl_status read_delimiter(const Option *option, const char *value, char *delimiter) {
    if (strcmp(value, "tab") == 0 || strcmp(value, "\\t") == 0)
        value = "\t";
    *delimiter = value[0];
    return value[1] ? refuse_value(option, "one character, or the word tab", value) : OODDL_OK;
}

static ooddl_status choose_action(Options *options, const Option *option, Action action) {
    if (options->action_option && options->action_option != option->name)
        return refuse_combination(options->action_option, option->name);
    options->action = action;
    options->action_option = option->name;
    return OODDL_OK;
}

static ooddl_status choose_view(Options *options, const Option *option, ooddl_view view) {
    options->view = view;
    return choose_action(options, option, ACTION_SHOW);
}

/* Those that say what to read, and how. */
static ooddl_status apply_to_input(Options *options, const Option *option, const char *value,
                                   int choice) {
    switch ((OptionId)option->id) {
    case OPTION_FACTS:
        options->fact_directories.items[options->fact_directories.count++] = value;
        break;
    case OPTION_QUERIES:
        if (options->query_file)
            return complain(OODDL_USAGE, "--queries may be given only once");
        options->query_file = value;
        break;
    case OPTION_INTERACTIVE:
        options->interactive = true;
        break;
    case OPTION_STRATIFIED:
        options->stratified = true;
        break;
    case OPTION_DIALECT:
        options->dialect = (ooddl_dialect)choice;
        break;
    case OPTION_INCLUDE_DIRECTORY:
        options->include_directories.items[options->include_directories.count++] = value;
        break;
    case OPTION_MACRO:
        options->macros.items[options->macros.count++] = value;
        break;
    case OPTION_WORD_SIZE:
        options->word_size = choice ? 64 : 32;
        break;
    case OPTION_OUTPUT_DIRECTORY:
        options->output_directory = value;
        break;
    case OPTION_LIBRARY:
        options->libraries.items[options->libraries.count++] = value;
        break;
    case OPTION_LIBRARY_DIRECTORY:
        options->library_directories.items[options->library_directories.count++] = value;
        break;
    case OPTION_ENCODING:
        options->encoding = value;
        break;
    case OPTION_DELIMITER:
        return read_delimiter(option, value, &options->fact_format.delimiter);
    case OPTION_QUOTES:
        options->fact_format.quotes = (ooddl_quotes)choice;
        break;
    case OPTION_HEADER_LINES:
        options->fact_format.has_header_lines = true;
        return read_count(option, value, 0, &options->fact_format.header_lines);
    case OPTION_KEEP_FORMULAS:
        options->fact_format.keeps_formulas = true;
        break;
    default:
        break;
    }
    return OODDL_OK;
}

static ooddl_status apply(Options *options, const Option *option, const char *value, int choice) {
    static const ooddl_view graphs[] = {OODDL_SHOW_DEPS_GRAPH, OODDL_SHOW_BES_GRAPH,
                                        OODDL_SHOW_CALLS_GRAPH, OODDL_SHOW_PROOF_GRAPH};
    static const ooddl_view stages[] = {OODDL_SHOW_DATALOG, OODDL_SHOW_PBES, OODDL_SHOW_PLAN,
                                        OODDL_SHOW_PLAN};
    switch ((OptionId)option->id) {
    case OPTION_FORMAT:
        options->format = (Format)choice;
        break;
    case OPTION_COUNT:
        return choose_action(options, option, ACTION_COUNT);
    case OPTION_LIMIT:
        return read_count(option, value, 1, &options->limit);
    case OPTION_OUTPUT:
        options->output = value;
        break;
    case OPTION_WHY:
        return choose_view(options, option, OODDL_SHOW_WHY);
    case OPTION_WHY_NOT:
        options->why_not = true;
        break;
    case OPTION_GRAPH:
        return choose_view(options, option, graphs[choice]);
    case OPTION_GRAPH_LIMIT:
        options->has_graph_limit = true;
        return read_count(option, value, 0, &options->graph_limit);
    case OPTION_EMIT:
        options->emits_maude = strcmp(value, "maude") == 0;
        return choose_view(options, option, stages[choice]);
    case OPTION_CHECK:
        return choose_action(options, option, ACTION_CHECK);
    case OPTION_STATS:
        options->stats = true;
        break;
    case OPTION_PROFILE:
        options->profile = true;
        break;
    case OPTION_STRATEGY:
        options->strategy = value;
        break;
    case OPTION_INTERPRET:
        options->interpret = true;
        break;
    case OPTION_PLUGIN:
        options->plugins.items[options->plugins.count++] = value;
        break;
    case OPTION_LIST_STRATEGIES:
        return choose_action(options, option, ACTION_LIST_STRATEGIES);
    case OPTION_JOBS:
        if (strcmp(value, "auto") == 0)
            value = "0";
        return read_count(option, value, 0, &options->jobs);
    case OPTION_TIMEOUT:
        return read_seconds(option, value, &options->timeout);
    case OPTION_MAX_MEMORY:
        return read_size(option, value, &options->max_memory);
    case OPTION_HELP:
        options->action = ACTION_HELP;
        break;
    case OPTION_VERSION:
        options->action = ACTION_VERSION;
        break;
    default:
        return apply_to_input(options, option, value, choice);
    }
    return OODDL_OK;
}

/* Sets `value` to what the argument holds after the option's name, or null. */
static const Option *find_option(const char *argument, const char **value) {
    bool is_long = argument[1] == '-';
    size_t length = is_long ? strcspn(argument, "=") : 2;
    *value = argument[length] ? argument + length + is_long : NULL;
    for (const Option *option = OPTIONS; option < OPTIONS + COUNT_OF(OPTIONS); option++)
        if (is_long ? strlen(option->name) == length && strncmp(option->name, argument, length) == 0
                    : option->letter == argument[1])
            return option;
    return NULL;
}

static ooddl_status refuse_option(const char *argument) {
    const char *name = argument + strspn(argument, "-");
    size_t length = strcspn(name, "=");
    for (size_t i = 0; i < COUNT_OF(OPTIONS) && length >= 3; i++) {
        const char *known = OPTIONS[i].name + strlen("--");
        if (strncmp(known, name, length < 4 ? length : 4) == 0)
            return complain(OODDL_USAGE, "unknown option '%s'; did you mean %s?", argument,
                            OPTIONS[i].name);
    }
    return complain(OODDL_USAGE, "unknown option '%s'", argument);
}

/* Reads the option at *cursor, and leaves the cursor on the last argument that it used. */
static ooddl_status read_option(Options *options, char *const **cursor) {
    const char *value;
    const Option *option = find_option(**cursor, &value);
    if (!option)
        return refuse_option(**cursor);
    if (!option->value)
        return value ? complain(OODDL_USAGE, "%s takes no value", option->name)
                     : apply(options, option, "", 0);
    if (!value && (*cursor)[1])
        value = *++*cursor;
    if (!value || !*value)
        return complain(OODDL_USAGE, "%s needs a value: %s=%s", option->name, option->name,
                        option->value);
    int choice = strchr(option->value, '|') ? find_choice(option, value) : 0;
    if (choice < 0)
        return refuse_value(option, option->value, value);
    return apply(options, option, value, choice);
}

ooddl_status options_read(Options *options, int count, char *const *arguments) {
    size_t capacity = (size_t)count;
    const char **words = calloc(7 * capacity, sizeof *words);
    *options = (Options){.programs = {words}};
    if (!words)
        return complain_of_memory();
    options->fact_directories.items = words + capacity;
    options->plugins.items = words + 2 * capacity;
    options->include_directories.items = words + 3 * capacity;
    options->macros.items = words + 4 * capacity;
    options->libraries.items = words + 5 * capacity;
    options->library_directories.items = words + 6 * capacity;

    bool only_operands = false;
    for (char *const *cursor = arguments + 1; *cursor; cursor++) {
        const char *argument = *cursor;
        ooddl_status status = OODDL_OK;
        if (only_operands || argument[0] != '-' || !argument[1])
            options->programs.items[options->programs.count++] = argument;
        else if (strcmp(argument, "--") == 0)
            only_operands = true;
        else
            status = read_option(options, &cursor);
        if (status || options->action == ACTION_HELP || options->action == ACTION_VERSION)
            return status;
    }
    ooddl_status status = combinations_settle(options);
    if (status || options->action == ACTION_LIST_STRATEGIES)
        return status;
    return operands_settle(options);
}

void options_release(Options *options) {
    free(options->programs.items);
}
