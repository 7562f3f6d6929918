#include "plugins/seminaive/rounds.h"

#include "net/fire/fire.h"
#include "net/fire/flow.h"
#include "tabling/tables/lattice.h"
#include "tabling/tables/residual.h"

typedef VECTOR(uint32_t) RowList;
typedef VECTOR(Relation *) RelationList;

typedef struct {
    Agenda agenda;
    Flow flow;
    RelationList round, next_round;
    size_t turn;
    /* The relation whose turn it is. */
    Relation *relation;
    RowList rows;
    size_t fired;
} Rounds;

/* A relation's pending rows are its schedule. */
static void add(Agenda *agenda, Event event) {
    Rounds *rounds = (Rounds *)agenda;
    if (flow_take(&rounds->flow, event))
        return;
    Heap *heap = rounds->flow.stratum->heap;
    if (!event.relation->schedule)
        event.relation->schedule = NEW(heap, RowList);
    RowList *rows = event.relation->schedule;
    if (rows->count == 0)
        VECTOR_PUSH(heap, rounds->next_round, event.relation);
    VECTOR_PUSH(heap, *rows, event.row);
}

static void start_round(Rounds *rounds) {
    RelationList finished = rounds->round;
    rounds->round = rounds->next_round;
    rounds->next_round = finished;
    rounds->next_round.count = rounds->turn = 0;
}

static void start_turn(Rounds *rounds) {
    Relation *relation = rounds->relation = rounds->round.items[rounds->turn++];
    RowList *pending = relation->schedule;
    RowList spare = rounds->rows;
    rounds->rows = *pending;
    *pending = spare;
    pending->count = rounds->fired = 0;
    size_t urgent = lattice_select(relation, rounds->rows.items, rounds->rows.count);
    while (rounds->rows.count > urgent)
        add(&rounds->agenda, (Event){relation, rounds->rows.items[--rounds->rows.count]});
    relation_demand(relation, rounds->rows.items, rounds->rows.count);
}

static bool run(Agenda *agenda) {
    Rounds *rounds = (Rounds *)agenda;
    Flow *flow = &rounds->flow;
    while (!flow->net->paused) {
        size_t left = rounds->rows.count - rounds->fired;
        if (left) {
            size_t count = left < FIRING_BATCH ? left : FIRING_BATCH;
            rounds->fired += count;
            relation_fire(rounds->relation, rounds->rows.items + rounds->fired - count, count);
        } else if (rounds->turn < rounds->round.count) {
            start_turn(rounds);
        } else if (rounds->next_round.count == 0 && flow_is_idle(flow)) {
            residue_solve(flow->net, flow->stratum, 0);
            return true;
        } else if (flow_sweep(flow, &rounds->next_round.count)) {
            start_round(rounds);
        }
    }
    return false;
}

Agenda *rounds_create(Net *net, Stratum *stratum) {
    Rounds *rounds = NEW(stratum->heap, Rounds);
    *rounds = (Rounds){.agenda = {add, run}, .flow = {.net = net, .stratum = stratum}};
    return &rounds->agenda;
}
