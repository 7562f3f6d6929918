/* Keys are read here and not by libedit, whose own handling of signals passes them on to the whole
 * process group, and misses one that comes just before it waits. */
#include "cli/prompt/reading/editor.h"

#include <errno.h>
#include <langinfo.h>
#include <locale.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/select.h>
#include <termios.h>
#include <unistd.h>

#include "cli/prompt/reading/history.h"
#include "cli/prompt/reading/libedit.h"
#include "cli/terminal/signals.h"

struct Editor {
    Libedit library;
    EditLine *line;
    History *history;
    FILE *screen;
    Completer completer;
    const char *label;
};

/* libedit's callbacks have no argument to carry these, and a handler has none. */
static Editor *active;
static volatile sig_atomic_t resized, resumed;

static void note_signal(int number) {
    if (number == SIGWINCH)
        resized = true;
    else
        resumed = true;
}

static void set_terminal_handlers(void (*handler)(int)) {
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaction(SIGWINCH, &action, NULL);
    sigaction(SIGCONT, &action, NULL);
}

/* After Ctrl-Z, the shell has put the terminal in its own mode and written on it. */
static void follow_terminal(const struct termios *mode) {
    if (resized || resumed)
        active->library.el_resize(active->line);
    if (resumed) {
        tcsetattr(STDIN_FILENO, TCSADRAIN, mode);
        active->library.el_set(active->line, EL_REFRESH);
    }
    resized = resumed = false;
}

/* False if a signal has ended the line. Signals come only during the wait, so none is missed. */
static bool await_key(void) {
    struct termios mode;
    if (tcgetattr(STDIN_FILENO, &mode) != 0)
        return false;
    sigset_t all;
    sigset_t usual;
    sigfillset(&all);
    sigdelset(&all, SIGTTOU);
    sigprocmask(SIG_BLOCK, &all, &usual);
    int ready = 0;
    while (ready <= 0 && !signals_cancelled() && !signals_received()) {
        follow_terminal(&mode);
        fflush(active->screen);
        fd_set input;
        FD_ZERO(&input);
        FD_SET(STDIN_FILENO, &input);
        ready = pselect(STDIN_FILENO + 1, &input, NULL, NULL, NULL, &usual);
        if (ready < 0 && errno != EINTR)
            break;
    }
    sigprocmask(SIG_SETMASK, &usual, NULL);
    return ready > 0;
}

/* A byte that belongs to no character is dropped. */
static int read_key(EditLine *line, wchar_t *key) {
    (void)line;
    mbstate_t state = {0};
    for (char byte; await_key() && read(STDIN_FILENO, &byte, 1) == 1;) {
        size_t length = mbrtowc(key, &byte, 1, &state);
        if (length == (size_t)-1) {
            state = (mbstate_t){0};
            length = mbrtowc(key, &byte, 1, &state);
        }
        if (length <= 1)
            return 1;
    }
    *key = L'\0';
    return -1;
}

static const char *give_label(EditLine *line) {
    (void)line;
    return active->label;
}

static bool has_more_input(void) {
    return poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, 0) > 0;
}

static unsigned char complete(EditLine *line, int key) {
    (void)key;
    const LineInfo *info = active->library.el_line(line);
    Buffer typed = {0};
    Buffer addition = {0};
    buffer_append(&typed, info->buffer, (size_t)(info->cursor - info->buffer));
    const char *text = buffer_string(&typed);
    /* The tabs of pasted text are followed at once by more of it. */
    bool is_indent = !text[strspn(text, " ")] && has_more_input();
    if (is_indent)
        buffer_add(&addition, "    ");
    bool listed = !is_indent && active->completer.complete(active->completer.engine, text,
                                                           &addition, active->screen);
    bool added = addition.length && active->library.el_insertstr(line, addition.bytes) == 0;
    buffer_release(&typed);
    buffer_release(&addition);
    return listed ? CC_REDISPLAY : added ? CC_REFRESH : CC_REFRESH_BEEP;
}

/* Programs are UTF-8, so what is typed is taken for that even where no locale says so. */
static void choose_locale(void) {
    if (!setlocale(LC_CTYPE, "") || strcmp(nl_langinfo(CODESET), "UTF-8") != 0)
        setlocale(LC_CTYPE, "C.UTF-8");
}

static void bind_keys(const Editor *editor) {
    static const char *const bindings[][2] = {
        {"^I", "ooddl-complete"},      {"^R", "em-inc-search-prev"},
        {"^W", "ed-delete-prev-word"}, {"\\e[1~", "ed-move-to-beg"},
        {"\\e[4~", "ed-move-to-end"},  {"\\e[3~", "ed-delete-next-char"},
        {"\\e[1;5C", "em-next-word"},  {"\\e[1;5D", "ed-prev-word"}};
    const Libedit *library = &editor->library;
    library->el_set(editor->line, EL_EDITOR, "emacs");
    /* Given narrow strings, libedit would leak its copies of them. */
    library->el_wset(editor->line, EL_ADDFN, L"ooddl-complete", L"Complete a name", complete);
    for (size_t i = 0; i < sizeof bindings / sizeof bindings[0]; i++)
        library->el_set(editor->line, EL_BIND, bindings[i][0], bindings[i][1], NULL);
    library->el_source(editor->line, NULL);
}

static void recall(void *data, const char *line) {
    const Editor *editor = data;
    editor->library.history(editor->history, &(HistEvent){0}, H_ENTER, line);
}

Editor *editor_open(FILE *screen, Completer completer) {
    Editor *editor = calloc(1, sizeof *editor);
    if (!editor || !libedit_load(&editor->library)) {
        free(editor);
        return NULL;
    }
    const Libedit *library = &editor->library;
    choose_locale();
    editor->screen = screen;
    editor->completer = completer;
    editor->line = library->el_init("ooddl-query", stdin, screen, stderr);
    editor->history = library->history_init();
    if (!editor->line || !editor->history) {
        editor_close(editor);
        return NULL;
    }
    active = editor;
    library->history(editor->history, &(HistEvent){0}, H_SETSIZE, HISTORY_LINES);
    library->history(editor->history, &(HistEvent){0}, H_SETUNIQUE, 1);
    history_recall(recall, editor);
    library->el_set(editor->line, EL_HIST, library->history, editor->history);
    library->el_set(editor->line, EL_PROMPT, give_label);
    library->el_set(editor->line, EL_GETCFN, read_key);
    bind_keys(editor);
    set_terminal_handlers(note_signal);
    return editor;
}

void editor_close(Editor *editor) {
    if (!editor)
        return;
    set_terminal_handlers(SIG_DFL);
    if (editor->line)
        editor->library.el_end(editor->line);
    if (editor->history)
        editor->library.history_end(editor->history);
    active = NULL;
    free(editor);
}

LineStatus editor_read(Editor *editor, const char *label, Buffer *line) {
    editor->label = label;
    resumed = false;
    /* Otherwise the label would show before the terminal has stopped echoing. */
    editor->library.el_set(editor->line, EL_PREP_TERM, 1);
    int count;
    const char *typed = editor->library.el_gets(editor->line, &count);
    if (signals_cancelled() || signals_received() || !typed || count <= 0) {
        fputs(signals_cancelled() ? "^C\n" : "\n", editor->screen);
        fflush(editor->screen);
        return signals_cancelled() && !signals_received() ? LINE_CANCELLED : LINE_NONE;
    }
    buffer_append(line, typed, strlen(typed) - (typed[strlen(typed) - 1] == '\n'));
    const char *text = buffer_string(line);
    /* Zero stands for a repeat of the line before. */
    if (text[strspn(text, " \t")] &&
        editor->library.history(editor->history, &(HistEvent){0}, H_ENTER, text) > 0)
        history_keep(text);
    return LINE_READ;
}
