#include "plan/profile.h"

#include "plan/describe.h"
#include "plan/relation.h"

static uint64_t count_row(const Step *step) {
    const Relation *relation = step->relation;
    uint32_t row = key_map_find(&relation->table.keys, gather(&step->input));
    if (row == NO_ROW)
        return 0;
    return (uint64_t)relation_known(relation, row)->count +
           (row < relation->pending.count ? relation_pending(relation, row)->count : 0);
}

static void step_write_counted(Step *step) {
    uint64_t before = count_row(step);
    step->profile->write(step);
    step->profile->produced += step->source ? step->source->count : 1;
    step->profile->added += count_row(step) - before;
}

void profile_attach(Pipeline *pipeline) {
    pipeline->profile = pipeline->last->profile = NEW(pipeline->heap, Profile);
    pipeline->profile->write = pipeline->last->run;
    pipeline->last->run = step_write_counted;
}

static void report(const Pipeline *pipeline, Text *text, ooddl_profile_visitor *visitor) {
    const Profile *profile = pipeline ? pipeline->profile : NULL;
    if (!profile)
        return;
    const Join *join = &pipeline->arranged;
    const Procedure *owner = pipeline->join->conjuncts[0].relation->procedure;
    text->length = 0;
    describe_join(text, join);
    ooddl_join_profile entry = {.predicate = owner->entry->origin,
                                .position = join->rule->position,
                                .order = text_string(text),
                                .seconds = profile->seconds,
                                .produced = profile->produced,
                                .added = profile->added,
                                .partial = join->head != owner->answers};
    visitor->join(visitor, &entry);
    report(pipeline->predecessor, text, visitor);
}

void solver_visit_profile(void *solver, ooddl_profile_visitor *visitor) {
    const Net *net = ((Solver *)solver)->net;
    if (!net)
        return;
    Text text = text_create(net->heap);
    for (size_t i = 0; i < net->relations.count; i++) {
        const Relation *relation = net->relations.items[i];
        if (relation->partial)
            report(relation->partial->demand, &text, visitor);
        for (size_t j = 0; j < relation->triggers.count; j++)
            report(relation->triggers.items[j], &text, visitor);
    }
    text_release(&text);
}
