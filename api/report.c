/* What an engine has done so far, summed under the names that the user knows. */
#include <stdlib.h>
#include <string.h>

#include "api/engine/call.h"
#include "api/engine/successor.h"

typedef VECTOR(ooddl_work *) WorkList;

typedef struct {
    ooddl_engine *engine;
    const ooddl_report *report;
} Measuring;

/* One entry for each predicate of the program. */
static const ooddl_statistics *ask_sessions(ooddl_engine *engine, const Program *program) {
    Heap *heap = engine_scratch(engine);
    ooddl_statistics *statistics = NEW_ARRAY(heap, ooddl_statistics, program->predicate_count);
    ooddl_statistics **pointers = NEW_ARRAY(heap, ooddl_statistics *, program->predicate_count);
    for (uint32_t i = 0; i < program->predicate_count; i++)
        pointers[i] = &statistics[i];
    for (size_t i = 0; i < engine->sessions.count; i++) {
        Session *session = engine->sessions.items[i].session;
        engine->running = session;
        if (session->strategy->statistics)
            session->strategy->statistics(session->state, pointers);
    }
    engine->running = NULL;
    return statistics;
}

static void add_work(ooddl_work *work, ooddl_statistics statistics, size_t facts) {
    work->facts += facts;
    work->calls += statistics.calls;
    work->tuples += statistics.tuples;
    work->intermediate += statistics.intermediate;
    work->variables += statistics.variables;
    work->edges += statistics.edges;
}

/* A copy, since a plug-in's text goes with it. */
static const char *remark_on(ooddl_engine *engine, const Predicate *predicate, const char *remark) {
    const Souffle *souffle = engine->build->souffle;
    if (souffle && souffle_outcome_of(souffle, predicate))
        return "ran under seminaive, since plain rules cannot say what its table keeps";
    return remark ? heap_string(engine->report_heap, remark, strlen(remark)) : NULL;
}

static int compare_work(const void *left_pointer, const void *right_pointer) {
    const ooddl_work *left = *(const ooddl_work *const *)left_pointer;
    const ooddl_work *right = *(const ooddl_work *const *)right_pointer;
    if (left->tuples != right->tuples)
        return left->tuples > right->tuples ? -1 : 1;
    return strcmp(left->name, right->name);
}

static WorkList work_by_label(ooddl_engine *engine, ooddl_work *total) {
    const Program *program = compilation_program(engine->build->compilation);
    const ooddl_statistics *statistics = ask_sessions(engine, program);
    WorkList list = {0};
    NameMap by_label = {0};
    for (uint32_t i = 0; i < program->predicate_count; i++) {
        const char *label = program->predicates[i]->label;
        size_t facts = facts_loaded_count(engine->build->facts, program->predicates[i]);
        if (!facts && !statistics[i].calls && !statistics[i].tuples && !statistics[i].intermediate)
            continue;
        ooddl_work *work = name_map_get(&by_label, label, strlen(label));
        if (!work) {
            work = NEW(engine->report_heap, ooddl_work);
            work->name = heap_string(engine->report_heap, label, strlen(label));
            name_map_put(engine_scratch(engine), &by_label, label, strlen(label), work);
            VECTOR_PUSH(engine->report_heap, list, work);
        }
        if (!work->remark)
            work->remark = remark_on(engine, program->predicates[i], statistics[i].remark);
        add_work(work, statistics[i], facts);
        add_work(total, statistics[i], facts);
    }
    if (list.count)
        qsort(list.items, list.count, sizeof(ooddl_work *), compare_work);
    return list;
}

static void measure(void *data) {
    Measuring *call = data;
    ooddl_engine *engine = call->engine;
    engine_current(engine);
    Heap *heap = engine_replace_heap(engine, &engine->report_heap);

    Text strategies = text_create(heap);
    text_add(&strategies, engine->build->interpreted ? "interpreter" : "");
    for (size_t i = 0; i < engine->used.count; i++)
        text_format(&strategies, "%s%s", strategies.length ? ", " : "",
                    engine->used.items[i]->name);
    ooddl_work *total = NEW(heap, ooddl_work);
    total->name = "total";
    WorkList list = work_by_label(engine, total);

    ooddl_report *report = NEW(heap, ooddl_report);
    *report = (ooddl_report){.strategies = text_string(&strategies),
                             .compile_seconds = engine->compile_seconds,
                             .load_seconds = engine->reading.seconds,
                             .solve_seconds = engine->solve_seconds,
                             .sort_seconds = engine->sort_seconds,
                             .peak_memory = engine->context.memory_peak,
                             .memory = engine->context.memory_used,
                             .work = engine->context.work,
                             .total = total,
                             .predicate_count = list.count,
                             .predicates = (const ooddl_work *const *)list.items};
    call->report = report;
}

ooddl_status ooddl_measure(ooddl_engine *engine, const ooddl_report **report) {
    Measuring call = {engine, NULL};
    ooddl_status status = engine_call(engine, measure, &call);
    *report = call.report;
    return status;
}
