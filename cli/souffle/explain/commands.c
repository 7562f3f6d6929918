#include "cli/souffle/explain/commands.h"

#include <stdlib.h>
#include <unistd.h>

#include "cli/options/table.h"
#include "cli/souffle/explain/proofs.h"
#include "cli/souffle/explain/queries.h"
#include "cli/terminal/messages.h"

enum {
    FIRST_DEPTH = 4
};

static void set_depth(Dialogue *dialogue, const char *number) {
    if (!*number || number[strspn(number, "0123456789")]) {
        dialogue_say(dialogue, "<%s> is not a valid depth\n", number);
        return;
    }
    dialogue->depth = strtoull(number, NULL, 10);
    if (dialogue->is_terminal)
        dialogue_say(dialogue, "Depth is now %s\n", number);
}

static void set_format(Dialogue *dialogue, const char *name) {
    if (strcmp(name, "json") == 0 || strcmp(name, "proof") == 0)
        dialogue->writes_json = strcmp(name, "json") == 0;
    else
        dialogue_say(dialogue, "Usage: format <json|proof>\n");
}

static ooddl_status close_file(Dialogue *dialogue) {
    if (dialogue->output == dialogue->standard)
        return OODDL_OK;
    ooddl_status status = output_close(dialogue->output, OODDL_OK);
    free(dialogue->output);
    free(dialogue->output_path);
    dialogue->output = dialogue->standard;
    return status;
}

static void set_output(Dialogue *dialogue, const char *path) {
    close_file(dialogue);
    if (!*path)
        return;
    OutputFile *file = malloc(sizeof *file);
    char *copy = strdup(path);
    if (!file || !copy) {
        free(file);
        free(copy);
        complain_of_memory();
        return;
    }
    dialogue->output = file;
    dialogue->output_path = copy;
    if (output_open(file, copy))
        close_file(dialogue);
}

static const struct {
    const char *name, *operands, *help;
    void (*run)(Dialogue *dialogue, const char *operands);
} COMMANDS[] = {
    {"explain", "TUPLE", "prove it, as in: explain path(1, \"a\")", proofs_explain},
    {"explainnegation", "TUPLE", "try a rule on it; pick none to follow them all",
     proofs_explain_negation},
    {"subproof", "RELATION(LABEL)", "go on where a proof was cut", proofs_continue},
    {"setdepth", "N", "cut proofs at this level", set_depth},
    {"rule", "RELATION NUMBER", "print a rule", proofs_show_rule},
    {"query", "GOALS", "solve them; then ; gives the next solution and . stops", queries_answer},
    {"format", "json|proof", "how to write proofs", set_format},
    {"output", "[FILE]", "write proofs there, or else here again", set_output},
};

static void print_help(Dialogue *dialogue) {
    dialogue_say(dialogue, "Commands:\n");
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++)
        dialogue_say(dialogue, "  %-15s %-15s  %s\n", COMMANDS[i].name, COMMANDS[i].operands,
                     COMMANDS[i].help);
    dialogue_say(dialogue, "  exit\n");
}

static void run_line(Dialogue *dialogue, const char *line) {
    size_t length = strcspn(line, " \t");
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++) {
        if (strlen(COMMANDS[i].name) == length && strncmp(COMMANDS[i].name, line, length) == 0) {
            COMMANDS[i].run(dialogue, line + length + strspn(line + length, " \t"));
            return;
        }
    }
    if (*line)
        print_help(dialogue);
}

static bool is_exit(const char *line) {
    return strcmp(line, "exit") == 0 || strcmp(line, "quit") == 0 || strcmp(line, "q") == 0;
}

ooddl_status explain_commands_run(ooddl_engine *engine, OutputFile *standard) {
    Dialogue dialogue = {.engine = engine,
                         .standard = standard,
                         .output = standard,
                         .is_terminal = isatty(STDIN_FILENO),
                         .depth = FIRST_DEPTH};
    for (const char *line; (line = dialogue_ask(&dialogue, "Enter command > ")) && !is_exit(line);)
        run_line(&dialogue, line);
    for (size_t i = 0; i < dialogue.proofs.count; i++)
        ooddl_free_steps(dialogue.proofs.items[i]);
    free((void *)dialogue.proofs.items);
    free((void *)dialogue.subproofs.items);
    free(dialogue.line);
    return close_file(&dialogue);
}
