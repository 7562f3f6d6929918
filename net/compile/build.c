#include "net/compile/build.h"

#include "net/account.h"
#include "net/compile/arrange.h"
#include "net/compile/layout.h"
#include "net/strata.h"
#include "tabling/tables/aggregate_cache.h"
#include "tabling/tables/pairs.h"
#include "tabling/tables/relation.h"

/* Relations */

static Relation *create_relation(Net *net, Procedure *procedure, uint32_t arity,
                                 Estimate estimate) {
    Relation *relation = NEW(procedure->stratum->heap, Relation);
    *relation = (Relation){.net = net,
                           .stratum = procedure->stratum,
                           .procedure = procedure,
                           .number = (uint32_t)net->relations.count,
                           .arity = arity,
                           .set_column = NO_COLUMN,
                           .three_valued = procedure->stratum->block->public.three_valued,
                           .estimate = estimate};
    VECTOR_PUSH(net->heap, net->relations, relation);
    return relation;
}

static void note_role(Net *net, Relation *answers) {
    uint32_t index = answers->procedure->equation->public.predicate->index;
    while (net->role_tables.count <= index)
        VECTOR_PUSH(net->heap, net->role_tables, NULL);
    net->role_tables.items[index] = answers;
}

static void create_procedure(Net *net, Disjunction *equation) {
    Stratum *stratum = net_stratum(net, block_of(&equation->public));
    Procedure *procedure = equation->procedure = NEW(stratum->heap, Procedure);
    *procedure = (Procedure){.equation = equation, .stratum = stratum};
    procedure->calls = create_relation(net, procedure, equation->bound_count, equation->calls);
    procedure->calls->three_valued = false;
    procedure->answers = create_relation(net, procedure, equation->public.arity, equation->answers);
    procedure->answers->lattice = equation->public.lattice;
    VECTOR_PUSH(net->heap, net->procedures, procedure);
    if (equation->role && equation->eager)
        note_role(net, procedure->answers);
}

/* The arguments, with each variable replaced by its place among the columns. */
static const Argument *key_within(Heap *heap, const Argument *arguments, uint32_t count,
                                  const Argument *columns) {
    Argument *key = heap_copy(heap, arguments, count * sizeof(Argument));
    for (uint32_t i = 0; i < count; i++)
        if (key[i].kind == OODDL_VARIABLE)
            for (key[i].value = 0; !same_argument(columns[key[i].value], arguments[i]);)
                key[i].value++;
    return key;
}

static void create_partial(Net *net, Conjunction *equation) {
    Procedure *procedure = equation->owner->procedure;
    Heap *heap = procedure->stratum->heap;
    equation->relation =
        create_relation(net, procedure, equation->public.arity, equation->estimate);
    Partial *partial = equation->relation->partial = NEW(heap, Partial);
    partial->equation = equation;
    partial->caller_key =
        key_within(heap, equation->call, procedure->calls->arity, equation->public.head);
}

static void create_table(Relation *relation) {
    const Procedure *procedure = relation->procedure;
    const Block *block = relation->stratum->block;
    relation->table = table_create(block->heap, relation_key_width(relation));
    relation->direct = relation == procedure->answers && procedure->equation->eager &&
                       !relation->lattice && !relation->three_valued && !block->public.recursive &&
                       !block->in_rounds;
}

/* Joins */

static Conjunct compile_operand(const Conjunction *equation, uint32_t place) {
    const Literal *literal = equation->public.literals[place];
    const Equation *variable = equation->public.operands[place];
    if (!variable)
        return (Conjunct){literal, .pairs = pairs_numbered_by(literal)};
    Conjunct conjunct = {literal, variable, .estimate = equation->estimates[place]};
    if (variable->kind == OODDL_FACTS)
        conjunct = leaf_conjunct(literal, as_leaf(variable), conjunct.estimate);
    else if (variable->kind == OODDL_CONJUNCTION)
        conjunct.relation = as_conjunction(variable)->relation;
    else
        conjunct.relation = as_disjunction(variable)->procedure->answers;
    conjunct.triggers = literal->kind == OODDL_ATOM && variable->block == equation->public.block;
    if (literal->kind == OODDL_AGGREGATE)
        conjunct.cache = aggregate_cache_create(block_of(&equation->public)->heap, literal);
    return conjunct;
}

/* A chain starts with each call of its owner, unless it starts with an answer to that very call. */
static bool starts_with_call(const Conjunction *equation) {
    if (conjunction_before(equation))
        return false;
    const Literal *first = equation->public.operand_count ? equation->public.literals[0] : NULL;
    return !first || first->kind != OODDL_ATOM ||
           equation->public.operands[0] != &equation->owner->public ||
           !disjunction_is_called_with(equation->owner, first, equation->call);
}

static Join *add_join(Net *net, Join model) {
    Join *join = heap_copy(join_stratum(&model)->heap, &model, sizeof model);
    VECTOR_PUSH(net->heap, net->joins, join);
    return join;
}

/* The join that makes a call for each tuple of the partial relation that `waiting` starts with. */
static void add_demand(Net *net, Join waiting) {
    Heap *heap = join_stratum(&waiting)->heap;
    Partial *partial = waiting.conjuncts[0].relation->partial;
    partial->callee = waiting.conjuncts[1].relation->procedure;
    const Literal *call =
        disjunction_call(heap, partial->callee->equation, waiting.conjuncts[1].literal->arguments);
    partial->callee_key = key_within(heap, call->arguments, call->argument_count,
                                     waiting.conjuncts[0].literal->arguments);
    add_join(net, (Join){waiting.equation, heap_copy(heap, waiting.conjuncts, sizeof(Conjunct)), 1,
                         partial->callee->calls, call->arguments, .account = waiting.account});
}

Join join_conjunction(const Conjunction *equation, bool with_call) {
    Procedure *owner = equation->owner->procedure;
    Heap *heap = owner->stratum->heap;
    Join join = {equation, NEW_ARRAY(heap, Conjunct, with_call + equation->public.operand_count),
                 .head = equation->is_partial ? equation->relation : owner->answers,
                 .head_arguments = equation->public.head};
    if (with_call)
        join.conjuncts[join.conjunct_count++] = (Conjunct){
            atom_create(heap, NULL, equation->call, owner->calls->arity), .relation = owner->calls,
            .estimate = &owner->calls->estimate, .triggers = true};
    for (uint32_t i = 0; i < equation->public.operand_count; i++)
        join.conjuncts[join.conjunct_count++] = compile_operand(equation, i);
    assert(join.conjuncts[0].triggers);
    return join;
}

static void compile_conjunction(Net *net, const Conjunction *equation, Account *account) {
    Join join = join_conjunction(equation, starts_with_call(equation));
    join.account = account;
    if (conjunction_before(equation))
        join.conjuncts[0].relation->partial->next = equation;
    if (equation->makes_call)
        add_demand(net, join);
    add_join(net, join);
}

static void compile_disjunction(Net *net, const Disjunction *equation, Chain *chain) {
    for (uint32_t i = 0; i < equation->public.operand_count; i++) {
        disjunction_chain(net->heap, equation, i, chain);
        Account *account = account_open(net, chain->items[chain->count - 1]);
        for (size_t j = 0; j < chain->count; j++)
            compile_conjunction(net, chain->items[j], account);
    }
}

void install_join(const Join *join) {
    Heap *heap = join_stratum(join)->heap;
    for (uint32_t i = 0; i < join->conjunct_count; i++)
        if (join->conjuncts[i].facts)
            fact_store_enter(join->conjuncts[i].facts);
    if (join->head == join->head->procedure->calls) {
        join->conjuncts[0].relation->partial->demand = pipeline_create(heap, join, 0);
        return;
    }
    for (uint32_t i = 0; i < join->conjunct_count; i++) {
        Relation *relation = join->conjuncts[i].relation;
        if (join->conjuncts[i].triggers) {
            VECTOR_PUSH(heap, relation->triggers, pipeline_create(heap, join, i));
            relation->direct = false;
        }
    }
}

/* How a table is laid out depends on all the joins that use it, so tables come last. */
static void install(Net *net, Extent old) {
    choose_layouts(net, old.relations, old.joins);
    for (size_t i = old.relations; i < net->relations.count; i++)
        create_table(net->relations.items[i]);
    for (size_t i = old.joins; i < net->joins.count; i++)
        install_join(net->joins.items[i]);
    for (size_t i = old.procedures; i < net->procedures.count; i++)
        if (net->procedures.items[i]->equation->eager &&
            !net->procedures.items[i]->equation->asleep)
            procedure_call(net->procedures.items[i], NULL);
}

void net_build(Net *net, Equations fresh, Disjunctions woken) {
    for (size_t i = 0; i < woken.count; i++)
        if (woken.items[i]->procedure)
            procedure_call(woken.items[i]->procedure, NULL);
    if (fresh.count == 0)
        return;
    Extent old = net_extent(net);
    for (size_t i = 0; i < fresh.count; i++) {
        if (fresh.items[i]->kind == OODDL_DISJUNCTION)
            create_procedure(net, as_disjunction(fresh.items[i]));
        else
            create_partial(net, as_conjunction(fresh.items[i]));
    }
    Chain chain = {0};
    for (size_t i = old.procedures; i < net->procedures.count; i++)
        compile_disjunction(net, net->procedures.items[i]->equation, &chain);
    VECTOR_RELEASE(net->heap, chain);
    install(net, old);
}
