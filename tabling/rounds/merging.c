#include "tabling/rounds/merging.h"

#include <string.h>

#include "tabling/tables/relation.h"

struct Merging {
    Relation *kept;
    LiteralList merges;
    KeyMap keys;
    VECTOR(Value) held; /* for each key, a value for each merge */
    Batch offers;
};

Merging *merging_create(Relation *kept) {
    Merging *merging = NEW(kept->table.heap, Merging);
    LiteralList merges = relation_role(kept)->retention->merges;
    *merging = (Merging){kept, merges, .keys.width = kept->arity - (uint32_t)merges.count,
                         .offers = {kept->net, kept->table.heap}};
    batch_reset(&merging->offers, kept->arity);
    return merging;
}

bool merging_gather(Merging *merging, Relation *offers, PendingRows *rows) {
    bool is_first = merging->offers.count == 0;
    drain(offers, rows, batch_add, &merging->offers);
    return is_first;
}

/* A function with no result leaves its value as it is. */
static void merge_values(const Merging *merging, Value *values, const Value *others) {
    for (size_t i = 0; i < merging->merges.count; i++) {
        const Literal *merge = merging->merges.items[i];
        Application application = {merging->kept->net->evaluator, merge,
                                   (Value[]){values[i], others[i]}};
        Value result =
            values[i] == others[i] ? NO_VALUE : literal_function(merge)->apply(&application);
        values[i] = result == NO_VALUE ? values[i] : result;
    }
}

static void update(Merging *merging, Value *tuple) {
    Heap *heap = merging->kept->table.heap;
    size_t count = merging->merges.count;
    Value *values = tuple + merging->keys.width;
    size_t place = count * key_map_add(heap, &merging->keys, tuple);
    if (place == merging->held.count) {
        VECTOR_RESERVE(heap, merging->held, place + count);
        merging->held.count += count;
    } else {
        merge_values(merging, values, merging->held.items + place);
        if (memcmp(merging->held.items + place, values, count * sizeof *values) == 0)
            return;
    }
    memcpy(merging->held.items + place, values, count * sizeof *values);
    relation_add_tuple(merging->kept, tuple);
}

void merging_finish(Merging *merging) {
    Batch *offers = &merging->offers;
    size_t width = merging->keys.width;
    batch_sort(offers);
    net_spend(merging->kept->net, offers->count);
    for (size_t first = 0, next = 1; first < offers->count; first = next++) {
        Value *tuple = batch_tuple(offers, first);
        for (; next < offers->count &&
               memcmp(tuple, batch_tuple(offers, next), width * sizeof *tuple) == 0;
             next++)
            merge_values(merging, tuple + width, batch_tuple(offers, next) + width);
        update(merging, tuple);
    }
    batch_reset(offers, offers->arity);
}
