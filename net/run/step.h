/* The steps that a join is compiled to. Each reads registers, and calls the next step once for each
 * way that it succeeds. A variable is in a value register, or, for as long as nothing needs its
 * values one by one, in the set register of the step that last narrowed it. */
#ifndef OODDL_NET_RUN_STEP_H
#define OODDL_NET_RUN_STEP_H

#include "net/work.h"

/* Registers that are read as one array. */
typedef struct {
    uint32_t count;
    const Value **sources;
    Value *values;
} Gather;

static inline const Value *gather(const Gather *gather) {
    if (gather->count == 1)
        return gather->sources[0];
    Value *values = gather->values;
    const Value **sources = gather->sources;
    for (uint32_t i = 0, count = gather->count; i < count; i++)
        values[i] = *sources[i];
    return values;
}

/* Copies item `position` of an array to a register. */
typedef struct {
    uint32_t position;
    Value *target;
} Output;

typedef struct {
    struct AggregateCache *cache;
    Gather group;
    uint32_t operand; /* a position in the key, or NO_COLUMN for the element */
    VECTOR(Value) operands;
    VECTOR(uint32_t) parts; /* like `operand`, for each column of the rows that it collects */
    FactStore *facts;       /* if it collects all of these; the step then has no table */
} Aggregation;

/* For a probe whose rows matter only if they have some element of `source`. */
typedef struct {
    Probe by_element;
    Value *values; /* its key, and then one element */
    VECTOR(uint32_t) rows;
} Narrowing;

typedef struct Stage Stage;
typedef struct Profile Profile;
typedef void StepFunction(Step *step);

struct Step {
    StepFunction *run;
    Step *next;
    Net *net;
    Gather input;
    Table *table;
    Relation *relation; /* null for facts */
    Value *value;       /* the one other register that it reads or writes */
    const Set *source;  /* the set registers that it reads */
    const Set *other;
    Set set; /* the set register that it writes */
    VECTOR(Output) outputs;
    uint32_t row;        /* that it has found */
    bool barrier;        /* threads must not share a loop that comes after it */
    Pipeline *shareable; /* its own, if threads may share this loop */
    SetBuffer buffer;
    Probe *probe; /* or null */
    FactStore *facts;
    const Literal *literal;
    Condition *conditions; /* the one that it writes, or all of the join's */
    uint32_t condition_count;
    union {
        Aggregation *aggregation;
        Narrowing *narrowing; /* or null */
        Stage *stage;
        struct Seek *seek;
        Product *product;
        Profile *profile;
        struct Counter *counter;
        struct Merger *merger;
        struct Pairs *pairs;
        struct Sieve *sieve;
        Set *sifted;
    };
};

static inline Heap *step_heap(const Step *step) {
    return step->buffer.heap;
}

/* For a step that is about to continue `count` times. */
static inline void step_expect(const Step *step, size_t count) {
    step->net->batching |= count >= WORTH_BATCHING;
    net_spend(step->net, count);
}

static inline void step_continue(Step *step) {
    step->next->run(step->next);
}

static inline void step_scatter(const Step *step, const Value *values) {
    for (size_t i = 0; i < step->outputs.count; i++)
        *step->outputs.items[i].target = values[step->outputs.items[i].position];
}

/* Reading: step_read.c */
StepFunction step_enter;         /* the key of `row`, which has fired with `set` */
StepFunction step_scan;          /* each of `facts` */
StepFunction step_lookup;        /* the row whose key is `input` */
StepFunction step_lookup_member; /* that, if it has `value` */
StepFunction step_probe;         /* each row that `probe` finds for `input` */
StepFunction step_each;          /* each `value` of `source` */
StepFunction step_each_again;    /* the same, but first the one that the last run ended at */
StepFunction step_each_tuple;    /* each tuple of `source`, a group of facts */
StepFunction step_member;        /* `value`, if `source` has it */
StepFunction step_intersect;     /* `source` within the row whose key is `input` */
StepFunction step_subtract;      /* `source` without that row */
StepFunction step_narrow;        /* `source` within `other` */
StepFunction step_absent;        /* if `probe` finds nothing */

/* A conjunct's sieve finds in `value` the row of `relation` that was read, and its elements in
 * `source`, or if that is null, the one in `input`. It passes some of `source` on in `set`. A
 * pipeline's taker gets what step_emit or step_emit_set would. */

/* Three-valued relations: step_read.c */
StepFunction step_condition;      /* notes the row that the step before found */
StepFunction step_absent_decided; /* negates complete rows */
StepFunction step_delay;          /* negates a row of the stratum itself */

/* Computing: step_compute.c */
StepFunction step_equal; /* if `input` is `value` */
StepFunction step_construct;
StepFunction step_match;
StepFunction step_test;
StepFunction step_function;
StepFunction step_generate;
StepFunction step_generated; /* if the generator would give `value` */
StepFunction step_aggregate;

/* Pairs: step_pairs.c. The last two change their table, so only one thread may run them. */
StepFunction step_split_pair, step_find_pair, step_each_pair, step_each_pair_with, step_number_pair;

/* Writing `value` or `source` to the row of `relation` whose key is `input`: step_write.c */
StepFunction step_emit;
StepFunction step_emit_set;
StepFunction step_emit_lattice;
StepFunction step_emit_conditional;

static inline bool step_is_loop(const Step *step) {
    return step->run == step_scan || step->run == step_probe || step->run == step_each ||
           step->run == step_each_tuple;
}

/* Which of its `count` turns a loop is to take: none if other threads have just taken them all. */
static inline Slice step_slice(Step *step, size_t count) {
    return step->shareable ? step->net->share(step, count) : (Slice){0, count};
}

/* For a step that is about to make or compare values in a way that only one thread may. */
static inline bool step_is_forbidden(const Step *step) {
    step->net->gave_up |= step->net->slice_count > 0;
    return step->net->gave_up;
}

#endif
