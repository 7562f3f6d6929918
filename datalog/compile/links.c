/* The rules that feed a union-find.
 *
 * Many link all of one set with all of another, as in
 *
 *   same(X, Y) :- same(A, B), field(A, F, X), field(B, F, Y).
 *
 * The pairs are a product, yet a tree of them would do. So such a body is cut in two, between X and
 * Y, and each half gives the members of one side for each value of the variables that they share.
 */
#include "datalog/compile/internal.h"
#include "datalog/functions/functions.h"

#define FAR UINT32_MAX

typedef struct {
    LiteralList body;
    bool *bound;
    uint32_t atom_count;    /* other than of classes */
    uint64_t predicate_sum; /* of their indexes, to tell whether the halves are alike */
} Half;

/* By literal: how many others lie between it and the variable. */
static uint32_t *measure_distances(Heap *heap, const Rule *rule, uint32_t variable) {
    uint32_t *distances = NEW_ARRAY(heap, uint32_t, rule->literal_count);
    bool *reached = NEW_ARRAY(heap, bool, rule->variable_count);
    reached[variable] = true;
    for (uint32_t i = 0; i < rule->literal_count; i++)
        distances[i] = FAR;
    for (uint32_t distance = 0, found = 1; found; distance++) {
        found = 0;
        for (uint32_t i = 0; i < rule->literal_count; i++) {
            for (uint32_t j = 0; distances[i] == FAR && j <= rule->body[i]->argument_count; j++) {
                Argument part = literal_part(rule->body[i], j);
                if (part.kind == OODDL_VARIABLE && reached[part.value]) {
                    distances[i] = distance;
                    found++;
                }
            }
        }
        for (uint32_t i = 0; i < rule->literal_count; i++)
            if (distances[i] == distance)
                literal_bind(rule->body[i], reached);
    }
    return distances;
}

/* Drops any test that the two ends differ, which the union-find can make instead. */
static Rule without_difference(Heap *heap, Rule rule) {
    LiteralList body = {0};
    for (uint32_t i = 0; i < rule.literal_count; i++) {
        const Literal *test = rule.body[i];
        bool differs =
            test->kind == OODDL_FUNCTION && literal_function(test)->shortcut == OPERATOR_NOT_EQUAL;
        bool has[2] = {false, false};
        for (size_t j = 0; differs && j < 4; j++)
            has[j / 2] |= test->arguments[j % 2].kind == OODDL_VARIABLE &&
                          test->arguments[j % 2].value == rule.head[j / 2].value;
        if (!has[0] || !has[1])
            VECTOR_PUSH(heap, body, test);
    }
    return rule_with_body(rule, body);
}

/* Each literal goes to the nearer end. False if one cannot run there. */
static bool cut_in_two(Compilation *compilation, const Rule *rule, Half *halves) {
    const uint32_t *distances[2];
    for (size_t side = 0; side < 2; side++) {
        distances[side] = measure_distances(compilation->scratch, rule, rule->head[side].value);
        halves[side].bound = NEW_ARRAY(compilation->scratch, bool, rule->variable_count);
    }
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        const Literal *literal = rule->body[i];
        Half *half = &halves[distances[1][i] < distances[0][i]];
        if (!literal_is_ready(literal, half->bound))
            return false;
        literal_bind(literal, half->bound);
        VECTOR_PUSH(compilation->heap, half->body, literal);
        const Role *role = literal->kind == OODDL_ATOM ? literal->predicate->role : NULL;
        if (literal->kind == OODDL_ATOM && !(role && role->kind == ROLE_CLASSES)) {
            half->atom_count++;
            half->predicate_sum += literal->predicate->index;
        }
    }
    return !halves[0].bound[rule->head[1].value] && !halves[1].bound[rule->head[0].value];
}

/* A half might be far larger than the whole, were it a join that only the other half narrows. */
static bool is_worth_cutting(const Half *halves) {
    return (halves[0].atom_count <= 1 && halves[1].atom_count <= 1) ||
           (halves[0].atom_count == halves[1].atom_count &&
            halves[0].predicate_sum == halves[1].predicate_sum);
}

/* The rule of the classes says only where their elements come from: links never become known. */
static PredicateEntry *create_feeder(Compilation *compilation, PredicateEntry *classes, Role role,
                                     size_t arity) {
    role.target = &classes->predicate;
    PredicateEntry *feeder = entry_create_with_role(compilation, classes, "links", arity, role);
    Rule rule = rule_copying(compilation->heap, &feeder->predicate);
    Argument head[] = {rule.head[arity - 1], rule.head[arity - 1]};
    rule.head = heap_copy(compilation->heap, head, sizeof head);
    entry_add_rule_for(compilation, classes, AUDIENCE_NATIVE, rule);
    return feeder;
}

/* False if the halves share too much. */
static bool add_sides(Compilation *compilation, PredicateEntry *classes, Rule rule,
                      const Half *halves, bool irreflexive) {
    VECTOR(Argument) head = {0};
    for (uint32_t i = 0; i < rule.variable_count; i++)
        if (halves[0].bound[i] && halves[1].bound[i])
            VECTOR_PUSH(compilation->scratch, head, variable_argument(i));
    size_t shared = head.count;
    if (shared + 2 > OODDL_MAX_ARITY)
        return false;
    PredicateEntry *sides = create_feeder(
        compilation, classes, (Role){ROLE_SIDES, .irreflexive = irreflexive}, shared + 2);
    for (uint32_t side = 0; side < 2; side++) {
        head.count = shared;
        VECTOR_PUSH(compilation->scratch, head, constant_argument(small_value(side)));
        VECTOR_PUSH(compilation->scratch, head, rule.head[side]);
        Rule half = rule_with_body(rule, halves[side].body);
        half.head = heap_copy(compilation->heap, head.items, head.count * sizeof(Argument));
        entry_add_rule_for(compilation, sides, AUDIENCE_NATIVE, half);
    }
    return true;
}

void add_links(Compilation *compilation, PredicateEntry *classes, Rule rule) {
    Half halves[2] = {0};
    Rule rest = without_difference(compilation->scratch, rule);
    bool cuts = rule.head[0].kind == OODDL_VARIABLE && rule.head[1].kind == OODDL_VARIABLE &&
                rule.literal_count <= MAX_NESTING && !rule_is_guarded(&rule) &&
                cut_in_two(compilation, &rest, halves) && is_worth_cutting(halves);
    if (cuts &&
        add_sides(compilation, classes, rest, halves, rest.literal_count < rule.literal_count))
        return;
    PredicateEntry *links = create_feeder(compilation, classes, (Role){.kind = ROLE_LINKS}, 2);
    entry_add_rule_for(compilation, links, AUDIENCE_NATIVE, rule);
}
