/* The predicates that the compiler makes: which are used, and which must keep their order. */
#include <assert.h>
#include <string.h>

#include "base/graph.h"
#include "base/text/text.h"
#include "oodl/lower/rules.h"
#include "oodl/tree.h"

LoweredPredicate *procedure_create(RuleSet *rules, const char *name, const char *label,
                                   Position position) {
    const char *unique = name;
    size_t *uses = name_map_get(&rules->names, name, strlen(name));
    uses = uses ? uses : NEW(rules->heap, size_t);
    while (name_map_get(&rules->names, unique, strlen(unique)) ||
           syntax_find(rules->syntax, unique))
        unique = heap_format(rules->heap, "%s#%zu", name, ++*uses + 1);
    name_map_put(rules->heap, &rules->names, unique, strlen(unique), uses);

    LoweredPredicate *procedure = NEW(rules->heap, LoweredPredicate);
    procedure->declaration = (Declaration){unique, strcmp(unique, label) ? label : NULL, position,
                                           .closed = true, .cycle_hint = NOT_MONOTONE};
    procedure->index = (uint32_t)rules->procedures.count;
    VECTOR_PUSH(rules->heap, rules->procedures, procedure);
    name_map_put(rules->heap, &rules->by_name, unique, strlen(unique), procedure);
    return procedure;
}

LoweredPredicate *procedure_find(const RuleSet *rules, const char *name) {
    return name_map_get(&rules->by_name, name, strlen(name));
}

void procedure_add_column(RuleSet *rules, LoweredPredicate *procedure, const char *name, bool input,
                          bool hidden) {
    Declaration *declaration = &procedure->declaration;
    for (size_t i = 0; name && i < declaration->columns.count; i++)
        if (declaration->columns.items[i].name &&
            strcmp(declaration->columns.items[i].name, name) == 0)
            name = NULL;
    VECTOR_PUSH(rules->heap, declaration->columns,
                (ColumnDeclaration){name, NULL, declaration->position, input, hidden, false});
}

typedef struct {
    const Term *variable;
    bool found;
} Occurrence;

static void note_occurrence(void *data, const Term *variable) {
    Occurrence *occurrence = data;
    occurrence->found |= variable == occurrence->variable;
}

static bool mentions(const Formula *formula, const Term *variable) {
    Occurrence occurrence = {variable, false};
    walk_formula(&(VariableWalk){note_occurrence, &occurrence, true}, formula);
    return occurrence.found;
}

static bool is_simple_test(const Formula *formula) {
    bool simple = formula->kind == FORMULA_EQUAL || formula->kind == FORMULA_TEST;
    for (size_t i = 0; simple && i < formula->arguments.count; i++)
        simple = formula->arguments.items[i]->kind == TERM_VARIABLE ||
                 formula->arguments.items[i]->kind == TERM_CONSTANT;
    return simple && !((const Goal *)formula)->marks;
}

/* An equality that filters the atom before it goes in front of that atom, where it binds a column:
 * in an ordered rule, that makes a look-up of what would be a scan. */
static void hoist_equalities(FormulaList body) {
    size_t atom = SIZE_MAX; /* the last one, if only simple tests have followed it */
    for (size_t i = 0; i < body.count; i++) {
        Formula *formula = body.items[i];
        if (!is_simple_test(formula)) {
            atom = formula->kind == FORMULA_ATOM ? i : SIZE_MAX;
            continue;
        }
        if (atom == SIZE_MAX || formula->kind != FORMULA_EQUAL ||
            ((const Goal *)body.items[atom])->marks & (GOAL_ORDERED | GOAL_REPORTS) ||
            mentions(body.items[atom], formula->arguments.items[0]) ==
                mentions(body.items[atom], formula->arguments.items[1]))
            continue;
        memmove(body.items + atom + 1, body.items + atom, (i - atom) * sizeof(Formula *));
        body.items[atom++] = formula;
    }
}

void procedure_add_path(RuleSet *rules, LoweredPredicate *procedure, TermList head,
                        FormulaList body, Position position) {
    Clause *clause = NEW(rules->heap, Clause);
    clause->head = formula_create(rules->heap, FORMULA_ATOM, position);
    clause->head->name = procedure->declaration.name;
    clause->head->arguments = head;
    clause->head->lattice = procedure->declaration.lattice.name && procedure->join;
    clause->position = position;
    for (size_t i = 0; i < body.count; i++)
        VECTOR_PUSH(rules->heap, clause->body, body.items[i]);
    hoist_equalities(clause->body);
    VECTOR_PUSH(rules->heap, procedure->clauses, clause);
    if (procedure->wanted)
        VECTOR_PUSH(rules->heap, rules->queue, procedure);
}

void procedure_add_clause(RuleSet *rules, LoweredPredicate *procedure, TermList head,
                          FormulaList body, Position position) {
    procedure->verbatim = true;
    procedure_add_path(rules, procedure, head, body, position);
}

void procedure_want(RuleSet *rules, LoweredPredicate *procedure) {
    if (!procedure || procedure->wanted)
        return;
    procedure->wanted = true;
    VECTOR_PUSH(rules->heap, rules->queue, procedure);
}

void procedure_use(RuleSet *rules, LoweredPredicate *procedure) {
    if (procedure)
        procedure->used = true;
    procedure_want(rules, procedure);
}

void *rules_next_job(RuleSet *rules) {
    while (rules->queue.count > 0) {
        LoweredPredicate *procedure = rules->queue.items[--rules->queue.count];
        for (; procedure->scanned < procedure->clauses.count; procedure->scanned++) {
            FormulaList body = procedure->clauses.items[procedure->scanned]->body;
            for (size_t i = 0; i < body.count; i++)
                procedure_want(rules, ((Goal *)body.items[i])->callee);
        }
        procedure_want(rules, procedure->join);
        procedure_want(rules, procedure->least);
        void *job = procedure->job;
        procedure->job = NULL;
        if (job)
            return job;
    }
    return NULL;
}

/* Of a component of procedures, with all that it calls. */
typedef struct {
    bool ordered;
    bool computes; /* values that no relation holds */
    bool has_inputs;
    bool guards; /* it calls a function that needs them */
} Nature;

static bool computes(const Formula *formula) {
    for (size_t i = 0; i < formula->arguments.count; i++)
        if (formula->arguments.items[i]->kind > TERM_WILDCARD)
            return true;
    return false;
}

static void add_nature(Nature *nature, const LoweredPredicate *procedure) {
    nature->ordered |= procedure->declaration.ordered;
    for (size_t i = 0; i < procedure->declaration.columns.count && !procedure->keeps_inputs; i++)
        nature->has_inputs |= procedure->declaration.columns.items[i].input;
    for (size_t i = 0; i < procedure->clauses.count; i++) {
        FormulaList body = procedure->clauses.items[i]->body;
        nature->ordered |= (goals_marks(body) & (GOAL_ORDERED | GOAL_REPORTS)) != 0;
        for (size_t j = 0; j < body.count; j++)
            nature->computes |= computes(body.items[j]);
    }
}

static Condensation condense_calls(const RuleSet *rules, Heap *scratch) {
    Digraph graph = {.node_count = (uint32_t)rules->procedures.count};
    for (uint32_t i = 0; i < graph.node_count; i++) {
        const LoweredPredicate *procedure = rules->procedures.items[i];
        for (size_t j = 0; j < procedure->clauses.count; j++) {
            FormulaList body = procedure->clauses.items[j]->body;
            for (size_t k = 0; k < body.count; k++)
                if (((Goal *)body.items[k])->callee)
                    VECTOR_PUSH(scratch, graph.arcs,
                                (Arc){i, ((Goal *)body.items[k])->callee->index});
        }
    }
    return digraph_condense(scratch, &graph);
}

/* The planner is free unless some goal needs its guards. So does a recursion that computes its own
 * arguments: only its guards end it. */
static void choose_ordered(const RuleSet *rules) {
    Heap *scratch = heap_create_child(rules->heap);
    Condensation calls = condense_calls(rules, scratch);
    Nature *natures = NEW_ARRAY(scratch, Nature, rules->procedures.count);
    for (size_t i = 0; i < rules->procedures.count; i++) {
        uint32_t node = calls.order[i];
        Nature *nature = &natures[calls.component[node]];
        add_nature(nature, rules->procedures.items[node]);
        for (uint32_t arc = calls.first[node]; arc < calls.first[node + 1]; arc++) {
            const Nature *callee = &natures[calls.component[calls.targets[arc]]];
            const LoweredPredicate *called = rules->procedures.items[calls.targets[arc]];
            nature->ordered |= callee->ordered && !called->guardable;
            nature->guards |= called->guardable || (callee->guards && called->passes_guards);
            nature->computes |= callee->computes;
        }
        nature->ordered |= calls.cyclic[node] && nature->computes && nature->has_inputs;
    }
    for (size_t i = 0; i < rules->procedures.count; i++) {
        LoweredPredicate *procedure = rules->procedures.items[i];
        Nature nature = natures[calls.component[i]];
        procedure->declaration.ordered = nature.ordered || procedure->guardable;
        procedure->declaration.guarded =
            procedure->guardable || (procedure->passes_guards && nature.guards && !nature.ordered);
    }
    heap_destroy(scratch);
}

static void spread_use(RuleSet *rules, LoweredPredicate *callee) {
    if (callee && !callee->used) {
        callee->used = true;
        VECTOR_PUSH(rules->heap, rules->queue, callee);
    }
}

static void use_callees(RuleSet *rules) {
    for (size_t i = 0; i < rules->procedures.count; i++)
        if (rules->procedures.items[i]->used)
            VECTOR_PUSH(rules->heap, rules->queue, rules->procedures.items[i]);
    while (rules->queue.count > 0) {
        const LoweredPredicate *procedure = rules->queue.items[--rules->queue.count];
        spread_use(rules, procedure->join);
        for (size_t i = 0; i < procedure->clauses.count; i++) {
            FormulaList body = procedure->clauses.items[i]->body;
            for (size_t j = 0; j < body.count; j++)
                spread_use(rules, ((Goal *)body.items[j])->callee);
        }
    }
}

void rules_finish(RuleSet *rules) {
    use_callees(rules);
    choose_ordered(rules);
    for (size_t i = 0; i < rules->procedures.count; i++) {
        LoweredPredicate *procedure = rules->procedures.items[i];
        if (!procedure->used)
            continue;
        assert(procedure->role != ROLE_MONO); /* only the optimizer's copy knows its run */
        syntax_add_declaration(rules->syntax, &procedure->declaration);
        for (size_t j = 0; j < procedure->clauses.count; j++)
            syntax_add_clause(rules->syntax, procedure->clauses.items[j]);
    }
}
