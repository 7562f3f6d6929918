/* A backtracking join, in which a literal may also be left to fail. It allows one literal not to
 * hold, and more each time that this finds nothing. What it then leaves to fail is indeed false,
 * or a round that allowed less would have succeeded. */
#include "explain/why_not/attempt.h"

#include <stdlib.h>
#include <string.h>

#include "datalog/print/printer.h"
#include "explain/instances.h"

enum {
    MOST_TIES = 32, /* for the rows of one literal */
    WORK_PER_RULE = 2000000,
    STEPS_PER_POLL = 1024
};

/* Which literal to try next. Guards come before what they guard. */
typedef enum {
    RANK_COMPUTATION,
    RANK_CHECK,
    RANK_FACTS,
    RANK_CALL,
    RANK_ISLAND_FACTS,
    RANK_ISLAND_CALL,
    RANK_HAZARD,
    RANK_GUESS,
    RANK_NEVER
} Rank;

/* What does not depend on the values. */
typedef struct {
    const Rule *rule; /* opened */
    uint32_t *order;  /* of the literals, by their text */
    uint32_t *uses;   /* by variable */
} Body;

typedef struct {
    uint32_t literal;
    AnswerRows rows;
    size_t next;
    size_t bound_before, found_before;
    bool chooses; /* its rows differ in what other literals see */
} AttemptFrame;

struct Attempter {
    Heap *heap;
    Prober *prober;
    NameMap bodies;
    uint64_t steps;

    const Body *body;
    RuleAttempt current;
    VECTOR(bool) bound, islands;
    VECTOR(uint32_t) trail; /* the variables that frames have bound */
    VECTOR(AttemptFrame) frames;
    uint32_t failures;
    uint32_t allowed, next_allowed; /* literals that do not hold, in this round and the next */
    uint64_t work_limit;
    VECTOR(RuleAttempt) found;
};

Attempter *attempter_create(Prober *prober) {
    Attempter *attempter = NEW(prober->inquiry->heap, Attempter);
    attempter->heap = prober->inquiry->heap;
    attempter->prober = prober;
    return attempter;
}

RuleAttempt attempt_copy(Heap *heap, const RuleAttempt *attempt) {
    RuleAttempt copy = *attempt;
    copy.variables = heap_copy(heap, copy.variables, copy.rule->variable_count * sizeof(Value));
    copy.outcomes = heap_copy(heap, copy.outcomes, copy.rule->literal_count);
    return copy;
}

static void release_attempt(Heap *heap, const RuleAttempt *attempt) {
    heap_release(heap, attempt->variables, attempt->rule->variable_count * sizeof(Value));
    heap_release(heap, attempt->outcomes, attempt->rule->literal_count);
}

static void forget_found(Attempter *attempter) {
    while (attempter->found.count > 0)
        release_attempt(attempter->heap, &attempter->found.items[--attempter->found.count]);
}

static void take_step(Attempter *attempter) {
    attempter->prober->work++;
    if (++attempter->steps % STEPS_PER_POLL == 0)
        context_poll(attempter->heap->context);
}

/* Bodies */

typedef struct {
    const char *text;
    uint32_t index;
} Spelling;

static int compare_spellings(const void *left_item, const void *right_item) {
    const Spelling *left = left_item;
    const Spelling *right = right_item;
    int order = strcmp(left->text, right->text);
    return order ? order : (int)left->index - (int)right->index;
}

static uint32_t *order_by_text(Inquiry *inquiry, const Rule *rule) {
    Spelling *spellings = NEW_ARRAY(inquiry->heap, Spelling, rule->literal_count);
    uint32_t *order = NEW_ARRAY(inquiry->heap, uint32_t, rule->literal_count);
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        Text text = text_create(inquiry->heap);
        print_literal(&text, inquiry->values, rule, rule->body[i], NULL);
        spellings[i] = (Spelling){text_string(&text), i};
    }
    if (rule->literal_count > 1)
        qsort(spellings, rule->literal_count, sizeof *spellings, compare_spellings);
    for (uint32_t i = 0; i < rule->literal_count; i++)
        order[i] = spellings[i].index;
    return order;
}

static const Body *body_of(Attempter *attempter, const Rule *rule) {
    Body *body = name_map_get(&attempter->bodies, &rule, sizeof rule);
    if (body)
        return body;
    body = NEW(attempter->heap, Body);
    body->rule = inquiry_open_rule(attempter->prober->inquiry, rule);
    body->order = order_by_text(attempter->prober->inquiry, rule);
    body->uses = NEW_ARRAY(attempter->heap, uint32_t, body->rule->variable_count);
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        for (uint32_t j = 0; j <= rule->body[i]->argument_count; j++) {
            Argument part = literal_part(rule->body[i], j);
            if (part.kind == OODDL_VARIABLE)
                body->uses[part.value]++;
        }
    }
    name_map_put(attempter->heap, &attempter->bodies, &rule, sizeof rule, body);
    return body;
}

/* Choosing a literal */

/* Of the columns that the user sees. */
static uint32_t column_count(const Literal *literal) {
    return literal->argument_count - steady_count(literal->predicate);
}

static uint32_t known_count(const Literal *literal, const bool *bound) {
    uint32_t count = 0;
    for (uint32_t i = steady_count(literal->predicate); i < literal->argument_count; i++)
        count += argument_is_bound(literal->arguments[i], bound);
    return count;
}

/* An island is a literal to which no value of the head leads, even if all the others hold. */
static void find_islands(Attempter *attempter) {
    const Rule *rule = attempter->current.rule;
    bool *bound = heap_copy(attempter->heap, attempter->bound.items, rule->variable_count);
    bool *islands = memset(attempter->islands.items, true, rule->literal_count);
    for (bool grown = true; grown;) {
        grown = false;
        take_step(attempter);
        for (uint32_t i = 0; i < rule->literal_count; i++) {
            const Literal *literal = rule->body[i];
            if (!islands[i] || !literal_is_ready(literal, bound) ||
                (literal->kind == OODDL_ATOM && known_count(literal, bound) == 0))
                continue;
            literal_bind(literal, bound);
            islands[i] = false;
            grown = true;
        }
    }
    heap_release(attempter->heap, bound, rule->variable_count);
}

/* A functor is never tried on values that its guards have not let through. */
static bool lacks_guard(const RuleAttempt *attempt, const Literal *literal) {
    for (uint32_t i = 0; literal->guarded && i < attempt->rule->literal_count; i++)
        if (literal_awaits(literal, attempt->rule->body[i]) &&
            (attempt->outcomes[i] == OUTCOME_UNTRIED || attempt->outcomes[i] == OUTCOME_FALSE))
            return true;
    return false;
}

/* An atom that has lost its link to the head would match anything, and say nothing about the head.
 * One with a single column is still worth a guess: it tells which values would do. */
static Rank rank_of(const Attempter *attempter, uint32_t index) {
    const Literal *literal = attempter->current.rule->body[index];
    if (!literal_is_ready(literal, attempter->bound.items) ||
        lacks_guard(&attempter->current, literal))
        return RANK_NEVER;
    uint32_t known = known_count(literal, attempter->bound.items);
    bool adrift = literal->kind == OODDL_ATOM && known == 0 && column_count(literal) > 0;
    bool hazardous = probe_is_hazardous(attempter->prober, literal);
    if (hazardous && attempter->failures > 0)
        return RANK_NEVER;
    if (adrift && !attempter->islands.items[index])
        return column_count(literal) == 1 ? RANK_GUESS : RANK_NEVER;
    if (hazardous)
        return RANK_HAZARD;
    if (!literal->predicate)
        return RANK_COMPUTATION;
    if (literal->kind != OODDL_ATOM || known == column_count(literal))
        return RANK_CHECK;
    if (is_stored(literal->predicate))
        return adrift ? RANK_ISLAND_FACTS : RANK_FACTS;
    return adrift ? RANK_ISLAND_CALL : RANK_CALL;
}

/* The number of literals if there is none left. */
static uint32_t choose_literal(Attempter *attempter) {
    const Rule *rule = attempter->current.rule;
    uint32_t chosen = rule->literal_count;
    if (rule->predicate->ordered)
        return attempter->failures > 0 ? chosen : attempter->current.held;
    Rank best = RANK_NEVER;
    for (uint32_t i = 0; i < rule->literal_count && best != RANK_COMPUTATION; i++) {
        uint32_t index = attempter->body->order[i];
        if (attempter->current.outcomes[index] != OUTCOME_UNTRIED)
            continue;
        attempter->prober->work++;
        Rank rank = rank_of(attempter, index);
        if (rank < best) {
            best = rank;
            chosen = index;
        }
    }
    return chosen;
}

static bool is_unknown(const Attempter *attempter, Argument argument) {
    return argument.kind == OODDL_VARIABLE && !attempter->bound.items[argument.value];
}

/* A column of a missing fact that the literal will fill. Values that are new to it make the best
 * explanations (see gap.h), so they must not be lost among the ties. */
static Vacancy find_vacancy(const Attempter *attempter, const Literal *literal) {
    for (size_t i = 0; i < attempter->frames.count && attempter->failures > 0; i++) {
        uint32_t index = attempter->frames.items[i].literal;
        const Literal *failed = attempter->current.rule->body[index];
        if (attempter->current.outcomes[index] != OUTCOME_FALSE || failed->kind != OODDL_ATOM ||
            !is_stored(failed->predicate))
            continue;
        for (uint32_t part = 0; part < literal->argument_count; part++)
            for (uint32_t column = 0; column < failed->argument_count; column++)
                if (is_unknown(attempter, literal->arguments[part]) &&
                    same_variable(literal->arguments[part], failed->arguments[column]))
                    return (Vacancy){fact_column(failed, attempter->current.variables, column),
                                     part};
    }
    return (Vacancy){0};
}

/* Searching */

static void record(Attempter *attempter) {
    const RuleAttempt *current = &attempter->current;
    uint32_t lacking = current->rule->literal_count - current->held;
    if (lacking > attempter->allowed && lacking < attempter->next_allowed)
        attempter->next_allowed = lacking;
    if (lacking > attempter->allowed || lacking == 0)
        return;
    RuleAttempt copy = attempt_copy(attempter->heap, current);
    VECTOR_PUSH(attempter->heap, attempter->found, copy);
}

static void descend(Attempter *attempter) {
    const RuleAttempt *current = &attempter->current;
    uint32_t index = choose_literal(attempter);
    if (index == current->rule->literal_count) {
        record(attempter);
        return;
    }
    const Literal *literal = current->rule->body[index];
    AttemptFrame frame = {.literal = index,
                          .rows =
                              probe_literal(attempter->prober, current->rule, literal,
                                            current->variables, find_vacancy(attempter, literal)),
                          .bound_before = attempter->trail.count,
                          .found_before = attempter->found.count};
    for (uint32_t i = 0; i <= literal->argument_count && !current->rough; i++) {
        Argument part = literal_part(literal, i);
        frame.chooses |= is_unknown(attempter, part) && attempter->body->uses[part.value] > 1;
    }
    VECTOR_PUSH(attempter->heap, attempter->frames, frame);
}

static void take_row(Attempter *attempter, AttemptFrame *frame) {
    RuleAttempt *current = &attempter->current;
    const Value *row = rows_at(frame->rows, frame->next);
    for (uint32_t i = 0; i < frame->rows.width; i++) {
        Argument part = literal_part(current->rule->body[frame->literal], i);
        if (!is_unknown(attempter, part))
            continue;
        current->variables[part.value] = row[i];
        attempter->bound.items[part.value] = true;
        VECTOR_PUSH(attempter->heap, attempter->trail, part.value);
    }
    current->outcomes[frame->literal] =
        row_is_undefined(frame->rows, frame->next++) ? OUTCOME_UNDEFINED : OUTCOME_TRUE;
    current->held++;
}

/* Returns the outcome that it took back. */
static LiteralOutcome retract(Attempter *attempter, const AttemptFrame *frame) {
    RuleAttempt *current = &attempter->current;
    LiteralOutcome outcome = current->outcomes[frame->literal];
    current->outcomes[frame->literal] = OUTCOME_UNTRIED;
    current->held -= outcome == OUTCOME_TRUE || outcome == OUTCOME_UNDEFINED;
    attempter->failures -= outcome == OUTCOME_FALSE;
    while (attempter->trail.count > frame->bound_before) {
        uint32_t variable = attempter->trail.items[--attempter->trail.count];
        current->variables[variable] = NO_VALUE;
        attempter->bound.items[variable] = false;
    }
    return outcome;
}

static bool is_exhausted(const Attempter *attempter) {
    return !attempter->current.rough && attempter->prober->work > attempter->work_limit;
}

/* Gives the frame's literal its next row, or lets it fail. False if neither is left. */
static bool advance(Attempter *attempter, AttemptFrame *frame) {
    if (retract(attempter, frame) == OUTCOME_FALSE || is_exhausted(attempter))
        return false;
    bool wants_row = frame->next == 0 ||
                     (frame->chooses && attempter->found.count - frame->found_before < MOST_TIES);
    if (wants_row && frame->next < frame->rows.count) {
        take_row(attempter, frame);
        return true;
    }
    if (wants_row && frame->next < frame->rows.total)
        attempter->work_limit = 0;
    if (frame->next > 0 && (!frame->chooses || attempter->current.rule->predicate->ordered))
        return false;
    if (attempter->failures == attempter->allowed) {
        attempter->next_allowed = attempter->allowed + 1;
        return false;
    }
    attempter->current.outcomes[frame->literal] = OUTCOME_FALSE;
    attempter->failures++;
    return true;
}

static void run_round(Attempter *attempter, uint32_t allowed) {
    attempter->allowed = allowed;
    attempter->next_allowed = UINT32_MAX;
    descend(attempter);
    while (attempter->frames.count > 0) {
        take_step(attempter);
        if (advance(attempter, &attempter->frames.items[attempter->frames.count - 1]))
            descend(attempter);
        else
            attempter->frames.count--;
    }
}

/* A term in the head is a literal of the flat rule, but to the user it is part of the head.
 * The parts of a nested term may come before or after it, so this goes there and back. */
static bool match_terms(ValueStore *values, const Rule *rule, Value *variables) {
    if (rule->predicate->ordered || rule->predicate->query)
        return true;
    for (uint32_t pass = 0; pass < 2 * rule->literal_count; pass++) {
        uint32_t index = pass < rule->literal_count ? pass : 2 * rule->literal_count - 1 - pass;
        const Literal *term = rule->body[index];
        Value whole = argument_value(term->result, variables);
        if (term->kind != OODDL_TERM || whole == NO_VALUE)
            continue;
        const Value *parts = value_match(values, whole, term->functor, term->argument_count);
        if (!parts || !unify(term->arguments, term->argument_count, parts, variables))
            return false;
    }
    return true;
}

static void search(Attempter *attempter) {
    const Rule *rule = attempter->current.rule;
    VECTOR_RESERVE(attempter->heap, attempter->bound, (size_t)rule->variable_count + 1);
    VECTOR_RESERVE(attempter->heap, attempter->islands, (size_t)rule->literal_count + 1);
    for (uint32_t i = 0; i < rule->variable_count; i++)
        attempter->bound.items[i] = attempter->current.variables[i] != NO_VALUE;
    find_islands(attempter);
    attempter->work_limit = attempter->prober->work + WORK_PER_RULE;
    run_round(attempter, 1);
    while (attempter->found.count == 0 && !is_exhausted(attempter) &&
           attempter->next_allowed != UINT32_MAX)
        run_round(attempter, attempter->next_allowed);
    /* Past the budget, each literal takes its first row, and fails only if it has none. */
    attempter->current.rough = attempter->found.count == 0 && is_exhausted(attempter);
    if (attempter->current.rough)
        run_round(attempter, rule->literal_count);
}

bool attempt_match(ValueStore *values, const Rule *rule, const Argument *arguments,
                   const Value *tuple, Value *variables) {
    return unify(arguments, rule->predicate->arity, tuple, variables) &&
           match_terms(values, rule, variables);
}

Attempts attempts_find(Attempter *attempter, const Rule *rule, const Argument *arguments,
                       const Value *tuple) {
    return attempts_complete(attempter, rule, arguments, tuple, NULL);
}

Attempts attempts_complete(Attempter *attempter, const Rule *rule, const Argument *arguments,
                           const Value *tuple, const Value *chosen) {
    Heap *heap = attempter->heap;
    forget_found(attempter);
    attempter->body = body_of(attempter, rule);
    const Rule *written = rule;
    rule = attempter->body->rule;
    attempter->current = (RuleAttempt){.written = written,
                                       .rule = rule,
                                       .variables = unbound_values(heap, rule->variable_count),
                                       .outcomes = NEW_ARRAY(heap, uint8_t, rule->literal_count)};
    take_step(attempter);
    for (uint32_t i = 0; chosen && i < written->variable_count; i++)
        attempter->current.variables[i] = chosen[i];
    if (attempt_match(attempter->prober->inquiry->values, rule, arguments, tuple,
                      attempter->current.variables))
        search(attempter);
    release_attempt(heap, &attempter->current);
    return (Attempts){attempter->found.items, attempter->found.count};
}
