#include "tabling/tables/answers.h"

#include "datalog/print/printer.h"
#include "tabling/tables/relation.h"
#include "tabling/tables/residual.h"

void reading_select(Reading *reading, Relation *relation, const Value *arguments) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < relation->arity; i++) {
        if (arguments[i] != NO_VALUE && i != relation->set_column) {
            reading->positions[count] = relation_key_position(relation, i);
            reading->values[count++] = arguments[i];
        }
    }
    bool by_element =
        relation->set_column != NO_COLUMN && arguments[relation->set_column] != NO_VALUE;
    if (by_element)
        reading->values[count] = arguments[relation->set_column];
    reading->answers = relation;
    reading->probe = (Probe){.heap = relation->table.heap,
                             .table = &relation->table,
                             .positions = reading->positions,
                             .position_count = count,
                             .by_element = by_element};
}

void reading_open(Reading *reading, Procedure *procedure, const Value *arguments) {
    const Equation *equation = &procedure->equation->public;
    Value call[OODDL_MAX_ARITY];
    for (uint32_t i = 0, place = 0; i < equation->arity; i++) {
        assert(!equation->bound[i] || arguments[i] != NO_VALUE);
        if (equation->bound[i])
            call[place++] = arguments[i];
    }
    reading_select(reading, procedure->answers, arguments);
    procedure_call(procedure, call);
}

void reading_close(Reading *reading) {
    probe_release(&reading->probe);
}

static Rows find_rows(Reading *reading) {
    reading->answers->direct = false; /* from now on an index may have to follow it */
    return probe_find(&reading->probe, reading->values);
}

static Set elements_of(const Reading *reading, uint32_t row) {
    return reading->probe.by_element ? set_of_one(reading->values[reading->probe.position_count])
                                     : *relation_known(reading->answers, row);
}

uint64_t reading_count(Reading *reading) {
    const Relation *answers = reading->answers;
    if (!reading->probe.position_count && !reading->probe.by_element && !answers->three_valued)
        return answers->table.tuple_count;
    Rows rows = find_rows(reading);
    uint64_t count = 0;
    for (uint32_t i = 0; i < rows.count; i++)
        if (row_truth(answers, rows.items[i]) == TRUTH_TRUE)
            count += elements_of(reading, rows.items[i]).count;
    return count;
}

static void deliver_row(const Reading *reading, uint32_t row, ooddl_sink *sink, ooddl_truth truth) {
    const Relation *answers = reading->answers;
    Value tuple[OODDL_MAX_ARITY];
    relation_unpack(answers, row, tuple);
    Set elements = elements_of(reading, row);
    const Value *values = set_values(&elements, &answers->net->buffer);
    net_spend(answers->net, elements.count);
    if (sink->answers && truth == OODDL_TRUE && elements.count > 1) {
        sink->answers(sink, tuple, answers->set_column, values, elements.count);
        return;
    }
    for (uint32_t i = 0; i < elements.count; i++) {
        if (answers->set_column != NO_COLUMN)
            tuple[answers->set_column] = values[i];
        sink->answer(sink, tuple, truth);
    }
}

void reading_deliver(Reading *reading, ooddl_sink *sink, bool complete) {
    if (sink->count) {
        sink->count(sink, reading_count(reading));
        return;
    }
    Rows rows = find_rows(reading);
    for (uint32_t i = 0; i < rows.count; i++) {
        Truth truth = row_truth(reading->answers, rows.items[i]);
        if (truth == TRUTH_TRUE)
            deliver_row(reading, rows.items[i], sink, OODDL_TRUE);
        else if (truth == TRUTH_UNDEFINED && complete)
            deliver_row(reading, rows.items[i], sink, OODDL_UNDEFINED);
    }
}

const char *call_text(Net *net, const Predicate *predicate, const Value *arguments) {
    Text text = text_create(net->heap);
    print_call(&text, net->evaluator->values, predicate, arguments);
    return text_string(&text);
}
