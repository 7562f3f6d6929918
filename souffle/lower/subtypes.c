/* A variable that the body draws from one subtype must not reach a head that wants another, nor be
 * drawn from two that have nothing in common. A plain clash is refused. One that takes equalities
 * or fields to see gets a warning, and a doubtful one passes. */
#include "souffle/lower/stages.h"

enum {
    MOST_STEPS = MAX_NESTING /* of one comparison, which then gives the benefit of the doubt */
};

static bool is_subtype(const SouffleType *type, const SouffleType *wanted, size_t *steps) {
    if (type == wanted || wanted == wanted->root || ++*steps > MOST_STEPS)
        return true;
    bool all = type->resolved_bases.count > 0;
    for (size_t i = 0; all && i < type->resolved_bases.count; i++)
        all = is_subtype(type->resolved_bases.items[i], wanted, steps);
    for (size_t i = 0; !all && !wanted->is_subtype && i < wanted->resolved_bases.count; i++)
        all = is_subtype(type, wanted->resolved_bases.items[i], steps);
    return all;
}

static bool is_union(const SouffleType *type) {
    while (type->resolved_bases.count == 1)
        type = type->resolved_bases.items[0];
    return type->resolved_bases.count > 1;
}

/* A type that the body gives the variable and that is not within `wanted`, unless another may be.
 */
static const SouffleType *find_clash(const Node *body, const char *name,
                                     const SouffleType *wanted) {
    const SouffleType *clash = NULL;
    for (size_t i = 0; i < body->parts.count; i++) {
        const Node *goal = body->parts.items[i];
        for (size_t j = 0; j < goal->parts.count; j++) {
            const Node *part = goal->parts.items[j];
            if ((goal->kind != NODE_ATOM && goal->kind != NODE_CONSTRAINT) ||
                !node_holds(part, NODE_VARIABLE, name))
                continue;
            if (goal->kind != NODE_ATOM || part->kind != NODE_VARIABLE)
                return NULL;
            const SouffleType *type = goal->relation->attributes.items[j].type;
            if (is_subtype(type, wanted, &(size_t){0}) ||
                (clash && is_union(type) && is_union(clash)))
                return NULL;
            clash = clash && is_union(clash) ? clash : type;
        }
    }
    return clash;
}

static void refuse_plain_clashes(const Model *model, Sentence sentence) {
    const Node *head = sentence.head;
    for (size_t i = 0; i < head->parts.count; i++) {
        const Node *part = head->parts.items[i];
        const SouffleType *wanted = head->relation->attributes.items[i].type;
        const SouffleType *clash =
            part->kind == NODE_VARIABLE ? find_clash(sentence.body, part->name, wanted) : NULL;
        if (clash)
            fail_at(model->context, part->position,
                    "type error: %s is of type %s, which is not a subtype of %s\nif that is meant, "
                    "write as(%s, %s)",
                    part->name, clash->name.name, wanted->name.name, part->name, wanted->name.name);
    }
}

static bool may_overlap(const SouffleType *left, const SouffleType *right, size_t *steps) {
    if (is_subtype(left, right, steps) || is_subtype(right, left, steps))
        return true;
    const SouffleType *sides[] = {left, right};
    for (size_t side = 0; side < 2; side++)
        for (size_t i = 0; is_union(sides[side]) && i < sides[side]->resolved_bases.count; i++)
            if (may_overlap(sides[side]->resolved_bases.items[i], sides[!side], steps))
                return true;
    return false;
}

/* Variables that are equal. */
typedef struct Provenance Provenance;
struct Provenance {
    Provenance *merged;           /* the one that stands for it, or null */
    const SouffleType *narrowest; /* of the types that it is drawn from; or null */
    bool doubtful;
};

typedef struct {
    Model *model;
    Heap *heap;
    NameMap variables;
} Tracing;

static Provenance *provenance_of(Tracing *tracing, const Node *variable) {
    const char *name = variable->name;
    Provenance *found = name_map_get(&tracing->variables, name, strlen(name));
    if (!found) {
        found = NEW(tracing->heap, Provenance);
        name_map_put(tracing->heap, &tracing->variables, name, strlen(name), found);
    }
    while (found->merged)
        found = found->merged;
    return found;
}

static void doubt_variables(Tracing *tracing, const Node *node) {
    if (node->kind == NODE_VARIABLE)
        provenance_of(tracing, node)->doubtful = true;
    for (size_t i = 0; node_is_structure(node) && i < node->parts.count; i++)
        doubt_variables(tracing, node->parts.items[i]);
}

/* An equality that inlining made has lost the type of its column. */
static void trace_equality(Tracing *tracing, const Node *goal) {
    Node *const *sides = goal->parts.items;
    if (goal->type || sides[0]->kind != NODE_VARIABLE || sides[1]->kind != NODE_VARIABLE) {
        doubt_variables(tracing, sides[0]);
        doubt_variables(tracing, sides[1]);
        return;
    }
    Provenance *left = provenance_of(tracing, sides[0]);
    Provenance *right = provenance_of(tracing, sides[1]);
    right->doubtful |= left->doubtful;
    left->merged = left == right ? NULL : right;
}

static void narrow(Tracing *tracing, const Node *variable, const SouffleType *type) {
    Provenance *provenance = provenance_of(tracing, variable);
    const SouffleType *known = provenance->narrowest;
    if (provenance->doubtful || (known && is_subtype(known, type, &(size_t){0})))
        return;
    provenance->narrowest = type;
    provenance->doubtful = known && !is_subtype(type, known, &(size_t){0});
    if (provenance->doubtful && !may_overlap(known, type, &(size_t){0}))
        model_object(tracing->model, variable->position,
                     "no value is both of type %s and of type %s", known->name.name,
                     type->name.name);
}

/* A variable that is a whole argument of the head is not drawn from its column. */
static void trace_arguments(Tracing *tracing, const Node *node, Attributes attributes,
                            bool is_head) {
    for (size_t i = 0; i < node->parts.count; i++) {
        const Node *part = node->parts.items[i];
        const SouffleType *type = attributes.items[i].type;
        if (part->kind == NODE_VARIABLE && !is_head)
            narrow(tracing, part, type);
        else if (node_is_structure(part))
            trace_arguments(tracing, part,
                            (part->kind == NODE_BRANCH ? part->type : type->root)->fields, false);
    }
}

static void check_head(Tracing *tracing, const Node *head) {
    for (size_t i = 0; i < head->parts.count; i++) {
        const Node *part = head->parts.items[i];
        const SouffleType *wanted = head->relation->attributes.items[i].type;
        const SouffleType *type = part->kind == NODE_CAST ? part->type : NULL;
        if (part->kind == NODE_VARIABLE && !provenance_of(tracing, part)->doubtful)
            type = provenance_of(tracing, part)->narrowest;
        if (type && !is_subtype(type, wanted, &(size_t){0}))
            model_object(tracing->model, part->position,
                         "this is of type %s, which is not a subtype of %s", type->name.name,
                         wanted->name.name);
    }
}

void check_subtypes(Model *model, Sentence sentence) {
    if (!sentence.body || model->is_legacy)
        return;
    refuse_plain_clashes(model, sentence);
    Tracing tracing = {.model = model, .heap = heap_create_child(model->trees)};
    Nodes goals = sentence.body->parts;
    for (size_t i = 0; i < goals.count; i++)
        if (node_is(goals.items[i], NODE_CONSTRAINT, "="))
            trace_equality(&tracing, goals.items[i]);
    for (size_t i = 0; i < goals.count; i++)
        if (goals.items[i]->kind == NODE_ATOM)
            trace_arguments(&tracing, goals.items[i], goals.items[i]->relation->attributes, false);
    trace_arguments(&tracing, sentence.head, sentence.head->relation->attributes, true);
    check_head(&tracing, sentence.head);
    heap_destroy(tracing.heap);
}
