/* A visitor that records an edge and then follows it joins the same relations twice, once for the
 * mono and once for the reach. The second rule can read the mono instead. */
#include "oodl/optimize/flat.h"

static bool is_plain_join(const FlatPredicate *owner, const FlatRule *rule) {
    bool plain = rule->body.count > 1 && !owner->ordered;
    for (size_t i = 0; i < owner->columns.count; i++)
        plain &= !is_input(owner, i);
    for (size_t i = 0; i < rule->body.count; i++)
        plain &= rule->body.items[i].kind == OODDL_ATOM && !rule->body.items[i].lattice;
    return plain;
}

/* What each variable of `source` is in `rule`, if they have the same body; else null. */
static const Argument *match_bodies(Heap *heap, const FlatRule *source, const FlatRule *rule) {
    if (source->body.count != rule->body.count || source->names.count != rule->names.count)
        return NULL;
    Argument *images = NEW_ARRAY(heap, Argument, source->names.count + 1);
    bool *taken = NEW_ARRAY(heap, bool, rule->names.count + 1);
    for (size_t i = 0; i < source->body.count; i++) {
        const FlatGoal *left = &source->body.items[i];
        const FlatGoal *right = &rule->body.items[i];
        if (left->callee != right->callee)
            return NULL;
        for (size_t j = 0; j < left->arguments.count; j++) {
            Argument from = left->arguments.items[j];
            Argument to = right->arguments.items[j];
            if (is_variable(from) && is_variable(to) && !is_variable(images[from.value]) &&
                !taken[to.value]) {
                images[from.value] = to;
                taken[to.value] = true;
            }
            if (from.kind != to.kind ||
                !are_same(is_variable(from) ? images[from.value] : from, to))
                return NULL;
        }
    }
    return images;
}

static void read_instead(Optimizer *optimizer, FlatPredicate *owner, FlatRule *rule, void *data) {
    FlatPredicate *mono = data;
    const FlatRule *source = &mono->rules.items[0];
    const Argument *images = owner->role == ROLE_REACH && is_plain_join(owner, rule)
                                 ? match_bodies(optimizer->heap, source, rule)
                                 : NULL;
    if (!images)
        return;
    FlatRule shared = {rule->head, .names = rule->names, .position = rule->position};
    FlatArguments arguments = {0};
    for (size_t i = 0; i < source->head.count; i++) {
        Argument column = source->head.items[i];
        VECTOR_PUSH(optimizer->heap, arguments,
                    is_variable(column) ? images[column.value] : column);
    }
    VECTOR_PUSH(optimizer->heap, shared.body, atom_goal(mono, arguments, rule->position));
    for (size_t i = 0; i < shared.head.count; i++)
        if (!is_bound_before(owner, &shared, 1, shared.head.items[i]))
            return;
    *rule = shared;
}

void share_joins(Optimizer *optimizer) {
    for (size_t i = 0; i < optimizer->predicates.count; i++) {
        FlatPredicate *mono = optimizer->predicates.items[i];
        if (mono->role == ROLE_MONO && !mono->join && mono->rules.count == 1 &&
            is_plain_join(mono, &mono->rules.items[0]))
            visit_rules(optimizer, read_instead, mono);
    }
    survey_predicates(optimizer);
}
