/* Top-level functions as predicates, and the main's query. */
#include "oodl/lower/lower.h"

#include "oodl/lower/unit.h"

static Variant public_variant(const Method *function) {
    return (Variant){function->result->kind == TYPE_SET ? PURPOSE_ROWS : PURPOSE_VALUE,
                     FLAVOR_FINAL, 0};
}

static const Type *row_type(const Method *function) {
    const Type *result = function->result;
    return result->kind == TYPE_SET ? result->arguments.items[0] : result;
}

/* Whether the predicate that OODL's own callers use will do for rules too. */
static bool is_direct(const Method *function) {
    const Type *row = row_type(function);
    bool converts = row->kind == TYPE_BOOLEAN;
    for (size_t i = 0; row->kind == TYPE_TUPLE && i < row->arguments.count; i++)
        converts |= row->arguments.items[i]->kind == TYPE_BOOLEAN;
    for (size_t i = 0; i < function->parameters.count; i++)
        converts |= function->parameters.items[i]->type->kind == TYPE_BOOLEAN;
    const Expr *body = function->entry->body;
    return !converts && !(body->effects & EFFECTS_STATE) &&
           (body->kind != EXPR_BLOCK || body->operands.items[0]->effects == 0);
}

/* Runs the function's entry from the empty heap. A null `shape` asks for one whole value. */
static void write_entry(Lowering *lowering, const Method *function, Procedure *procedure,
                        const Type *shape) {
    const Method *entry = function->entry;
    Unit unit = unit_create(lowering, entry,
                            shape ? public_variant(function) : (Variant){.flavor = FLAVOR_FINAL});
    Path *path = &unit.path;
    unit.routine = method_routine(lowering, entry);
    unit.procedure = procedure;
    unit.shape = shape;
    unit.public = true;
    unit.slots.items[SLOT_HEAP].term = unit_term(&unit);
    unit.slots.items[SLOT_COUNTER].term = integer_term(path, 0);
    TermList arguments = {0};
    for (size_t i = 0; i < entry->parameters.count; i++) {
        const Variable *parameter = entry->parameters.items[i];
        Term *argument = path_input(path, parameter->name);
        procedure_add_column(&lowering->rules, procedure, parameter->name, true, false);
        if (parameter->type->kind == TYPE_BOOLEAN)
            argument = convert_boolean(&unit, argument, false);
        unit_define(&unit, parameter, term_operand(argument));
        VECTOR_PUSH(unit.heap, arguments, argument);
    }
    for (size_t i = 0; i < (shape ? type_width(row_type(function)) : 1); i++)
        procedure_add_column(&lowering->rules, procedure, NULL, false, false);
    if (entry->effects & EFFECT_MONO_READ)
        unit.view = solve_monos(&unit, entry, arguments);
    lower_tail(&unit, entry->body, &(Sink){.kind = SINK_RESULT});
    path_finish(path);
}

static void add_main_query(Lowering *lowering, const Method *main) {
    Path path = path_create(&lowering->rules, main->label, main->position);
    Procedure *value = path_create_helper(&path, "value", 0, 0);
    procedure_use(&lowering->rules, value);
    write_entry(lowering, main, value, NULL);
    Query *query = NEW(lowering->heap, Query);
    *query = (Query){.position = main->position, .is_main = true, .text = main->label};
    Goal *goal = call_goal(&path, value, TERMS(&path, path_variable(&path, "Result")));
    VECTOR_PUSH(lowering->heap, query->body, &goal->formula);
    VECTOR_PUSH(lowering->heap, lowering->rules.syntax->queries, query);
}

/* All get their names before any other predicate can take one. */
static void add_functions(Lowering *lowering) {
    MethodList methods = lowering->tree->methods;
    Procedure **entries = NEW_ARRAY(lowering->heap, Procedure *, methods.count);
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
                                                     public_variant(function)));
    }
    for (size_t i = 0; i < methods.count; i++)
        if (entries[i])
            write_entry(lowering, methods.items[i], entries[i], methods.items[i]->result);
}

void lower_tree(const Tree *tree, Syntax *syntax) {
    Heap *heap = syntax->heap;
    Lowering lowering = {.tree = tree,
                         .heap = heap,
                         .rules = {.syntax = syntax, .heap = heap},
                         .routines = NEW_ARRAY(heap, Routine *, tree->methods.count),
                         .tracking = NEW_ARRAY(heap, bool, tree->methods.count),
                         .levels = NEW_ARRAY(heap, Level *, tree->levels.count)};
    for (size_t i = 0; i < tree->methods.count; i++) {
        const Method *method = tree->methods.items[i];
        lowering.tracking[method->component] |=
            method->recursive && method->effects & EFFECTS_CHANGE && method_has_fixpoint(method);
    }
    add_functions(&lowering);
    if (tree->main && tree->main->parameters.count == 0)
        add_main_query(&lowering, tree->main);
    for (void *job = rules_next_job(&lowering.rules); job; job = rules_next_job(&lowering.rules)) {
        write_procedure(&lowering, job);
        context_poll(heap->context);
    }
    rules_finish(&lowering.rules);
}
