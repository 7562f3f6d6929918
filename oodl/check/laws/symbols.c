/* Unknown values, and the decisions about them. */
#include "oodl/check/laws/symbols.h"

enum {
    MOST_UNKNOWNS = 256, /* of one trial, which also bounds the depth of a value */
    DEEPEST_COMPARISON = 64
};

bool prover_step(Prover *prover) {
    if (prover->unknowns.count > MOST_UNKNOWNS)
        prover->budget = 0;
    prover->budget -= prover->budget > 0;
    return prover->budget > 0 && !prover->impossible;
}

uint32_t prover_decide(Prover *prover, uint32_t count) {
    if (count <= 1 || prover->impossible)
        return 0;
    if (prover->decided == prover->decisions.count)
        VECTOR_PUSH(prover->lasting, prover->decisions, (Decision){0, count});
    return prover->decisions.items[prover->decided++].taken;
}

static bool may_differ(Prover *prover, SymbolicPair pair) {
    if (symbolic_same(pair.low, pair.high))
        return false;
    bool may = prover->ordered.count == 0;
    for (size_t i = 0; i < 2 && !may; i++) {
        VECTOR_PUSH(prover->heap, prover->ordered,
                    (SymbolicPair){i ? pair.low : pair.high, i ? pair.high : pair.low, true});
        may = may_be_ordered(prover, prover->ordered);
        prover->ordered.count--;
    }
    return may;
}

static bool is_possible(Prover *prover) {
    for (size_t i = 0; i < prover->different.count && !prover->impossible; i++)
        prover->impossible = !may_differ(prover, prover->different.items[i]);
    return !prover->impossible && may_be_ordered(prover, prover->ordered);
}

bool prove(Prover *prover, bool (*claim)(Prover *prover, void *data), void *data) {
    prover->decisions.count = 0;
    for (;;) {
        *prover = (Prover){prover->tree,   prover->lasting,   heap_create_child(prover->lasting),
                           prover->budget, prover->decisions, .decided = 0};
        bool holds = claim(prover, data) || !is_possible(prover);
        heap_destroy(prover->heap);
        if (!holds || prover->budget == 0)
            return false;
        Decision *decisions = prover->decisions.items;
        size_t count = prover->decided;
        while (count > 0 && ++decisions[count - 1].taken == decisions[count - 1].count)
            count--;
        if (count == 0)
            return true;
        prover->decisions.count = count;
    }
}

Symbolic *symbolic_create(Prover *prover, SymbolicKind kind, const Class *class, Symbolics parts) {
    Symbolic *symbolic = NEW(prover->heap, Symbolic);
    *symbolic = (Symbolic){kind, .class = class, .parts = parts};
    return symbolic;
}

Symbolic *symbolic_constant(Prover *prover, Value value) {
    Symbolic *constant = symbolic_create(prover, SYMBOLIC_CONSTANT, NULL, (Symbolics){0});
    constant->value = value;
    return constant;
}

Symbolic *symbolic_resolve(Symbolic *symbolic) {
    while (symbolic->equal)
        symbolic = symbolic->equal;
    return symbolic;
}

/* `effort` bounds the work, and so the depth. */
static bool are_same(Symbolic *left, Symbolic *right, int *effort);

static bool are_same_parts(Symbolics left, Symbolics right, int *effort) {
    for (size_t i = 0; left.count == right.count && i < left.count; i++)
        if (!are_same(left.items[i], right.items[i], effort))
            return false;
    return left.count == right.count;
}

static bool is_within(Symbolic *part, Symbolic *whole, int *effort) {
    part = symbolic_resolve(part);
    whole = symbolic_resolve(whole);
    if (--*effort < 0)
        return false;
    if (part->kind == SYMBOLIC_UNION)
        return is_within(part->parts.items[0], whole, effort) &&
               is_within(part->parts.items[1], whole, effort);
    if (whole->kind == SYMBOLIC_UNION)
        return is_within(part, whole->parts.items[0], effort) ||
               is_within(part, whole->parts.items[1], effort);
    return are_same(part, whole, effort);
}

static bool are_same(Symbolic *left, Symbolic *right, int *effort) {
    left = symbolic_resolve(left);
    right = symbolic_resolve(right);
    if (left == right || --*effort < 0)
        return left == right;
    if (left->kind == SYMBOLIC_UNION || right->kind == SYMBOLIC_UNION)
        return is_within(left, right, effort) && is_within(right, left, effort);
    return left->kind == right->kind && left->value == right->value &&
           left->origin == right->origin && left->factor == right->factor &&
           (left->kind != SYMBOLIC_INSTANCE || left->class == right->class) &&
           are_same_parts(left->parts, right->parts, effort);
}

bool symbolic_same(Symbolic *left, Symbolic *right) {
    return are_same(left, right, &(int){DEEPEST_COMPARISON});
}

Symbolic *symbolic_any(Prover *prover, const Type *type) {
    Symbolic *unknown = symbolic_create(prover, SYMBOLIC_UNKNOWN, NULL, (Symbolics){0});
    unknown->origin = unknown;
    unknown->type = type;
    VECTOR_PUSH(prover->heap, prover->unknowns, unknown);
    return unknown;
}

Symbolic *symbolic_unknown(Prover *prover, const void *origin, Symbolics parts, const Type *type) {
    for (size_t i = 0; i < prover->unknowns.count; i++) {
        Symbolic *known = prover->unknowns.items[i];
        if (known->origin == origin &&
            are_same_parts(known->parts, parts, &(int){DEEPEST_COMPARISON}))
            return known;
    }
    Symbolic *unknown = symbolic_any(prover, type);
    unknown->origin = origin;
    unknown->parts = parts;
    return unknown;
}

static void identify(Prover *prover, Symbolic *unknown, Symbolic *value) {
    unknown->equal = value;
    value->not_null |= unknown->not_null;
    for (size_t i = 0; i < prover->different.count; i++)
        prover->impossible |=
            symbolic_same(prover->different.items[i].low, prover->different.items[i].high);
}

Symbolic *symbolic_expand(Prover *prover, Symbolic *unknown, const Class *class, size_t width) {
    Symbolics parts = {0};
    while (parts.count < width) {
        Symbolic *part = symbolic_any(prover, NULL);
        VECTOR_PUSH(prover->heap, parts, part);
    }
    identify(prover, unknown, symbolic_create(prover, SYMBOLIC_INSTANCE, class, parts));
    return unknown->equal;
}

/* True too if it cannot tell. */
static bool occurs_in(const Symbolic *unknown, Symbolic *whole, int *effort) {
    whole = symbolic_resolve(whole);
    if (whole == unknown || --*effort < 0)
        return true;
    for (size_t i = 0; i < whole->parts.count; i++)
        if (occurs_in(unknown, whole->parts.items[i], effort))
            return true;
    return false;
}

static void assume_order(Prover *prover, Symbolic *low, Symbolic *high, bool strict) {
    VECTOR_PUSH(prover->heap, prover->ordered, (SymbolicPair){low, high, strict});
    prover->impossible |= !may_be_ordered(prover, prover->ordered);
}

static void assume_equal(Prover *prover, Symbolic *left, Symbolic *right) {
    for (size_t i = 0; i < 2; i++) {
        Symbolic *one = i ? right : left;
        Symbolic *other = i ? left : right;
        if (one->kind == SYMBOLIC_UNKNOWN && !occurs_in(one, other, &(int){DEEPEST_COMPARISON})) {
            identify(prover, one, other);
            prover->impossible |= !may_be_ordered(prover, prover->ordered);
            return;
        }
    }
    assume_order(prover, left, right, false);
    assume_order(prover, right, left, false);
}

static bool is_evident(const Symbolic *symbolic) {
    return symbolic->kind == SYMBOLIC_CONSTANT || symbolic->kind == SYMBOLIC_INSTANCE;
}

static bool is_sum_and_instance(const Symbolic *left, const Symbolic *right) {
    return (left->kind == SYMBOLIC_SUM && right->kind == SYMBOLIC_INSTANCE) ||
           (left->kind == SYMBOLIC_INSTANCE && right->kind == SYMBOLIC_SUM);
}

/* Patterns test for null also in a program that has none. */
static bool is_excluded_null(const Prover *prover, const Symbolic *value, const Symbolic *null) {
    return null->kind == SYMBOLIC_CONSTANT && null->value == prover->tree->null_value &&
           (value->not_null || value->class || !prover->tree->has_null);
}

bool symbolic_equal(Prover *prover, Symbolic *left, Symbolic *right) {
    left = symbolic_resolve(left);
    right = symbolic_resolve(right);
    if (!prover_step(prover) || symbolic_same(left, right))
        return true;
    if ((is_evident(left) && is_evident(right)) || is_sum_and_instance(left, right)) {
        bool equal = left->kind == SYMBOLIC_INSTANCE && right->kind == SYMBOLIC_INSTANCE &&
                     left->class == right->class && left->parts.count == right->parts.count;
        for (size_t i = 0; equal && i < left->parts.count; i++)
            equal = symbolic_equal(prover, left->parts.items[i], right->parts.items[i]);
        return equal;
    }
    if (is_excluded_null(prover, left, right) || is_excluded_null(prover, right, left))
        return false;
    for (size_t i = 0; i < prover->different.count; i++) {
        SymbolicPair pair = prover->different.items[i];
        if ((symbolic_same(pair.low, left) && symbolic_same(pair.high, right)) ||
            (symbolic_same(pair.low, right) && symbolic_same(pair.high, left)))
            return false;
    }
    bool equal = prover_decide(prover, 2);
    if (equal)
        assume_equal(prover, left, right);
    else
        VECTOR_PUSH(prover->heap, prover->different, (SymbolicPair){left, right, false});
    return equal;
}

bool symbolic_less(Prover *prover, Symbolic *left, Symbolic *right) {
    left = symbolic_resolve(left);
    right = symbolic_resolve(right);
    if (symbolic_same(left, right))
        return false;
    if (left->kind == SYMBOLIC_CONSTANT && right->kind == SYMBOLIC_CONSTANT)
        return value_compare(prover->tree->values, left->value, right->value) < 0;
    bool less = prover_decide(prover, 2);
    assume_order(prover, less ? left : right, less ? right : left, less);
    return less;
}
