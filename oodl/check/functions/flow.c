/* Which closures can each function value be?
 *
 * By types alone, every call of a function value would have the effects of every lambda, and would
 * lie on a cycle with most. So closures are followed through a graph with a node for each variable,
 * field, result and expression. A set or a tuple stands for its contents, and all monos share one
 * node. What comes from rules may be any closure. A call's arcs are added as its targets are found.
 */
#include "oodl/check/functions/functions.h"
#include "oodl/rule_model.h"

typedef struct FlowNode FlowNode;
typedef VECTOR(FlowNode *) FlowNodes;

typedef struct {
    FlowNodes operands;
    FlowNode *result;
} FlowCall;

/* Null stands for the node of a value that holds no function. */
struct FlowNode {
    Type *type;
    uint64_t *members; /* a bit for each closure; null while there is none */
    FlowNodes successors;
    const FlowCall *call; /* that this is the function of, or null */
};

typedef struct {
    FlowNode *node;
    const Closure *closure;
} Arrival;

typedef struct {
    Expr *expr;
    const FlowNode *node;
} Annotation;

typedef struct {
    Checker *checker;
    Heap *heap;
    size_t word_count;
    FlowNode **methods; /* by method: its result, and then its slots */
    FlowNode *fields, *monos, *everything;
    bool *is_open; /* by field: rules can fill it */
    const Method *method;
    VECTOR(Arrival) arrivals;
    VECTOR(Annotation) annotations;
} ClosureFlow;

static bool may_hold_function(Type *type) {
    type = upper_bound(type);
    if (type->kind == TYPE_CLASS)
        return type->class->is_function || !type->class->parent || type->class->scope->closure;
    for (size_t i = 0; i < type->arguments.count; i++)
        if (may_hold_function(type->arguments.items[i]))
            return true;
    return type->kind == TYPE_ANY || type->kind == TYPE_UNKNOWN;
}

static bool is_definite(const Type *type) {
    return type->kind > TYPE_NULL && type->kind != TYPE_PARAMETER;
}

static bool may_have_type(const Closure *closure, Type *type) {
    const Type *own = closure->creation->type;
    type = type ? as_function(type) : NULL;
    for (size_t i = 0; type && type->class == own->class && i < own->arguments.count; i++) {
        const Type *left = own->arguments.items[i];
        const Type *right = type->arguments.items[i];
        if (is_definite(left) && is_definite(right) && left->kind != right->kind)
            return false;
    }
    return !type || type->class == own->class;
}

static bool holds(const FlowNode *node, size_t index) {
    return node->members && node->members[index / 64] >> index % 64 & 1;
}

static void arrive(ClosureFlow *flow, FlowNode *node, const Closure *closure) {
    if (!node || holds(node, closure->index) || !may_have_type(closure, node->type))
        return;
    if (!node->members)
        node->members = NEW_ARRAY(flow->heap, uint64_t, flow->word_count);
    node->members[closure->index / 64] |= (uint64_t)1 << closure->index % 64;
    VECTOR_PUSH(flow->heap, flow->arrivals, (Arrival){node, closure});
}

static void connect(ClosureFlow *flow, FlowNode *from, FlowNode *to) {
    if (!from || !to)
        return;
    VECTOR_PUSH(flow->heap, from->successors, to);
    for (size_t i = 0; from->members && i < flow->checker->closures.count; i++)
        if (holds(from, i))
            arrive(flow, to, flow->checker->closures.items[i]);
}

static FlowNode *result_node(const ClosureFlow *flow, const Method *method) {
    return flow->methods[method->index];
}

static FlowNode *slot_node(const ClosureFlow *flow, const Method *method, size_t slot) {
    return flow->methods[method->index] + 1 + slot;
}

/* `first` is the parameter that the first of the call's operands is for. A closure's methods are
 * given only that closure. */
static void enter(ClosureFlow *flow, const FlowCall *call, const Method *callee, size_t first) {
    for (size_t i = first == 0 && callee->owner && callee->owner->scope->closure;
         i < call->operands.count; i++)
        connect(flow, call->operands.items[i], slot_node(flow, callee, first + i));
    connect(flow, result_node(flow, callee), call->result);
}

static void trace_call(ClosureFlow *flow, const Expr *expr, FlowCall call) {
    if (expr->dispatched && expr->class->is_function) {
        FlowNode *function = NEW(flow->heap, FlowNode);
        function->call = heap_copy(flow->heap, &call, sizeof call);
        connect(flow, call.operands.items[0], function);
        return;
    }
    if (closure_made_by(expr))
        arrive(flow, call.result, closure_made_by(expr));
    for (size_t i = 0; i < expr->targets.count; i++)
        enter(flow, &call, expr->targets.items[i].method, expr->kind == EXPR_NEW);
}

static void trace_mono(ClosureFlow *flow, const Expr *expr, FlowCall access) {
    for (size_t i = 1; expr->kind == EXPR_MONO_ADD && i < access.operands.count; i++)
        connect(flow, access.operands.items[i], flow->monos);
    connect(flow, flow->monos, access.result);
    const Method *step = expr->class->step;
    if (!step)
        return;
    connect(flow, result_node(flow, expr->class->start), flow->monos);
    connect(flow, result_node(flow, step), flow->monos);
    for (size_t i = 1; i < step->parameters.count; i++)
        connect(flow, flow->monos, slot_node(flow, step, i));
}

/* The node of what the expression reads or assigns; null if it is of another kind. */
static FlowNode *place_of(const ClosureFlow *flow, const Expr *expr) {
    if (expr->field || expr->global)
        return flow->fields + (expr->field ? expr->field->number : expr->global->number);
    if (expr->variable)
        return slot_node(flow, flow->method, expr->variable->slot);
    return expr->kind == EXPR_RETURN ? result_node(flow, flow->method) : NULL;
}

/* A function type that is only asserted proves nothing about where its value came from. */
static bool is_from_outside(const Expr *expr) {
    return expr->kind == EXPR_RELATION || expr->kind == EXPR_INFER ||
           (expr->kind == EXPR_CAST && may_hold_function(expr->type) &&
            !as_function(expr->operands.items[0]->type) && as_function(expr->type));
}

static void trace_step(ClosureFlow *flow, const Expr *expr, FlowCall step) {
    FlowNode *place = place_of(flow, expr);
    size_t count = step.operands.count;
    if (expr->kind == EXPR_CALL || expr->kind == EXPR_NEW)
        trace_call(flow, expr, step);
    else if (expr->kind == EXPR_MONO_ADD || expr->kind == EXPR_MONO_READ ||
             expr->kind == EXPR_MONO_KEYS)
        trace_mono(flow, expr, step);
    else if (expr->kind == EXPR_VARIABLE || expr->kind == EXPR_FIELD || expr->kind == EXPR_GLOBAL)
        connect(flow, place, step.result);
    else if (place)
        connect(flow, step.operands.items[count - 1], place);
    else if (is_from_outside(expr))
        connect(flow, flow->everything, step.result);
    else
        for (size_t i = expr->kind == EXPR_BLOCK ? count - 1 : 0; i < count; i++)
            connect(flow, step.operands.items[i], step.result);
}

static FlowNode *trace(ClosureFlow *flow, Expr *expr) {
    size_t count = expr->operands.count;
    FlowCall step = {.operands = {NEW_ARRAY(flow->heap, FlowNode *, count + 1), count, count + 1}};
    if (may_hold_function(expr->type)) {
        step.result = NEW(flow->heap, FlowNode);
        step.result->type = expr->type;
    }
    if (as_function(expr->type))
        VECTOR_PUSH(flow->heap, flow->annotations, (Annotation){expr, step.result});
    for (size_t i = 0; i < count; i++)
        step.operands.items[i] = trace(flow, expr->operands.items[i]);
    if (expr->kind != EXPR_FOR) {
        trace_step(flow, expr, step);
        return step.result;
    }
    connect(flow, step.operands.items[0], place_of(flow, expr));
    connect(flow, step.operands.items[1], step.result);
    return step.result;
}

static void propagate(ClosureFlow *flow) {
    while (flow->arrivals.count > 0) {
        Arrival arrival = flow->arrivals.items[--flow->arrivals.count];
        for (size_t i = 0; i < arrival.node->successors.count; i++)
            arrive(flow, arrival.node->successors.items[i], arrival.closure);
        if (arrival.node->call)
            enter(flow, arrival.node->call, arrival.closure->class->methods.items[0], 0);
        context_poll(flow->heap->context);
    }
}

/* Equal lists are one object. */
static const ClassList *list_members(ClosureFlow *flow, const FlowNode *node, NameMap *lists) {
    Checker *checker = flow->checker;
    const void *key = node->members ? (const void *)node->members : "";
    size_t size = node->members ? flow->word_count * sizeof *node->members : 0;
    ClassList *list = name_map_get(lists, key, size);
    if (list)
        return list;
    list = NEW(checker->heap, ClassList);
    for (size_t i = 0; i < checker->closures.count; i++)
        if (holds(node, i))
            VECTOR_PUSH(checker->heap, *list, checker->closures.items[i]->class);
    name_map_put(flow->heap, lists, key, size, list);
    return list;
}

static void create_nodes(ClosureFlow *flow) {
    const Checker *checker = flow->checker;
    MethodList methods = checker->tree->methods;
    flow->fields = NEW_ARRAY(flow->heap, FlowNode, checker->tree->field_count + 1);
    flow->monos = NEW(flow->heap, FlowNode);
    flow->everything = NEW(flow->heap, FlowNode);
    flow->methods = NEW_ARRAY(flow->heap, FlowNode *, methods.count);
    for (size_t i = 0; i < methods.count; i++)
        flow->methods[i] = NEW_ARRAY(flow->heap, FlowNode, 1 + methods.items[i]->slot_count);
    for (size_t i = 0; i < checker->closures.count; i++) {
        const Closure *closure = checker->closures.items[i];
        arrive(flow, flow->everything, closure);
        arrive(flow, slot_node(flow, closure->code, 0), closure);
    }
}

/* A case class that rules can make may have any closure in its fields. */
static void open_fields(void *data, const Term *compound) {
    ClosureFlow *flow = data;
    const NameMap *names[] = {&flow->checker->classes, &flow->checker->prelude.classes};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const Class *class = find_name(names[i], compound->name);
        for (size_t j = 0; class && class->is_case && j < class->fields.count; j++)
            flow->is_open[class->fields.items[j]->number] = true;
    }
}

/* A fact cannot hold a closure. */
static void trace_clause(ClosureFlow *flow, const Clause *clause) {
    if (clause->body.count > 0)
        walk_compounds(clause, open_fields, flow);
}

static void trace_rules(ClosureFlow *flow) {
    const Syntax *syntax = flow->checker->syntax;
    const Tree *tree = flow->checker->tree;
    flow->is_open = NEW_ARRAY(flow->heap, bool, tree->field_count + 1);
    for (size_t i = 0; i < syntax->definitions.count; i++)
        for (size_t j = 0; j < syntax->definitions.items[i]->clauses.count; j++)
            trace_clause(flow, syntax->definitions.items[i]->clauses.items[j]);
    for (size_t i = 0; i < tree->rule_parts.count; i++)
        for (size_t j = 0; j < tree->rule_parts.items[i]->block.clauses.count; j++)
            trace_clause(flow, tree->rule_parts.items[i]->block.clauses.items[j]);
    for (size_t i = 0; i < tree->field_count; i++)
        if (flow->is_open[i])
            connect(flow, flow->everything, &flow->fields[i]);
}

void trace_closures(Checker *checker) {
    ClosureFlow flow = {checker, heap_create_child(checker->heap),
                        .word_count = checker->closures.count / 64 + 1};
    create_nodes(&flow);
    trace_rules(&flow);
    for (size_t i = 0; i < checker->tree->methods.count; i++) {
        flow.method = checker->tree->methods.items[i];
        if (flow.method->body)
            connect(&flow, trace(&flow, flow.method->body), result_node(&flow, flow.method));
    }
    propagate(&flow);
    NameMap lists = {0};
    for (size_t i = 0; i < flow.annotations.count; i++)
        flow.annotations.items[i].expr->closures =
            list_members(&flow, flow.annotations.items[i].node, &lists);
    heap_destroy(flow.heap);
}
