#include "cli/prompt/questions.h"

#include <strings.h>

#include "cli/options/operands.h"
#include "cli/output/formats.h"
#include "cli/output/picture.h"
#include "cli/prompt/path.h"
#include "cli/prompt/reading/input.h"
#include "cli/prompt/reading/scanner.h"
#include "cli/terminal/messages.h"

static const struct {
    const char *name;
    ooddl_view view;
} GRAPHS[] = {{"bes", OODDL_SHOW_BES_GRAPH},
              {"calls", OODDL_SHOW_CALLS_GRAPH},
              {"deps", OODDL_SHOW_DEPS_GRAPH},
              {"proof", OODDL_SHOW_PROOF_GRAPH},
              {"whynot", OODDL_SHOW_WHY_NOT_GRAPH}};

const char *graph_kind_at(size_t index) {
    return index < sizeof GRAPHS / sizeof GRAPHS[0] ? GRAPHS[index].name : NULL;
}

static ooddl_status print_answers(Prompt *prompt, const ooddl_query_info *query,
                                  const ooddl_answers *answers) {
    Reply *reply = &prompt->reply;
    if (!reply->is_json) {
        output_add(&reply->output, prompt->has_printed_table ? "\n" : "");
        prompt->has_printed_table = prompt->options.format != FORMAT_TEXT;
        return format_answers(&reply->output, &prompt->options, prompt->engine, query, answers);
    }
    ooddl_status status = reply_query(reply, query);
    return status ? status : reply_rows(reply, "answers", &prompt->options, query, answers, NULL);
}

ooddl_status ask_answers(Prompt *prompt, const char *text) {
    ooddl_query *query = NULL;
    const ooddl_answers *answers;
    ooddl_status status = checked(prompt->engine, ooddl_prepare(prompt->engine, text, &query));
    if (!status)
        status = checked(prompt->engine, ooddl_solve(query, prompt->options.limit, &answers));
    if (!status)
        status = print_answers(prompt, ooddl_describe(query), answers);
    if (!status && answers->count == 0 && !prompt->has_hinted && input_is_like_fact(text)) {
        reply_note(&prompt->reply, "(" FACT_HINT ")");
        prompt->has_hinted = true;
    } else if (!status && answers->count == 0 && !input_is_like_fact(text)) {
        status = checked(prompt->engine, ooddl_diagnose(query));
    }
    ooddl_free_query(query);
    return status;
}

ooddl_status ask_count(Prompt *prompt, const char *text) {
    Reply *reply = &prompt->reply;
    ooddl_query *query = NULL;
    uint64_t count = 0;
    ooddl_status status = checked(prompt->engine, ooddl_prepare(prompt->engine, text, &query));
    if (!status)
        status = checked(prompt->engine, ooddl_count(query, prompt->options.limit, &count));
    if (!status && reply->is_json) {
        status = reply_string(reply, "query", ooddl_describe(query)->text);
        reply_number(reply, "count", count);
    } else if (!status) {
        output_add_number(&reply->output, count);
        output_add(&reply->output, "\n");
    }
    ooddl_free_query(query);
    return status;
}

/* An empty text is no query. */
static ooddl_status show(Prompt *prompt, const char *text, ooddl_view view, Buffer *shown) {
    ooddl_engine *engine = prompt->engine;
    ooddl_query *query = NULL;
    ooddl_text result = {"", 0};
    ooddl_status status = *text ? ooddl_prepare(engine, text, &query) : OODDL_OK;
    if (!status)
        status = ooddl_show(engine, query, view, prompt->options.limit, &result);
    if (!checked(engine, status))
        buffer_append(shown, result.bytes, result.length);
    ooddl_free_query(query);
    return shown->failed ? complain_of_memory() : status;
}

static ooddl_text text_of(const Buffer *buffer) {
    return (ooddl_text){buffer_string(buffer), buffer->length};
}

static ooddl_status explain(Prompt *prompt, const char *text, ooddl_view view) {
    Buffer shown = {0};
    ooddl_status status = show(prompt, text, view, &shown);
    if (!status)
        status = reply_view(&prompt->reply, text_of(&shown));
    buffer_release(&shown);
    return status;
}

ooddl_status ask_why(Prompt *prompt, const char *text) {
    return explain(prompt, text, prompt->reply.is_json ? OODDL_SHOW_WHY_JSON : OODDL_SHOW_WHY);
}

ooddl_status ask_why_not(Prompt *prompt, const char *text) {
    return explain(prompt, text,
                   prompt->reply.is_json ? OODDL_SHOW_WHY_NOT_JSON : OODDL_SHOW_WHY_NOT);
}

/* A file's name follows -o, or is a last word with an extension, which no query has. Returns the
 * length of what stands before it. */
static size_t find_file(const char *text, Buffer *path) {
    InputScanner scanner = {.at = text};
    for (Piece piece; (piece = scanner_next(&scanner)).kind != PIECE_END;) {
        bool starts_word = piece.start == text || piece.start[-1] == ' ';
        if (starts_word && strncmp(piece.start, "-o ", strlen("-o ")) == 0) {
            path_read(path, piece.start + strlen("-o "));
            return (size_t)(piece.start - text);
        }
    }
    const char *blank = strrchr(text, ' ');
    const char *word = blank ? blank + 1 : text;
    if (!operand_extension(word))
        return strlen(text);
    path_read(path, word);
    return (size_t)(word - text);
}

/* Without a kind, it is the proof of the query, or the dependencies if there is none. */
static ooddl_status take_kind(const char **text, ooddl_view *view) {
    InputScanner scanner = {.at = *text};
    Piece first = scanner_next(&scanner);
    Piece second = scanner_next(&scanner);
    *view = first.kind == PIECE_END ? OODDL_SHOW_DEPS_GRAPH : OODDL_SHOW_PROOF_GRAPH;
    *text = first.start;
    if (first.kind != PIECE_WORD || (second.start == first.end && second.kind != PIECE_END))
        return OODDL_OK;
    for (size_t i = 0; graph_kind_at(i); i++) {
        if (!piece_is(first, GRAPHS[i].name))
            continue;
        *view = GRAPHS[i].view;
        *text = second.start;
        if (second.kind == PIECE_END && *view != OODDL_SHOW_DEPS_GRAPH)
            return complain(OODDL_USAGE, ":graph %s needs a query", GRAPHS[i].name);
        return OODDL_OK;
    }
    bool starts_query = second.kind != PIECE_WORD || piece_is(first, "not") ||
                        piece_is(first, "fix") || piece_is(second, "is");
    if (starts_query)
        return OODDL_OK;
    return complain(OODDL_USAGE,
                    "unknown graph '%.*s'; the kinds are bes, calls, deps, proof and whynot",
                    (int)piece_length(first), first.start);
}

static bool is_dot_file(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot && (strcasecmp(dot, ".dot") == 0 || strcasecmp(dot, ".gv") == 0);
}

static ooddl_status write_graph(Prompt *prompt, ooddl_text graph, const char *path) {
    Options options = prompt->options;
    options.output = path;
    options.picture = picture_type(path);
    OutputFile file;
    ooddl_status status = output_open(&file, path);
    if (!status && options.picture)
        status = picture_render(&file, graph, &options);
    else if (!status)
        output_write(&file, graph.bytes, graph.length);
    status = output_close(&file, status);
    if (status)
        return status;
    reply_note(&prompt->reply, "wrote %s", path);
    return reply_string(&prompt->reply, "output", path);
}

static ooddl_status draw(Prompt *prompt, const char *text, const char *path, Buffer *graph) {
    /* So that a slip cannot replace a program or a fact file. */
    if (path && !picture_type(path) && !is_dot_file(path))
        return complain(OODDL_USAGE, "a graph is written as .svg, .png, .pdf or .dot, not as %s",
                        path);
    ooddl_view view;
    ooddl_status status = take_kind(&text, &view);
    if (!status)
        status = show(prompt, text, view, graph);
    if (status)
        return status;
    if (path)
        return write_graph(prompt, text_of(graph), path);
    return prompt->reply.is_json ? reply_string(&prompt->reply, "graph", buffer_string(graph))
                                 : reply_view(&prompt->reply, text_of(graph));
}

ooddl_status ask_graph(Prompt *prompt, const char *arguments) {
    Buffer text = {0};
    Buffer path = {0};
    Buffer graph = {0};
    buffer_append(&text, arguments, find_file(arguments, &path));
    ooddl_status status = text.failed || path.failed ? complain_of_memory()
                                                     : draw(prompt, text.bytes, path.bytes, &graph);
    buffer_release(&text);
    buffer_release(&path);
    buffer_release(&graph);
    return status;
}
