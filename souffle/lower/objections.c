/* Rules of Soufflé's that a sentence can break and still have a meaning here. */
#include "base/graph.h"
#include "souffle/lower/names.h"
#include "souffle/lower/stages.h"

typedef struct {
    Model *model;
    Digraph inline_uses; /* from one inline relation to another */
    const Declared *relation;
    VariableScope groundable; /* the sentence's variables that are not just in negated atoms */
} Scrutiny;

typedef struct {
    bool negated, in_aggregate;
} GoalSetting;

static void collect_groundable(VariableScope *names, Node *node, bool negated) {
    if (node->kind == NODE_VARIABLE)
        names_add(names, node);
    if (node->kind == NODE_ATOM && negated)
        return;
    for (size_t i = 0; i < node->parts.count; i++)
        collect_groundable(names, node->parts.items[i],
                           node->kind != NODE_AGGREGATE && negated != (node->kind == NODE_NOT));
}

static bool has_body_variables(const Model *model, const Declared *relation) {
    for (size_t i = 0; i < relation->sentences.count; i++) {
        Sentence sentence = relation->sentences.items[i];
        VariableScope head = {.heap = model->trees};
        VariableScope body = {.heap = model->trees, .outer = &head};
        if (!sentence.body)
            continue;
        names_collect(&head, sentence.head, false);
        names_collect(&body, sentence.body, false);
        if (body.variables.count)
            return true;
    }
    return false;
}

/* What keeps Soufflé from inlining the atom, or null. */
static const char *find_obstacle(const Model *model, const Node *atom, GoalSetting setting) {
    if (setting.in_aggregate)
        return "be read in an aggregate";
    if (node_holds(atom, NODE_FUNCTOR, "autoinc"))
        return "be given autoinc()";
    if (setting.negated && node_holds(atom, NODE_WILDCARD, NULL) &&
        !node_holds(atom, NODE_AGGREGATE, NULL))
        return "be negated with a `_`";
    if (setting.negated && has_body_variables(model, atom->relation))
        return "be negated while a body of it has variables that its head lacks";
    return NULL;
}

static void examine_atom(Scrutiny *scrutiny, const Node *atom, GoalSetting setting) {
    Model *model = scrutiny->model;
    for (size_t i = 0; setting.negated && i < atom->parts.count; i++) {
        const Node *part = atom->parts.items[i];
        if (part->kind == NODE_VARIABLE && part->name[0] == '_' &&
            !names_find(&scrutiny->groundable, part->name))
            model_object(model, part->position, "nothing binds %s; write `_`", part->name);
    }
    if (!atom->relation->is_inline)
        return;
    const char *obstacle = find_obstacle(model, atom, setting);
    if (obstacle)
        model_object(model, atom->position, "%s is inline, and so cannot %s", atom->name, obstacle);
    if (scrutiny->relation->is_inline)
        VECTOR_PUSH(model->trees, scrutiny->inline_uses.arcs,
                    (Arc){scrutiny->relation->index, atom->relation->index});
}

static void examine(Scrutiny *scrutiny, const Node *node, GoalSetting setting) {
    Model *model = scrutiny->model;
    if (node->kind == NODE_ATOM)
        examine_atom(scrutiny, node, setting);
    if (node_is(node, NODE_FUNCTOR, "autoinc") && scrutiny->relation->is_inline)
        model_object(model, node->position, "an inline relation cannot use autoinc()");
    setting.negated ^= node->kind == NODE_NOT;
    if (node->kind == NODE_AGGREGATE)
        setting = (GoalSetting){.in_aggregate = true};
    for (size_t i = 0; i < node->parts.count; i++) {
        const Node *part = node->parts.items[i];
        if (node->kind == NODE_CONSTRAINT && part->kind == NODE_WILDCARD &&
            strchr("=!", node->name[0]) && !node_holds(node, NODE_AGGREGATE, NULL))
            model_object(model, part->position, "`_` cannot be compared");
        examine(scrutiny, part, setting);
    }
}

/* The positive atoms that a plan orders. SIZE_MAX unless the goal is plainly a conjunction, and
 * stays as it is when Soufflé inlines. */
static size_t count_atoms(const Node *goal) {
    const Node *atom = goal->kind == NODE_NOT ? goal->parts.items[0] : goal;
    if (atom->kind == NODE_ATOM)
        return atom->relation->is_inline ? SIZE_MAX : atom == goal;
    if (goal->kind != NODE_AND)
        return goal->kind == NODE_CONSTRAINT ? 0 : SIZE_MAX;
    size_t count = 0;
    for (size_t i = 0; i < goal->parts.count && count != SIZE_MAX; i++) {
        size_t more = count_atoms(goal->parts.items[i]);
        count = more == SIZE_MAX ? more : count + more;
    }
    return count;
}

static void examine_plan(Model *model, Sentence sentence) {
    size_t count = count_atoms(sentence.body);
    if (sentence.plan_length && !sentence.subsumptive && count != SIZE_MAX &&
        count != sentence.plan_length)
        model_object(model, sentence.head->position, FAULTY_PLAN);
}

static void examine_sentence(Scrutiny *scrutiny, Sentence sentence) {
    Model *model = scrutiny->model;
    const Node *head = sentence.head;
    const char *structure = scrutiny->relation->structure;
    if (!sentence.body && node_is_literal(head))
        return;
    context_poll(model->context);
    if (!sentence.body && node_holds(head, NODE_FUNCTOR, "autoinc"))
        model_object(model, head->position, "a fact holds only constants, and autoinc() is none");
    if (sentence.subsumptive && structure && strcmp(structure, "btree_delete") != 0)
        model_object(model, head->position, "a relation with subsumption cannot be marked %s",
                     structure);
    scrutiny->groundable = (VariableScope){.heap = heap_create_child(model->trees)};
    collect_groundable(&scrutiny->groundable, sentence.head, false);
    if (sentence.body) {
        examine_plan(model, sentence);
        collect_groundable(&scrutiny->groundable, sentence.body, false);
        examine(scrutiny, sentence.body, (GoalSetting){0});
    }
    for (size_t i = 0; i < head->parts.count; i++)
        examine(scrutiny, head->parts.items[i], (GoalSetting){0});
    heap_destroy(scrutiny->groundable.heap);
}

void object_to_sentences(Model *model) {
    Scrutiny scrutiny = {.model = model,
                         .inline_uses.node_count = (uint32_t)model->relations.count};
    for (size_t i = 0; i < model->relations.count; i++) {
        scrutiny.relation = model->relations.items[i];
        for (size_t j = 0; j < scrutiny.relation->sentences.count; j++)
            examine_sentence(&scrutiny, scrutiny.relation->sentences.items[j]);
    }
    Condensation cycles = digraph_condense(model->trees, &scrutiny.inline_uses);
    for (size_t i = 0; i < model->relations.count; i++) {
        Mention name = model->relations.items[i]->name;
        if (cycles.cyclic[i])
            model_object(model, name.position, "%s is part of a cycle of inline relations",
                         name.name);
    }
}
