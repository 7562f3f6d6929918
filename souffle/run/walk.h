/* Running one flat rule over ledgers, tuple by tuple, in an order that depends on nothing else. */
#ifndef OODDL_SOUFFLE_RUN_WALK_H
#define OODDL_SOUFFLE_RUN_WALK_H

#include "souffle/run/ledger.h"
#include "souffle/run/rounds.h"

#define NO_LITERAL UINT32_MAX

/* A predicate, as one stratum's rules see it. */
typedef struct {
    const Predicate *predicate;
    Ledger ledger;
    Declared *member;      /* null if it lies below the stratum */
    uint32_t old, visible; /* a member's rows from `old` to `visible` are the last round's */
    KeyMap *choices;       /* a member's keys, for each domain */
    KeyMap asked;          /* below the stratum: the values of input columns that were solved */
} Holding;

typedef struct {
    Heap *heap;
    const SouffleHost *host;
    Holding **holdings; /* by predicate; null until needed */
    bool order_matters;
    uint32_t counter, round;
    size_t work;
} Stage;

typedef struct Walk Walk;

Holding *stage_holding(Stage *stage, const Predicate *predicate);

/* Literal number `recent`, if any, reads the last round's rows alone, and members' atoms before it
 * only older ones, so that each match is made in just one walk and round. */
Walk *walk_create(Stage *stage, const Rule *rule, uint32_t recent);
void walk_run(Walk *walk, void (*derive)(Holding *target, const Value *tuple), Holding *target);

#endif
