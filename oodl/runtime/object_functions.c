#include "oodl/runtime/object_functions.h"

#include <string.h>

#include "base/hash.h"
#include "base/value/number.h"
#include "base/value/text.h"
#include "datalog/functions/functions.h"
#include "datalog/functions/table.h"
#include "oodl/runtime/object_class.h"
#include "oodl/runtime/rule_value.h"

enum {
    MOST_HASHED_BYTES = 1 << 16,
    HASH_SURPLUS_BITS = 4 /* without which a hash code is a small integer */
};

typedef struct {
    Value null, booleans[2]; /* false first */
} ObjectConstants;

static void *create_constants(Heap *heap, ValueStore *values) {
    ObjectConstants *constants = NEW(heap, ObjectConstants);
    constants->null = value_constant(values, "#null");
    constants->booleans[false] = value_constant(values, "#false");
    constants->booleans[true] = value_constant(values, "#true");
    return constants;
}

static const ObjectConstants *constants_of(const Application *application) {
    return evaluator_state(application->evaluator, &object_functions);
}

static Value fail_with(const Application *application) {
    Evaluator *evaluator = application->evaluator;
    Text *message = evaluator_text(evaluator);
    text_add_value(message, evaluator->values, application->arguments[0], STYLE_CELL);
    fail_at(evaluator->heap->context, application->literal->position, "%s", text_string(message));
}

/* oodl_fail(Before, Value, After) */
static Value fail_on_value(const Application *application) {
    Evaluator *evaluator = application->evaluator;
    const Value *arguments = application->arguments;
    Text before = text_create(evaluator->heap);
    Text after = text_create(evaluator->heap);
    text_add_value(&before, evaluator->values, arguments[0], STYLE_CELL);
    text_add_value(&after, evaluator->values, arguments[2], STYLE_CELL);
    fail_at(evaluator->heap->context, application->literal->position, "%s%s%s",
            text_string(&before), evaluator_describe(evaluator, arguments[1]), text_string(&after));
}

static bool is_member(const Application *application, Value element, Value set) {
    const ValueStore *values = application_values(application);
    return value_kind(values, set) == OODDL_SET && value_set_has(values, set, element);
}

static Value class_of(const Application *application) {
    return value_class(application_values(application), application->arguments[0]);
}

/* oodl_cast(Value, Classes, TypeName) */
static Value cast(const Application *application) {
    const Value *arguments = application->arguments;
    if (is_member(application, class_of(application), arguments[1]))
        return test_result(true);
    Evaluator *evaluator = application->evaluator;
    Text type = text_create(evaluator->heap);
    text_add_value(&type, evaluator->values, arguments[2], STYLE_CELL);
    fail_at(evaluator->heap->context, application->literal->position,
            "failed cast: %s is not of type %s", evaluator_describe(evaluator, arguments[0]),
            text_string(&type));
}

static Value not_null(const Application *application) {
    if (application->arguments[0] != constants_of(application)->null)
        return test_result(true);
    return application_refuse(application, "the receiver is null, so this has no result");
}

static Value part(const Application *application) {
    const ValueStore *values = application_values(application);
    Value term = application->arguments[0];
    Value index = application->arguments[1];
    if (value_kind(values, term) != OODDL_COMPOUND || !value_is_small(index) ||
        (uint64_t)small_number(index) >= value_parts(values, term).count)
        return application_refuse(application, "%s has no such field",
                                  evaluator_describe(application->evaluator, term));
    return value_parts(values, term).items[small_number(index)];
}

static Value sorted_tuple(const Application *application) {
    if (!application_takes(application, 1, OODDL_SET))
        return NO_VALUE;
    ValueStore *values = application_values(application);
    Values sorted = value_sorted_parts(values, application->arguments[0]);
    return value_term(values, application->evaluator->tuple_functor, sorted.items, sorted.count);
}

static Value set_of_parts(const Application *application) {
    if (!application_takes(application, 1, OODDL_COMPOUND))
        return NO_VALUE;
    Evaluator *evaluator = application->evaluator;
    Values parts = value_parts(evaluator->values, application->arguments[0]);
    VECTOR_RESERVE(evaluator->heap, evaluator->elements, (size_t)parts.count + 1);
    memcpy(evaluator->elements.items, parts.items, parts.count * sizeof(Value));
    return value_set(evaluator->values, evaluator->elements.items, parts.count);
}

/* The integers from the first argument up to, but not including, the second. */
static Value range_set(const Application *application) {
    if (!application_takes(application, 2, OODDL_INTEGER))
        return NO_VALUE;
    Evaluator *evaluator = application->evaluator;
    ValueStore *values = evaluator->values;
    Value end = application->arguments[1];
    evaluator->elements.count = 0;
    VECTOR_RESERVE(evaluator->heap, evaluator->elements, 1);
    for (Value next = application->arguments[0]; number_compare(values, next, end) < 0;
         next = integer_operate(values, INTEGER_ADD, next, small_value(1))) {
        VECTOR_PUSH(evaluator->heap, evaluator->elements, next);
        if (evaluator->elements.count % 65536 == 0)
            context_poll(evaluator->heap->context);
    }
    return value_set(values, evaluator->elements.items, evaluator->elements.count);
}

static Value extreme_element(const Application *application) {
    if (!application_takes(application, 1, OODDL_SET))
        return NO_VALUE;
    ValueStore *values = application_values(application);
    Value set = application->arguments[0];
    int direction = application_variant(application);
    if (value_set_size(values, set) == 0)
        return application_refuse(application, "an empty set has no %s",
                                  direction < 0 ? "minimum" : "maximum");
    return value_set_extreme(values, set, direction);
}

/* oodl_place(List, Value): its first index, or -1. As rules, each step would be a tabled call. */
static Value place_in_list(const Application *application) {
    ValueStore *values = application_values(application);
    Value list = application->arguments[0];
    for (int64_t index = 0;
         value_kind(values, list) == OODDL_COMPOUND && value_parts(values, list).count == 2;
         index++) {
        if (value_parts(values, list).items[0] == application->arguments[1])
            return value_integer(values, index);
        list = value_parts(values, list).items[1];
    }
    return small_value(-1);
}

/* Of the value's text, so that it is the same in every run. */
static Value hash_code(const Application *application) {
    Evaluator *evaluator = application->evaluator;
    Text *text = evaluator_text(evaluator);
    text_add_value_briefly(text, evaluator->values, application->arguments[0], STYLE_OODL,
                           MOST_HASHED_BYTES);
    return small_value(hash_bytes(text_string(text), text->length, 0) >> HASH_SURPLUS_BITS);
}

static Value equal(const Application *application) {
    return constants_of(application)
        ->booleans[application->arguments[0] == application->arguments[1]];
}

static Value less(const Application *application) {
    const Value *arguments = application->arguments;
    int order = value_compare(application_values(application), arguments[0], arguments[1]);
    return constants_of(application)->booleans[order < 0];
}

static Value member(const Application *application) {
    const Value *arguments = application->arguments;
    return constants_of(application)->booleans[is_member(application, arguments[0], arguments[1])];
}

static Value choose(const Application *application) {
    const Value *arguments = application->arguments;
    return arguments[arguments[0] == constants_of(application)->booleans[true] ? 1 : 2];
}

/* As `/` or `rem`, but a zero divisor is no cause for a warning. */
static Value divide_quietly(const Application *application) {
    if (application->arguments[1] == small_value(0))
        return NO_VALUE;
    const Function *divide = function_find(NULL, application_variant(application) ? "rem" : "/", 2);
    Literal literal = *application->literal;
    literal.function = &divide->public;
    return divide->apply(&(Application){application->evaluator, &literal, application->arguments});
}

static const Function functions[] = {
    TEST_FUNCTION("fail_with", 1, fail_with, .impure = true),
    TEST_FUNCTION("oodl_fail", 3, fail_on_value, .impure = true),
    TEST_FUNCTION("oodl_cast", 3, cast, .impure = true),
    TEST_FUNCTION("oodl_not_null", 1, not_null, .impure = true),
    VALUE_FUNCTION("oodl_class", 1, class_of, .impure = true),
    VALUE_FUNCTION("oodl_part", 2, part, .impure = true),
    VALUE_FUNCTION("oodl_sorted", 1, sorted_tuple, .impure = true),
    VALUE_FUNCTION("oodl_set", 1, set_of_parts, .impure = true),
    VALUE_FUNCTION("oodl_range", 2, range_set, .impure = true),
    VALUE_FUNCTION("oodl_least", 1, extreme_element, .variant = -1, .impure = true),
    VALUE_FUNCTION("oodl_greatest", 1, extreme_element, .variant = 1, .impure = true),
    VALUE_FUNCTION("oodl_place", 2, place_in_list, .impure = true),
    VALUE_FUNCTION("oodl_hash", 1, hash_code, .impure = true),
    VALUE_FUNCTION("oodl_quotient", 2, divide_quietly, .variant = false, .impure = true),
    VALUE_FUNCTION("oodl_remainder", 2, divide_quietly, .variant = true, .impure = true),
    VALUE_FUNCTION("oodl_equal", 2, equal, .impure = true),
    VALUE_FUNCTION("oodl_less", 2, less, .impure = true),
    VALUE_FUNCTION("oodl_member", 2, member, .impure = true),
    VALUE_FUNCTION("oodl_choose", 3, choose, .impure = true),
    VALUE_FUNCTION("oodl_rules", 2, rule_value_create, .impure = true),
    VALUE_FUNCTION("oodl_compose", 2, rule_value_compose, .impure = true),
    VALUE_FUNCTION("oodl_rows", 2, rule_value_rows, .impure = true),
    VALUE_FUNCTION("oodl_fit", 2, rule_value_fit, .impure = true),
    VALUE_FUNCTION("oodl_solution", 2, rule_value_solution, .impure = true),
};

const FunctionTable object_functions = {
    .functions = functions, .count = COUNT_OF(functions), .create_state = create_constants};
