/* Which methods a call may run.
 *
 * By types alone, every `accept` has the effects of every visitor, so one visitor that writes a
 * field would bar all others from comprehensions and cycles. So a method with effects is copied for
 * each way in which its callers know their arguments' classes better than its signature does.
 * A method that takes a function is copied for each set of closures that it is given, effects or
 * not, since otherwise all uses of `map` would call each other. One of the prelude's that throws is
 * copied for each of the user's calls, which its errors then point at.
 */
#include <string.h>

#include "oodl/check/analysis.h"
#include "oodl/check/functions/functions.h"

enum {
    MAX_COPIES = 64,  /* of one method, and as many again for each closure */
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

/* Of a parameter, beyond its type. Each may be null. */
typedef struct {
    Class *class;
    const ClassList *closures;
} Knowledge;

typedef VECTOR(Knowledge) KnowledgeList;

struct Specialization {
    Tree *tree;
    Heap *heap;
    NameMap copies;        /* by original and knowledge */
    NameMap verdicts;      /* by class: whether knowing a subclass may spare effects */
    uint32_t *copy_counts; /* by original */
    size_t closure_count;
    VECTOR(KnowledgeList) known; /* by method; empty for an original */
    const Method *caller;
    KnowledgeList current;
};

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
            class = narrower(class, state->current.items[expr->variable->slot].class);
        expr = expr->variable->definition;
    }
    return class;
}

/* Null unless the expression is of a function type. */
static const ClassList *known_closures(const Specialization *state, const Expr *expr) {
    const ClassList *closures = expr->closures;
    for (size_t i = 0; expr && expr->kind == EXPR_VARIABLE && i < MAX_ALIASES; i++) {
        uint32_t slot = expr->variable->slot;
        if (slot < state->current.count && state->current.items[slot].closures)
            return state->current.items[slot].closures;
        expr = expr->variable->definition;
    }
    return closures;
}

static Expr *copy_expr(Heap *heap, const Expr *expr) {
    Expr *copy = heap_copy(heap, expr, sizeof *expr);
    copy->operands = (ExprList){0};
    for (size_t i = 0; i < expr->operands.count; i++)
        VECTOR_PUSH(heap, copy->operands, copy_expr(heap, expr->operands.items[i]));
    return copy;
}

static Method *copy_method(Specialization *state, const Method *method, KnowledgeList known) {
    Method *copy = heap_copy(state->heap, method, sizeof *method);
    copy->index = (uint32_t)state->tree->methods.count;
    copy->body = copy_expr(state->heap, method->body);
    copy->entry = NULL;
    VECTOR_PUSH(state->heap, state->tree->methods, copy);
    VECTOR_PUSH(state->heap, state->known, known);
    return copy;
}

static Knowledge learn(Specialization *state, const Method *method, const Expr *call,
                       size_t index) {
    Type *type = method->parameters.items[index]->type;
    const Expr *operand = call->operands.items[index];
    if (index == 0 && method->owner && method->owner->scope->closure)
        return (Knowledge){0};
    if (as_function(type))
        return (Knowledge){.closures = known_closures(state, operand)};
    Class *declared = upper_bound(type)->class;
    Class *known = narrower(declared, known_class(state, operand));
    bool better = method->effects & MATTERING && declared && known != declared &&
                  is_worth_knowing(state, declared);
    return (Knowledge){.class = better ? known : NULL};
}

static void move_throw(void *position, Expr *expr) {
    if (expr->kind == EXPR_THROW)
        expr->position = *(Position *)position;
}

static Method *specialized(Specialization *state, Method *method, Expr *call) {
    if (method->kind == METHOD_CONSTRUCTOR ||
        (!(method->effects & MATTERING) && !state->closure_count && !method->scope->blames_caller))
        return method;
    const Module *module = state->caller->scope->module;
    bool blamed = method->scope->blames_caller && !(module && module->is_prelude);
    KnowledgeList known = {0};
    bool any = blamed;
    bool takes_closures = false;
    for (size_t i = 0; i < method->parameters.count; i++) {
        Knowledge knowledge = learn(state, method, call, i);
        VECTOR_PUSH(state->heap, known, knowledge);
        takes_closures |= knowledge.closures != NULL;
        any |= knowledge.class || knowledge.closures;
    }
    if (!any)
        return method;
    uint32_t place[] = {method->index, blamed ? call->site + 1 : 0};
    Text key = text_create(state->heap);
    text_append(&key, (const char *)place, sizeof place);
    text_append(&key, (const char *)known.items, known.count * sizeof(Knowledge));
    Method *copy = name_map_get(&state->copies, key.bytes, key.length);
    size_t most = MAX_COPIES * (1 + (takes_closures ? state->closure_count : 0));
    if (!copy && (blamed || state->copy_counts[method->index]++ < most)) {
        copy = copy_method(state, method, known);
        name_map_put(state->heap, &state->copies, key.bytes, key.length, copy);
        if (blamed)
            expr_walk(copy->body, move_throw, &call->position);
    }
    text_release(&key);
    return copy ? copy : method;
}

static size_t tuple_width(const Type *type) {
    return type->kind == TYPE_TUPLE ? type->arguments.count : 1;
}

/* Whether results of these types are given in the same way. */
static bool is_same_shape(const Type *left, const Type *right) {
    if (left->kind != right->kind)
        return false;
    return left->kind == TYPE_SET
               ? tuple_width(left->arguments.items[0]) == tuple_width(right->arguments.items[0])
               : tuple_width(left) == tuple_width(right);
}

/* If it can, the call goes straight to the closures' code, whose results have their own shape. So
 * a recursion through a function that gives a set is a fixpoint like any other. */
static TargetList closure_targets(Specialization *state, Expr *call) {
    ClassList closures = *known_closures(state, call->operands.items[0]);
    Method *first = closures.count ? closures.items[0]->scope->closure->code : NULL;
    for (size_t i = 1; first && i < closures.count; i++)
        if (!is_same_shape(first->shape, closures.items[i]->scope->closure->code->shape))
            first = NULL;
    call->method = first ? first : call->class->methods.items[0];
    TargetList targets = {0};
    for (size_t i = 0; i < closures.count; i++) {
        Target target = class_targets(state->heap, closures.items[i], "apply").items[0];
        target.method = first ? closures.items[i]->scope->closure->code : target.method;
        VECTOR_PUSH(state->heap, targets, target);
    }
    return targets;
}

static void retarget(void *data, Expr *expr) {
    Specialization *state = data;
    if (expr->kind != EXPR_CALL)
        return;
    TargetList targets = single_target(state->heap, expr->method);
    if (expr->dispatched && expr->class->is_function)
        targets = closure_targets(state, expr);
    else if (expr->dispatched)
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

Specialization *specialization_create(Tree *tree) {
    Specialization *state = NEW(tree->heap, Specialization);
    *state = (Specialization){.tree = tree,
                              .heap = tree->heap,
                              .copy_counts = NEW_ARRAY(tree->heap, uint32_t, tree->methods.count)};
    while (state->known.count < tree->methods.count)
        VECTOR_PUSH(tree->heap, state->known, (KnowledgeList){0});
    for (size_t i = 0; i < tree->classes.count; i++)
        state->closure_count += tree->classes.items[i]->scope->closure != NULL;
    return state;
}

void specialize_methods(Specialization *state) {
    Tree *tree = state->tree;
    for (size_t i = 0; i < tree->methods.count; i++) {
        state->caller = tree->methods.items[i];
        state->current = state->known.items[i];
        if (state->caller->body)
            expr_walk(state->caller->body, retarget, state);
        context_poll(tree->heap->context);
    }
}
