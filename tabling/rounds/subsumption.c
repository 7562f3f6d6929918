#include "tabling/rounds/subsumption.h"

#include <assert.h>
#include <math.h>

#include "datalog/retention.h"
#include "tabling/tables/relation.h"

#define NO_HOLDER UINT32_MAX

/* A tuple that had its group's best value when it came. It may have been struck since. */
typedef struct {
    uint32_t row;
    Value element;
    uint32_t next;
} Holder;

typedef struct {
    Value best;
    uint32_t first; /* of its holders */
} Contest;

typedef struct {
    const Dominance *dominance;
    KeyMap groups;
    VECTOR(Contest) contests; /* by group */
} Ranking;

typedef struct {
    uint32_t row;
    Set elements;
} Verdict;

typedef struct {
    uint32_t verdict; /* one more than its place, or zero */
    uint32_t count;   /* of its tuples that have been struck */
} Losses;

struct Subsumption {
    Relation *kept;
    Heap *heap;
    VECTOR(Ranking) rankings;
    VECTOR(Holder) holders;
    uint32_t free_holder;
    VECTOR(Losses) losses; /* by row */
    VECTOR(Verdict) verdicts;
    /* One strict dominance is all there is. Its holders then stay until it finds better ones, and
     * what it has struck would only be struck again. */
    bool is_simple;
    VECTOR(Set) struck; /* by row, unless it is simple */
    SetBuffer buffer;
};

Subsumption *subsumption_create(Relation *kept) {
    const Retention *retention = kept->procedure->equation->role->retention;
    Heap *heap = kept->table.heap;
    Subsumption *subsumption = NEW(heap, Subsumption);
    *subsumption = (Subsumption){kept, heap, .free_holder = NO_HOLDER, .buffer = {.heap = heap}};
    subsumption->is_simple = !retention->subsumed && retention->dominances.count == 1 &&
                             retention->dominances.items[0].strict;
    for (size_t i = 0; i < retention->dominances.count; i++) {
        const Dominance *dominance = &retention->dominances.items[i];
        VECTOR_PUSH(heap, subsumption->rankings,
                    (Ranking){dominance, .groups.width = (uint32_t)dominance->group.count});
    }
    return subsumption;
}

static bool is_live(const Subsumption *subsumption, Holder holder) {
    return subsumption->is_simple ||
           set_contains(relation_known(subsumption->kept, holder.row), holder.element);
}

static void condemn(Subsumption *subsumption, Holder holder) {
    Heap *heap = subsumption->heap;
    while (subsumption->losses.count <= holder.row)
        VECTOR_PUSH(heap, subsumption->losses, (Losses){0});
    Losses *losses = &subsumption->losses.items[holder.row];
    if (!losses->verdict) {
        VECTOR_PUSH(heap, subsumption->verdicts, (Verdict){.row = holder.row});
        losses->verdict = (uint32_t)subsumption->verdicts.count;
    }
    set_insert(heap, &subsumption->verdicts.items[losses->verdict - 1].elements, holder.element);
}

void subsumption_condemn(void *subsumption, const Value *tuple) {
    const Relation *kept = ((Subsumption *)subsumption)->kept;
    Value key[OODDL_MAX_ARITY];
    Holder holder = {.element = relation_split_tuple(kept, tuple, key)};
    holder.row = key_map_find(&kept->table.keys, key);
    assert(holder.row != NO_ROW && is_live(subsumption, holder));
    condemn(subsumption, holder);
}

static void push_holder(Subsumption *subsumption, uint32_t *first, Holder holder) {
    uint32_t place = subsumption->free_holder;
    if (place == NO_HOLDER) {
        place = (uint32_t)subsumption->holders.count;
        VECTOR_PUSH(subsumption->heap, subsumption->holders, holder);
    } else {
        subsumption->free_holder = subsumption->holders.items[place].next;
    }
    holder.next = *first;
    subsumption->holders.items[place] = holder;
    *first = place;
}

static Holder pop_holder(Subsumption *subsumption, uint32_t *first) {
    Holder holder = subsumption->holders.items[*first];
    subsumption->holders.items[*first].next = subsumption->free_holder;
    subsumption->free_holder = *first;
    *first = holder.next;
    return holder;
}

static Contest *find_contest(Subsumption *subsumption, Ranking *ranking, const Value *tuple) {
    ColumnList columns = ranking->dominance->group;
    Value key[OODDL_MAX_ARITY];
    key[0] = UNIT;
    for (size_t i = 0; i < columns.count; i++)
        key[i] = tuple[columns.items[i]];
    uint32_t group = key_map_add(subsumption->heap, &ranking->groups, key);
    if (group == ranking->contests.count)
        VECTOR_PUSH(subsumption->heap, ranking->contests, (Contest){.first = NO_HOLDER});
    Contest *contest = &ranking->contests.items[group];
    while (!subsumption->is_simple && contest->first != NO_HOLDER &&
           !is_live(subsumption, subsumption->holders.items[contest->first]))
        pop_holder(subsumption, &contest->first);
    return contest;
}

static void rank(Subsumption *subsumption, Ranking *ranking, const Value *tuple, Holder fresh) {
    const Dominance *dominance = ranking->dominance;
    ValueStore *values = subsumption->kept->net->evaluator->values;
    Value value = tuple[dominance->column];
    /* NaN is neither better nor worse than anything. */
    if (dominance->better && !value_is_small(value) && value_kind(values, value) == OODDL_FLOAT &&
        isnan(value_to_float(values, value)))
        return;
    Contest *contest = find_contest(subsumption, ranking, tuple);
    uint32_t *first = &contest->first;
    if (*first != NO_HOLDER) {
        int lead =
            dominance->better ? dominance->better * value_compare(values, value, contest->best) : 1;
        if (lead < 0 || (lead == 0 && !dominance->strict))
            condemn(subsumption, fresh);
        if (lead == 0 && !dominance->strict)
            condemn(subsumption, subsumption->holders.items[*first]);
        if (lead < 0)
            return;
        while (lead > 0 && *first != NO_HOLDER) {
            Holder beaten = pop_holder(subsumption, first);
            if (is_live(subsumption, beaten))
                condemn(subsumption, beaten);
        }
    }
    contest->best = value;
    push_holder(subsumption, first, fresh);
}

void subsumption_compare(Subsumption *subsumption, uint32_t row, const Set *added) {
    if (subsumption->rankings.count == 0)
        return;
    const Relation *kept = subsumption->kept;
    Value tuple[OODDL_MAX_ARITY];
    relation_unpack(kept, row, tuple);
    const Value *values = set_values(added, &subsumption->buffer);
    net_spend(kept->net, added->count * subsumption->rankings.count);
    for (uint32_t i = 0; i < added->count; i++) {
        if (kept->set_column != NO_COLUMN)
            tuple[kept->set_column] = values[i];
        for (size_t j = 0; j < subsumption->rankings.count; j++)
            rank(subsumption, &subsumption->rankings.items[j], tuple,
                 (Holder){.row = row, .element = values[i]});
    }
}

/* A set keeps its room when it shrinks, and reading it takes time in proportion to that. */
static void tighten(Subsumption *subsumption, Set *set) {
    Set tight = {0};
    Set listed = {.count = set->count,
                  .form = SET_LIST,
                  .items = (Value *)set_values(set, &subsumption->buffer)};
    set_add_all(subsumption->heap, &tight, &listed, &subsumption->kept->table.buffer);
    set_release(subsumption->heap, set);
    *set = tight;
}

static void strike_row(Subsumption *subsumption, uint32_t row, const Set *elements) {
    Table *table = &subsumption->kept->table;
    table_remove(table, row, elements);
    uint32_t before = subsumption->losses.items[row].count;
    subsumption->losses.items[row] = (Losses){.count = before + elements->count};
    /* Once for as many losses as it has tuples left. */
    Set *left = &table->sets.items[row];
    if (left->form != SET_PAIR && before / left->count != (before + elements->count) / left->count)
        tighten(subsumption, left);
    if (subsumption->is_simple)
        return;
    while (subsumption->struck.count <= row)
        VECTOR_PUSH(subsumption->heap, subsumption->struck, (Set){0});
    set_add_all(subsumption->heap, &subsumption->struck.items[row], elements, &subsumption->buffer);
}

void subsumption_strike(Subsumption *subsumption) {
    for (size_t i = 0; i < subsumption->verdicts.count; i++) {
        Verdict *verdict = &subsumption->verdicts.items[i];
        strike_row(subsumption, verdict->row, &verdict->elements);
        set_release(subsumption->heap, &verdict->elements);
    }
    subsumption->verdicts.count = 0;
}

static void narrow(Subsumption *subsumption, Set *elements, Set left) {
    if (left.count == elements->count)
        return;
    Set copy = {0};
    set_add_all(subsumption->heap, &copy, &left, &subsumption->kept->table.buffer);
    set_release(subsumption->heap, elements);
    *elements = copy;
}

void subsumption_admit(Subsumption *subsumption, uint32_t row, Set *elements) {
    if (row < subsumption->struck.count)
        narrow(subsumption, elements,
               set_difference(elements, &subsumption->struck.items[row], &subsumption->buffer));
}

void subsumption_sift(Subsumption *subsumption, uint32_t row, Set *elements) {
    const Set *known = relation_known(subsumption->kept, row);
    narrow(subsumption, elements, set_intersection(elements, known, &subsumption->buffer));
}
