/* Sorts monos into levels, so that a read sees a mono's final state unless it feeds that mono.
 *
 * One walk over the program builds two graphs on the same nodes. In `sources` a value points to
 * those that it may be; accesses whose monos may be the same form a group. In `influences` a value
 * points to all that may affect it, and a group to all that may affect what is added to it. A
 * call's value is influenced by that call's own arguments, not by those of other calls, so sharing
 * a pure function does not tie two monos together.
 */
#include "base/graph.h"
#include "oodl/check/analysis.h"
#include "oodl/check/laws/laws.h"

enum {
    INERT = 0 /* the node of what nothing influences */
};

/* A method's nodes. Those of its variables follow. */
enum {
    RESULT,
    COMPLETION, /* whether it has a result, and how many objects it allocates */
    CALLS,      /* whether it is called, and with what */
    VARIABLES
};

typedef struct {
    Expr *expr;
    uint32_t mono;  /* its first operand */
    uint32_t value; /* what is read, or all that the addition depends on */
    uint32_t group;
} MonoAccess;

/* A `new` that makes a mono, or a place that is given one. */
typedef struct {
    const Expr *expr;
    uint32_t mono;
} MonoSighting;

typedef struct {
    Tree *tree;
    Heap *heap;
    uint32_t node_count;
    Digraph sources, influences;
    uint32_t *method_nodes; /* by method */
    uint32_t field_nodes;
    VECTOR(MonoAccess) accesses;
    VECTOR(MonoSighting) sightings;
    FeedbackCalls calls;       /* those that touch monos; at first with their nodes for cycles */
    VECTOR(uint32_t) steering; /* conditions that compare numbers, and decide on an access */
    const Method *method;
    uint32_t control; /* whether the walk's point in the method is reached */
} MonoFlow;

static uint32_t trace(MonoFlow *flow, Expr *expr);

static void influence(MonoFlow *flow, uint32_t node, uint32_t cause) {
    if (cause != INERT)
        VECTOR_PUSH(flow->heap, flow->influences.arcs, (Arc){node, cause});
}

static uint32_t combine(MonoFlow *flow, uint32_t first, uint32_t second) {
    uint32_t node = flow->node_count++;
    influence(flow, node, first);
    influence(flow, node, second);
    return node;
}

static bool may_hold_mono(const Type *type) {
    if (type->kind == TYPE_CLASS)
        return type->class->mono != MONO_NONE || !type->class->parent;
    for (size_t i = 0; i < type->arguments.count; i++)
        if (may_hold_mono(type->arguments.items[i]))
            return true;
    return type->kind == TYPE_ANY || type->kind == TYPE_RULES || type->kind == TYPE_PARAMETER ||
           type->kind == TYPE_UNKNOWN;
}

static void may_be(MonoFlow *flow, uint32_t node, uint32_t source, const Type *type) {
    if (may_hold_mono(type))
        VECTOR_PUSH(flow->heap, flow->sources.arcs, (Arc){node, source});
}

static void copy(MonoFlow *flow, uint32_t node, uint32_t source, const Type *type) {
    may_be(flow, node, source, type);
    influence(flow, node, source);
}

static uint32_t method_node(const MonoFlow *flow, const Method *method, uint32_t offset) {
    return flow->method_nodes[method->index] + offset;
}

static uint32_t variable_node(const MonoFlow *flow, const Local *variable) {
    return method_node(flow, flow->method, VARIABLES + variable->slot);
}

static uint32_t field_node(const MonoFlow *flow, const Expr *expr) {
    return flow->field_nodes + (expr->field ? expr->field->number : expr->global->number);
}

/* For what lasts beyond the call: whether, and on what, it happens. */
static uint32_t occasion(MonoFlow *flow, uint32_t operands) {
    return combine(flow, operands,
                   combine(flow, flow->control, method_node(flow, flow->method, CALLS)));
}

static void find_numeric_test(void *data, Expr *expr) {
    TypeKind kind = expr->kind == EXPR_COMPARE ? expr->operands.items[0]->type->kind : TYPE_ANY;
    *(bool *)data |= kind == TYPE_INT || kind == TYPE_DOUBLE || kind == TYPE_UNKNOWN;
}

static void find_return(void *data, Expr *expr) {
    *(bool *)data |= expr->kind == EXPR_RETURN;
}

/* Of an `if` or a `while`. */
static uint32_t trace_condition(MonoFlow *flow, Expr *expr) {
    Expr *condition = expr->operands.items[0];
    uint32_t node = trace(flow, condition);
    bool numeric = condition->kind == EXPR_VARIABLE;
    bool decides = false;
    expr_walk(condition, find_numeric_test, &numeric);
    for (size_t i = 1; numeric && i < expr->operands.count; i++) {
        decides |= (expr->operands.items[i]->effects & EFFECTS_MONO) != 0;
        if (flow->method->effects & EFFECT_MONO_ADD)
            expr_walk(expr->operands.items[i], find_return, &decides);
    }
    if (decides)
        VECTOR_PUSH(flow->heap, flow->steering, node);
    return node;
}

static void trace_if(MonoFlow *flow, Expr *expr, uint32_t node) {
    uint32_t condition = trace_condition(flow, expr);
    uint32_t before = flow->control;
    uint32_t inside = combine(flow, before, condition);
    uint32_t ends[2];
    for (size_t i = 0; i < 2; i++) {
        Expr *branch = expr->operands.items[i + 1];
        flow->control = inside;
        copy(flow, node, trace(flow, branch), branch->type);
        ends[i] = flow->control;
    }
    influence(flow, node, condition);
    flow->control =
        ends[0] == inside && ends[1] == inside ? before : combine(flow, ends[0], ends[1]);
}

static void trace_while(MonoFlow *flow, Expr *expr) {
    uint32_t loop = combine(flow, flow->control, INERT);
    flow->control = loop;
    influence(flow, loop, trace_condition(flow, expr));
    trace(flow, expr->operands.items[1]);
    influence(flow, loop, flow->control);
    flow->control = loop;
}

static void trace_for(MonoFlow *flow, Expr *expr, uint32_t node) {
    uint32_t source = trace(flow, expr->operands.items[0]);
    uint32_t before = flow->control;
    copy(flow, variable_node(flow, expr->variable), source, expr->variable->type);
    flow->control = combine(flow, before, source);
    copy(flow, node, trace(flow, expr->operands.items[1]), expr->type);
    influence(flow, node, flow->control);
    flow->control = before;
}

static void trace_call(MonoFlow *flow, const Expr *call, uint32_t node, const uint32_t *operands) {
    uint32_t arguments = combine(flow, INERT, INERT);
    for (size_t i = 0; i < call->operands.count; i++)
        influence(flow, arguments, operands[i]);
    Effects effects = call_effects(call);
    bool waits = effects & (EFFECT_PARTIAL | EFFECT_ALLOCATE) && !call_is_sure(flow->method, call);
    uint32_t calls = occasion(flow, arguments);
    if (waits)
        flow->control = combine(flow, flow->control, arguments);
    influence(flow, node, arguments);
    uint32_t first = VARIABLES + (call->kind == EXPR_NEW);
    for (size_t i = 0; i < call->targets.count; i++) {
        const Method *callee = call->targets.items[i].method;
        for (uint32_t j = 0; j < call->operands.count; j++)
            may_be(flow, method_node(flow, callee, first + j), operands[j],
                   call->operands.items[j]->type);
        if (call->kind == EXPR_NEW) {
            may_be(flow, method_node(flow, callee, VARIABLES), node, call->type);
            influence(flow, node, method_node(flow, callee, RESULT));
        } else {
            copy(flow, node, method_node(flow, callee, RESULT), call->type);
        }
        if (callee->kind == METHOD_CONSTRUCTOR && call->kind == EXPR_CALL)
            influence(flow, method_node(flow, flow->method, RESULT), node);
        influence(flow, method_node(flow, callee, CALLS), calls);
        if (waits)
            influence(flow, flow->control, method_node(flow, callee, COMPLETION));
    }
}

/* A field that is not stored is a part of its object, and so carries the object's influences. */
static void trace_store(MonoFlow *flow, const Expr *expr, uint32_t node, uint32_t value) {
    may_be(flow, field_node(flow, expr), value,
           expr->operands.items[expr->operands.count - 1]->type);
    if (expr->global || expr->field->stored)
        influence(flow, field_node(flow, expr), occasion(flow, node));
    else
        influence(flow, method_node(flow, flow->method, RESULT), value);
}

static void note_sighting(MonoFlow *flow, const Expr *expr, const Expr *value, uint32_t node) {
    if (value->type->kind == TYPE_CLASS && value->type->class->mono != MONO_NONE)
        VECTOR_PUSH(flow->heap, flow->sightings, (MonoSighting){expr, node});
}

/* The expression's own step, once `node` is influenced by its operands. */
static void trace_step(MonoFlow *flow, Expr *expr, uint32_t node, const uint32_t *operands) {
    size_t count = expr->operands.count;
    switch (expr->kind) {
    case EXPR_VARIABLE:
        copy(flow, node, variable_node(flow, expr->variable), expr->type);
        break;
    case EXPR_GLOBAL:
    case EXPR_FIELD:
        copy(flow, node, field_node(flow, expr), expr->type);
        break;
    case EXPR_SET_GLOBAL:
    case EXPR_SET_FIELD:
    case EXPR_INITIALIZE:
        trace_store(flow, expr, node, operands[count - 1]);
        note_sighting(flow, expr, expr->operands.items[count - 1], operands[count - 1]);
        break;
    case EXPR_DECLARE:
    case EXPR_ASSIGN:
        copy(flow, variable_node(flow, expr->variable), operands[0], expr->operands.items[0]->type);
        note_sighting(flow, expr, expr->operands.items[0], operands[0]);
        if (expr->kind == EXPR_ASSIGN)
            influence(flow, variable_node(flow, expr->variable), flow->control);
        break;
    case EXPR_RETURN:
        copy(flow, method_node(flow, flow->method, RESULT), operands[0],
             expr->operands.items[0]->type);
        influence(flow, method_node(flow, flow->method, COMPLETION), flow->control);
        flow->control = combine(flow, flow->control, INERT);
        break;
    case EXPR_NEW:
    case EXPR_CALL:
        trace_call(flow, expr, node, operands);
        if (call_effects(expr) & EFFECTS_MONO)
            VECTOR_PUSH(flow->heap, flow->calls, (FeedbackCall){expr, node});
        if (expr->kind == EXPR_NEW)
            note_sighting(flow, expr, expr, node);
        break;
    case EXPR_MONO_ADD:
    case EXPR_MONO_READ:
    case EXPR_MONO_KEYS: {
        /* One node stands for the contents of all monos. */
        uint32_t contents = flow->field_nodes - 1;
        bool adds = expr->kind == EXPR_MONO_ADD;
        for (size_t i = 1; adds && i < count; i++)
            may_be(flow, contents, operands[i], expr->operands.items[i]->type);
        may_be(flow, node, contents, expr->type);
        MonoAccess access = {expr, operands[0], adds ? occasion(flow, node) : node, 0};
        VECTOR_PUSH(flow->heap, flow->accesses, access);
        break;
    }
    default:
        for (size_t i = 0; i < count && may_hold_mono(expr->type); i++)
            may_be(flow, node, operands[i], expr->operands.items[i]->type);
    }
}

static void trace_strict(MonoFlow *flow, Expr *expr, uint32_t node) {
    size_t count = expr->operands.count;
    uint32_t *operands = NEW_ARRAY(flow->heap, uint32_t, count + 1);
    for (size_t i = 0; i < count; i++) {
        operands[i] = trace(flow, expr->operands.items[i]);
        influence(flow, node, operands[i]);
    }
    Effects effects = expr_own_effects(flow->tree, expr);
    if (effects & (EFFECT_PARTIAL | EFFECT_ALLOCATE)) {
        uint32_t decisive = expr->kind == EXPR_BUILTIN ? operands[count - 1] : operands[0];
        flow->control = combine(flow, flow->control, expr->kind == EXPR_NEW ? INERT : decisive);
    }
    trace_step(flow, expr, node, operands);
}

static uint32_t trace(MonoFlow *flow, Expr *expr) {
    uint32_t node = flow->node_count++;
    switch (expr->kind) {
    case EXPR_BLOCK:
        for (size_t i = 0; i < expr->operands.count; i++)
            node = trace(flow, expr->operands.items[i]);
        break;
    case EXPR_IF:
        trace_if(flow, expr, node);
        break;
    case EXPR_WHILE:
        trace_while(flow, expr);
        break;
    case EXPR_FOR:
        trace_for(flow, expr, node);
        break;
    default:
        trace_strict(flow, expr, node);
    }
    return node;
}

static void trace_method(MonoFlow *flow, const Method *method) {
    flow->method = method;
    flow->control = INERT;
    uint32_t result = method_node(flow, method, RESULT);
    uint32_t completion = method_node(flow, method, COMPLETION);
    copy(flow, result, trace(flow, method->body), method->body->type);
    influence(flow, completion, flow->control);
    influence(flow, result, completion);
}

static uint32_t find_root(uint32_t *parents, uint32_t node) {
    while (parents[node] != node)
        node = parents[node] = parents[parents[node]];
    return node;
}

/* Merges each accessed mono with all that it may be; passing two monos to one function that does
 * not access them keeps them apart. */
static uint32_t *merge_aliases(MonoFlow *flow) {
    flow->sources.node_count = flow->node_count;
    Condensation sources = digraph_condense(flow->heap, &flow->sources);
    uint32_t *parents = NEW_ARRAY(flow->heap, uint32_t, flow->node_count);
    bool *seen = NEW_ARRAY(flow->heap, bool, flow->node_count);
    VECTOR(uint32_t) pending = {0};
    for (uint32_t node = 0; node < flow->node_count; node++)
        parents[node] = node;
    for (size_t i = 0; i < flow->accesses.count; i++)
        VECTOR_PUSH(flow->heap, pending, flow->accesses.items[i].mono);
    while (pending.count > 0) {
        uint32_t node = pending.items[--pending.count];
        for (uint32_t arc = sources.first[node]; !seen[node] && arc < sources.first[node + 1];
             arc++) {
            uint32_t root = find_root(parents, node);
            parents[root] = find_root(parents, sources.targets[arc]);
            VECTOR_PUSH(flow->heap, pending, sources.targets[arc]);
        }
        seen[node] = true;
    }
    return parents;
}

static void note_variable(void *found, Expr *expr) {
    *(bool *)found |= expr->kind == EXPR_VARIABLE;
}

/* Whether each evaluation of the `new` gives an object like the others. */
static bool is_closed(const Expr *construction) {
    bool open = construction->method->effects & ~(Effects)EFFECT_ALLOCATE;
    for (size_t i = 0; i < construction->operands.count; i++) {
        open |= construction->operands.items[i]->effects != 0;
        expr_walk(construction->operands.items[i], note_variable, &open);
    }
    return !open;
}

/* Takes the name from where a mono is first put, and finds the prototype. */
static void describe_group(MonoFlow *flow, MonoGroup *group, uint32_t *parents, uint32_t root) {
    bool alike = group->class->mono == MONO_USER;
    for (size_t i = 0; i < flow->sightings.count; i++) {
        const Expr *expr = flow->sightings.items[i].expr;
        if (find_root(parents, flow->sightings.items[i].mono) != root)
            continue;
        if (expr->kind != EXPR_NEW) {
            group->name = group->name ? group->name : expr_place_name(expr);
            continue;
        }
        expr = expr->class->mono == MONO_MAP ? expr->operands.items[0] : expr;
        if (expr->kind != EXPR_NEW || !class_extends(expr->class, group->class))
            continue;
        const Expr *other = group->prototype;
        alike &= is_closed(expr) &&
                 (!other || (other->class == expr->class &&
                             (other->site == expr->site || expr->operands.count == 0)));
        group->prototype = expr;
    }
    group->prototype = alike ? group->prototype : NULL;
    group->name = group->name ? group->name : group->class->name;
}

static void form_groups(MonoFlow *flow) {
    Tree *tree = flow->tree;
    uint32_t *parents = merge_aliases(flow);
    NameMap groups = {0};
    for (size_t i = 0; i < flow->accesses.count; i++) {
        MonoAccess *access = &flow->accesses.items[i];
        Value key[] = {find_root(parents, access->mono), access->expr->class->functor};
        const MonoAccess *first = name_map_get(&groups, key, sizeof key);
        access->group = first ? first->group : flow->node_count++;
        MonoGroup *group = access->expr->group =
            first ? first->expr->group : NEW(tree->heap, MonoGroup);
        if (!first) {
            *group = (MonoGroup){(uint32_t)tree->mono_groups.count, .class = access->expr->class};
            VECTOR_PUSH(tree->heap, tree->mono_groups, group);
            describe_group(flow, group, parents, key[0]);
        }
        name_map_put(flow->heap, &groups, key, sizeof key, access);
        if (access->expr->kind == EXPR_MONO_ADD)
            influence(flow, access->group, access->value);
        else
            influence(flow, access->value, access->group);
    }
}

/* A group's level is the greatest number of other groups' components on a path from it. */
static void assign_levels(MonoFlow *flow, uint32_t first_group) {
    flow->influences.node_count = flow->node_count;
    Condensation graph = digraph_condense(flow->heap, &flow->influences);
    uint32_t *levels = NEW_ARRAY(flow->heap, uint32_t, flow->node_count);
    bool *has_group = NEW_ARRAY(flow->heap, bool, flow->node_count);
    for (uint32_t i = 0; i < flow->node_count; i++) {
        uint32_t node = graph.order[i];
        uint32_t component = graph.component[node];
        has_group[component] |= node >= first_group;
        for (uint32_t arc = graph.first[node]; arc < graph.first[node + 1]; arc++) {
            uint32_t other = graph.component[graph.targets[arc]];
            if (other != component && levels[other] + has_group[other] > levels[component])
                levels[component] = levels[other] + has_group[other];
        }
    }
    bool *steered = NEW_ARRAY(flow->heap, bool, flow->node_count);
    for (size_t i = 0; i < flow->steering.count; i++)
        steered[graph.component[flow->steering.items[i]]] = true;
    for (size_t i = 0; i < flow->calls.count; i++)
        flow->calls.items[i].cycle = graph.component[flow->calls.items[i].cycle];
    Tree *tree = flow->tree;
    for (size_t i = 0; i < flow->accesses.count; i++) {
        const MonoAccess *access = &flow->accesses.items[i];
        MonoGroup *group = access->expr->group;
        group->cycle = graph.component[access->group];
        group->level = levels[group->cycle];
        group->feedback = graph.cyclic[access->group];
        group->steered = steered[group->cycle] && group->class->mono == MONO_USER;
        access->expr->feeds_back = graph.component[access->value] == group->cycle;
        tree->mono_levels = group->level < tree->mono_levels ? tree->mono_levels : group->level + 1;
    }
}

void order_monos(Tree *tree) {
    Effects effects = 0;
    for (size_t i = 0; i < tree->methods.count; i++)
        effects |= tree->methods.items[i]->effects;
    if (!(effects & EFFECTS_MONO))
        return;
    MonoFlow flow = {.tree = tree, .heap = heap_create_child(tree->heap), .field_nodes = INERT + 2};
    flow.node_count = flow.field_nodes + tree->field_count;
    flow.method_nodes = NEW_ARRAY(flow.heap, uint32_t, tree->methods.count);
    for (size_t i = 0; i < tree->methods.count; i++) {
        flow.method_nodes[i] = flow.node_count;
        flow.node_count += VARIABLES + tree->methods.items[i]->slot_count;
    }
    for (size_t i = 0; i < tree->methods.count; i++)
        if (tree->methods.items[i]->reachable)
            trace_method(&flow, tree->methods.items[i]);
    uint32_t first_group = flow.node_count;
    form_groups(&flow);
    assign_levels(&flow, first_group);
    prove_mono_laws(tree, flow.calls);
    heap_destroy(flow.heap);
}
