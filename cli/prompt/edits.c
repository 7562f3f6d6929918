#include "cli/prompt/edits.h"

#include "cli/prompt/reading/scanner.h"
#include "cli/prompt/watches.h"
#include "cli/terminal/messages.h"

static bool is_sign(Piece piece) {
    return piece_is(piece, "+") || piece_is(piece, "-");
}

static bool ends_fact(Piece piece) {
    return piece.kind == PIECE_END || piece.kind == PIECE_STOP ||
           (piece.depth == 0 && (is_sign(piece) || piece_is(piece, ",")));
}

/* Reads on from a sign, and leaves `piece` at what ends its fact. */
static ooddl_status stage_fact(Prompt *prompt, InputScanner *scanner, Piece *piece) {
    bool inserts = piece_is(*piece, "+");
    Piece name = *piece = scanner_next(scanner);
    const char *end = name.start;
    for (; !ends_fact(*piece); *piece = scanner_next(scanner)) {
        if (piece->kind == PIECE_IF)
            return complain(OODDL_ERROR, "%s",
                            inserts ? "a rule is typed without a +"
                                    : "a rule is taken back by :drop; :rules lists them");
        end = piece->end;
    }
    if (end == name.start)
        return complain(OODDL_ERROR, "a fact must follow the %s, as in %sedge(a, b).",
                        inserts ? "+" : "-", inserts ? "+" : "-");
    Buffer fact = {0};
    buffer_append(&fact, name.start, (size_t)(end - name.start));
    ooddl_status (*edit)(ooddl_engine *, const char *) =
        inserts ? ooddl_insert_text : ooddl_delete_text;
    ooddl_status status = fact.failed ? complain_of_memory()
                                      : checked(prompt->engine, edit(prompt->engine, fact.bytes));
    buffer_release(&fact);
    return status;
}

static ooddl_status stage_facts(Prompt *prompt, const char *text) {
    InputScanner scanner = {.at = text};
    Piece piece = scanner_next(&scanner);
    while (piece.kind != PIECE_END) {
        if (!is_sign(piece))
            return complain(OODDL_ERROR,
                            "each fact of an edit needs its own + or -, and this has none: %s",
                            piece.start);
        ooddl_status status = stage_fact(prompt, &scanner, &piece);
        if (status)
            return status;
        if (piece.kind != PIECE_END && !is_sign(piece))
            piece = scanner_next(&scanner);
    }
    return OODDL_OK;
}

static void acknowledge(Reply *reply, size_t added, size_t removed) {
    reply_number(reply, "added", added);
    reply_number(reply, "removed", removed);
    size_t first = added ? added : removed;
    const char *noun = first == 1 ? "fact" : "facts";
    if (added && removed)
        reply_note(reply, "%zu %s added, %zu removed", added, noun, removed);
    else if (first)
        reply_note(reply, "%zu %s %s", first, noun, added ? "added" : "removed");
    else
        reply_note(reply, "no fact was added or removed");
}

ooddl_status edit_facts(Prompt *prompt, const char *text) {
    ooddl_engine *engine = prompt->engine;
    ooddl_status status = checked(engine, ooddl_begin(engine));
    if (!status)
        status = stage_facts(prompt, text);
    if (status) {
        ooddl_rollback(engine);
        return status;
    }
    size_t added;
    size_t removed;
    status = checked(engine, ooddl_commit(engine, &added, &removed));
    if (status)
        return status;
    acknowledge(&prompt->reply, added, removed);
    return watches_report(prompt);
}
