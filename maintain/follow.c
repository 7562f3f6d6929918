#include "maintain/follow.h"

#include "maintain/doom.h"
#include "maintain/offers.h"
#include "tabling/tables/aggregate_cache.h"
#include "tabling/tables/lattice.h"
#include "tabling/tables/relation.h"

static void lose_offers(Ledger *ledger, uint32_t row, const Set *offers, SetBuffer *buffer) {
    const Set *held = ledger_held(ledger, row);
    const Value *values = set_values(held, buffer);
    for (uint32_t i = 0; i < held->count; i++) {
        Set only = set_of_one(values[i]);
        if (offers_may_matter(ledger, row, values[i], offers))
            note_doubt(ledger, row, &only, ledger->region->upkeep->since);
    }
}

static void take_lost(Step *step, Ledger *ledger) {
    uint32_t row = key_map_find(&ledger->held->table.keys, gather(&step->input));
    if (row == NO_ROW || ledger_held(ledger, row)->count == 0)
        return;
    const Lattice *lattice = ledger->relation->lattice;
    Set elements = taken_elements(step);
    if (lattice && !lattice_selects(lattice))
        lose_offers(ledger, row, &elements, &step->buffer);
    else
        note_doubt(ledger, row, &elements, ledger->region->upkeep->since);
}

static void take_gained(Step *step, Ledger *ledger) {
    Relation *relation = ledger->relation;
    uint32_t row = relation_row(relation, gather(&step->input));
    Set elements = taken_elements(step);
    Set unknown = set_difference(&elements, relation_known(relation, row), &step->buffer);
    if (unknown.count)
        note_hope(ledger, row, &unknown);
}

static void step_note(Step *step) {
    net_spend(step->net, 1 + (step->source ? step->source->count / 32 : 0));
    if (upkeep_of(step->net)->losing)
        take_lost(step, ledger_of(step->relation));
    else
        take_gained(step, ledger_of(step->relation));
}

static bool is_aggregate(const Reader *reader) {
    return reader->conjunct->literal->kind == OODDL_AGGREGATE;
}

static Pipeline *create_pipeline(Reader *reader) {
    Heap *heap = reader->region->stratum->heap;
    const Join *join = reader->join;
    Conjunct *conjuncts = NEW_ARRAY(heap, Conjunct, join->conjunct_count + 1);
    uint32_t count = 0;
    Conjunct *trigger = &conjuncts[count++];
    *trigger = held_conjunct(join, reader->conjunct);
    trigger->literal =
        atom_create(heap, NULL, trigger->literal->arguments, trigger->literal->argument_count);
    if (trigger->facts || is_aggregate(reader)) {
        trigger->relation = NULL;
        trigger->facts = &reader->changed;
    }
    for (uint32_t i = 0; i < join->conjunct_count; i++)
        if (&join->conjuncts[i] != reader->conjunct || is_aggregate(reader))
            conjuncts[count++] = held_conjunct(join, &join->conjuncts[i]);
    return taking_pipeline(join, conjuncts, count, step_note);
}

/* What is lost has had its warnings. */
static void run(Reader *reader, const Change *change, bool losing) {
    Upkeep *upkeep = reader->region->upkeep;
    if (!reader->pipeline)
        reader->pipeline = create_pipeline(reader);
    upkeep->losing = upkeep->net->evaluator->quiet = losing;
    upkeep->since = change->time;
    reader->changed.rows = change->facts;
    net_spend(upkeep->net, 1);
    if (pipeline_is_ready(reader->pipeline))
        pipeline_run(reader->pipeline, change->row,
                     change->elements ? change->elements : &(Set){0});
    upkeep->net->evaluator->quiet = false;
}

/* The first change to a group ends all that rests on its old value. */
static void change_group(Reader *reader, const Value *tuple, bool gain) {
    (void)gain;
    const Literal *literal = reader->conjunct->literal;
    Value group[OODDL_MAX_ARITY];
    group[0] = UNIT;
    for (uint32_t i = 0; i < literal->argument_count; i++)
        group[i] = literal->arguments[i].kind == OODDL_WILDCARD ? UNIT : tuple[i];
    Heap *heap = notes_open(reader->region);
    uint32_t count = reader->groups.count;
    if (key_map_add(heap, &reader->groups, group) < count)
        return;
    if (count == 0)
        VECTOR_PUSH(heap, reader->region->aggregates, reader);
    run(reader, &(Change){.facts = {1, group}}, true);
}

static void adjust_cache(Reader *reader, const Value *tuple, bool gain) {
    aggregate_cache_adjust(reader->conjunct->cache, reader->region->upkeep->net->evaluator, tuple,
                           gain);
}

static void visit_tuples(Reader *reader, const Change *change,
                         void (*visit)(Reader *reader, const Value *tuple, bool gain)) {
    uint32_t arity = reader->conjunct->literal->argument_count;
    for (size_t i = 0; i < change->facts.count; i++)
        visit(reader, change->facts.values + i * arity, change->gain);
    if (!change->elements)
        return;
    const Relation *relation = reader->conjunct->relation;
    Value tuple[OODDL_MAX_ARITY];
    relation_unpack(relation, change->row, tuple);
    SetBuffer buffer = {.heap = relation->table.heap};
    const Value *values = set_values(change->elements, &buffer);
    net_spend(relation->net, change->elements->count);
    for (uint32_t i = 0; i < change->elements->count; i++) {
        if (relation->set_column != NO_COLUMN)
            tuple[relation->set_column] = values[i];
        visit(reader, tuple, change->gain);
    }
    heap_release(buffer.heap, buffer.bytes, buffer.size);
}

static bool destroys(const Reader *reader, const Change *change) {
    return change->gain == (reader->conjunct->literal->kind == OODDL_NEGATION);
}

/* A stratum that a goal has left unfinished has tuples on their way, which no note covers. */
static bool can_follow(const Reader *reader) {
    const Region *region = reader->region;
    return reader->join && region->repairable && !region->stratum->active &&
           !upkeep_is_spent(region->upkeep);
}

void follow_before(const Readers *readers, const Change *change) {
    for (size_t i = 0; i < readers->count; i++) {
        Reader *reader = readers->items[i];
        if (change->purge && reader->passes)
            continue;
        if (reader->region->stratum->doomed || !can_follow(reader))
            region_doom(reader->region);
        else if (is_aggregate(reader))
            visit_tuples(reader, change, change_group);
        else if (destroys(reader, change))
            run(reader, change, true);
    }
}

void follow_during(const Readers *readers, const Change *change) {
    for (size_t i = 0; i < readers->count; i++) {
        Reader *reader = readers->items[i];
        if (!reader->region->stratum->doomed && is_aggregate(reader) &&
            reader->conjunct->cache->groups.count)
            visit_tuples(reader, change, adjust_cache);
    }
}

void follow_after(const Readers *readers, const Change *change) {
    for (size_t i = 0; i < readers->count; i++) {
        Reader *reader = readers->items[i];
        if (!reader->region->stratum->doomed && !is_aggregate(reader) && !destroys(reader, change))
            run(reader, change, false);
    }
}

void follow_aggregates(Region *region) {
    for (size_t i = 0; i < region->aggregates.count; i++) {
        Reader *reader = region->aggregates.items[i];
        run(reader, &(Change){.facts = {reader->groups.count, reader->groups.keys.items}}, false);
        key_map_clear(region->scratch, &reader->groups);
    }
}
