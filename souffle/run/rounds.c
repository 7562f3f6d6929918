#include "souffle/run/walk.h"

typedef struct {
    Walk *walk;
    Holding *target;
    const Holding *recent; /* whose last round it reads; null if it reads no member */
} Task;

typedef VECTOR(Task) Tasks;

typedef struct {
    Schedule *schedule;
    Stratum stratum;
    Stage stage;
    VECTOR(Holding *) members;
    Tasks derivations, subsumptions;
} Rounds;

static const Predicate *predicate_of(const Rounds *rounds, const Declared *relation) {
    const char *name = relation->name.name;
    return name_map_get(&rounds->schedule->predicates, name, strlen(name));
}

static const Value *domain_key(Domain domain, const Value *tuple, Value *key) {
    for (size_t i = 0; i < domain.count; i++)
        key[i] = tuple[domain.items[i]];
    return key;
}

static void offer(Holding *target, const Value *tuple) {
    const Declared *member = target->member;
    Value key[OODDL_MAX_ARITY];
    key[0] = NO_VALUE;
    for (size_t i = 0; i < member->choices.count; i++)
        if (key_map_find(&target->choices[i], domain_key(member->choices.items[i], tuple, key)) !=
            NO_ROW)
            return;
    for (size_t i = 0; i < member->choices.count; i++)
        key_map_add(target->ledger.heap, &target->choices[i],
                    domain_key(member->choices.items[i], tuple, key));
    ledger_add(&target->ledger, tuple);
}

/* Tuples are struck only once all are known, so that the order does not matter. */
static void condemn(Holding *condemned, const Value *tuple) {
    ledger_add(&condemned->ledger, tuple);
}

static void add_member(Rounds *rounds, Declared *relation) {
    Stage *stage = &rounds->stage;
    Holding *holding = stage_holding(stage, predicate_of(rounds, relation));
    holding->member = relation;
    holding->choices = NEW_ARRAY(stage->heap, KeyMap, relation->choices.count);
    for (size_t i = 0; i < relation->choices.count; i++)
        holding->choices[i].width = (uint32_t)relation->choices.items[i].count;
    stage->order_matters |= relation->choices.count || relation->counts;
    VECTOR_PUSH(stage->heap, rounds->members, holding);
    const Predicate *derived = predicate_of(rounds, relation->derived);
    ooddl_rows rows = stage->host->facts(stage->host->data, derived);
    for (size_t i = 0; i < rows.count; i++)
        offer(holding, derived->arity ? rows.values + i * derived->arity : &(Value){0});
}

static void add_tasks(Stage *stage, Tasks *tasks, const Predicate *predicate, Holding *target) {
    for (uint32_t i = 0; i < predicate->rule_count; i++) {
        const Rule *rule = predicate->rules[i];
        size_t before = tasks->count;
        for (uint32_t j = 0; j < rule->literal_count; j++) {
            const Predicate *read = rule->body[j]->predicate;
            const Holding *recent = read ? stage_holding(stage, read) : NULL;
            if (recent && recent->member)
                VECTOR_PUSH(stage->heap, *tasks,
                            (Task){walk_create(stage, rule, j), target, recent});
        }
        if (tasks->count == before)
            VECTOR_PUSH(stage->heap, *tasks,
                        (Task){walk_create(stage, rule, NO_LITERAL), target, NULL});
    }
}

static void run_tasks(Tasks tasks, bool is_first, void (*derive)(Holding *, const Value *)) {
    for (size_t i = 0; i < tasks.count; i++) {
        Task task = tasks.items[i];
        if (task.recent ? task.recent->old < task.recent->visible : is_first)
            walk_run(task.walk, derive, task.target);
    }
}

static void strike_condemned(Rounds *rounds, Holding *member) {
    Holding *condemned =
        stage_holding(&rounds->stage, predicate_of(rounds, member->member->subsumed));
    for (; condemned->old < condemned->ledger.rows.count; condemned->old++)
        ledger_strike(&member->ledger, key_map_key(&condemned->ledger.rows, condemned->old));
}

/* Returns whether another is needed. */
static bool run_round(Rounds *rounds) {
    run_tasks(rounds->derivations, rounds->stage.round == 0, offer);
    bool grew = false;
    for (size_t i = 0; i < rounds->members.count; i++) {
        Holding *member = rounds->members.items[i];
        member->old = member->visible;
        member->visible = member->ledger.rows.count;
        grew |= member->old < member->visible;
    }
    run_tasks(rounds->subsumptions, false, condemn);
    bool full = false;
    for (size_t i = 0; i < rounds->members.count; i++) {
        Holding *member = rounds->members.items[i];
        if (member->member->subsumed)
            strike_condemned(rounds, member);
        full |= member->member->limited && member->ledger.live_count >= member->member->limit;
    }
    return grew && !full;
}

static ooddl_rows live_rows(Heap *heap, const Ledger *ledger) {
    size_t width = ledger->rows.width;
    Value *values = NEW_ARRAY(heap, Value, ledger->live_count * width);
    for (uint32_t row = 0, count = 0; width && row < ledger->rows.count; row++)
        if (!ledger->struck.items[row])
            memcpy(values + count++ * width, key_map_key(&ledger->rows, row),
                   width * sizeof(Value));
    return (ooddl_rows){ledger->live_count, values};
}

static void run_stratum(void *data) {
    Rounds *rounds = data;
    Stage *stage = &rounds->stage;
    const Model *model = rounds->schedule->model;
    stage->holdings = NEW_ARRAY(stage->heap, Holding *, stage->host->program->predicate_count);
    for (size_t i = 0; i < rounds->stratum.count; i++)
        add_member(rounds, model->relations.items[rounds->stratum.members[i]]);
    for (size_t i = 0; i < rounds->members.count; i++) {
        Holding *holding = rounds->members.items[i];
        const Declared *member = holding->member;
        add_tasks(stage, &rounds->derivations, predicate_of(rounds, member->derived), holding);
        const Predicate *subsumed =
            member->subsumed ? predicate_of(rounds, member->subsumed) : NULL;
        if (subsumed)
            add_tasks(stage, &rounds->subsumptions, subsumed, stage_holding(stage, subsumed));
    }
    while (run_round(rounds))
        stage->round++;
    for (size_t i = 0; i < rounds->members.count; i++)
        rounds->members.items[i]->member->rows =
            live_rows(model->heap, &rounds->members.items[i]->ledger);
    for (size_t i = 0; i < rounds->members.count; i++)
        rounds->members.items[i]->member->evaluated = true;
    rounds->schedule->counter = stage->counter;
}

static void evaluate_stratum(Schedule *schedule, const SouffleHost *host, Stratum stratum) {
    Heap *heap = heap_create_child(schedule->model->heap);
    Rounds rounds = {.schedule = schedule,
                     .stratum = stratum,
                     .stage = {.heap = heap, .host = host, .counter = schedule->counter}};
    Status status = context_protect(heap->context, run_stratum, &rounds);
    heap_destroy(heap);
    if (status != STATUS_OK)
        context_rethrow(schedule->model->context);
}

/* By stratum. One that counts needs every earlier one that does, or its numbers would depend on the
 * query. */
static bool *find_needed(const Model *model, const Declared *relation) {
    const Condensation *strata = &model->strata;
    bool *needed = NEW_ARRAY(model->heap, bool, model->stratified_count);
    bool counting = false;
    needed[strata->component[relation->index]] = true;
    for (size_t end = model->stratified_count, first = end; end > 0; end = first) {
        uint32_t stratum = strata->component[strata->order[end - 1]];
        bool counts = false;
        while (first > 0 && strata->component[strata->order[first - 1]] == stratum)
            counts |= model->relations.items[strata->order[--first]]->counts;
        needed[stratum] |= counts && counting;
        counting |= counts && needed[stratum];
        for (size_t i = first; needed[stratum] && i < end; i++)
            for (uint32_t arc = strata->first[strata->order[i]];
                 arc < strata->first[strata->order[i] + 1]; arc++)
                needed[strata->component[strata->targets[arc]]] = true;
    }
    return needed;
}

/* Lower strata go first, so that solving a goal for one never starts the rounds of another. */
void rounds_evaluate(Schedule *schedule, const SouffleHost *host, const Declared *relation) {
    const Model *model = schedule->model;
    for (; schedule->known_count < host->program->predicate_count; schedule->known_count++) {
        const Predicate *predicate = host->program->predicates[schedule->known_count];
        name_map_put(model->heap, &schedule->predicates, predicate->name, strlen(predicate->name),
                     (void *)predicate);
    }
    bool *needed = find_needed(model, relation);
    for (size_t next = 0; next < model->stratified_count;) {
        Stratum stratum = model_stratum(model, next);
        const Declared *first = model->relations.items[stratum.members[0]];
        if (needed[model->strata.component[first->index]] && first->derived && !first->evaluated)
            evaluate_stratum(schedule, host, stratum);
        next += stratum.count;
    }
    heap_release(model->heap, needed, model->stratified_count * sizeof *needed);
}
