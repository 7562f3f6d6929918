/* The commonest subsumption keeps the least or greatest value of one column for each combination of
 * the others. A lattice does that on demand. Its result is the same in any order if a better value
 * always derives at least as much: so a value read from the relation itself, a cost, may only be
 * added to, bounded on the side that it improves away from, and put back in that column. */
#include "souffle/lower/names.h"
#include "souffle/lower/stages.h"

typedef struct {
    const Declared *relation;
    char better; /* '<' or '>' */
    size_t column;
    Names costs;
} Monotony;

/* Sets the direction and the column, if the sentence says no more than those. */
static bool find_direction(Monotony *monotony, Sentence sentence) {
    Nodes goals = sentence.body->parts;
    Nodes lesser = goals.items[0]->parts;
    Nodes greater = goals.items[1]->parts;
    Names seen = {.heap = monotony->costs.heap};
    size_t differing = 0;
    for (size_t i = 0; i < lesser.count; i++) {
        if (lesser.items[i]->kind != NODE_VARIABLE || greater.items[i]->kind != NODE_VARIABLE)
            return false;
        names_add(&seen, lesser.items[i]);
        names_add(&seen, greater.items[i]);
        if (strcmp(lesser.items[i]->name, greater.items[i]->name) != 0) {
            monotony->column = i;
            differing++;
        }
    }
    const Node *test = goals.items[goals.count == 4 ? 2 : 0];
    if (differing != 1 || seen.variables.count != lesser.count + 1 ||
        test->kind != NODE_CONSTRAINT || !strchr("<>", test->name[0]))
        return false;
    for (size_t side = 0; side < 2; side++)
        if (node_is(test->parts.items[side], NODE_VARIABLE,
                    greater.items[monotony->column]->name) &&
            node_is(test->parts.items[!side], NODE_VARIABLE, lesser.items[monotony->column]->name))
            monotony->better = (test->name[0] == '<') == (side == 0) ? '<' : '>';
    return monotony->better != 0;
}

static bool rises_with_costs(const Monotony *monotony, const Node *node) {
    if (node->kind == NODE_VARIABLE || !names_occur_in(&monotony->costs, node))
        return true;
    if (node->kind != NODE_FUNCTOR || !(node->sorts & SORT_NUMERIC))
        return false;
    if (node_is(node, NODE_FUNCTOR, "-") &&
        !names_occur_in(&monotony->costs, node->parts.items[node->parts.count - 1]))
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
        free_part = monotony->column;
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
        Node *cost = reads_itself(&monotony, goals.items[i])
                         ? goals.items[i]->parts.items[monotony.column]
                         : NULL;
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

const char *subsumption_as_lattice(const Model *model, const Declared *relation, size_t *column) {
    Monotony monotony = {.relation = relation, .costs = {.heap = model->trees}};
    Sentences sentences = relation->sentences;
    for (size_t i = 0; i < sentences.count; i++) {
        if (sentences.items[i].subsumptive &&
            (monotony.better || !find_direction(&monotony, sentences.items[i])))
            return NULL;
    }
    for (size_t i = 0; i < sentences.count; i++) {
        Sentence sentence = sentences.items[i];
        if (sentence.body && !sentence.subsumptive && !is_monotone(monotony, sentence))
            return NULL;
    }
    *column = monotony.column;
    return monotony.better == '<' ? "min" : "max";
}
