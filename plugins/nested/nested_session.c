#include "plugins/nested/nested_session.h"

#include "base/value/sets.h"
#include "bes/session/race.h"
#include "plugins/built_in.h"

enum {
    FREE_REPAIR = 1 << 8, /* work, which takes about as long as planning a few rules again */
    MOST_DOUBLINGS = 8,
    SAMPLES = 4 /* of each set */
};

/* Elements of a set, as rows. */
typedef struct {
    Heap *heap;
    const Evaluator *evaluator;
    uint32_t arity;
    Cells cells;
    size_t count;
} RowList;

static Solver *solver_of(const Session *session) {
    return session->state;
}

static GivenSet *find_set(GivenSets sets, const Predicate *predicate) {
    for (size_t i = 0; i < sets.count; i++)
        if (sets.items[i].predicate == predicate)
            return &sets.items[i];
    return NULL;
}

/* An element that is no tuple of that width matches no atom, and is left out. */
static bool add_row(void *data, Value element) {
    RowList *list = data;
    const Evaluator *evaluator = list->evaluator;
    const Value *row = list->arity == 1 ? &element
                                        : value_match(evaluator->values, element,
                                                      evaluator->tuple_functor, list->arity);
    for (uint32_t i = 0; row && i < list->arity; i++)
        VECTOR_PUSH(list->heap, list->cells, row[i]);
    list->count += row != NULL;
    return true;
}

/* The elements that `other` lacks, of which there are likely to be `expected`. */
static RowList list_rows(Heap *heap, const Evaluator *evaluator, GivenSet given, Value other,
                         size_t expected) {
    RowList list = {heap, evaluator, .arity = given.predicate->arity};
    VECTOR_RESERVE(heap, list.cells, expected * list.arity + 1);
    value_set_visit_beyond(evaluator->values, given.set, other, (ElementVisitor){add_row, &list});
    context_poll_for(heap->context, list.count);
    return list;
}

static ooddl_rows rows_of(RowList list) {
    return (ooddl_rows){list.count, list.cells.items};
}

static ooddl_rows supply_facts(void *data, const Predicate *predicate) {
    NestedSession *nested = data;
    const GivenSet *given = find_set(nested->sets, predicate);
    if (!given)
        return nested->outer->public.facts(&nested->outer->public, predicate);
    const Session *session = nested->session;
    ValueStore *values = session->evaluator->values;
    SetRows rows = value_set_rows(values, given->set);
    if (rows.cells && rows.functor == session->evaluator->tuple_functor &&
        rows.width == predicate->arity && rows.width > 1)
        return (ooddl_rows){rows.count, rows.cells};
    VECTOR_RELEASE(session->heap, nested->copied);
    RowList list = list_rows(session->heap, session->evaluator, *given, value_set(values, NULL, 0),
                             value_set_size(values, given->set));
    if (session->public.editable)
        nested->copied = list.cells;
    return rows_of(list);
}

NestedSession *nested_open(Session *outer, uint32_t family, bool editable) {
    Session *session =
        session_open(outer->heap, &seminaive_strategy, outer->public.program, outer->evaluator,
                     (FactSource){supply_facts, NULL, editable}, false);
    session->public.profiling = outer->public.profiling;
    solver_of(session)->is_nested = true;
    solver_of(session)->specializer = NULL;
    NestedSession *nested = session->facts.data = NEW(session->heap, NestedSession);
    *nested = (NestedSession){outer, session, .family = family};
    return nested;
}

size_t given_sets_size(const ValueStore *values, GivenSets sets) {
    size_t size = 0;
    for (size_t i = 0; i < sets.count; i++)
        size += value_set_size(values, sets.items[i].set);
    return size;
}

bool nested_agrees(const NestedSession *nested, GivenSets sets) {
    for (size_t i = 0; i < sets.count; i++) {
        const GivenSet *held = find_set(nested->sets, sets.items[i].predicate);
        if (held && held->set != sets.items[i].set)
            return false;
    }
    return true;
}

bool nested_resembles(const NestedSession *nested, GivenSets sets) {
    const ValueStore *values = nested->session->evaluator->values;
    int64_t balance = 0;
    for (size_t i = 0; i < sets.count; i++) {
        const GivenSet *held = find_set(nested->sets, sets.items[i].predicate);
        int64_t size = value_set_size(values, sets.items[i].set);
        for (int64_t j = 0; held && size > 0 && j < SAMPLES; j++) {
            uint32_t place = (uint32_t)((2 * j + 1) * size / SAMPLES / 2);
            Value sample = value_set_at(values, sets.items[i].set, place);
            balance += value_set_has(values, held->set, sample) ? size : -size;
        }
    }
    return balance >= 0;
}

static bool spend_change(void *data, Value element) {
    (void)element;
    size_t *left = data;
    return (*left)-- > 0;
}

bool nested_is_near(const NestedSession *nested, GivenSets sets, size_t limit) {
    const ValueStore *values = nested->session->evaluator->values;
    ElementVisitor counter = {spend_change, &limit};
    for (size_t i = 0; i < sets.count; i++) {
        const GivenSet *held = find_set(nested->sets, sets.items[i].predicate);
        if (held && held->set != sets.items[i].set &&
            !(value_set_visit_beyond(values, held->set, sets.items[i].set, counter) &&
              value_set_visit_beyond(values, sets.items[i].set, held->set, counter)))
            return false;
    }
    return true;
}

/* A repair also keeps up the answers to all earlier goals, which may never be asked again. While it
 * costs more than solving has, ever more edits in a row start from no tables instead. */
static void apply_changes(NestedSession *nested, const ooddl_change *const *changes, size_t count) {
    Session *session = nested->session;
    bool repairs = nested->edits_to_skip == 0;
    if (!repairs) {
        nested->edits_to_skip--;
        session->strategy->forget(session->state);
    }
    uint64_t start = session->heap->context->work;
    session->strategy->update(session->state, changes, count);
    solver_count_work(solver_of(session));
    race_begin_afresh(solver_of(session));
    nested->recent_cost = 0;
    if (!repairs)
        return;
    bool is_dear = session->heap->context->work - start > nested->solving_cost + FREE_REPAIR;
    nested->dear_repairs =
        is_dear ? nested->dear_repairs + (nested->dear_repairs < MOST_DOUBLINGS) : 0;
    nested->edits_to_skip = (UINT64_C(1) << nested->dear_repairs) / 4;
}

void nested_edit(NestedSession *nested, GivenSets sets) {
    Session *session = nested->session;
    assert(session->public.editable);
    Heap *scratch = heap_create_child(session->heap);
    VECTOR(const ooddl_change *) changes = {0};
    for (size_t i = 0; i < sets.count; i++) {
        GivenSet *held = find_set(nested->sets, sets.items[i].predicate);
        if (!held || held->set == sets.items[i].set)
            continue;
        ooddl_change change = {
            held->predicate,
            rows_of(list_rows(scratch, session->evaluator, sets.items[i], held->set, 1)),
            rows_of(list_rows(scratch, session->evaluator, *held, sets.items[i].set, 1))};
        held->set = sets.items[i].set;
        VECTOR_PUSH(scratch, changes, heap_copy(scratch, &change, sizeof change));
    }
    apply_changes(nested, changes.items, changes.count);
    heap_destroy(scratch);
}

/* Facts that cannot change are indexed once for all sessions. */
static void share_facts(const NestedSession *nested, const Specialization *rules) {
    Shelf *shelf = solver_of(nested->session)->shelf;
    for (size_t i = 0; i < rules->facts.count && !nested->outer->public.editable; i++) {
        const Predicate *predicate = rules->facts.items[i];
        if (shelf_item(shelf, predicate)->given)
            continue;
        Leaf *facts = shelf_facts(solver_of(nested->outer)->shelf, predicate);
        shelf_item(shelf, predicate)->given = facts;
        shelf->fact_count += facts->tuples->rows.count;
    }
}

void nested_solve(NestedSession *nested, const Specialization *rules, GivenSets sets,
                  const Value *arguments, ooddl_sink *sink) {
    Session *session = nested->session;
    for (size_t i = 0; i < sets.count; i++)
        if (!find_set(nested->sets, sets.items[i].predicate))
            VECTOR_PUSH(session->heap, nested->sets, sets.items[i]);
    share_facts(nested, rules);
    uint64_t start = session->heap->context->work;
    session_solve(session, &(ooddl_goal){rules->predicate, arguments, 0}, sink);
    VECTOR_RELEASE(session->heap, nested->copied);
    nested->recent_cost += session->heap->context->work - start;
    if (nested->recent_cost > nested->solving_cost)
        nested->solving_cost = nested->recent_cost;
    if (!nested->first_cost)
        nested->first_cost =
            session->heap->context->work - start + solver_of(session)->shelf->fact_count + 1;
}
