/* Makes a transaction's edits. All that can fail comes first: reading the facts, finding what
 * really changes, and making room. The facts then change, and last the sessions are told. */
#include "api/edits/transaction.h"
#include "api/engine/call.h"
#include "api/engine/strategies.h"
#include "api/engine/successor.h"
#include "api/program/edits.h"

/* For one target. */
typedef struct {
    ooddl_change public;
    EditedFacts *edited; /* null if it has no facts to lose, and gains none */
    RowSet wishes;       /* each row that the log names, tagged with whether it is to be there */
} TargetChange;

typedef struct {
    ooddl_engine *engine;
    TargetChange *changes;
    VECTOR(const ooddl_change *) real;
    size_t inserted, deleted;
} Commit;

/* A compiled predicate cannot begin to have facts, and rows that were worked out from facts do not
 * follow them. */
static bool needs_successor(const ooddl_engine *engine) {
    const Transaction *transaction = &engine->transaction;
    for (size_t i = 0; i < transaction->targets.count; i++) {
        const EditTarget *target = transaction->targets.items[i];
        const Predicate *holder = edits_holder(engine->build, target->name);
        if (!holder || (target->gains && !holder->has_facts) ||
            compilation_relies_on_facts(holder) || engine->build->facts->evaluated)
            return true;
    }
    return false;
}

static void read_log(Commit *commit, const Build *build, const Value *cells) {
    const Transaction *transaction = &commit->engine->transaction;
    Heap *heap = transaction->heap;
    commit->changes = NEW_ARRAY(heap, TargetChange, transaction->targets.count);
    for (size_t i = 0; i < transaction->targets.count; i++) {
        const EditTarget *target = transaction->targets.items[i];
        const Predicate *holder = edits_holder(build, target->name);
        commit->changes[i].wishes.width = target->arity;
        if (holder && holder->arity != target->arity)
            fail_on_arity(heap->context, target->name, target->arity, NO_POSITION, holder->arity,
                          holder->position);
        if (holder && holder->has_facts)
            commit->changes[i].edited = facts_edited(build->facts, holder, target->name);
    }
    for (size_t i = 0; i < transaction->edits.count; i++) {
        Edit edit = transaction->edits.items[i];
        RowSet *wishes = &commit->changes[edit.target].wishes;
        uint32_t number = row_set_add(heap, wishes, cells, 0);
        wishes->tags.items[number] = edit.inserts;
        cells += wishes->width;
    }
}

/* The wished-for rows that are absent, or the unwanted ones that are present. */
static ooddl_rows unmet_wishes(Heap *heap, const TargetChange *change, bool wanted) {
    const RowSet *wishes = &change->wishes;
    VECTOR(Value) cells = {0};
    size_t count = 0;
    VECTOR_RESERVE(heap, cells, wishes->width + 1U);
    for (size_t i = 0; i < row_set_count(wishes); i++) {
        const Value *row = row_set_row(wishes, i);
        if (wishes->tags.items[i] != wanted ||
            (row_set_find(&change->edited->present, row) != NO_ROW) == wanted)
            continue;
        for (uint32_t j = 0; j < wishes->width; j++)
            VECTOR_PUSH(heap, cells, row[j]);
        count++;
    }
    return (ooddl_rows){count, cells.items};
}

static void find_changes(Commit *commit) {
    const Transaction *transaction = &commit->engine->transaction;
    Heap *heap = transaction->heap;
    for (size_t i = 0; i < transaction->targets.count; i++) {
        TargetChange *change = &commit->changes[i];
        if (!change->edited)
            continue;
        change->public = (ooddl_change){.predicate = change->edited->predicate,
                                        .added = unmet_wishes(heap, change, true),
                                        .removed = unmet_wishes(heap, change, false)};
        if (change->public.added.count || change->public.removed.count)
            VECTOR_PUSH(heap, commit->real, &change->public);
    }
}

/* Making room moves rows that sessions may hold, so if it fails they must go. */
static void make_room(void *data) {
    const Commit *commit = data;
    for (size_t i = 0; i < commit->real.count; i++) {
        const TargetChange *change = (const TargetChange *)commit->real.items[i];
        edited_reserve(change->edited, change->public.added.count, change->public.removed.count);
    }
}

static void change_facts(Commit *commit) {
    if (context_protect(&commit->engine->context, make_room, commit) != STATUS_OK) {
        strategies_close_sessions(commit->engine);
        context_rethrow(&commit->engine->context);
    }
    for (size_t i = 0; i < commit->real.count; i++) {
        const TargetChange *change = (const TargetChange *)commit->real.items[i];
        ooddl_rows added = change->public.added;
        ooddl_rows removed = change->public.removed;
        for (size_t row = 0; row < added.count; row++)
            edited_insert(change->edited, added.values + row * change->wishes.width);
        for (size_t row = 0; row < removed.count; row++)
            edited_delete(change->edited, removed.values + row * change->wishes.width);
        commit->inserted += added.count;
        commit->deleted += removed.count;
    }
}

static void commit_to_successor(Commit *commit) {
    ooddl_engine *engine = commit->engine;
    const Transaction *transaction = &engine->transaction;
    Importer *importer =
        successor_build(engine, (Blueprint){.flags = engine->flags,
                                            .targets = transaction->targets.items,
                                            .target_count = transaction->targets.count});
    ooddl_rows log = {transaction->cells.count, transaction->cells.items};
    read_log(commit, engine->successor, rows_import(importer, transaction->heap, log, 1).values);
    find_changes(commit);
    change_facts(commit);
    successor_install(engine, importer);
}

static void tell_of_changes(const Commit *commit) {
    renewal_note_edit(commit->engine->build);
    strategies_update(commit->engine, commit->real.items, commit->real.count);
}

static void commit_edits(void *data) {
    Commit *commit = data;
    ooddl_engine *engine = commit->engine;
    const Transaction *transaction = transaction_require(engine);
    context_poll(&engine->context);
    if (needs_successor(engine)) {
        commit_to_successor(commit);
    } else {
        read_log(commit, engine->build, transaction->cells.items);
        find_changes(commit);
        change_facts(commit);
        if (commit->real.count)
            tell_of_changes(commit);
    }
    engine->editable |= commit->real.count > 0;
}

ooddl_status ooddl_commit(ooddl_engine *engine, size_t *inserted, size_t *deleted) {
    Commit commit = {.engine = engine};
    ooddl_status status = engine_timed_call(engine, &engine->solve_seconds, commit_edits, &commit);
    ooddl_rollback(engine);
    if (inserted)
        *inserted = status == OODDL_OK ? commit.inserted : 0;
    if (deleted)
        *deleted = status == OODDL_OK ? commit.deleted : 0;
    return status;
}
