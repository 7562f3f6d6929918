/* The commonest subsumption keeps the least or greatest last column for each combination of the
 * others. A lattice does that on demand. Its result is the same in any order if a better value
 * always derives at least as much: so a value read from the relation itself, a cost, may only be
 * added to, bounded on the side that it improves away from, and put back in the last column. */
#include "souffle/lower/names.h"
#include "souffle/lower/stages.h"

typedef struct {
    const Declared *relation;
    char better; /* '<' or '>' */
    Names costs;
} Monotony;

static Node *last_part(const Node *atom) {
    return atom->parts.items[atom->parts.count - 1];
}

/* '<' or '>' if the sentence says just that, of the last column; else zero. */
static char find_direction(Heap *heap, Sentence sentence) {
    Nodes goals = sentence.body->parts;
    const Node *lesser = goals.items[0];
    const Node *greater = goals.items[1];
    Names seen = {.heap = heap};
    for (size_t i = 0; i < lesser->parts.count; i++) {
        Node *left = lesser->parts.items[i];
        Node *right = greater->parts.items[i];
        if (left->kind != NODE_VARIABLE || right->kind != NODE_VARIABLE ||
            (i + 1 < lesser->parts.count && strcmp(left->name, right->name) != 0))
            return 0;
        names_add(&seen, left);
        names_add(&seen, right);
    }
    const Node *test = goals.count == 4 ? goals.items[2] : lesser;
    if (seen.variables.count != lesser->parts.count + 1 || test->kind != NODE_CONSTRAINT ||
        !strchr("<>", test->name[0]))
        return 0;
    for (size_t side = 0; side < 2; side++)
        if (node_is(test->parts.items[side], NODE_VARIABLE, last_part(greater)->name) &&
            node_is(test->parts.items[!side], NODE_VARIABLE, last_part(lesser)->name))
            return (test->name[0] == '<') == (side == 0) ? '<' : '>';
    return 0;
}

static bool rises_with_costs(const Monotony *monotony, const Node *node) {
    if (node->kind == NODE_VARIABLE || !names_occur_in(&monotony->costs, node))
        return true;
    if (node->kind != NODE_FUNCTOR || !(node->sorts & SORT_NUMERIC))
        return false;
    if (node_is(node, NODE_FUNCTOR, "-") && !names_occur_in(&monotony->costs, last_part(node)))
        return rises_with_costs(monotony, node->parts.items[0]);
    bool rises = node_is(node, NODE_FUNCTOR, "+") || node_is(node, NODE_FUNCTOR, "min") ||
                 node_is(node, NODE_FUNCTOR, "max");
    for (size_t i = 0; rises && i < node->parts.count; i++)
        rises = rises_with_costs(monotony, node->parts.items[i]);
    return rises;
}

static bool reads_itself(const Monotony *monotony, const Node *goal) {
    return goal->kind == NODE_ATOM && goal->relation == monotony->relation;
}

static bool add_cost(Monotony *monotony, Node *node) {
    if (node->kind != NODE_VARIABLE || names_find(&monotony->costs, node->name))
        return false;
    names_add(&monotony->costs, node);
    return true;
}

static bool defines_cost(Monotony *monotony, const Node *goal) {
    for (size_t side = 0; node_is(goal, NODE_CONSTRAINT, "=") && side < 2; side++) {
        const Node *value = goal->parts.items[side];
        if (names_occur_in(&monotony->costs, value) && rises_with_costs(monotony, value) &&
            add_cost(monotony, goal->parts.items[!side]))
            return true;
    }
    return false;
}

static bool tolerates_better_costs(const Monotony *monotony, const Node *goal) {
    size_t free_part = SIZE_MAX;
    if (reads_itself(monotony, goal))
        free_part = goal->parts.count - 1;
    else if (goal->kind == NODE_CONSTRAINT && strchr("<>", goal->name[0]))
        free_part = goal->name[0] != monotony->better;
    for (size_t i = 0; i < goal->parts.count; i++)
        if (i == free_part ? !rises_with_costs(monotony, goal->parts.items[i])
                           : names_occur_in(&monotony->costs, goal->parts.items[i]))
            return false;
    return true;
}

static bool is_monotone(Monotony monotony, Sentence sentence) {
    Nodes goals = sentence.body->parts;
    for (size_t i = 0; i < goals.count; i++) {
        Node *cost = reads_itself(&monotony, goals.items[i]) ? last_part(goals.items[i]) : NULL;
        if (cost && cost->kind != NODE_WILDCARD && !add_cost(&monotony, cost))
            return false;
    }
    Nodes others = {0};
    for (size_t i = 0; i < goals.count; i++)
        if (!defines_cost(&monotony, goals.items[i]))
            VECTOR_PUSH(monotony.costs.heap, others, goals.items[i]);
    for (size_t i = 0; i < others.count; i++)
        if (!tolerates_better_costs(&monotony, others.items[i]))
            return false;
    return tolerates_better_costs(&monotony, sentence.head);
}

const char *subsumption_as_lattice(const Model *model, const Declared *relation) {
    Monotony monotony = {.relation = relation, .costs = {.heap = model->trees}};
    Sentences sentences = relation->sentences;
    for (size_t i = 0; i < sentences.count; i++) {
        if (!sentences.items[i].subsumptive)
            continue;
        if (monotony.better)
            return NULL;
        monotony.better = find_direction(model->trees, sentences.items[i]);
        if (!monotony.better)
            return NULL;
    }
    for (size_t i = 0; i < sentences.count; i++) {
        Sentence sentence = sentences.items[i];
        if (sentence.body && !sentence.subsumptive && !is_monotone(monotony, sentence))
            return NULL;
    }
    return monotony.better == '<' ? "min" : "max";
}
