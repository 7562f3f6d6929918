#include "net/order/measure.h"

#include <math.h>

#include "tabling/tables/relation.h"

enum {
    SAMPLED_SETS = 32
};

typedef struct {
    uint64_t columns;
    double group; /* zero until it is sampled */
    bool indexed;
} Grouping;

struct Sample {
    Heap *heap;
    const FactStore *facts;
    const Relation *relation;
    double rows;
    VECTOR(Grouping) groupings;
};

Sample *sample_facts(Heap *heap, const FactStore *facts) {
    Sample *sample = NEW(heap, Sample);
    *sample = (Sample){heap, facts, .rows = (double)facts->rows.count};
    return sample;
}

static Grouping *grouping_of(Sample *sample, uint64_t columns) {
    for (size_t i = 0; i < sample->groupings.count; i++)
        if (sample->groupings.items[i].columns == columns)
            return &sample->groupings.items[i];
    VECTOR_PUSH(sample->heap, sample->groupings, (Grouping){.columns = columns});
    return &sample->groupings.items[sample->groupings.count - 1];
}

static double take_sample(const Sample *sample, uint64_t columns) {
    const FactStore *facts = sample->facts;
    if (facts) {
        size_t count =
            facts->stale ? facts->listed_size / sizeof(Value) / facts->arity : facts->rows.count;
        return typical_group(sample->heap, facts->rows.values, count, facts->arity, columns);
    }
    const KeyMap *keys = &sample->relation->table.keys;
    uint32_t element = sample->relation->set_column;
    uint64_t before = element < 64 ? (UINT64_C(1) << element) - 1 : UINT64_MAX;
    return typical_group(sample->heap, keys->keys.items, keys->count, keys->width,
                         (columns & before) | (columns >> 1 & ~before));
}

double sample_rows(const Sample *sample) {
    return fmax(sample->rows, 1);
}

double sample_group(Sample *sample, uint64_t columns) {
    Grouping *grouping = grouping_of(sample, columns);
    if (grouping->group == 0)
        grouping->group = columns ? take_sample(sample, columns) : sample_rows(sample);
    return grouping->group;
}

bool *sample_indexed(Sample *sample, uint64_t columns) {
    return &grouping_of(sample, columns)->indexed;
}

static void renew_sample(Relation *relation) {
    Sample *sample = relation->measured.sample;
    if (!sample) {
        sample = relation->measured.sample = NEW(relation->table.heap, Sample);
        *sample = (Sample){relation->table.heap, .relation = relation};
    }
    sample->rows = relation->table.keys.count;
    for (size_t i = 0; i < sample->groupings.count; i++)
        sample->groupings.items[i].group = 0;
}

/* The largest of some of the sets: no more than the number of distinct elements. */
static double sample_elements(const Table *table) {
    double largest = 1;
    for (size_t row = 0; row < table->sets.count; row += table->sets.count / SAMPLED_SETS + 1)
        largest = fmax(largest, table->sets.items[row].count);
    return largest;
}

uint64_t measure_weight(const Relation *relation) {
    size_t step = relation->pending.count / SAMPLED_SETS + 1;
    uint64_t tuples = relation->table.tuple_count;
    for (size_t row = 0; row < relation->pending.count; row += step)
        tuples += relation_pending(relation, (uint32_t)row)->count * step;
    return relation->table.keys.count + tuples / ELEMENTS_PER_ROW;
}

uint64_t measure_inputs(const Join *join) {
    uint64_t weight = 0;
    for (uint32_t i = 0; i < join->conjunct_count; i++) {
        const Conjunct *conjunct = &join->conjuncts[i];
        uint64_t own = conjunct->facts      ? conjunct->facts->rows.count
                       : conjunct->relation ? measure_weight(conjunct->relation)
                                            : 0;
        weight = own > weight ? own : weight;
    }
    return weight;
}

const Estimate *measure_relation(Relation *relation) {
    const Table *table = &relation->table;
    Estimate *measured = &relation->measured;
    if (measured->domains && (double)table->tuple_count <= 2 * measured->size)
        return measured;
    if (!measured->domains)
        measured->domains = NEW_ARRAY(table->heap, double, relation->arity);
    measured->size = (double)table->tuple_count;
    renew_sample(relation);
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
