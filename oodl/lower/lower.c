/* Top-level functions as predicates, and the main's query. */
#include "oodl/lower/lower.h"

#include "oodl/lower/monos/stages.h"
#include "oodl/optimize/optimize.h"

static Variant public_variant(const Type *result) {
    return (Variant){result->kind == TYPE_SET ? PURPOSE_ROWS : PURPOSE_VALUE, FLAVOR_FINAL, NULL};
}

static const Type *row_type(const Type *result) {
    return result->kind == TYPE_SET ? result->arguments.items[0] : result;
}

static bool has_boolean_column(const Type *row) {
    bool found = row->kind == TYPE_BOOLEAN;
    for (size_t i = 0; row->kind == TYPE_TUPLE && i < row->arguments.count; i++)
        found |= row->arguments.items[i]->kind == TYPE_BOOLEAN;
    return found;
}

/* Whether the predicate that OODL's own callers use will do for rules too. */
static bool is_direct(const Method *function) {
    bool converts = has_boolean_column(row_type(function->result));
    for (size_t i = 0; i < function->parameters.count; i++)
        converts |= function->parameters.items[i]->type->kind == TYPE_BOOLEAN;
    const Expr *body = function->entry->body;
    return !converts && !(function->recursive && function->extends_set) &&
           !(body->effects & EFFECTS_STATE) &&
           (body->kind != EXPR_BLOCK || body->operands.items[0]->effects == 0);
}

static void add_entry_columns(Lowering *lowering, LoweredPredicate *procedure, const Method *entry,
                              const Type *shape) {
    for (size_t i = 0; i < entry->parameters.count; i++)
        procedure_add_column(&lowering->rules, procedure, entry->parameters.items[i]->name, true,
                             false);
    for (size_t i = 0; i < type_width(row_type(shape)); i++)
        procedure_add_column(&lowering->rules, procedure, NULL, false, false);
}

TermList begin_entry(Unit *unit, const Method *entry, TermList given) {
    unit->slots.items[SLOT_HEAP].term = unit_term(unit);
    unit->slots.items[SLOT_COUNTER].term = integer_term(&unit->path, 0);
    TermList arguments = {0};
    for (size_t i = 0; i < given.count; i++) {
        bool converts = entry->parameters.items[i]->type->kind == TYPE_BOOLEAN;
        Term *argument = converts ? convert_boolean(unit, given.items[i], false) : given.items[i];
        VECTOR_PUSH(unit->heap, arguments, argument);
    }
    return arguments;
}

/* Runs the entry from the empty heap. `shape` decides the columns of its result. */
static void write_run(Lowering *lowering, const Method *entry, LoweredPredicate *procedure,
                      const Type *shape, MonoRun *run) {
    Variant variant = public_variant(shape);
    variant.stage = run ? &run->last : NULL;
    Unit unit = unit_create(lowering, entry, variant);
    unit.routine = method_routine(lowering, entry);
    unit.procedure = procedure;
    unit.shape = shape;
    unit.public = true;
    add_entry_columns(lowering, procedure, entry, shape);
    for (size_t i = 0; i < entry->parameters.count; i++)
        path_input(&unit.path, entry->parameters.items[i]->name);
    TermList arguments = begin_entry(&unit, entry, unit.path.inputs);
    for (size_t i = 0; i < arguments.count; i++)
        unit_define(&unit, entry->parameters.items[i], term_operand(arguments.items[i]));
    lower_tail(&unit, entry->body, &(Sink){.kind = SINK_RESULT});
    path_finish(&unit.path);
}

static void write_wanted(Lowering *lowering) {
    for (void *job; (job = rules_next_job(&lowering->rules));) {
        write_procedure(lowering, job);
        context_poll(lowering->heap->context);
    }
}

/* Whether monos can be relations shows only in the simplified rules. Those that cannot are solved
 * in rounds, and the run is lowered again. */
static void write_entry(Lowering *lowering, const Method *function, LoweredPredicate *procedure,
                        const Type *shape) {
    const Method *entry = function->entry;
    RuleSet *rules = &lowering->rules;
    if (!(entry->effects & EFFECT_MONO_READ)) {
        write_run(lowering, entry, procedure, shape, NULL);
        return;
    }
    add_entry_columns(lowering, procedure, entry, shape);
    bool *in_rounds = NEW_ARRAY(lowering->heap, bool, lowering->tree->mono_groups.count);
    for (bool stratified = false; !stratified;) {
        MonoRun *run = mono_run_create(lowering, entry, in_rounds);
        LoweredPredicate *draft =
            procedure_create(rules, heap_format(lowering->heap, "%s#draft", entry->label),
                             function->label, function->position);
        write_run(lowering, entry, draft, shape, run);
        procedure_want(rules, draft);
        write_wanted(lowering);
        Optimizer *optimizer = optimize_run(lowering->tree, rules, draft, run->seed);
        LoweredPredicates refused = optimizer_unstratified(optimizer, lowering->heap);
        for (size_t i = 0; i < refused.count; i++)
            in_rounds[refused.items[i]->mono->index] = true;
        stratified = refused.count == 0;
        if (stratified)
            optimizer_export(optimizer, procedure);
        optimizer_destroy(optimizer);
    }
}

/* A predicate that gives the function's result, or each element of it, as one value of OODL's. */
static LoweredPredicate *add_packed(Lowering *lowering, const Method *function, const char *role,
                                    bool elements) {
    Type *shape = NEW(lowering->heap, Type);
    shape->kind = TYPE_ANY;
    if (elements) {
        Type *set = NEW(lowering->heap, Type);
        set->kind = TYPE_SET;
        VECTOR_PUSH(lowering->heap, set->arguments, shape);
        shape = set;
    }
    Path path = path_create(&lowering->rules, function->label, function->position);
    LoweredPredicate *procedure = path_create_helper(&path, role, 0, 0);
    procedure_use(&lowering->rules, procedure);
    write_entry(lowering, function, procedure, shape);
    return procedure;
}

static bool needs_packed_row(const Method *function) {
    const Type *row = row_type(function->result);
    return function->is_main && (type_width(row) != 1 || has_boolean_column(row));
}

void adapt_main_call(Heap *heap, const Method *main, Formula *call) {
    const Type *row = row_type(main->result);
    TermList *arguments = &call->arguments;
    size_t first = main->parameters.count;
    bool unpacked = arguments->count == first + type_width(row) && type_width(row) != 1;
    if (!needs_packed_row(main) ||
        (unpacked ? !has_boolean_column(row) : arguments->count != first + 1))
        return;
    for (size_t i = first; i < arguments->count; i++)
        if (arguments->items[i]->kind != TERM_VARIABLE &&
            arguments->items[i]->kind != TERM_WILDCARD)
            return;
    call->name = heap_format(heap, "%s#row", main->label);
    if (!unpacked)
        return;
    Term *tuple = term_create(heap, TERM_COMPOUND, call->position);
    tuple->name = "";
    tuple->arguments = terms_from(heap, arguments->items + first, arguments->count - first);
    arguments->items[first] = tuple;
    arguments->count = first + 1;
}

static void add_main_query(Lowering *lowering, const Method *main) {
    Path path = path_create(&lowering->rules, main->label, main->position);
    LoweredPredicate *value = add_packed(lowering, main, "value", false);
    Query *query = NEW(lowering->heap, Query);
    *query = (Query){.position = main->position, .is_main = true};
    Goal *goal = call_goal(&path, value, TERMS(&path, path_variable(&path, "Result")));
    VECTOR_PUSH(lowering->heap, query->body, &goal->formula);
    VECTOR_PUSH(lowering->heap, lowering->rules.syntax->queries, query);
}

/* All get their names before any other predicate can take one. */
static void add_functions(Lowering *lowering) {
    MethodList methods = lowering->tree->methods;
    LoweredPredicate **entries = NEW_ARRAY(lowering->heap, LoweredPredicate *, methods.count);
    for (size_t i = 0; i < methods.count; i++) {
        const Method *function = methods.items[i];
        if (function->kind != METHOD_FUNCTION || !function->entry)
            continue;
        if (!is_direct(function))
            entries[i] = procedure_create(&lowering->rules, function->name, function->name,
                                          function->position);
        procedure_use(&lowering->rules,
                      entries[i] ? entries[i]
                                 : routine_procedure(lowering, method_routine(lowering, function),
                                                     public_variant(function->result)));
    }
    for (size_t i = 0; i < methods.count; i++) {
        const Method *function = methods.items[i];
        if (function->entry && entries[i])
            write_entry(lowering, function, entries[i], function->result);
        if (function->kind == METHOD_FUNCTION && function->entry && needs_packed_row(function))
            add_packed(lowering, function, "row", function->result->kind == TYPE_SET);
        if (function->is_main && function->entry && function->parameters.count > 0 &&
            function->result->kind == TYPE_SET && function->entry->effects & EFFECT_PARTIAL)
            add_packed(lowering, function, "value", false); /* no rows may also be the empty set */
    }
}

void lower_tree(const Tree *tree, Syntax *syntax) {
    Heap *heap = syntax->heap;
    Lowering lowering = {.tree = tree,
                         .heap = heap,
                         .rules = {.syntax = syntax, .heap = heap},
                         .routines = NEW_ARRAY(heap, Routine *, tree->methods.count),
                         .tracking = NEW_ARRAY(heap, bool, tree->methods.count)};
    for (size_t i = 0; i < tree->methods.count; i++) {
        const Method *method = tree->methods.items[i];
        lowering.tracking[method->component] |=
            method->recursive && method->effects & EFFECTS_CHANGE && method_has_fixpoint(method);
    }
    add_functions(&lowering);
    if (tree->main && tree->main->parameters.count == 0)
        add_main_query(&lowering, tree->main);
    write_wanted(&lowering);
    rules_finish(&lowering.rules);
}
