/* Sets of variables, in nested scopes. */
#ifndef OODDL_SOUFFLE_LOWER_NAMES_H
#define OODDL_SOUFFLE_LOWER_NAMES_H

#include "souffle/model.h"

typedef struct VariableScope VariableScope;
struct VariableScope {
    Heap *heap;
    const VariableScope *outer; /* whose names it has too; or null */
    NameMap map;
    Nodes variables; /* its own, in order of arrival */
};

/* The first variable of that name that was added, or null. */
Node *names_find(const VariableScope *names, const char *name);
void names_add(VariableScope *names, Node *variable);
/* Only a deep collection enters aggregates and absences. */
void names_collect(VariableScope *names, Node *node, bool deep);
bool names_occur_in(const VariableScope *names, const Node *node);
/* Gives a fresh name, throughout the node, to each variable that is among the names if `among`,
 * and else to each that is not. */
void names_refresh(Model *model, const VariableScope *names, bool among, Node *node);

#endif
