#include "tabling/rounds/in_rounds.h"

#include <stdlib.h>

#include "datalog/retention.h"
#include "net/compile/merge.h"
#include "net/fire/fire.h"
#include "net/fire/trigger.h"
#include "net/run/product.h"
#include "tabling/rounds/choice.h"
#include "tabling/rounds/merging.h"
#include "tabling/rounds/subsumption.h"

enum {
    UNORDERED_SHARE = TUNED(4, 1) /* a table grows in any order up to this part of its limit */
};

/* A relation's schedule. */
typedef struct {
    Relation *relation;
    const Role *role; /* null for calls and partial results */
    PendingRows rows;
    /* Of a kept table: */
    VECTOR(Firing) news; /* what the last round added */
    Choice *choice;      /* all null until needed */
    Merging *merging;
    Subsumption *subsumption;
} Desk;

typedef VECTOR(Desk *) Desks;

typedef struct {
    Agenda agenda;
    Net *net;
    Stratum *stratum;
    Agenda *(*create_unordered)(Net *net, Stratum *stratum);
    Agenda *unordered; /* null once it is clear that the order matters */
    uint64_t greatest_limit;
    bool overgrown;

    uint64_t round;
    int64_t count;
    bool subsuming; /* the round has reached its end */
    /* Those with pending rows, by their role. Metered ones need not wait for the round to end, and
     * neither need those without a role. */
    Desks waiting[ROLE_COUNT + 1];
    Desks grown;  /* those with news */
    Desks merged; /* those with offers to merge */
    size_t turn, told;
    /* The rows that are being fired. */
    Relation *relation;
    PendingRows rows;
    size_t fired;
    Batch batch;
} OrderedRounds;

static Desk *desk_of(Relation *relation) {
    if (!relation->schedule) {
        Desk *desk = relation->schedule = NEW(relation->stratum->heap, Desk);
        *desk = (Desk){.relation = relation, .role = relation_role(relation)};
    }
    return relation->schedule;
}

static Desk *target_of(const OrderedRounds *rounds, const Desk *desk) {
    return desk_of(role_table(rounds->net, desk->role->target));
}

static bool is_full(const Relation *kept) {
    return kept->table.tuple_count >= relation_role(kept)->retention->limit;
}

/* A table that is well on its way to its limit will probably reach it, and all the work so far
 * would be lost. One without a limit might grow for ever, while the other waits for its turn. */
static void watch_growth(OrderedRounds *rounds, const Relation *relation) {
    const Role *role = relation_role(relation);
    if (role && (relation->table.tuple_count >= role->retention->limit / UNORDERED_SHARE ||
                 relation->table.tuple_count >= rounds->greatest_limit))
        rounds->overgrown = rounds->net->paused = true;
}

static void add(Agenda *agenda, Event event) {
    OrderedRounds *rounds = (OrderedRounds *)agenda;
    if (rounds->unordered) {
        watch_growth(rounds, event.relation);
        rounds->unordered->add(rounds->unordered, event);
        return;
    }
    Heap *heap = rounds->stratum->heap;
    Desk *desk = desk_of(event.relation);
    if (desk->rows.count == 0)
        VECTOR_PUSH(heap, rounds->waiting[desk->role ? desk->role->kind : ROLE_METERED], desk);
    VECTOR_PUSH(heap, desk->rows, event.row);
}

/* The joins stay as they are, so their indexes must too. */
static void empty(Relation *relation) {
    for (uint32_t row = 0; row < relation->pending.count; row++) {
        Set pending = relation_take_pending(relation, row);
        set_release(relation->table.heap, &pending);
        Set known = *relation_known(relation, row);
        if (known.count)
            table_remove(&relation->table, row, &known);
    }
    for (size_t i = 0; i < relation->triggers.count; i++)
        merges_release(relation->triggers.items[i]);
    relation->schedule = NULL;
}

static void start_again(OrderedRounds *rounds) {
    Net *net = rounds->net;
    products_release(rounds->stratum);
    rounds->unordered = NULL;
    for (size_t i = 0; i < net->relations.count; i++)
        if (net->relations.items[i]->stratum == rounds->stratum)
            empty(net->relations.items[i]);
    const Component *component = rounds->stratum->block->component;
    for (uint32_t i = 0; i < component->predicate_count; i++)
        procedure_call(role_table(rounds->net, component->predicates[i])->procedure, NULL);
    net->paused = net->active.items[net->active.count - 1] != rounds->stratum;
}

/* Whether the stratum is solved. */
static bool run_unordered(OrderedRounds *rounds) {
    bool idle = rounds->unordered->run(rounds->unordered);
    const Component *component = rounds->stratum->block->component;
    for (uint32_t i = 0; idle && i < component->predicate_count; i++)
        rounds->overgrown |= is_full(role_table(rounds->net, component->predicates[i]));
    if (rounds->overgrown)
        start_again(rounds);
    return idle && !rounds->overgrown;
}

static void release_news(Desk *desk) {
    for (size_t i = 0; i < desk->news.count; i++)
        if (desk->news.items[i].owned)
            set_release(desk->relation->table.heap, &desk->news.items[i].added);
    desk->news.count = 0;
}

/* Runs some news through the rules that derive, or at the end of a round those that subsume. */
static void tell_news(OrderedRounds *rounds) {
    Net *net = rounds->net;
    const Desk *desk = rounds->grown.items[rounds->turn];
    Relation *relation = desk->relation;
    size_t left = desk->news.count - rounds->told;
    size_t count = left < FIRING_BATCH ? left : FIRING_BATCH;
    net->heap->context->growing = relation->procedure->equation->public.predicate->label;
    for (size_t i = 0; count && i < relation->triggers.count; i++) {
        const Procedure *reader = join_owner(relation->triggers.items[i]->join);
        if (reader->equation->public.predicate->role->subsumes != rounds->subsuming)
            continue;
        net_spend(net, count);
        relation_run_trigger(relation, i, desk->news.items + rounds->told, count);
    }
    rounds->told = count < left ? rounds->told + count : 0;
    rounds->turn += count == left;
    if (net->work >= net->next_review)
        net->review(net->reviewer);
}

static void start_firing(OrderedRounds *rounds) {
    Desks *ready = &rounds->waiting[ROLE_METERED];
    Desk *desk = ready->items[--ready->count];
    PendingRows spare = rounds->rows;
    rounds->relation = desk->relation;
    rounds->rows = desk->rows;
    desk->rows = spare;
    desk->rows.count = rounds->fired = 0;
    relation_demand(desk->relation, rounds->rows.items, rounds->rows.count);
}

static void fire_some(OrderedRounds *rounds) {
    size_t left = rounds->rows.count - rounds->fired;
    size_t count = left < FIRING_BATCH ? left : FIRING_BATCH;
    rounds->fired += count;
    relation_fire(rounds->relation, rounds->rows.items + rounds->fired - count, count);
}

/* Helpers were made in the order of their rules. */
static int compare_desks(const void *left, const void *right) {
    uint32_t a = (*(Desk *const *)left)->relation->procedure->equation->public.predicate->index;
    uint32_t b = (*(Desk *const *)right)->relation->procedure->equation->public.predicate->index;
    return (a > b) - (a < b);
}

static void serve(OrderedRounds *rounds, RoleKind kind,
                  void (*deal)(OrderedRounds *rounds, Desk *desk)) {
    Desks *desks = &rounds->waiting[kind];
    if (desks->count > 1)
        qsort(desks->items, desks->count, sizeof(Desk *), compare_desks);
    for (size_t i = 0; i < desks->count; i++)
        deal(rounds, desks->items[i]);
    desks->count = 0;
}

static void take_count(void *data, const Value *tuple) {
    OrderedRounds *rounds = data;
    value_to_int64(rounds->net->evaluator->values, tuple[0], &rounds->count);
}

static void start_count(OrderedRounds *rounds, Desk *desk) {
    drain(desk->relation, &desk->rows, take_count, rounds);
}

static void read_meters(OrderedRounds *rounds, Desk *desk) {
    Relation *metered = target_of(rounds, desk)->relation;
    Batch *matches = &rounds->batch;
    batch_reset(matches, desk->relation->arity);
    drain(desk->relation, &desk->rows, batch_add, matches);
    batch_sort(matches);
    Value tuple[OODDL_MAX_ARITY];
    for (size_t i = 0; i < matches->count; i++) {
        for (uint32_t j = 0; j < matches->arity; j++)
            tuple[j] = batch_tuple(matches, i)[j];
        for (uint32_t j = matches->arity; j < metered->arity; j++) {
            bool counts = desk->role->meters[j - matches->arity] == METER_COUNT;
            tuple[j] = value_integer(rounds->net->evaluator->values,
                                     counts ? rounds->count++ : (int64_t)rounds->round);
        }
        relation_add_tuple(metered, tuple);
    }
}

static void merge(OrderedRounds *rounds, Desk *offers, Desk *kept) {
    if (!kept->merging)
        kept->merging = merging_create(kept->relation);
    if (merging_gather(kept->merging, offers->relation, &offers->rows))
        VECTOR_PUSH(rounds->stratum->heap, rounds->merged, kept);
}

static void take_offers(OrderedRounds *rounds, Desk *offers) {
    Desk *kept = target_of(rounds, offers);
    if (kept->role->retention->merges.count) {
        merge(rounds, offers, kept);
        return;
    }
    if (!kept->choice)
        kept->choice = choice_create(kept->relation, &rounds->batch);
    choice_consider(kept->choice, offers->relation, &offers->rows);
}

/* News that may yet be struck cannot share its storage with the table. */
static void commit_row(Desk *desk, uint32_t row) {
    Table *table = &desk->relation->table;
    Firing firing = {relation_take_pending(desk->relation, row), row, true};
    if (desk->subsumption)
        subsumption_admit(desk->subsumption, row, &firing.added);
    if (firing.added.count == 0)
        return;
    firing.owned = !table_absorb(table, row, &firing.added);
    if (desk->subsumption && !firing.owned) {
        firing = (Firing){.row = row, .owned = true};
        set_add_all(table->heap, &firing.added, &table->sets.items[row], &table->buffer);
    }
    VECTOR_PUSH(table->heap, desk->news, firing);
    if (desk->subsumption)
        subsumption_compare(desk->subsumption, row, &firing.added);
}

static void commit(OrderedRounds *rounds, Desk *desk) {
    const Retention *retention = desk->role->retention;
    if (!desk->subsumption && (retention->subsumed || retention->dominances.count))
        desk->subsumption = subsumption_create(desk->relation);
    net_spend(rounds->net, desk->rows.count);
    for (size_t i = 0; i < desk->rows.count; i++)
        commit_row(desk, desk->rows.items[i]);
    desk->rows.count = 0;
    if (desk->news.count)
        VECTOR_PUSH(rounds->stratum->heap, rounds->grown, desk);
}

static void forget_news(OrderedRounds *rounds) {
    for (size_t i = 0; i < rounds->grown.count; i++)
        release_news(rounds->grown.items[i]);
    rounds->grown.count = rounds->turn = 0;
}

static void end_round(OrderedRounds *rounds) {
    forget_news(rounds);
    serve(rounds, ROLE_OFFERS, take_offers);
    for (size_t i = 0; i < rounds->merged.count; i++)
        merging_finish(rounds->merged.items[i]->merging);
    rounds->merged.count = 0;
    serve(rounds, ROLE_KEPT, commit);
    rounds->subsuming = true;
}

static void strike(Desk *desk) {
    subsumption_strike(desk->subsumption);
    size_t count = 0;
    for (size_t i = 0; i < desk->news.count; i++) {
        Firing firing = desk->news.items[i];
        subsumption_sift(desk->subsumption, firing.row, &firing.added);
        if (firing.added.count)
            desk->news.items[count++] = firing;
    }
    desk->news.count = count;
}

/* A rule may find a tuple subsumed because another table has grown. */
static void condemn(OrderedRounds *rounds, Desk *subsumed) {
    Desk *kept = target_of(rounds, subsumed);
    drain(subsumed->relation, &subsumed->rows, subsumption_condemn, kept->subsumption);
    if (kept->news.count == 0)
        strike(kept);
}

/* False if there is to be none. */
static bool start_round(OrderedRounds *rounds) {
    serve(rounds, ROLE_SUBSUMED, condemn);
    bool full = false;
    for (size_t i = 0; i < rounds->grown.count; i++) {
        if (rounds->grown.items[i]->subsumption)
            strike(rounds->grown.items[i]);
        full |= is_full(rounds->grown.items[i]->relation);
    }
    const Component *component = rounds->stratum->block->component;
    for (uint32_t i = 0; rounds->round == 0 && i < component->predicate_count; i++) {
        const Retention *retention = component->predicates[i]->role->retention;
        full |= retention && retention->limit == 0;
    }
    rounds->round++;
    rounds->subsuming = false;
    rounds->turn = 0;
    return rounds->grown.count && !full;
}

static void finish(OrderedRounds *rounds) {
    forget_news(rounds);
    const Component *component = rounds->stratum->block->component;
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        if (component->predicates[i]->role->kind != ROLE_COUNT)
            continue;
        Relation *relation = role_table(rounds->net, component->predicates[i]);
        Value count = value_integer(rounds->net->evaluator->values, rounds->count);
        Value key = UNIT;
        Set element = set_of_one(relation_split_tuple(relation, &count, &key));
        table_absorb(&relation->table, relation_row(relation, &key), &element);
    }
}

/* Whether they have ended. */
static bool run_rounds(OrderedRounds *rounds) {
    while (!rounds->net->paused) {
        if (rounds->fired < rounds->rows.count) {
            fire_some(rounds);
        } else if (rounds->turn < rounds->grown.count) {
            tell_news(rounds);
        } else if (rounds->waiting[ROLE_METERED].count) {
            start_firing(rounds);
        } else if (rounds->stratum->products.count) {
            products_release(rounds->stratum);
        } else if (rounds->waiting[ROLE_COUNT].count || rounds->waiting[ROLE_MATCHES].count) {
            serve(rounds, ROLE_COUNT, start_count);
            serve(rounds, ROLE_MATCHES, read_meters);
        } else if (!rounds->subsuming) {
            end_round(rounds);
        } else if (!start_round(rounds)) {
            finish(rounds);
            return true;
        }
    }
    return false;
}

/* A later goal may add a procedure that reads what has been sealed. That needs no rounds. */
static bool run(Agenda *agenda) {
    OrderedRounds *rounds = (OrderedRounds *)agenda;
    if (!(rounds->unordered && run_unordered(rounds)) && !run_rounds(rounds))
        return false;
    rounds->stratum->agenda = rounds->create_unordered(rounds->net, rounds->stratum);
    return true;
}

/* Zero if the order matters for some other reason than a limit. */
static uint64_t find_greatest_limit(const Component *component) {
    uint64_t greatest = 0;
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        const Retention *retention = component->predicates[i]->role->retention;
        if (!retention || retention->domains.count || retention->dominances.count)
            return 0;
        if (retention->limit != NO_SIZE_LIMIT && retention->limit > greatest)
            greatest = retention->limit;
    }
    return greatest;
}

Agenda *in_rounds_create(Net *net, Stratum *stratum,
                         Agenda *(*create_unordered)(Net *net, Stratum *stratum)) {
    if (stratum->block->is_settled)
        return create_unordered(net, stratum);
    OrderedRounds *rounds = NEW(stratum->heap, OrderedRounds);
    *rounds = (OrderedRounds){.agenda = {add, run},
                              .net = net,
                              .stratum = stratum,
                              .create_unordered = create_unordered,
                              .greatest_limit = find_greatest_limit(stratum->block->component),
                              .batch = {net, stratum->heap}};
    if (rounds->greatest_limit)
        rounds->unordered = create_unordered(net, stratum);
    return &rounds->agenda;
}
