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

/* NO_VALUE unless it has both arguments and one result. */
static Value apply(JoinTrial *trial, Value left, Value right) {
    ooddl_engine *engine = trial->engine;
    const Build *build = engine->build;
    if (left == NO_VALUE || right == NO_VALUE)
        return NO_VALUE;
    if (!trial->session)
        trial->session =
            session_open(engine->heap, &tabled_strategy, compilation_program(build->compilation),
                         build->evaluator, facts_source(build->facts), false);
    JoinOutcome outcome = {{.answer = take_result}, NO_VALUE, 0};
    ooddl_goal goal = {trial->record->lattice->lattice->join, (Value[]){left, right, NO_VALUE}, 0};
    session_solve(trial->session, &goal, &outcome.sink);
    return outcome.count == 1 ? outcome.result : NO_VALUE;
}

static const char *shown(const JoinTrial *trial, Value value) {
    Text text = text_create(engine_scratch(trial->engine));
    text_add_value_briefly(&text, trial->engine->build->values, value, STYLE_SOURCE, LONGEST_SHOWN);
    return text_string(&text);
}

static void warn_of(JoinTrial *trial, const char *law, const char *example) {
    const Predicate *lattice = trial->record->lattice;
    trial->record->is_closed = true;
    warn_at(&trial->engine->context, lattice->position,
            "%s, the join of %s, is not %s: %s\nso it is no lattice's, and the result depends on "
            "how values are derived; to add or count, use an aggregate",
            lattice->lattice->join->label, lattice->label, law, example);
}

static bool differ(Value left, Value right) {
    return left != right && left != NO_VALUE && right != NO_VALUE;
}

static const char *show_call(const JoinTrial *trial, Value left, Value right, Value result) {
    return heap_format(engine_scratch(trial->engine), "%s and %s give %s", shown(trial, left),
                       shown(trial, right), shown(trial, result));
}

static void try_idempotence(JoinTrial *trial, Value value) {
    Value twice = apply(trial, value, value);
    if (differ(twice, value))
        warn_of(trial, "idempotent", show_call(trial, value, value, twice));
}

static void try_commutativity(JoinTrial *trial, Value first, Value second) {
    Value forward = apply(trial, first, second);
    Value backward = apply(trial, second, first);
    if (differ(forward, backward))
        warn_of(trial, "commutative",
                heap_format(engine_scratch(trial->engine), "%s, but %s",
                            show_call(trial, first, second, forward),
                            show_call(trial, second, first, backward)));
}

static void try_associativity(JoinTrial *trial, Value first, Value second, Value third) {
    Value left = apply(trial, apply(trial, first, second), third);
    Value right = apply(trial, first, apply(trial, second, third));
    if (differ(left, right))
        warn_of(trial, "associative",
                heap_format(engine_scratch(trial->engine),
                            "%s, %s and %s give %s from the left, but %s from the right",
                            shown(trial, first), shown(trial, second), shown(trial, third),
                            shown(trial, left), shown(trial, right)));
}

/* With each pair of the values so far, since a value that is derived twice is joined twice. */
static void try_value(JoinTrial *trial, uint32_t index) {
    const JoinRecord *record = trial->record;
    const Value *values = record->values;
    try_idempotence(trial, values[index]);
    for (uint32_t i = 0; i < index && !record->is_closed; i++)
        try_commutativity(trial, values[i], values[index]);
    for (uint32_t i = 0; i < index; i++)
        for (uint32_t j = 0; j <= index && !record->is_closed; j++)
            try_associativity(trial, values[i], values[j], values[index]);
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
