#include "bes/session/seal.h"

#include "bes/session/drop.h"
#include "bes/session/inspect.h"
#include "bes/translate/fuse.h"
#include "net/compile/merge.h"
#include "net/order/measure.h"
#include "tabling/tables/relation.h"

enum {
    /* With more than this for each row and for each element, a large table is best left in sets. */
    TUPLES_PER_ROW = 8,
    TUPLES_PER_ELEMENT = 2,
    SEARCHED_FACTOR = 32, /* times larger, for a table that readers search by element */
    WORK_PER_SAVED = 4,   /* that each tuple took, to be sealed only for the sake of a rival */
    MOST_SAVED = WORTH_KEEPING_SETS * SEARCHED_FACTOR,
    LONG_ROW = 512 /* sets this large are worth keeping whatever they share */
};

static ooddl_rows list_tuples(Heap *heap, Relation *relation) {
    const Table *table = &relation->table;
    const Fusion *fusion = fusion_held(relation->procedure->equation->entry);
    uint32_t arity = relation->arity + (fusion != NULL);
    Value *values = heap_allocate_raw(heap, table->tuple_count * arity * sizeof(Value));
    Value *tuple = values;
    Value held[OODDL_MAX_ARITY];
    for (uint32_t row = 0; row < table->sets.count; row++) {
        const Set *set = relation_known(relation, row);
        const Value *elements = set_values(set, &relation->net->buffer);
        relation_unpack(relation, row, held);
        for (uint32_t i = 0; i < set->count; i++, tuple += arity) {
            if (relation->set_column != NO_COLUMN)
                held[relation->set_column] = elements[i];
            if (fusion)
                fusion_unpack(fusion, held, tuple);
            for (uint32_t column = 0; !fusion && column < arity; column++)
                tuple[column] = held[column];
        }
    }
    return (ooddl_rows){table->tuple_count, values};
}

/* Whether few elements are in several rows, as when the set column is a key. Readers then tend to
 * come by the element, for which sets need an index several times the size of a view. */
static bool has_disjoint_sets(Table *table) {
    Set all = {0};
    for (size_t row = 0; row < table->sets.count; row++)
        set_add_all(table->heap, &all, &table->sets.items[row], &table->buffer);
    bool disjoint = table->tuple_count < (uint64_t)all.count * TUPLES_PER_ELEMENT;
    set_release(table->heap, &all);
    return disjoint;
}

/* Whether a reader may come by the element, which a view serves better than sets. */
static bool is_searched(const Entry *entry, const Relation *answers) {
    return entry->uses && answers->set_column != NO_COLUMN &&
           entry->uses[answers->set_column].searched > 0;
}

/* A rival plan would solve a whole component again for want of one relation. */
static bool is_dear_to_lose(const Relation *answers, uint64_t work) {
    uint64_t count = answers->table.tuple_count;
    return answers->stratum->block->component->predicate_count > 1 && count < MOST_SAVED &&
           count * WORK_PER_SAVED < work;
}

static bool is_worth_sealing(const Entry *entry, Relation *answers, uint64_t work) {
    Table *table = &answers->table;
    if (answers->lattice || answers->three_valued)
        return false;
    if (entry->fusion && table->tuple_count >= WORTH_KEEPING_SETS &&
        table->tuple_count >= (uint64_t)table->keys.count * TUPLES_PER_ELEMENT)
        return false;
    if (is_dear_to_lose(answers, work))
        return true;
    return entry->is_read &&
           (table->tuple_count < (uint64_t)WORTH_KEEPING_SETS *
                                     (is_searched(entry, answers) ? SEARCHED_FACTOR : 1) ||
            table->tuple_count < (uint64_t)table->keys.count * TUPLES_PER_ROW ||
            (table->tuple_count < (uint64_t)table->keys.count * LONG_ROW &&
             has_disjoint_sets(table)));
}

static void note_size(Entry *entry, Relation *answers) {
    const Estimate *measured = measure_relation(answers);
    Entry *holder = fused_or_plain(entry);
    entry->estimate.size = holder->estimate.size = measured->size;
    for (uint32_t i = 0; i < answers->arity; i++)
        holder->estimate.domains[i] = measured->domains[i];
    const Fusion *fusion = entry->fusion;
    if (!fusion)
        return;
    pairs_measure(fusion->pairs);
    for (uint32_t i = 0; i < answers->arity; i++)
        entry->estimate.domains[i + (i >= fusion->first)] = measured->domains[i];
    entry->estimate.domains[fusion->first] = fusion->pairs->estimate->domains[0];
    entry->estimate.domains[fusion->second] = fusion->pairs->estimate->domains[1];
}

/* The equation of all the predicate's tuples. A fused one needs a further one, to widen them. */
static const Equation *solved_equation(Solver *solver, Entry *entry) {
    if (!entry->fusion)
        return &entry_general(entry)->public;
    return translate_to_show(solver->translator, entry->predicate);
}

/* Whether it was sealed. */
static bool seal_predicate(Solver *solver, Entry *entry, uint64_t work) {
    const Disjunction *general = entry_general(fused_or_plain(entry));
    if (!general)
        return false;
    Relation *answers = general->procedure->answers;
    if (!is_worth_sealing(entry, answers, work)) {
        note_size(entry, answers);
        return false;
    }
    Heap *heap = shelf_results(solver->shelf);
    if (answers->table.tuple_count >= WORTH_FREEING && !is_dear_to_lose(answers, work))
        heap = entry->own_heap = heap_create_child(heap);
    FactStore *tuples =
        fact_store_create(heap, entry->predicate->arity, list_tuples(heap, answers), false);
    tuples->distinct = true;
    Leaf *leaf = leaf_create(shelf_results(solver->shelf), entry->predicate, tuples);
    leaf->is_solution = true;
    if (solver->shelf->keeps_equations)
        leaf->solved = solved_equation(solver, entry);
    else
        relation_release(answers);
    entry->fusion = NULL;
    catalog_settle(entry, leaf);
    entry->equations.count = 0;
    return true;
}

static void shelve(Solver *solver, const Stratum *stratum, Extent extent) {
    Shelf *shelf = solver->shelf;
    const Net *net = solver->net;
    const Component *component = stratum->block->component;
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        Shelved *item = shelf_item(shelf, component->predicates[i]);
        item->sealed = catalog_entry(solver->catalog, component->predicates[i])->facts;
        item->made = (ooddl_statistics){0};
    }
    for (size_t i = extent.relations; i < net->relations.count; i++) {
        const Relation *relation = net->relations.items[i];
        if (relation->stratum == stratum)
            count_relation(
                relation,
                &shelf_item(shelf, relation->procedure->equation->public.predicate)->made);
    }
}

/* A predicate with inputs may yet be called, and then needs the rest as they are. */
static bool is_finished(Solver *solver, const Stratum *stratum, Extent extent) {
    const Net *net = solver->net;
    for (size_t i = extent.procedures; i < net->procedures.count; i++)
        if (net->procedures.items[i]->stratum == stratum &&
            !net->procedures.items[i]->equation->eager)
            return false;
    for (uint32_t i = 0; i < stratum->block->component->predicate_count; i++)
        if (catalog_entry(solver->catalog, stratum->block->component->predicates[i])->has_inputs)
            return false;
    return true;
}

static void leave_facts(const Join *join) {
    for (uint32_t i = 0; i < join->conjunct_count; i++)
        if (join->conjuncts[i].facts)
            fact_store_leave(join->conjuncts[i].facts);
}

static void release_scaffolding(Net *net, const Stratum *stratum, Extent extent) {
    for (size_t i = extent.joins; i < net->joins.count; i++)
        if (join_stratum(net->joins.items[i]) == stratum)
            leave_facts(net->joins.items[i]);
    for (size_t i = extent.relations; i < net->relations.count; i++) {
        Relation *relation = net->relations.items[i];
        if (relation->stratum != stratum)
            continue;
        if (relation->partial)
            relation_release(relation);
        table_drop_indexes(&relation->table);
        while (relation->triggers.count)
            merges_release(relation->triggers.items[--relation->triggers.count]);
    }
}

bool seal_stratum(Solver *solver, Stratum *stratum, Extent extent) {
    if (!is_finished(solver, stratum, extent))
        return false;
    if (!solver->shelf->keeps_equations)
        release_scaffolding(solver->net, stratum, extent);
    const Component *component = stratum->block->component;
    bool all = true;
    for (uint32_t i = 0; i < component->predicate_count; i++)
        all &= seal_predicate(solver, catalog_entry(solver->catalog, component->predicates[i]),
                              solver->net->work - extent.work);
    if (all) {
        shelve(solver, stratum, extent);
        stratum->doomed = true;
        solver_drop_doomed(solver, extent);
    }
    return true;
}
