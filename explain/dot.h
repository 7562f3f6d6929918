/* Writes graphs in Graphviz's DOT language, in one look. Every string that it takes is plain text:
 * it is escaped, wrapped, and if very long shortened. */
#ifndef OODDL_EXPLAIN_DOT_H
#define OODDL_EXPLAIN_DOT_H

#include "explain/limit.h"

typedef enum {
    SHAPE_DERIVED,
    SHAPE_FACT,
    SHAPE_CONDITION,
    SHAPE_CONJUNCTION
} NodeShape;

typedef enum {
    TINT_PLAIN,
    TINT_DERIVED,
    TINT_TRUE,
    TINT_FALSE,
    TINT_UNDEFINED
} Tint;

typedef enum {
    STROKE_PLAIN,
    STROKE_NEGATIVE,
    STROKE_AGGREGATE,
    STROKE_FIXED,
    STROKE_LOOP
} Stroke;

typedef struct {
    NodeShape shape;
    Tint tint;
    bool root;
    const char *title;
    const char *notes[2]; /* in small print; each may be null */
} DotNode;

/* The levels of a graph that is made breadth first. Start with all zeros. */
typedef struct {
    size_t depth, breadth;
    size_t level_end, nodes_above;
} GraphExtent;

/* Call before taking item `next` of the `queued` so far. */
void extent_note(GraphExtent *extent, size_t next, size_t queued, size_t node_count);

Stroke literal_stroke(const Literal *literal);
/* "not", "fix" or the name of an aggregate; null for a plain atom. */
const char *literal_mark(const Literal *literal);

/* `layout` holds attributes of the graph, as DOT. */
void dot_begin(Text *output, const char *name, const char *layout);
void dot_node(Text *output, size_t number, DotNode node);
/* `label` may be null. */
void dot_edge(Text *output, size_t from, size_t to, Stroke stroke, const char *label);
/* Marks that the node has `count` more neighbours than the graph shows. */
void dot_more(Text *output, size_t number, size_t count);
void dot_begin_cluster(Text *output, const char *kind, size_t number, const char *label,
                       bool dashed);
void dot_end_cluster(Text *output);
/* Nodes are wider than high, so a graph with many side by side is better laid on its side. */
void dot_orient(Text *output, GraphExtent extent);
/* The caption may be empty. */
void dot_end(Text *output, const char *caption);
void dot_end_noting_cut(Text *output, Heap *heap, const ExplainRequest *request, bool cut);

#endif
