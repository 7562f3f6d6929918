/* How sets reach a method's result by union. That decides whether it is cheaper as rows or whole.
 */
#include <string.h>

#include "oodl/check/fixpoints/fixpoints.h"

static Expr *last_operand(const Expr *expr) {
    return expr->operands.items[expr->operands.count - 1];
}

/* Accumulators */

/* Whether it is the local, or the name that a fold's function gives to it. */
static bool stands_for(const Local *name, const Local *local) {
    const Expr *part = name->definition;
    const Expr *tuple = part && part->kind == EXPR_PART ? part->operands.items[0] : NULL;
    if (name == local || !tuple || tuple->kind != EXPR_VARIABLE)
        return name == local;
    tuple = tuple->variable->definition;
    return tuple && tuple->kind == EXPR_TUPLE &&
           tuple->operands.items[part->index]->variable == local &&
           tuple->operands.items[part->index]->kind == EXPR_VARIABLE;
}

/* The reads by which all of the local's set is part of this one; zero if on some path it is not. */
static size_t count_inclusions(const Expr *set, const Local *local) {
    Expr *const *parts = set->operands.items;
    if (set->kind == EXPR_VARIABLE)
        return stands_for(set->variable, local);
    if (set->kind == EXPR_BLOCK || set->kind == EXPR_RETURN)
        return count_inclusions(last_operand(set), local);
    if (set->kind == EXPR_UNION)
        return count_inclusions(parts[0], local) + count_inclusions(parts[1], local);
    size_t taken = set->kind == EXPR_IF ? count_inclusions(parts[1], local) : 0;
    size_t other = taken ? count_inclusions(parts[2], local) : 0;
    return other ? taken + other : 0;
}

typedef struct {
    const Method *method;
    Local *local;
    size_t reads, inclusions;
    bool shrinks, returns, recurs;
} Uses;

static void note_use(void *data, Expr *expr) {
    Uses *uses = data;
    uses->returns |= expr->kind == EXPR_RETURN;
    uses->recurs |= call_recurs(uses->method, expr);
    if (expr->kind == EXPR_ASSIGN && expr->variable == uses->local) {
        size_t count = count_inclusions(expr->operands.items[0], uses->local);
        uses->inclusions += count;
        uses->shrinks |= count == 0;
    } else if (expr->variable && stands_for(expr->variable, uses->local)) {
        /* Giving it another name takes one read. */
        uses->reads += expr->kind == EXPR_VARIABLE;
        uses->reads -= expr->kind == EXPR_DECLARE && expr->variable != uses->local;
    }
}

/* Loops that only gather */

typedef struct {
    Tree *tree;
    Heap *scratch;
    Method *method;
    Local *old, *new;
} Gathering;

typedef struct {
    bool *declared; /* by slot, within what is walked */
    Local *outer;   /* one that is assigned there, but declared elsewhere */
    bool several;
} Assigned;

static void note_assignment(void *data, Expr *expr) {
    Assigned *assigned = data;
    if (expr->kind == EXPR_DECLARE)
        assigned->declared[expr->variable->slot] = true;
    if (expr->kind != EXPR_ASSIGN || assigned->declared[expr->variable->slot])
        return;
    assigned->several |= assigned->outer && assigned->outer != expr->variable;
    assigned->outer = expr->variable;
}

/* The one outer local that the body assigns, if that is a set; else null. */
static Local *find_accumulator(const Gathering *gathering, Expr *body) {
    Assigned assigned = {.declared =
                             NEW_ARRAY(gathering->scratch, bool, gathering->method->slot_count)};
    expr_walk(body, note_assignment, &assigned);
    return assigned.outer && !assigned.several && assigned.outer->type->kind == TYPE_SET
               ? assigned.outer
               : NULL;
}

static void rename_local(void *data, Expr *expr) {
    const Gathering *gathering = data;
    if (expr->variable == gathering->old)
        expr->variable = gathering->new;
}

/* Like `model`, in its position and effects. */
static Expr *make(Heap *heap, ExprKind kind, const Expr *model, Type *type, Local *variable,
                  Expr *first, Expr *second) {
    Expr *expr = NEW(heap, Expr);
    *expr = (Expr){kind, model->position, type, first ? model->effects : 0, .variable = variable};
    if (first)
        VECTOR_PUSH(heap, expr->operands, first);
    if (second)
        VECTOR_PUSH(heap, expr->operands, second);
    return expr;
}

/* The set that the body adds to the accumulator: what it makes of an empty one. */
static Expr *make_addition(Gathering *gathering, Expr *body, Type *unit) {
    Heap *heap = gathering->tree->heap;
    Type *type = gathering->old->type;
    Local *own = gathering->new = NEW(heap, Local);
    *own = (Local){
        .type = type, .slot = gathering->method->slot_count++, .mutable = true, .kept = true};
    expr_walk(body, rename_local, gathering);
    Expr *start = make(heap, EXPR_DECLARE, body, unit, own,
                       make(heap, EXPR_SET, body, type, NULL, NULL, NULL), NULL);
    return make(heap, EXPR_BLOCK, body, type, NULL,
                make(heap, EXPR_BLOCK, body, unit, NULL, start, body),
                make(heap, EXPR_VARIABLE, body, type, own, NULL, NULL));
}

/* The set that make_sequential_for runs through, given the block that it makes. */
static Expr *loop_source(const Expr *block) {
    for (size_t i = 0; i + 1 < block->operands.count; i++) {
        const Expr *statement = block->operands.items[i];
        const Expr *value = statement->kind == EXPR_DECLARE ? statement->operands.items[0] : NULL;
        if (value && value->kind == EXPR_BUILTIN && strcmp(value->name, "oodl_sorted") == 0)
            return value->operands.items[0];
    }
    return NULL;
}

/* `for (n <- next) found ++= n.reach()`, or such a fold, would need each recursive result whole. It
 * becomes a union with a comprehension. If a turn may have no result, which a comprehension would
 * pass over, the loop stays too, but gathers nothing; unless that would repeat
 * its additions to a mono. */
static void gather_at_once(void *data, Expr *block) {
    Gathering *gathering = data;
    Expr *loop = block->kind == EXPR_BLOCK ? last_operand(block) : NULL;
    Expr *source =
        loop && loop->kind == EXPR_WHILE && loop->comprehension ? loop_source(block) : NULL;
    if (!source || loop->effects & EFFECTS_CHANGE)
        return;
    Expr *turn = loop->operands.items[1];
    Expr *body = last_operand(turn);
    Local *element = turn->operands.items[0]->variable;
    Uses uses = {gathering->method, .local = find_accumulator(gathering, body)};
    if (!uses.local)
        return;
    expr_walk(body, note_use, &uses);
    if (!uses.recurs || uses.shrinks || uses.returns || uses.reads != uses.inclusions)
        return;
    Heap *heap = gathering->tree->heap;
    Local *total = gathering->old = uses.local;
    Expr *addition = make_addition(gathering, body, loop->type);
    Expr *all = make(heap, EXPR_FOR, loop, total->type, element, source, addition);
    Expr *both = make(heap, EXPR_UNION, loop, total->type, NULL,
                      make(heap, EXPR_VARIABLE, loop, total->type, total, NULL, NULL), all);
    turn->operands.items[turn->operands.count - 1] = addition->operands.items[0];
    block->operands.count -= !(body->effects & EFFECT_PARTIAL) || body->effects & EFFECT_MONO_ADD;
    VECTOR_PUSH(heap, block->operands,
                make(heap, EXPR_ASSIGN, loop, loop->type, total, both, NULL));
}

/* Sets of sets that are only united */

/* What gives the value, past names that are given to others. Null if anything else is done. */
static const Expr *past_names(const Expr *expr) {
    for (size_t i = 0; expr->kind == EXPR_BLOCK && i + 1 < expr->operands.count; i++)
        if (expr->operands.items[i]->kind != EXPR_DECLARE || expr->operands.items[i]->effects ||
            expr_writes(expr->operands.items[i]))
            return NULL;
    return expr->kind == EXPR_BLOCK || expr->kind == EXPR_RETURN ? past_names(last_operand(expr))
                                                                 : expr;
}

static bool reads(const Expr *expr, const Local *local) {
    return expr && expr->kind == EXPR_VARIABLE && stands_for(expr->variable, local);
}

/* Null unless the call is of a function whose body can stand for it. */
static const Method *plain_callee(const Expr *call, size_t arity) {
    const Method *callee = call->kind == EXPR_CALL && !call->dispatched && call->targets.count == 1
                               ? call->targets.items[0].method
                               : NULL;
    return callee && !callee->recursive && call->operands.count == arity ? callee : NULL;
}

static bool unites(const Expr *expr, const Local *first, const Local *second) {
    expr = past_names(expr);
    if (!expr || expr->operands.count != 2)
        return false;
    Expr *const *sides = expr->operands.items;
    const Method *callee = plain_callee(expr, 2);
    return ((reads(sides[0], first) && reads(sides[1], second)) ||
            (reads(sides[0], second) && reads(sides[1], first))) &&
           (callee ? unites(callee->body, callee->parameters.items[0], callee->parameters.items[1])
                   : expr->kind == EXPR_UNION);
}

/* The body of a comprehension over just this local, or null. */
static const Expr *body_over(const Expr *loop, const Local *set) {
    return loop && loop->kind == EXPR_FOR && reads(loop->operands.items[0], set)
               ? past_names(last_operand(loop))
               : NULL;
}

static bool flattens(const Method *function) {
    const Expr *outer = past_names(function->body);
    const Expr *inner = body_over(outer, function->parameters.items[0]);
    const Expr *yield = inner ? body_over(inner, outer->variable) : NULL;
    return yield && yield->kind == EXPR_SET && yield->operands.count == 1 &&
           reads(yield->operands.items[0], inner->variable);
}

/* The union of the sets that a comprehension yields, as one that yields their elements; or null. */
static Expr *flatten(Heap *heap, const Expr *sets, Type *type) {
    if (sets->kind == EXPR_SET && sets->operands.count <= 1)
        return sets->operands.count ? sets->operands.items[0]
                                    : make(heap, EXPR_SET, sets, type, NULL, NULL, NULL);
    if (sets->kind != EXPR_BLOCK && sets->kind != EXPR_FOR && sets->kind != EXPR_IF)
        return NULL;
    Expr *flat = heap_copy(heap, sets, sizeof *sets);
    flat->type = type;
    flat->operands = (ExprList){0};
    size_t first = sets->kind == EXPR_IF ? 1 : sets->operands.count - 1;
    for (size_t i = 0; i < sets->operands.count; i++) {
        Expr *part =
            i < first ? sets->operands.items[i] : flatten(heap, sets->operands.items[i], type);
        if (!part)
            return NULL;
        VECTOR_PUSH(heap, flat->operands, part);
    }
    return flat;
}

/* If the block is what make_fold gives for a union, the same without the loop; else null. */
static Expr *unite_at_once(Heap *heap, const Expr *fold) {
    Expr *const *parts = fold->operands.items;
    if (fold->kind != EXPR_BLOCK || fold->operands.count != 4 || parts[0]->kind != EXPR_DECLARE ||
        parts[1]->kind != EXPR_DECLARE || parts[2]->kind != EXPR_BLOCK ||
        !reads(parts[3], parts[1]->variable) || !reads(loop_source(parts[2]), parts[0]->variable))
        return NULL;
    const Expr *loop = last_operand(parts[2]);
    if (loop->kind != EXPR_WHILE || !loop->comprehension)
        return NULL;
    const Expr *turn = last_operand(loop);
    const Expr *step = last_operand(turn);
    if (step->kind != EXPR_ASSIGN || step->variable != parts[1]->variable ||
        !unites(last_operand(step), step->variable, turn->operands.items[0]->variable))
        return NULL;
    Expr *all = flatten(heap, last_operand(parts[0]), fold->type);
    return all ? make(heap, EXPR_UNION, fold, fold->type, NULL, all, last_operand(parts[1])) : NULL;
}

/* `next.map(_.reach()).flatten`, or a fold of that by `++`, becomes a `flatMap`. */
static void flatten_at_once(void *data, Expr *expr) {
    Heap *heap = data;
    const Method *callee = plain_callee(expr, 1);
    Expr *flat = callee && flattens(callee) ? flatten(heap, last_operand(expr), expr->type)
                                            : unite_at_once(heap, expr);
    if (flat && !(expr->effects & EFFECTS_CHANGE))
        *expr = *flat;
}

/* Locals that end in the result */

static void find_kept(const Method *method, const Expr *set) {
    bool branches = set->kind == EXPR_IF || set->kind == EXPR_FOR;
    if (set->kind == EXPR_UNION || set->kind == EXPR_RETURN || branches)
        for (size_t i = branches; i < set->operands.count; i++)
            find_kept(method, set->operands.items[i]);
    if (set->kind != EXPR_BLOCK)
        return;
    size_t last = set->operands.count - 1;
    for (size_t i = 0; i < last; i++) {
        Local *local = set->operands.items[i]->variable;
        if (set->operands.items[i]->kind != EXPR_DECLARE ||
            count_inclusions(last_operand(set), local) == 0)
            continue;
        Uses uses = {method, .local = local};
        for (size_t j = i + 1; j < last; j++)
            expr_walk(set->operands.items[j], note_use, &uses);
        local->kept = !uses.shrinks && !uses.returns;
    }
    find_kept(method, last_operand(set));
}

/* Results that are made from a set which exists as a value */

typedef struct {
    const Method *method;
    bool *slots; /* those that may hold such a set */
    bool returned;
} Holding;

static bool is_held(const Holding *holding, const Expr *set) {
    Expr *const *parts = set->operands.items;
    bool held = false;
    switch (set->kind) {
    case EXPR_VARIABLE:
        return holding->slots[set->variable->slot];
    case EXPR_FIELD:
    case EXPR_GLOBAL:
    case EXPR_PART:
        return !holding->method->recursive;
    case EXPR_BLOCK:
    case EXPR_CAST:
        return is_held(holding, last_operand(set));
    case EXPR_DIFFERENCE:
        return is_held(holding, parts[0]);
    case EXPR_IF:
    case EXPR_UNION:
        return is_held(holding, parts[set->operands.count - 2]) ||
               is_held(holding, last_operand(set));
    case EXPR_CALL:
        for (size_t i = 0; i < set->targets.count; i++)
            held |= set->targets.items[i].method->extends_set;
        return held && !holding->method->recursive;
    default:
        return false;
    }
}

static void note_holding(void *data, Expr *expr) {
    Holding *holding = data;
    if (expr->kind == EXPR_DECLARE || expr->kind == EXPR_ASSIGN)
        holding->slots[expr->variable->slot] |= is_held(holding, expr->operands.items[0]);
    else if (expr->kind == EXPR_RETURN)
        holding->returned |= is_held(holding, expr->operands.items[0]);
}

bool method_extends_set(Heap *scratch, const Method *method) {
    if (method->shape->kind != TYPE_SET || !method->body || method->effects & EFFECTS_MONO)
        return false;
    Holding holding = {method, NEW_ARRAY(scratch, bool, method->slot_count + 1), false};
    memset(holding.slots, true, method->parameters.count);
    expr_walk(method->body, note_holding, &holding);
    return holding.returned || is_held(&holding, method->body);
}

void simplify_unions(Tree *tree, Heap *scratch, Method *method) {
    expr_walk(method->body, flatten_at_once, tree->heap);
    expr_walk(method->body, gather_at_once, &(Gathering){tree, scratch, .method = method});
    find_kept(method, method->body);
}
