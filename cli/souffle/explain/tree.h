/* A proof cut to a depth, and laid out as Soufflé does it. */
#ifndef OODDL_CLI_SOUFFLE_EXPLAIN_TREE_H
#define OODDL_CLI_SOUFFLE_EXPLAIN_TREE_H

#include "cli/output/buffer.h"
#include "cli/output/output.h"

/* Steps in the order of their coming. Running out of memory sticks. */
typedef struct {
    const ooddl_step **items;
    size_t count;
    bool failed;
} StepList;

void step_list_add(StepList *list, const ooddl_step *step);

typedef struct {
    const ooddl_step *step;
    Buffer label;
    size_t parent, first_child, child_count, level;
    size_t left, width; /* in characters */
} TreeNode;

/* Breadth first, so that the nodes of one level, and the children of one node, stand together. */
typedef struct {
    TreeNode *nodes;
    size_t count;
} Tree;

/* A derived tuple at level `depth`, counted from 1, gets a label in place of its proof: its index
 * in `subproofs`. If the first step does not hold, the others are marked. Reports a failure itself.
 */
ooddl_status tree_create(Tree *tree, const ooddl_step *first, uint64_t depth, StepList *subproofs);
void tree_release(Tree *tree);
/* Premises stand above a line, and the conclusion below it. */
void tree_draw(Tree *tree, OutputFile *output);
ooddl_status tree_write_json(const Tree *tree, ooddl_engine *engine, OutputFile *output);

#endif
