#include "bes/translate/factor.h"

#include <string.h>

#include "bes/catalog/estimate.h"

typedef struct {
    Catalog *catalog;
    Heap *heap;
    const Entry *entry;
    const bool *bound;
    uint32_t arity, bound_count;
    uint32_t steady; /* first columns that every call shares, so that rules may use them freely */
    Entry *answers, *visits;
} Factoring;

/* A rule's recursive calls: any number that repeat the head's bound arguments, and perhaps one that
 * hands on its free ones. */
typedef struct {
    bool fits;
    uint32_t repeating;
    const Literal *tail;
} Shape;

static uint32_t count_in(const Argument *arguments, uint32_t count, Argument wanted) {
    uint32_t found = 0;
    for (uint32_t i = 0; i < count; i++)
        found += same_argument(arguments[i], wanted);
    return found;
}

static uint32_t count_occurrences(const Rule *rule, Argument variable) {
    uint32_t count = count_in(rule->head, rule->predicate->arity, variable);
    for (uint32_t i = 0; i < rule->literal_count; i++)
        count += count_in(rule->body[i]->arguments, rule->body[i]->argument_count, variable) +
                 same_argument(rule->body[i]->result, variable);
    return count;
}

/* Whether the call has the head's variables in the bound, or in the free, columns. */
static bool passes(const Factoring *factoring, const Rule *rule, const Literal *call, bool bound) {
    for (uint32_t i = 0; i < factoring->arity; i++)
        if (factoring->bound[i] == bound && (rule->head[i].kind != OODDL_VARIABLE ||
                                             !same_argument(rule->head[i], call->arguments[i])))
            return false;
    return true;
}

/* Whether those variables occur only in the head and in so many calls. */
static bool only_passed(const Factoring *factoring, const Rule *rule, bool bound, uint32_t calls) {
    for (uint32_t i = factoring->steady; i < factoring->arity; i++)
        if (factoring->bound[i] == bound && count_occurrences(rule, rule->head[i]) != 1 + calls)
            return false;
    return true;
}

/* Whether the rest of the body can run, and binds what the tail call needs. */
static bool reaches_tail(const Factoring *factoring, const Rule *rule, const Literal *tail) {
    bool *known = NEW_ARRAY(factoring->heap, bool, rule->variable_count);
    bool *done = NEW_ARRAY(factoring->heap, bool, rule->literal_count);
    for (uint32_t i = 0; i < factoring->arity; i++)
        if (factoring->bound[i] && rule->head[i].kind == OODDL_VARIABLE)
            known[rule->head[i].value] = true;
    uint32_t waiting = rule->literal_count - 1;
    for (uint32_t before = 0; before != waiting;) {
        before = waiting;
        for (uint32_t i = 0; i < rule->literal_count; i++) {
            if (!done[i] && rule->body[i] != tail && literal_is_ready(rule->body[i], known)) {
                literal_bind(rule->body[i], known);
                done[i] = true;
                waiting--;
            }
        }
    }
    for (uint32_t i = 0; i < factoring->arity; i++)
        if (factoring->bound[i] && !argument_is_bound(tail->arguments[i], known))
            return false;
    return waiting == 0;
}

static Shape classify(const Factoring *factoring, const Rule *rule) {
    Shape shape = {0};
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        const Literal *call = rule->body[i];
        if (call->predicate != factoring->entry->predicate)
            continue;
        if (passes(factoring, rule, call, true))
            shape.repeating++;
        else if (!shape.tail && passes(factoring, rule, call, false))
            shape.tail = call;
        else
            return shape;
    }
    if ((shape.repeating || shape.tail) && rule_is_guarded(rule))
        return shape; /* the recursive call may be what guards a functor */
    shape.fits = (!shape.repeating || only_passed(factoring, rule, true, shape.repeating)) &&
                 (!shape.tail || (only_passed(factoring, rule, false, 1) &&
                                  reaches_tail(factoring, rule, shape.tail)));
    return shape;
}

static bool is_worthwhile(const Factoring *factoring) {
    bool has_tail = false;
    for (size_t i = 0; i < factoring->entry->rules.count; i++) {
        Shape shape = classify(factoring, factoring->entry->rules.items[i]);
        if (!shape.fits)
            return false;
        has_tail |= shape.tail != NULL;
    }
    return has_tail;
}

/* The first call's bound arguments are new variables, numbered from `first`. */
static const Literal *answers_atom(const Factoring *factoring, uint32_t first,
                                   const Argument *arguments) {
    Argument replaced[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < factoring->arity; i++) {
        Argument fresh = factoring->bound[i] ? variable_argument(first++) : arguments[i];
        replaced[i] = i < factoring->steady ? arguments[i] : fresh;
    }
    return atom_create(factoring->heap, factoring->answers->predicate, replaced, factoring->arity);
}

/* With no arguments, the first call visits itself. */
static const Literal *visits_atom(const Factoring *factoring, uint32_t first,
                                  const Argument *arguments) {
    Argument pair[OODDL_MAX_ARITY];
    uint32_t count = factoring->bound_count;
    for (uint32_t i = 0, place = 0; i < factoring->arity; i++) {
        if (factoring->bound[i]) {
            bool shared = arguments && i < factoring->steady;
            pair[place] = shared ? arguments[i] : variable_argument(first + place);
            pair[count + place] = arguments ? arguments[i] : pair[place];
            place++;
        }
    }
    return atom_create(factoring->heap, factoring->visits->predicate, pair, 2 * count);
}

static void add_rule(const Factoring *factoring, const Rule *source, const Literal *head,
                     const Literal *const *body, uint32_t literal_count) {
    Rule *rule = NEW(factoring->heap, Rule);
    uint32_t variable_count = source->variable_count + factoring->bound_count;
    const char **names = NEW_ARRAY(factoring->heap, const char *, variable_count);
    for (uint32_t i = 0; i < source->variable_count; i++)
        names[i] = source->variable_names[i];
    *rule = (Rule){head->predicate,
                   source->position,
                   head->arguments,
                   literal_count,
                   body,
                   variable_count,
                   names};
    Entry *entry = catalog_entry(factoring->catalog, head->predicate);
    VECTOR_PUSH(factoring->heap, entry->rules, rule);
}

static void rewrite(const Factoring *factoring, const Rule *rule) {
    Shape shape = classify(factoring, rule);
    uint32_t first = rule->variable_count;
    const Literal **body = NEW_ARRAY(factoring->heap, const Literal *, rule->literal_count + 1);
    uint32_t count = 0;
    if (!shape.repeating)
        body[count++] = visits_atom(factoring, first, rule->head);
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        const Literal *literal = rule->body[i];
        if (literal->predicate != factoring->entry->predicate)
            body[count++] = literal;
        else if (literal != shape.tail)
            body[count++] = answers_atom(factoring, first, literal->arguments);
    }
    add_rule(factoring, rule,
             shape.tail ? visits_atom(factoring, first, shape.tail->arguments)
                        : answers_atom(factoring, first, rule->head),
             body, count);
}

/* There is only one first call or so, and it should lead each rule: so both predicates are
 * estimated at one tuple a call. */
static void invent_predicates(Factoring *factoring) {
    uint32_t all[OODDL_MAX_ARITY];
    uint32_t twice[OODDL_MAX_ARITY];
    bool inputs[OODDL_MAX_ARITY] = {false};
    uint32_t count = factoring->bound_count;
    for (uint32_t i = 0, place = 0; i < factoring->arity; i++) {
        all[i] = i;
        if (factoring->bound[i]) {
            twice[place] = twice[count + place] = i;
            inputs[place++] = true;
        }
    }
    factoring->answers =
        catalog_invent(factoring->heap, factoring->entry, all, factoring->arity, factoring->bound);
    factoring->visits = catalog_invent(factoring->heap, factoring->entry, twice, 2 * count, inputs);
    factoring->answers->inputs_only = factoring->visits->inputs_only = true;
    factoring->answers->estimate.size = factoring->visits->estimate.size = 1;
}

Entry *factor(Heap *heap, Catalog *catalog, const Entry *entry, const bool *bound) {
    const Predicate *predicate = entry->predicate;
    const Component *component = predicate->component;
    Factoring factoring = {
        catalog, heap, entry, bound, predicate->arity, .steady = steady_count(predicate)};
    for (uint32_t i = 0; i < predicate->arity; i++) {
        factoring.bound_count += bound[i];
        if (predicate->columns[i]->input && !bound[i])
            return NULL;
    }
    /* Without inputs, a predicate that makes new values may be finite only from the bottom up. */
    if (!component->recursive || component->predicate_count > 1 || entry->inputs_only ||
        component->three_valued || component->aggregate_cycle || predicate->lattice ||
        (!entry->finite && !entry->has_inputs) || factoring.bound_count == 0 ||
        2 * factoring.bound_count > OODDL_MAX_ARITY || !is_worthwhile(&factoring))
        return NULL;
    invent_predicates(&factoring);
    const Rule start = {.position = predicate->position};
    add_rule(&factoring, &start, visits_atom(&factoring, 0, NULL), NULL, 0);
    for (size_t i = 0; i < entry->rules.count; i++)
        rewrite(&factoring, entry->rules.items[i]);
    return factoring.answers;
}
