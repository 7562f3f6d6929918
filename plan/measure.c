#include "plan/measure.h"

#include <math.h>

enum {
    SAMPLED_SETS = 32
};

/* The largest of some of the sets: no more than the number of distinct elements. */
static double sample_elements(const Table *table) {
    double largest = 1;
    for (size_t row = 0; row < table->sets.count; row += table->sets.count / SAMPLED_SETS + 1)
        largest = fmax(largest, table->sets.items[row].count);
    return largest;
}

const Estimate *measure_relation(Relation *relation) {
    const Table *table = &relation->table;
    Estimate *measured = &relation->measured;
    if (measured->domains && (double)table->tuple_count <= 2 * measured->size)
        return measured;
    if (!measured->domains)
        measured->domains = NEW_ARRAY(table->heap, double, relation->arity);
    measured->size = (double)table->tuple_count;
    for (uint32_t i = 0; i < relation->arity; i++) {
        if (i == relation->set_column)
            measured->domains[i] =
                fmax(sample_elements(table), fmin(measured->size, relation->estimate.domains[i]));
        else if (table->keys.width == 1 || table->keys.count == 0)
            measured->domains[i] = table->keys.count;
        else
            measured->domains[i] =
                summarise_column(table->heap,
                                 table->keys.keys.items + relation_key_position(relation, i),
                                 table->keys.count, table->keys.width)
                    .distinct;
    }
    return measured;
}
