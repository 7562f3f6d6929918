#include "bes/system/complete.h"

#include "bes/catalog/survey.h"
#include "bes/session/race.h"
#include "tabling/tables/pairs.h"

typedef struct {
    Heap *heap;
    Solver *solver;
    Solver *rounds;   /* works out what tables keep; null until needed */
    NameMap meanings; /* by the address of an equation */
    NameMap names;
    Equations reached; /* leaves and disjunctions */
} Completion;

typedef struct {
    ooddl_sink sink;
    Heap *heap;
    uint32_t arity;
    size_t count;
    VECTOR(Value) cells;
} KeptRows;

static void add_row(ooddl_sink *sink, const Value *tuple, ooddl_truth truth) {
    KeptRows *rows = (KeptRows *)sink;
    rows->count += truth == OODDL_TRUE;
    for (uint32_t i = 0; truth == OODDL_TRUE && i < rows->arity; i++)
        VECTOR_PUSH(rows->heap, rows->cells, tuple[i]);
}

static ooddl_goal whole_goal(Heap *heap, const Predicate *predicate) {
    Value *arguments = NEW_ARRAY(heap, Value, predicate->arity);
    for (uint32_t i = 0; i < predicate->arity; i++)
        arguments[i] = NO_VALUE;
    return (ooddl_goal){predicate, arguments, 0};
}

static const Equation *outcome_of(Completion *completion, const Predicate *predicate) {
    const Solver *solver = completion->solver;
    if (!completion->rounds)
        completion->rounds = solver_create(completion->heap, solver->shelf->host, solver->evaluator,
                                           solver->control);
    KeptRows rows = {{.answer = add_row}, completion->heap, .arity = predicate->arity};
    ooddl_goal goal = whole_goal(completion->heap, predicate);
    race_solve(completion->rounds, &goal, &rows.sink);
    Leaf *leaf = leaf_create(completion->heap, predicate, NULL);
    leaf->is_solution = true;
    leaf->public.rows = (ooddl_rows){rows.count, rows.cells.items};
    return &leaf->public;
}

/* The equations stay in the catalog, for the next tripwire, but are never compiled. */
static const Equation *whole_equation(Completion *completion, const Predicate *predicate) {
    Solver *solver = completion->solver;
    ooddl_goal goal = whole_goal(completion->heap, predicate);
    catalog_survey(solver->catalog, predicate);
    solver->catalog->cautious = true;
    const Disjunction *whole =
        translate(solver->translator, &(Question){&goal, &predicate->component, 1});
    solver->translator->fresh.count = 0;
    return &whole->public;
}

/* Itself, unless it is a short cut. */
static const Equation *look_through(Completion *completion, const Equation *equation) {
    if (equation->kind == OODDL_FACTS)
        return as_leaf(equation)->solved ? as_leaf(equation)->solved : equation;
    const Disjunction *disjunction = as_disjunction(equation);
    if (disjunction->role && disjunction->eager)
        return outcome_of(completion, equation->predicate);
    return disjunction->trips ? whole_equation(completion, equation->predicate) : equation;
}

static const Equation *meaning_of(Completion *completion, const Equation *equation) {
    const Equation *meaning = name_map_get(&completion->meanings, &equation, sizeof(Equation *));
    if (meaning)
        return meaning;
    meaning = look_through(completion, equation);
    if (meaning == equation)
        VECTOR_PUSH(completion->heap, completion->reached, (Equation *)equation);
    else
        meaning = meaning_of(completion, meaning);
    name_map_put(completion->heap, &completion->meanings, &equation, sizeof(Equation *),
                 (void *)meaning);
    return meaning;
}

static const Literal *pair_as_tuple(Completion *completion, const Literal *pair) {
    Literal *tuple = heap_copy(completion->heap, pair, sizeof *pair);
    *tuple = (Literal){.kind = OODDL_TERM,
                       .argument_count = 2,
                       .arguments = pair->arguments,
                       .result = literal_part(pair, PAIR_NUMBER),
                       .functor = completion->solver->evaluator->tuple_functor};
    return tuple;
}

static void complete_conjunction(Completion *completion, Equation *conjunction) {
    const Equation **operands = (const Equation **)conjunction->operands;
    const Literal **literals = (const Literal **)conjunction->literals;
    for (uint32_t i = 0; i < conjunction->operand_count; i++) {
        const Equation *operand = operands[i];
        if (operand ? operand->kind == OODDL_FACTS && as_leaf(operand)->pairs
                    : pairs_numbered_by(literals[i]) != NULL) {
            literals[i] = pair_as_tuple(completion, literals[i]);
            operands[i] = NULL;
        } else if (operand && operand->kind != OODDL_CONJUNCTION) {
            operands[i] = meaning_of(completion, operand);
        }
    }
}

static void complete(Completion *completion, Equation *equation) {
    if (equation->kind == OODDL_FACTS && as_leaf(equation)->tuples)
        equation->rows = as_leaf(equation)->tuples->rows;
    if (equation->join)
        equation->join = meaning_of(completion, equation->join);
    for (uint32_t i = 0; i < equation->operand_count; i++)
        for (Conjunction *link = as_conjunction(equation->operands[i]); link;
             link = conjunction_before(link))
            complete_conjunction(completion, &link->public);
}

static void give_name(Completion *completion, Equation *equation) {
    Text text = text_create(completion->heap);
    equation_add_name(&text, equation);
    if (equation->kind == OODDL_FACTS && as_leaf(equation)->is_solution)
        text_add(&text, "^kept");
    size_t length = text.length;
    for (size_t number = 2; name_map_get(&completion->names, text.bytes, text.length); number++) {
        text.length = length;
        text_format(&text, "_%zu", number);
    }
    name_map_put(completion->heap, &completion->names, text.bytes, text.length, equation);
    equation->name = text_string(&text);
}

/* A counting sort, with the leaves before the first block. */
static Equation **sort_by_block(const Completion *completion) {
    Equations reached = completion->reached;
    uint32_t blocks = completion->solver->shelf->host->program->component_count;
    size_t *starts = NEW_ARRAY(completion->heap, size_t, blocks + 2);
    Equation **sorted = NEW_ARRAY(completion->heap, Equation *, reached.count);
    for (size_t i = 0; i < reached.count; i++)
        starts[reached.items[i]->block ? reached.items[i]->block->index + 2 : 1]++;
    for (uint32_t i = 0; i <= blocks; i++)
        starts[i + 1] += starts[i];
    for (size_t i = 0; i < reached.count; i++)
        sorted[starts[reached.items[i]->block ? reached.items[i]->block->index + 1 : 0]++] =
            reached.items[i];
    return sorted;
}

/* Each disjunction is followed by its conjunctions. */
static Equations list_equations(const Completion *completion) {
    Equation **sorted = sort_by_block(completion);
    Equations all = {0};
    Chain chain = {0};
    for (size_t i = 0; i < completion->reached.count; i++) {
        VECTOR_PUSH(completion->heap, all, sorted[i]);
        for (uint32_t j = 0; j < sorted[i]->operand_count; j++) {
            disjunction_chain(completion->heap, as_disjunction(sorted[i]), j, &chain);
            for (size_t k = 0; k < chain.count; k++)
                VECTOR_PUSH(completion->heap, all, &chain.items[k]->public);
        }
    }
    return all;
}

const ooddl_system *system_complete(Solver *solver, const Equation **roots, size_t count) {
    Completion completion = {.heap = solver->heap, .solver = solver};
    for (size_t i = 0; i < count; i++)
        roots[i] = meaning_of(&completion, roots[i]);
    for (size_t i = 0; i < completion.reached.count; i++) {
        context_poll(solver->heap->context);
        complete(&completion, completion.reached.items[i]);
    }
    Equations all = list_equations(&completion);
    for (size_t i = 0; i < all.count; i++)
        give_name(&completion, all.items[i]);
    ooddl_system system = {(uint32_t)count, roots, (uint32_t)all.count,
                           (const Equation *const *)all.items};
    return heap_copy(solver->heap, &system, sizeof system);
}
