/* Most subsumption compares one column of tuples that agree on some others, whatever the rest hold.
 * Such a rule need not meet every pair of tuples: the best of each group decides. */
#include "souffle/lower/names.h"
#include "souffle/lower/stages.h"

typedef struct {
    Nodes lesser, greater;
} Sides;

static bool is_named_like(const Node *node, const Node *variable) {
    return node_is(node, NODE_VARIABLE, variable->name);
}

/* Whether all are variables, and each occurs in just one column. */
static bool are_independent(const Model *model, Sides sides) {
    VariableScope seen = {.heap = model->trees};
    size_t expected = 0;
    for (size_t i = 0; i < sides.lesser.count; i++) {
        Node *lesser = sides.lesser.items[i];
        Node *greater = sides.greater.items[i];
        if (lesser->kind != NODE_VARIABLE || greater->kind != NODE_VARIABLE)
            return false;
        names_add(&seen, lesser);
        names_add(&seen, greater);
        expected += is_named_like(lesser, greater) ? 1 : 2;
    }
    return seen.variables.count == expected;
}

/* The column whose two variables the goal relates, or the arity if there is none. */
static uint32_t find_column(Sides sides, const Node *goal, bool *greater_first) {
    for (uint32_t i = 0; goal->kind == NODE_CONSTRAINT && i < sides.lesser.count; i++) {
        for (size_t side = 0; side < 2; side++) {
            *greater_first = side == 0;
            if (is_named_like(goal->parts.items[side], sides.greater.items[i]) &&
                is_named_like(goal->parts.items[!side], sides.lesser.items[i]))
                return i;
        }
    }
    return (uint32_t)sides.lesser.count;
}

/* The last goal says in which column the tuples differ. There is a like sentence for each other. */
static bool find_dominance(const Model *model, Sentence sentence, Dominance *dominance) {
    Nodes goals = sentence.body->parts;
    Sides sides = {goals.items[0]->parts, goals.items[1]->parts};
    if (!are_independent(model, sides))
        return false;
    bool *grouped = NEW_ARRAY(model->trees, bool, sides.lesser.count);
    for (size_t i = 0; i < sides.lesser.count; i++)
        grouped[i] = is_named_like(sides.lesser.items[i], sides.greater.items[i]);
    *dominance = (Dominance){0};
    for (size_t i = 2; i + 1 < goals.count; i++) {
        const char *name = goals.items[i]->name;
        bool greater_first = false;
        uint32_t column = find_column(sides, goals.items[i], &greater_first);
        if (column == sides.lesser.count)
            return false;
        if (name[0] == '=')
            grouped[column] = true;
        else if (dominance->better || !strchr("<>", name[0]))
            return false;
        else
            *dominance = (Dominance){.column = column,
                                     .better = (name[0] == '<') == greater_first ? -1 : 1,
                                     .strict = name[1] != '='};
    }
    if (!dominance->better || grouped[dominance->column])
        return false;
    for (uint32_t i = 0; i < sides.lesser.count; i++)
        if (grouped[i])
            VECTOR_PUSH(model->heap, dominance->group, i);
    dominance->strict |= dominance->group.count + 1 == sides.lesser.count; /* there are no ties */
    return true;
}

static bool are_same(const Dominance *left, const Dominance *right) {
    bool same = left->column == right->column && left->better == right->better &&
                left->strict == right->strict && left->group.count == right->group.count;
    for (size_t i = 0; same && i < left->group.count; i++)
        same = left->group.items[i] == right->group.items[i];
    return same;
}

void find_dominances(const Model *model, Declared *relation) {
    for (size_t i = 0; i < relation->sentences.count; i++) {
        Sentence *sentence = &relation->sentences.items[i];
        Dominance found;
        if (!sentence->subsumptive || !find_dominance(model, *sentence, &found))
            continue;
        sentence->audience = AUDIENCE_PLAIN;
        bool known = false;
        for (size_t j = 0; j < relation->retention.dominances.count; j++)
            known |= are_same(&relation->retention.dominances.items[j], &found);
        if (!known)
            VECTOR_PUSH(model->heap, relation->retention.dominances, found);
    }
}

static Node *join_sorted(Heap *heap, NodeKind kind, const char *name, Node *first, Node *second,
                         uint8_t sorts) {
    Node *node = node_join(heap, kind, name, first, second);
    node->sorts = sorts;
    return node;
}

/* The tuples in the group of `atom`, with this in the dominance's column. */
static Node *group_of(Heap *heap, const Node *atom, const Dominance *dominance, Node *value) {
    Node *rivals = node_copy(heap, atom);
    for (size_t i = 0; i < atom->parts.count; i++)
        rivals->parts.items[i] = node_leaf(heap, NODE_WILDCARD, NULL, atom->position);
    for (size_t i = 0; i < dominance->group.count; i++)
        rivals->parts.items[dominance->group.items[i]] =
            atom->parts.items[dominance->group.items[i]];
    rivals->parts.items[dominance->column] = value;
    return node_join(heap, NODE_AND, NULL, rivals, NULL);
}

Node *dominance_test(Model *model, const Node *atom, const Dominance *dominance, bool by_tie) {
    Heap *heap = model->trees;
    Node *own = atom->parts.items[dominance->column];
    if (by_tie) {
        Node *one = node_signed(heap, 1, atom->position);
        Node *count = join_sorted(heap, NODE_AGGREGATE, "count",
                                  group_of(heap, atom, dominance, own), NULL, SORT_SIGNED);
        return node_join(heap, NODE_CONSTRAINT, ">", count, one);
    }
    Node *value = node_leaf(heap, NODE_VARIABLE, model_fresh_name(model), atom->position);
    uint8_t sort = atom->relation->attributes.items[dominance->column].type->sort;
    Node *best = join_sorted(heap, NODE_AGGREGATE, dominance->better < 0 ? "min" : "max",
                             group_of(heap, atom, dominance, value), value, sort);
    return node_join(heap, NODE_CONSTRAINT, "!=", best, own);
}

Node *dominance_guard(Model *model, const Node *atom, const Dominance *dominance) {
    if (atom->relation->attributes.items[dominance->column].type->sort != SORT_FLOAT)
        return NULL;
    return node_exclude_nan(model->trees, model->values, atom->parts.items[dominance->column]);
}
