#include "net/fire/uncut.h"

#include <string.h>

#include "net/compile/build.h"
#include "net/fire/trigger.h"
#include "tabling/tables/relation.h"

/* The one join that goes on from the producer's partial relation. */
static Join *find_consumer(const Net *net, const Join *producer) {
    for (size_t i = net->joins.count; i-- > 0;) {
        Join *join = net->joins.items[i];
        if (join->conjuncts[0].relation == producer->head && !join->replaced)
            return join;
    }
    return NULL;
}

static Join *concatenate(const Join *producer, const Join *consumer) {
    Heap *heap = join_stratum(producer)->heap;
    Join *join = heap_copy(heap, consumer, sizeof *consumer);
    join->retired = false;
    join->conjunct_count = producer->conjunct_count + consumer->conjunct_count - 1;
    join->conjuncts = NEW_ARRAY(heap, Conjunct, join->conjunct_count);
    memcpy(join->conjuncts, producer->conjuncts, producer->conjunct_count * sizeof(Conjunct));
    memcpy(join->conjuncts + producer->conjunct_count, consumer->conjuncts + 1,
           (consumer->conjunct_count - 1) * sizeof(Conjunct));
    return join;
}

/* All that is known meets in one pass over the first conjunct. */
static void catch_up(Relation *first, size_t trigger) {
    Firing firings[FIRING_BATCH];
    size_t count = 0;
    for (uint32_t row = 0, end = first->table.keys.count; row < end; row++) {
        if (relation_known(first, row)->count)
            firings[count++] = (Firing){*relation_known(first, row), row, false};
        if (count == FIRING_BATCH || row + 1 == end) {
            relation_run_trigger(first, trigger, firings, count);
            count = 0;
        }
    }
}

void uncut_joins(Net *net) {
    while (net->retired.count) {
        Join *producer = net->retired.items[--net->retired.count];
        if (producer->replaced)
            continue;
        Join *consumer = find_consumer(net, producer);
        Join *join = concatenate(producer, consumer);
        consumer->retired = consumer->replaced = producer->replaced = true;
        Relation *first = join->conjuncts[0].relation;
        size_t trigger = first->triggers.count;
        VECTOR_PUSH(net->heap, net->joins, join);
        install_join(join);
        catch_up(first, trigger);
    }
}
