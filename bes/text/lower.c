#include "bes/text/lower.h"

#include "bes/text/universal.h"

enum {
    MOST_CASES = 1 << 16
};

/* A literal or a negated ∃, as part of a conjunction. */
typedef struct {
    const Proposition *proposition;
    bool negated;
} Item;

typedef VECTOR(Item) Case;       /* a conjunction */
typedef VECTOR(Case) NormalForm; /* a disjunction of those */

typedef struct {
    Heap *heap;
    WrittenSystem *system;
    WrittenEquation *equation;
    bool defines_dual;
} EquationLowering;

static const char *dual_name(Heap *heap, const char *name) {
    return heap_format(heap, "not %s", name);
}

static bool is_own(const EquationLowering *lowering, const Formula *literal) {
    const WrittenEquation *target = written_equation_of(lowering->system, literal);
    return target && target->block == lowering->equation->block;
}

/* Disjunctive normal form */

static NormalForm one_case(Heap *heap, Case only) {
    NormalForm cases = {0};
    VECTOR_PUSH(heap, cases, only);
    return cases;
}

static void append_case(Heap *heap, Case *target, Case source) {
    for (size_t i = 0; i < source.count; i++)
        VECTOR_PUSH(heap, *target, source.items[i]);
}

static NormalForm multiply(Heap *heap, NormalForm left, NormalForm right, Position position) {
    if (left.count * right.count > MOST_CASES)
        fail_at(heap->context, position,
                "this has more than %d cases; give a part of it an equation", MOST_CASES);
    if (right.count == 1) {
        for (size_t i = 0; i < left.count; i++)
            append_case(heap, &left.items[i], right.items[0]);
        return left;
    }
    NormalForm product = {0};
    for (size_t i = 0; i < left.count * right.count; i++) {
        Case both = {0};
        append_case(heap, &both, left.items[i / right.count]);
        append_case(heap, &both, right.items[i % right.count]);
        VECTOR_PUSH(heap, product, both);
    }
    return product;
}

static NormalForm list_cases(Heap *heap, const Proposition *proposition, bool negated) {
    if (proposition->kind == PROPOSITION_NOT ||
        (proposition->kind == PROPOSITION_EXISTS && !negated))
        return list_cases(heap, proposition->operands.items[0],
                          negated != (proposition->kind == PROPOSITION_NOT));
    Case only = {0};
    if (proposition->kind == PROPOSITION_LITERAL || proposition->kind == PROPOSITION_EXISTS) {
        VECTOR_PUSH(heap, only, (Item){proposition, negated});
        return one_case(heap, only);
    }
    bool needs_all = (proposition->kind == PROPOSITION_AND) != negated;
    NormalForm cases = needs_all ? one_case(heap, only) : (NormalForm){0};
    for (size_t i = 0; i < proposition->operands.count; i++) {
        NormalForm more = list_cases(heap, proposition->operands.items[i], negated);
        if (needs_all)
            cases = multiply(heap, cases, more, proposition->position);
        for (size_t j = 0; !needs_all && j < more.count; j++)
            VECTOR_PUSH(heap, cases, more.items[j]);
    }
    return cases;
}

/* Variables */

typedef struct {
    Heap *heap;
    NameMap seen; /* listed already, or quantified within */
    TermList variables;
} FreeVariables;

static void note_variable(void *data, const Term *variable) {
    FreeVariables *found = data;
    if (variable->kind != TERM_VARIABLE ||
        name_map_get(&found->seen, variable->name, strlen(variable->name)))
        return;
    name_map_put(found->heap, &found->seen, variable->name, strlen(variable->name), found);
    VECTOR_PUSH(found->heap, found->variables, (Term *)variable);
}

static bool is_listed(TermList variables, const char *name) {
    for (size_t i = 0; i < variables.count; i++)
        if (strcmp(variables.items[i]->name, name) == 0)
            return true;
    return false;
}

static void note_variables(FreeVariables *found, const Proposition *proposition) {
    for (size_t i = 0; i < proposition->variables.count; i++) {
        const char *name = proposition->variables.items[i]->name;
        name_map_put(found->heap, &found->seen, name, strlen(name), found);
    }
    for (size_t i = 0; i < proposition->mentioned.count; i++)
        note_variable(found, proposition->mentioned.items[i]);
    for (size_t i = 0; i < proposition->operands.count; i++)
        note_variables(found, proposition->operands.items[i]);
}

/* Rules */

static FormulaList lower_case(EquationLowering *lowering, Case items);

/* Whether it reads the least fixpoint that is being defined. */
static bool recurses(const EquationLowering *lowering, const Proposition *proposition) {
    if (lowering->equation->sign != OODDL_LEAST && !lowering->defines_dual)
        return false;
    for (size_t i = 0; i < proposition->operands.count; i++)
        if (recurses(lowering, proposition->operands.items[i]))
            return true;
    return proposition->literal && is_own(lowering, proposition->literal);
}

/* That no values make the case hold: wherever its other items do, one that recurses must fail. */
static Formula *lower_counterexample(EquationLowering *lowering, const Proposition *exists,
                                     Case items) {
    Heap *heap = lowering->heap;
    FreeVariables context = {.heap = heap};
    note_variables(&context, exists);
    FreeVariables carried = {.heap = heap};
    Universal universal = {lowering->system->syntax, lowering->equation, exists->position,
                           .context = context.variables};
    Case guard = {0};
    for (size_t i = 0; i < items.count; i++) {
        Item item = items.items[i];
        if (!recurses(lowering, item.proposition)) {
            VECTOR_PUSH(heap, guard, item);
            continue;
        }
        note_variables(&carried, item.proposition);
        NormalForm opposites = list_cases(heap, item.proposition, !item.negated);
        for (size_t j = 0; j < opposites.count; j++) {
            FormulaList body = lower_case(lowering, opposites.items[j]);
            VECTOR_PUSH(heap, universal.consequences, body);
        }
    }
    universal.guard = lower_case(lowering, guard);
    universal.variables = carried.variables;
    VECTOR_FILTER(universal.variables, 0, variable, !is_listed(context.variables, variable->name));
    return universal_define(&universal);
}

static FormulaList lower_case(EquationLowering *lowering, Case items) {
    Heap *heap = lowering->heap;
    FormulaList body = {0};
    context_poll(heap->context);
    for (size_t i = 0; i < items.count; i++) {
        const Proposition *proposition = items.items[i].proposition;
        Formula *literal = proposition->literal;
        if (literal) {
            literal = items.items[i].negated ? formula_negation(heap, literal) : literal;
            VECTOR_PUSH(heap, body, literal);
            continue;
        }
        NormalForm counterexamples = list_cases(heap, proposition->operands.items[0], false);
        for (size_t j = 0; j < counterexamples.count; j++) {
            Formula *none = lower_counterexample(lowering, proposition, counterexamples.items[j]);
            VECTOR_PUSH(heap, body, none);
        }
    }
    return body;
}

/* Returns the number of rules. */
static size_t add_rules(EquationLowering *lowering, Formula *head, const Proposition *body,
                        bool negated) {
    NormalForm cases = list_cases(lowering->heap, body, negated);
    for (size_t i = 0; i < cases.count; i++) {
        Clause clause = {
            .head = head, .body = lower_case(lowering, cases.items[i]), .position = head->position};
        syntax_add_clause(lowering->system->syntax,
                          heap_copy(lowering->heap, &clause, sizeof clause));
    }
    return cases.count;
}

/* That the arguments lie in the domains of the equation's parameters, and that `rest` holds. */
static Proposition *within_domains(Heap *heap, const WrittenEquation *equation, const Formula *atom,
                                   Proposition *rest) {
    Proposition *all = proposition_create(heap, PROPOSITION_AND, atom->position, NULL);
    for (size_t i = 0; i < equation->domains.count && i < atom->arguments.count; i++) {
        const char *domain = equation->domains.items[i];
        if (domain)
            VECTOR_PUSH(heap, all->operands,
                        proposition_of(heap, atom_of_terms(heap, domain, atom->position,
                                                           &atom->arguments.items[i], 1)));
    }
    VECTOR_PUSH(heap, all->operands, rest);
    return all;
}

/* Greatest fixpoints */

typedef struct {
    Heap *heap;
    TermList variables;
} Wildcards;

static void name_wildcard(void *data, const Term *term) {
    Wildcards *wildcards = data;
    if (term->kind != TERM_WILDCARD)
        return;
    Term *variable = (Term *)term;
    variable->kind = TERM_VARIABLE;
    variable->name = heap_format(wildcards->heap, "Any at %u", term->position.offset);
    VECTOR_PUSH(wildcards->heap, wildcards->variables, variable);
}

/* Makes each x(T) of the block `¬not x(T)`, within the domains of x. */
static void read_through_duals(const EquationLowering *lowering, Proposition *proposition) {
    Heap *heap = lowering->heap;
    for (size_t i = 0; i < proposition->operands.count; i++)
        read_through_duals(lowering, proposition->operands.items[i]);
    const Formula *atom = proposition->literal;
    if (!atom || !is_own(lowering, atom))
        return;
    WrittenEquation *target = written_equation_of(lowering->system, atom);
    if (atom->arguments.count != target->head->arguments.count)
        fail_on_arity(heap->context, atom->name, atom->arguments.count, atom->position,
                      target->head->arguments.count, target->head->position);
    Wildcards wildcards = {.heap = heap};
    walk_formula(&(VariableWalk){name_wildcard, &wildcards, false}, atom);
    const char *name = dual_name(heap, atom->name);
    name_map_put(heap, &lowering->system->by_name, name, strlen(name), target);
    Proposition *dual =
        proposition_of(heap, atom_of_terms(heap, name, atom->position, atom->arguments.items,
                                           atom->arguments.count));
    Proposition *holds = within_domains(
        heap, target, atom, proposition_create(heap, PROPOSITION_NOT, atom->position, dual));
    dual->mentioned = proposition->mentioned;
    for (size_t i = 0; i < wildcards.variables.count; i++)
        VECTOR_PUSH(heap, dual->mentioned, wildcards.variables.items[i]);
    *proposition =
        *proposition_create(heap, wildcards.variables.count ? PROPOSITION_EXISTS : PROPOSITION_AND,
                            atom->position, holds);
    proposition->variables = wildcards.variables;
}

static void check_greatest(Context *context, const WrittenEquation *equation) {
    TermList parameters = equation->head->arguments;
    if (equation->head->lattice)
        fail_at(context, equation->head->position, "a greatest fixpoint cannot have a lattice");
    for (size_t i = 0; i < parameters.count; i++) {
        TermList earlier = {.items = parameters.items, .count = i};
        if (parameters.items[i]->kind != TERM_VARIABLE ||
            is_listed(earlier, parameters.items[i]->name))
            fail_at(context, parameters.items[i]->position,
                    "the parameters of a greatest fixpoint must be distinct variables");
    }
}

/* Its readers have tested the domains. */
static void define_dual(EquationLowering lowering) {
    const Formula *head = lowering.equation->head;
    const char *name = dual_name(lowering.heap, head->name);
    declare_with_inputs(lowering.system->syntax, name, name, head->position, head->arguments.count,
                        0);
    lowering.defines_dual = true;
    add_rules(&lowering,
              atom_of_terms(lowering.heap, name, head->position, head->arguments.items,
                            head->arguments.count),
              lowering.equation->body, true);
}

void lower_equation(WrittenSystem *system, WrittenEquation *equation) {
    Heap *heap = system->syntax->heap;
    EquationLowering lowering = {heap, system, equation, false};
    const Definition *other = syntax_find(system->syntax, equation->head->name);
    if (other)
        fail_at(heap->context, equation->head->position,
                "%s has facts or a declaration, so it cannot have an equation too", other->name);
    syntax_add_declaration(system->syntax, equation->declaration);
    if (equation->sign == OODDL_GREATEST) {
        check_greatest(heap->context, equation);
        read_through_duals(&lowering, equation->body);
        define_dual(lowering);
    }
    size_t rule_count =
        add_rules(&lowering, equation->head,
                  within_domains(heap, equation, equation->head, equation->body), false);
    /* Simple form names every conjunction, but most are not worth a table. */
    equation->declaration->inlined = equation->readers == 1 && rule_count == 1;
}
