#include "explain/proof/replay.h"

#include <string.h>

#include "explain/instances.h"

enum {
    /* Rules that are not monotone may climb for ever below the final value. */
    MOST_ROUNDS_PER_CELL = 1 << 16
};

typedef struct Site Site;

typedef struct {
    const Value *tuple;
    const Rule *rule; /* null for a fact */
    const Value *variables;
    ProofAtom *atom; /* made when a join first needs it */
} Contribution;

typedef VECTOR(Contribution) Contributions;

/* One key of a lattice predicate, or one tuple of another predicate in its component. */
typedef struct {
    const Predicate *predicate;
    const Value *final; /* the tuple in the tables */
    const ProofAtom *current;
    Contributions joined, arrived;
    VECTOR(Site *) readers;
    bool complete; /* it has its final value */
    uint32_t rounds;
} ReplayCell;

/* An instance of a rule, but for the lattice values of its own component. */
struct Site {
    ReplayCell *head;
    const struct SplitRule *split;
    const Value *variables;
    ReplayCell **cells; /* one for each of the split's reads */
    bool due;
};

/* A rule in two parts. */
typedef struct SplitRule {
    const Rule *rule;
    VECTOR(const Literal *) reads; /* its atoms on the head's component */
    Rule skeleton;                 /* what can be solved without their lattice values */
    Rule rest;                     /* all but the reads */
    bool usable;                   /* the skeleton finds the key of every read */
} SplitRule;

struct Replay {
    Heap *heap;
    Derivations *derivations;
    Inquiry *inquiry;
    NameMap cells, splits;
    VECTOR(ReplayCell *) unexplored;
    VECTOR(ReplayCell *) touched;
    VECTOR(Site *) due;
};

Replay *replay_create(Derivations *derivations) {
    Replay *replay = NEW(derivations->heap, Replay);
    replay->heap = derivations->heap;
    replay->derivations = derivations;
    replay->inquiry = derivations->inquiry;
    return replay;
}

/* Splitting rules */

static bool is_read(const Rule *rule, const Literal *literal) {
    return literal->kind == OODDL_ATOM &&
           literal->predicate->component == rule->predicate->component;
}

static const Literal *without_lattice_value(Heap *heap, const Rule *rule, const Literal *literal) {
    if (!is_read(rule, literal) || !literal->predicate->lattice)
        return literal;
    Literal *copy = heap_copy(heap, literal, sizeof *literal);
    Argument *arguments =
        heap_copy(heap, literal->arguments, literal->argument_count * sizeof(Argument));
    arguments[literal->argument_count - 1] = wildcard_argument();
    copy->arguments = arguments;
    return copy;
}

static void find_skeleton(Heap *heap, SplitRule *split) {
    const Rule *rule = split->rule;
    const Literal **body = NEW_ARRAY(heap, const Literal *, rule->literal_count);
    bool *bound = NEW_ARRAY(heap, bool, rule->variable_count);
    bool *taken = NEW_ARRAY(heap, bool, rule->literal_count);
    for (uint32_t i = 0; i < key_width(rule->predicate); i++)
        if (rule->head[i].kind == OODDL_VARIABLE)
            bound[rule->head[i].value] = true;
    uint32_t count = 0;
    size_t reads = 0;
    for (bool grown = true; grown;) {
        grown = false;
        for (uint32_t i = 0; i < rule->literal_count; i++) {
            if (taken[i])
                continue;
            if (!literal_is_ready(rule->body[i], bound) ||
                literal_awaits_some(rule->body[i], rule, taken)) {
                if (rule->predicate->ordered)
                    break; /* it may guard those that follow */
                continue;
            }
            body[count] = without_lattice_value(heap, rule, rule->body[i]);
            literal_bind(body[count++], bound);
            reads += is_read(rule, rule->body[i]);
            taken[i] = grown = true;
        }
    }
    split->skeleton = *rule;
    split->skeleton.body = body;
    split->skeleton.literal_count = count;
    split->usable = reads == split->reads.count;
}

static const SplitRule *split_rule(Replay *replay, const Rule *original) {
    SplitRule *split = name_map_get(&replay->splits, &original, sizeof original);
    if (split)
        return split;
    const Rule *rule = inquiry_open_rule(replay->inquiry, original);
    const Literal **rest = NEW_ARRAY(replay->heap, const Literal *, rule->literal_count);
    split = NEW(replay->heap, SplitRule);
    split->rule = rule;
    split->rest = *rule;
    split->rest.body = rest;
    split->rest.literal_count = 0;
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        if (is_read(rule, rule->body[i]))
            VECTOR_PUSH(replay->heap, split->reads, rule->body[i]);
        else
            rest[split->rest.literal_count++] = rule->body[i];
    }
    find_skeleton(replay->heap, split);
    name_map_put(replay->heap, &replay->splits, &original, sizeof original, split);
    return split;
}

/* Collecting cells */

/* Null if the tables have nothing for the key. */
static ReplayCell *find_cell(Replay *replay, const Predicate *predicate, const Value *tuple) {
    Value key[OODDL_MAX_ARITY + 1] = {predicate->index};
    size_t size = (key_width(predicate) + 1) * sizeof(Value);
    memcpy(key + 1, tuple, size - sizeof(Value));
    ReplayCell *cell = name_map_get(&replay->cells, key, size);
    if (cell)
        return cell;
    if (predicate->lattice)
        key[predicate->arity] = NO_VALUE;
    AnswerRows final = inquiry_answers(replay->inquiry, predicate, key + 1, 1);
    if (final.count == 0)
        return NULL;
    cell = NEW(replay->heap, ReplayCell);
    cell->predicate = predicate;
    cell->final = final.values;
    name_map_put(replay->heap, &replay->cells, key, size, cell);
    VECTOR_PUSH(replay->heap, replay->unexplored, cell);
    return cell;
}

static void contribute(Replay *replay, ReplayCell *cell, Contribution contribution) {
    if (cell->arrived.count == 0)
        VECTOR_PUSH(replay->heap, replay->touched, cell);
    VECTOR_PUSH(replay->heap, cell->arrived, contribution);
}

static void schedule(Replay *replay, Site *site) {
    if (!site->due)
        VECTOR_PUSH(replay->heap, replay->due, site);
    site->due = true;
}

static void add_site(Replay *replay, ReplayCell *head, const SplitRule *split,
                     const Value *variables) {
    Site *site = NEW(replay->heap, Site);
    *site = (Site){head, split, variables,
                   NEW_ARRAY(replay->heap, ReplayCell *, split->reads.count), 0};
    for (size_t i = 0; i < split->reads.count; i++) {
        const Literal *read = split->reads.items[i];
        Value tuple[OODDL_MAX_ARITY];
        instantiate(read->arguments, read->argument_count, variables, tuple);
        ReplayCell *cell = find_cell(replay, read->predicate, tuple);
        if (!cell)
            return;
        site->cells[i] = cell;
    }
    for (size_t i = 0; i < split->reads.count; i++)
        VECTOR_PUSH(replay->heap, site->cells[i]->readers, site);
    schedule(replay, site);
}

static void explore(Replay *replay, ReplayCell *cell) {
    const Predicate *predicate = cell->predicate;
    FactCursor facts = inquiry_facts_of_key(replay->inquiry, predicate, cell->final);
    for (; facts.row != NO_ROW; facts.row = facts.next[facts.row]) {
        const Value *tuple = cell->final;
        if (predicate->lattice)
            tuple = facts.rows + (size_t)facts.row * predicate->arity;
        contribute(replay, cell, (Contribution){.tuple = tuple});
    }
    for (uint32_t i = 0; i < predicate->rule_count; i++) {
        const SplitRule *split = split_rule(replay, predicate->rules[i]);
        Value *known = unbound_values(replay->heap, split->rule->variable_count);
        if (!split->usable || !unify(split->rule->head, key_width(predicate), cell->final, known))
            continue;
        if (split->reads.count == 0) {
            add_site(replay, cell, split, known);
            continue;
        }
        AnswerRows rows = inquiry_instances(replay->inquiry, &split->skeleton, known, ALL_ROWS);
        for (size_t row = 0; row < rows.count; row++)
            add_site(replay, cell, split, rows_at(rows, row));
    }
}

/* Running them */

static void fire(Replay *replay, const Site *site) {
    const SplitRule *split = site->split;
    const Rule *rule = split->rule;
    size_t size = rule->variable_count * sizeof(Value);
    Value *known = heap_copy(replay->heap, site->variables, size);
    bool ready = !site->head->complete;
    for (size_t i = 0; i < split->reads.count && ready; i++) {
        const Literal *read = split->reads.items[i];
        const ProofAtom *current = site->cells[i]->current;
        ready = current && unify(read->arguments, read->argument_count, current->tuple, known);
    }
    AnswerRows rows = {0};
    if (ready)
        rows = inquiry_instances(replay->inquiry, &split->rest, known, ALL_ROWS);
    heap_release(replay->heap, known, size);
    for (size_t row = 0; row < rows.count; row++) {
        Value *tuple = NEW_ARRAY(replay->heap, Value, rule->predicate->arity);
        instantiate(rule->head, rule->predicate->arity, rows_at(rows, row), tuple);
        contribute(replay, site->head, (Contribution){tuple, rule, rows_at(rows, row), NULL});
    }
}

/* `old` may be NO_VALUE. So is the result, if a user's join has none. */
static Value join(Replay *replay, const Predicate *predicate, Value old, Value added) {
    if (predicate->lattice->kind != OODDL_LATTICE_USER)
        return lattice_join(replay->inquiry->request->session->evaluator, predicate, old, &added,
                            1);
    if (old == NO_VALUE || old == added)
        return added;
    AnswerRows rows = inquiry_answers(replay->inquiry, predicate->lattice->join,
                                      (Value[]){old, added, NO_VALUE}, 1);
    Value joined = rows.count ? rows.values[2] : NO_VALUE;
    rows_release(replay->inquiry, rows);
    return joined;
}

/* Moves to `joined` the arrivals that raise the value, drops what they cover, and returns it. */
static Value absorb(Replay *replay, ReplayCell *cell, Value value) {
    const Predicate *predicate = cell->predicate;
    uint32_t last = predicate->arity - 1;
    size_t earlier = cell->joined.count;
    Value news = NO_VALUE;
    for (size_t i = 0; i < cell->arrived.count; i++) {
        Value added = cell->arrived.items[i].tuple[last];
        Value raised = join(replay, predicate, value, added);
        if (raised == value || raised == NO_VALUE ||
            join(replay, predicate, cell->final[last], added) != cell->final[last])
            continue;
        if (raised == join(replay, predicate, NO_VALUE, added))
            earlier = cell->joined.count = 0;
        VECTOR_PUSH(replay->heap, cell->joined, cell->arrived.items[i]);
        news = join(replay, predicate, news, added);
        value = raised;
    }
    size_t place = 0;
    VECTOR_FILTER(cell->joined, 0, old,
                  place++ >= earlier || news == NO_VALUE ||
                      join(replay, predicate, news, old.tuple[last]) != news);
    return value;
}

static void derive(Replay *replay, ProofAtom *atom, const Contribution *contribution) {
    if (contribution->rule)
        atom->replayed = derivations_add_rule(replay->derivations, atom, contribution->rule,
                                              contribution->variables, UINT64_MAX);
}

static void derive_join(Replay *replay, ProofAtom *atom, Contributions joined) {
    const Predicate *predicate = atom->predicate;
    uint32_t last = predicate->arity - 1;
    if (joined.count == 1 && joined.items[0].tuple[last] == atom->tuple[last]) {
        derive(replay, atom, &joined.items[0]);
        return;
    }
    ProofAtom **atoms = NEW_ARRAY(replay->heap, ProofAtom *, joined.count);
    for (size_t i = 0; i < joined.count; i++) {
        Contribution *contribution = &joined.items[i];
        if (!contribution->atom) {
            contribution->atom =
                derivations_contribution(replay->derivations, predicate, contribution->tuple,
                                         contribution->rule ? UNPROVED : 0);
            derive(replay, contribution->atom, contribution);
        }
        atoms[i] = contribution->atom;
    }
    atom->replayed = derivations_add_join(replay->derivations, atom, atoms, (uint32_t)joined.count);
    heap_release(replay->heap, atoms, joined.count * sizeof(ProofAtom *));
}

static void update(Replay *replay, ReplayCell *cell) {
    const Predicate *predicate = cell->predicate;
    ProofAtom *atom = NULL;
    if (predicate->lattice) {
        uint32_t last = predicate->arity - 1;
        Value old = cell->current ? cell->current->tuple[last] : NO_VALUE;
        Value tuple[OODDL_MAX_ARITY];
        memcpy(tuple, cell->final, last * sizeof(Value));
        tuple[last] = absorb(replay, cell, old);
        if (tuple[last] == old || cell->rounds++ >= MOST_ROUNDS_PER_CELL)
            return;
        atom = derivations_atom(replay->derivations, predicate, tuple);
        atom->interim = tuple[last] != cell->final[last];
        derive_join(replay, atom, cell->joined);
    } else {
        atom = derivations_atom(replay->derivations, predicate, cell->final);
        derive(replay, atom, &cell->arrived.items[0]);
    }
    cell->current = atom;
    cell->complete = !atom->interim;
    for (size_t i = 0; i < cell->readers.count; i++)
        schedule(replay, cell->readers.items[i]);
}

void replay_atom(Replay *replay, const ProofAtom *atom) {
    find_cell(replay, atom->predicate, atom->tuple);
    for (size_t i = 0; i < replay->unexplored.count; i++) {
        context_poll(replay->heap->context);
        explore(replay, replay->unexplored.items[i]);
    }
    replay->unexplored.count = 0;
    while (replay->due.count > 0 || replay->touched.count > 0) {
        context_poll(replay->heap->context);
        for (size_t i = 0; i < replay->due.count; i++) {
            replay->due.items[i]->due = false;
            fire(replay, replay->due.items[i]);
        }
        replay->due.count = 0;
        for (size_t i = 0; i < replay->touched.count; i++) {
            update(replay, replay->touched.items[i]);
            replay->touched.items[i]->arrived.count = 0;
        }
        replay->touched.count = 0;
    }
}
