#include "bes/translate/factor.h"

#include <string.h>

#include "bes/catalog/estimate.h"
#include "datalog/functions/functions.h"

enum {
    MOST_MEMBERS = 256 /* each is found by a search */
};

/* A predicate of the recursion, as it is called there. */
typedef struct {
    const Entry *entry;
    const bool *bound;
    uint32_t arity, bound_count;
    Entry *visits;
} Member;

typedef struct {
    Catalog *catalog;
    ValueStore *values;
    Heap *heap;
    VECTOR(Member) members; /* the first is the one that is asked */
    /* The columns of a lone predicate that no call changes, so that rules may use them freely. */
    bool steady[OODDL_MAX_ARITY];
    bool hedged;
    Entry *answers;
} Factoring;

/* A rule's recursive calls: any number that repeat the head's bound arguments, and perhaps one that
 * hands on its free ones. */
typedef struct {
    bool fits;
    uint32_t repeating;
    const Literal *tail;
} Shape;

static const Member *member_of(const Factoring *factoring, const Predicate *predicate) {
    for (size_t i = 0; i < factoring->members.count; i++)
        if (factoring->members.items[i].entry->predicate == predicate)
            return &factoring->members.items[i];
    return NULL;
}

/* Those in the bound, or in the free, columns. Returns their number. */
static uint32_t select_arguments(const Member *member, const Argument *arguments, bool bound,
                                 Argument *selected) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < member->arity; i++)
        if (member->bound[i] == bound)
            selected[count++] = arguments[i];
    return count;
}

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
    Argument own[OODDL_MAX_ARITY];
    Argument passed[OODDL_MAX_ARITY];
    uint32_t count =
        select_arguments(member_of(factoring, rule->predicate), rule->head, bound, own);
    if (select_arguments(member_of(factoring, call->predicate), call->arguments, bound, passed) !=
        count)
        return false;
    for (uint32_t i = 0; i < count; i++)
        if (own[i].kind != OODDL_VARIABLE || !same_argument(own[i], passed[i]))
            return false;
    return true;
}

/* Whether those variables occur only in the head and in so many calls. */
static bool only_passed(const Factoring *factoring, const Rule *rule, bool bound, uint32_t calls) {
    const Member *member = member_of(factoring, rule->predicate);
    for (uint32_t i = 0; i < member->arity; i++)
        if (member->bound[i] == bound && !factoring->steady[i] &&
            count_occurrences(rule, rule->head[i]) != 1 + calls)
            return false;
    return true;
}

/* Whether the rest of the body can run, and binds what the tail call needs. */
static bool reaches_tail(const Factoring *factoring, const Rule *rule, const Literal *tail) {
    if (rule->predicate->ordered && tail != rule->body[rule->literal_count - 1])
        return false;
    const Member *caller = member_of(factoring, rule->predicate);
    const Member *callee = member_of(factoring, tail->predicate);
    bool *known = NEW_ARRAY(factoring->heap, bool, rule->variable_count);
    bool *done = NEW_ARRAY(factoring->heap, bool, rule->literal_count);
    for (uint32_t i = 0; i < caller->arity; i++)
        if (caller->bound[i] && rule->head[i].kind == OODDL_VARIABLE)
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
    for (uint32_t i = 0; i < callee->arity; i++)
        if (callee->bound[i] && !argument_is_bound(tail->arguments[i], known))
            return false;
    return waiting == 0;
}

static Shape classify(const Factoring *factoring, const Rule *rule) {
    Shape shape = {0};
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        const Literal *call = rule->body[i];
        if (!member_of(factoring, call->predicate))
            continue;
        if (factoring->members.count == 1 && passes(factoring, rule, call, true))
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
    const Member *first = factoring->members.items;
    for (const Member *member = first; member < first + factoring->members.count; member++) {
        if (member->arity - member->bound_count != first->arity - first->bound_count ||
            first->bound_count + member->bound_count > OODDL_MAX_ARITY)
            return false;
        for (size_t i = 0; i < member->entry->rules.count; i++) {
            Shape shape = classify(factoring, member->entry->rules.items[i]);
            if (!shape.fits)
                return false;
            has_tail |= shape.tail != NULL;
        }
    }
    return has_tail;
}

/* A rule that is being made from one of a member's. */
typedef struct {
    const Factoring *factoring;
    Rule rule;
    LiteralList body;
    Argument origin[OODDL_MAX_ARITY]; /* the bound arguments of the first call */
} Rewriting;

static Rewriting begin_rule(const Factoring *factoring, const Rule *source) {
    Rewriting new = {factoring, .rule = *source};
    const Member *first = factoring->members.items;
    assert(first);
    for (uint32_t i = 0, place = 0; i < first->arity; i++)
        if (first->bound[i])
            new.origin[place++] = factoring->steady[i] && source->head
                                      ? source->head[i]
                                      : rule_add_variable(factoring->heap, &new.rule);
    return new;
}

static void add_literal(Rewriting *new, const Literal *literal) {
    VECTOR_PUSH(new->factoring->heap, new->body, literal);
}

static void end_rule(Rewriting *new, const Literal *head) {
    const Factoring *factoring = new->factoring;
    Rule rule = rule_with_body(new->rule, new->body);
    rule.predicate = head->predicate;
    rule.head = head->arguments;
    VECTOR_PUSH(factoring->heap, catalog_entry(factoring->catalog, head->predicate)->rules,
                heap_copy(factoring->heap, &rule, sizeof rule));
}

/* The first call has the free arguments of this one for an answer. */
static const Literal *answers_atom(const Rewriting *new, const Predicate *predicate,
                                   const Argument *arguments) {
    const Factoring *factoring = new->factoring;
    const Member *first = factoring->members.items;
    Argument free[OODDL_MAX_ARITY];
    Argument replaced[OODDL_MAX_ARITY];
    select_arguments(member_of(factoring, predicate), arguments, false, free);
    for (uint32_t i = 0, bound = 0; i < first->arity; i++)
        replaced[i] = first->bound[i] ? new->origin[bound++] : free[i - bound];
    return atom_create(factoring->heap, factoring->answers->predicate, replaced, first->arity);
}

/* The first call leads to this one; with no arguments, to itself. */
static const Literal *visits_atom(const Rewriting *new, const Member *member,
                                  const Argument *arguments) {
    uint32_t count = new->factoring->members.items[0].bound_count;
    Argument pair[OODDL_MAX_ARITY];
    memcpy(pair, new->origin, count * sizeof *pair);
    if (arguments)
        select_arguments(member, arguments, true, pair + count);
    else
        memcpy(pair + count, new->origin, count * sizeof *pair);
    return atom_create(new->factoring->heap, member->visits->predicate, pair,
                       count + member->bound_count);
}

static Argument add_term(Rewriting *new, const char *name, const Argument *parts, uint32_t count) {
    Heap *heap = new->factoring->heap;
    Literal *term = atom_create(heap, NULL, parts, count);
    term->kind = OODDL_TERM;
    term->functor = value_string(new->factoring->values, name, strlen(name));
    term->result = rule_add_variable(heap, &new->rule);
    add_literal(new, term);
    return term->result;
}

/* Whether the first call is among the few that may visit the tail call. */
static void add_admission(Rewriting *new, const Literal *tail, bool admitted) {
    const Factoring *factoring = new->factoring;
    const Member *first = factoring->members.items;
    Argument bound[OODDL_MAX_ARITY] = {0};
    uint32_t count = select_arguments(first, tail->arguments, true, bound);
    Argument pair[] = {add_term(new, first->entry->predicate->name, bound, count), new->origin[0]};
    if (count > 1)
        pair[1] = add_term(new, "", new->origin, count);
    Literal *test = atom_create(factoring->heap, NULL, pair, 2);
    test->kind = OODDL_FUNCTION;
    test->function = &function_find(NULL, "ooddl_among_first", 2)->public;
    test->result = constant_argument(small_value(admitted));
    add_literal(new, test);
}

/* All of the body but its tail call. */
static Rewriting rewrite_body(const Factoring *factoring, const Rule *rule, Shape shape) {
    Rewriting new = begin_rule(factoring, rule);
    if (!shape.repeating)
        add_literal(&new, visits_atom(&new, member_of(factoring, rule->predicate), rule->head));
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        const Literal *literal = rule->body[i];
        if (!member_of(factoring, literal->predicate))
            add_literal(&new, literal);
        else if (literal != shape.tail)
            add_literal(&new, answers_atom(&new, literal->predicate, literal->arguments));
    }
    return new;
}

static void rewrite(const Factoring *factoring, const Rule *rule) {
    Shape shape = classify(factoring, rule);
    const Member *callee = shape.tail ? member_of(factoring, shape.tail->predicate) : NULL;
    bool hedges = factoring->hedged && callee == factoring->members.items;
    if (callee) {
        Rewriting new = rewrite_body(factoring, rule, shape);
        if (hedges)
            add_admission(&new, shape.tail, true);
        end_rule(&new, visits_atom(&new, callee, shape.tail->arguments));
    }
    if (!callee || hedges) {
        Rewriting new = rewrite_body(factoring, rule, shape);
        if (hedges) {
            add_admission(&new, shape.tail, false);
            add_literal(&new, shape.tail);
        }
        end_rule(&new, answers_atom(&new, rule->predicate, rule->head));
    }
}

/* There is only one first call or so, and it should lead each rule: so the predicates are estimated
 * at one tuple a call. */
static Entry *invent(const Factoring *factoring, const uint32_t *columns, uint32_t arity,
                     const bool *inputs) {
    Entry *entry =
        catalog_invent(factoring->heap, factoring->members.items[0].entry, columns, arity, inputs);
    entry->inputs_only = true;
    entry->estimate.size = 1;
    return entry;
}

static void invent_predicates(Factoring *factoring) {
    Member *first = factoring->members.items;
    uint32_t all[OODDL_MAX_ARITY];
    uint32_t repeated[OODDL_MAX_ARITY] = {0};
    bool inputs[OODDL_MAX_ARITY] = {false};
    for (uint32_t i = 0, place = 0; i < first->arity; i++) {
        all[i] = i;
        if (first->bound[i]) {
            repeated[place] = i;
            inputs[place++] = true;
        }
    }
    for (uint32_t i = first->bound_count; i < OODDL_MAX_ARITY; i++)
        repeated[i] = repeated[i - first->bound_count];
    factoring->answers = invent(factoring, all, first->arity, first->bound);
    factoring->answers->hedged = factoring->hedged;
    for (Member *member = first; member < first + factoring->members.count; member++)
        member->visits =
            invent(factoring, repeated, first->bound_count + member->bound_count, inputs);
}

/* With no pattern, it is called with its inputs. False if it cannot be a member. */
static bool add_member(Factoring *factoring, const Entry *entry, const bool *pattern) {
    const Predicate *predicate = entry->predicate;
    bool *bound = NEW_ARRAY(factoring->heap, bool, predicate->arity + 1);
    Member member = {entry, bound, .arity = predicate->arity};
    for (uint32_t i = 0; i < predicate->arity; i++) {
        bound[i] = pattern ? pattern[i] : predicate->columns[i]->input;
        member.bound_count += bound[i];
        if (predicate->columns[i]->input && !bound[i])
            return false;
    }
    VECTOR_PUSH(factoring->heap, factoring->members, member);
    return !predicate->lattice && !predicate->role && (pattern || !steady_count(predicate));
}

/* Only input columns tell how the other predicates of a recursion are called. */
static bool add_members(Factoring *factoring, const Entry *entry, const bool *bound) {
    const Component *component = entry->predicate->component;
    if (!add_member(factoring, entry, bound) || factoring->members.items[0].bound_count == 0 ||
        component->predicate_count > MOST_MEMBERS ||
        (component->predicate_count > 1 && (!entry->has_inputs || steady_count(entry->predicate))))
        return false;
    for (uint32_t i = 0; i < component->predicate_count; i++)
        if (component->predicates[i] != entry->predicate &&
            !add_member(factoring, catalog_entry(factoring->catalog, component->predicates[i]),
                        NULL))
            return false;
    return true;
}

bool is_passed_unchanged(const Predicate *predicate, uint32_t column) {
    for (uint32_t i = 0; i < predicate->native_rule_count; i++) {
        const Rule *rule = predicate->native_rules[i];
        for (uint32_t j = 0; j < rule->literal_count; j++)
            if (rule->body[j]->predicate == predicate &&
                !same_argument(rule->body[j]->arguments[column], rule->head[column]))
                return false;
    }
    return true;
}

Entry *factor(Heap *heap, const Translator *translator, const Entry *entry, const bool *bound,
              bool hedged) {
    const Predicate *predicate = entry->predicate;
    const Component *component = predicate->component;
    Factoring factoring = {translator->catalog, translator->values, heap, .hedged = hedged};
    for (uint32_t i = 0; component->predicate_count == 1 && i < predicate->arity; i++)
        factoring.steady[i] = predicate->columns[i]->input && is_passed_unchanged(predicate, i);
    /* Without inputs, a predicate that makes new values may be finite only from the bottom up. */
    if (!component->recursive || (entry->inputs_only && predicate != entry->origin) ||
        component->three_valued || component->aggregate_cycle ||
        (!entry->finite && !entry->has_inputs) || !add_members(&factoring, entry, bound) ||
        !is_worthwhile(&factoring))
        return NULL;
    invent_predicates(&factoring);
    Rewriting start = begin_rule(&factoring, &(Rule){.position = predicate->position});
    end_rule(&start, visits_atom(&start, factoring.members.items, NULL));
    for (size_t i = 0; i < factoring.members.count; i++) {
        const Entry *member = factoring.members.items[i].entry;
        for (size_t j = 0; j < member->rules.count; j++)
            rewrite(&factoring, member->rules.items[j]);
    }
    return factoring.answers;
}
