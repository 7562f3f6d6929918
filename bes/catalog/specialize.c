/* The rules are first followed with a *selection* in place of each value that holds sets: the whole
 * input, the number of one of its parts, or a tuple of such numbers. Then they are copied, callees
 * first, without the variables that have one. */
#include "bes/catalog/specialize.h"

#include <stdlib.h>
#include <string.h>

#include "base/name_map.h"
#include "datalog/compile/internal.h"

#define SELECTS_ALL small_value(-1)

/* What is settled about one predicate, for all specializations. */
typedef struct {
    const Predicate
        *copy;           /* or itself, if it takes no sets, or what it copies; null until reached */
    const bool *dropped; /* by column */
    uint32_t family;     /* zero if it has no rules */
    bool tried;
    const Specialization *specialization;
} Known;

struct Specializer {
    Heap *heap;
    ValueStore *values;
    NestedSolve *solve;
    Value tuple_functor;
    VECTOR(Known) known; /* by predicate */
    uint32_t family_count;
};

typedef struct {
    const Predicate *predicate;
    const Value *selections; /* by column, with NO_VALUE in those that hold no sets */
    bool takes_sets;
} Visit;

typedef struct {
    Specializer *specializer;
    Heap *scratch;
    VECTOR(Visit *) visits;
    NameMap visits_by_index;
    uint32_t width;
} Walk;

Specializer *specializer_create(Heap *heap, ValueStore *values, NestedSolve *solve) {
    Specializer *specializer = NEW(heap, Specializer);
    *specializer = (Specializer){heap, values, solve, .tuple_functor = NO_VALUE};
    return specializer;
}

/* Valid until the next call. */
static Known *known_of(Specializer *specializer, const Predicate *predicate) {
    while (specializer->known.count <= predicate->index)
        VECTOR_PUSH(specializer->heap, specializer->known, (Known){0});
    return &specializer->known.items[predicate->index];
}

/* Following the sets */

static Value selection_of(const Value *variables, Argument argument) {
    return argument.kind == OODDL_VARIABLE ? variables[argument.value] : NO_VALUE;
}

static bool select_variable(Value *variables, Argument argument, Value selection) {
    if (argument.kind != OODDL_VARIABLE)
        return argument.kind == OODDL_WILDCARD;
    if (variables[argument.value] == NO_VALUE)
        variables[argument.value] = selection;
    return variables[argument.value] == selection;
}

static bool take_apart(Walk *walk, const Literal *term, Value *variables) {
    Value whole = selection_of(variables, term->result);
    const Value *parts =
        value_match(walk->specializer->values, whole, term->functor, term->argument_count);
    if (whole == SELECTS_ALL && !walk->width)
        walk->width = term->argument_count;
    if (!parts && (whole != SELECTS_ALL || walk->width != term->argument_count))
        return false;
    for (uint32_t i = 0; i < term->argument_count; i++)
        if (!select_variable(variables, term->arguments[i], parts ? parts[i] : small_value(i)))
            return false;
    return true;
}

static bool put_together(const Walk *walk, const Literal *term, Value *variables) {
    Value *parts = NEW_ARRAY(walk->scratch, Value, term->argument_count);
    for (uint32_t i = 0; i < term->argument_count; i++) {
        parts[i] = selection_of(variables, term->arguments[i]);
        if (parts[i] == NO_VALUE)
            return false;
    }
    return select_variable(
        variables, term->result,
        value_term(walk->specializer->values, term->functor, parts, term->argument_count));
}

static bool touches_sets(const Literal *literal, const Value *variables) {
    for (uint32_t i = 0; i <= literal->argument_count; i++)
        if (selection_of(variables, literal_part(literal, i)) != NO_VALUE)
            return true;
    return false;
}

static bool is_tuple(const Specializer *specializer, const Literal *literal) {
    return literal->kind == OODDL_TERM && literal->functor == specializer->tuple_functor;
}

/* Whether the literal, which touches sets, only arranges them or hands them to a predicate. */
static bool follow_literal(Walk *walk, const Literal *literal, Value *variables) {
    bool has_result = selection_of(variables, literal->result) != NO_VALUE;
    if (literal->kind == OODDL_EQUAL)
        return has_result ? select_variable(variables, literal->arguments[0],
                                            selection_of(variables, literal->result))
                          : select_variable(variables, literal->result,
                                            selection_of(variables, literal->arguments[0]));
    if (is_tuple(walk->specializer, literal) && literal->argument_count > 0)
        return has_result ? take_apart(walk, literal, variables)
                          : put_together(walk, literal, variables);
    return literal->predicate && !has_result &&
           (literal->kind != OODDL_AGGREGATE || literal->aggregate == OODDL_COUNT ||
            selection_of(variables, literal->arguments[literal->operand]) == NO_VALUE);
}

static uint32_t count_selected(const Value *selections, uint32_t count) {
    uint32_t selected = 0;
    for (uint32_t i = 0; i < count; i++)
        selected += selections[i] != NO_VALUE;
    return selected;
}

/* The selection of each variable, or null if the rule does more with the sets than pass them on. */
static const Value *follow_rule(Walk *walk, const Visit *visit, const Rule *rule) {
    Value *variables = NEW_ARRAY(walk->scratch, Value, rule->variable_count + 1);
    for (uint32_t i = 0; i < rule->variable_count; i++)
        variables[i] = NO_VALUE;
    for (uint32_t i = 0; i < visit->predicate->arity; i++)
        if (visit->selections[i] != NO_VALUE &&
            !select_variable(variables, rule->head[i], visit->selections[i]))
            return NULL;
    for (uint32_t before = 0; before < count_selected(variables, rule->variable_count);) {
        before = count_selected(variables, rule->variable_count);
        for (uint32_t i = 0; i < rule->literal_count; i++)
            if (touches_sets(rule->body[i], variables) &&
                !follow_literal(walk, rule->body[i], variables))
                return NULL;
    }
    for (uint32_t i = 0; i < visit->predicate->arity; i++)
        if (selection_of(variables, rule->head[i]) != visit->selections[i])
            return NULL;
    return variables;
}

static bool is_variable(Argument argument, Argument variable) {
    return argument.kind == OODDL_VARIABLE && variable.kind == OODDL_VARIABLE &&
           argument.value == variable.value;
}

/* rows(+Set, A, B) :- (A, B) = element(Set), and no more. */
static bool lists_set(const Specializer *specializer, const Visit *visit) {
    const Predicate *predicate = visit->predicate;
    if (predicate->native_rule_count != 1 || !visit->takes_sets || predicate->lattice ||
        count_selected(visit->selections + 1, predicate->arity - 1) > 0)
        return false;
    const Rule *rule = predicate->native_rules[0];
    const Literal *source = NULL;
    const Literal *other = NULL;
    for (uint32_t i = 0; i < rule->literal_count; i++)
        *(rule->body[i]->kind == OODDL_FUNCTION ? &source : &other) = rule->body[i];
    if (!source || rule->literal_count != 1U + (other != NULL) ||
        strcmp(source->function->name, "element") != 0 ||
        !is_variable(source->arguments[0], rule->head[0]))
        return false;
    for (uint32_t i = 0; i < predicate->arity; i++)
        for (uint32_t j = 0; j < i; j++)
            if (is_variable(rule->head[i], rule->head[j]))
                return false;
    if (!other)
        return predicate->arity == 2 ? is_variable(source->result, rule->head[1])
                                     : predicate->arity == 1;
    bool lists = is_tuple(specializer, other) && other->argument_count + 1 == predicate->arity &&
                 other->argument_count != 1 && is_variable(other->result, source->result);
    for (uint32_t i = 0; lists && i < other->argument_count; i++)
        lists = is_variable(other->arguments[i], rule->head[i + 1]);
    return lists;
}

static bool may_visit(Specializer *specializer, const Visit *visit) {
    const Predicate *predicate = visit->predicate;
    const Known *known = known_of(specializer, predicate);
    for (uint32_t i = 0; known->copy && i < predicate->arity; i++)
        if (known->dropped[i] != (visit->selections[i] != NO_VALUE))
            return false;
    if (steady_count(predicate) && visit->selections[0] == NO_VALUE)
        return false;
    return !visit->takes_sets ||
           (!predicate->has_facts && !predicate->role &&
            (!predicate->lattice || visit->selections[predicate->arity - 1] == NO_VALUE));
}

/* False if the predicate is also reached with other sets. Null `arguments` have none. */
static bool reach(Walk *walk, const Predicate *predicate, const Argument *arguments,
                  const Value *variables) {
    Value selections[OODDL_MAX_ARITY + 1];
    for (uint32_t i = 0; i < predicate->arity; i++)
        selections[i] = arguments ? selection_of(variables, arguments[i]) : NO_VALUE;
    size_t size = predicate->arity * sizeof(Value);
    Visit *visit = name_map_get(&walk->visits_by_index, &predicate->index, sizeof(uint32_t));
    if (visit)
        return memcmp(visit->selections, selections, size) == 0;
    visit = NEW(walk->scratch, Visit);
    *visit = (Visit){predicate, heap_copy(walk->scratch, selections, size + sizeof(Value)),
                     count_selected(selections, predicate->arity) > 0};
    name_map_put(walk->scratch, &walk->visits_by_index, &predicate->index, sizeof(uint32_t), visit);
    VECTOR_PUSH(walk->scratch, walk->visits, visit);
    return may_visit(walk->specializer, visit);
}

static bool follow_predicate(Walk *walk, const Visit *visit) {
    const Predicate *predicate = visit->predicate;
    if (lists_set(walk->specializer, visit))
        return value_is_small(visit->selections[0]);
    for (uint32_t i = 0; i < predicate->native_rule_count; i++) {
        const Rule *rule = predicate->native_rules[i];
        const Value *variables = follow_rule(walk, visit, rule);
        if (!variables)
            return false;
        for (uint32_t j = 0; j < rule->literal_count; j++)
            if (rule->body[j]->predicate &&
                !reach(walk, rule->body[j]->predicate, rule->body[j]->arguments, variables))
                return false;
    }
    return !predicate->lattice || !predicate->lattice->join ||
           reach(walk, predicate->lattice->join, NULL, NULL);
}

static bool follow_sets(Walk *walk, const Predicate *predicate) {
    Argument arguments[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < predicate->arity; i++)
        arguments[i] = i == 0 ? variable_argument(0) : wildcard_argument();
    bool follows = reach(walk, predicate, arguments, &(Value){SELECTS_ALL});
    for (size_t i = 0; follows && i < walk->visits.count; i++)
        follows = follow_predicate(walk, walk->visits.items[i]);
    return follows;
}

/* Copying */

static const Argument *kept_arguments(Heap *heap, const Argument *arguments, const Known *known,
                                      uint32_t count) {
    Argument *kept = NEW_ARRAY(heap, Argument, count + 1);
    for (uint32_t i = 0, place = 0; i < count; i++)
        if (!known->dropped[i])
            kept[place++] = arguments[i];
    return kept;
}

static const Literal *copy_call(Specializer *specializer, const Literal *literal) {
    const Known *callee = known_of(specializer, literal->predicate);
    Literal *copy = heap_copy(specializer->heap, literal, sizeof *literal);
    copy->predicate = callee->copy;
    copy->argument_count = callee->copy->arity;
    copy->arguments =
        kept_arguments(specializer->heap, literal->arguments, callee, literal->argument_count);
    for (uint32_t i = 0; literal->kind == OODDL_AGGREGATE && i < literal->operand; i++)
        copy->operand -= callee->dropped[i];
    return copy;
}

static const Rule *copy_rule(Walk *walk, const Visit *visit, const Rule *rule) {
    Specializer *specializer = walk->specializer;
    const Value *variables = follow_rule(walk, visit, rule);
    LiteralList body = {0};
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        const Literal *literal = rule->body[i];
        if (literal->predicate || !touches_sets(literal, variables))
            VECTOR_PUSH(specializer->heap, body,
                        literal->predicate ? copy_call(specializer, literal) : literal);
    }
    const Known *known = known_of(specializer, visit->predicate);
    Rule copy = rule_with_body(*rule, body);
    copy.predicate = known->copy;
    copy.head = kept_arguments(specializer->heap, rule->head, known, visit->predicate->arity);
    return heap_copy(specializer->heap, &copy, sizeof copy);
}

/* As yet without rules. A steady predicate is ordered only so that it has one table for a set. */
static Predicate *copy_predicate(Specializer *specializer, const Visit *visit,
                                 const bool *dropped) {
    const Predicate *original = visit->predicate;
    /* With its entry, which the printer of rules reads. */
    Predicate *copy = heap_copy(specializer->heap, entry_of(original), sizeof(PredicateEntry));
    const Column **columns = NEW_ARRAY(specializer->heap, const Column *, original->arity);
    copy->columns = columns;
    copy->arity = copy->rule_count = copy->native_rule_count = 0;
    for (uint32_t i = 0; i < original->arity; i++)
        if (!dropped[i])
            columns[copy->arity++] = original->columns[i];
    copy->has_facts = lists_set(specializer, visit);
    copy->ordered &= !steady_count(original) && !copy->has_facts;
    return copy;
}

static void copy_rules(Walk *walk, const Visit *visit, Predicate *copy) {
    uint32_t count = copy->has_facts ? 0 : visit->predicate->native_rule_count;
    const Rule **rules = NEW_ARRAY(walk->specializer->heap, const Rule *, count + 1);
    for (uint32_t i = 0; i < count; i++)
        rules[i] = copy_rule(walk, visit, visit->predicate->native_rules[i]);
    copy->rules = copy->native_rules = rules;
    copy->rule_count = copy->native_rule_count = count;
}

/* The predicate that this one is only another name for, or null. */
static const Predicate *find_source(const Predicate *predicate) {
    bool is_plain = predicate->native_rule_count == 1 && !predicate->has_facts &&
                    !predicate->lattice && !predicate->component->recursive;
    return is_plain ? rule_copied(predicate->native_rules[0]) : NULL;
}

/* The visits are those of one component, which either all take sets or all do not. */
static void copy_component(Walk *walk, Visit *const *visits, size_t count) {
    Specializer *specializer = walk->specializer;
    Heap *heap = specializer->heap;
    Predicate **copies = NEW_ARRAY(heap, Predicate *, count);
    Component *component = heap_copy(heap, visits[0]->predicate->component, sizeof *component);
    component->predicates = (const Predicate *const *)copies;
    component->predicate_count = (uint32_t)count;
    for (size_t i = 0; i < count; i++) {
        const Predicate *predicate = visits[i]->predicate;
        bool *dropped = NEW_ARRAY(heap, bool, predicate->arity + 1);
        for (uint32_t j = 0; j < predicate->arity; j++)
            dropped[j] = visits[i]->selections[j] != NO_VALUE;
        copies[i] = visits[i]->takes_sets ? copy_predicate(specializer, visits[i], dropped) : NULL;
        known_of(specializer, predicate)->dropped = dropped;
        known_of(specializer, predicate)->copy = copies[i] ? copies[i] : predicate;
    }
    for (size_t i = 0; i < count && copies[i]; i++) {
        copies[i]->component = component;
        copy_rules(walk, visits[i], copies[i]);
    }
    Known *first = known_of(specializer, visits[0]->predicate);
    const Predicate *source = find_source(first->copy);
    if (source && !source->lattice)
        first->copy = source;
}

static int compare_visits(const void *left_pointer, const void *right_pointer) {
    const Predicate *left = (*(Visit *const *)left_pointer)->predicate;
    const Predicate *right = (*(Visit *const *)right_pointer)->predicate;
    if (left->component != right->component)
        return left->component->index < right->component->index ? -1 : 1;
    return left->index < right->index ? -1 : 1;
}

static void copy_visited(Walk *walk) {
    Visit **visits = walk->visits.items;
    qsort(visits, walk->visits.count, sizeof(Visit *), compare_visits);
    for (size_t first = 0, end = 0; first < walk->visits.count; first = end) {
        const Predicate *predicate = visits[first]->predicate;
        while (end < walk->visits.count &&
               visits[end]->predicate->component == predicate->component)
            end++;
        if (!known_of(walk->specializer, predicate)->copy)
            copy_component(walk, visits + first, end - first);
    }
}

/* That of the highest derived predicate which an earlier specialization has reached too. */
static uint32_t join_family(const Walk *walk) {
    Specializer *specializer = walk->specializer;
    uint32_t family = 0;
    for (size_t i = walk->visits.count; !family && i-- > 0;)
        family = known_of(specializer, walk->visits.items[i]->predicate)->family;
    family = family ? family : ++specializer->family_count;
    for (size_t i = 0; i < walk->visits.count; i++) {
        Known *known = known_of(specializer, walk->visits.items[i]->predicate);
        if (!known->family && known->copy->native_rule_count > 0)
            known->family = family;
    }
    return family;
}

static const Specialization *describe(const Walk *walk, const Predicate *predicate) {
    Specializer *specializer = walk->specializer;
    Heap *heap = specializer->heap;
    const Predicate *copy = known_of(specializer, predicate)->copy;
    const Predicate *source = find_source(copy);
    Specialization *result = NEW(heap, Specialization);
    *result = (Specialization){source ? source : copy, join_family(walk), .width = walk->width,
                               .solve = specializer->solve};
    for (size_t i = 0; i < walk->visits.count; i++) {
        const Visit *visit = walk->visits.items[i];
        if (lists_set(specializer, visit))
            VECTOR_PUSH(heap, result->sets,
                        (SetUse){known_of(specializer, visit->predicate)->copy,
                                 (uint32_t)small_number(visit->selections[0])});
        if (visit->predicate->has_facts)
            VECTOR_PUSH(heap, result->facts, visit->predicate);
        result->has_fixed_part |=
            !visit->takes_sets &&
            known_of(specializer, visit->predicate)->copy->native_rule_count > 0;
    }
    return result;
}

const Specialization *specialize(Specializer *specializer, const Predicate *predicate) {
    if (!steady_count(predicate) || !predicate->columns[0]->hidden || predicate->lattice ||
        predicate->component->three_valued)
        return NULL;
    if (known_of(specializer, predicate)->tried)
        return known_of(specializer, predicate)->specialization;
    specializer->tuple_functor = value_string(specializer->values, "", 0);
    Walk walk = {specializer, .scratch = heap_create_child(specializer->heap)};
    const Specialization *result = NULL;
    bool follows = follow_sets(&walk, predicate);
    assert(walk.visits.count > 0);
    if (follows && !lists_set(specializer, walk.visits.items[0])) {
        copy_visited(&walk);
        result = describe(&walk, predicate);
    }
    heap_destroy(walk.scratch);
    known_of(specializer, predicate)->tried = true;
    return known_of(specializer, predicate)->specialization = result;
}
