#include "plugins/nested/agenda.h"

#include <stdlib.h>
#include <string.h>

#include "net/account.h"
#include "net/fire/fire.h"
#include "plugins/nested/nest.h"

typedef struct {
    Procedure *procedure;
    Value input;
    size_t start; /* of its other arguments */
} WaitingCall;

typedef struct {
    Agenda agenda;
    Net *net;
    Heap *heap;
    VECTOR(Event) pending;
    VECTOR(WaitingCall) calls;
    VECTOR(Value) arguments; /* with NO_VALUE in free columns */
} NestedAgenda;

/* Puts the input in front of each answer. */
typedef struct {
    ooddl_sink sink;
    Relation *answers;
    Value tuple[OODDL_MAX_ARITY];
} Receiver;

static void add(Agenda *agenda, Event event) {
    NestedAgenda *nested = (NestedAgenda *)agenda;
    VECTOR_PUSH(nested->heap, nested->pending, event);
}

static void note_call(NestedAgenda *nested, Procedure *procedure, const Value *call) {
    const Equation *equation = &procedure->equation->public;
    VECTOR_PUSH(nested->heap, nested->calls,
                (WaitingCall){procedure, *call++, nested->arguments.count});
    for (uint32_t i = 1; i < equation->arity; i++)
        VECTOR_PUSH(nested->heap, nested->arguments, equation->bound[i] ? *call++ : NO_VALUE);
}

static void note_calls(NestedAgenda *nested, Event event) {
    Relation *calls = event.relation;
    const Set *pending = relation_pending(calls, event.row);
    const Value *elements = set_values(pending, &nested->net->buffer);
    Value call[OODDL_MAX_ARITY];
    relation_unpack(calls, event.row, call);
    for (uint32_t i = 0; i < pending->count; i++) {
        if (calls->set_column != NO_COLUMN)
            call[calls->set_column] = elements[i];
        note_call(nested, calls->procedure, call);
    }
}

static void take_answer(ooddl_sink *sink, const Value *tuple, ooddl_truth truth) {
    assert(truth == OODDL_TRUE);
    (void)truth;
    Receiver *receiver = (Receiver *)sink;
    memcpy(receiver->tuple + 1, tuple, (receiver->answers->arity - 1) * sizeof(Value));
    relation_add_tuple(receiver->answers, receiver->tuple);
}

static void take_answers(ooddl_sink *sink, const Value *tuple, uint32_t column, const Value *values,
                         size_t count) {
    Receiver *receiver = (Receiver *)sink;
    Relation *answers = receiver->answers;
    memcpy(receiver->tuple + 1, tuple, (answers->arity - 1) * sizeof(Value));
    if (answers->set_column != column + 1) {
        for (size_t i = 0; i < count; i++) {
            receiver->tuple[column + 1] = values[i];
            relation_add_tuple(answers, receiver->tuple);
        }
        return;
    }
    Value key[OODDL_MAX_ARITY];
    relation_split_tuple(answers, receiver->tuple, key);
    uint32_t row = relation_row(answers, key);
    for (size_t i = 0; i < count; i++)
        relation_add(answers, row, values[i]);
}

static void answer(NestedAgenda *nested, WaitingCall call) {
    Net *net = nested->net;
    Receiver receiver = {
        {take_answer, NULL, take_answers}, call.procedure->answers, .tuple = {call.input}};
    account_charge(net);
    nest_solve(net->host, call.procedure->equation->specialization, call.input,
               nested->arguments.items + call.start, &receiver.sink);
    account_resume(net);
}

static int compare_calls(const void *left_pointer, const void *right_pointer) {
    const WaitingCall *left = left_pointer;
    const WaitingCall *right = right_pointer;
    if (left->input != right->input)
        return left->input > right->input ? -1 : 1;
    return left->start > right->start ? -1 : left->start < right->start;
}

static void fire_pending(NestedAgenda *nested) {
    size_t waiting = nested->calls.count;
    while (nested->pending.count && !nested->net->paused) {
        Event event = nested->pending.items[--nested->pending.count];
        if (event.relation == event.relation->procedure->calls)
            note_calls(nested, event);
        event_fire(event);
    }
    /* Calls with the same sets are answered together, so that a session is edited once for all. */
    if (nested->calls.count > waiting)
        qsort(nested->calls.items, nested->calls.count, sizeof(WaitingCall), compare_calls);
}

static bool run(Agenda *agenda) {
    NestedAgenda *nested = (NestedAgenda *)agenda;
    for (fire_pending(nested); !nested->net->paused; fire_pending(nested)) {
        if (nested->calls.count == 0) {
            nested->arguments.count = 0;
            return true;
        }
        answer(nested, nested->calls.items[--nested->calls.count]);
    }
    return false;
}

Agenda *nested_agenda_create(Net *net, Stratum *stratum) {
    NestedAgenda *nested = NEW(stratum->heap, NestedAgenda);
    *nested = (NestedAgenda){{add, run}, net, .heap = stratum->heap};
    VECTOR_RESERVE(stratum->heap, nested->arguments, 1);
    return &nested->agenda;
}
