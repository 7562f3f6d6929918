/* The strategy `maude`: each goal becomes an equational theory, which Maude reduces to the answers.
 *
 * Like any outsider's plug-in, this folder uses nothing of ooddl but the public headers.
 */
#include <string.h>

#include "process.h"
#include "theory.h"

/* The first reduction shows at once that Maude is running. */
#define PREAMBLE "set show command off .\nset show stats off .\nreduce in BOOL : true .\n"
#define GREETING "result Bool: true\n"
#define FAREWELL "\nBye.\n"

typedef struct {
    Arena arena; /* holds what one goal needs */
    Process process;
} MaudeSession;

typedef struct {
    const MaudeNames *names;
    const ooddl_goal *goal;
    const char *next;
} ResultReader;

static bool skip(ResultReader *reader, const char *expected) {
    size_t length = strlen(expected);
    bool found = strncmp(reader->next, expected, length) == 0;
    reader->next += found ? length : 0;
    return found;
}

/* A row holds the goal's free columns. */
static bool read_row(ResultReader *reader, ooddl_value *tuple) {
    const ooddl_goal *goal = reader->goal;
    uint32_t count = 0;
    if (!skip(reader, "row"))
        return false;
    for (uint32_t i = 0; i < goal->predicate->arity; i++) {
        tuple[i] = goal->arguments[i];
        if (tuple[i] != OODDL_NO_VALUE)
            continue;
        if (!skip(reader, count++ ? ", " : "("))
            return false;
        size_t length = strcspn(reader->next, ",)");
        tuple[i] = value_of_name(reader->names, reader->next, length);
        if (tuple[i] == OODDL_NO_VALUE)
            return false;
        reader->next += length;
    }
    return count == 0 || skip(reader, ")");
}

/* False if the output holds anything but the answers, such as a warning or a term that is stuck. */
static bool read_answers(ResultReader *reader, ooddl_sink *sink) {
    if (!skip(reader, GREETING))
        return false;
    if (skip(reader, "result Set: none"))
        return skip(reader, FAREWELL);
    if (!skip(reader, "result Set: ") && !skip(reader, "result Row: "))
        return false;
    do {
        ooddl_value tuple[OODDL_MAX_ARITY] = {0};
        if (!read_row(reader, tuple))
            return false;
        sink->answer(sink, tuple, OODDL_TRUE);
    } while (skip(reader, " ; "));
    return skip(reader, FAREWELL);
}

static void maude_solve(void *state, const ooddl_goal *goal, ooddl_sink *sink) {
    MaudeSession *session = state;
    Arena *arena = &session->arena;
    const char *path = find_maude(arena);
    MaudeNames names;
    ArenaText input = text_create(arena);
    text_add(&input, PREAMBLE);
    theory_write(&input, goal, &names);
    text_add(&input, "quit\n");
    ArenaText output = process_run(&session->process, path, input, goal->predicate);
    ResultReader reader = {&names, goal, output.bytes};
    if (!read_answers(&reader, sink) || reader.next != output.bytes + output.length)
        fail_with_output(arena,
                         *reader.next ? "maude printed what is not an answer"
                                      : "maude stopped before it had given all answers",
                         reader.next);
    arena_clear(arena);
}

static const char *maude_describe(void *state, const ooddl_goal *goal) {
    Arena *arena = &((MaudeSession *)state)->arena;
    arena_clear(arena);
    MaudeNames names;
    ArenaText text = text_create(arena);
    theory_write(&text, goal, &names);
    return text.bytes;
}

static void *maude_open(ooddl_host *host) {
    MaudeSession *session = host->allocate(host, sizeof *session);
    *session = (MaudeSession){.arena = {.host = host}, .process = NO_PROCESS};
    return session;
}

static void maude_close(void *state) {
    process_stop(&((MaudeSession *)state)->process);
}

const ooddl_strategy *ooddl_plugin(void) {
    static const ooddl_strategy strategy = {
        .version = OODDL_STRATEGY_VERSION,
        .name = "maude",
        .description = "rewriting with memoisation, in an equational theory that Maude runs",
        .capabilities = OODDL_CAN_INPUTS,
        .open = maude_open,
        .solve = maude_solve,
        .close = maude_close,
        .describe_plan = maude_describe,
    };
    return &strategy;
}
