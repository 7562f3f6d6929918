#include "maintain/update.h"

#include "bes/session/solver.h"
#include "facts/fact_edit.h"
#include "maintain/doom.h"
#include "maintain/follow.h"
#include "maintain/repair.h"
#include "maintain/survey.h"

enum {
    /* A repair is given up for a fresh solve after this part of that solve's time. That also ends
     * one that never would, for a call that nothing needs any more. */
    REPAIR_SHARE = 4,
    FREE_WORK = 1 << 14,
    /* Solving anew also frees what updates leave behind, once that is as large as the rest. */
    FREE_WEAR = 1 << 14,
    /* A plan is not trusted with this many times the facts that it was made for. */
    FACT_GROWTH = 4,
    FREE_FACTS = 256
};

#define LAST_SAFE_TIME (END_OF_TIME / 2)

typedef struct {
    Solver *solver;
    const ooddl_change *const *changes;
    size_t count;
} Update;

static bool outgrows_catalog(const Update *update) {
    Shelf *shelf = update->solver->shelf;
    for (size_t i = 0; i < update->count; i++) {
        const ooddl_change *change = update->changes[i];
        const Shelved *item = shelf_item(shelf, change->predicate);
        if (!item->given)
            continue;
        size_t count = item->given->tuples->rows.count + change->added.count;
        if (count > item->given_count * FACT_GROWTH + FREE_FACTS ||
            item->given->tuples->wear > shelf->fact_count + FREE_WEAR)
            return true;
    }
    return false;
}

/* Facts that have not been read yet have no store. */
static void edit_facts(const Update *update) {
    for (size_t i = 0; i < update->count; i++) {
        const ooddl_change *change = update->changes[i];
        const Leaf *given = shelf_item(update->solver->shelf, change->predicate)->given;
        if (given) {
            fact_store_remove(given->tuples, change->removed);
            fact_store_add(given->tuples, change->added);
        }
    }
}

static void follow_facts(const Update *update,
                         void (*follow)(const Readers *readers, const Change *change)) {
    for (size_t i = 0; i < update->count; i++) {
        const ooddl_change *change = update->changes[i];
        const Readers *readers =
            upkeep_fact_readers(upkeep_of(update->solver->net), change->predicate);
        if (change->removed.count)
            follow(readers, &(Change){.facts = change->removed});
        if (change->added.count)
            follow(readers, &(Change){.gain = true, .facts = change->added});
    }
}

static void review(void *data) {
    Upkeep *upkeep = data;
    upkeep->net->paused |= upkeep_is_spent(upkeep);
    upkeep->net->next_review = upkeep->next_look;
}

static void set_budget(Upkeep *upkeep) {
    Net *net = upkeep->net;
    upkeep->overdue = upkeep->spent = false;
    upkeep->deadline = context_now() + upkeep->seconds / REPAIR_SHARE;
    net->next_review = upkeep->next_look = net->work + FREE_WORK;
    net->review = review;
    net->reviewer = upkeep;
    upkeep->updating = net->trickling = true;
    net->streaming = false;
}

/* The calls that it has left unfinished in lower strata may be the endless ones. */
static void give_up(Region *region) {
    const Net *net = region->upkeep->net;
    region_doom(region);
    for (size_t i = 0; i < net->active.count; i++)
        if (net->active.items[i]->index < region->stratum->index)
            region_doom(region_of(region->upkeep, net->active.items[i]));
}

static void repair_waiting(Solver *solver) {
    Upkeep *upkeep = upkeep_of(solver->net);
    for (drop_doomed(solver); upkeep->waiting.count; drop_doomed(solver)) {
        Region *region = upkeep->waiting.items[--upkeep->waiting.count];
        upkeep->repairing = region;
        if (region->wear > region->size + FREE_WEAR)
            region_doom(region);
        else if (!repair(region))
            give_up(region);
        upkeep->repairing = NULL;
    }
}

static void apply(void *data) {
    const Update *update = data;
    Net *net = update->solver->net;
    if (!net) {
        edit_facts(update);
        return;
    }
    Upkeep *upkeep = upkeep_of(net);
    upkeep_survey(upkeep);
    set_budget(upkeep);
    follow_facts(update, follow_before);
    follow_facts(update, follow_during);
    edit_facts(update);
    follow_facts(update, follow_after);
    repair_waiting(update->solver);
    upkeep->updating = net->trickling = false;
}

void solver_update(void *state, const ooddl_change *const *changes, size_t count) {
    Solver *solver = state;
    Update update = {solver, changes, count};
    if (outgrows_catalog(&update)) {
        solver_reset(solver);
        return;
    }
    if (solver->abandoned || (solver->net && upkeep_of(solver->net)->clock > LAST_SAFE_TIME))
        solver_forget(solver);
    Context *context = solver->heap->context;
    Status status = context_protect(context, apply, &update);
    solver->evaluator->quiet = false;
    /* An error belongs to whichever query meets it again. */
    if (status == STATUS_ERROR)
        solver_reset(solver);
    else if (status != STATUS_OK)
        context_rethrow(context);
}
