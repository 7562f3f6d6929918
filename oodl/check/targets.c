/* Which methods a call may run.
 *
 * By types alone, every `accept` has the effects of every visitor, so one visitor that writes a
 * field would bar all others from comprehensions and cycles. So a method with effects is copied for
 * each way in which its callers know their arguments' classes better than its signature does.
 */
#include <string.h>

#include "oodl/check/analysis.h"
#include "oodl/check/checker.h"

enum {
    MAX_COPIES = 64,  /* of one method */
    MAX_ALIASES = 16, /* followed from a `val` to its definition */
    MATTERING = EFFECTS_CHANGE | EFFECTS_MONO
};

static TargetList single_target(Heap *heap, Method *method) {
    TargetList targets = {0};
    VECTOR_PUSH(heap, targets, (Target){.method = method});
    return targets;
}

static TargetList class_targets(Heap *heap, Class *class, const char *name) {
    TargetList *targets = find_name(&class->scope->targets, name);
    if (targets)
        return *targets;
    targets = NEW(heap, TargetList);
    name_map_put(heap, &class->scope->targets, name, strlen(name), targets);
    ClassList instances = {0};
    class_add_instances(heap, class, &instances);
    for (size_t i = 0; i < instances.count; i++) {
        Method *method = find_method(instances.items[i], name);
        size_t index = targets->count;
        while (index > 0 && targets->items[index - 1].method != method)
            index--;
        if (index == 0) {
            VECTOR_PUSH(heap, *targets, (Target){.method = method});
            index = targets->count;
        }
        VECTOR_PUSH(heap, targets->items[index - 1].classes, instances.items[i]);
    }
    return *targets;
}

typedef struct {
    Heap *heap;
    uint32_t site_count;
} TargetResolution;

static void resolve(void *data, Expr *expr) {
    TargetResolution *resolution = data;
    expr->site = resolution->site_count++;
    if (expr->method)
        expr->targets = expr->dispatched
                            ? class_targets(resolution->heap, expr->class, expr->method->name)
                            : single_target(resolution->heap, expr->method);
}

void resolve_calls(Tree *tree) {
    TargetResolution resolution = {tree->heap, 0};
    for (size_t i = 0; i < tree->methods.count; i++)
        if (tree->methods.items[i]->body)
            expr_walk(tree->methods.items[i]->body, resolve, &resolution);
}

typedef struct {
    Tree *tree;
    Heap *heap;
    NameMap copies;          /* by original and classes */
    NameMap verdicts;        /* by class: whether knowing a subclass may spare effects */
    uint32_t *copy_counts;   /* by original */
    VECTOR(ClassList) known; /* by method: each parameter's class, or null; empty for an original */
    ClassList current;
} Specialization;

static bool has_varying_effects(Heap *heap, Class *class) {
    for (const Class *owner = class; owner; owner = owner->parent) {
        for (size_t i = 0; i < owner->methods.count; i++) {
            Expr call = {.targets = class_targets(heap, class, owner->methods.items[i]->name)};
            if (call.targets.count > 1 && call_effects(&call) & MATTERING)
                return true;
        }
    }
    return false;
}

static bool is_worth_knowing(Specialization *state, Class *class) {
    bool *verdict = name_map_get(&state->verdicts, &class, sizeof class);
    if (!verdict) {
        verdict = NEW(state->heap, bool);
        *verdict = has_varying_effects(state->heap, class);
        name_map_put(state->heap, &state->verdicts, &class, sizeof class, verdict);
    }
    return *verdict;
}

static Class *narrower(Class *class, Class *other) {
    return other && (!class || class_extends(other, class)) ? other : class;
}

static Class *known_class(const Specialization *state, const Expr *expr) {
    Class *class = NULL;
    for (size_t i = 0; expr && i < MAX_ALIASES; i++) {
        class = narrower(class, upper_bound(expr->type)->class);
        if (expr->kind != EXPR_VARIABLE)
            break;
        if (expr->variable->slot < state->current.count)
            class = narrower(class, state->current.items[expr->variable->slot]);
        expr = expr->variable->definition;
    }
    return class;
}

static Expr *copy_expr(Heap *heap, const Expr *expr) {
    Expr *copy = heap_copy(heap, expr, sizeof *expr);
    copy->operands = (ExprList){0};
    for (size_t i = 0; i < expr->operands.count; i++)
        VECTOR_PUSH(heap, copy->operands, copy_expr(heap, expr->operands.items[i]));
    return copy;
}

static Method *copy_method(Specialization *state, const Method *method, ClassList classes) {
    Method *copy = heap_copy(state->heap, method, sizeof *method);
    copy->index = (uint32_t)state->tree->methods.count;
    copy->body = copy_expr(state->heap, method->body);
    copy->entry = NULL;
    VECTOR_PUSH(state->heap, state->tree->methods, copy);
    VECTOR_PUSH(state->heap, state->known, classes);
    state->copy_counts[method->index]++;
    return copy;
}

static Method *specialized(Specialization *state, Method *method, const Expr *call) {
    if (!(method->effects & MATTERING) || method->kind == METHOD_CONSTRUCTOR)
        return method;
    ClassList classes = {0};
    bool any = false;
    for (size_t i = 0; i < method->parameters.count; i++) {
        Class *declared = upper_bound(method->parameters.items[i]->type)->class;
        Class *known = narrower(declared, known_class(state, call->operands.items[i]));
        bool better = declared && known != declared && is_worth_knowing(state, declared);
        VECTOR_PUSH(state->heap, classes, better ? known : NULL);
        any |= better;
    }
    if (!any)
        return method;
    Text key = text_create(state->heap);
    text_append(&key, (const char *)&method->index, sizeof method->index);
    text_append(&key, (const char *)classes.items, classes.count * sizeof(Class *));
    Method *copy = name_map_get(&state->copies, key.bytes, key.length);
    if (!copy && state->copy_counts[method->index] < MAX_COPIES) {
        copy = copy_method(state, method, classes);
        name_map_put(state->heap, &state->copies, key.bytes, key.length, copy);
    }
    text_release(&key);
    return copy ? copy : method;
}

static void retarget(void *data, Expr *expr) {
    Specialization *state = data;
    if (expr->kind != EXPR_CALL)
        return;
    TargetList targets = single_target(state->heap, expr->method);
    if (expr->dispatched)
        targets = class_targets(state->heap,
                                narrower(expr->class, known_class(state, expr->operands.items[0])),
                                expr->method->name);
    expr->targets = (TargetList){0};
    for (size_t i = 0; i < targets.count; i++) {
        Target target = targets.items[i];
        target.method = specialized(state, target.method, expr);
        VECTOR_PUSH(state->heap, expr->targets, target);
    }
}

void specialize_methods(Tree *tree) {
    Specialization state = {.tree = tree,
                            .heap = tree->heap,
                            .copy_counts = NEW_ARRAY(tree->heap, uint32_t, tree->methods.count)};
    while (state.known.count < tree->methods.count)
        VECTOR_PUSH(tree->heap, state.known, (ClassList){0});
    for (size_t i = 0; i < tree->methods.count; i++) {
        state.current = state.known.items[i];
        if (tree->methods.items[i]->body)
            expr_walk(tree->methods.items[i]->body, retarget, &state);
        context_poll(tree->heap->context);
    }
}
