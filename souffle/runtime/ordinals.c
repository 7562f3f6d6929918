#include "souffle/runtime/ordinals.h"

#include "base/value/text.h"
#include "datalog/functions/table.h"

#define UNNUMBERED UINT32_MAX
#define FIRST_HASHED (UINT32_C(1) << 29) /* and there are as many of them */

typedef struct {
    VECTOR(uint32_t) numbers; /* by interned value */
    VECTOR(Value) listed;
    NameMap hashed; /* from a number to its value */
} Ordinals;

static void *create_ordinals(Heap *heap, ValueStore *values) {
    (void)values;
    return NEW(heap, Ordinals);
}

static Ordinals *ordinals_of(const Evaluator *evaluator) {
    return evaluator_state(evaluator, &ordinal_functions);
}

static uint32_t *number_of(Evaluator *evaluator, Value interned) {
    Ordinals *ordinals = ordinals_of(evaluator);
    while (ordinals->numbers.count <= interned - FIRST_INTERNED)
        VECTOR_PUSH(evaluator->heap, ordinals->numbers, UNNUMBERED);
    return &ordinals->numbers.items[interned - FIRST_INTERNED];
}

void ordinals_list(Evaluator *evaluator, const Value *values, size_t count) {
    Ordinals *ordinals = ordinals_of(evaluator);
    for (size_t i = 0; i < count; i++) {
        if (!value_is_interned(values[i]) || *number_of(evaluator, values[i]) != UNNUMBERED ||
            value_kind(evaluator->values, values[i]) != OODDL_STRING)
            continue;
        VECTOR_PUSH(evaluator->heap, ordinals->listed, values[i]);
        *number_of(evaluator, values[i]) = (uint32_t)ordinals->listed.count - 1;
    }
}

static uint32_t listed_rank(const Ordinals *ordinals, Value value) {
    bool known = !value_is_small(value) && value - FIRST_INTERNED < ordinals->numbers.count;
    uint32_t number = known ? ordinals->numbers.items[value - FIRST_INTERNED] : UNNUMBERED;
    return number < FIRST_HASHED ? number : UNNUMBERED;
}

/* Listed strings come first, in their order; the rest follow value_compare. */
static int compare(Evaluator *evaluator, Value left, Value right) {
    uint32_t left_rank = listed_rank(ordinals_of(evaluator), left);
    uint32_t right_rank = listed_rank(ordinals_of(evaluator), right);
    if (left_rank != right_rank)
        return left_rank < right_rank ? -1 : 1;
    return value_compare(evaluator->values, left, right);
}

static uint32_t take_hashed(Evaluator *evaluator, Value value) {
    Text *text = evaluator_text(evaluator);
    text_add_value(text, evaluator->values, value, STYLE_SOURCE);
    uint64_t hash = UINT64_C(0xCBF29CE484222325);
    for (size_t i = 0; i < text->length; i++)
        hash = (hash ^ (unsigned char)text->bytes[i]) * UINT64_C(0x100000001B3);
    NameMap *hashed = &ordinals_of(evaluator)->hashed;
    for (hash ^= hash >> 32;; hash++) {
        uint32_t number = FIRST_HASHED + (uint32_t)(hash % FIRST_HASHED);
        if (!name_map_get(hashed, &number, sizeof number)) {
            name_map_put(evaluator->heap, hashed, &number, sizeof number,
                         heap_copy(evaluator->heap, &value, sizeof value));
            return number;
        }
    }
}

uint32_t ordinal_of(Evaluator *evaluator, Value value) {
    uint32_t *number = number_of(evaluator, value);
    if (*number == UNNUMBERED)
        *number = take_hashed(evaluator, value);
    return *number;
}

Value ordinal_value(const Evaluator *evaluator, int64_t ordinal) {
    const Ordinals *ordinals = ordinals_of(evaluator);
    uint32_t number = ordinal >= 0 && ordinal < UNNUMBERED ? (uint32_t)ordinal : UNNUMBERED;
    const Value *found = number < ordinals->listed.count
                             ? &ordinals->listed.items[number]
                             : name_map_get(&ordinals->hashed, &number, sizeof number);
    return found ? *found : NO_VALUE;
}

static Value apply_ordinal(const Application *application) {
    Value value = application->arguments[0];
    if (value_kind(application_values(application), value) <= OODDL_FLOAT)
        return application_refuse_value(application, "a string or a term", value);
    return small_value(ordinal_of(application->evaluator, value));
}

static Value apply_from_ordinal(const Application *application) {
    Value value = application->arguments[0];
    Value found = value_is_small(value) ? ordinal_value(application->evaluator, small_number(value))
                                        : NO_VALUE;
    return found != NO_VALUE
               ? found
               : application_refuse_value(application, "the ordinal of a value", value);
}

static const Function functions[] = {
    VALUE_FUNCTION("ordinal", 1, apply_ordinal),
    VALUE_FUNCTION("from_ordinal", 1, apply_from_ordinal, .impure = true),
};

const FunctionTable ordinal_functions = {.functions = functions,
                                         .count = COUNT_OF(functions),
                                         .create_state = create_ordinals,
                                         .compare = compare};
