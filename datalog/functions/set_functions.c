/* Sets as values, and the generators. Top(), which a bounded set becomes when it overflows, stands
 * for the set of everything where that gives a set, and has no elements to list. */
#include <assert.h>

#include "base/value/number.h"
#include "datalog/functions/table.h"

static uint32_t size_of(const Application *application, uint32_t index) {
    return value_set_size(application_values(application), application->arguments[index]);
}

static bool is_top(const Application *application, uint32_t index) {
    return application->arguments[index] == application->evaluator->top;
}

static bool takes_sets_or_top(const Application *application) {
    for (uint32_t i = 0; i < application->literal->function->arity; i++) {
        Value value = application->arguments[i];
        if (value_kind(application_values(application), value) != OODDL_SET &&
            !is_top(application, i)) {
            application_refuse_value(application, "a set", value);
            return false;
        }
    }
    return true;
}

static bool keep(void *data, Value element) {
    Evaluator *evaluator = data;
    VECTOR_PUSH(evaluator->heap, evaluator->elements, element);
    return true;
}

/* Appends to the evaluator's elements those of `set` that `other` lacks. */
static void gather_beyond(Evaluator *evaluator, Value set, Value other) {
    context_poll_for(evaluator->heap->context, value_set_size(evaluator->values, set));
    value_set_visit_beyond(evaluator->values, set, other, (ElementVisitor){keep, evaluator});
}

/* Takes the largest set as the base, so that adding what it already has builds nothing. */
Value unite_sets(Evaluator *evaluator, Value first, const Value *sets, size_t count) {
    assert(count > 0);
    ValueStore *values = evaluator->values;
    Value largest = first == NO_VALUE ? sets[0] : first;
    for (size_t i = 0; i < count; i++)
        if (value_set_size(values, sets[i]) > value_set_size(values, largest))
            largest = sets[i];
    evaluator->elements.count = 0;
    for (size_t i = 0; i <= count; i++) {
        Value set = i < count ? sets[i] : first;
        if (set != NO_VALUE && set != largest)
            gather_beyond(evaluator, set, largest);
    }
    return value_set_with(values, largest, evaluator->elements.items, evaluator->elements.count);
}

static Value singleton(const Application *application) {
    Value element = application->arguments[0];
    return value_set(application_values(application), &element, 1);
}

static Value unite(const Application *application) {
    if (!takes_sets_or_top(application))
        return NO_VALUE;
    if (is_top(application, 0) || is_top(application, 1))
        return application->evaluator->top;
    return unite_sets(application->evaluator, NO_VALUE, application->arguments, 2);
}

static Value intersect(const Application *application) {
    if (!takes_sets_or_top(application))
        return NO_VALUE;
    if (is_top(application, 0) || is_top(application, 1))
        return application->arguments[is_top(application, 0)];
    Evaluator *evaluator = application->evaluator;
    uint32_t side = size_of(application, 1) < size_of(application, 0);
    Value smaller = application->arguments[side];
    evaluator->elements.count = 0;
    gather_beyond(evaluator, smaller, application->arguments[1 - side]);
    return value_set_without(evaluator->values, smaller, evaluator->elements.items,
                             evaluator->elements.count);
}

/* Goes through a small second set, and otherwise through what is left of the first. */
static Value subtract(const Application *application) {
    if (!application_takes(application, 2, OODDL_SET))
        return NO_VALUE;
    Evaluator *evaluator = application->evaluator;
    ValueStore *values = evaluator->values;
    Value set = application->arguments[0];
    Value removed = application->arguments[1];
    uint32_t count = size_of(application, 1);
    evaluator->elements.count = 0;
    if (count >= size_of(application, 0) / 2) {
        gather_beyond(evaluator, set, removed);
        return value_set(values, evaluator->elements.items, evaluator->elements.count);
    }
    context_poll_for(evaluator->heap->context, count);
    for (uint32_t i = 0; i < count; i++) {
        Value element = value_set_at(values, removed, i);
        if (value_set_has(values, set, element))
            keep(evaluator, element);
    }
    return value_set_without(values, set, evaluator->elements.items, evaluator->elements.count);
}

static bool refute(void *data, Value element) {
    (void)data;
    (void)element;
    return false;
}

static Value is_subset(const Application *application) {
    if (!takes_sets_or_top(application))
        return NO_VALUE;
    if (is_top(application, 0) || is_top(application, 1))
        return test_result(is_top(application, 1));
    context_poll_for(application->evaluator->heap->context, size_of(application, 0));
    return test_result(value_set_visit_beyond(application_values(application),
                                              application->arguments[0], application->arguments[1],
                                              (ElementVisitor){refute, NULL}));
}

/* Whether the one argument is a set that can be listed. Top() is not, but earns no warning. */
static bool takes_finite_set(const Application *application) {
    return !is_top(application, 0) && application_takes(application, 1, OODDL_SET);
}

static Value size(const Application *application) {
    return takes_finite_set(application) ? small_value(size_of(application, 0)) : NO_VALUE;
}

static Value element_at(const Application *application, size_t index) {
    if (!takes_finite_set(application) || index >= size_of(application, 0))
        return NO_VALUE;
    return value_set_at(application_values(application), application->arguments[0],
                        (uint32_t)index);
}

static bool has_element(const Application *application, Value value) {
    return takes_finite_set(application) &&
           value_set_has(application_values(application), application->arguments[0], value);
}

/* NO_VALUE if the arguments make no range. */
static Value range_step(const Application *application) {
    uint32_t arity = application->literal->function->arity;
    if (!application_takes(application, arity, OODDL_INTEGER))
        return NO_VALUE;
    Value step = arity == 3 ? application->arguments[2] : small_value(1);
    if (step == small_value(0))
        return application_refuse(application, "'range' needs a step other than 0");
    return step;
}

static bool is_before_end(const Application *application, Value step, Value number) {
    const ValueStore *values = application_values(application);
    return number_compare(values, application->arguments[1], number) == number_sign(values, step);
}

static Value range_at(const Application *application, size_t index) {
    Value step = range_step(application);
    if (step == NO_VALUE)
        return NO_VALUE;
    ValueStore *values = application_values(application);
    Value distance =
        integer_operate(values, INTEGER_MULTIPLY, step, value_integer(values, (int64_t)index));
    Value number = integer_operate(values, INTEGER_ADD, application->arguments[0], distance);
    return is_before_end(application, step, number) ? number : NO_VALUE;
}

static bool range_has(const Application *application, Value value) {
    ValueStore *values = application_values(application);
    Value step = range_step(application);
    if (step == NO_VALUE || value_kind(values, value) != OODDL_INTEGER ||
        !is_before_end(application, step, value))
        return false;
    Value distance = integer_operate(values, INTEGER_SUBTRACT, value, application->arguments[0]);
    return number_sign(values, distance) != -number_sign(values, step) &&
           integer_operate(values, INTEGER_REMAINDER, distance, step) == small_value(0);
}

static Value set_rank(const Application *application) {
    if (!application_takes(application, 1, OODDL_SET))
        return NO_VALUE;
    Values sorted = value_sorted_parts(application_values(application), application->arguments[0]);
    context_poll_for(application->evaluator->heap->context, sorted.count);
    for (uint32_t i = 0; i < sorted.count; i++)
        if (sorted.items[i] == application->arguments[1])
            return small_value(i);
    return NO_VALUE;
}

static Value set_at(const Application *application) {
    if (!application_takes(application, 1, OODDL_SET))
        return NO_VALUE;
    Values sorted = value_sorted_parts(application_values(application), application->arguments[0]);
    Value rank = application->arguments[1];
    if (!value_is_small(rank) || (uint64_t)small_number(rank) >= sorted.count)
        return application_refuse_value(application, "a position within the set", rank);
    return sorted.items[small_number(rank)];
}

enum {
    FIRST_FEW = 8
};

typedef struct {
    uint32_t count;
    Value comers[FIRST_FEW];
} Arrivals;

/* ooddl_among_first(Place, Comer) is 1 for the first few that it is asked of at each place, and
 * else 0. */
static Value among_first(const Application *application) {
    Evaluator *evaluator = application->evaluator;
    const Value *place = &application->arguments[0];
    Arrivals *arrivals = name_map_get(&evaluator->arrivals, place, sizeof *place);
    if (!arrivals) {
        arrivals = NEW(evaluator->heap, Arrivals);
        name_map_put(evaluator->heap, &evaluator->arrivals, place, sizeof *place, arrivals);
    }
    for (uint32_t i = 0; i < arrivals->count; i++)
        if (arrivals->comers[i] == application->arguments[1])
            return small_value(1);
    if (arrivals->count == FIRST_FEW)
        return small_value(0);
    arrivals->comers[arrivals->count++] = application->arguments[1];
    return small_value(1);
}

static const Function functions[] = {
    VALUE_FUNCTION("set_of", 1, singleton),
    VALUE_FUNCTION("set_union", 2, unite),
    VALUE_FUNCTION("set_intersection", 2, intersect),
    VALUE_FUNCTION("set_difference", 2, subtract),
    VALUE_FUNCTION("set_size", 1, size),
    VALUE_FUNCTION("set_rank", 2, set_rank),
    VALUE_FUNCTION("set_at", 2, set_at),
    VALUE_FUNCTION("ooddl_among_first", 2, among_first, .impure = true),
    TEST_FUNCTION("is_subset", 2, is_subset),
    GENERATOR_FUNCTION("element", 1, element_at, has_element),
    GENERATOR_FUNCTION("range", 2, range_at, range_has),
    GENERATOR_FUNCTION("range", 3, range_at, range_has),
};

const FunctionTable set_functions = {.functions = functions, .count = COUNT_OF(functions)};
