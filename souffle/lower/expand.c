/* Multiplies out disjunctions, and inlines the relations that are unsafe by themselves. The other
 * `inline` relations stay in proofs, and are left to datalog/compile/unfold.c. */
#include "souffle/lower/names.h"
#include "souffle/lower/stages.h"

enum {
    MAX_ALTERNATIVES = 4096,
    MAX_INLINED_NODES = 100000
};

typedef VECTOR(Nodes) Disjuncts;

typedef struct {
    Model *model;
    Heap *heap;
    size_t depth;
} Expansion;

static void expand_relation(Expansion *expansion, Declared *relation);

static Disjuncts only(Heap *heap, Node *goal) {
    Disjuncts alternatives = {0};
    VECTOR_PUSH(heap, alternatives, (Nodes){0});
    if (goal)
        VECTOR_PUSH(heap, alternatives.items[0], goal);
    return alternatives;
}

static void add_alternative(Heap *heap, Disjuncts *alternatives, Nodes goals, Position position) {
    if (alternatives->count == MAX_ALTERNATIVES)
        fail_at(heap->context, position,
                "this body has too many alternatives once multiplied out: the limit is %d",
                MAX_ALTERNATIVES);
    VECTOR_PUSH(heap, *alternatives, goals);
}

static void add_goals(Heap *heap, Nodes *goals, Nodes more) {
    if (more.count && goals->count + more.count > MAX_BODY_LENGTH)
        fail_at(heap->context, more.items[0]->position,
                "this body is too long: the limit is %d goals and operations", MAX_BODY_LENGTH);
    for (size_t i = 0; i < more.count; i++)
        VECTOR_PUSH(heap, *goals, more.items[i]);
}

static Disjuncts multiply(Heap *heap, Disjuncts left, Disjuncts right, Position position) {
    if (right.count == 1) {
        for (size_t i = 0; i < left.count; i++)
            add_goals(heap, &left.items[i], right.items[0]);
        return left;
    }
    Disjuncts product = {0};
    for (size_t i = 0; i < left.count * right.count; i++) {
        Nodes goals = {0};
        add_goals(heap, &goals, left.items[i / right.count]);
        add_goals(heap, &goals, right.items[i % right.count]);
        add_alternative(heap, &product, goals, position);
    }
    return product;
}

static Node *group(Heap *heap, NodeKind kind, Nodes goals, Position position) {
    Node *node = node_leaf(heap, kind, NULL, position);
    node->parts = goals;
    return node;
}

/* Inlined rules may themselves hold inlined rules, and so grow without bound. */
static void check_size(Context *context, const Node *node, size_t depth, size_t *size,
                       const Node *call) {
    if (depth > 2 * (size_t)MAX_NESTING || ++*size > MAX_INLINED_NODES)
        fail_at(context, call->position, "the rules of %s grow too large as they are inlined",
                call->name);
    for (size_t i = 0; i < node->parts.count; i++)
        check_size(context, node->parts.items[i], depth + 1, size, call);
}

static Nodes inline_sentence(Expansion *expansion, Sentence sentence, const Node *call) {
    Heap *heap = expansion->heap;
    Node *whole = node_join(heap, NODE_AND, NULL, sentence.head, sentence.body);
    check_size(heap->context, whole, 0, &(size_t){0}, call);
    whole = node_copy(heap, whole);
    names_refresh(expansion->model, &(VariableScope){.heap = heap}, false, whole);
    Nodes goals = {0};
    for (size_t i = 0; i < call->parts.count; i++) {
        Node *equality = node_join(heap, NODE_CONSTRAINT, "=", call->parts.items[i],
                                   whole->parts.items[0]->parts.items[i]);
        equality->type = call->relation->attributes.items[i].type;
        if (call->parts.items[i]->kind != NODE_WILDCARD)
            VECTOR_PUSH(heap, goals, equality);
    }
    if (sentence.body)
        add_goals(heap, &goals, whole->parts.items[1]->parts);
    return goals;
}

static Disjuncts expand_atom(Expansion *expansion, Node *atom, bool negated) {
    Heap *heap = expansion->heap;
    Declared *relation = atom->relation;
    if (relation->is_inline)
        expand_relation(expansion, relation);
    if (relation->inlining != INLINING_NEEDED)
        return only(heap, negated ? node_join(heap, NODE_NOT, NULL, atom, NULL) : atom);
    Disjuncts alternatives = negated ? only(heap, NULL) : (Disjuncts){0};
    for (size_t i = 0; i < relation->sentences.count; i++) {
        Nodes goals = inline_sentence(expansion, relation->sentences.items[i], atom);
        if (!negated)
            add_alternative(heap, &alternatives, goals, atom->position);
        else if (goals.count == 0)
            return (Disjuncts){0};
        else
            VECTOR_PUSH(heap, alternatives.items[0],
                        group(heap, NODE_ABSENT, goals, atom->position));
    }
    return alternatives;
}

/* The opposite of `!=` binds a variable. */
static Node *negate_constraint(Heap *heap, Node *constraint) {
    static const char *const opposites[] = {"=", "!=", "<", ">=", ">", "<="};
    for (size_t i = 0; i < COUNT_OF(opposites); i++) {
        if (strcmp(constraint->name, opposites[i]) == 0) {
            Node *opposite = heap_copy(heap, constraint, sizeof *constraint);
            opposite->name = opposites[i ^ 1];
            return opposite;
        }
    }
    return node_join(heap, NODE_NOT, NULL, constraint, NULL);
}

static void descend(Expansion *expansion, Position position) {
    if (++expansion->depth > 3 * (size_t)MAX_NESTING)
        fail_at(expansion->model->context, position, "inline relations use each other too deeply");
}

static Disjuncts expand_goal(Expansion *expansion, Node *goal, bool negated) {
    Heap *heap = expansion->heap;
    Disjuncts result = {0};
    descend(expansion, goal->position);
    if (goal->kind == NODE_ATOM) {
        result = expand_atom(expansion, goal, negated);
    } else if (goal->kind == NODE_CONSTRAINT) {
        result = only(heap, negated ? negate_constraint(heap, goal) : goal);
    } else if (goal->kind == NODE_NOT) {
        result = expand_goal(expansion, goal->parts.items[0], !negated);
    } else if (goal->kind == NODE_ABSENT) {
        result = only(heap, goal);
    } else if ((goal->kind == NODE_AND) != negated) {
        result = only(heap, NULL);
        for (size_t i = 0; i < goal->parts.count; i++)
            result = multiply(heap, result, expand_goal(expansion, goal->parts.items[i], negated),
                              goal->position);
    } else {
        for (size_t i = 0; i < goal->parts.count; i++) {
            Disjuncts more = expand_goal(expansion, goal->parts.items[i], negated);
            for (size_t j = 0; j < more.count; j++)
                add_alternative(heap, &result, more.items[j], goal->position);
        }
    }
    expansion->depth--;
    return result;
}

static void expand_aggregates(Expansion *expansion, Node *node) {
    Heap *heap = expansion->heap;
    descend(expansion, node->position);
    if (node->kind == NODE_AGGREGATE) {
        Disjuncts bodies = expand_goal(expansion, node->parts.items[0], false);
        if (bodies.count != 1 || bodies.items[0].count == 0)
            fail_at(heap->context, node->position,
                    "a disjunction in an aggregate is not supported, nor one that inlining makes");
        node->parts.items[0] =
            node_copy(heap, group(heap, NODE_AND, bodies.items[0], node->position));
    }
    for (size_t i = 0; i < node->parts.count; i++)
        expand_aggregates(expansion, node->parts.items[i]);
    expansion->depth--;
}

static void name_wildcards(Model *model, Node *node) {
    if (node->kind == NODE_WILDCARD) {
        node->kind = NODE_VARIABLE;
        node->name = model_fresh_name(model);
    }
    for (size_t i = 0; node->kind != NODE_AGGREGATE && i < node->parts.count; i++)
        name_wildcards(model, node->parts.items[i]);
}

/* No tuple subsumes itself. */
static void require_difference(Model *model, Sentence *sentence) {
    Heap *heap = model->trees;
    Node *lesser = sentence->head = sentence->body->parts.items[0];
    Node *greater = sentence->body->parts.items[1];
    if (lesser->relation != greater->relation)
        fail_at(model->context, greater->position,
                "a tuple of %s can be subsumed only by one of %s", lesser->name, lesser->name);
    name_wildcards(model, lesser);
    name_wildcards(model, greater);
    Node *difference = node_leaf(heap, NODE_OR, NULL, lesser->position);
    for (size_t i = 0; i < lesser->parts.count; i++) {
        Node *left = lesser->parts.items[i];
        Node *right = greater->parts.items[i];
        if (left->kind == NODE_VARIABLE && node_is(right, NODE_VARIABLE, left->name))
            continue;
        Node *unequal = node_join(heap, NODE_CONSTRAINT, "!=", left, right);
        unequal->type = lesser->relation->attributes.items[i].type;
        VECTOR_PUSH(heap, difference->parts, unequal);
    }
    VECTOR_PUSH(heap, sentence->body->parts, difference);
}

static void expand_sentence(Expansion *expansion, Sentence sentence, Sentences *expanded) {
    Model *model = expansion->model;
    Heap *heap = expansion->heap;
    if (!sentence.body && !node_holds(sentence.head, NODE_AGGREGATE, NULL)) {
        VECTOR_PUSH(heap, *expanded, sentence);
        return;
    }
    if (sentence.body && sentence.subsumptive)
        require_difference(model, &sentence);
    Disjuncts bodies =
        sentence.body ? expand_goal(expansion, sentence.body, false) : only(heap, NULL);
    for (size_t i = 0; i < bodies.count; i++) {
        context_poll(model->context);
        Node *body = group(heap, NODE_AND, bodies.items[i], sentence.head->position);
        Sentence copy = {node_copy(heap, sentence.head), node_copy(heap, body),
                         .subsumptive = sentence.subsumptive};
        expand_aggregates(expansion, copy.head);
        expand_aggregates(expansion, copy.body);
        scope_aggregates(model, copy);
        VECTOR_PUSH(heap, *expanded, copy);
    }
}

/* The goals around an atom may be what guards a functor in its rules. The node may be null. */
static bool calls_user(const Node *node) {
    for (size_t i = 0; node && i < node->parts.count; i++)
        if (calls_user(node->parts.items[i]))
            return true;
    return node && node_calls_user(node);
}

static void expand_relation(Expansion *expansion, Declared *relation) {
    if (relation->inlining != INLINING_UNKNOWN)
        return;
    relation->inlining = INLINING_DECIDING;
    Sentences expanded = {0};
    bool can_inline =
        relation->is_inline && !relation->is_equivalence && !relation->retention.domains.count;
    for (size_t i = 0; i < relation->sentences.count; i++) {
        expand_sentence(expansion, relation->sentences.items[i], &expanded);
        can_inline &= !relation->sentences.items[i].subsumptive;
    }
    VECTOR_RELEASE(expansion->heap, relation->sentences);
    relation->sentences = expanded;
    relation->inlining = INLINING_NONE;
    for (size_t i = 0; can_inline && i < expanded.count; i++)
        if (!sentence_is_safe(expansion->model, expanded.items[i], false) ||
            calls_user(expanded.items[i].head) || calls_user(expanded.items[i].body))
            relation->inlining = INLINING_NEEDED;
}

void expand_relations(Model *model) {
    Expansion expansion = {model, model->trees, 0};
    for (size_t i = 0; i < model->relations.count; i++)
        expand_relation(&expansion, model->relations.items[i]);
}
