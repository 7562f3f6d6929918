#include "explain/dot.h"

#include <string.h>

#include "base/utf8.h"

/* In characters. */
enum {
    TITLE_WIDTH = 44,
    NOTE_WIDTH = 60,
    CAPTION_WIDTH = 100,
    MOST_LINES = 16
};

enum {
    MOST_SIDE_BY_SIDE = 8
};

Stroke literal_stroke(const Literal *literal) {
    if (literal->kind == OODDL_ATOM)
        return literal->fixed ? STROKE_FIXED : STROKE_PLAIN;
    return literal->kind == OODDL_NEGATION ? STROKE_NEGATIVE : STROKE_AGGREGATE;
}

const char *literal_mark(const Literal *literal) {
    if (literal->kind == OODDL_ATOM)
        return literal->fixed ? "fix" : NULL;
    return literal->kind == OODDL_NEGATION ? "not" : aggregate_name(literal->aggregate);
}

/* Text */

/* The bytes of a character that XML allows and that is not a control; else zero. */
static size_t printable_length(const char *text) {
    size_t length = 0;
    uint32_t character = utf8_next(text, strnlen(text, 4), &length);
    bool control = character < ' ' || (character >= 0x7F && character < 0xA0);
    bool reserved = (character >= 0xD800 && character <= 0xDFFF) || character == 0xFFFE ||
                    character == 0xFFFF || character >= UTF8_STRAY_BYTE;
    return control || reserved ? 0 : length;
}

/* Graphviz reads backslashes even in an HTML label: \N there is the node's name. */
static void add_escaped(Text *output, const char *text, const char *end) {
    static const char special[] = "&<>\\\t]";
    static const char *const escapes[] = {"&amp;", "&lt;", "&gt;", "\\\\", " ", "&#93;"};
    while (text < end) {
        const char *found = strchr(special, *text);
        size_t length = printable_length(text);
        if (found)
            text_add(output, escapes[found - special]);
        else if (length > 0)
            text_append(output, text, length);
        else
            text_format(output, "\\\\x%02X", (unsigned char)*text);
        text += length ? length : 1;
    }
}

/* Breaks after a blank if there is one past the first third of the line, else after punctuation. */
static const char *line_end(const char *text, size_t width) {
    const char *blank = NULL;
    const char *punctuation = NULL;
    for (size_t column = 0; *text && *text != '\n'; column++) {
        if (column >= width && *text != ' ') {
            if (blank)
                return blank;
            return punctuation ? punctuation : text;
        }
        size_t length = printable_length(text);
        if (*text == ' ' && column > width / 3)
            blank = text + 1;
        else if (strchr(",./$(:;_", *text) && column > width / 3)
            punctuation = text + 1;
        text += length ? length : 1;
    }
    return text;
}

static void add_wrapped(Text *output, const char *text, size_t width) {
    for (size_t line = 0; *text; line++) {
        text_add(output, line ? "<br/>" : "");
        if (line == MOST_LINES) {
            text_add(output, "…");
            return;
        }
        const char *end = line_end(text, width);
        add_escaped(output, text, *end && end > text && end[-1] == ' ' ? end - 1 : end);
        text = end + strspn(end, " \n");
    }
}

static void add_label(Text *output, const char *text, size_t width) {
    text_add(output, "label=<");
    add_wrapped(output, text, width);
    text_add(output, ">");
}

/* Graphs */

void dot_begin(Text *output, const char *name, const char *layout) {
    text_format(output,
                "digraph %s {\n"
                "  graph [%s, fontname=Helvetica, fontsize=11, nodesep=0.25, ranksep=0.35, "
                "pad=0.15];\n"
                "  node [shape=box, fontname=Helvetica, fontsize=12, height=0.3, "
                "margin=\"0.12,0.06\"];\n"
                "  edge [fontname=Helvetica, fontsize=9, color=\"#57606a\", fontcolor=\"#57606a\", "
                "arrowsize=0.7];\n",
                name, layout);
}

void dot_node(Text *output, size_t number, DotNode node) {
    static const char *const styles[] = {"rounded,filled", "filled", "rounded,filled,dashed",
                                         "filled,diagonals"};
    static const char *const colours[][2] = {{"#f6f8fa", "#8c959f"},
                                             {"#ddf4ff", "#0969da"},
                                             {"#dafbe1", "#1a7f37"},
                                             {"#ffebe9", "#cf222e"},
                                             {"#fff8c5", "#9a6700"}};
    text_format(output, "  n%zu [label=<", number);
    add_wrapped(output, node.title, TITLE_WIDTH);
    for (size_t i = 0; i < COUNT_OF(node.notes); i++) {
        if (!node.notes[i] || !node.notes[i][0])
            continue;
        text_add(output, "<br/><font point-size=\"9\" color=\"#57606a\">");
        add_wrapped(output, node.notes[i], NOTE_WIDTH);
        text_add(output, "</font>");
    }
    text_format(output, ">, style=\"%s\", fillcolor=\"%s\", color=\"%s\"%s];\n", styles[node.shape],
                colours[node.tint][0], colours[node.tint][1], node.root ? ", penwidth=2.5" : "");
}

void dot_edge(Text *output, size_t from, size_t to, Stroke stroke, const char *label) {
    static const char *const strokes[] = {
        "", "style=dashed, color=\"#cf222e\", fontcolor=\"#cf222e\"",
        "style=bold, color=\"#8250df\", fontcolor=\"#8250df\"",
        "style=bold, color=\"#bc4c00\", fontcolor=\"#bc4c00\"",
        "style=bold, color=\"#cf222e\", fontcolor=\"#cf222e\", constraint=false"};
    text_format(output, "  n%zu -> n%zu", from, to);
    if (stroke != STROKE_PLAIN || label) {
        text_format(output, " [%s%s", strokes[stroke], stroke != STROKE_PLAIN && label ? ", " : "");
        if (label)
            add_label(output, label, NOTE_WIDTH);
        text_add(output, "]");
    }
    text_add(output, ";\n");
}

void dot_more(Text *output, size_t number, size_t count) {
    text_format(output,
                "  more%zu [label=\"… %zu more\", shape=plaintext, fontcolor=\"#bc4c00\"];\n"
                "  n%zu -> more%zu [style=dotted, color=\"#bc4c00\"];\n",
                number, count, number, number);
}

void dot_begin_cluster(Text *output, const char *kind, size_t number, const char *label,
                       bool dashed) {
    text_format(output, "  subgraph cluster_%s%zu {\n  graph [", kind, number);
    add_label(output, label, NOTE_WIDTH);
    text_format(output,
                ", labeljust=l, labelloc=t, style=\"rounded%s\", color=\"#8c959f\", "
                "fontcolor=\"#57606a\"];\n",
                dashed ? ",dashed" : "");
}

void dot_end_cluster(Text *output) {
    text_add(output, "  }\n");
}

void extent_note(GraphExtent *extent, size_t next, size_t queued, size_t node_count) {
    if (next < extent->level_end)
        return;
    if (node_count - extent->nodes_above > extent->breadth)
        extent->breadth = node_count - extent->nodes_above;
    extent->depth++;
    extent->level_end = queued;
    extent->nodes_above = node_count;
}

void dot_orient(Text *output, GraphExtent extent) {
    if (extent.breadth > MOST_SIDE_BY_SIDE && extent.breadth > extent.depth)
        text_add(output, "  rankdir=LR;\n");
}

void dot_end(Text *output, const char *caption) {
    if (caption[0]) {
        text_add(output, "  graph [");
        add_label(output, caption, CAPTION_WIDTH);
        text_add(output, ", labelloc=t, fontcolor=\"#bc4c00\"];\n");
    }
    text_add(output, "}\n");
}

void dot_end_noting_cut(Text *output, Heap *heap, const ExplainRequest *request, bool cut) {
    Text caption = text_create(heap);
    if (cut)
        text_add_cut_notice(&caption, request);
    dot_end(output, text_string(&caption));
}
