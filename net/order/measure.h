/* What real tuples say of a relation, in place of guesses. */
#ifndef OODDL_NET_ORDER_MEASURE_H
#define OODDL_NET_ORDER_MEASURE_H

#include "net/net.h"

enum {
    ELEMENTS_PER_ROW = 16 /* of a set, that take as much room or time as a row */
};

/* Its size as far as it has got. The figures are renewed whenever it has doubled. */
const Estimate *measure_relation(Relation *relation);

/* About how many rows would take as much room as its known and pending tuples. */
uint64_t measure_weight(const Relation *relation);
/* The same for the largest thing that the join reads. */
uint64_t measure_inputs(const Join *join);

/* How the rows of a table, or facts, fall into groups. Columns are given as bits, and never include
 * a set column. */
typedef struct Sample Sample;

Sample *sample_facts(Heap *heap, const FactStore *facts);
double sample_rows(const Sample *sample);
/* The rows that agree with a random one in those columns. */
double sample_group(Sample *sample, uint64_t columns);
/* Whether some join finds rows by them already. Valid until the sample's next use. */
bool *sample_indexed(Sample *sample, uint64_t columns);

#endif
