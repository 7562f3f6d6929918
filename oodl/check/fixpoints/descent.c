/* Recursion that cannot go round: at one position, every call passes its own argument on, or a part
 * of it, or that number moved in one direction; and every cycle of methods has a call that moves.
 */
#include <string.h>

#include "base/graph.h"
#include "oodl/check/fixpoints/fixpoints.h"

typedef enum {
    MOVE_NONE,
    MOVE_INWARD,
    MOVE_DOWN,
    MOVE_UP,
    MOVE_UNKNOWN
} Move;

static Move then(Move first, Move second) {
    return first == MOVE_NONE                       ? second
           : second == MOVE_NONE || second == first ? first
                                                    : MOVE_UNKNOWN;
}

static Move builtin_move(const Expr *builtin) {
    if (strcmp(builtin->name, "oodl_part") == 0)
        return MOVE_INWARD;
    if (strcmp(builtin->name, "oodl_sorted") == 0)
        return MOVE_NONE;
    const Expr *step = builtin->operands.count == 2 ? builtin->operands.items[1] : NULL;
    if (!step || builtin->type->kind != TYPE_INT || step->kind != EXPR_CONSTANT ||
        !value_is_small(step->value) || small_number(step->value) <= 0)
        return MOVE_UNKNOWN;
    return strcmp(builtin->name, "-") == 0   ? MOVE_DOWN
           : strcmp(builtin->name, "+") == 0 ? MOVE_UP
                                             : MOVE_UNKNOWN;
}

/* One step toward the parameter that the expression is made from; null if there is none. */
static const Expr *origin(const Expr *expr, Move *move) {
    const Local *variable = expr->variable;
    *move = MOVE_INWARD;
    switch (expr->kind) {
    case EXPR_VARIABLE:
        if (!variable->definition)
            return !variable->mutable && variable->sources.count == 1 ? variable->sources.items[0]
                                                                      : NULL;
        *move = MOVE_NONE;
        return variable->definition;
    case EXPR_FIELD:
        return expr->field->stored ? NULL : expr->operands.items[0];
    case EXPR_PART:
        return expr->operands.items[0];
    case EXPR_CAST:
        *move = MOVE_NONE;
        return expr->operands.items[0];
    case EXPR_BUILTIN:
        *move = builtin_move(expr);
        return *move == MOVE_UNKNOWN ? NULL : expr->operands.items[0];
    default:
        return NULL;
    }
}

static Move move_from(const Expr *expr, uint32_t parameter) {
    Move total = MOVE_NONE;
    for (Move move; expr; expr = origin(expr, &move), total = then(total, move))
        if (expr->kind == EXPR_VARIABLE && expr->variable->slot == parameter)
            return total;
    return MOVE_UNKNOWN;
}

typedef struct {
    Heap *heap;
    NameMap nodes; /* by method */
    const Method *caller;
    uint32_t position;
    Move move;
    Digraph still; /* the calls that pass the argument on */
} Descent;

static const uint32_t *node_of(const Descent *descent, const Method *method) {
    return name_map_get(&descent->nodes, &method->index, sizeof method->index);
}

static void note_call(void *data, Expr *call) {
    Descent *descent = data;
    for (size_t i = 0; i < call->targets.count; i++) {
        const uint32_t *callee = node_of(descent, call->targets.items[i].method);
        if (!callee)
            continue;
        Move move = call->kind == EXPR_CALL && descent->position < call->operands.count &&
                            descent->position < descent->caller->parameters.count
                        ? move_from(call->operands.items[descent->position], descent->position)
                        : MOVE_UNKNOWN;
        descent->move = then(descent->move, move);
        if (move == MOVE_NONE)
            VECTOR_PUSH(descent->heap, descent->still.arcs,
                        (Arc){*node_of(descent, descent->caller), *callee});
    }
}

static bool descends_at(Descent *descent, MethodList members) {
    descent->move = MOVE_NONE;
    descent->still.arcs.count = 0;
    for (size_t i = 0; i < members.count && descent->move != MOVE_UNKNOWN; i++) {
        descent->caller = members.items[i];
        expr_walk(descent->caller->body, note_call, descent);
    }
    if (descent->move == MOVE_UNKNOWN || descent->move == MOVE_NONE)
        return false;
    Condensation still = digraph_condense(descent->heap, &descent->still);
    return !memchr(still.cyclic, true, members.count);
}

bool recursion_descends(Heap *scratch, MethodList members) {
    Descent descent = {scratch, .still = {.node_count = (uint32_t)members.count}};
    for (uint32_t i = 0; i < members.count; i++)
        name_map_put(scratch, &descent.nodes, &members.items[i]->index, sizeof(uint32_t),
                     heap_copy(scratch, &i, sizeof i));
    for (; descent.position < members.items[0]->parameters.count; descent.position++)
        if (descends_at(&descent, members))
            return true;
    return false;
}
