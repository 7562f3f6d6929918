/* What the command line asks for. */
#ifndef OODDL_CLI_OPTIONS_OPTIONS_H
#define OODDL_CLI_OPTIONS_OPTIONS_H

#include <stdio.h>

#include "ooddl.h"

typedef enum {
    ACTION_ANSWER,
    ACTION_COUNT,
    ACTION_SHOW,
    ACTION_CHECK,
    ACTION_LIST_STRATEGIES,
    ACTION_HELP,
    ACTION_VERSION
} Action;

typedef enum {
    FORMAT_TEXT,
    FORMAT_TSV,
    FORMAT_CSV,
    FORMAT_JSON
} Format;

typedef struct {
    const char **items;
    size_t count;
} Words;

typedef struct {
    Action action;
    const char *action_option; /* the one that chose the action, or null */
    ooddl_view view;
    Format format;

    const char *query;
    const char *query_file;
    const char *encoding;
    ooddl_fact_format fact_format;
    Words programs, fact_directories, plugins, include_directories, macros;
    Words libraries, library_directories;
    ooddl_dialect dialect;
    unsigned word_size; /* zero unless given */
    const char *strategy;
    const char *output;
    const char *output_directory;
    const char *picture; /* Graphviz's name for the output's type, or null to write text */

    uint64_t limit;
    bool has_graph_limit;
    uint64_t graph_limit;
    uint64_t jobs;
    double timeout;
    size_t max_memory;
    bool interactive;
    bool why_not;
    bool emits_maude;
    bool stratified;
    bool interpret;
    bool stats;
    bool profile;
} Options;

#endif
