/* Nothing tells beforehand whether a rule value's sets will change. So its first session is planned
 * for speed alone, and an editable one takes its place at the first change. Nor does anything tell
 * whether old sets will be asked about again. Once going back to them has cost as much as a session
 * does, they get one that is *pinned*, and never edited. */
#include "plugins/nested/nest.h"

#include <string.h>

#include "plugins/nested/nested_session.h"

enum {
    MOST_MOVABLE = 64, /* sessions that are not pinned */
    /* An edit is worth making if it changes one in so many facts, or just a few. */
    NEAR_SHARE = 8,
    FEW_CHANGES = 64,
    OPENING_WORK = 1 << 12 /* about what planning a session costs */
};

/* Of one input of one family. */
typedef struct {
    bool seen;
    uint64_t return_cost;
    NestedSession *pinned;
} History;

typedef VECTOR(NestedSession *) NestedSessions;

typedef struct Nest {
    Heap *heap;
    NestedSessions movable; /* the most recently used last */
    NestedSessions pinned;
    NameMap histories;
    GivenSets sets;                  /* of the call in hand */
    VECTOR(ooddl_statistics) closed; /* by predicate, of the sessions that are gone */
} Nest;

typedef struct {
    Session *outer;
    const Specialization *rules;
    const Value *arguments;
    ooddl_sink *sink;
    History *history;
    NestedSession *nested;
} Call;

static Nest *nest_of(Session *outer) {
    if (!outer->nest) {
        Heap *heap = heap_create_child(outer->heap);
        Nest *nest = NEW(heap, Nest);
        nest->heap = heap;
        outer->nest = nest;
    }
    return outer->nest;
}

static size_t session_count(const Nest *nest) {
    return nest ? nest->movable.count + nest->pinned.count : 0;
}

static Session *session_at(const Nest *nest, size_t place) {
    size_t movable = nest->movable.count;
    return (place < movable ? nest->movable.items[place] : nest->pinned.items[place - movable])
        ->session;
}

static void keep_statistics(Nest *nest, const Session *session) {
    size_t count = session->public.program->predicate_count;
    while (nest->closed.count < count)
        VECTOR_PUSH(nest->heap, nest->closed, (ooddl_statistics){0});
    ooddl_statistics **totals = NEW_ARRAY(session->heap, ooddl_statistics *, count);
    for (size_t i = 0; i < count; i++)
        totals[i] = &nest->closed.items[i];
    session->strategy->statistics(session->state, totals);
}

static void close_movable(Nest *nest, NestedSession *nested) {
    keep_statistics(nest, nested->session);
    VECTOR_FILTER(nest->movable, 0, other, other != nested);
    session_close(nested->session);
}

static NestedSession *open_session(const Call *call, NestedSessions *list, bool editable) {
    Nest *nest = call->outer->nest;
    if (nest->movable.count > MOST_MOVABLE)
        close_movable(nest, nest->movable.items[0]);
    VECTOR_RESERVE(nest->heap, *list, list->count + 1);
    return list->items[list->count++] = nested_open(call->outer, call->rules->family,
                                                    editable || call->outer->public.editable);
}

static NestedSession *take_movable(Nest *nest, size_t place) {
    NestedSession **items = nest->movable.items;
    NestedSession *taken = items[place];
    memmove(items + place, items + place + 1,
            (nest->movable.count - place - 1) * sizeof(NestedSession *));
    return items[nest->movable.count - 1] = taken;
}

static NestedSession *find_agreeing(Nest *nest, uint32_t family) {
    for (size_t i = nest->movable.count; i-- > 0;)
        if (nest->movable.items[i]->family == family &&
            nested_agrees(nest->movable.items[i], nest->sets))
            return take_movable(nest, i);
    return NULL;
}

/* A new session would also have to derive again all that depends on no set. Only the family's
 * latest is compared in full, unless it looks promising. */
static NestedSession *find_near(const Call *call) {
    Nest *nest = call->outer->nest;
    size_t size = given_sets_size(call->outer->evaluator->values, nest->sets);
    bool is_latest = true;
    for (size_t i = nest->movable.count; i-- > 0;) {
        const NestedSession *nested = nest->movable.items[i];
        if (nested->family != call->rules->family)
            continue;
        size_t scale = size + (call->rules->has_fixed_part ? nested->first_cost : 0);
        if ((is_latest || nested_resembles(nested, nest->sets)) &&
            nested_is_near(nested, nest->sets, scale / NEAR_SHARE + FEW_CHANGES))
            return take_movable(nest, i);
        is_latest = false;
    }
    return NULL;
}

/* For sets that no session agrees with. */
static void find_other(Call *call) {
    Nest *nest = call->outer->nest;
    NestedSession *near = find_near(call);
    if (call->history->return_cost > OPENING_WORK + (near ? near->first_cost : 0)) {
        call->nested = call->history->pinned = open_session(call, &nest->pinned, false);
    } else if (near && near->session->public.editable) {
        nested_edit(call->nested = near, nest->sets);
    } else {
        if (near)
            close_movable(nest, near);
        call->history->return_cost += call->history->seen ? OPENING_WORK : 0;
        call->nested = open_session(call, &nest->movable, near != NULL);
    }
}

static void answer_call(void *data) {
    Call *call = data;
    Nest *nest = call->outer->nest;
    History *history = call->history;
    const Context *context = nest->heap->context;
    uint64_t start = context->work;
    call->nested = history->pinned ? history->pinned : find_agreeing(nest, call->rules->family);
    bool returns = !call->nested && history->seen;
    if (!call->nested)
        find_other(call);
    history->seen = true;
    nested_solve(call->nested, call->rules, nest->sets, call->arguments, call->sink);
    history->return_cost += returns ? context->work - start : 0;
}

/* False if the input is not what the rules take, and so has no answers. */
static bool select_sets(Nest *nest, const Evaluator *evaluator, const Specialization *rules,
                        Value input) {
    const Value *parts =
        value_match(evaluator->values, input, evaluator->tuple_functor, rules->width);
    nest->sets.count = 0;
    for (size_t i = 0; i < rules->sets.count; i++) {
        SetUse use = rules->sets.items[i];
        Value set = use.part == WHOLE_INPUT ? input : parts ? parts[use.part] : NO_VALUE;
        if (set == NO_VALUE || value_kind(evaluator->values, set) != OODDL_SET)
            return false;
        VECTOR_PUSH(nest->heap, nest->sets, (GivenSet){use.predicate, set});
    }
    return true;
}

static History *find_history(Nest *nest, uint32_t family, Value input) {
    uint32_t key[] = {family, input};
    History *history = name_map_get(&nest->histories, key, sizeof key);
    if (!history)
        name_map_put(nest->heap, &nest->histories, key, sizeof key,
                     history = NEW(nest->heap, History));
    return history;
}

void nest_solve(ooddl_host *host, const Specialization *rules, Value input, const Value *arguments,
                ooddl_sink *sink) {
    Session *outer = (Session *)host;
    Nest *nest = nest_of(outer);
    if (!select_sets(nest, outer->evaluator, rules, input))
        return;
    Call call = {outer, rules, arguments, sink, find_history(nest, rules->family, input), NULL};
    /* Two rules of a family may take equal inputs for different predicates. */
    History unshared = {0};
    if (call.history->pinned && !nested_agrees(call.history->pinned, nest->sets))
        call.history = &unshared;
    Context *context = nest->heap->context;
    __typeof__(context->blame) blame = context->blame;
    const void *blamed = context->blamed;
    Status status = context_protect(context, answer_call, &call);
    context->blame = blame;
    context->blamed = blamed;
    if (status == STATUS_OK)
        return;
    /* It stays for the profile of the failed run, but a rival plan must not use it. */
    if (call.nested)
        call.nested->family = 0;
    call.history->pinned = NULL;
    context_rethrow(context);
}

void nest_forget(Session *outer) {
    Nest *nest = outer->nest;
    for (size_t i = 0; i < session_count(nest); i++)
        session_close(session_at(nest, i));
    heap_destroy(nest ? nest->heap : NULL);
    outer->nest = NULL;
}

static bool has_failed(const Session *session) {
    return ((const NestedSession *)session->facts.data)->family == 0;
}

void nest_update(Session *outer, const ooddl_change *const *changes, size_t count) {
    for (size_t i = 0; i < session_count(outer->nest); i++) {
        Session *session = session_at(outer->nest, i);
        if (!has_failed(session))
            session->strategy->update(session->state, changes, count);
    }
}

void nest_statistics(const Session *outer, ooddl_statistics *const *statistics) {
    const Nest *nest = outer->nest;
    for (size_t i = 0; i < session_count(nest); i++)
        session_at(nest, i)->strategy->statistics(session_at(nest, i)->state, statistics);
    for (size_t i = 0; nest && i < nest->closed.count; i++) {
        const ooddl_statistics *closed = &nest->closed.items[i];
        statistics[i]->calls += closed->calls;
        statistics[i]->tuples += closed->tuples;
        statistics[i]->intermediate += closed->intermediate;
        statistics[i]->variables += closed->variables;
        statistics[i]->edges += closed->edges;
    }
}

void nest_visit_profile(const Session *outer, ooddl_profile_visitor *visitor) {
    for (size_t i = 0; i < session_count(outer->nest); i++) {
        const Session *session = session_at(outer->nest, i);
        session->strategy->visit_profile(session->state, visitor);
    }
}
