#include "net/fire/trigger.h"

#include "net/compile/arrange.h"
#include "net/fire/feedback.h"

/* False if the feedback abandoned the run. */
static inline bool run_firings(Net *net, Pipeline *pipeline, const Firing *firings, size_t count) {
    Feedback *feedback = pipeline->feedback;
    profile_start(pipeline);
    if (feedback)
        feedback_watch(net, pipeline);
    net->batching = count >= WORTH_BATCHING;
    net_spend(net, count);
    for (size_t i = 0; i < count; i++)
        pipeline_run(pipeline, firings[i].row, &firings[i].added);
    pipeline_finish(pipeline);
    net->watched = NULL;
    profile_stop(pipeline);
    return !feedback || !atomic_load_explicit(&feedback->abandons, memory_order_relaxed);
}

/* None of its pipelines runs again: see net/fire/uncut.h. */
static void retire(Net *net, Join *join) {
    join->retired = true;
    VECTOR_PUSH(net->heap, net->retired, join);
}

void relation_run_trigger(Relation *relation, size_t trigger, const Firing *firings, size_t count) {
    Pipeline **place = &relation->triggers.items[trigger];
    if (count == 0 || (*place)->join->retired)
        return;
    (*place)->firings += count;
    if (pipeline_is_outgrown(*place, relation))
        *place = pipeline_replan(*place);
    if (!pipeline_is_ready(*place))
        return;
    if ((*place)->feedback)
        (*place)->feedback->run_start = (*place)->feedback->work;
    while (!run_firings(relation->net, *place, firings, count)) {
        *place = pipeline_revise(*place);
        if ((*place)->feedback->uncuts) {
            retire(relation->net, (Join *)(*place)->join);
            return;
        }
    }
}
