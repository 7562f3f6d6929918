#include "cli/prompt/completion.h"

#include <dirent.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/stat.h>

#include "cli/prompt/commands.h"
#include "cli/prompt/path.h"
#include "cli/prompt/questions.h"
#include "cli/prompt/reading/scanner.h"

enum {
    MOST_LISTED = 200
};

/* The names that start with what has been typed of one. */
typedef struct {
    const char *stem;
    Buffer names; /* each with the mark that follows it, if any, and a zero byte */
    size_t count;
    size_t shared; /* the length of the start that all have */
    size_t longest;
} Choices;

static void offer(Choices *choices, const char *name, const char *mark) {
    if (strncmp(name, choices->stem, strlen(choices->stem)) != 0)
        return;
    size_t start = choices->names.length;
    buffer_add(&choices->names, name);
    buffer_append(&choices->names, mark, strlen(mark) + 1);
    if (choices->names.failed)
        return;
    const char *first = choices->names.bytes;
    const char *offered = first + start;
    size_t length = strlen(offered);
    size_t shared = 0;
    while (first[shared] && first[shared] == offered[shared])
        shared++;
    while (shared && ((unsigned char)first[shared] & 0xC0) == 0x80)
        shared--;
    if (choices->count++ == 0 || shared < choices->shared)
        choices->shared = shared;
    if (length > choices->longest)
        choices->longest = length;
}

static void offer_predicates(Choices *choices, ooddl_engine *engine) {
    size_t count;
    const ooddl_predicate_info *const *predicates;
    if (ooddl_list_predicates(engine, &count, &predicates) != OODDL_OK)
        return;
    for (size_t i = 0; i < count; i++)
        offer(choices, predicates[i]->name, predicates[i]->arity ? "(" : "");
}

static void offer_entry(Choices *choices, const char *directory, const char *name) {
    bool is_hidden = name[0] == '.' && choices->stem[0] != '.';
    if (is_hidden || strcmp(name, ".") == 0)
        return;
    char path[PATH_MAX];
    struct stat file;
    bool is_directory = snprintf(path, sizeof path, "%s/%s", directory, name) < PATH_MAX &&
                        stat(path, &file) == 0 && S_ISDIR(file.st_mode);
    offer(choices, name, is_directory ? "/" : "");
}

static void offer_files(Choices *choices, const char *typed) {
    typed += typed[0] == '"' || typed[0] == '\'';
    const char *slash = strrchr(typed, '/');
    choices->stem = slash ? slash + 1 : typed;
    Buffer path = {0};
    path_read(&path, typed);
    char *last_slash = slash && !path.failed ? strrchr(path.bytes, '/') : NULL;
    if (last_slash)
        last_slash[1] = '\0';
    const char *directory = last_slash ? path.bytes : ".";
    struct dirent **entries = NULL;
    int count = scandir(directory, &entries, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        offer_entry(choices, directory, entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    buffer_release(&path);
}

/* What follows the command at the start of the line, or null if it is another. */
static const char *arguments_of(const char *line, const char *command) {
    size_t length = strlen(command);
    if (strncmp(line, command, length) != 0 || line[length] != ' ')
        return NULL;
    return line + length + strspn(line + length, " ");
}

/* In :graph, a file comes after -o or a whole query, or shows by its slash. */
static bool is_graph_file(const char *arguments, const char *word) {
    const char *before = word;
    while (before > arguments && before[-1] == ' ')
        before--;
    return strchr(word, '/') || (before > arguments && before[-1] == ')') ||
           (before - arguments >= 2 && strncmp(before - 2, "-o", 2) == 0);
}

static void gather(Choices *choices, ooddl_engine *engine, const char *line) {
    const char *blank = strrchr(line, ' ');
    const char *word = blank ? blank + 1 : line;
    const char *graph = arguments_of(line, ":graph");
    choices->stem = word;
    if (line[0] == ':' && line[1] != '-' && !blank) {
        for (size_t i = 0; command_name_at(i); i++)
            offer(choices, command_name_at(i), " ");
    } else if (arguments_of(line, ":strategy")) {
        ooddl_find_plugins(engine);
        for (size_t i = 0; ooddl_strategy_at(engine, i); i++)
            offer(choices, ooddl_strategy_at(engine, i)->name, "");
    } else if (arguments_of(line, ":load")) {
        offer_files(choices, arguments_of(line, ":load"));
    } else if (graph && is_graph_file(graph, word)) {
        offer_files(choices, word);
    } else {
        for (size_t i = 0; word == graph && graph_kind_at(i); i++)
            offer(choices, graph_kind_at(i), " ");
        if (choices->count)
            return;
        choices->stem = word + strlen(word);
        while (choices->stem > word && is_word_byte(choices->stem[-1]))
            choices->stem--;
        offer_predicates(choices, engine);
    }
}

/* Returns the columns that it took. A name is not trusted with the terminal. */
static size_t print_name(FILE *screen, const char *name) {
    size_t columns = 0;
    for (const char *at = name; *at && !(at[0] == '(' && !at[1]); at++) {
        fputc((unsigned char)*at < ' ' ? '?' : *at, screen);
        columns += ((unsigned char)*at & 0xC0) != 0x80;
    }
    return columns;
}

static void list(const Choices *choices, FILE *screen) {
    struct winsize size;
    size_t width = ioctl(fileno(screen), TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col : 80;
    size_t cell = choices->longest + 1;
    size_t across = width > cell ? (width - 1) / cell : 1;
    const char *name = choices->names.bytes;
    size_t used = 0;
    for (size_t i = 0; i < choices->count && i < MOST_LISTED; i++, name += strlen(name) + 1) {
        if (i % across == 0)
            fputc('\n', screen);
        else
            fprintf(screen, "%*s", (int)(cell - used), "");
        used = print_name(screen, name);
    }
    if (choices->count > MOST_LISTED)
        fprintf(screen, "\nand %zu more", choices->count - MOST_LISTED);
    fputc('\n', screen);
}

bool complete_line(ooddl_engine *engine, const char *typed, Buffer *addition, FILE *screen) {
    Choices choices = {0};
    ooddl_clear_interrupt(engine);
    gather(&choices, engine, typed + strspn(typed, " "));
    size_t known = strlen(choices.stem);
    bool lists = choices.count > 1 && choices.shared <= known;
    if (lists)
        list(&choices, screen);
    else if (choices.shared > known)
        buffer_append(addition, choices.names.bytes + known, choices.shared - known);
    buffer_release(&choices.names);
    return lists;
}
