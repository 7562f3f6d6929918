/* Aggregates. None depends on the order of its operands, which differs between strategies. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/value/number.h"
#include "datalog/functions/functions.h"
#include "datalog/functions/table.h"

/* Of those operands that are integers. It adds in a word for as long as it can, because a partial
 * sum that became a value would stay in the store. */
static Value sum_integers(ValueStore *values, const Value *operands, size_t count) {
    Value total = small_value(0);
    int64_t partial = 0;
    for (size_t i = 0; i < count; i++) {
        int64_t number;
        int64_t sum;
        if (!value_to_int64(values, operands[i], &number)) {
            if (value_kind(values, operands[i]) == OODDL_INTEGER)
                total = integer_operate(values, INTEGER_ADD, total, operands[i]);
        } else if (__builtin_add_overflow(partial, number, &sum)) {
            total = integer_operate(values, INTEGER_ADD, total, value_integer(values, partial));
            partial = number;
        } else {
            partial = sum;
        }
    }
    return integer_operate(values, INTEGER_ADD, total, value_integer(values, partial));
}

/* Larger magnitudes first, so that they cancel before they can swallow the small ones. */
static int compare_addends(const void *left_address, const void *right_address) {
    double left = *(const double *)left_address;
    double right = *(const double *)right_address;
    if (fabs(left) != fabs(right))
        return fabs(left) > fabs(right) ? -1 : 1;
    return (left > right) - (left < right);
}

/* Sorting makes the result the same for any order; carrying the rounding error makes it close. */
static long double sum_finite(double *addends, size_t count) {
    qsort(addends, count, sizeof *addends, compare_addends);
    long double sum = 0;
    long double error = 0;
    for (size_t i = 0; i < count; i++) {
        long double next = sum + addends[i];
        long double absorbed = next - sum;
        error += (sum - (next - absorbed)) + (addends[i] - absorbed);
        sum = next;
    }
    return sum + error;
}

/* Of `integers` and those operands that are floats. */
static long double sum_floats(Evaluator *evaluator, Value integers, const Value *operands,
                              size_t count) {
    size_t size = (count + 1) * sizeof(double);
    double *addends = heap_allocate_raw(evaluator->heap, size);
    size_t finite_count = 0;
    double unbounded = 0;
    for (size_t i = 0; i <= count; i++) {
        if (i < count && value_kind(evaluator->values, operands[i]) != OODDL_FLOAT)
            continue;
        double number = value_to_float(evaluator->values, i < count ? operands[i] : integers);
        if (isfinite(number))
            addends[finite_count++] = number;
        else
            unbounded += number;
    }
    long double sum = unbounded == 0 ? sum_finite(addends, finite_count) : unbounded;
    heap_release(evaluator->heap, addends, size);
    return sum;
}

static Value sum_or_mean(const Application *application, size_t count) {
    ValueStore *values = application_values(application);
    const Value *operands = application->arguments;
    bool mean = application->literal->aggregate == OODDL_MEAN;
    bool any_float = false;
    for (size_t i = 0; i < count; i++) {
        if (!value_is_number(values, operands[i]))
            return application_refuse_value(application, "a number", operands[i]);
        any_float |= value_kind(values, operands[i]) == OODDL_FLOAT;
    }
    Value integers = sum_integers(values, operands, count);
    if (!any_float && !mean)
        return integers;
    if (isinf(value_to_float(values, integers)))
        return application_refuse_value(application, "a total that fits a float", integers);
    long double sum = any_float ? sum_floats(application->evaluator, integers, operands, count)
                                : value_to_float(values, integers);
    if (isnan(sum))
        return application_refuse(application, "the %s is not a number", mean ? "mean" : "sum");
    double rounded = (double)sum;
    if (!mean)
        return value_float(values, rounded);
    /* A sum may overflow where the mean does not. */
    return value_float(values, isfinite(rounded) ? rounded / (double)count : (double)(sum / count));
}

static Value collect(Evaluator *evaluator, const Value *operands, size_t count) {
    VECTOR_RESERVE(evaluator->heap, evaluator->elements, count);
    if (count > 0)
        memcpy(evaluator->elements.items, operands, count * sizeof *operands);
    return value_set(evaluator->values, evaluator->elements.items, count);
}

Value aggregate_apply(Evaluator *evaluator, const Literal *literal, const Value *operands,
                      size_t count) {
    Application application = {evaluator, literal, operands};
    switch (literal->aggregate) {
    case OODDL_COUNT:
        return count == 0 && literal == evaluator->undecided
                   ? small_value(-1)
                   : value_integer(evaluator->values, (int64_t)count);
    case OODDL_MIN:
        return value_extreme(evaluator->values, -1, NO_VALUE, operands, count);
    case OODDL_MAX:
        return value_extreme(evaluator->values, 1, NO_VALUE, operands, count);
    case OODDL_SUM:
        return sum_or_mean(&application, count);
    case OODDL_MEAN:
        return count > 0 ? sum_or_mean(&application, count) : NO_VALUE;
    case OODDL_COLLECT:
    case OODDL_COLLECT_TRUE:
    case OODDL_COLLECT_UNDEFINED:
        break;
    }
    return collect(evaluator, operands, count);
}
