/* Commands are never abbreviated, for the reason that options are not. :q is a name of its own. */
#include "cli/prompt/commands.h"

#include <ctype.h>

#include "cli/prompt/nearest.h"
#include "cli/prompt/program.h"
#include "cli/prompt/questions.h"
#include "cli/prompt/reading/scanner.h"
#include "cli/prompt/surveys.h"
#include "cli/prompt/watches.h"
#include "cli/terminal/messages.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

enum {
    HELP_COLUMN = 30
};

typedef struct {
    const char *name;
    const char *arguments; /* empty for none; in brackets if they may be left out */
    const char *help;
    ooddl_status (*run)(Prompt *prompt, const char *arguments);
} Command;

static ooddl_status help(Prompt *prompt, const char *nothing);

static ooddl_status quit(Prompt *prompt, const char *nothing) {
    (void)nothing;
    prompt->has_quit = true;
    return OODDL_OK;
}

static const Command COMMANDS[] = {
    {":count", "QUERY", "the number of answers", ask_count},
    {":why", "QUERY", "proofs of the answers", ask_why},
    {":whynot", "QUERY", "why a query without variables fails", ask_why_not},
    {":graph", "[KIND] [QUERY] [FILE]", "deps, proof, whynot, calls or bes; FILE.svg", ask_graph},
    {":watch", "[QUERY]", "tell gained and lost answers; alone, list", watch_start},
    {":unwatch", "[NUMBER|QUERY]", "end that watch, or all", watch_stop},
    {":predicates", "", "list the predicates", survey_predicates},
    {":rules", "", "list the rules typed here", survey_rules},
    {":drop", "NUMBER|RULE|PATH", "take back one of them, or a load", program_drop},
    {":load", "PATH", "add a program, or a directory of facts", program_load},
    {":reload", "", "read all files again; what was typed stays", program_reload},
    {":strategy", "[NAME]", "choose a strategy; alone, list", survey_strategy},
    {":stats", "", "times, memory and tuples", survey_stats},
    {":help", "", "this list", help},
    {":quit", "", "leave; also :q or Ctrl-D", quit},
};

static const char *const ALIASES[][2] = {
    {":why-not", ":whynot"}, {":q", ":quit"}, {":exit", ":quit"}, {":h", ":help"}, {":?", ":help"}};

const char *command_name_at(size_t index) {
    return index < COUNT_OF(COMMANDS) ? COMMANDS[index].name : NULL;
}

static void add_help(Buffer *text, const char *start, const char *rest, const char *meaning) {
    char line[128];
    snprintf(line, sizeof line, "%s %-*s%s\n", start, (int)(HELP_COLUMN - strlen(start)), rest,
             meaning);
    buffer_add(text, line);
}

static ooddl_status help(Prompt *prompt, const char *nothing) {
    (void)nothing;
    Buffer text = {0};
    add_help(&text, "path(a, X)", "", "a query; ?- and the full stop are optional");
    add_help(&text, "+edge(a, b). -edge(b, c).", "", "add and remove facts, all or none");
    add_help(&text, "path(X, Y) :- edge(X, Y).", "", "a new rule; also relation, def and class");
    buffer_add(&text, "\n");
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++)
        add_help(&text, COMMANDS[i].name, COMMANDS[i].arguments, COMMANDS[i].help);
    buffer_add(&text, "\nTab completes a name. Ctrl-C ends a query, or clears the line.\n");
    ooddl_status status =
        text.failed ? complain_of_memory() : reply_string(&prompt->reply, "help", text.bytes);
    if (!status && !prompt->reply.is_json)
        output_add(&prompt->reply.output, text.bytes);
    buffer_release(&text);
    return status;
}

static const Command *find_command(Piece name) {
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++) {
        bool matches = piece_is(name, COMMANDS[i].name);
        for (size_t j = 0; j < COUNT_OF(ALIASES); j++)
            matches |=
                piece_is(name, ALIASES[j][0]) && strcmp(ALIASES[j][1], COMMANDS[i].name) == 0;
        if (matches)
            return &COMMANDS[i];
    }
    return NULL;
}

static ooddl_status refuse_command(Piece name) {
    int length = (int)piece_length(name);
    Nearest nearest = {name.start, (size_t)length, length > 4 ? 3 : 2, NULL};
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++)
        nearest_consider(&nearest, COMMANDS[i].name);
    for (size_t i = 0; i < COUNT_OF(COMMANDS) && !nearest.name && length > 1; i++)
        if (strncmp(COMMANDS[i].name, name.start, (size_t)length) == 0)
            nearest.name = COMMANDS[i].name;
    if (nearest.name)
        return complain(OODDL_USAGE, "unknown command %.*s; did you mean %s?", length, name.start,
                        nearest.name);
    return complain(OODDL_USAGE, "unknown command %.*s; :help lists them", length, name.start);
}

/* A full stop, typed from habit, is dropped unless it belongs to a path. */
static size_t trimmed_length(const Command *command, const char *arguments) {
    size_t length = strlen(arguments);
    while (length && isspace((unsigned char)arguments[length - 1]))
        length--;
    bool takes_path = strstr(command->arguments, "PATH") != NULL;
    return length - (length && arguments[length - 1] == '.' && !takes_path);
}

const char *command_without_colon(const char *text) {
    Piece word = scanner_next(&(InputScanner){.at = text});
    if (word.kind != PIECE_WORD || *word.end == '(')
        return NULL;
    if (piece_is(word, "exit") || piece_is(word, "halt"))
        return ":quit";
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++)
        if (piece_is(word, COMMANDS[i].name + strlen(":")))
            return COMMANDS[i].name;
    return NULL;
}

ooddl_status command_run(Prompt *prompt, const char *text) {
    Piece name = scanner_next(&(InputScanner){.at = text});
    name.end += strcspn(name.end, " \t.");
    const Command *command = find_command(name);
    if (!command)
        return refuse_command(name);
    const char *arguments = name.end + strspn(name.end, " \t");
    size_t length = trimmed_length(command, arguments);
    if (length && !command->arguments[0])
        return complain(OODDL_USAGE, "%s takes nothing after it", command->name);
    if (!length && isalpha((unsigned char)command->arguments[0]))
        return complain(OODDL_USAGE, "%s needs more: %s %s", command->name, command->name,
                        command->arguments);
    Buffer copy = {0};
    buffer_append(&copy, arguments, length);
    ooddl_status status = copy.failed ? complain_of_memory() : command->run(prompt, copy.bytes);
    buffer_release(&copy);
    return status;
}
