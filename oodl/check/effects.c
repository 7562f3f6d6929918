/* What each method may do, and where that is refused. */
#include "base/graph.h"
#include "oodl/check/analysis.h"
#include "oodl/check/checker.h"

typedef struct {
    Heap *heap;
    Digraph graph;
    const Method *caller;
} CallGraph;

static void add_call(CallGraph *calls, const Method *callee) {
    VECTOR_PUSH(calls->heap, calls->graph.arcs, (Arc){calls->caller->index, callee->index});
}

static void add_calls(void *data, Expr *expr) {
    for (size_t i = 0; i < expr->targets.count; i++)
        add_call(data, expr->targets.items[i].method);
    if (expr->kind == EXPR_GLOBAL && !expr->global->stored)
        add_call(data, expr->global->initializer);
    if ((expr->kind == EXPR_MONO_ADD || expr->kind == EXPR_MONO_READ) && expr->class->start) {
        add_call(data, expr->class->start);
        add_call(data, expr->class->step);
    }
}

typedef struct {
    const Tree *tree;
    const Method *method;
} EffectInference;

static bool is_refused_comprehension(const Expr *expr) {
    return expr->kind == EXPR_FOR && !expr->statement &&
           expr->operands.items[1]->effects & EFFECTS_CHANGE;
}

static void infer_effects(void *data, Expr *expr) {
    const EffectInference *inference = data;
    Effects effects = call_effects(expr);
    if (expr->global) {
        Effects initializing = expr->global->initializer->effects;
        expr->global->stored |= (initializing & EFFECTS_STATE) != 0;
        if (expr->kind == EXPR_GLOBAL && !expr->global->stored)
            effects = initializing;
    }
    if (call_is_sure(inference->method, expr))
        effects &= ~(Effects)EFFECT_PARTIAL;
    effects |= expr_own_effects(inference->tree, expr);
    for (size_t i = 0; i < expr->operands.count; i++) {
        Effects hidden = expr->kind == EXPR_FOR && i == 1 ? EFFECT_PARTIAL : 0;
        effects |= expr->operands.items[i]->effects & ~hidden;
    }
    expr->effects = effects | (is_refused_comprehension(expr) ? EFFECT_REFUSED : 0);
}

/* Methods that call each other have the same effects. */
static void infer_component(const Tree *tree, const uint32_t *members, size_t count) {
    Effects effects = 0;
    for (bool changed = true; changed;) {
        Effects before = effects;
        for (size_t i = 0; i < count; i++) {
            Method *method = tree->methods.items[members[i]];
            if (!method->body)
                continue;
            expr_walk(method->body, infer_effects, &(EffectInference){tree, method});
            effects |= method->body->effects;
            bool ends =
                method_has_fixpoint(method) || (method_is_lattice(method) && !method->invents);
            if (method->recursive && !ends)
                effects |= EFFECT_PARTIAL;
        }
        for (size_t i = 0; i < count; i++)
            tree->methods.items[members[i]]->effects = effects;
        changed = effects != before && tree->methods.items[members[0]]->recursive;
    }
}

/* Callers come last in the order, and a component is reached as a whole. */
static void mark_reachable(const Tree *tree, const Condensation *calls, Heap *scratch) {
    bool *reached = NEW_ARRAY(scratch, bool, tree->methods.count);
    for (size_t i = 0; i < tree->methods.count; i++)
        if (tree->methods.items[i]->entry)
            reached[tree->methods.items[i]->entry->component] = true;
    for (size_t i = tree->methods.count; i-- > 0;) {
        uint32_t node = calls->order[i];
        tree->methods.items[node]->reachable = reached[calls->component[node]];
        for (uint32_t arc = calls->first[node]; arc < calls->first[node + 1]; arc++)
            reached[calls->component[calls->targets[arc]]] |= reached[calls->component[node]];
    }
}

void find_effects(Tree *tree) {
    Heap *scratch = heap_create_child(tree->heap);
    MethodList methods = tree->methods;
    CallGraph calls = {scratch, {.node_count = (uint32_t)methods.count}, NULL};
    for (size_t i = 0; i < methods.count; i++) {
        calls.caller = methods.items[i];
        if (calls.caller->body)
            expr_walk(calls.caller->body, add_calls, &calls);
    }
    Condensation components = digraph_condense(scratch, &calls.graph);
    for (size_t i = 0; i < methods.count; i++) {
        methods.items[i]->component = components.component[i];
        methods.items[i]->recursive = components.cyclic[i];
        methods.items[i]->effects = 0;
    }
    const uint32_t *order = components.order;
    for (size_t first = 0, end = 0; first < methods.count; first = end) {
        while (end < methods.count &&
               components.component[order[end]] == components.component[order[first]])
            end++;
        infer_component(tree, order + first, end - first);
    }
    mark_reachable(tree, &components, scratch);
    heap_destroy(scratch);
}

static void call_pure_global(void *data, Expr *expr) {
    Tree *tree = data;
    if (!expr->global || expr->global->stored)
        return;
    if (expr->kind == EXPR_GLOBAL) {
        expr->kind = EXPR_CALL;
        expr->method = expr->global->initializer;
    } else {
        Expr *unit = NEW(tree->heap, Expr);
        *unit = (Expr){EXPR_CONSTANT, expr->position, expr->type, .value = tree->unit_value};
        expr->kind = EXPR_BLOCK;
        VECTOR_PUSH(tree->heap, expr->operands, unit);
    }
    expr->global = NULL;
}

void simplify_globals(Tree *tree) {
    for (size_t i = 0; i < tree->methods.count; i++) {
        Method *method = tree->methods.items[i];
        if (method->body)
            expr_walk(method->body, call_pure_global, tree);
        if (method->entry && !method->is_main && !(method->effects & EFFECTS_STATE))
            method->entry->body = method->entry->body->operands.items[1];
    }
}

void withdraw_general_functions(Tree *tree) {
    bool any = false;
    for (size_t i = 0; i < tree->methods.count; i++) {
        Method *original = tree->methods.items[i]->original;
        if (original != tree->methods.items[i] && original->entry && !original->is_main &&
            original->effects & EFFECT_REFUSED) {
            original->entry = NULL;
            any = true;
        }
    }
    if (any)
        find_effects(tree);
}

/* A breadth-first search for the nearest expression that has an effect by itself. */
typedef struct {
    const Tree *tree;
    Effects effect;
    bool certain; /* follow only calls that have one target */
    const Expr *cause;
    Method *current;  /* null in the expression that the search began with */
    Method **callers; /* by method */
    bool *seen;
    MethodList queue;
} Blame;

static void look_for_cause(void *data, Expr *expr) {
    Blame *blame = data;
    if (!blame->cause && expr_own_effects(blame->tree, expr) & blame->effect)
        blame->cause = expr;
    for (size_t i = 0; i < expr->targets.count && !(blame->certain && expr->targets.count > 1);
         i++) {
        Method *callee = expr->targets.items[i].method;
        if (blame->seen[callee->index] || !(callee->effects & blame->effect))
            continue;
        blame->seen[callee->index] = true;
        blame->callers[callee->index] = blame->current;
        VECTOR_PUSH(blame->tree->heap, blame->queue, callee);
    }
}

static Blame find_cause(const Tree *tree, Expr *expr, Effects effect, bool certain) {
    Blame blame = {tree, effect, certain,
                   .callers = NEW_ARRAY(tree->heap, Method *, tree->methods.count),
                   .seen = NEW_ARRAY(tree->heap, bool, tree->methods.count)};
    expr_walk(expr, look_for_cause, &blame);
    for (size_t i = 0; !blame.cause && i < blame.queue.count; i++) {
        blame.current = blame.queue.items[i];
        expr_walk(blame.current->body, look_for_cause, &blame);
    }
    return blame;
}

static const char *describe_sharing(Heap *heap, const char *action, const Field *cell) {
    return heap_format(heap, "%s the `var` %s, which a function value shares,", action, cell->name);
}

static const char *describe_effect(Heap *heap, const Expr *cause) {
    if (cause->kind == EXPR_NEW)
        return cause->class->scope->is_cell
                   ? describe_sharing(heap, "declare", cause->class->fields.items[0])
                   : heap_format(heap, "allocate an object of class %s", cause->class->name);
    if (cause->kind == EXPR_MONO_ADD)
        return "add to a mono";
    if (!cause->field && !cause->global)
        return "read a mono";
    bool reads = cause->kind == EXPR_FIELD || cause->kind == EXPR_GLOBAL;
    if (cause->global)
        return heap_format(heap, "%s the top-level value %s", reads ? "read" : "write",
                           cause->global->name);
    if (cause->field->owner->scope->is_cell)
        return describe_sharing(heap, reads ? "read" : "assign to", cause->field);
    return heap_format(heap, "%s the field %s.%s", reads ? "read" : "write",
                       cause->field->owner->name, cause->field->name);
}

typedef struct {
    const Method *callee;
    const Expr *call;
} CallSearch;

static void look_for_call(void *data, Expr *expr) {
    CallSearch *search = data;
    for (size_t i = 0; !search->call && i < expr->targets.count; i++)
        if (expr->targets.items[i].method == search->callee)
            search->call = expr;
}

/* Points at the effect, or at the call that leads to it. */
static _Noreturn void fail_on_effect(const Blame *blame, const Method *method, Expr *expr,
                                     const char *place, const char *advice) {
    Heap *heap = blame->tree->heap;
    MethodList chain = {0};
    for (Method *link = blame->current; link; link = blame->callers[link->index])
        VECTOR_PUSH(heap, chain, link);
    CallSearch search = {.call = blame->cause};
    Text calls = text_create(heap);
    if (chain.count > 0) {
        search = (CallSearch){.callee = chain.items[chain.count - 1]};
        expr_walk(expr, look_for_call, &search);
        text_format(&calls, "\ncall chain: %s", method->label);
        for (size_t i = chain.count; i-- > 0;)
            text_format(&calls, " -> %s", chain.items[i]->label);
        Position position = blame->cause->position;
        if (position.source)
            text_format(&calls, ", which does it at %s:%zu", position.source->name,
                        source_locate(position).line);
    }
    fail_at(heap->context, (search.call ? search.call : expr)->position, "cannot %s %s%s\n%s",
            describe_effect(heap, blame->cause), place, text_string(&calls), advice);
}

static void check_comprehension(void *data, Expr *expr) {
    const EffectInference *inference = data;
    if (!is_refused_comprehension(expr))
        return;
    Expr *body = expr->operands.items[1];
    /* What nothing calls is held only to the effects that no dispatch could avoid. */
    Blame blame = find_cause(inference->tree, body, EFFECTS_CHANGE, !inference->method->reachable);
    if (blame.cause)
        fail_on_effect(&blame, inference->method, body, "inside a comprehension",
                       "its elements have no order: use a case class for new values, a mono "
                       "to collect or count, or a `for` without `yield`");
}

static void check_mono_methods(const Tree *tree, const Class *class) {
    static const char *const names[] = {"init", "+=", "result"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const Method *method = find_name(&class->scope->methods, names[i]);
        if (!method || !(method->effects & EFFECTS_STATE))
            continue;
        Blame blame = find_cause(tree, method->body, EFFECTS_STATE, false);
        fail_on_effect(&blame, method, method->body,
                       heap_format(tree->heap, "in %s", method->label),
                       "the methods of a mono must be pure: use a case class for new values");
    }
}

void check_effects(const Tree *tree) {
    for (size_t i = 0; i < tree->classes.count; i++)
        if (tree->classes.items[i]->mono == MONO_USER)
            check_mono_methods(tree, tree->classes.items[i]);
    for (size_t i = 0; i < tree->methods.count; i++) {
        const Method *method = tree->methods.items[i];
        if (method->body)
            expr_walk(method->body, check_comprehension, &(EffectInference){tree, method});
    }
}
