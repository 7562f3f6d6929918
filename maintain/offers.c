/* Laddder keeps a tree of each row's offers, so as not to join them all again. Here a row with many
 * remembers the few that make its value, and is not doubted for the loss of any other. */
#include "maintain/offers.h"

#include "maintain/support.h"
#include "tabling/tables/lattice.h"
#include "tabling/tables/relation.h"

enum {
    WORTH_GROUNDING = TUNED(64, 1) /* work that a row's search took */
};

/* Joins offers one at a time, and keeps those that add something. */
typedef struct {
    Collector collector;
    Relation *relation;
    Heap *heap;
    Value sought; /* or NO_VALUE for the join of all */
    Value joined;
    Set kept;
} Joining;

static Value join(Relation *relation, Value old, Value offer) {
    Set only = set_of_one(offer);
    return old == offer ? offer : lattice_combine(relation, old, &only);
}

static bool is_within(const Joining *joining, Value offer) {
    return joining->sought == NO_VALUE ||
           join(joining->relation, joining->sought, offer) == joining->sought;
}

static bool keep_offer(Collector *collector, Value offer) {
    Joining *joining = (Joining *)collector;
    if (offer == joining->sought) {
        set_release(joining->heap, &joining->kept);
        joining->joined = offer;
    }
    set_insert(joining->heap, &joining->kept, offer);
    return offer == joining->sought;
}

static bool join_offer(Collector *collector, Value offer) {
    Joining *joining = (Joining *)collector;
    if (offer == joining->sought)
        return keep_offer(collector, offer);
    Value joined = join(joining->relation, joining->joined, offer);
    if (joined != joining->joined && is_within(joining, offer)) {
        joining->joined = joined;
        keep_offer(collector, offer);
    }
    return joining->joined == joining->sought;
}

static bool match_offer(Collector *collector, Value offer) {
    return offer == ((Joining *)collector)->sought && keep_offer(collector, offer);
}

/* A user's join runs the net, which cannot be done in the middle of a search. */
static void join_kept_singly(Joining *joining) {
    Set offers = joining->kept;
    joining->kept = (Set){0};
    SetBuffer buffer = {.heap = joining->heap};
    const Value *values = set_values(&offers, &buffer);
    for (uint32_t i = 0; i < offers.count && !join_offer(&joining->collector, values[i]); i++)
        continue;
    heap_release(buffer.heap, buffer.bytes, buffer.size);
    set_release(joining->heap, &offers);
}

/* A union is made in one step, since each step takes as long as its result. */
static void join_kept_together(Joining *joining) {
    Value all = lattice_combine(joining->relation, NO_VALUE, &joining->kept);
    if (is_within(joining, all))
        joining->joined = all;
    else
        join_kept_singly(joining);
}

static Joining gather_offers(Ledger *ledger, uint32_t row, Time horizon, Value sought) {
    const Lattice *lattice = ledger->relation->lattice;
    Joining joining = {{join_offer}, ledger->relation, ledger->relation->table.heap,
                       sought,       NO_VALUE,         {0}};
    bool waits = lattice->join || lattice->kind == OODDL_LATTICE_UNION;
    if (waits || lattice_selects(lattice))
        joining.collector.take = waits || sought == NO_VALUE ? keep_offer : match_offer;
    support_offers(ledger, row, horizon, &joining.collector);
    if (waits && sought != NO_VALUE && joining.joined != sought && joining.kept.count)
        (lattice->join ? join_kept_singly : join_kept_together)(&joining);
    return joining;
}

static Grounds *find_grounds(const Ledger *ledger, uint32_t row) {
    uint32_t number = key_map_find(&ledger->grounded_rows, &row);
    return number == NO_ROW ? NULL : &ledger->grounds.items[number];
}

static Grounds *add_grounds(Ledger *ledger, uint32_t row) {
    Heap *heap = ledger->relation->table.heap;
    key_map_add(heap, &ledger->grounded_rows, &row);
    VECTOR_PUSH(heap, ledger->grounds, (Grounds){0});
    return &ledger->grounds.items[ledger->grounds.count - 1];
}

bool offers_support(const Doubt *doubt, Value value) {
    Ledger *ledger = doubt->ledger;
    const Net *net = ledger->relation->net;
    uint64_t start = net->work;
    Joining joining = gather_offers(ledger, doubt->row, doubt->time, value);
    bool supported = joining.joined == value;
    Grounds *grounds = find_grounds(ledger, doubt->row);
    if (!grounds && supported && net->work - start >= WORTH_GROUNDING &&
        !lattice_selects(ledger->relation->lattice))
        grounds = add_grounds(ledger, doubt->row);
    if (grounds) {
        set_release(joining.heap, &grounds->offers);
        *grounds = (Grounds){supported ? value : NO_VALUE, joining.kept};
    } else {
        set_release(joining.heap, &joining.kept);
    }
    return supported;
}

bool offers_may_matter(const Ledger *ledger, uint32_t row, Value value, const Set *lost) {

    const Grounds *grounds = find_grounds(ledger, row);
    return !grounds || grounds->value != value ||
           set_intersection(lost, &grounds->offers, &ledger->region->upkeep->buffer).count;
}

/* The past values that are left have support, and so their offers are among those found. */
void offers_restore(const Note *note) {
    Relation *relation = note->ledger->relation;
    Set known = *relation_known(relation, note->row);
    if (known.count && lattice_combine(relation, known.pair[0], &note->hoped) == known.pair[0])
        return;
    Joining joining = gather_offers(note->ledger, note->row, END_OF_TIME, NO_VALUE);
    const Value *values = set_values(&joining.kept, &note->ledger->region->upkeep->buffer);
    for (uint32_t i = 0; i < joining.kept.count; i++)
        lattice_offer(relation, note->row, values[i]);
    set_release(joining.heap, &joining.kept);
}
