#include "net/run/stage.h"

#include "tabling/tables/relation.h"

enum {
    SECOND_LINE = 48 /* bytes into a set; a short one often straddles two cache lines */
};

static void hold(Stage *stage) {
    const Step *step = stage->step;
    Value *values = stage->held_values + stage->count * stage->values.count;
    for (size_t i = 0; i < stage->values.count; i++)
        values[i] = *stage->values.items[i];
    Set *sets = stage->held_sets + stage->count * stage->sets.count;
    for (size_t i = 0; i < stage->sets.count; i++)
        sets[i] = *stage->sets.items[i];
    stage->held_hashes[stage->count++] = key_map_prefetch(&step->table->keys, gather(&step->input));
}

void step_stage(Step *step) {
    if (!step->net->batching || step->net->tracing || step->table->keys.count < STAGED_ROWS) {
        step_continue(step);
        return;
    }
    Stage *stage = step->stage;
    if (!stage->held_hashes) {
        Heap *heap = step_heap(step);
        stage->held_hashes = NEW_ARRAY(heap, uint32_t, STAGE_BATCH);
        stage->held_values = NEW_ARRAY(heap, Value, STAGE_BATCH * stage->values.count);
        stage->held_sets = NEW_ARRAY(heap, Set, STAGE_BATCH * stage->sets.count);
    }
    hold(stage);
    if (stage->count == STAGE_BATCH)
        stage_release(stage);
}

static void prefetch_rows(const Stage *stage) {
    const Table *table = stage->step->table;
    const Relation *written = stage->step->relation;
    uint32_t rows[STAGE_BATCH];
    uint32_t found = 0;
    for (uint32_t i = 0; i < stage->count; i++) {
        uint32_t row = key_map_guess(&table->keys, stage->held_hashes[i]);
        if (row == NO_ROW)
            continue;
        if (table->singles) {
            __builtin_prefetch(&table->singles[row]);
            continue;
        }
        __builtin_prefetch(&table->sets.items[row]);
        if (written && row < written->pending.count)
            __builtin_prefetch(&written->pending.items[row]);
        rows[found++] = row;
    }
    for (uint32_t i = 0; i < found; i++) {
        if (written && rows[i] < written->pending.count)
            __builtin_prefetch(relation_pending(written, rows[i]));
        const Set *set = &table->sets.items[rows[i]];
        if (set->form != SET_PAIR) {
            __builtin_prefetch(set->items);
            __builtin_prefetch((const char *)set->items + SECOND_LINE);
        }
    }
}

/* The last binding held is the one that the steps before are at, so they find their registers as
 * they left them. */
void stage_release(Stage *stage) {
    prefetch_rows(stage);
    const Value *values = stage->held_values;
    const Set *sets = stage->held_sets;
    for (uint32_t item = 0; item < stage->count; item++) {
        for (size_t i = 0; i < stage->values.count; i++)
            *stage->values.items[i] = *values++;
        for (size_t i = 0; i < stage->sets.count; i++)
            *stage->sets.items[i] = *sets++;
        step_continue(stage->step);
    }
    stage->count = 0;
}
