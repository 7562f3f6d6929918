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

static void add_goal(GoalList *list, PrintedGoal printed, uint64_t limit) {
    VECTOR_PUSH(list->heap, list->printed, printed);
    VECTOR_PUSH(list->heap, list->goals,
                (ooddl_goal){printed.query.predicate, printed.query.arguments, limit});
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
    add_goal(
        list,
        (PrintedGoal){.query = {predicate, arguments, predicate->arity, names, .columns = columns}},
        0);
}

static void add_own_query(GoalList *list, const Build *build, Query *query) {
    bool calls_main =
        query->is_oodl || (!query->is_main && build->oodl && oodl_adapt_query(build->oodl, query));
    add_goal(list, (PrintedGoal){compile_query(build->compilation, query), query, calls_main}, 0);
}

static void add_own_goals(GoalList *list, const Build *build) {
    const Syntax *syntax = build->syntax;
    for (size_t i = 0; i < syntax->queries.count; i++)
        add_own_query(list, build, syntax->queries.items[i]);
    size_t outputs =
        build->souffle && !list->goals.count ? souffle_output_count(build->souffle) : 0;
    for (size_t i = 0; i < outputs; i++)
        add_own_query(list, build, souffle_output(build->souffle, i).query);
    const Program *program = compilation_program(build->compilation);
    for (uint32_t i = 0, end = list->goals.count ? 0 : program->predicate_count; i < end; i++)
        if (!program->predicates[i]->helper && program->predicates[i]->rule_count)
            add_whole(list, program->predicates[i]);
}

/* Facts take the name of their file, if that is free. Marks those that no file would give. */
static const bool *name_facts(Heap *heap, Facts *facts, const ooddl_system *system) {
    bool *spelled_out = NEW_ARRAY(heap, bool, system->equation_count);
    NameMap taken = {0};
    for (uint32_t i = 0; i < system->equation_count; i++)
        name_map_put(heap, &taken, system->equations[i]->name, strlen(system->equations[i]->name),
                     heap);
    for (uint32_t i = 0; i < system->equation_count && system->equations[i]->kind == OODDL_FACTS;
         i++) {
        Leaf *leaf = as_leaf(system->equations[i]);
        const char *name =
            leaf->is_solution ? NULL : facts_plain_name(facts, heap, leaf->public.predicate);
        spelled_out[i] = !name || (strcmp(name, leaf->public.name) != 0 &&
                                   name_map_get(&taken, name, strlen(name)));
        if (!spelled_out[i]) {
            name_map_put(heap, &taken, name, strlen(name), heap);
            leaf->public.name = name;
        }
    }
    return spelled_out;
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
        add_goal(&list, (PrintedGoal){query->compiled, query->parsed, query->form->calls_main},
                 limit);
    else
        add_own_goals(&list, build);
    const ooddl_system *system = find_system(engine, &list, text);
    Printing printing = {
        text,
        {system, list.printed.items, build->syntax, name_facts(list.heap, build->facts, system)}};
    if (build->souffle)
        warn_of_ordinals(&engine->context, system);
    edits_print(build, list.heap, print_system, &printing);
    strategies_close_session(engine, engine->running);
    engine->running = NULL;
}
