#include "net/run/step.h"
#include "tabling/tables/lattice.h"
#include "tabling/tables/relation.h"
#include "tabling/tables/residual.h"

void step_emit(Step *step) {
    Relation *relation = step->relation;
    if (relation->direct) {
        Set element = set_of_one(*step->value);
        relation_write(relation, gather(&step->input), &element, &step->buffer);
        return;
    }
    relation_add(relation, relation_row(relation, gather(&step->input)), *step->value);
}

void step_emit_set(Step *step) {
    Relation *relation = step->relation;
    const Set *source = step->source;
    if (source->count == 1 && source->form == SET_PAIR && !relation->direct) {
        relation_add(relation, relation_row(relation, gather(&step->input)), source->pair[0]);
        return;
    }
    net_spend(step->net, source->count / 32);
    relation_write(relation, gather(&step->input), source, &step->buffer);
}

void step_emit_lattice(Step *step) {
    lattice_offer(step->relation, relation_row(step->relation, gather(&step->input)), *step->value);
}

void step_emit_conditional(Step *step) {
    uint32_t row = relation_row(step->relation, gather(&step->input));
    residue_add(step->relation, row, step->conditions, step->condition_count);
    relation_add(step->relation, row, UNIT);
}
