#include "base/value/sets.h"
#include "net/run/step.h"
#include "tabling/tables/aggregate_cache.h"
#include "tabling/tables/answers.h"
#include "tabling/tables/relation.h"
#include "tabling/tables/residual.h"

static ValueStore *values_of(const Step *step) {
    return step->net->evaluator->values;
}

static Application application_of(Step *step) {
    return (Application){step->net->evaluator, step->literal, gather(&step->input)};
}

static void produce(Step *step, Value result) {
    *step->value = result;
    if (result != NO_VALUE)
        step_continue(step);
}

void step_equal(Step *step) {
    if (*step->input.sources[0] == *step->value)
        step_continue(step);
}

void step_construct(Step *step) {
    produce(step, value_term(values_of(step), step->literal->functor, gather(&step->input),
                             step->input.count));
}

void step_match(Step *step) {
    const Value *parts = value_match(values_of(step), *step->value, step->literal->functor,
                                     step->literal->argument_count);
    if (parts) {
        step_scatter(step, parts);
        step_continue(step);
    }
}

/* The slow way, which may make values or warn. */
static Value apply(const Step *step, const Value *arguments) {
    Application application = {step->net->evaluator, step->literal, arguments};
    return step_is_forbidden(step) ? NO_VALUE
                                   : literal_function(step->literal)->apply(&application);
}

static bool holds(const Step *step, const Value *arguments) {
    Operator shortcut = literal_function(step->literal)->shortcut;
    if (shortcut == OPERATOR_NOT_EQUAL)
        return arguments[0] != arguments[1];
    if (shortcut == OPERATOR_NONE)
        return apply(step, arguments) != NO_VALUE;
    int64_t left = arguments[0]; /* small integers are in the order of their words */
    int64_t right = arguments[1];
    if (!value_is_small(arguments[0] | arguments[1]) &&
        !(value_to_int64(values_of(step), arguments[0], &left) &&
          value_to_int64(values_of(step), arguments[1], &right)))
        return apply(step, arguments) != NO_VALUE;
    if (left == right)
        return shortcut == OPERATOR_LESS_EQUAL || shortcut == OPERATOR_GREATER_EQUAL;
    return (left < right) == (shortcut == OPERATOR_LESS || shortcut == OPERATOR_LESS_EQUAL);
}

void step_test(Step *step) {
    if (holds(step, gather(&step->input)))
        step_continue(step);
}

static Value evaluate(const Step *step, const Value *arguments) {
    Operator shortcut = literal_function(step->literal)->shortcut;
    if (shortcut != OPERATOR_NONE && value_is_small(arguments[0] | arguments[1])) {
        int64_t left = small_number(arguments[0]);
        int64_t right = small_number(arguments[1]);
        int64_t result = shortcut == OPERATOR_ADD        ? left + right
                         : shortcut == OPERATOR_SUBTRACT ? left - right
                                                         : left * right;
        if (fits_small(result))
            return small_value(result);
    }
    return apply(step, arguments);
}

void step_function(Step *step) {
    produce(step, evaluate(step, gather(&step->input)));
}

void step_generate(Step *step) {
    Application application = application_of(step);
    const Function *function = literal_function(step->literal);
    for (size_t i = 0; (*step->value = function->generate(&application, i)) != NO_VALUE; i++) {
        net_spend(step->net, 1);
        step_continue(step);
    }
}

void step_generated(Step *step) {
    Application application = application_of(step);
    if (literal_function(step->literal)->contains(&application, *step->value))
        step_continue(step);
}

static _Noreturn void fail_undefined(const Step *step, uint32_t row) {
    Value tuple[OODDL_MAX_ARITY];
    relation_unpack(step->relation, row, tuple);
    fail_at(step->net->heap->context, step->literal->position,
            "this aggregate ranges over %s, which is undefined",
            call_text(step->net, step->literal->predicate, tuple));
}

static Set elements_in_group(const Step *step, uint32_t row, const Value *group) {
    return step->probe->by_element ? set_of_one(group[step->probe->position_count])
                                   : step->table->sets.items[row];
}

/* Returns the number of the row's tuples that are in the group. */
static uint32_t add_operands(Step *step, uint32_t row, const Value *group) {
    Truth truth = row_truth(step->relation, row);
    ooddl_aggregate kind = step->literal->aggregate;
    if (truth == TRUTH_UNDEFINED && kind != OODDL_COLLECT_TRUE && kind != OODDL_COLLECT_UNDEFINED)
        fail_undefined(step, row);
    if (truth != (kind == OODDL_COLLECT_UNDEFINED ? TRUTH_UNDEFINED : TRUTH_TRUE))
        return 0;
    Set elements = elements_in_group(step, row, group);
    if (step->literal->aggregate == OODDL_COUNT)
        return elements.count;
    Aggregation *aggregation = step->aggregation;
    bool in_key = aggregation->operand != NO_COLUMN;
    const Value *source = in_key ? key_map_key(&step->table->keys, row) + aggregation->operand
                                 : set_values(&elements, &step->buffer);
    for (uint32_t i = 0; i < elements.count; i++)
        VECTOR_PUSH(step_heap(step), aggregation->operands, source[in_key ? 0 : i]);
    return elements.count;
}

/* Returns the end of what it wrote. */
static Value *write_rows(Step *step, uint32_t row, const Value *group, Value *cells) {
    const Aggregation *aggregation = step->aggregation;
    Set elements = elements_in_group(step, row, group);
    const Value *key = key_map_key(&step->table->keys, row);
    const Value *values = set_values(&elements, &step->buffer);
    for (uint32_t i = 0; i < elements.count; i++)
        for (size_t j = 0; j < aggregation->parts.count; j++) {
            uint32_t part = aggregation->parts.items[j];
            *cells++ = part == NO_COLUMN ? values[i] : key[part];
        }
    return cells;
}

static Value collect_rows(Step *step, Rows rows, const Value *group, size_t *count) {
    for (uint32_t i = 0; i < rows.count; i++)
        *count += elements_in_group(step, rows.items[i], group).count;
    SetRows made = value_allocate_rows(values_of(step), step->literal->functor,
                                       (uint32_t)step->aggregation->parts.count, *count);
    Value *end = made.cells;
    for (uint32_t i = 0; i < rows.count; i++)
        end = write_rows(step, rows.items[i], group, end);
    return value_set_of_rows(values_of(step), made);
}

static Value collect_facts(Step *step, const Value *group) {
    FactStore *facts = step->aggregation->facts;
    SetRows made = value_allocate_rows(values_of(step), step->literal->functor, facts->arity,
                                       fact_store_rows(facts).count);
    made.count = fact_store_list_distinct(facts, made.cells);
    net_spend(step->net, made.count);
    Value result = value_set_of_rows(values_of(step), made);
    aggregate_cache_remember(step->aggregation->cache, group, result);
    return result;
}

static Value apply_to_operands(Step *step, Rows rows, const Value *group, size_t *listed) {
    Aggregation *aggregation = step->aggregation;
    size_t count = 0;
    aggregation->operands.count = 0;
    for (uint32_t i = 0; i < rows.count; i++)
        count += add_operands(step, rows.items[i], group);
    *listed = aggregation->operands.count;
    return aggregate_apply(step->net->evaluator, step->literal, aggregation->operands.items, count);
}

static Value aggregate(Step *step, const Value *group) {
    Aggregation *aggregation = step->aggregation;
    if (aggregation->facts)
        return collect_facts(step, group);
    const Value *key = gather(&step->input);
    Rows rows = probe_find(step->probe, key);
    size_t listed = 0;
    Value result =
        (aggregation->parts.count ? collect_rows : apply_to_operands)(step, rows, key, &listed);
    net_spend(step->net, rows.count + listed);
    if (rows.count + listed >= WORTH_REMEMBERING)
        aggregate_cache_remember(aggregation->cache, group, result);
    return result;
}

void step_aggregate(Step *step) {
    const Value *group = gather(&step->aggregation->group);
    const Total *total = aggregate_cache_find(step->aggregation->cache, group);
    produce(step, total ? total->value : aggregate(step, group));
}
