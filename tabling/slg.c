#include "tabling/slg.h"

#include <string.h>

#include "net/fire/fire.h"
#include "tabling/tables/answers.h"
#include "tabling/tables/residual.h"

/* A call's mark is one of these, or one more than its place among the incomplete calls. */
#define CALL_NEW 0
#define CALL_COMPLETE UINT32_MAX

/* The oldest call of a component that is not complete, and where its part of each list starts. */
typedef struct {
    uint32_t call;
    size_t stack_start, residue_start;
    size_t returns_start, next_return;
} Leader;

typedef struct {
    Agenda agenda;
    Net *net;
    Stratum *stratum;

    uint32_t turns;
    VECTOR(Event) roots; /* calls from higher strata */
    VECTOR(Event) stack; /* partial tuples that have a call to make */
    /* Rows to be returned to their consumers. Taking them oldest first, and only when the stack has
     * nothing deeper to do, lets answers gather into large sets. */
    VECTOR(Event) returns;
    VECTOR(Event) incomplete;
    VECTOR(Leader) leaders;
    Value key[OODDL_MAX_ARITY];
} Resolution;

static bool calls_own_stratum(const Relation *relation) {
    const Partial *partial = relation->partial;
    return partial && partial->callee && partial->callee->stratum == relation->stratum;
}

static uint32_t *mark_of(Event call) {
    return &call.relation->marks.items[call.row];
}

static void add(Agenda *agenda, Event event) {
    Resolution *resolution = (Resolution *)agenda;
    Heap *heap = resolution->stratum->heap;
    const Relation *relation = event.relation;
    if (relation == relation->procedure->calls) {
        if (*mark_of(event) == CALL_NEW)
            VECTOR_PUSH(heap, resolution->roots, event);
    } else if (calls_own_stratum(relation) && relation_known(relation, event.row)->count == 0) {
        VECTOR_PUSH(heap, resolution->stack, event);
    } else {
        VECTOR_PUSH(heap, resolution->returns, event);
    }
}

static const Value *spell_key(Resolution *resolution, Event event, const Argument *arguments,
                              uint32_t count) {
    const Value *row = key_map_key(&event.relation->table.keys, event.row);
    for (uint32_t i = 0; i < count; i++)
        resolution->key[i] = arguments[i].kind == OODDL_VARIABLE
                                 ? row[relation_key_position(event.relation, arguments[i].value)]
                                 : arguments[i].value;
    return resolution->key;
}

/* When the goal may need only some answers, they are passed up as they come rather than when their
 * call is complete. Nothing in a monotone stratum needs to know just when that is. */
static bool is_streaming(const Resolution *resolution) {
    return resolution->net->streaming && resolution->stratum->block->monotone;
}

static void start_call(Resolution *resolution, Event call) {
    Heap *heap = resolution->stratum->heap;
    if (!is_streaming(resolution) || resolution->leaders.count == 0) {
        Leader leader = {(uint32_t)resolution->incomplete.count, resolution->stack.count,
                         resolution->stratum->residue.count, resolution->returns.count,
                         resolution->returns.count};
        VECTOR_PUSH(heap, resolution->leaders, leader);
    }
    VECTOR_PUSH(heap, resolution->incomplete, call);
    *mark_of(call) = (uint32_t)resolution->incomplete.count;
    relation_add(call.relation, call.row, UNIT);
    size_t first = resolution->stack.count;
    event_fire(call);
    /* The first rule's calls are to be made first. */
    for (size_t last = resolution->stack.count; first + 1 < last; first++, last--) {
        Event swapped = resolution->stack.items[first];
        resolution->stack.items[first] = resolution->stack.items[last - 1];
        resolution->stack.items[last - 1] = swapped;
    }
}

static void complete(Resolution *resolution) {
    Leader leader = resolution->leaders.items[--resolution->leaders.count];
    residue_solve(resolution->net, resolution->stratum, leader.residue_start);
    while (resolution->incomplete.count > leader.call)
        *mark_of(resolution->incomplete.items[--resolution->incomplete.count]) = CALL_COMPLETE;
    resolution->returns.count = leader.returns_start;
}

/* Early completion: a call that binds every column has at most one answer to find. */
static bool is_needless(Resolution *resolution, Event event) {
    const Procedure *caller = event.relation->procedure;
    const Relation *answers = caller->answers;
    if (caller->equation->bound_count < answers->arity)
        return false;
    const Value *key = spell_key(resolution, event, event.relation->partial->caller_key,
                                 caller->equation->bound_count);
    uint32_t row = key_map_find(&answers->table.keys, key);
    return row != NO_ROW && row_truth(answers, row) == TRUTH_TRUE;
}

static const Literal *awaited_literal(Event event) {
    return event.relation->partial->next->public.literals[1];
}

static const char *describe_call(Resolution *resolution, const Procedure *procedure,
                                 const Value *key) {
    const Equation *equation = &procedure->equation->public;
    Value arguments[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < equation->predicate->arity; i++) {
        bool is_result = equation->predicate->cycle_hint && !equation->predicate->columns[i]->input;
        arguments[i] = equation->bound[i] && !is_result ? *key : NO_VALUE;
        key += equation->bound[i];
    }
    return call_text(resolution->net, equation->predicate, arguments);
}

/* A helper means nothing to a user, so this is the first other call from the one with the mark on.
 */
static Event first_call_of_user(const Resolution *resolution, uint32_t mark) {
    for (size_t i = mark - 1; i < resolution->incomplete.count; i++)
        if (!resolution->incomplete.items[i]
                 .relation->procedure->equation->public.predicate->helper)
            return resolution->incomplete.items[i];
    return resolution->incomplete.items[mark - 1];
}

static _Noreturn void fail_aggregate_cycle(Resolution *resolution, Event event, uint32_t mark) {
    Event call = first_call_of_user(resolution, mark);
    const Procedure *procedure = call.relation->procedure;
    Value key[OODDL_MAX_ARITY];
    relation_unpack(call.relation, call.row, key);
    const char *hint = procedure->equation->public.predicate->cycle_hint;
    fail_at(resolution->net->heap->context, awaited_literal(event)->position,
            "the call %s depends on itself%s", describe_call(resolution, procedure, key),
            hint ? hint
                 : " through this aggregate\n"
                   "an aggregate can be recursive only over data without cycles; "
                   "a lattice column can follow cycles");
}

static void depend_on(Resolution *resolution, Event event, uint32_t mark) {
    const Literal *literal = awaited_literal(event);
    if (literal->kind == OODDL_AGGREGATE && !literal->tentative)
        fail_aggregate_cycle(resolution, event, mark);
    while (resolution->leaders.items[resolution->leaders.count - 1].call >= mark)
        resolution->leaders.count--;
}

static void select_literal(Resolution *resolution) {
    Event event = resolution->stack.items[resolution->stack.count - 1];
    Relation *relation = event.relation;
    if (is_needless(resolution, event)) {
        resolution->stack.count--;
        Set dropped = relation_take_pending(relation, event.row);
        set_release(resolution->stratum->heap, &dropped);
        return;
    }
    Relation *calls = relation->partial->callee->calls;
    const Value *key = spell_key(resolution, event, relation->partial->callee_key, calls->arity);
    Event call = {calls, relation_row(calls, key)};
    bool is_new = *mark_of(call) == CALL_NEW;
    if (is_new && !is_streaming(resolution)) {
        start_call(resolution, call);
        return;
    }
    bool is_open = !is_new && *mark_of(call) != CALL_COMPLETE;
    if (is_open)
        depend_on(resolution, event, *mark_of(call));
    resolution->stack.count--;
    Evaluator *evaluator = resolution->net->evaluator;
    evaluator->undecided = is_open ? awaited_literal(event) : NULL;
    event_fire(event);
    evaluator->undecided = NULL;
    if (is_new)
        start_call(resolution, call);
}

static void compact_returns(Resolution *resolution, Leader *leader) {
    size_t done = leader->next_return - leader->returns_start;
    size_t left = resolution->returns.count - leader->next_return;
    if (done < WORTH_COMPACTING || done < left)
        return;
    Event *items = resolution->returns.items;
    memmove(items + leader->returns_start, items + leader->next_return, left * sizeof(Event));
    resolution->returns.count -= done;
    leader->next_return = leader->returns_start;
}

static void return_answers(Resolution *resolution, Leader *leader) {
    Event event = resolution->returns.items[leader->next_return];
    if (!calls_own_stratum(event.relation))
        event_demand(event);
    if (resolution->net->paused)
        return;
    leader->next_return++;
    compact_returns(resolution, leader);
    event_fire(event);
}

static void advance(Resolution *resolution) {
    Leader *leader = &resolution->leaders.items[resolution->leaders.count - 1];
    bool can_call = resolution->stack.count > leader->stack_start;
    bool can_return = leader->next_return < resolution->returns.count;
    /* Taking turns keeps an endless descent from holding back the answers found on the way. */
    bool returns_turn = is_streaming(resolution) && ++resolution->turns % 4 != 0;
    if (can_return && (!can_call || returns_turn))
        return_answers(resolution, leader);
    else if (can_call)
        select_literal(resolution);
    else
        complete(resolution);
}

static bool run(Agenda *agenda) {
    Resolution *resolution = (Resolution *)agenda;
    while (!resolution->net->paused) {
        bool busy = resolution->leaders.count > 0;
        if (resolution->roots.count && (!busy || is_streaming(resolution))) {
            Event root = resolution->roots.items[--resolution->roots.count];
            if (*mark_of(root) == CALL_NEW)
                start_call(resolution, root);
        } else if (busy) {
            advance(resolution);
        } else {
            return true;
        }
    }
    return false;
}

Agenda *slg_agenda_create(Net *net, Stratum *stratum) {
    Resolution *resolution = NEW(stratum->heap, Resolution);
    resolution->agenda = (Agenda){add, run};
    resolution->net = net;
    resolution->stratum = stratum;

    return &resolution->agenda;
}
