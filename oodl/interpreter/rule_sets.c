/* `infer` and `solve`. The value's own parts are put together as a program each time, so nothing
 * here rests on what the checker found that the value may be. */
#include <string.h>

#include "oodl/interpreter/machine.h"
#include "oodl/interpreter/well_founded.h"
#include "oodl/rule_model.h"
#include "oodl/runtime/rule_value.h"

/* What a value says of one predicate. */
typedef struct {
    const char *name;
    Value facts, in_scope; /* sets, or NO_VALUE */
    const Declaration *declaration;
    const Outside *outside;
    bool is_captured;
} Named;

typedef struct {
    Machine *machine;
    const Expr *expr;
    Heap *heap;
    Syntax *syntax;
    NameMap by_name;
    VECTOR(Named *) named;
    bool well_founded; /* some part asks for that semantics */
    Compilation *compilation;
    LeastModel model;
} Evaluation;

static Named *find_named(Evaluation *work, const char *name) {
    Named *named = name_map_get(&work->by_name, name, strlen(name));
    if (!named) {
        named = NEW(work->heap, Named);
        *named = (Named){name, NO_VALUE, .in_scope = NO_VALUE};
        name_map_put(work->heap, &work->by_name, name, strlen(name), named);
        VECTOR_PUSH(work->heap, work->named, named);
    }
    return named;
}

static const RulePart *find_part(const Evaluation *work, Value key) {
    const Tree *tree = work->machine->tree;
    for (size_t i = 0; i < tree->rule_parts.count; i++)
        if (tree->rule_parts.items[i]->key == key)
            return tree->rule_parts.items[i];
    fail_at(work->heap->context, work->expr->position, "this program makes no such rule value");
}

static void add_part(Evaluation *work, const RulePart *part, Value rows) {
    if (part->relation) {
        Expr read = {EXPR_RELATION, part->position, .relation = part->relation};
        rows = columns_read_relation(work->machine, &read, NULL);
    }
    Named *named = find_named(work, part->predicate);
    Value *set = part->kind == PART_IN_SCOPE ? &named->in_scope : &named->facts;
    *set = *set == NO_VALUE ? rows
                            : machine_apply_builtin(work->machine, "set_union", part->position,
                                                    (Value[]){*set, rows}, 2);
    work->well_founded |= part->block.well_founded;
    named->is_captured = part->kind == PART_LITERAL;
    if (part->lattice.name)
        syntax_define(work->syntax, part->predicate, part->arity, part->position)->lattice =
            part->lattice;
    for (size_t i = 0; i < part->block.clauses.count; i++)
        syntax_add_clause(work->syntax, part->block.clauses.items[i]);
    for (size_t i = 0; i < part->block.declarations.count; i++) {
        const Declaration *declaration = part->block.declarations.items[i];
        Definition *definition = syntax_define(work->syntax, declaration->name,
                                               declaration->columns.count, declaration->position);
        if (declaration->lattice.name)
            definition->lattice = declaration->lattice;
        named = find_named(work, declaration->name);
        if (!takes_inputs(named->declaration))
            named->declaration = declaration;
    }
}

static bool has_clauses(const Definition *definition) {
    return definition && definition->clauses.count + definition->fact_positions.count > 0;
}

static void look_up(Evaluation *work, const char *name, size_t arity, Position position) {
    Named *named = find_named(work, name);
    if (named->facts == NO_VALUE && named->in_scope == NO_VALUE && !named->declaration &&
        !has_clauses(syntax_find(work->syntax, name)))
        named->outside = name_map_get(&work->machine->tree->outside, name, strlen(name));
    if (!named->outside || named->outside->relation)
        syntax_define(work->syntax, name, arity, position);
}

static void look_up_atom(void *data, const Formula *atom, const char *word) {
    (void)word;
    look_up(data, atom->name, atom->arguments.count, atom->position);
}

/* As closed, since the checker has seen to types and lattices. */
static void declare(Evaluation *work, const Definition *definition) {
    const Named *named = find_named(work, definition->name);
    Declaration *declaration = NEW(work->heap, Declaration);
    *declaration = (Declaration){definition->name, NULL, definition->position, .closed = true};
    for (uint32_t i = 0; i < definition->arity; i++) {
        bool input = named->outside
                         ? named->outside->relation->inputs[i]
                         : named->declaration && named->declaration->columns.items[i].input;
        VECTOR_PUSH(work->heap, declaration->columns, (ColumnDeclaration){.input = input});
    }
    syntax_add_declaration(work->syntax, declaration);
}

static void build_program(Evaluation *work, Value value) {
    ValueStore *values = work->machine->values;
    Value entries = rule_value_entries(values, value);
    if (entries == NO_VALUE)
        fail_at(work->heap->context, work->expr->position, "expected a value of type Rules");
    Values pairs = value_parts(values, entries);
    for (uint32_t i = 0; i < pairs.count; i++) {
        const Value *pair = value_parts(values, pairs.items[i]).items;
        add_part(work, find_part(work, pair[0]), pair[1]);
    }
    const RuleSite *site = work->expr->rule_site;
    if (site->predicate && name_map_get(&work->by_name, site->predicate, strlen(site->predicate)))
        syntax_define(work->syntax, site->predicate, site->arguments.count, site->position);
    for (size_t i = 0; i < work->syntax->definitions.count; i++) {
        const Definition *definition = work->syntax->definitions.items[i];
        LatticeName lattice = definition->lattice;
        for (size_t j = 0; j < definition->clauses.count; j++)
            walk_atoms(&(AtomWalk){look_up_atom, work}, definition->clauses.items[j]);
        if (lattice.name && lattice_kind_named(lattice.name) == OODDL_LATTICE_USER)
            look_up(work, lattice.name, 3, lattice.position);
        declare(work, definition);
    }
    work->compilation =
        compile_program(work->syntax, (CompileOptions){.stratified = !work->well_founded});
}

/* The set of what a function or a relation has in its other columns, for these inputs. */
static Value ask_outside(Evaluation *work, const Outside *outside, const Value *inputs,
                         size_t count) {
    Machine *machine = work->machine;
    const Method *function = outside->function;
    if (!function) {
        Expr read = {EXPR_RELATION, work->expr->position, .operands.count = count,
                     .relation = outside->relation};
        return columns_read_relation(machine, &read, inputs);
    }
    if (function->effects & EFFECTS_STATE)
        fail_at(machine->context, work->expr->position,
                "the interpreter lets rules call only functions without state, and %s has some",
                function->label);
    Value result = machine_call(machine, function, inputs, count);
    if (result == NO_VALUE)
        return machine->empty_set;
    return function->result->kind == TYPE_SET ? result : value_set(machine->values, &result, 1);
}

/* Each element of the set fills the columns that the call leaves open. */
static void add_elements(Evaluation *work, TupleList *rows, Value set, const Value *call,
                         uint32_t arity) {
    uint32_t width = 0;
    for (uint32_t i = 0; i < arity; i++)
        width += !call || call[i] == NO_VALUE;
    Values elements = value_parts(work->machine->values, set);
    for (uint32_t i = 0; i < elements.count; i++) {
        const Value *parts = width <= 1
                                 ? &elements.items[i]
                                 : machine_tuple_parts(work->machine, elements.items[i], width);
        Value *row = NEW_ARRAY(work->heap, Value, arity + 1);
        for (uint32_t j = 0, next = 0; parts && j < arity; j++)
            row[j] = call && call[j] != NO_VALUE ? call[j] : parts[next++];
        if (parts)
            VECTOR_PUSH(work->heap, *rows, row);
    }
}

static TupleList given_rows(void *data, const Predicate *predicate, const Value *call) {
    Evaluation *work = data;
    const Definition *definition = compilation_definition(work->compilation, predicate);
    TupleList rows = {0};
    if (!definition)
        return rows;
    const Named *named = find_named(work, predicate->name);
    for (size_t i = 0; i < definition->fact_positions.count; i++)
        VECTOR_PUSH(work->heap, rows,
                    predicate->arity ? definition->facts.items + i * predicate->arity : call);
    if (named->outside) {
        Value inputs[OODDL_MAX_ARITY];
        size_t count = 0;
        for (uint32_t i = 0; i < predicate->arity; i++)
            if (call[i] != NO_VALUE)
                inputs[count++] = call[i];
        add_elements(work, &rows, ask_outside(work, named->outside, inputs, count), call,
                     predicate->arity);
    } else if (named->facts != NO_VALUE) {
        add_elements(work, &rows, named->facts, NULL, predicate->arity);
    } else if (named->in_scope != NO_VALUE && !has_clauses(definition)) {
        add_elements(work, &rows, named->in_scope, NULL, predicate->arity);
    }
    return rows;
}

static const Predicate *find_predicate(const Evaluation *work, const char *name) {
    const Program *program = work->model.program;
    for (uint32_t i = 0; i < program->predicate_count; i++)
        if (strcmp(program->predicates[i]->name, name) == 0)
            return program->predicates[i];
    return NULL;
}

/* What the query's variables are in the row, or NO_VALUE if it does not match. */
static Value match_row(const Machine *machine, const RuleSite *query, const Value *call,
                       const Value *row) {
    Value found[OODDL_MAX_ARITY] = {0};
    uint32_t count = 0;
    for (size_t i = 0; i < query->arguments.count; i++) {
        int role = query->arguments.items[i];
        if (role == (int)count)
            found[count++] = row[i];
        if (role != ARGUMENT_ANY && row[i] != (role == ARGUMENT_GIVEN ? call[i] : found[role]))
            return NO_VALUE;
    }
    return count == 1 ? found[0]
                      : value_term(machine->values, machine->tuple_functor, found, count);
}

static Value match_rows(Evaluation *work, const RuleSite *query, const Value *call,
                        TupleList rows) {
    Value *answers = NEW_ARRAY(work->heap, Value, rows.count + 1);
    size_t count = 0;
    for (size_t i = 0; i < rows.count; i++) {
        answers[count] = match_row(work->machine, query, call, rows.items[i]);
        count += answers[count] != NO_VALUE;
    }
    return value_set(work->machine->values, answers, count);
}

static Value answer(Evaluation *work, const RuleSite *query, const Value *given) {
    const Predicate *predicate = find_predicate(work, query->predicate);
    if (!predicate)
        return work->machine->empty_set;
    Value call[OODDL_MAX_ARITY];
    for (size_t i = 0; i < query->arguments.count; i++)
        call[i] = query->arguments.items[i] == ARGUMENT_GIVEN ? *given++ : NO_VALUE;
    FoundedRows rows = founded_rows(&work->model, predicate, call);
    Value certain = match_rows(work, query, call, rows.certain);
    if (!query->asks_undefined)
        return certain;
    return machine_apply_builtin(work->machine, "set_difference", query->position,
                                 (Value[]){match_rows(work, query, call, rows.undefined), certain},
                                 2);
}

static Value solve(Evaluation *work) {
    Machine *machine = work->machine;
    ValueStore *values = machine->values;
    Value *entries = NEW_ARRAY(work->heap, Value, work->named.count + 1);
    size_t count = 0;
    for (size_t i = 0; i < work->named.count; i++) {
        const Named *named = work->named.items[i];
        if (named->is_captured || named->outside || takes_inputs(named->declaration) ||
            !site_projects(work->expr->rule_site, named->name))
            continue;
        const Definition *definition = syntax_find(work->syntax, named->name);
        Value pair[] = {facts_key(values, named->name, 0, (LatticeName){0}), named->facts};
        if (definition) {
            RuleSite query = {.predicate = named->name};
            ask_all_columns(work->heap, &query, definition->arity);
            pair[0] = facts_key(values, named->name, definition->arity, definition->lattice);
            pair[1] = answer(work, &query, entries);
        }
        entries[count++] = value_term(values, machine->tuple_functor, pair, 2);
    }
    Value set = value_set(values, entries, count);
    return value_term(values, rule_value_functor(values), &set, 1);
}

Value rule_sets_evaluate(Machine *machine, const Expr *expr, const Value *operands) {
    Heap *heap = heap_create_child(machine->heap);
    operands = heap_copy(heap, operands, expr->operands.count * sizeof *operands);
    Evaluation work = {machine, expr, heap,
                       .syntax = syntax_create(heap, machine->values, machine->tree->extensions)};
    build_program(&work, operands[0]);
    work.model = (LeastModel){heap,
                              machine_evaluator(machine),
                              compilation_program(work.compilation),
                              given_rows,
                              &work,
                              .depth = &machine->rule_depth,
                              .read_whole = founded_rows};
    Value result =
        expr->kind == EXPR_INFER ? answer(&work, expr->rule_site, operands + 1) : solve(&work);
    heap_destroy(heap);
    return result;
}
