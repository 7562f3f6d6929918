#include "api/queries/equations.h"

#include "api/engine/strategies.h"
#include "api/program/edits.h"
#include "bes/system/collect.h"
#include "bes/text/print.h"
#include "plugins/built_in.h"

typedef struct {
    Heap *heap;
    VECTOR(PrintedGoal) printed;
    VECTOR(ooddl_goal) goals;
} GoalList;

static void add_goal(GoalList *list, CompiledQuery query, bool is_main, uint64_t limit) {
    const CompiledQuery *kept = heap_copy(list->heap, &query, sizeof query);
    VECTOR_PUSH(list->heap, list->printed, (PrintedGoal){kept, is_main});
    VECTOR_PUSH(list->heap, list->goals, (ooddl_goal){query.predicate, query.arguments, limit});
}

static void add_whole(GoalList *list, const Predicate *predicate) {
    Value *arguments = NEW_ARRAY(list->heap, Value, predicate->arity);
    const char **names = NEW_ARRAY(list->heap, const char *, predicate->arity);
    uint32_t *columns = NEW_ARRAY(list->heap, uint32_t, predicate->arity);
    for (uint32_t i = 0; i < predicate->arity; i++) {
        if (predicate->columns[i]->input)
            return;
        arguments[i] = NO_VALUE;
        names[i] = heap_format(list->heap, "X%u", i + 1);
        columns[i] = i;
    }
    add_goal(list,
             (CompiledQuery){predicate, arguments, predicate->arity, names, .columns = columns},
             false, 0);
}

static void add_own_goals(GoalList *list, const Build *build) {
    const Syntax *syntax = build->syntax;
    for (size_t i = 0; i < syntax->queries.count; i++)
        add_goal(list, compile_query(build->compilation, syntax->queries.items[i]),
                 syntax->queries.items[i]->is_main, 0);
    size_t outputs =
        build->souffle && !list->goals.count ? souffle_output_count(build->souffle) : 0;
    for (size_t i = 0; i < outputs; i++)
        add_goal(list, compile_query(build->compilation, souffle_output(build->souffle, i).query),
                 false, 0);
    const Program *program = compilation_program(build->compilation);
    for (uint32_t i = 0, end = list->goals.count ? 0 : program->predicate_count; i < end; i++)
        if (!program->predicates[i]->helper && program->predicates[i]->rule_count)
            add_whole(list, program->predicates[i]);
}

static bool is_declarable(void *data, const Predicate *predicate) {
    const Build *build = data;
    return !build->souffle || souffle_is_printable(build->souffle, predicate);
}

static void warn_of_ordinals(Context *context, const ooddl_system *system) {
    for (uint32_t i = 0; i < system->equation_count; i++) {
        const ooddl_equation *equation = system->equations[i];
        for (uint32_t j = 0; equation->literals && j < equation->operand_count; j++) {
            const Literal *literal = equation->literals[j];
            if (literal->kind == OODDL_FUNCTION &&
                strcmp(literal->function->name, "ordinal") == 0) {
                warn_at(context, literal->position,
                        "read back, the equations number strings otherwise than `ord` does here");
                return;
            }
        }
    }
}

typedef struct {
    Text *text;
    Printout printout;
} Printing;

static void print_system(void *data) {
    const Printing *printing = data;
    pbes_print(printing->text, &printing->printout);
}

/* A plug-in is shown the system that it could ask for. */
static const ooddl_system *find_system(ooddl_engine *engine, const GoalList *list, Text *text) {
    const ooddl_strategy *strategy = engine->strategy;
    if (!strategy && list->goals.count)
        strategy = auto_choose(&list->goals.items[0], false);
    bool solves = strategy && strategy_is_built_in(strategy);
    Session *session = strategies_enter_session(engine, solves ? strategy : &bes_strategy, true);
    session->public.explaining = session->public.profiling = false;
    if (!solves)
        return collect_first_system(session->state, list->goals.items, list->goals.count);
    bool finished = false;
    const ooddl_system *system =
        collect_solved_system(session->state, list->goals.items, list->goals.count, &finished);
    if (!finished)
        text_add(
            text,
            "% Solving failed, or did not end soon. This is the system that it starts with.\n");
    return system;
}

void show_equations(ooddl_engine *engine, ooddl_query *query, uint64_t limit, Text *text) {
    Build *build = engine->build;
    GoalList list = {.heap = engine_scratch(engine)};
    if (query)
        add_goal(&list, query->compiled, query->parsed->is_main, limit);
    else
        add_own_goals(&list, build);
    Printing printing = {text,
                         {find_system(engine, &list, text), list.printed.items, build->syntax,
                          is_declarable, build}};
    if (build->souffle)
        warn_of_ordinals(&engine->context, printing.printout.system);
    edits_print(build, list.heap, print_system, &printing);
    strategies_close_session(engine, engine->running);
    engine->running = NULL;
}
