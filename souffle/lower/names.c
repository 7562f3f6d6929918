#include "souffle/lower/names.h"

#include "base/text/text.h"

Node *names_find(const VariableScope *names, const char *name) {
    Node *found = NULL;
    for (; names && !found; names = names->outer)
        found = name_map_get(&names->map, name, strlen(name));
    return found;
}

void names_add(VariableScope *names, Node *variable) {
    if (names_find(names, variable->name))
        return;
    name_map_put(names->heap, &names->map, variable->name, strlen(variable->name), variable);
    VECTOR_PUSH(names->heap, names->variables, variable);
}

void names_collect(VariableScope *names, Node *node, bool deep) {
    if (node->kind == NODE_VARIABLE)
        names_add(names, node);
    if (!deep && (node->kind == NODE_AGGREGATE || node->kind == NODE_ABSENT))
        return;
    for (size_t i = 0; i < node->parts.count; i++)
        names_collect(names, node->parts.items[i], deep);
}

bool names_occur_in(const VariableScope *names, const Node *node) {
    for (size_t i = 0; i < node->parts.count; i++)
        if (names_occur_in(names, node->parts.items[i]))
            return true;
    return node->kind == NODE_VARIABLE && names_find(names, node->name);
}

static void refresh(Model *model, const VariableScope *names, bool among, NameMap *fresh,
                    Node *node) {
    for (size_t i = 0; i < node->parts.count; i++)
        refresh(model, names, among, fresh, node->parts.items[i]);
    if (node->kind != NODE_VARIABLE || (names_find(names, node->name) != NULL) != among)
        return;
    const char *name = name_map_get(fresh, node->name, strlen(node->name));
    if (!name) {
        /* Under a negation, only a name with an underscore may be a single atom's own. */
        name = heap_format(model->heap, "%s%.*s$%zu", node->name[0] == '_' ? "" : "_",
                           (int)strcspn(node->name, "$"), node->name, ++model->fresh_count);
        name_map_put(names->heap, fresh, node->name, strlen(node->name), (void *)name);
    }
    node->name = name;
}

void names_refresh(Model *model, const VariableScope *names, bool among, Node *node) {
    refresh(model, names, among, &(NameMap){0}, node);
}
