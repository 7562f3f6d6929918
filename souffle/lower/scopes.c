/* Soufflé's aggregates differ from the rule language's in three ways. The variables of the operand
 * hide those that are bound outside. A variable that gets its value from the aggregate is another
 * one inside it. And a variable that only a `min` or `max` can bind is a
 * witness: it takes each value at which the extreme is reached. */
#include "souffle/lower/names.h"
#include "souffle/lower/stages.h"

typedef struct Surroundings {
    Model *model;
    struct Surroundings *outer; /* or null */
    Node *body;
    VariableScope visible; /* what occurs in this scope, or one around it */
    VariableScope bound;
} Surroundings;

/* Every aggregate has a value, but for `pending`. */
static bool is_known(const VariableScope *bound, const Node *node, const Node *pending) {
    if (node->kind == NODE_VARIABLE)
        return names_find(bound, node->name) != NULL;
    for (size_t i = 0; node->kind != NODE_AGGREGATE && i < node->parts.count; i++)
        if (!is_known(bound, node->parts.items[i], pending))
            return false;
    return node->kind != NODE_WILDCARD && node != pending;
}

static void bind_pattern(VariableScope *bound, Node *node) {
    if (node->kind == NODE_VARIABLE)
        names_add(bound, node);
    if (node->kind == NODE_ATOM || node->kind == NODE_CAST || node_is_structure(node))
        for (size_t i = 0; i < node->parts.count; i++)
            bind_pattern(bound, node->parts.items[i]);
}

static void bind_goals_without(VariableScope *bound, const Node *body, const Node *pending) {
    for (size_t before = SIZE_MAX; before != bound->variables.count;) {
        before = bound->variables.count;
        context_poll(bound->heap->context);
        for (size_t i = 0; i < body->parts.count; i++) {
            Node *goal = body->parts.items[i];
            bind_pattern(bound, goal);
            for (size_t side = 0; node_is(goal, NODE_CONSTRAINT, "=") && side < 2; side++)
                if (is_known(bound, goal->parts.items[side], pending))
                    bind_pattern(bound, goal->parts.items[!side]);
        }
    }
}

void bind_goals(VariableScope *bound, const Node *body) {
    bind_goals_without(bound, body, NULL);
}

bool sentence_is_safe(const Model *model, Sentence sentence, bool head_is_given) {
    VariableScope needed = {.heap = model->trees};
    VariableScope bound = {.heap = model->trees};
    names_collect(&needed, sentence.head, false);
    if (head_is_given)
        bind_pattern(&bound, sentence.head);
    if (sentence.body) {
        names_collect(&needed, sentence.body, false);
        bind_goals(&bound, sentence.body);
    }
    return needed.variables.count == bound.variables.count &&
           (head_is_given || !node_holds(sentence.head, NODE_WILDCARD, NULL));
}

static void shadow_operand(const Surroundings *around, Node *aggregate) {
    VariableScope operand = {.heap = around->model->trees};
    VariableScope used = operand;
    VariableScope shadowed = operand;
    names_collect(&operand, aggregate->parts.items[1], false);
    names_collect(&used, aggregate->parts.items[0], true);
    for (size_t i = 0; i < operand.variables.count; i++) {
        Node *variable = operand.variables.items[i];
        if (names_find(&around->bound, variable->name) && names_find(&used, variable->name))
            names_add(&shadowed, variable);
    }
    names_refresh(around->model, &shadowed, true, aggregate);
}

static void shadow_results(const Surroundings *around, Node *aggregate) {
    VariableScope before = {.heap = around->model->trees, .outer = around->bound.outer};
    VariableScope results = {.heap = around->model->trees};
    bind_goals_without(&before, around->body, aggregate);
    for (size_t i = 0; i < around->bound.variables.count; i++)
        if (!names_find(&before, around->bound.variables.items[i]->name))
            names_add(&results, around->bound.variables.items[i]);
    names_refresh(around->model, &results, true, aggregate);
}

/* The outermost scope in which the aggregate means the same. */
static Surroundings *find_home(Surroundings *around, const Node *aggregate) {
    for (; around->outer; around = around->outer) {
        VariableScope own = around->visible;
        own.outer = NULL;
        if (names_occur_in(&own, aggregate))
            break;
    }
    return around;
}

/* Soufflé does not tie such a witness to the extreme, and results must be the same as its own. */
static bool is_loose(const Model *model, const VariableScope *witnesses, const Node *operand) {
    if (operand->kind != NODE_VARIABLE || !names_find(witnesses, operand->name))
        return false;
    warn_at(
        model->context, operand->position,
        "%s is also used outside this aggregate, where, as in Soufflé, it takes every value and "
        "not just the extreme",
        operand->name);
    return true;
}

/* The copy shares the aggregate's other variables too, as in Soufflé. */
static void warn_of_groups(const Surroundings *around, const VariableScope *inner,
                           const Node *aggregate) {
    for (size_t i = 0; i < inner->variables.count; i++) {
        const Node *variable = inner->variables.items[i];
        if (!names_find(&around->visible, variable->name) && !strchr(variable->name, '$') &&
            !node_is(aggregate->parts.items[1], NODE_VARIABLE, variable->name))
            warn_at(
                around->model->context, variable->position,
                "this aggregate has a witness, and so, as in Soufflé, finds an extreme for each "
                "value of %s",
                variable->name);
    }
}

/* A scope gains a copy of the body, and the goal that the copy's operand is the extreme. */
static void export_witnesses(Surroundings *around, Node *aggregate) {
    Model *model = around->model;
    Heap *heap = model->trees;
    VariableScope inner = {.heap = heap, .outer = &around->bound};
    VariableScope witnesses = {.heap = heap};
    bind_goals(&inner, aggregate->parts.items[0]);
    for (size_t i = 0; i < inner.variables.count; i++)
        if (names_find(&around->visible, inner.variables.items[i]->name))
            names_add(&witnesses, inner.variables.items[i]);
    if (witnesses.variables.count == 0)
        return;
    Surroundings *home = find_home(around, aggregate);
    warn_of_groups(around, &inner, aggregate);
    names_refresh(model, &around->visible, false, aggregate);
    Node *copy = node_copy(heap, aggregate);
    VariableScope own = {.heap = heap, .outer = &witnesses};
    Node *operand = copy->parts.items[1];
    if (operand->kind == NODE_VARIABLE && !names_find(&around->bound, operand->name))
        names_add(&own, operand);
    names_refresh(model, &own, true, aggregate);
    Nodes goals = copy->parts.items[0]->parts;
    for (size_t i = 0; i < goals.count; i++)
        VECTOR_PUSH(heap, home->body->parts, goals.items[i]);
    if (home != around)
        bind_goals(&home->bound, copy->parts.items[0]);
    if (is_loose(model, &witnesses, operand))
        return;
    VECTOR_PUSH(heap, home->body->parts,
                node_join(heap, NODE_CONSTRAINT, "=", node_copy(heap, aggregate), operand));
    if (home == around)
        *aggregate = *node_copy(heap, operand);
}

static void scope_body(Model *model, Surroundings *outer, Node *body, Node *result);

static void scope_within(Surroundings *around, Node *node) {
    if (node->kind != NODE_AGGREGATE) {
        /* Goals that witnesses add are in scope already. */
        for (size_t i = 0, count = node->parts.count; i < count; i++)
            scope_within(around, node->parts.items[i]);
        return;
    }
    Node *operand = node->parts.count > 1 ? node->parts.items[1] : NULL;
    shadow_results(around, node);
    if (operand)
        shadow_operand(around, node);
    scope_body(around->model, around, node->parts.items[0], operand);
    if (node_is(node, NODE_AGGREGATE, "min") || node_is(node, NODE_AGGREGATE, "max"))
        export_witnesses(around, node);
}

/* The result is a head, an operand or null. */
static void scope_body(Model *model, Surroundings *outer, Node *body, Node *result) {
    if (!node_holds(body, NODE_AGGREGATE, NULL) &&
        !(result && node_holds(result, NODE_AGGREGATE, NULL)))
        return;
    Surroundings around = {model,
                           outer,
                           body,
                           {.heap = model->trees, .outer = outer ? &outer->visible : NULL},
                           {.heap = model->trees, .outer = outer ? &outer->bound : NULL}};
    names_collect(&around.visible, body, false);
    if (result)
        names_collect(&around.visible, result, false);
    bind_goals(&around.bound, body);
    scope_within(&around, body);
    if (result)
        scope_within(&around, result);
}

void scope_aggregates(Model *model, Sentence sentence) {
    scope_body(model, NULL, sentence.body, sentence.head);
}
