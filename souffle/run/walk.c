#include "souffle/run/walk.h"

#include <stdlib.h>

#include "datalog/ordinals.h"

enum {
    WORK_PER_POLL = 1 << 14
};

typedef struct {
    const Literal *literal;
    Holding *holding; /* or null */
    enum {
        ROWS_ALL,
        ROWS_OLD,
        ROWS_RECENT
    } rows;
    enum {
        GIVES_ROWS,
        GIVES_COUNTER,
        GIVES_ROUND
    } gives;
    LedgerIndex *index; /* null to scan */
    Value *values;      /* room for its arguments */
} Move;

struct Walk {
    Stage *stage;
    const Rule *rule;
    Move *moves;
    Value *variables; /* NO_VALUE while unbound */
    Value *head;
    VECTOR(uint32_t) trail;
    VECTOR(Value) operands;
    void (*derive)(Holding *target, const Value *tuple);
    Holding *target;
    uint32_t settled; /* the moves from here on cannot change the head, so one match will do */
    bool matched;
};

static void advance(Walk *walk, uint32_t place);

Holding *stage_holding(Stage *stage, const Predicate *predicate) {
    Holding **holding = &stage->holdings[predicate->index];
    if (!*holding) {
        *holding = NEW(stage->heap, Holding);
        **holding = (Holding){.predicate = predicate,
                              .ledger = {.heap = stage->heap, .rows = {.width = predicate->arity}}};
        for (uint32_t i = 0; i < predicate->arity; i++)
            (*holding)->asked.width += predicate->columns[i]->input;
    }
    return *holding;
}

typedef struct {
    ooddl_sink sink;
    const Stage *stage;
    uint32_t arity;
    size_t count;
    VECTOR(Value) cells;
} Fetch;

typedef struct {
    const Fetch *fetch;
    const Value *values;
} FetchedRow;

static void take_answer(ooddl_sink *sink, const Value *tuple, ooddl_truth truth) {
    Fetch *fetch = (Fetch *)sink;
    if (truth != OODDL_TRUE)
        fail(fetch->stage->heap->context, STATUS_ERROR,
             "evaluation in rounds cannot read a tuple that is undefined");
    for (uint32_t i = 0; i < fetch->arity; i++)
        VECTOR_PUSH(fetch->stage->heap, fetch->cells, tuple[i]);
    fetch->count++;
}

static int compare_rows(const void *left_address, const void *right_address) {
    const FetchedRow *left = left_address;
    const FetchedRow *right = right_address;
    for (uint32_t i = 0; i < left->fetch->arity; i++)
        if (left->values[i] != right->values[i])
            return ordinals_compare(left->fetch->stage->host->evaluator, left->values[i],
                                    right->values[i]);
    return 0;
}

static void fetch_rows(Stage *stage, Holding *holding, const Value *arguments) {
    Heap *heap = stage->heap;
    Fetch fetch = {
        .sink = {.answer = take_answer}, .stage = stage, .arity = holding->predicate->arity};
    VECTOR_RESERVE(heap, fetch.cells, 1);
    stage->host->solve(stage->host->data, &(ooddl_goal){holding->predicate, arguments, 0},
                       &fetch.sink);
    FetchedRow *rows = NEW_ARRAY(heap, FetchedRow, fetch.count + 1);
    for (size_t i = 0; i < fetch.count; i++)
        rows[i] = (FetchedRow){&fetch, fetch.cells.items + i * fetch.arity};
    if (stage->order_matters)
        qsort(rows, fetch.count, sizeof *rows, compare_rows);
    for (size_t i = 0; i < fetch.count; i++)
        ledger_add(&holding->ledger, rows[i].values);
    holding->visible = holding->ledger.rows.count;
    heap_release(heap, rows, (fetch.count + 1) * sizeof *rows);
    VECTOR_RELEASE(heap, fetch.cells);
}

static Value value_of(const Walk *walk, Argument argument) {
    return argument.kind == OODDL_VARIABLE   ? walk->variables[argument.value]
           : argument.kind == OODDL_CONSTANT ? argument.value
                                             : NO_VALUE;
}

/* Solves a predicate below the stratum, once for each combination of its inputs. */
static void ask(Walk *walk, const Move *move) {
    Holding *holding = move->holding;
    const Literal *literal = move->literal;
    const Column *const *columns = holding->predicate->columns;
    uint32_t asked = holding->asked.count;
    if (asked && holding->asked.width == 0)
        return;
    for (uint32_t i = 0, count = 0; i < literal->argument_count; i++)
        if (columns[i]->input)
            move->values[count++] = value_of(walk, literal->arguments[i]);
    if (key_map_add(walk->stage->heap, &holding->asked, move->values) < asked)
        return;
    for (uint32_t i = 0; i < literal->argument_count; i++)
        move->values[i] = columns[i]->input ? value_of(walk, literal->arguments[i]) : NO_VALUE;
    fetch_rows(walk->stage, holding, move->values);
}

/* Goes on if the values match the arguments, with those bound to them. */
static void advance_with(Walk *walk, uint32_t place, const Argument *arguments, const Value *values,
                         uint32_t count) {
    size_t mark = walk->trail.count;
    bool matches = true;
    for (uint32_t i = 0; matches && i < count; i++) {
        Value known = value_of(walk, arguments[i]);
        matches = known == NO_VALUE || known == values[i];
        if (known == NO_VALUE && arguments[i].kind == OODDL_VARIABLE) {
            walk->variables[arguments[i].value] = values[i];
            walk->trail.items[walk->trail.count++] = arguments[i].value;
        }
    }
    if (matches)
        advance(walk, place + 1);
    while (walk->trail.count > mark)
        walk->variables[walk->trail.items[--walk->trail.count]] = NO_VALUE;
}

static void advance_with_result(Walk *walk, uint32_t place, Value result) {
    if (result != NO_VALUE)
        advance_with(walk, place, &walk->moves[place].literal->result, &result, 1);
}

static uint32_t first_row(Walk *walk, const Move *move) {
    if (!move->holding->member)
        ask(walk, move);
    if (!move->index)
        return move->rows == ROWS_RECENT ? move->holding->old : 0;
    for (uint32_t i = 0; i < move->index->keys.width; i++)
        move->values[i] = value_of(walk, move->literal->arguments[move->index->columns[i]]);
    return ledger_find(&move->holding->ledger, move->index, move->values);
}

static uint32_t next_row(const Move *move, uint32_t row) {
    return move->index ? ledger_next(&move->holding->ledger, move->index, row) : row + 1;
}

static void read_atom(Walk *walk, uint32_t place) {
    const Move *move = &walk->moves[place];
    const Literal *literal = move->literal;
    Stage *stage = walk->stage;
    if (move->gives != GIVES_ROWS) {
        int64_t number = move->gives == GIVES_ROUND ? stage->round : stage->counter++;
        move->values[0] = value_integer(stage->host->evaluator->values, number);
        advance_with(walk, place, literal->arguments, move->values, 1);
        return;
    }
    const Ledger *ledger = &move->holding->ledger;
    uint32_t row = first_row(walk, move);
    uint32_t end = move->rows == ROWS_OLD ? move->holding->old : move->holding->visible;
    for (; row < end && !(walk->matched && place >= walk->settled); row = next_row(move, row))
        if (!ledger->struck.items[row])
            advance_with(walk, place, literal->arguments, key_map_key(&ledger->rows, row),
                         literal->argument_count);
}

static void aggregate_rows(Walk *walk, uint32_t place) {
    const Move *move = &walk->moves[place];
    const Holding *holding = move->holding;
    walk->operands.count = 0;
    for (uint32_t row = first_row(walk, move); row < holding->visible; row = next_row(move, row))
        VECTOR_PUSH(walk->stage->heap, walk->operands,
                    move->literal->aggregate == OODDL_COUNT
                        ? NO_VALUE
                        : key_map_key(&holding->ledger.rows, row)[move->literal->operand]);
    advance_with_result(walk, place,
                        aggregate_apply(walk->stage->host->evaluator, move->literal,
                                        walk->operands.items, walk->operands.count));
}

/* `known` is the result's value, or NO_VALUE. */
static void call_function(Walk *walk, uint32_t place, Value known) {
    const Move *move = &walk->moves[place];
    const Function *function = literal_function(move->literal);
    Application application = {walk->stage->host->evaluator, move->literal, move->values};
    if (function->apply) {
        advance_with_result(walk, place, function->apply(&application));
    } else if (known == NO_VALUE) {
        Value result;
        for (size_t i = 0; (result = function->generate(&application, i)) != NO_VALUE; i++)
            advance_with_result(walk, place, result);
    } else if (function->contains(&application, known)) {
        advance(walk, place + 1);
    }
}

static void compute(Walk *walk, uint32_t place) {
    const Move *move = &walk->moves[place];
    const Literal *literal = move->literal;
    Evaluator *evaluator = walk->stage->host->evaluator;
    uint32_t count = literal->argument_count;
    Value result = value_of(walk, literal->result);
    for (uint32_t i = 0; i < count; i++)
        move->values[i] = value_of(walk, literal->arguments[i]);
    if (literal->kind == OODDL_FUNCTION) {
        call_function(walk, place, result);
    } else if (result == NO_VALUE) {
        advance_with_result(
            walk, place,
            literal->kind == OODDL_EQUAL
                ? move->values[0]
                : value_term(evaluator->values, literal->functor, move->values, count));
    } else {
        const Value *parts = literal->kind == OODDL_EQUAL
                                 ? &result
                                 : value_match(evaluator->values, result, literal->functor, count);
        if (parts)
            advance_with(walk, place, literal->arguments, parts, count);
    }
}

static void advance(Walk *walk, uint32_t place) {
    const Rule *rule = walk->rule;
    if (++walk->stage->work % WORK_PER_POLL == 0) {
        walk->stage->heap->context->growing = walk->target->predicate->label;
        context_poll(walk->stage->heap->context);
    }
    if (place <= walk->settled)
        walk->matched = false;
    if (place == rule->literal_count) {
        walk->matched = true;
        for (uint32_t i = 0; i < rule->predicate->arity; i++)
            walk->head[i] = value_of(walk, rule->head[i]);
        walk->derive(walk->target, walk->head);
        return;
    }
    const Move *move = &walk->moves[place];
    if (move->literal->kind == OODDL_ATOM) {
        read_atom(walk, place);
    } else if (move->literal->kind == OODDL_AGGREGATE) {
        aggregate_rows(walk, place);
    } else if (move->literal->kind == OODDL_NEGATION) {
        uint32_t row = first_row(walk, move);
        if (row >= move->holding->visible)
            advance(walk, place + 1);
    } else {
        compute(walk, place);
    }
}

void walk_run(Walk *walk, void (*derive)(Holding *target, const Value *tuple), Holding *target) {
    walk->derive = derive;
    walk->target = target;
    advance(walk, 0);
}

static bool is_named(const Literal *literal, const char *name) {
    return literal->predicate && strcmp(literal->predicate->name, name) == 0;
}

/* The lowest goes first: what needs no scan, then joins, then products. The counter moves only once
 * all else has matched. */
static int rank_of(const Literal *literal, const bool *bound) {
    if (literal->kind != OODDL_ATOM)
        return 0;
    for (uint32_t i = 0; i < literal->argument_count; i++)
        if (literal->arguments[i].kind == OODDL_VARIABLE && bound[literal->arguments[i].value])
            return is_named(literal, COUNTER_NAME) ? 3 : 1;
    return is_named(literal, COUNTER_NAME) ? 3 : 2;
}

static uint32_t choose_literal(const Rule *rule, const bool *placed, const bool *bound) {
    uint32_t best = NO_LITERAL;
    for (uint32_t i = 0; i < rule->literal_count; i++)
        if (!placed[i] && literal_is_ready(rule->body[i], bound) &&
            (best == NO_LITERAL ||
             rank_of(rule->body[i], bound) < rank_of(rule->body[best], bound)))
            best = i;
    return best;
}

static Move plan_move(Stage *stage, const Literal *literal, const bool *bound, bool scans) {
    Move move = {.literal = literal,
                 .values = NEW_ARRAY(stage->heap, Value, literal->argument_count + 1)};
    if (!literal->predicate)
        return move;
    move.holding = stage_holding(stage, literal->predicate);
    move.gives = is_named(literal, COUNTER_NAME) ? GIVES_COUNTER
                 : is_named(literal, ROUND_NAME) ? GIVES_ROUND
                                                 : GIVES_ROWS;
    VECTOR(uint32_t) columns = {0};
    for (uint32_t i = 0; !scans && i < literal->argument_count; i++)
        if (argument_is_bound(literal->arguments[i], bound))
            VECTOR_PUSH(stage->heap, columns, i);
    if (columns.count)
        move.index = ledger_index(&move.holding->ledger, columns.items, (uint32_t)columns.count);
    return move;
}

static void mark_needed(bool *needed, Argument argument) {
    if (argument.kind == OODDL_VARIABLE)
        needed[argument.value] = true;
}

/* The place after the last move that binds something which the head needs, the counter aside. */
static uint32_t find_settled(const Walk *walk) {
    const Rule *rule = walk->rule;
    bool *needed = NEW_ARRAY(walk->stage->heap, bool, rule->variable_count);
    bool *bound = NEW_ARRAY(walk->stage->heap, bool, rule->variable_count);
    uint32_t counter = 0;
    while (counter < rule->literal_count && walk->moves[counter].gives != GIVES_COUNTER)
        counter++;
    for (uint32_t i = 0; i < rule->predicate->arity; i++)
        mark_needed(needed, rule->head[i]);
    for (uint32_t place = counter; place < rule->literal_count; place++)
        literal_bind(walk->moves[place].literal, needed);
    uint32_t settled = 0;
    for (uint32_t place = 0; place < counter; place++) {
        const Literal *literal = walk->moves[place].literal;
        for (uint32_t i = 0; i <= literal->argument_count; i++) {
            Argument part = literal_part(literal, i);
            if (part.kind == OODDL_VARIABLE && needed[part.value] && !bound[part.value])
                settled = place + 1;
        }
        literal_bind(literal, bound);
    }
    return settled;
}

Walk *walk_create(Stage *stage, const Rule *rule, uint32_t recent) {
    Heap *heap = stage->heap;
    if (rule->literal_count > MAX_NESTING)
        fail_at(
            heap->context, rule->position,
            "this body is too long to be evaluated in rounds: the limit is %d goals and operations",
            MAX_NESTING);
    context_poll(heap->context);
    Walk *walk = NEW(heap, Walk);
    *walk = (Walk){.stage = stage,
                   .rule = rule,
                   .moves = NEW_ARRAY(heap, Move, rule->literal_count),
                   .variables = NEW_ARRAY(heap, Value, rule->variable_count),
                   .head = NEW_ARRAY(heap, Value, rule->predicate->arity + 1)};
    VECTOR_RESERVE(heap, walk->trail, rule->variable_count);
    for (uint32_t i = 0; i < rule->variable_count; i++)
        walk->variables[i] = NO_VALUE;
    bool *placed = NEW_ARRAY(heap, bool, rule->literal_count);
    bool *bound = NEW_ARRAY(heap, bool, rule->variable_count);
    for (uint32_t place = 0; place < rule->literal_count; place++) {
        uint32_t next =
            place == 0 && recent != NO_LITERAL ? recent : choose_literal(rule, placed, bound);
        Move *move = &walk->moves[place];
        *move = plan_move(stage, rule->body[next], bound, next == recent);
        if (move->holding && move->holding->member && next <= recent)
            move->rows = next == recent ? ROWS_RECENT : ROWS_OLD;
        placed[next] = true;
        literal_bind(rule->body[next], bound);
    }
    walk->settled = find_settled(walk);
    return walk;
}
