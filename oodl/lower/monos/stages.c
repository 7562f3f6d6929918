/* Sorts a run's monos into stages, and finds what each method has to do with a stage. */
#include "oodl/lower/monos/stages.h"

enum {
    TRAIT_ADDS = 1 << 0,
    TRAIT_READS_OPEN = 1 << 1, /* a mono that is not final */
    TRAIT_READS_VIEW = 1 << 2,
    TRAIT_READS_LIVE = 1 << 3
};

enum {
    MOST_CALL_CHAINS = 1024 /* from an entry to the additions of a total */
};

/* Those that touch monos, callees first. */
static MethodList mono_methods(Heap *heap, const Tree *tree) {
    MethodList *components = NEW_ARRAY(heap, MethodList, tree->methods.count);
    for (size_t i = 0; i < tree->methods.count; i++) {
        Method *method = tree->methods.items[i];
        if (method->reachable && method->effects & EFFECTS_MONO)
            VECTOR_PUSH(heap, components[method->component], method);
    }
    MethodList methods = {0};
    for (size_t i = 0; i < tree->methods.count; i++)
        for (size_t j = 0; j < components[i].count; j++)
            VECTOR_PUSH(heap, methods, components[i].items[j]);
    return methods;
}

typedef struct {
    const MonoGroup *group;
    size_t *chains; /* by component */
    const Method *method;
} ChainCount;

static void count_chains(void *data, Expr *expr) {
    const ChainCount *count = data;
    size_t *chains = &count->chains[count->method->component];
    *chains += expr->kind == EXPR_MONO_ADD && expr->group == count->group;
    for (size_t i = 0; i < expr->targets.count; i++)
        if (expr->targets.items[i].method->component != count->method->component)
            *chains += count->chains[expr->targets.items[i].method->component];
    if (*chains > MOST_CALL_CHAINS || (*chains > 0 && count->method->recursive))
        *chains = MOST_CALL_CHAINS + 1;
}

/* Whether each execution of an addition can be known by the chain of calls that leads to it. */
static bool has_few_chains(const MonoRun *run, const MonoGroup *group) {
    const Tree *tree = run->lowering->tree;
    Heap *scratch = heap_create_child(run->lowering->heap);
    MethodList methods = mono_methods(scratch, tree);
    ChainCount count = {group, NEW_ARRAY(scratch, size_t, tree->methods.count), NULL};
    for (size_t i = 0; i < methods.count; i++) {
        count.method = methods.items[i];
        expr_walk(count.method->body, count_chains, &count);
    }
    bool few = count.chains[run->entry->component] <= MOST_CALL_CHAINS;
    heap_destroy(scratch);
    return few;
}

static StageKind own_kind(const MonoRun *run, const MonoGroup *group) {
    if (group->class->mono == MONO_SET)
        return STAGE_RELATIONS;
    if (group->class->mono == MONO_USER)
        return group->is_lattice && (!group->feedback || group->monotone) ? STAGE_RELATIONS
                                                                          : STAGE_ROUNDS;
    return !group->feedback && has_few_chains(run, group) ? STAGE_TOTALS : STAGE_ROUNDS;
}

MonoRun *mono_run_create(Lowering *lowering, const Method *entry, const bool *in_rounds) {
    Heap *heap = lowering->heap;
    const Tree *tree = lowering->tree;
    size_t count = tree->mono_groups.count;
    MonoRun *run = NEW(heap, MonoRun);
    *run = (MonoRun){lowering, entry, .kinds = NEW_ARRAY(heap, StageKind, count),
                     .stages = NEW_ARRAY(heap, MonoStage *, tree->mono_levels * STAGE_KINDS),
                     .last = {run, tree->mono_levels, STAGE_RELATIONS}};
    run->seed = procedure_create(&lowering->rules, heap_format(heap, "%s#arguments", entry->label),
                                 entry->label, entry->position);
    run->seed->declaration.helper = true;
    run->seed->role = ROLE_REACH;
    for (size_t i = 0; i < entry->parameters.count; i++)
        procedure_add_column(&lowering->rules, run->seed, NULL, false, false);
    MonoGroup *const *groups = tree->mono_groups.items;
    for (size_t i = 0; i < count; i++)
        run->kinds[i] = in_rounds[i] ? STAGE_ROUNDS : own_kind(run, groups[i]);
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; run->kinds[i] == STAGE_ROUNDS && groups[i]->feedback && j < count; j++)
            run->kinds[j] = groups[j]->cycle == groups[i]->cycle ? STAGE_ROUNDS : run->kinds[j];
    return run;
}

bool is_home_stage(const MonoStage *stage, const MonoGroup *group) {
    return stage->level == group->level && stage->kind == stage->run->kinds[group->index];
}

typedef struct {
    MonoStage *stage;
    uint8_t *traits; /* of the method being surveyed */
} MonoSurvey;

static void survey_expr(void *data, Expr *expr) {
    const MonoSurvey *survey = data;
    MonoStage *stage = survey->stage;
    for (size_t i = 0; i < expr->targets.count; i++)
        *survey->traits |= stage->traits[expr->targets.items[i].method->component];
    if (!expr->group)
        return;
    bool at_home = is_home_stage(stage, expr->group);
    bool in_view = at_home && stage->kind == STAGE_ROUNDS;
    if (expr->kind == EXPR_MONO_ADD)
        *survey->traits |= at_home ? TRAIT_ADDS : 0;
    else if (expr->group->level >= stage->level)
        *survey->traits |= TRAIT_READS_OPEN | (in_view ? TRAIT_READS_VIEW : 0);
    if (in_view && expr->kind != EXPR_MONO_ADD && can_read_live(stage, expr))
        *survey->traits |= TRAIT_READS_LIVE;
    if (in_view)
        survey_view_access(stage, expr);
}

static void survey_methods(MonoStage *stage) {
    const Tree *tree = stage->run->lowering->tree;
    for (size_t i = 0; i < tree->mono_groups.count; i++) {
        const MonoGroup *group = tree->mono_groups.items[i];
        stage->feedback |= is_home_stage(stage, group) && group->feedback;
        stage->steered |= is_home_stage(stage, group) && group->steered;
    }
    Heap *scratch = heap_create_child(stage->run->lowering->heap);
    MethodList methods = mono_methods(scratch, tree);
    for (size_t i = 0; i < methods.count; i++)
        expr_walk(methods.items[i]->body, survey_expr,
                  &(MonoSurvey){stage, &stage->traits[methods.items[i]->component]});
    heap_destroy(scratch);
}

static void seed_reach(MonoStage *stage, Flavor flavor) {
    MonoRun *run = stage->run;
    Unit unit = unit_create(run->lowering, run->entry, (Variant){PURPOSE_REACH, flavor, stage});
    Path *path = &unit.path;
    unit.view = stage->kind == STAGE_ROUNDS ? path_input(path, NULL) : NULL;
    TermList given = path_variables(path, run->entry->parameters.count);
    path_push(path, call_goal(path, run->seed, given));
    TermList arguments = begin_entry(&unit, run->entry, given);
    Term *node = NULL;
    if (counts_executions(unit.variant))
        node = unit.view ? execution_node(&unit, integer_term(path, run->entry->index), arguments)
                         : unit_term(&unit);
    conclude_reach(&unit, method_routine(run->lowering, run->entry), node, arguments);
    path_finish(path);
}

MonoStage *home_stage(MonoRun *run, const MonoGroup *group) {
    Lowering *lowering = run->lowering;
    StageKind kind = run->kinds[group->index];
    MonoStage **place = &run->stages[group->level * STAGE_KINDS + kind];
    if (*place)
        return *place;
    MonoStage *stage = *place = NEW(lowering->heap, MonoStage);
    *stage = (MonoStage){
        run, group->level, kind, NEW_ARRAY(lowering->heap, uint8_t, lowering->tree->methods.count),
        .name = heap_format(lowering->heap, "monos#%zu", lowering->rules.procedures.count)};
    survey_methods(stage);
    if (kind == STAGE_ROUNDS)
        define_view(stage);
    seed_reach(stage, FLAVOR_TRIAL);
    if (stage->can_be_live)
        seed_reach(stage, FLAVOR_LIVE);
    return stage;
}

static uint8_t routine_traits(const Routine *routine, const MonoStage *stage) {
    if (!stage || !stage->traits)
        return 0;
    uint8_t found = routine->targets.count ? 0 : stage->traits[routine->method->component];
    for (size_t i = 0; i < routine->targets.count; i++)
        found |= stage->traits[routine->targets.items[i].method->component];
    return found;
}

bool routine_adds(const Routine *routine, const MonoStage *stage) {
    return routine_traits(routine, stage) & TRAIT_ADDS;
}

bool routine_reads_live(const Routine *routine, const MonoStage *stage) {
    return routine_traits(routine, stage) & TRAIT_READS_LIVE;
}

MonoStage *stage_seen_by(const Routine *routine, MonoStage *stage) {
    if (!stage || !(routine->effects & EFFECT_MONO_READ))
        return NULL;
    return routine_traits(routine, stage) & TRAIT_READS_OPEN ? stage : &stage->run->last;
}

bool takes_view(const Routine *routine, Variant variant) {
    if (variant.purpose == PURPOSE_REACH)
        return variant.stage->kind == STAGE_ROUNDS;
    return routine_traits(routine, variant.stage) & TRAIT_READS_VIEW;
}

bool counts_executions(Variant variant) {
    return variant.purpose == PURPOSE_REACH && variant.flavor == FLAVOR_TRIAL &&
           (variant.stage->calls || variant.stage->kind == STAGE_TOTALS);
}
