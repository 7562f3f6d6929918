/* A variable that the body draws from one subtype must not reach a head that wants another. Only a
 * sure clash is refused: a variable that is also compared, or drawn from several unions, passes. */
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

void check_subtypes(const Model *model, Sentence sentence) {
    const Node *head = sentence.head;
    for (size_t i = 0; sentence.body && !model->is_legacy && i < head->parts.count; i++) {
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
