#include "net/compile/profile.h"

#include <inttypes.h>

#include "net/account.h"
#include "net/compile/describe.h"
#include "tabling/tables/relation.h"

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
    const Join *join = &pipeline->arranged;
    Heap *heap = join->head->net->heap;
    Profile *profile = pipeline->profile = NEW(heap, Profile);
    *profile = (Profile){.next = join->account->profiles,
                         .partial = join->head != join_owner(pipeline->join)->answers,
                         .step_count = join->conjunct_count,
                         .passed = NEW_ARRAY(heap, uint64_t, join->conjunct_count),
                         .ends = NEW_ARRAY(heap, size_t, join->conjunct_count)};
    Text text = text_create(heap);
    describe_join(&text, join, profile->ends);
    profile->order = text_string(&text);
    join->account->profiles = profile;
}

void profile_finish(Pipeline *pipeline) {
    pipeline->last->profile = pipeline->profile;
    pipeline->profile->write = pipeline->last->run;
    pipeline->last->run = step_write_counted;
}

static void report(const Account *account, const Profile *profile, Text *text,
                   ooddl_profile_visitor *visitor) {
    text->length = 0;
    size_t start = 0;
    for (uint32_t i = 0; i < profile->step_count; start = profile->ends[i++]) {
        text_append(text, profile->order + start, profile->ends[i] - start);
        text_format(text, " [%" PRIu64 "]", profile->passed[i]);
    }
    text_add(text, profile->order + start);
    double unfinished = profile->since > 0 ? context_now() - profile->since : 0;
    ooddl_join_profile entry = {.predicate = account->predicate,
                                .position = account->position,
                                .order = text_string(text),
                                .seconds = profile->seconds + unfinished,
                                .produced = profile->produced,
                                .added = profile->added,
                                .partial = profile->partial};
    visitor->join(visitor, &entry);
}

void profile_visit(const Net *net, ooddl_profile_visitor *visitor) {
    Text text = text_create(net->heap);
    for (size_t i = 0; i < net->accounts.count; i++)
        for (const Profile *profile = net->accounts.items[i]->profiles; profile;
             profile = profile->next)
            report(net->accounts.items[i], profile, &text, visitor);
    text_release(&text);
}
