#include "bes/solve/instances.h"

#include "net/compile/arrange.h"
#include "net/compile/build.h"
#include "tabling/tables/answers.h"
#include "tabling/tables/relation.h"

static bool is_derived(const Equation *variable) {
    return variable && (variable->kind == OODDL_DISJUNCTION ||
                        (variable->kind == OODDL_FACTS && as_leaf(variable)->is_solution));
}

static const Conjunction *first_in_chain(const Conjunction *conjunction) {
    while (conjunction_before(conjunction))
        conjunction = conjunction_before(conjunction);
    return conjunction;
}

/* With the edge that leads to it. */
static void count_before(const Conjunction *next, uint64_t count, ooddl_statistics *totals) {
    totals->variables += count;
    totals->edges += count;
    for (uint32_t i = 0; i < next->public.operand_count; i++)
        totals->edges += is_derived(next->public.operands[i]) ? count : 0;
}

bool instance_has_operands(const Disjunction *equation) {
    return equation->procedure && !block_of(&equation->public)->in_rounds;
}

void instances_count(const Relation *relation, ooddl_statistics *totals) {
    const Disjunction *equation = relation->procedure->equation;
    uint64_t count = relation->table.tuple_count;
    bool is_calls = relation == relation->procedure->calls;
    totals->variables += is_calls ? count : 0;
    if (!instance_has_operands(equation))
        return;
    if (relation->partial)
        count_before(relation->partial->next, count, totals);
    for (uint32_t i = 0; is_calls && i < equation->public.operand_count; i++)
        count_before(first_in_chain(as_conjunction(equation->public.operands[i])), count, totals);
}

void instance_answers(Instantiation call, ooddl_sink *sink) {
    Reading reading;
    reading_select(&reading, as_disjunction(call.equation)->procedure->answers, call.values);
    reading_deliver(&reading, sink, true);
    reading_close(&reading);
}

static Value *open_values(Heap *heap, uint32_t count) {
    Value *values = NEW_ARRAY(heap, Value, count);
    for (uint32_t i = 0; i < count; i++)
        values[i] = NO_VALUE;
    return values;
}

static Value *bound_values(Heap *heap, Instantiation operand) {
    Value *values = NEW_ARRAY(heap, Value, operand.equation->arity + 1);
    for (uint32_t i = 0, place = 0; i < operand.equation->arity; i++)
        if (operand.equation->bound[i])
            values[place++] = operand.values[i];
    return values;
}

/* Gives variables the values that their arguments are to have. False if that cannot be. */
static bool match(const Argument *arguments, uint32_t count, const Value *values,
                  Value *variables) {
    bool matches = true;
    for (uint32_t i = 0; i < count; i++) {
        Argument argument = arguments[i];
        if (argument.kind == OODDL_VARIABLE && variables[argument.value] == NO_VALUE)
            variables[argument.value] = values[i];
        matches &= (argument.kind == OODDL_VARIABLE ? variables[argument.value] : argument.value) ==
                   values[i];
    }
    return matches;
}

typedef struct {
    ooddl_sink sink;
    Heap *heap;
    const Equation *partial;
    Instantiations found;
} Gathering;

static void gather_instance(ooddl_sink *sink, const Value *tuple, ooddl_truth truth) {
    (void)truth;
    Gathering *gathering = (Gathering *)sink;
    const Value *values =
        heap_copy(gathering->heap, tuple, gathering->partial->arity * sizeof(Value));
    VECTOR_PUSH(gathering->heap, gathering->found, (Instantiation){gathering->partial, values});
}

static void gather_waiting(Gathering *gathering, const Conjunction *partial, const Value *call) {
    Relation *relation = partial->relation;
    Value *pattern = open_values(gathering->heap, relation->arity);
    if (relation->arity > OODDL_MAX_ARITY ||
        !match(relation->partial->caller_key, partial->owner->bound_count, call, pattern))
        return;
    gathering->partial = &partial->public;
    Reading reading;
    reading_select(&reading, relation, pattern);
    reading_deliver(&reading, &gathering->sink, true);
    reading_close(&reading);
}

Instantiations instance_waiting(Heap *heap, Instantiation operand) {
    Gathering gathering = {{.answer = gather_instance}, .heap = heap};
    const Value *call = bound_values(heap, operand);
    for (const Conjunction *link = first_in_chain(as_conjunction(operand.equation));
         link->is_partial; link = link->relation->partial->next)
        gather_waiting(&gathering, link, call);
    return gathering.found;
}

Instantiation instance_next(Heap *heap, Instantiation instance) {
    const Conjunction *own = as_conjunction(instance.equation);
    const Conjunction *next = own->is_partial ? own->relation->partial->next : first_in_chain(own);
    Value *variables = open_values(heap, next->public.variable_count);
    if (own->is_partial)
        match(next->public.literals[0]->arguments, own->public.arity, instance.values, variables);
    else
        match(next->call, own->owner->bound_count, bound_values(heap, instance), variables);
    return (Instantiation){&next->public, variables};
}

Edges instance_edges(Heap *heap, Instantiation instance) {
    Instantiation next = instance_next(heap, instance);
    Edges edges = {0};
    for (uint32_t i = 0; i < next.equation->operand_count; i++) {
        const Literal *literal = next.equation->literals[i];
        if (!is_derived(next.equation->operands[i]))
            continue;
        Value *values = open_values(heap, literal->argument_count);
        for (uint32_t j = 0; j < literal->argument_count; j++) {
            Argument argument = literal->arguments[j];
            if (argument.kind != OODDL_WILDCARD)
                values[j] =
                    argument.kind == OODDL_CONSTANT ? argument.value : next.values[argument.value];
        }
        VECTOR_PUSH(heap, edges, (Edge){literal, {next.equation->operands[i], values}});
    }
    return edges;
}

static void step_note_answer(Step *step) {
    step->row = 1;
}

static bool gives_answer(Pipeline *pipeline, const Value *tuple) {
    const Relation *source = pipeline_source(pipeline);
    Value key[OODDL_MAX_ARITY];
    Set element = set_of_one(relation_split_tuple(source, tuple, key));
    uint32_t row = key_map_find(&source->table.keys, key);
    if (row == NO_ROW || !pipeline_is_ready(pipeline))
        return false;
    pipeline_run(pipeline, row, &element);
    return pipeline->last->row == 1;
}

/* Its answers have merged with those of the other operands, so its last join runs again. */
ooddl_truth instance_truth(Heap *heap, Instantiation operand) {
    const Conjunction *last = as_conjunction(operand.equation);
    const Conjunction *before = conjunction_before(last);
    if (last->public.block->three_valued ||
        (before && (before->public.arity > OODDL_MAX_ARITY ||
                    before->relation->triggers.items[0]->join->retired)))
        return OODDL_UNDEFINED;
    Join join = join_conjunction(last, !before);
    Pipeline *pipeline = pipeline_create(join_stratum(&join)->heap, &join, 0);
    pipeline->taker = step_note_answer;
    if (!before)
        return gives_answer(pipeline, bound_values(heap, operand)) ? OODDL_TRUE : OODDL_FALSE;
    Gathering gathering = {{.answer = gather_instance}, .heap = heap};
    gather_waiting(&gathering, before, bound_values(heap, operand));
    for (size_t i = 0; i < gathering.found.count; i++)
        if (gives_answer(pipeline, gathering.found.items[i].values))
            return OODDL_TRUE;
    return OODDL_FALSE;
}
