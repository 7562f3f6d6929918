#include "api/edits/transaction.h"

#include <string.h>

#include "api/engine/call.h"
#include "api/engine/datum.h"
#include "api/engine/successor.h"
#include "api/program/edits.h"
#include "base/text/spelling.h"
#include "datalog/parse/constants.h"

Transaction *transaction_require(ooddl_engine *engine) {
    if (!engine->transaction.heap)
        fail(&engine->context, STATUS_USAGE, "no transaction is open; call ooddl_begin");
    return &engine->transaction;
}

static void begin(void *data) {
    ooddl_engine *engine = data;
    if (engine->transaction.heap)
        fail(&engine->context, STATUS_USAGE, "a transaction is open already");
    engine_ready(engine);
    engine->transaction.heap = heap_create_child(engine->heap);
}

ooddl_status ooddl_begin(ooddl_engine *engine) {
    return engine_call(engine, begin, engine);
}

void ooddl_rollback(ooddl_engine *engine) {
    heap_destroy(engine->transaction.heap);
    engine->transaction = (Transaction){0};
}

typedef struct {
    EditTarget public;
    uint32_t index;
} NumberedTarget;

typedef struct {
    ooddl_engine *engine;
    bool inserts;
    const char *text; /* or the predicate's name */
    const ooddl_datum *arguments;
    size_t count;
} Editing;

/* Inserting defines it, but a likely slip is worth a word. */
static void admit_unknown(const Editing *call, const Formula *fact) {
    ooddl_engine *engine = call->engine;
    const Build *build = engine->build;
    check_arity_limit(&engine->context, fact->name, fact->arguments.count, fact->position);
    if (facts_have_file(build->facts, fact->name))
        return;
    if (!call->inserts)
        fail_on_unknown(build->compilation, fact->name, fact->position);
    if (fact->lattice)
        fail_at(&engine->context, fact->position, "%s has no lattice column", fact->name);
    const Program *program = compilation_program(build->compilation);
    Suggestion suggestion = suggestion_create(fact->name);
    for (uint32_t i = 0; i < program->predicate_count; i++)
        if (!program->predicates[i]->helper &&
            program->predicates[i]->arity == fact->arguments.count)
            suggestion_consider(&suggestion, program->predicates[i]->name);
    if (suggestion_is_compelling(&suggestion))
        warn_at(&engine->context, fact->position, "%s is a new predicate%s", fact->name,
                suggestion_text(engine_scratch(engine), &suggestion));
}

static NumberedTarget *add_target(Transaction *transaction, const Formula *fact) {
    size_t length = strlen(fact->name);
    NumberedTarget *target = NEW(transaction->heap, NumberedTarget);
    *target =
        (NumberedTarget){.public = {.name = heap_string(transaction->heap, fact->name, length),
                                    .arity = (uint32_t)fact->arguments.count},
                         .index = (uint32_t)transaction->targets.count};
    VECTOR_PUSH(transaction->heap, transaction->targets, &target->public);
    name_map_put(transaction->heap, &transaction->targets_by_name, fact->name, length, target);
    return target;
}

/* The map may still name one that a failed call added. */
static NumberedTarget *find_target(const Transaction *transaction, const char *name) {
    NumberedTarget *target = name_map_get(&transaction->targets_by_name, name, strlen(name));
    bool stands = target && target->index < transaction->targets.count &&
                  transaction->targets.items[target->index] == &target->public;
    return stands ? target : NULL;
}

static void log_edit(void *data, const Formula *fact) {
    const Editing *call = data;
    ooddl_engine *engine = call->engine;
    Transaction *transaction = &engine->transaction;
    size_t arity = fact->arguments.count;
    NumberedTarget *target = find_target(transaction, fact->name);
    if (!edits_fit(engine->build, engine_scratch(engine), fact) && !target)
        admit_unknown(call, fact);
    if (!target)
        target = add_target(transaction, fact);
    if (target->public.arity != arity)
        fail_on_arity(&engine->context, fact->name, arity, fact->position, target->public.arity,
                      NO_POSITION);
    target->public.gains |= call->inserts;
    VECTOR_RESERVE(transaction->heap, transaction->cells, transaction->cells.count + arity + 1);
    for (size_t i = 0; i < arity; i++)
        transaction->cells.items[transaction->cells.count++] = fact->arguments.items[i]->value;
    VECTOR_PUSH(transaction->heap, transaction->edits, (Edit){target->index, call->inserts});
}

static void log_arguments(void *data) {
    Editing *call = data;
    ooddl_engine *engine = call->engine;
    transaction_require(engine);
    check_arity_limit(&engine->context, call->text, call->count, NO_POSITION);
    const Formula *fact = fact_create(engine_scratch(engine), call->text, call->count);
    for (size_t i = 0; i < call->count; i++)
        fact->arguments.items[i]->value = datum_value(engine, &call->arguments[i]);
    log_edit(call, fact);
}

static void log_text(void *data) {
    Editing *call = data;
    ooddl_engine *engine = call->engine;
    transaction_require(engine);
    Heap *scratch = engine_scratch(engine);
    const Source *source = source_create(scratch, "<edit>", call->text, strlen(call->text));
    parse_facts(engine->build->syntax, scratch, source, log_edit, call);
}

static ooddl_status edit(void (*body)(void *data), Editing call) {
    Transaction *transaction = &call.engine->transaction;
    Transaction before = *transaction;
    ooddl_status status = engine_call(call.engine, body, &call);
    if (status != OODDL_OK) {
        transaction->targets.count = before.targets.count;
        transaction->edits.count = before.edits.count;
        transaction->cells.count = before.cells.count;
    }
    return status;
}

ooddl_status ooddl_insert(ooddl_engine *engine, const char *predicate, const ooddl_datum *arguments,
                          size_t count) {
    return edit(log_arguments, (Editing){engine, true, predicate, arguments, count});
}

ooddl_status ooddl_delete(ooddl_engine *engine, const char *predicate, const ooddl_datum *arguments,
                          size_t count) {
    return edit(log_arguments, (Editing){engine, false, predicate, arguments, count});
}

ooddl_status ooddl_insert_text(ooddl_engine *engine, const char *facts) {
    return edit(log_text, (Editing){.engine = engine, .inserts = true, .text = facts});
}

ooddl_status ooddl_delete_text(ooddl_engine *engine, const char *facts) {
    return edit(log_text, (Editing){.engine = engine, .inserts = false, .text = facts});
}
