#include "net/compile/assemble.h"

#include "net/compile/assembler.h"
#include "net/compile/checkpoint.h"

static void count_uses(Assembler *assembler, const Argument *arguments, uint32_t count,
                       int change) {
    for (uint32_t i = 0; i < count; i++) {
        Binding *binding = assembler_binding(assembler, arguments[i]);
        if (binding)
            binding->uses += (uint32_t)change;
    }
}

static void count_literal(Assembler *assembler, const Literal *literal, int change) {
    count_uses(assembler, literal->arguments, literal->argument_count, change);
    count_uses(assembler, &literal->result, 1, change);
}

/* Gives a value register to each of the arguments that is held as a set. */
static void unfold(Assembler *assembler, const Argument *arguments, uint32_t count) {
    for (uint32_t i = 0; i < count; i++)
        if (arguments[i].kind == OODDL_VARIABLE)
            assembler_read(assembler, arguments[i]);
}

static Step *add_literal_step(Assembler *assembler, StepFunction *run, const Literal *literal) {
    Gather input = assembler_gather(assembler, literal->arguments, literal->argument_count);
    Step *step = assembler_add(assembler, run);
    step->input = input;
    step->literal = literal;
    return step;
}

static void assemble_equal(Assembler *assembler, const Literal *literal) {
    bool forward = assembler_is_bound(assembler, literal->arguments[0]);
    Argument from = forward ? literal->arguments[0] : literal->result;
    Argument to = forward ? literal->result : literal->arguments[0];
    Value *value = assembler_read(assembler, from);
    if (assembler_is_bound(assembler, to)) {
        Gather other = assembler_gather(assembler, &to, 1);
        Step *step = assembler_add(assembler, step_equal);
        step->input = other;
        step->value = value;
    } else if (to.kind == OODDL_VARIABLE) {
        assembler_binding(assembler, to)->value = value;
    }
}

static void assemble_term(Assembler *assembler, const Literal *literal) {
    if (!assembler_is_bound(assembler, literal->result)) {
        Step *step = add_literal_step(assembler, step_construct, literal);
        step->value = assembler_write(assembler, literal->result);
        return;
    }
    Value *whole = assembler_read(assembler, literal->result);
    unfold(assembler, literal->arguments, literal->argument_count);
    Step *step = assembler_add(assembler, step_match);
    step->literal = literal;
    step->value = whole;
    for (uint32_t i = 0; i < literal->argument_count; i++)
        assembler_output(assembler, step, i, literal->arguments[i]);
}

static void assemble_function(Assembler *assembler, const Literal *literal) {
    ooddl_function_kind kind = literal->function->kind;
    if (kind == OODDL_FUNCTION_TEST) {
        add_literal_step(assembler, step_test, literal);
    } else if (kind == OODDL_FUNCTION_GENERATOR && assembler_is_bound(assembler, literal->result)) {
        Value *value = assembler_read(assembler, literal->result);
        add_literal_step(assembler, step_generated, literal)->value = value;
    } else {
        unfold(assembler, &literal->result, 1);
        Step *step = add_literal_step(
            assembler, kind == OODDL_FUNCTION_VALUE ? step_function : step_generate, literal);
        step->value = assembler_write(assembler, literal->result);
    }
}

static void assemble_conjunct(Assembler *assembler, const Conjunct *conjunct) {
    switch (conjunct->literal->kind) {
    case OODDL_ATOM:
        assemble_atom(assembler, conjunct);
        break;
    case OODDL_NEGATION:
        assemble_negation(assembler, conjunct);
        break;
    case OODDL_AGGREGATE:
        unfold(assembler, &conjunct->literal->result, 1);
        assemble_aggregate(assembler, conjunct);
        break;
    case OODDL_EQUAL:
        assemble_equal(assembler, conjunct->literal);
        break;
    case OODDL_TERM:
        assemble_term(assembler, conjunct->literal);
        break;
    case OODDL_FUNCTION:
        assemble_function(assembler, conjunct->literal);
        break;
    }
    assembler_check(assembler);
}

void assemble(Heap *scratch, Pipeline *pipeline) {
    const Join *join = &pipeline->arranged;
    Net *net = join->head->net;
    Assembler assembler = {
        .net = net,
        .heap = pipeline->heap,
        .scratch = scratch,
        .join = join,
        .pipeline = pipeline,
        .next_stage = &pipeline->stages,
        .bindings = NEW_ARRAY(scratch, Binding, join->equation->public.variable_count),
        .conditions = NEW_ARRAY(pipeline->heap, Condition, join->conjunct_count)};
    count_uses(&assembler, join->head_arguments, join->head->arity, 1);
    for (uint32_t i = 0; i < join->conjunct_count; i++)
        count_literal(&assembler, join->conjuncts[i].literal, 1);
    for (uint32_t i = 0; i < join->conjunct_count; i++) {
        if (i == 0)
            assemble_trigger(&assembler, &join->conjuncts[0]);
        else if (join->conjuncts[i].pairs)
            assemble_pair(&assembler, &join->conjuncts[i]);
        else
            assemble_conjunct(&assembler, &join->conjuncts[i]);
        seek_close(&assembler, i);
        count_literal(&assembler, join->conjuncts[i].literal, -1);
        assemble_checkpoint(&assembler, i);
    }
    assemble_head(&assembler);
}
