#include "api/engine/query_state.h"

void query_visit_values(ooddl_query *query, ValueVisitor visitor) {
    visitor.visit(visitor.data, query->bound, query->info.parameter_count);
    const RowSet *flipped = &query->watched.flipped;
    visitor.visit(visitor.data, query->watched.whole.items, query->watched.whole.count);
    visitor.visit(visitor.data, flipped->cells.items, row_set_count(flipped) * flipped->width);
    const Answers *held[] = {query->answers, query->gained, query->lost};
    for (size_t i = 0; i < COUNT_OF(held); i++) {
        if (!held[i])
            continue;
        visitor.visit(visitor.data, held[i]->values.items, held[i]->values.count);
        visitor.visit(visitor.data, held[i]->parameters, query->info.parameter_count);
    }
}
