#include "plan/links.h"

#define GIVEN (UINT32_MAX - 1)
#define UNKNOWN UINT32_MAX

/* What follows from some variables. */
typedef struct {
    uint32_t *sources; /* for each variable, the conjunct that gives it, or one of the above */
    VECTOR(uint32_t) places; /* of the conjuncts that run, in order */
    bool *needed;            /* by variable */
} Side;

typedef struct {
    Heap *heap;
    const Conjunct *conjuncts;
    uint32_t count;
    bool *taken; /* by a side, or as a bound */
    Side inner, outer;
    Links links;
} Analysis;

static bool knows(const Side *side, Argument argument) {
    return argument.kind == OODDL_VARIABLE ? side->sources[argument.value] != UNKNOWN
                                           : argument.kind == OODDL_CONSTANT;
}

/* Terms are taken apart and never built: the other side can take its own apart as well. */
static bool can_run(const Side *side, const Literal *literal) {
    if (literal->kind == OODDL_TERM)
        return knows(side, literal->result);
    if (literal->kind == OODDL_EQUAL)
        return knows(side, literal->result) || knows(side, literal->arguments[0]);
    if (literal->kind != OODDL_FUNCTION || literal->function->kind == OODDL_FUNCTION_GENERATOR)
        return false;
    for (uint32_t i = 0; i < literal->argument_count; i++)
        if (!knows(side, literal->arguments[i]))
            return false;
    return function_is_pure(literal_function(literal));
}

static void learn(Side *side, const Literal *literal, uint32_t source) {
    for (uint32_t i = 0; i <= literal->argument_count; i++) {
        Argument part = literal_part(literal, i);
        if (part.kind == OODDL_VARIABLE && !knows(side, part))
            side->sources[part.value] = source;
    }
}

static void close_side(Analysis *analysis, Side *side) {
    for (size_t before = SIZE_MAX; before != side->places.count;) {
        before = side->places.count;
        for (uint32_t i = 0; i < analysis->count; i++) {
            const Literal *literal = analysis->conjuncts[i].literal;
            if (analysis->taken[i] || !can_run(side, literal))
                continue;
            analysis->taken[i] = true;
            learn(side, literal, i);
            VECTOR_PUSH(analysis->heap, side->places, i);
        }
    }
}

static Side side_create(Heap *heap, uint32_t variable_count, const bool *given) {
    Side side = {NEW_ARRAY(heap, uint32_t, variable_count),
                 .needed = NEW_ARRAY(heap, bool, variable_count)};
    for (uint32_t i = 0; i < variable_count; i++)
        side.sources[i] = given && given[i] ? GIVEN : UNKNOWN;
    return side;
}

static Analysis analyse(Heap *heap, const Linking *linking) {
    uint32_t variable_count = linking->rule->variable_count;
    Analysis analysis = {heap,
                         linking->rest,
                         linking->count,
                         NEW_ARRAY(heap, bool, linking->count),
                         side_create(heap, variable_count, NULL),
                         .outer = side_create(heap, variable_count, linking->bound)};
    learn(&analysis.inner, linking->atom, GIVEN);
    if (linking->bound)
        close_side(&analysis, &analysis.outer);
    close_side(&analysis, &analysis.inner);
    return analysis;
}

static Operator operator_of(const Literal *literal) {
    return literal->kind == OODDL_FUNCTION ? literal_function(literal)->shortcut : OPERATOR_NONE;
}

/* If the literal compares the variable with something else, what it says of the variable. */
static bool read_comparison(const Literal *literal, Argument variable, Bound *bound) {
    Operator shortcut = operator_of(literal);
    bool less = shortcut == OPERATOR_LESS || shortcut == OPERATOR_LESS_EQUAL;
    if (!less && shortcut != OPERATOR_GREATER && shortcut != OPERATOR_GREATER_EQUAL)
        return false;
    bool first = same_argument(literal->arguments[0], variable);
    *bound = (Bound){variable.value,
                     less == first ? -1 : 1,
                     shortcut == OPERATOR_LESS || shortcut == OPERATOR_GREATER,
                     literal->arguments[first],
                     wildcard_argument(),
                     .limit_sign = 1};
    return first != same_argument(literal->arguments[1], variable);
}

static void note_test(Analysis *analysis, uint32_t place) {
    if (analysis->links.count <= place)
        analysis->links.count = place + 1;
}

/* Adds what a bound of a sum's result says of one of its operands. */
static void solve_sum(Analysis *analysis, const Literal *sum, uint32_t operand, Bound bound) {
    bool subtracts = operator_of(sum) == OPERATOR_SUBTRACT;
    bound.variable = sum->arguments[operand].value;
    bound.offset = sum->arguments[1 - operand];
    bound.offset_sign = subtracts ? 1 : -1;
    bound.limit_sign = subtracts && operand == 1 ? -1 : 1;
    bound.side *= bound.limit_sign;
    VECTOR_PUSH(analysis->heap, analysis->links.bounds, bound);
}

static void bound_operand(Analysis *analysis, uint32_t place, uint32_t operand) {
    const Literal *sum = analysis->conjuncts[place].literal;
    if (sum->result.kind == OODDL_WILDCARD)
        return;
    for (int side = -1; side <= 1; side += 2)
        solve_sum(analysis, sum, operand, (Bound){.side = side, .limit = sum->result});
    for (uint32_t i = 0; sum->result.kind == OODDL_VARIABLE && i < analysis->count; i++) {
        Bound bound;
        if (read_comparison(analysis->conjuncts[i].literal, sum->result, &bound))
            solve_sum(analysis, sum, operand, bound);
    }
}

/* All bounds of inner variables, whatever their limits need. */
static void find_bounds(Analysis *analysis) {
    for (uint32_t i = 0; i < analysis->count; i++) {
        const Literal *literal = analysis->conjuncts[i].literal;
        Operator shortcut = operator_of(literal);
        for (uint32_t j = 0; !analysis->taken[i] && shortcut != OPERATOR_NONE && j < 2; j++) {
            Argument argument = literal->arguments[j];
            Bound bound;
            if (argument.kind != OODDL_VARIABLE || !knows(&analysis->inner, argument))
                continue;
            if (shortcut == OPERATOR_ADD || shortcut == OPERATOR_SUBTRACT)
                bound_operand(analysis, i, j);
            else if (read_comparison(literal, argument, &bound))
                VECTOR_PUSH(analysis->heap, analysis->links.bounds, bound);
        }
    }
}

static void need(Side *side, Argument argument) {
    if (argument.kind == OODDL_VARIABLE)
        side->needed[argument.value] = true;
}

static bool mentions(const Literal *literal, Argument argument) {
    for (uint32_t i = 0; i <= literal->argument_count; i++)
        if (same_argument(literal_part(literal, i), argument))
            return true;
    return false;
}

/* The literals that make the bound are those with its limit, and its variable or offset. */
static void take_bound(Analysis *analysis, Bound bound) {
    need(&analysis->inner, variable_argument(bound.variable));
    need(&analysis->outer, bound.limit);
    need(&analysis->outer, bound.offset);
    for (uint32_t i = 0; i < analysis->count; i++) {
        const Literal *literal = analysis->conjuncts[i].literal;
        if (analysis->taken[i] || operator_of(literal) == OPERATOR_NONE ||
            !mentions(literal, bound.limit))
            continue;
        Bound written;
        if (bound.offset.kind != OODDL_WILDCARD) {
            note_test(analysis, i);
        } else if (read_comparison(literal, variable_argument(bound.variable), &written)) {
            note_test(analysis, i);
            analysis->taken[i] = true;
        }
    }
}

static void keep_known_bounds(Analysis *analysis) {
    Links *links = &analysis->links;
    size_t kept = 0;
    for (size_t i = 0; i < links->bounds.count; i++) {
        Bound bound = links->bounds.items[i];
        if (knows(&analysis->outer, bound.limit) &&
            (bound.offset.kind == OODDL_WILDCARD || knows(&analysis->outer, bound.offset))) {
            links->bounds.items[kept++] = bound;
            take_bound(analysis, bound);
        }
    }
    links->bounds.count = kept;
}

static void find_keys(Analysis *analysis, uint32_t variable_count) {
    for (uint32_t i = 0; i < variable_count; i++) {
        uint32_t inner = analysis->inner.sources[i];
        uint32_t outer = analysis->outer.sources[i];
        if (inner == UNKNOWN || outer == UNKNOWN || (inner == GIVEN && outer == GIVEN))
            continue;
        VECTOR_PUSH(analysis->heap, analysis->links.keys, i);
        analysis->inner.needed[i] = analysis->outer.needed[i] = true;
        if (outer != GIVEN)
            note_test(analysis, outer);
    }
}

/* Whether the conjunct does more than give values. */
static bool tests(const Side *side, const Literal *literal, uint32_t place) {
    for (uint32_t i = 0; literal->kind != OODDL_TERM && i <= literal->argument_count; i++) {
        Argument part = literal_part(literal, i);
        if (part.kind == OODDL_VARIABLE && side->sources[part.value] == place)
            return false;
    }
    return true;
}

static bool gives_needed(const Side *side, const Literal *literal, uint32_t place) {
    for (uint32_t i = 0; i <= literal->argument_count; i++) {
        Argument part = literal_part(literal, i);
        if (part.kind == OODDL_VARIABLE && side->sources[part.value] == place &&
            side->needed[part.value])
            return true;
    }
    return false;
}

/* The literals that give what is needed, and on the inner side all that test. */
static Literals slice(Analysis *analysis, Side *side) {
    bool inner = side == &analysis->inner;
    Literals kept = {NEW_ARRAY(analysis->heap, const Literal *, side->places.count), 0, 0};
    kept.items += side->places.count;
    for (size_t i = side->places.count; i-- > 0;) {
        uint32_t place = side->places.items[i];
        const Literal *literal = analysis->conjuncts[place].literal;
        bool filters = inner && tests(side, literal, place);
        if (!filters && !gives_needed(side, literal, place)) {
            analysis->links.complete &= !inner || literal->kind == OODDL_EQUAL;
            continue;
        }
        for (uint32_t j = 0; j <= literal->argument_count; j++)
            need(side, literal_part(literal, j));
        *--kept.items = literal;
        kept.count++;
        analysis->links.filters |= filters && operator_of(literal) != OPERATOR_NOT_EQUAL;
        if (inner)
            note_test(analysis, place);
    }
    return kept;
}

Links links_find(Heap *heap, const Linking *linking) {
    Analysis analysis = analyse(heap, linking);
    Links *links = &analysis.links;
    find_keys(&analysis, linking->rule->variable_count);
    find_bounds(&analysis);
    keep_known_bounds(&analysis);
    links->knows = knows(&analysis.inner, linking->wanted);
    if (links->knows)
        need(&analysis.inner, linking->wanted);
    links->complete = true;
    for (uint32_t i = 0; i < linking->count; i++)
        links->complete &= analysis.taken[i];
    links->inner = slice(&analysis, &analysis.inner);
    links->outer = slice(&analysis, &analysis.outer);
    return *links;
}

static uint32_t find_origin(const Analysis *analysis, uint32_t variable) {
    const uint32_t *sources = analysis->inner.sources;
    const Literal *literal = analysis->conjuncts[sources[variable]].literal;
    for (uint32_t i = 0; i <= literal->argument_count; i++) {
        Argument part = literal_part(literal, i);
        if (part.kind == OODDL_VARIABLE && sources[part.value] != sources[variable])
            return part.value;
    }
    return variable;
}

Links links_possible(Heap *heap, const Linking *linking) {
    Analysis analysis = analyse(heap, linking);
    find_bounds(&analysis);
    for (uint32_t i = 0; analysis.inner.places.count && i < linking->rule->variable_count; i++) {
        if (analysis.inner.sources[i] < GIVEN) {
            VECTOR_PUSH(heap, analysis.links.keys, i);
            VECTOR_PUSH(heap, analysis.links.origins, find_origin(&analysis, i));
        }
    }
    return analysis.links;
}
