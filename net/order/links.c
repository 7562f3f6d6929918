#include "net/order/links.h"

#include "datalog/functions/inverse.h"

enum {
    LONGEST_CHAIN = 3, /* of literals that a bound is followed through */
    MOST_BOUNDS = 64
};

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
    uint32_t variable_count = linking->variable_count;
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

static bool is_sum(const Literal *literal) {
    return operator_of(literal) == OPERATOR_ADD || operator_of(literal) == OPERATOR_SUBTRACT;
}

static bool is_inner(const Analysis *analysis, Argument argument) {
    return argument.kind == OODDL_VARIABLE && knows(&analysis->inner, argument);
}

/* The side on which a comparison bounds its argument with this number; 0 for other literals. */
static int bounded_side(const Literal *literal, uint32_t argument) {
    Operator shortcut = operator_of(literal);
    bool less = shortcut == OPERATOR_LESS || shortcut == OPERATOR_LESS_EQUAL;
    if (!less && shortcut != OPERATOR_GREATER && shortcut != OPERATOR_GREATER_EQUAL)
        return 0;
    return less == (argument == 0) ? -1 : 1;
}

/* A variable whose bounds on one side, or with side 0 on both, give bounds of an inner one. */
typedef struct {
    Argument variable;
    int side;
    bool negated; /* they bound the sum, or the inner variable, only as its negation */
    int depth;
    Bound bound; /* so far, but for its side and limit */
} Trail;

static void add_bound(Analysis *analysis, Trail trail, int side, Argument limit, uint32_t test) {
    Bound bound = trail.bound;
    bound.limit_sign = trail.negated ? -bound.sign : bound.sign;
    bound.side = side * bound.limit_sign;
    bound.limit = limit;
    bound.test = test;
    VECTOR_PUSH(analysis->heap, analysis->links.bounds, bound);
}

static void follow(Analysis *analysis, Trail trail);

/* What bounds the limit on the same side bounds the variable too. */
static void follow_comparison(Analysis *analysis, Trail trail, uint32_t place, uint32_t argument) {
    const Literal *literal = analysis->conjuncts[place].literal;
    int side = bounded_side(literal, argument);
    if (trail.side == -side)
        return;
    trail.bound.strict |=
        operator_of(literal) == OPERATOR_LESS || operator_of(literal) == OPERATOR_GREATER;
    trail.variable = literal->arguments[1 - argument];
    trail.side = side;
    add_bound(analysis, trail, side, trail.variable, place);
    if (!knows(&analysis->outer, trail.variable))
        follow(analysis, trail);
}

static void follow_ceiling(Analysis *analysis, Trail trail, const Literal *literal) {
    Ceiling ceiling = function_ceiling(literal_function(literal));
    bool is_of_sum = trail.side == 0 && trail.bound.offset.kind != OODDL_WILDCARD;
    if (ceiling == CEILING_NONE || trail.side > 0 || (ceiling != CEILING_PLAIN && !is_of_sum))
        return;
    if (ceiling == CEILING_WRAPPED)
        trail.bound.unsigned_size = literal_function(literal)->word_size;
    trail.variable = literal->result;
    trail.side = -1;
    follow(analysis, trail);
    trail.negated = true;
    if (ceiling == CEILING_MAGNITUDE)
        follow(analysis, trail);
}

static void follow(Analysis *analysis, Trail trail) {
    if (trail.variable.kind != OODDL_VARIABLE || trail.depth++ == LONGEST_CHAIN)
        return;
    for (uint32_t i = 0; i < analysis->count && analysis->links.bounds.count < MOST_BOUNDS; i++) {
        const Literal *literal = analysis->conjuncts[i].literal;
        if (analysis->taken[i] || literal->kind != OODDL_FUNCTION)
            continue;
        for (uint32_t j = 0; j < literal->argument_count; j++) {
            if (!same_argument(literal->arguments[j], trail.variable))
                continue;
            if (bounded_side(literal, j))
                follow_comparison(analysis, trail, i, j);
            else
                follow_ceiling(analysis, trail, literal);
        }
    }
}

static int operand_sign(const Literal *sum, uint32_t operand) {
    return operator_of(sum) == OPERATOR_SUBTRACT && operand == 1 ? -1 : 1;
}

static void follow_sum(Analysis *analysis, uint32_t place, uint32_t operand) {
    const Literal *sum = analysis->conjuncts[place].literal;
    Trail trail = {sum->result,
                   .bound = {sum->arguments[operand].value,
                             .signed_size = literal_function(sum)->word_size,
                             .offset = sum->arguments[1 - operand],
                             .offset_sign = operator_of(sum) == OPERATOR_SUBTRACT ? 1 : -1,
                             .sign = operand_sign(sum, operand)}};
    for (int side = -1; side <= 1; side += 2)
        add_bound(analysis, trail, side, sum->result, place);
    follow(analysis, trail);
}

/* All bounds of inner variables, whatever their limits need. */
static void find_bounds(Analysis *analysis) {
    for (uint32_t i = 0; i < analysis->count; i++) {
        const Literal *literal = analysis->conjuncts[i].literal;
        for (uint32_t j = 0; !analysis->taken[i] && operator_of(literal) && j < 2; j++) {
            Argument argument = literal->arguments[j];
            if (!is_inner(analysis, argument))
                continue;
            Trail trail = {argument, .depth = 1,
                           .bound = {argument.value, .offset = wildcard_argument(), .sign = 1}};
            if (is_sum(literal))
                follow_sum(analysis, i, j);
            else if (bounded_side(literal, j))
                follow_comparison(analysis, trail, i, j);
        }
    }
}

static void note_test(Analysis *analysis, uint32_t place) {
    if (analysis->links.count <= place)
        analysis->links.count = place + 1;
}

static void need(Side *side, Argument argument) {
    if (argument.kind == OODDL_VARIABLE)
        side->needed[argument.value] = true;
}

/* A bound that is followed through other literals leaves the first of them untaken. */
static void keep_known_bounds(Analysis *analysis) {
    Links *links = &analysis->links;
    size_t kept = 0;
    for (size_t i = 0; i < links->bounds.count; i++) {
        Bound bound = links->bounds.items[i];
        bool is_plain = bound.offset.kind == OODDL_WILDCARD;
        if (!knows(&analysis->outer, bound.limit) ||
            !(is_plain || knows(&analysis->outer, bound.offset)))
            continue;
        links->bounds.items[kept++] = bound;
        need(&analysis->inner, variable_argument(bound.variable));
        need(&analysis->outer, bound.limit);
        need(&analysis->outer, bound.offset);
        note_test(analysis, bound.test);
        analysis->taken[bound.test] |= is_plain;
    }
    links->bounds.count = kept;
}

static bool is_at_hand(const Side *side, Argument argument) {
    return argument.kind == OODDL_VARIABLE &&
           (side->sources[argument.value] == GIVEN || side->needed[argument.value]);
}

static void find_exclusions(Analysis *analysis) {
    for (uint32_t i = 0; i < analysis->count; i++) {
        const Literal *literal = analysis->conjuncts[i].literal;
        bool excludes = !analysis->taken[i] && operator_of(literal) == OPERATOR_NOT_EQUAL;
        for (uint32_t j = 0; excludes && j < 2; j++)
            if (is_at_hand(&analysis->inner, literal->arguments[j]) &&
                is_at_hand(&analysis->outer, literal->arguments[1 - j]))
                VECTOR_PUSH(
                    analysis->heap, analysis->links.exclusions,
                    (Bound){literal->arguments[j].value, .limit = literal->arguments[1 - j]});
    }
}

static void take_proxy(Analysis *analysis, Argument variable, int sign) {
    analysis->links.proxy = variable.value;
    analysis->links.proxy_sign = sign;
    need(&analysis->inner, variable);
}

static void find_proxy(Analysis *analysis, Argument wanted) {
    if (is_inner(analysis, wanted))
        take_proxy(analysis, wanted, 1);
    for (uint32_t i = 0; !analysis->links.proxy_sign && i < analysis->count; i++) {
        const Literal *sum = analysis->conjuncts[i].literal;
        if (analysis->taken[i] || !is_sum(sum) || !same_argument(sum->result, wanted) ||
            !function_is_exact(literal_function(sum)))
            continue;
        for (uint32_t j = 0; j < 2; j++)
            if (is_inner(analysis, sum->arguments[j]) &&
                knows(&analysis->outer, sum->arguments[1 - j]))
                take_proxy(analysis, sum->arguments[j], operand_sign(sum, j));
    }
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
    find_keys(&analysis, linking->variable_count);
    find_bounds(&analysis);
    keep_known_bounds(&analysis);
    find_proxy(&analysis, linking->wanted);
    links->complete = true;
    for (uint32_t i = 0; i < linking->count; i++)
        links->complete &= analysis.taken[i];
    links->inner = slice(&analysis, &analysis.inner);
    links->outer = slice(&analysis, &analysis.outer);
    find_exclusions(&analysis);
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
    for (uint32_t i = 0; analysis.inner.places.count && i < linking->variable_count; i++) {
        if (analysis.inner.sources[i] < GIVEN) {
            VECTOR_PUSH(heap, analysis.links.keys, i);
            VECTOR_PUSH(heap, analysis.links.origins, find_origin(&analysis, i));
        }
    }
    return analysis.links;
}
