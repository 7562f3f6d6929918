#include "api/answers.h"

#include <string.h>

#include "api/query.h"
#include "api/row_sort.h"
#include "api/string_sort.h"
#include "base/crew.h"

enum {
    FIRST_SLOT_BITS = 4,
    POLL_ROWS = 1 << 16,
    SHARED_ROWS = 1 << 16 /* so many repay waking the crew */
};

static void take_answer(ooddl_sink *sink, const ooddl_value *tuple, ooddl_truth truth) {
    Answers *answers = (Answers *)((char *)sink - offsetof(Answers, sink));
    size_t width = answers->public.width;
    answers->public.count++;
    if (width == 0)
        return;
    VECTOR_RESERVE(answers->heap, answers->cells, answers->cells.count + width);
    uint32_t *row = answers->cells.items + answers->cells.count;
    answers->cells.count += width;
    uint32_t variable_count = answers->variable_count;
    for (uint32_t i = 0; i < variable_count; i++)
        row[i] = tuple[answers->columns[i]];
    if (width > variable_count)
        row[width - 1] = truth == OODDL_UNDEFINED;
}

void answers_free(Answers **holder) {
    Answers *answers = *holder;
    if (!answers)
        return;
    heap_destroy(answers->heap);
    heap_release(answers->query->engine->heap, answers, sizeof *answers);
    *holder = NULL;
}

Answers *answers_begin(Answers **holder, ooddl_query *query, bool three_valued) {
    answers_free(holder);
    Answers *answers = *holder = NEW(query->engine->heap, Answers);
    *answers = (Answers){.public.width = query->compiled.variable_count + three_valued,
                         .sink.answer = take_answer,
                         .query = query,
                         .variable_count = query->compiled.variable_count,
                         .columns = query->compiled.columns};
    answers->heap = heap_create_child(query->engine->heap);
    answers->parameters =
        heap_copy(answers->heap, query->bound, query->info.parameter_count * sizeof(Value));
    return answers;
}

typedef struct {
    Value value; /* NO_VALUE in an empty slot */
    uint32_t rank;
} Slot;

/* An open hash table, at most half full. */
typedef struct {
    Slot *slots;
    unsigned bits;
    size_t count;
} Ranks;

static Ranks ranks_create(Heap *heap, unsigned bits) {
    size_t size = sizeof(Slot) << bits;
    return (Ranks){memset(heap_allocate_raw(heap, size), 0xFF, size), bits, 0};
}

static void ranks_release(Heap *heap, Ranks ranks) {
    heap_release(heap, ranks.slots, sizeof(Slot) << ranks.bits);
}

static inline Slot *find_slot(const Ranks *ranks, Value value) {
    size_t index = (value * UINT64_C(0x9E3779B97F4A7C15)) >> (64 - ranks->bits);
    while (ranks->slots[index].value != value && ranks->slots[index].value != NO_VALUE)
        index = (index + 1) & (((size_t)1 << ranks->bits) - 1);
    return &ranks->slots[index];
}

static void ranks_grow(Heap *heap, Ranks *ranks) {
    Ranks grown = ranks_create(heap, ranks->bits + 1);
    grown.count = ranks->count;
    for (size_t i = 0; i < (size_t)1 << ranks->bits; i++)
        if (ranks->slots[i].value != NO_VALUE)
            *find_slot(&grown, ranks->slots[i].value) = ranks->slots[i];
    ranks_release(heap, *ranks);
    *ranks = grown;
}

static Ranks find_distinct_values(const Answers *answers) {
    Ranks ranks = ranks_create(answers->heap, FIRST_SLOT_BITS);
    for (size_t i = 0; i < answers->public.count; i++) {
        if (i % POLL_ROWS == POLL_ROWS - 1)
            context_poll(answers->heap->context);
        for (uint32_t j = 0; j < answers->variable_count; j++) {
            Value value = answers->cells.items[i * answers->public.width + j];
            Slot *slot = find_slot(&ranks, value);
            if (slot->value == value)
                continue;
            slot->value = value;
            if (++ranks.count > (size_t)1 << (ranks.bits - 1))
                ranks_grow(answers->heap, &ranks);
        }
    }
    return ranks;
}

/* Puts numbers, strings and the rest each together, as their order does, and sorts each part. */
static void sort_by_kind(Heap *heap, ValueStore *store, Value *values, size_t count) {
    size_t ends[2];
    for (size_t part = 0, end = 0; part < COUNT_OF(ends); part++) {
        for (size_t i = end; i < count; i++) {
            Value value = values[i];
            if (value_kind(store, value) <= (part == 0 ? OODDL_FLOAT : OODDL_STRING)) {
                values[i] = values[end];
                values[end++] = value;
            }
        }
        ends[part] = end;
    }
    value_sort(store, values, ends[0]);
    string_sort(heap, store, values + ends[0], ends[1] - ends[0]);
    value_sort(store, values + ends[1], count - ends[1]);
}

static Value *rank_values(Heap *heap, ValueStore *store, const Ranks *ranks) {
    Value *values = heap_allocate_raw(heap, ranks->count * sizeof(Value));
    for (size_t i = 0, count = 0; count < ranks->count; i++)
        if (ranks->slots[i].value != NO_VALUE)
            values[count++] = ranks->slots[i].value;
    /* The order of words is already the right one for small integers. */
    row_sort(heap, values, ranks->count, 1);
    if (ranks->count && !value_is_small(values[ranks->count - 1]))
        sort_by_kind(heap, store, values, ranks->count);
    for (size_t i = 0; i < ranks->count; i++)
        find_slot(ranks, values[i])->rank = (uint32_t)i;
    return values;
}

typedef struct {
    const Answers *answers;
    const Ranks *ranks;
    uint32_t share_count;
} Ranking;

static void replace_by_ranks(void *data, uint32_t share) {
    const Ranking *ranking = data;
    const Answers *answers = ranking->answers;
    Ranks ranks = *ranking->ranks;
    size_t width = answers->public.width;
    size_t columns = answers->variable_count;
    size_t end = answers->public.count * (share + 1) / ranking->share_count;
    for (size_t i = answers->public.count * share / ranking->share_count; i < end; i++) {
        for (size_t j = 0; j < columns; j++) {
            uint32_t *cell = &answers->cells.items[i * width + j];
            *cell = find_slot(&ranks, *cell)->rank;
        }
    }
}

void answers_sort(Answers *answers, ValueStore *store, uint64_t limit) {
    ooddl_answers *public = &answers->public;
    uint32_t *cells = answers->cells.items;
    Ranks ranks = find_distinct_values(answers);
    answers->values.items = rank_values(answers->heap, store, &ranks);
    answers->values.count = answers->values.capacity = ranks.count;
    Context *context = answers->heap->context;
    if (public->count < SHARED_ROWS)
        replace_by_ranks(&(Ranking){answers, &ranks, 1}, 0);
    else
        crew_run(context, replace_by_ranks, &(Ranking){answers, &ranks, crew_size(context)});
    ranks_release(answers->heap, ranks);
    row_sort(answers->heap, cells, public->count, public->width);
    public->cells = cells;
    public->value_count = ranks.count;
    if (limit && limit < public->count)
    public->count = limit;
}
