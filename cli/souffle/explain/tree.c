#include "cli/souffle/explain/tree.h"

#include <stdio.h>
#include <stdlib.h>

#include "cli/output/formats.h"
#include "cli/terminal/messages.h"

enum {
    /* A step that is shared is drawn each time, so a tree may be far larger than its proof. */
    MOST_NODES = 10000,
    NUMBER_SIZE = 32
};

void step_list_add(StepList *list, const ooddl_step *step) {
    bool is_full = (list->count & (list->count - 1)) == 0;
    const ooddl_step **items =
        is_full ? realloc((void *)list->items, (2 * list->count + 1) * sizeof *items) : list->items;
    list->failed |= !items;
    if (!items)
        return;
    list->items = items;
    items[list->count++] = step;
}

static void label_subproof(TreeNode *node, StepList *subproofs) {
    char number[NUMBER_SIZE];
    snprintf(number, sizeof number, "(%zu)", subproofs->count);
    step_list_add(subproofs, node->step);
    buffer_add(&node->label, "subproof ");
    buffer_add(&node->label, node->step->predicate);
    buffer_add(&node->label, number);
}

static void label_step(TreeNode *node, bool is_marked) {
    const char *text = node->step->text;
    bool is_negation = !node->step->predicate && strncmp(text, "not ", strlen("not ")) == 0;
    buffer_add(&node->label, is_negation ? "!" : "");
    buffer_add(&node->label, text + (is_negation ? strlen("not ") : 0));
    if (is_marked)
        buffer_add(&node->label, node->step->holds ? " ✓" : " x");
}

ooddl_status tree_create(Tree *tree, const ooddl_step *first, uint64_t depth, StepList *subproofs) {
    size_t capacity = MOST_NODES + first->child_count;
    *tree = (Tree){calloc(capacity, sizeof(TreeNode)), 0};
    if (!tree->nodes)
        return complain_of_memory();
    tree->nodes[tree->count++] = (TreeNode){.step = first, .level = 1};
    bool failed = false;
    for (size_t i = 0; i < tree->count; i++) {
        TreeNode *node = &tree->nodes[i];
        size_t count = node->step->child_count;
        if (i > 0 && count > 0 && (node->level >= depth || tree->count + count > capacity)) {
            label_subproof(node, subproofs);
        } else {
            label_step(node, i > 0 && !first->holds);
            node->child_count = count;
        }
        node->first_child = tree->count;
        for (size_t j = 0; j < node->child_count; j++)
            tree->nodes[tree->count++] =
                (TreeNode){.step = node->step->children[j], .parent = i, .level = node->level + 1};
        failed |= node->label.failed;
    }
    return failed || subproofs->failed ? complain_of_memory() : OODDL_OK;
}

void tree_release(Tree *tree) {
    for (size_t i = 0; i < tree->count; i++)
        buffer_release(&tree->nodes[i].label);
    free(tree->nodes);
}

/* Drawing */

static size_t width_of(const char *text) {
    size_t width = 0;
    for (; *text; text++)
        width += (*text & 0xC0) != 0x80;
    return width;
}

/* Empty for the join of a lattice. */
static const char *rule_mark(const TreeNode *node, char *mark) {
    snprintf(mark, NUMBER_SIZE, "(R%zu)", node->step->rule);
    return node->step->rule ? mark : "";
}

static void lay_out(Tree *tree) {
    for (size_t i = tree->count; i-- > 0;) {
        TreeNode *node = &tree->nodes[i];
        char mark[NUMBER_SIZE];
        size_t own = width_of(buffer_string(&node->label));
        size_t line = node->child_count ? strlen(rule_mark(node, mark)) : 0;
        node->width = own > node->width ? own : node->width;
        node->width = line > node->width ? line : node->width;
        if (i > 0)
            tree->nodes[node->parent].width += node->width + 1;
    }
    for (size_t i = 1; i < tree->count; i++) {
        TreeNode *node = &tree->nodes[i];
        const TreeNode *parent = &tree->nodes[node->parent];
        node->left = i == parent->first_child ? parent->left : node[-1].left + node[-1].width + 1;
    }
}

static void fill_to(OutputFile *output, size_t *column, size_t end, const char *filler) {
    for (; *column < end; ++*column)
        output_add(output, filler);
}

/* The lines above the nodes of one level, or else their labels. */
static void draw_row(const Tree *tree, size_t first, size_t end, bool lines, OutputFile *output) {
    size_t column = 0;
    for (const TreeNode *node = tree->nodes + first; node < tree->nodes + end; node++) {
        if (lines && node->child_count == 0)
            continue;
        char mark[NUMBER_SIZE];
        const char *text = lines ? rule_mark(node, mark) : buffer_string(&node->label);
        size_t spare = node->width - width_of(text);
        fill_to(output, &column, node->left, " ");
        fill_to(output, &column, node->left + (lines ? spare : spare / 2), lines ? "-" : " ");
        output_add(output, text);
        column += width_of(text);
    }
    fill_to(output, &column, tree->nodes[0].width, " ");
    output_add(output, "\n");
}

void tree_draw(Tree *tree, OutputFile *output) {
    lay_out(tree);
    for (size_t end = tree->count, first = end; end > 0; end = first) {
        while (first > 0 && tree->nodes[first - 1].level == tree->nodes[end - 1].level)
            first--;
        if (end < tree->count)
            draw_row(tree, first, end, true, output);
        draw_row(tree, first, end, false, output);
    }
}

/* JSON */

static ooddl_status open_node(const TreeNode *node, ooddl_engine *engine, OutputFile *output) {
    for (size_t i = 0; i < node->level; i++)
        output_add(output, "\t");
    output_add(output, node->child_count ? "{ \"premises\": " : "{ \"axiom\": ");
    ooddl_status status = format_json_string(output, engine, buffer_string(&node->label));
    char mark[NUMBER_SIZE];
    if (node->child_count) {
        output_add(output, ", \"rule-number\": \"");
        output_add(output, rule_mark(node, mark));
    }
    output_add(output, node->child_count ? "\", \"children\": [\n" : "}");
    return status;
}

static bool is_last_child(const Tree *tree, size_t index) {
    const TreeNode *parent = &tree->nodes[tree->nodes[index].parent];
    return index + 1 == parent->first_child + parent->child_count;
}

ooddl_status tree_write_json(const Tree *tree, ooddl_engine *engine, OutputFile *output) {
    for (size_t i = 0;;) {
        ooddl_status status = open_node(&tree->nodes[i], engine, output);
        if (status)
            return status;
        if (tree->nodes[i].child_count) {
            i = tree->nodes[i].first_child;
            continue;
        }
        for (; i > 0 && is_last_child(tree, i); i = tree->nodes[i].parent)
            output_add(output, "]}");
        if (i++ == 0)
            return OODDL_OK;
        output_add(output, ",\n");
    }
}
