/* Which uses of a recursive result stay right while it grows, as `false` does to `true`.
 *
 * Each expression gets the polarity with which it bears on its method's result. A local gets those
 * of all its uses, so a body is walked until none changes. Whatever is not known to be monotone
 * needs the exact value, which is an error only if the call really lies on a cycle.
 */
#include <string.h>

#include "oodl/check/fixpoints/fixpoints.h"

/* Bits, so that `|` joins them. */
typedef enum {
    UNUSED,
    RISING,  /* the result does not fall as this rises */
    FALLING, /* it does not rise */
    EXACT
} Polarity;

enum {
    DEEPEST_HELPER = 4 /* of calls in one another that are searched for how they use a Boolean */
};

typedef struct {
    const Tree *tree;
    Heap *heap;
    const Method *method;
    uint32_t depth;
    Polarity result;
    Polarity *locals; /* by slot */
    NameMap parts;    /* by slot and index, for a local that is a tuple */
    bool *from_cycle; /* by slot: it may hold what a recursive call gave */
    bool changed;
} Marker;

static Polarity either(Polarity first, Polarity second) {
    return (Polarity)(first | second);
}

static Polarity flip(Polarity polarity) {
    return polarity == RISING ? FALLING : polarity == FALLING ? RISING : polarity;
}

/* Of something that bears in the `inner` way on an expression of the `outer` polarity. */
static Polarity through(Polarity outer, Polarity inner) {
    if (outer == UNUSED || inner == UNUSED)
        return UNUSED;
    return inner == RISING ? outer : inner == FALLING ? flip(outer) : EXACT;
}

static const Expr *last_operand(const Expr *expr) {
    return expr->operands.items[expr->operands.count - 1];
}

static bool is_truth(const Marker *marker, const Expr *expr, bool truth) {
    return expr->kind == EXPR_CONSTANT &&
           expr->value == (truth ? marker->tree->true_value : marker->tree->false_value);
}

static bool is_error(const Expr *expr) {
    return expr->kind == EXPR_NO_MATCH || expr->kind == EXPR_THROW;
}

static bool is_bottom(const Marker *marker, const Expr *expr) {
    return is_truth(marker, expr, false) || (expr->kind == EXPR_SET && expr->operands.count == 0);
}

/* What gives the expression its value, if nothing that is passed over assigns or returns. The last
 * case of a `match` is taken whenever it is reached. */
static const Expr *essence(const Expr *expr) {
    if (expr->kind == EXPR_IF && is_error(last_operand(expr)))
        return essence(expr->operands.items[1]);
    if (expr->kind != EXPR_BLOCK)
        return expr;
    for (size_t i = 0; i + 1 < expr->operands.count; i++)
        if (expr_writes(expr->operands.items[i]))
            return expr;
    return essence(last_operand(expr));
}

static bool is_same(const Expr *left, const Expr *right) {
    bool is_simple =
        left->kind == EXPR_CONSTANT || left->kind == EXPR_VARIABLE || left->kind == EXPR_FIELD ||
        left->kind == EXPR_CALL || left->kind == EXPR_SET || left->kind == EXPR_TUPLE ||
        left->kind == EXPR_CAST || left->kind == EXPR_RELATION || left->kind == EXPR_CONTAINS;
    bool same = is_simple && left->kind == right->kind && left->value == right->value &&
                left->variable == right->variable && left->field == right->field &&
                left->method == right->method && left->operands.count == right->operands.count &&
                (!left->relation || strcmp(left->relation->name, right->relation->name) == 0);
    for (size_t i = 0; same && i < left->operands.count; i++)
        same = is_same(left->operands.items[i], right->operands.items[i]);
    return same;
}

/* The two sides of `++` or `||`, or else of `&` or `&&`. False if it is neither. */
static bool split(const Marker *marker, const Expr *expr, bool joins, const Expr **sides) {
    Expr *const *parts = expr->operands.items;
    bool is_logical = expr->kind == EXPR_IF && is_truth(marker, parts[joins ? 1 : 2], joins);
    if (!is_logical && expr->kind != (joins ? EXPR_UNION : EXPR_INTERSECTION))
        return false;
    sides[0] = parts[0];
    sides[1] = parts[is_logical && joins ? 2 : 1];
    return true;
}

/* Whether the text shows that the first is never below the second. Neither assigns or returns. */
static bool covers(const Marker *marker, const Expr *high, const Expr *low) {
    const Expr *sides[2];
    high = essence(high);
    low = essence(low);
    if (is_truth(marker, high, true) || is_bottom(marker, low))
        return true;
    if (split(marker, low, true, sides))
        return covers(marker, high, sides[0]) && covers(marker, high, sides[1]);
    if (split(marker, high, true, sides))
        return covers(marker, sides[0], low) || covers(marker, sides[1], low);
    if (split(marker, low, false, sides))
        return covers(marker, high, sides[0]) || covers(marker, high, sides[1]);
    return is_same(high, low);
}

/* How a choice between the two depends on its condition. */
static Polarity compare(const Marker *marker, const Expr *taken, const Expr *other) {
    return either(covers(marker, taken, other) ? UNUSED : FALLING,
                  covers(marker, other, taken) ? UNUSED : RISING);
}

typedef struct {
    const Marker *marker;
    Polarity polarity; /* with which running the code bears on the result */
    NameMap declared;  /* the slots of its own locals */
    Heap *heap;
} Writes;

static void note_write(void *data, Expr *expr) {
    Writes *found = data;
    const Marker *marker = found->marker;
    if (expr->kind == EXPR_DECLARE)
        name_map_put(found->heap, &found->declared, &expr->variable->slot, sizeof(uint32_t), expr);
    bool leaves = expr->kind == EXPR_ASSIGN &&
                  !name_map_get(&found->declared, &expr->variable->slot, sizeof(uint32_t));
    if (!leaves && expr->kind != EXPR_RETURN)
        return;
    const Expr *value = expr->operands.items[0];
    Expr old = {EXPR_VARIABLE, .variable = expr->variable};
    Polarity target = expr->variable ? marker->locals[expr->variable->slot] : marker->result;
    found->polarity = either(found->polarity, through(target, compare(marker, value, &old)));
}

static Polarity polarity_of_writes(const Marker *marker, Expr *branch) {
    Writes found = {marker, UNUSED, .heap = heap_create_child(marker->heap)};
    expr_walk(branch, note_write, &found);
    heap_destroy(found.heap);
    return found.polarity;
}

/* The method's result if the branch is taken, or null if that is not plain to see. `fallback` is
 * the result if it does not return. */
static const Expr *result_after(Expr *branch, const Expr *fallback) {
    const Expr *last = essence(branch);
    if (last->kind == EXPR_RETURN)
        return expr_writes(last->operands.items[0]) ? NULL : last->operands.items[0];
    return expr_writes(branch) ? NULL : fallback;
}

/* What comes after an expression. */
typedef struct {
    bool is_tail; /* its value is the method's result */
    Expr *next;   /* or else this follows it, and is in tail position; or null */
} Sequel;

static Polarity polarity_of_condition(const Marker *marker, const Expr *choice, Polarity polarity,
                                      Sequel sequel) {
    Expr *const *branches = choice->operands.items + 1;
    const Expr *next = sequel.next ? result_after(sequel.next, sequel.next) : NULL;
    const Expr *results[2];
    for (size_t i = 0; i < 2; i++)
        results[i] = result_after(branches[i], sequel.is_tail ? branches[i] : next);
    if (is_error(branches[1]))
        return UNUSED;
    if (results[0] && results[1])
        return through(marker->result, compare(marker, results[0], results[1]));
    for (size_t i = 0; i < 2; i++) {
        const Expr *result = results[i] ? essence(results[i]) : NULL;
        if (result && (is_truth(marker, result, true) || is_bottom(marker, result)))
            return through(marker->result,
                           is_bottom(marker, result) == (i == 1) ? RISING : FALLING);
    }
    return either(through(polarity, compare(marker, branches[0], branches[1])),
                  either(polarity_of_writes(marker, branches[0]),
                         flip(polarity_of_writes(marker, branches[1]))));
}

static void use(Marker *marker, Polarity *known, Polarity polarity) {
    marker->changed |= either(*known, polarity) != *known;
    *known = either(*known, polarity);
}

static Polarity *part_of(Marker *marker, const Local *tuple, uint32_t index) {
    uint32_t key[] = {tuple->slot, index};
    Polarity *part = name_map_get(&marker->parts, key, sizeof key);
    if (!part) {
        part = NEW(marker->heap, Polarity);
        name_map_put(marker->heap, &marker->parts, key, sizeof key, part);
    }
    return part;
}

typedef struct {
    const Marker *marker;
    bool found;
} CycleSearch;

static void find_cycle(void *data, Expr *expr) {
    CycleSearch *search = data;
    search->found |=
        call_recurs(search->marker->method, expr) ||
        (expr->kind == EXPR_VARIABLE && search->marker->from_cycle[expr->variable->slot]);
}

static bool comes_from_cycle(const Marker *marker, Expr *expr) {
    CycleSearch search = {marker, false};
    expr_walk(expr, find_cycle, &search);
    return search.found;
}

static void mark_in(Marker *marker, Expr *expr, Polarity polarity, Sequel sequel);

static void mark(Marker *marker, Expr *expr, Polarity polarity) {
    mark_in(marker, expr, polarity, (Sequel){0});
}

static Marker mark_method(const Tree *tree, Heap *heap, const Method *method, uint32_t depth) {
    Marker marker = {tree,
                     heap,
                     method,
                     depth,
                     method_grows(method) || depth > 0 ? RISING : EXACT,
                     .locals = NEW_ARRAY(heap, Polarity, method->slot_count),
                     .from_cycle = NEW_ARRAY(heap, bool, method->slot_count)};
    if (type_is_unit(method->shape))
        marker.result = UNUSED;
    do {
        marker.changed = false;
        mark_in(&marker, method->body, marker.result, (Sequel){.is_tail = true});
        context_poll(heap->context);
    } while (marker.changed);
    return marker;
}

/* A helper such as `either(a, b)` passes on the polarity of its result to a Boolean argument. */
static void mark_arguments(Marker *marker, const Expr *call, Polarity polarity) {
    const Method *callee = call->targets.count == 1 ? call->targets.items[0].method : NULL;
    bool is_open =
        callee && call->kind == EXPR_CALL && !callee->recursive && marker->depth < DEEPEST_HELPER;
    const Polarity *parameters = NULL;
    for (size_t i = 0; i < call->operands.count; i++) {
        Expr *argument = call->operands.items[i];
        bool passes = is_open && argument->type->kind == TYPE_BOOLEAN;
        if (passes && !parameters)
            parameters = mark_method(marker->tree, marker->heap, callee, marker->depth + 1).locals;
        mark(marker, argument, passes ? through(polarity, parameters[i]) : EXACT);
    }
}

static void mark_statements(Marker *marker, const Expr *block, bool is_tail) {
    size_t last = block->operands.count - 1;
    for (size_t i = 0; i < last; i++)
        mark_in(marker, block->operands.items[i], UNUSED,
                (Sequel){.next = is_tail && i + 1 == last ? block->operands.items[last] : NULL});
}

static bool is_guard(const Marker *marker, const Expr *expr) {
    return expr->kind == EXPR_IF && is_bottom(marker, last_operand(expr));
}

/* A set whose being empty is to rise. See GROWTH_UNIVERSAL. */
static void mark_emptiness(Marker *marker, Expr *set) {
    Expr *const *parts = set->operands.items;
    if (set->kind == EXPR_BLOCK) {
        mark_statements(marker, set, false);
        mark_emptiness(marker, parts[set->operands.count - 1]);
    } else if (set->kind == EXPR_FOR || is_guard(marker, set)) {
        mark(marker, parts[0], set->kind == EXPR_FOR ? EXACT : FALLING);
        mark_emptiness(marker, parts[1]);
    } else if (set->kind == EXPR_DIFFERENCE) {
        mark(marker, parts[0], EXACT);
        mark(marker, parts[1], RISING);
    } else {
        mark(marker, set, EXACT);
    }
}

/* A set of Booleans whose holding `true` is to rise. */
static void mark_truths(Marker *marker, Expr *set) {
    Expr *const *parts = set->operands.items;
    if (set->kind == EXPR_BLOCK) {
        mark_statements(marker, set, false);
        mark_truths(marker, parts[set->operands.count - 1]);
    } else if (set->kind == EXPR_FOR || is_guard(marker, set)) {
        mark(marker, parts[0], RISING);
        mark_truths(marker, parts[1]);
    } else if (set->kind == EXPR_SET) {
        for (size_t i = 0; i < set->operands.count; i++)
            mark(marker, parts[i], parts[i]->type->kind == TYPE_BOOLEAN ? RISING : EXACT);
    } else {
        mark(marker, set, RISING);
    }
}

static void mark_store(Marker *marker, const Expr *store) {
    const Local *variable = store->variable;
    Expr *value = store->operands.items[0];
    Polarity whole = marker->locals[variable->slot];
    if (!marker->from_cycle[variable->slot] && variable->type->kind == TYPE_SET &&
        comes_from_cycle(marker, value))
        marker->from_cycle[variable->slot] = marker->changed = true;
    if (variable->definition && variable->definition->kind == EXPR_TUPLE && whole == UNUSED)
        for (uint32_t i = 0; i < value->operands.count; i++)
            mark(marker, value->operands.items[i], *part_of(marker, variable, i));
    else
        mark(marker, value, variable->definition && value->kind == EXPR_TUPLE ? EXACT : whole);
}

static void mark_part(Marker *marker, const Expr *part, Polarity polarity) {
    Expr *tuple = part->operands.items[0];
    const Expr *definition = tuple->kind == EXPR_VARIABLE ? tuple->variable->definition : NULL;
    if (definition && definition->kind == EXPR_TUPLE)
        use(marker, part_of(marker, tuple->variable, part->index), polarity);
    else
        mark(marker, tuple, EXACT);
}

/* How an operand bears on an expression that has no more to it. */
static Polarity polarity_of_operand(const Marker *marker, const Expr *expr, size_t index) {
    switch (expr->kind) {
    case EXPR_NOT:
    case EXPR_IS_EMPTY:
        return FALLING;
    case EXPR_UNION:
    case EXPR_INTERSECTION:
    case EXPR_FOR:
        return RISING;
    case EXPR_DIFFERENCE:
    case EXPR_CONTAINS:
        return index == 0 ? RISING : EXACT;
    case EXPR_CAST:
        return expr->tested ? EXACT : RISING;
    case EXPR_COMPARE: {
        const Expr *other = expr->operands.items[1 - index];
        bool is_true = is_truth(marker, other, true);
        if (!strchr("=!", expr->name[0]) || !(is_true || is_truth(marker, other, false)))
            return EXACT;
        return is_true == (expr->name[0] == '=') ? RISING : FALLING;
    }
    default:
        return EXACT;
    }
}

static GrowthUse growth_of(const Marker *marker, Expr *expr, Polarity polarity) {
    if (marker->depth > 0)
        return GROWTH_NONE;
    if (expr->kind == EXPR_CALL || expr->kind == EXPR_CONTAINS)
        return polarity <= RISING ? GROWTH_RISING : GROWTH_NONE;
    if (expr->kind != EXPR_IS_EMPTY || polarity == EXACT)
        return GROWTH_NONE;
    if (polarity != RISING)
        return GROWTH_RISING;
    return comes_from_cycle(marker, expr) ? GROWTH_UNIVERSAL : GROWTH_NONE;
}

static void mark_operands(Marker *marker, const Expr *expr, Polarity polarity) {
    for (size_t i = 0; i < expr->operands.count; i++) {
        Polarity own = polarity_of_operand(marker, expr, i);
        mark(marker, expr->operands.items[i], own == EXACT ? EXACT : through(polarity, own));
    }
}

static void mark_in(Marker *marker, Expr *expr, Polarity polarity, Sequel sequel) {
    Expr *const *parts = expr->operands.items;
    /* A set keeps the elements that it got from a `false` which has since become `true`. */
    if (polarity == FALLING && expr->type->kind != TYPE_BOOLEAN)
        polarity = EXACT;
    expr->growth = growth_of(marker, expr, polarity);
    if (expr->growth == GROWTH_UNIVERSAL) {
        mark_emptiness(marker, parts[0]);
        return;
    }
    if (expr->kind == EXPR_CONTAINS && polarity == RISING && is_truth(marker, parts[1], true)) {
        mark_truths(marker, parts[0]);
        return;
    }
    switch (expr->kind) {
    case EXPR_VARIABLE:
        use(marker, &marker->locals[expr->variable->slot], polarity);
        break;
    case EXPR_PART:
        mark_part(marker, expr, polarity);
        break;
    case EXPR_DECLARE:
    case EXPR_ASSIGN:
        mark_store(marker, expr);
        break;
    case EXPR_RETURN:
        mark_in(marker, parts[0], marker->result, (Sequel){.is_tail = true});
        break;
    case EXPR_BLOCK:
        mark_statements(marker, expr, sequel.is_tail);
        mark_in(marker, parts[expr->operands.count - 1], polarity, sequel);
        break;
    case EXPR_IF:
        mark(marker, parts[0], polarity_of_condition(marker, expr, polarity, sequel));
        mark_in(marker, parts[1], polarity, sequel);
        mark_in(marker, parts[2], polarity, sequel);
        break;
    case EXPR_WHILE:
        mark(marker, parts[0], EXACT);
        mark(marker, parts[1], UNUSED);
        break;
    case EXPR_NO_MATCH:
    case EXPR_THROW:
        mark(marker, parts[0], UNUSED);
        break;
    case EXPR_CALL:
        mark_arguments(marker, expr, polarity);
        break;
    default:
        mark_operands(marker, expr, polarity);
    }
}

/* 1 if the comparison of a size with a constant says that it is not zero, 0 if that it is; else -1.
 */
static int tests_for_some(const Expr *comparison) {
    static const struct {
        const char *name;
        int constant, some;
    } tests[] = {{">", 0, 1}, {">=", 1, 1}, {"!=", 0, 1}, {"=", 0, 0}, {"<", 1, 0}, {"<=", 0, 0}};
    const Expr *right = comparison->operands.items[1];
    for (size_t i = 0; right->kind == EXPR_CONSTANT && i < COUNT_OF(tests); i++)
        if (strcmp(comparison->name, tests[i].name) == 0 &&
            right->value == small_value(tests[i].constant))
            return tests[i].some;
    return -1;
}

/* The set whose size this is, or null. */
static Expr *counted_set(Heap *heap, const Expr *size) {
    if (size->kind != EXPR_BLOCK)
        return size->kind == EXPR_BUILTIN && strcmp(size->name, "set_size") == 0
                   ? size->operands.items[0]
                   : NULL;
    Expr *set = counted_set(heap, last_operand(size));
    if (!set)
        return NULL;
    Expr *block = heap_copy(heap, size, sizeof *size);
    block->type = set->type;
    block->operands = (ExprList){0};
    for (size_t i = 0; i < size->operands.count; i++)
        VECTOR_PUSH(heap, block->operands,
                    i + 1 < size->operands.count ? size->operands.items[i] : set);
    return block;
}

/* `s.size > 0` needs the whole set, but `s.nonEmpty` does not. */
static void test_for_emptiness(void *heap, Expr *expr) {
    int some = expr->kind == EXPR_COMPARE ? tests_for_some(expr) : -1;
    Expr *set = some < 0 ? NULL : counted_set(heap, expr->operands.items[0]);
    if (!set)
        return;
    *expr = (Expr){EXPR_IS_EMPTY, expr->position, expr->type, .effects = expr->effects};
    VECTOR_PUSH(heap, expr->operands, set);
    if (!some)
        return;
    Expr *empty = heap_copy(heap, expr, sizeof *expr);
    *expr = (Expr){EXPR_NOT, expr->position, expr->type, .effects = expr->effects};
    VECTOR_PUSH(heap, expr->operands, empty);
}

void mark_growth(const Tree *tree, Heap *scratch, Method *method) {
    expr_walk(method->body, test_for_emptiness, tree->heap);
    mark_method(tree, scratch, method, 0);
}
