#include "plugins/seminaive/rounds.h"

#include "plan/relation.h"
#include "plan/residual.h"

typedef VECTOR(uint32_t) RowList;
typedef VECTOR(Relation *) RelationList;

typedef struct {
    Agenda agenda;
    Net *net;
    Stratum *stratum;
    RelationList round, next_round;
    size_t turn;
    /* The relation whose turn it is. */
    Relation *relation;
    RowList rows;
    size_t demanded, fired;
} Rounds;

/* A relation's pending rows are its schedule. */
static void add(Agenda *agenda, Event event) {
    Rounds *rounds = (Rounds *)agenda;
    Heap *heap = rounds->net->heap;
    if (!event.relation->schedule)
        event.relation->schedule = NEW(heap, RowList);
    RowList *rows = event.relation->schedule;
    if (rows->count == 0)
        VECTOR_PUSH(heap, rounds->next_round, event.relation);
    VECTOR_PUSH(heap, *rows, event.row);
}

static bool take_turn(Rounds *rounds) {
    if (rounds->turn == rounds->round.count) {
        RelationList finished = rounds->round;
        rounds->round = rounds->next_round;
        rounds->next_round = finished;
        rounds->next_round.count = rounds->turn = 0;
    }
    if (rounds->round.count == 0)
        return false;
    rounds->relation = rounds->round.items[rounds->turn++];
    RowList *pending = rounds->relation->schedule;
    RowList spare = rounds->rows;
    rounds->rows = *pending;
    *pending = spare;
    pending->count = rounds->demanded = rounds->fired = 0;
    return true;
}

static bool run(Agenda *agenda) {
    Rounds *rounds = (Rounds *)agenda;
    while (rounds->fired < rounds->rows.count || take_turn(rounds)) {
        Relation *relation = rounds->relation;
        while (relation->partial && rounds->demanded < rounds->rows.count)
            event_demand((Event){relation, rounds->rows.items[rounds->demanded++]});
        while (!rounds->net->paused && rounds->fired < rounds->rows.count)
            event_fire((Event){relation, rounds->rows.items[rounds->fired++]});
        if (rounds->net->paused)
            return false;
    }
    residue_solve(rounds->net, rounds->stratum, 0);
    return true;
}

Agenda *rounds_create(Net *net, Stratum *stratum) {
    Rounds *rounds = NEW(net->heap, Rounds);
    *rounds = (Rounds){.agenda = {add, run}, .net = net, .stratum = stratum};
    return &rounds->agenda;
}
