#include "souffle/model.h"

#include "base/text.h"

void model_add_relation(Model *model, Declared *relation) {
    const char *name = relation->name.name;
    if (name_map_get(&model->relations_by_name, name, strlen(name)))
        fail_at(model->context, relation->name.position, "relation %s is declared twice", name);
    name_map_put(model->heap, &model->relations_by_name, name, strlen(name), relation);
    relation->index = (uint32_t)model->relations.count;
    VECTOR_PUSH(model->heap, model->relations, relation);
}

/* No name of the user's holds a `$`. */
const char *model_fresh_name(Model *model) {
    return heap_format(model->heap, "_%zu$", ++model->fresh_count);
}

Stratum model_stratum(const Model *model, size_t first) {
    const uint32_t *component = model->strata.component;
    Stratum stratum = {model->strata.order + first, 1};
    while (first + stratum.count < model->stratified_count &&
           component[stratum.members[stratum.count]] == component[stratum.members[0]])
        stratum.count++;
    return stratum;
}
