#include "plan/lattice.h"
#include "plan/relation.h"
#include "plan/residual.h"
#include "plan/step.h"

static void add_directly(Step *step, const Set *elements) {
    Table *table = step->table;
    uint32_t row = table_add_row(table, gather(&step->input));
    Set *set = &table->sets.items[row];
    uint32_t before = set->count;
    if (elements->form == SET_PAIR && elements->count == 1)
        set_insert(table->heap, set, elements->pair[0]);
    else
        set_add_all(table->heap, set, elements, &table->buffer);
    table->tuple_count += set->count - before;
}

void step_emit(Step *step) {
    Relation *relation = step->relation;
    if (relation->direct) {
        Set element = set_of_one(*step->value);
        add_directly(step, &element);
        return;
    }
    relation_add(relation, relation_row(relation, gather(&step->input)), *step->value);
}

void step_emit_set(Step *step) {
    Relation *relation = step->relation;
    const Set *source = step->source;
    net_spend(step->net, source->count / 32);
    if (relation->direct) {
        add_directly(step, source);
        return;
    }
    relation_add_all(relation, relation_row(relation, gather(&step->input)), source, &step->buffer);
}

void step_emit_lattice(Step *step) {
    lattice_offer(step->relation, relation_row(step->relation, gather(&step->input)), *step->value);
}

void step_emit_conditional(Step *step) {
    uint32_t row = relation_row(step->relation, gather(&step->input));
    residue_add(step->relation, row, step->conditions, step->condition_count);
    relation_add(step->relation, row, UNIT);
}
