#include "api/engine/join_laws.h"

#include "base/value/text.h"
#include "plugins/built_in.h"

#define TRIAL_SECONDS 0.25

enum {
    MOST_TRIED = 6, /* distinct values */
    TRIAL_MEMORY = 16 << 20,
    LONGEST_SHOWN = 60
};

/* What is known of one lattice's join. */
typedef struct {
    const Predicate *lattice;
    Value values[MOST_TRIED];
    uint32_t count, tried_count;
    bool is_closed; /* it has been warned of, or could not be tried */
} JoinRecord;

typedef struct {
    ooddl_engine *engine;
    Session *session; /* or null */
    JoinRecord *record;
} JoinTrial;

typedef struct {
    ooddl_sink sink;
    Value result;
    size_t count;
} JoinOutcome;

static void take_result(ooddl_sink *sink, const Value *tuple, ooddl_truth truth) {
    JoinOutcome *outcome = (JoinOutcome *)sink;
    outcome->result = tuple[2];
    outcome->count += truth == OODDL_TRUE;
}

/* NO_VALUE unless it has one result. */
static Value apply(JoinTrial *trial, Value left, Value right) {
    ooddl_engine *engine = trial->engine;
    const Build *build = engine->build;
    if (!trial->session)
        trial->session =
            session_open(engine->heap, &tabled_strategy, compilation_program(build->compilation),
                         build->evaluator, facts_source(build->facts), false);
    JoinOutcome outcome = {{.answer = take_result}, NO_VALUE, 0};
    ooddl_goal goal = {trial->record->lattice->lattice->join, (Value[]){left, right, NO_VALUE}, 0};
    session_solve(trial->session, &goal, &outcome.sink);
    return outcome.count == 1 ? outcome.result : NO_VALUE;
}

static void add_example(const JoinTrial *trial, Text *text, const Value call[3]) {
    static const char *const after[] = {" and ", " give ", ""};
    for (size_t i = 0; i < COUNT_OF(after); i++) {
        text_add_value_briefly(text, trial->engine->build->values, call[i], STYLE_SOURCE,
                               LONGEST_SHOWN);
        text_add(text, after[i]);
    }
}

/* `mirror` is null if one call shows it. */
static void warn_of(JoinTrial *trial, const char *law, const Value call[3], const Value mirror[3]) {
    Text text = text_create(engine_scratch(trial->engine));
    add_example(trial, &text, call);
    if (mirror) {
        text_add(&text, ", but ");
        add_example(trial, &text, mirror);
    }
    const Predicate *lattice = trial->record->lattice;
    trial->record->is_closed = true;
    warn_at(&trial->engine->context, lattice->position,
            "%s, the join of %s, is not %s: %s\nso it is no lattice's, and the result depends on "
            "how values are derived; to add or count, use an aggregate",
            lattice->lattice->join->label, lattice->label, law, text_string(&text));
}

static void try_value(JoinTrial *trial, uint32_t index) {
    const JoinRecord *record = trial->record;
    Value value = record->values[index];
    Value twice = apply(trial, value, value);
    if (twice != NO_VALUE && twice != value)
        warn_of(trial, "idempotent", (Value[]){value, value, twice}, NULL);
    for (uint32_t i = 0; i < index && !record->is_closed; i++) {
        Value other = record->values[i];
        Value call[] = {other, value, apply(trial, other, value)};
        Value mirror[] = {value, other, apply(trial, value, other)};
        if (call[2] != mirror[2] && call[2] != NO_VALUE && mirror[2] != NO_VALUE)
            warn_of(trial, "commutative", call, mirror);
    }
}

/* Returns the lattice's record, which has the value unless it is full. */
static JoinRecord *note(Build *build, JoinSample sample) {
    const uint32_t *key = &sample.lattice->index;
    JoinRecord *record = name_map_get(&build->joins, key, sizeof *key);
    if (!record) {
        record = NEW(build->heap, JoinRecord);
        record->lattice = sample.lattice;
        /* A compiler's own join, such as a mono's, is meant to be as it is. */
        record->is_closed = sample.lattice->lattice->join->helper;
        name_map_put(build->heap, &build->joins, key, sizeof *key, record);
    }
    for (uint32_t i = 0; i < record->count; i++)
        if (record->values[i] == sample.value)
            return record;
    if (record->count < MOST_TRIED)
        record->values[record->count++] = sample.value;
    return record;
}

static void try_samples(void *data) {
    JoinTrial *trial = data;
    Build *build = trial->engine->build;
    /* Trials may add samples. */
    for (size_t i = 0; i < build->evaluator->join_samples.count; i++) {
        JoinRecord *record = trial->record = note(build, build->evaluator->join_samples.items[i]);
        while (!record->is_closed && record->tried_count < record->count)
            try_value(trial, record->tried_count++);
    }
}

/* A join that fails is closed, and the others get their turn. */
static void try_all(ooddl_engine *engine) {
    Context *context = &engine->context;
    for (Status status = STATUS_ERROR; status == STATUS_ERROR;) {
        JoinTrial trial = {.engine = engine};
        status = context_protect(context, try_samples, &trial);
        context->blame = NULL;
        session_close(trial.session);
        if (status == STATUS_OK || !trial.record || trial.record->is_closed)
            return;
        trial.record->is_closed = true;
    }
}

void join_laws_check(ooddl_engine *engine) {
    Evaluator *evaluator = engine->build ? engine->build->evaluator : NULL;
    if (!evaluator || evaluator->join_samples.count == 0)
        return;
    Context *context = &engine->context;
    size_t memory_limit = context->memory_limit;
    uint64_t work = context->work;
    if (context->memory_used + TRIAL_MEMORY < memory_limit)
        context->memory_limit = context->memory_used + TRIAL_MEMORY;
    context->timeout = TRIAL_SECONDS;
    context->deadline = context_now() + TRIAL_SECONDS;
    evaluator->quiet = true;
    try_all(engine);
    evaluator->quiet = false;
    evaluator->join_samples.count = 0;
    context->memory_limit = memory_limit;
    context->memory_ran_out = false;
    context->work = work;
}
