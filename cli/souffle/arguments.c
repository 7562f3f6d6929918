/* Soufflé's options may be abbreviated and run together, and scripts rely on that, so these are
 * read by getopt_long. */
#include "cli/souffle/arguments.h"

#include <assert.h>
#include <getopt.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "cli/options/operands.h"
#include "cli/options/table.h"
#include "cli/terminal/messages.h"

#define WORD_SIZE_VARIABLE "OODDL_WORD_SIZE"
#define MISSING_VARIABLE "OODDL_MISSING_INPUTS"

typedef enum {
    OPTION_FACTS,
    OPTION_OUTPUT,
    OPTION_INCLUDE_DIRECTORY,
    OPTION_MACRO,
    OPTION_LIBRARY_DIRECTORY,
    OPTION_LIBRARY,
    OPTION_WORD_SIZE,
    OPTION_MISSING_INPUTS,
    OPTION_LEGACY,
    OPTION_PRAGMA,
    OPTION_PREPROCESSOR,
    OPTION_NO_PREPROCESSOR,
    OPTION_JOBS,
    OPTION_COMPILE,
    OPTION_EXECUTABLE,
    OPTION_GENERATE,
    OPTION_GENERATE_MANY,
    OPTION_PROVENANCE,
    OPTION_SHOW,
    OPTION_PARSE_ERRORS,
    OPTION_PROFILE,
    OPTION_VERBOSE,
    OPTION_NO_WARN,
    OPTION_HELP,
    OPTION_VERSION,
    OPTION_IGNORED,
    OPTION_REFUSED /* its help says what to do instead */
} OptionId;

static const Option OPTIONS[] = {
    {OPTION_FACTS, 'F', "--fact-dir", "DIR", "read .input files there (default: .)", "Running"},
    {OPTION_OUTPUT, 'D', "--output-dir", "DIR", "write .output files there; - prints them", NULL},
    {OPTION_MISSING_INPUTS, 0, "--missing-inputs", "error|empty",
     "default: $" MISSING_VARIABLE ", or else error", NULL},
    {OPTION_JOBS, 'j', "--jobs", "N", "use at most N threads, or auto: one a core", NULL},
    {OPTION_COMPILE, 'c', "--compile", NULL, "run the program, even with -o or -g", NULL},
    {OPTION_COMPILE, 'C', "--compile-many", NULL, "the same", NULL},
    {OPTION_INCLUDE_DIRECTORY, 'I', "--include-dir", "DIR", "look there for included files",
     "The program"},
    {OPTION_MACRO, 'M', "--macro", "NAME=TEXT", "define macros, with spaces between", NULL},
    {OPTION_LIBRARY_DIRECTORY, 'L', "--library-dir", "DIR", "look there for libraries", NULL},
    {OPTION_LIBRARY, 'l', "--libraries", "NAME", "functors are in libNAME.so (default: functors)",
     NULL},
    {OPTION_WORD_SIZE, 0, "--word-size", "32|64", "default: $" WORD_SIZE_VARIABLE ", or else 32",
     NULL},
    {OPTION_LEGACY, 0, "--legacy", NULL, "do not check subtypes", NULL},
    {OPTION_PRAGMA, 'P', "--pragma", "NAME:VALUE", "the same as --NAME=VALUE", NULL},
    {OPTION_PREPROCESSOR, 0, "--preprocessor", "COMMAND",
     "a C preprocessor; the built-in one stands in", NULL},
    {OPTION_NO_PREPROCESSOR, 0, "--no-preprocessor", NULL, "leave out the macros of -M", NULL},
    {OPTION_EXECUTABLE, 'o', "--dl-program", "FILE", "write an executable that holds the program",
     "In place of running"},
    {OPTION_GENERATE, 'g', "--generate", "FILE", "write C++ that embeds it; - prints that", NULL},
    {OPTION_GENERATE_MANY, 'G', "--generate-many", "DIR", "the same, as one file in DIR", NULL},
    {OPTION_PARSE_ERRORS, 0, "--parse-errors", NULL, "report errors and warnings", NULL},
    {OPTION_SHOW, 0, "--show", "parse-errors|precedence-graph-text",
     "the same; or print the dependencies as DOT", NULL},
    {OPTION_PROVENANCE, 't', "--provenance", "none|explain",
     "after the run, explain tuples at a prompt", "Looking inside"},
    {OPTION_PROFILE, 'p', "--profile", "FILE", "write the cost of each rule there, as text", NULL},
    {OPTION_VERBOSE, 'v', "--verbose", NULL, "print times, memory and tuples", NULL},
    {OPTION_NO_WARN, 'w', "--no-warn", NULL, "print no warnings", NULL},
    {OPTION_HELP, 'h', "--help", NULL, "print this help", "About"},
    {OPTION_VERSION, 0, "--version", NULL, "print the version and the word size", NULL},
    {OPTION_IGNORED, 'a', "--auto-schedule", "FILE", "joins are ordered as they run",
     "Accepted, with no effect"},
    {OPTION_IGNORED, 'u', "--profile-use", "FILE", "the same", NULL},
    {OPTION_IGNORED, 0, "--emit-statistics", NULL, "the same", NULL},
    {OPTION_IGNORED, 0, "--profile-frequency", NULL, "a profile always counts tuples", NULL},
    {OPTION_IGNORED, 'm', "--magic-transform", "RELATIONS", "demand is always passed down", NULL},
    {OPTION_IGNORED, 0, "--magic-transform-exclude", "RELATIONS", "the same", NULL},
    {OPTION_IGNORED, 0, "--inline-exclude", "RELATIONS", "inlining changes no result", NULL},
    {OPTION_IGNORED, 'z', "--disable-transformers", "NAMES", "those are Soufflé's", NULL},
    {OPTION_IGNORED, 'W', "--warn", "NAME", "so are those", NULL},
    {OPTION_IGNORED, 0, "--wno", "NAME", "the same", NULL},
    {OPTION_IGNORED, 'N', "--generate-namespace", "NS", "the C++ has no public names", NULL},
    {OPTION_REFUSED, 'r', "--debug-report", "FILE", "see --emit and --graph of ooddl-query",
     "Refused"},
    {OPTION_REFUSED, 0, "--live-profile", NULL, "see --profile", NULL},
    {OPTION_REFUSED, 's', "--swig", "LANGUAGE", "see --generate, and the C library", NULL},
};

/* For scripts that were written for Soufflé, and so cannot pass the options that are ours. */
static const Option VARIABLES[] = {
    {OPTION_WORD_SIZE, 0, WORD_SIZE_VARIABLE, "32|64", NULL, NULL},
    {OPTION_MISSING_INPUTS, 0, MISSING_VARIABLE, "error|empty", NULL, NULL},
};

static const Option EXECUTABLE_OPTIONS[] = {
    {OPTION_FACTS, 'F', "--facts", "DIR", "read .input files there", "Options"},
    {OPTION_OUTPUT, 'D', "--output", "DIR", "write .output files there; - prints them", NULL},
    {OPTION_JOBS, 'j', "--jobs", "N", "use at most N threads, or auto: one a core", NULL},
    {OPTION_PROFILE, 'p', "--profile", "FILE", "write the cost of each rule there, as text", NULL},
    {OPTION_HELP, 'h', "--help", NULL, "print this help", NULL},
};

enum {
    LIST_COUNT = 6,
    FIRST_INDEX = UCHAR_MAX + 1 /* what getopt_long returns for the first long option */
};

static void add_word(Words *words, const char *word) {
    words->items[words->count++] = word;
}

/* Soufflé hands its macros to a shell, so callers quote them for one. */
static ooddl_status add_macros(Request *request, const char *value) {
    char *macros = strdup(value), *end = macros;
    if (!macros)
        return complain_of_memory();
    char quote = 0;
    for (const char *at = value; *at; at++) {
        if (*at == '\\' && at[1] && (!quote || (quote == '"' && strchr("\"\\$`", at[1]))))
            *end++ = *++at;
        else if (*at == quote)
            quote = 0;
        else if (!quote && strchr("'\"", *at))
            quote = *at;
        else
            *end++ = *at;
    }
    *end = '\0';
    add_word(&request->owned, macros);
    add_word(&request->options.macros, macros);
    return OODDL_OK;
}

/* The built-in one stands in only for a C preprocessor that is told nothing about the program. */
static ooddl_status check_preprocessor(const Option *option, const char *command) {
    static const char *const known[] = {"mcpp", "cpp", "gcc", "cc", "clang", "g++", "c++"};
    static const char *const telling[] = {" -D", " -U", " -I", " -i"};
    const char *name = command + strcspn(command, " ");
    while (name > command && name[-1] != '/')
        name--;
    size_t length = strcspn(name, " .-");
    bool suits = false;
    for (size_t i = 0; i < COUNT_OF(known); i++)
        suits |= strlen(known[i]) == length && strncmp(name, known[i], length) == 0;
    for (size_t i = 0; i < COUNT_OF(telling); i++)
        suits &= !strstr(command, telling[i]);
    return suits ? OODDL_OK
                 : refuse_value(option, "a C preprocessor without macros or paths", command);
}

static ooddl_status apply_to_program(Request *request, const Option *option, const char *value) {
    switch ((OptionId)option->id) {
    case OPTION_INCLUDE_DIRECTORY:
        add_word(&request->options.include_directories, value);
        break;
    case OPTION_MACRO:
        return add_macros(request, value);
    case OPTION_LIBRARY_DIRECTORY:
        add_word(&request->options.library_directories, value);
        break;
    case OPTION_LIBRARY:
        add_word(&request->options.libraries, value);
        break;
    case OPTION_WORD_SIZE:
        return read_count(option, value, 1, &request->word_size);
    case OPTION_MISSING_INPUTS:
        request->excuses_missing = strcmp(value, "empty") == 0;
        break;
    case OPTION_LEGACY:
        request->is_legacy = true;
        break;
    case OPTION_PRAGMA:
        return request_set(request, value);
    case OPTION_PREPROCESSOR:
        return check_preprocessor(option, value);
    case OPTION_NO_PREPROCESSOR:
        request->skips_preprocessor = true;
        break;
    case OPTION_REFUSED:
        return complain(OODDL_USAGE, "%s is not supported; %s", option->name, option->help);
    default:
        break;
    }
    return OODDL_OK;
}

static ooddl_status apply(Request *request, const Option *option, const char *value) {
    int choice = option->value && strchr(option->value, '|') ? find_choice(option, value) : 0;
    if (choice < 0)
        return complain(OODDL_USAGE, "%s=%s is not supported; it takes %s", option->name, value,
                        option->value);
    switch ((OptionId)option->id) {
    case OPTION_FACTS:
        request->fact_directory = *value ? value : ".";
        break;
    case OPTION_OUTPUT:
        request->options.output_directory = *value ? value : ".";
        break;
    case OPTION_JOBS:
        request->options.jobs = 0;
        return strcmp(value, "auto") == 0 ? OODDL_OK
                                          : read_count(option, value, 1, &request->options.jobs);
    case OPTION_COMPILE:
        request->runs_too = true;
        break;
    case OPTION_EXECUTABLE:
        request->executable = value;
        break;
    case OPTION_GENERATE:
        request->source_file = value;
        break;
    case OPTION_GENERATE_MANY:
        request->source_directory = value;
        break;
    case OPTION_PROVENANCE:
        request->explains = choice > 0;
        break;
    case OPTION_SHOW:
    case OPTION_PARSE_ERRORS:
        request->task = choice ? TASK_SHOW_GRAPH : TASK_CHECK;
        break;
    case OPTION_PROFILE:
        request->profile_file = *value ? value : NULL;
        break;
    case OPTION_VERBOSE:
        request->is_verbose = true;
        break;
    case OPTION_NO_WARN:
        request->is_quiet = true;
        break;
    case OPTION_HELP:
        request->task = TASK_HELP;
        break;
    case OPTION_VERSION:
        request->task = TASK_VERSION;
        break;
    default:
        return apply_to_program(request, option, value);
    }
    return OODDL_OK;
}

ooddl_status request_set(Request *request, const char *setting) {
    size_t length = strcspn(setting, ":");
    for (const Option *option = OPTIONS; option < OPTIONS + COUNT_OF(OPTIONS); option++) {
        const char *name = option->name + strlen("--");
        if (strlen(name) == length && strncmp(name, setting, length) == 0 &&
            option->id != OPTION_PRAGMA)
            return apply(request, option, setting + length + (setting[length] == ':'));
    }
    return OODDL_OK;
}

typedef struct {
    struct option names[COUNT_OF(OPTIONS) + 1];
    char letters[2 * COUNT_OF(OPTIONS) + 3];
} GetoptTables;

static GetoptTables tables_for(const Option *options, size_t count) {
    assert(count <= COUNT_OF(OPTIONS));
    /* Operands come in their turn, and getopt_long prints nothing. */
    GetoptTables tables = {.letters = "-:"};
    char *end = tables.letters + strlen(tables.letters);
    for (size_t i = 0; i < count; i++) {
        tables.names[i] = (struct option){options[i].name + strlen("--"),
                                          options[i].value ? required_argument : no_argument, NULL,
                                          FIRST_INDEX + (int)i};
        if (options[i].letter)
            *end++ = options[i].letter;
        if (options[i].letter && options[i].value)
            *end++ = ':';
    }
    return tables;
}

static const Option *option_of(const Option *options, size_t count, int code) {
    for (size_t i = 0; code && i < count; i++)
        if (code == FIRST_INDEX + (int)i || code == options[i].letter)
            return &options[i];
    return NULL;
}

static ooddl_status refuse_argument(const Option *option, const char *argument) {
    if (option)
        return complain(OODDL_USAGE, option->value ? "%s needs a value" : "%s takes no value",
                        option->name);
    return optopt ? complain(OODDL_USAGE, "unknown option '-%c'", optopt)
                  : complain(OODDL_USAGE, "unknown or ambiguous option '%s'", argument);
}

static ooddl_status read_arguments(Request *request, const Option *options, size_t option_count,
                                   int count, char *const *arguments) {
    GetoptTables tables = tables_for(options, option_count);
    for (int code;
         (code = getopt_long(count, arguments, tables.letters, tables.names, NULL)) > 0;) {
        const Option *option = option_of(options, option_count, code);
        ooddl_status status = OODDL_OK;
        if (option)
            status = apply(request, option, optarg ? optarg : "");
        else if (code == 1)
            add_word(&request->options.programs, optarg);
        else
            return refuse_argument(option_of(options, option_count, optopt), arguments[optind - 1]);
        if (status || request->task == TASK_HELP)
            return status;
    }
    while (optind < count)
        add_word(&request->options.programs, arguments[optind++]);
    return OODDL_OK;
}

ooddl_status request_start(Request *request, size_t most_arguments) {
    *request = (Request){.options.dialect = OODDL_DIALECT_SOUFFLE, .word_size = 32};
    Words *lists[LIST_COUNT] = {&request->owned,
                                &request->options.programs,
                                &request->options.macros,
                                &request->options.include_directories,
                                &request->options.libraries,
                                &request->options.library_directories};
    const char **words = calloc(LIST_COUNT * most_arguments, sizeof *words);
    if (!words)
        return complain_of_memory();
    for (size_t i = 0; i < LIST_COUNT; i++)
        lists[i]->items = words + i * most_arguments;
    return OODDL_OK;
}

ooddl_status request_read(Request *request, int count, char *const *arguments) {
    ooddl_status status = OODDL_OK;
    for (size_t i = 0; i < COUNT_OF(VARIABLES) && !status; i++) {
        const char *value = getenv(VARIABLES[i].name);
        status = value && *value ? apply(request, &VARIABLES[i], value) : OODDL_OK;
    }
    if (!status)
        status = read_arguments(request, OPTIONS, COUNT_OF(OPTIONS), count, arguments);
    if (status || request->task == TASK_HELP || request->task == TASK_VERSION)
        return status;
    if (request->skips_preprocessor)
        request->options.macros.count = 0;
    Words programs = request->options.programs;
    if (programs.count > 1)
        return complain(OODDL_USAGE, "give one program, not both %s and %s", programs.items[0],
                        programs.items[1]);
    if (programs.count == 0) {
        print_message("warning: no program was given");
        request->task = TASK_HELP;
    } else if (is_same_file(request->executable, programs.items[0]) ||
               is_same_file(request->profile_file, programs.items[0])) {
        return complain(OODDL_USAGE, "the output would overwrite the input %s", programs.items[0]);
    }
    return OODDL_OK;
}

ooddl_status request_read_for_executable(Request *request, int count, char *const *arguments) {
    ooddl_status status =
        read_arguments(request, EXECUTABLE_OPTIONS, COUNT_OF(EXECUTABLE_OPTIONS), count, arguments);
    if (!status && request->options.programs.count)
        return complain(OODDL_USAGE, "'%s' is not an option", request->options.programs.items[0]);
    return status;
}

void request_release(Request *request) {
    for (size_t i = 0; i < request->owned.count; i++)
        free((void *)request->owned.items[i]);
    free((void *)request->owned.items);
}

void request_print_help(const Request *request, const char *command) {
    if (request->pack) {
        printf("Usage: %s [OPTION...]\n\nRuns the Soufflé program that it holds, with ooddl. By "
               "default it reads from\n%s and writes to %s\n",
               command, request->fact_directory ? request->fact_directory : ".",
               request->options.output_directory ? request->options.output_directory : ".");
        option_table_print(stdout, EXECUTABLE_OPTIONS, COUNT_OF(EXECUTABLE_OPTIONS));
        return;
    }
    fputs("Usage: ooddl-souffle [OPTION...] PROGRAM   run a Soufflé program, with Soufflé's "
          "options\n",
          stdout);
    option_table_print(stdout, OPTIONS, COUNT_OF(OPTIONS));
    fputs("\nExit status: 0 success, 1 any failure.\n", stdout);
    request_print_version(request);
}

/* Scripts look for the first three labels, and take the number for that of the language. */
void request_print_version(const Request *request) {
    static const char rule[] =
        "----------------------------------------------------------------------------";
    printf("%s\nVersion: 2.5 (ooddl " OODDL_VERSION ")\nWord size: %d bits\n"
           "Options enabled: ffi sqlite zlib\n%s\n"
           "This is not Soufflé. It is ooddl, which runs Soufflé's programs.\n",
           rule, (int)request->word_size, rule);
}
