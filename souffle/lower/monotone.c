/* The commonest subsumption keeps the least or greatest value of one column for each combination of
 * the others. A lattice does that on demand. Its result is the same in any order if a better value
 * always derives at least as much: so a value read from the relation itself, a cost, may only be
 * added to, bounded on the side that it improves away from, and put back in that column.
 *
 * A sum that wraps around breaks that, since a worse cost then gives a better one. Where the rules
 * themselves hold a number so large that this is likely, there is no lattice. Otherwise only the
 * data can tell, so such sums stop at the ends of their type, with a warning. */
#include <math.h>

#include "souffle/lower/functors.h"
#include "souffle/lower/names.h"
#include "souffle/lower/stages.h"

typedef struct {
    const Declared *relation;
    char better; /* '<' or '>' */
    size_t column;
    VariableScope costs;
} Monotony;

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

static void collect_sums(const Monotony *monotony, Node *node, Nodes *sums) {
    if ((node_is(node, NODE_FUNCTOR, "+") || node_is(node, NODE_FUNCTOR, "-")) &&
        node->sorts & SORT_INTEGRAL && names_occur_in(&monotony->costs, node))
        VECTOR_PUSH(monotony->costs.heap, *sums, node);
    for (size_t i = 0; i < node->parts.count; i++)
        collect_sums(monotony, node->parts.items[i], sums);
}

static bool holds_large_number(const Model *model, const Node *node) {
    for (size_t i = 0; i < node->parts.count; i++)
        if (holds_large_number(model, node->parts.items[i]))
            return true;
    return node->kind == NODE_NUMBER &&
           fabs(value_to_float(model->values, node->number)) >= ldexp(1, (int)model->word_size - 2);
}

/* Adds the integer sums and differences that hold a cost to `sums`. */
static bool is_monotone(Monotony monotony, Sentence sentence, Nodes *sums) {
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
    collect_sums(&monotony, sentence.head, sums);
    collect_sums(&monotony, sentence.body, sums);
    return tolerates_better_costs(&monotony, sentence.head);
}

/* A lattice takes NaN for the greatest float. That is borne only where it cannot win, and where
 * the alternative is to give up demand. */
static bool suits_lattice(const Declared *relation, bool cyclic) {
    const Dominance *dominance = relation->retention.dominances.items;
    return relation->retention.dominances.count == 1 &&
           dominance->group.count + 1 == relation->attributes.count &&
           (relation->attributes.items[dominance->column].type->sort != SORT_FLOAT ||
            (cyclic && dominance->better < 0));
}

bool prepare_lattice(const Model *model, Declared *relation, bool cyclic) {
    if (!suits_lattice(relation, cyclic))
        return false;
    const Dominance *dominance = relation->retention.dominances.items;
    Monotony monotony = {
        relation, dominance->better < 0 ? '<' : '>', dominance->column, {.heap = model->trees}};
    Nodes sums = {0};
    bool large = false;
    for (size_t i = 0; i < relation->sentences.count; i++) {
        Sentence sentence = relation->sentences.items[i];
        if (sentence.subsumptive ? sentence.audience != AUDIENCE_PLAIN
                                 : sentence.body && !is_monotone(monotony, sentence, &sums))
            return false;
        large |= holds_large_number(model, sentence.head->parts.items[dominance->column]) ||
                 (sentence.body && holds_large_number(model, sentence.body));
    }
    if (large && sums.count)
        return false;
    for (size_t i = 0; i < sums.count; i++)
        sums.items[i]->name = sums.items[i]->name[0] == '+' ? CLAMPED_SUM : CLAMPED_DIFFERENCE;
    return true;
}
