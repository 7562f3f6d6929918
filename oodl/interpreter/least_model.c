#include "oodl/interpreter/least_model.h"

#include <string.h>

enum {
    MOST_NESTED = 500
};

struct ModelTable {
    TupleList rows, calls;
    NameMap rows_by_key, known_calls;
    size_t finished; /* calls that have all their rows */
    uint64_t version;
    bool is_running;
};

/* The ways in which the body of a rule holds so far: each gives the variables their values. */
typedef struct {
    LeastModel *model;
    Heap *heap;
    const Rule *rule;
    TupleList found;
} Solutions;

static Value *copy_values(Heap *heap, const Value *values, size_t count) {
    Value *copy = NEW_ARRAY(heap, Value, count + 1);
    for (size_t i = 0; i < count; i++)
        copy[i] = values ? values[i] : NO_VALUE;
    return copy;
}

static Value value_of(Argument argument, const Value *variables) {
    if (argument.kind == OODDL_WILDCARD)
        return NO_VALUE;
    return argument.kind == OODDL_CONSTANT ? argument.value : variables[argument.value];
}

static const Value *values_of(Heap *heap, const Argument *arguments, uint32_t count,
                              const Value *variables) {
    Value *values = copy_values(heap, NULL, count);
    for (uint32_t i = 0; i < count; i++)
        values[i] = value_of(arguments[i], variables);
    return values;
}

bool row_matches(const Value *row, const Value *call, uint32_t arity) {
    for (uint32_t i = 0; i < arity; i++)
        if (row[i] != call[i] && row[i] != NO_VALUE && call[i] != NO_VALUE)
            return false;
    return true;
}

/* Adds a solution if the arguments can have these values, of which NO_VALUE is any. */
static void extend(Solutions *solutions, const Value *variables, const Argument *arguments,
                   const Value *values, uint32_t count) {
    Value *extended = copy_values(solutions->heap, variables, solutions->rule->variable_count);
    for (uint32_t i = 0; i < count; i++) {
        Value known = value_of(arguments[i], extended);
        if (!row_matches(&values[i], &known, 1))
            return;
        if (known == NO_VALUE && arguments[i].kind == OODDL_VARIABLE)
            extended[arguments[i].value] = values[i];
    }
    VECTOR_PUSH(solutions->heap, solutions->found, extended);
}

static void give_result(Solutions *solutions, const Literal *literal, const Value *variables,
                        Value result) {
    if (result != NO_VALUE)
        extend(solutions, variables, &literal->result, &result, 1);
}

static TupleList rows_to_read(LeastModel *model, const Literal *literal, const Value *call) {
    const Predicate *predicate = literal->predicate;
    if (literal->kind == OODDL_NEGATION && predicate->component->three_valued)
        return model->assume(model, predicate, call);
    if (literal->kind != OODDL_AGGREGATE)
        return model_rows(model, predicate, call);
    LeastModel *lower = model->two_valued ? model->two_valued : model;
    FoundedRows rows = lower->read_whole(lower, predicate, call);
    for (size_t i = 0; literal->aggregate <= OODDL_COLLECT && i < rows.undefined.count; i++)
        if (row_matches(rows.undefined.items[i], call, predicate->arity))
            fail_at(model->heap->context, literal->position,
                    "this aggregate ranges over a tuple which is undefined");
    return literal->aggregate == OODDL_COLLECT_UNDEFINED ? rows.undefined : rows.certain;
}

static void solve_read(Solutions *solutions, const Literal *literal, const Value *variables,
                       const Value *arguments) {
    TupleList rows = rows_to_read(solutions->model, literal, arguments);
    VECTOR(Value) operands = {0};
    for (size_t i = 0; i < rows.count; i++) {
        const Value *row = rows.items[i];
        if (!row_matches(row, arguments, literal->argument_count))
            continue;
        if (literal->kind == OODDL_ATOM)
            extend(solutions, variables, literal->arguments, row, literal->argument_count);
        else
            VECTOR_PUSH(solutions->heap, operands, row[literal->operand]);
    }
    if (literal->kind == OODDL_NEGATION && operands.count == 0)
        extend(solutions, variables, NULL, NULL, 0);
    if (literal->kind == OODDL_AGGREGATE)
        give_result(
            solutions, literal, variables,
            aggregate_apply(solutions->model->evaluator, literal, operands.items, operands.count));
    VECTOR_RELEASE(solutions->heap, operands);
}

static void solve_function(Solutions *solutions, const Literal *literal, const Value *variables,
                           const Value *arguments) {
    const Function *function = literal_function(literal);
    Application application = {solutions->model->evaluator, literal, arguments};
    Value result = value_of(literal->result, variables);
    if (!function->generate) {
        give_result(solutions, literal, variables, function->apply(&application));
    } else if (result != NO_VALUE) {
        if (function->contains(&application, result))
            extend(solutions, variables, NULL, NULL, 0);
    } else {
        for (size_t i = 0; (result = function->generate(&application, i)) != NO_VALUE; i++)
            give_result(solutions, literal, variables, result);
    }
}

static void solve_literal(Solutions *solutions, const Literal *literal, const Value *variables) {
    ValueStore *values = solutions->model->evaluator->values;
    uint32_t count = literal->argument_count;
    const Value *arguments = values_of(solutions->heap, literal->arguments, count, variables);
    Value result = value_of(literal->result, variables);
    if (literal->predicate) {
        solve_read(solutions, literal, variables, arguments);
    } else if (literal->kind == OODDL_FUNCTION) {
        solve_function(solutions, literal, variables, arguments);
    } else if (result == NO_VALUE) {
        give_result(solutions, literal, variables,
                    literal->kind == OODDL_EQUAL
                        ? arguments[0]
                        : value_term(values, literal->functor, arguments, count));
    } else {
        const Value *parts = literal->kind == OODDL_EQUAL
                                 ? &result
                                 : value_match(values, result, literal->functor, count);
        if (parts)
            extend(solutions, variables, literal->arguments, parts, count);
    }
}

static Value join(LeastModel *model, const Predicate *predicate, Value old, Value added) {
    const Predicate *users = predicate->lattice->join;
    if (!users)
        return lattice_join(model->evaluator, predicate, old, &added, 1);
    if (old == NO_VALUE || old == added)
        return added;
    Value call[] = {old, added, NO_VALUE};
    TupleList rows = model_rows(model, users, call);
    for (size_t i = 0; i < rows.count; i++)
        if (row_matches(rows.items[i], call, 3))
            return rows.items[i][2];
    return old;
}

static void add_row(LeastModel *model, const Predicate *predicate, const Value *row) {
    ModelTable *table = &model->tables[predicate->index];
    uint32_t keys = predicate->arity - (predicate->lattice != NULL);
    Value *kept = name_map_get(&table->rows_by_key, row, keys * sizeof *row);
    if (!kept) {
        kept = copy_values(model->heap, row, predicate->arity);
        kept[keys] = NO_VALUE;
        name_map_put(model->heap, &table->rows_by_key, row, keys * sizeof *row, kept);
        VECTOR_PUSH(model->heap, table->rows, kept);
        table->version++;
    }
    if (predicate->lattice) {
        Value joined = join(model, predicate, kept[keys], row[keys]);
        table->version += joined != kept[keys];
        kept[keys] = joined;
    }
}

static void run_rule(LeastModel *model, const Rule *rule, const Value *call) {
    Heap *scratch = heap_create_child(model->heap);
    Solutions solutions = {model, scratch, rule, {0}};
    uint32_t arity = rule->predicate->arity;
    extend(&solutions, NULL, rule->head, call, arity);
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        TupleList earlier = solutions.found;
        solutions.found = (TupleList){0};
        for (size_t j = 0; j < earlier.count; j++) {
            solve_literal(&solutions, rule->body[i], earlier.items[j]);
            context_poll(scratch->context);
        }
    }
    for (size_t i = 0; i < solutions.found.count; i++)
        add_row(model, rule->predicate,
                values_of(scratch, rule->head, arity, solutions.found.items[i]));
    heap_destroy(scratch);
}

static uint64_t component_version(const LeastModel *model, const Component *component) {
    uint64_t version = 0;
    for (uint32_t i = 0; i < component->predicate_count; i++)
        version += model->tables[component->predicates[i]->index].version;
    return version;
}

static void run_once(LeastModel *model, const Predicate *predicate) {
    const ModelTable *table = &model->tables[predicate->index];
    for (size_t i = table->finished; i < table->calls.count; i++)
        for (uint32_t j = 0; j < predicate->rule_count; j++)
            run_rule(model, predicate->rules[j], table->calls.items[i]);
}

static void complete(LeastModel *model, const Component *component) {
    for (uint32_t i = 0; i < component->predicate_count; i++)
        model->tables[component->predicates[i]->index].is_running = true;
    uint64_t before;
    do {
        before = component_version(model, component);
        for (uint32_t i = 0; i < component->predicate_count; i++)
            run_once(model, component->predicates[i]);
    } while (component->recursive && before != component_version(model, component));
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        ModelTable *table = &model->tables[component->predicates[i]->index];
        table->is_running = false;
        table->finished = table->calls.count;
    }
}

TupleList model_rows(LeastModel *model, const Predicate *predicate, const Value *call) {
    if (model->two_valued && !predicate->component->three_valued)
        return model_rows(model->two_valued, predicate, call);
    if (!model->tables)
        model->tables = NEW_ARRAY(model->heap, ModelTable, model->program->predicate_count);
    ModelTable *table = &model->tables[predicate->index];
    Value inputs[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < predicate->arity; i++)
        inputs[i] = predicate->columns[i]->input ? call[i] : NO_VALUE;
    size_t size = predicate->arity * sizeof *inputs;
    if (name_map_get(&table->known_calls, inputs, size))
        return table->rows;
    name_map_put(model->heap, &table->known_calls, inputs, size, table);
    VECTOR_PUSH(model->heap, table->calls, copy_values(model->heap, inputs, predicate->arity));
    table->version++;
    if (++*model->depth > MOST_NESTED)
        fail_at(model->heap->context, predicate->position,
                "the interpreter evaluates at most %d predicates inside one another", MOST_NESTED);
    TupleList facts = model->facts(model->data, predicate, inputs);
    for (size_t i = 0; i < facts.count; i++)
        add_row(model, predicate, facts.items[i]);
    if (!table->is_running)
        complete(model, predicate->component);
    --*model->depth;
    return table->rows;
}
