#include "tabling/tables/aggregate_cache.h"

AggregateCache *aggregate_cache_create(Heap *heap, const Literal *literal) {
    AggregateCache *cache = NEW(heap, AggregateCache);
    *cache = (AggregateCache){.heap = heap, .literal = literal};
    for (uint32_t i = 0; i < literal->argument_count; i++)
        cache->groups.width += literal->arguments[i].kind != OODDL_WILDCARD;
    return cache;
}

const Total *aggregate_cache_find(const AggregateCache *cache, const Value *group) {
    uint32_t number = key_map_find(&cache->groups, group);
    const Total *total = number == NO_ROW ? NULL : &cache->totals.items[number];
    return total && total->current ? total : NULL;
}

void aggregate_cache_remember(AggregateCache *cache, const Value *group, Value result) {
    uint32_t number = key_map_add(cache->heap, &cache->groups, group);
    if (number == cache->totals.count)
        VECTOR_PUSH(cache->heap, cache->totals, (Total){0});
    cache->totals.items[number] = (Total){result, true};
}

/* Floats do not add and subtract exactly. */
static Value add_integer(ValueStore *values, Value total, Value operand, bool gain) {
    int64_t sum;
    int64_t number;
    if (!value_to_int64(values, total, &sum) || !value_to_int64(values, operand, &number) ||
        (gain ? __builtin_add_overflow(sum, number, &sum)
              : __builtin_sub_overflow(sum, number, &sum)))
        return NO_VALUE;
    return value_integer(values, sum);
}

static Value adjusted(const Literal *literal, Evaluator *evaluator, Value total, const Value *tuple,
                      bool gain) {
    if (literal->aggregate == OODDL_COUNT)
        return add_integer(evaluator->values, total, small_value(1), gain);
    Value operand = tuple[literal->operand];
    if (literal->aggregate == OODDL_SUM)
        return add_integer(evaluator->values, total, operand, gain);
    if (literal->aggregate != OODDL_MIN && literal->aggregate != OODDL_MAX)
        return NO_VALUE;
    if (gain)
        return aggregate_apply(evaluator, literal, (const Value[]){total, operand}, 2);
    return operand == total ? NO_VALUE : total;
}

void aggregate_cache_adjust(AggregateCache *cache, Evaluator *evaluator, const Value *tuple,
                            bool gain) {
    const Literal *literal = cache->literal;
    Value group[OODDL_MAX_ARITY];
    group[0] = 0;
    for (uint32_t i = 0, count = 0; i < literal->argument_count; i++)
        if (literal->arguments[i].kind != OODDL_WILDCARD)
            group[count++] = tuple[i];
    Total *total = (Total *)aggregate_cache_find(cache, group);
    if (!total)
        return;
    if (total->value != NO_VALUE)
        total->value = adjusted(literal, evaluator, total->value, tuple, gain);
    total->current = total->value != NO_VALUE;
}
