#include "souffle/runtime/ordinals.h"

#include "base/value/text.h"
#include "datalog/functions/table.h"

#define UNNUMBERED UINT32_MAX
#define FIRST_HASHED (UINT32_C(1) << 29) /* and there are as many of them */

typedef struct {
    VECTOR(uint32_t) numbers; /* by interned value */
    VECTOR(Value) listed;
    VECTOR(uint32_t) depths;  /* by interned value: of a term, or zero until it is known */
    VECTOR(Value) unmeasured; /* scratch space */
    NameMap hashed;           /* from a number to its value */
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

static bool is_term(const Evaluator *evaluator, Value value) {
    return value_is_interned(value) && value_kind(evaluator->values, value) == OODDL_COMPOUND;
}

static uint32_t *known_depth(Evaluator *evaluator, Value term) {
    Ordinals *ordinals = ordinals_of(evaluator);
    while (ordinals->depths.count <= term - FIRST_INTERNED)
        VECTOR_PUSH(evaluator->heap, ordinals->depths, 0);
    return &ordinals->depths.items[term - FIRST_INTERNED];
}

/* One more than that of its deepest part. */
static uint32_t depth_of(Evaluator *evaluator, Value term) {
    Ordinals *ordinals = ordinals_of(evaluator);
    ordinals->unmeasured.count = 0;
    if (!*known_depth(evaluator, term))
        VECTOR_PUSH(evaluator->heap, ordinals->unmeasured, term);
    for (size_t waiting; (waiting = ordinals->unmeasured.count) > 0;) {
        Value next = ordinals->unmeasured.items[waiting - 1];
        Values parts = value_parts(evaluator->values, next);
        uint32_t deepest = 0;
        for (uint32_t i = 0; i < parts.count; i++) {
            if (!is_term(evaluator, parts.items[i]))
                continue;
            uint32_t depth = *known_depth(evaluator, parts.items[i]);
            if (!depth)
                VECTOR_PUSH(evaluator->heap, ordinals->unmeasured, parts.items[i]);
            deepest = depth > deepest ? depth : deepest;
        }
        if (ordinals->unmeasured.count == waiting) {
            *known_depth(evaluator, next) = deepest + 1;
            ordinals->unmeasured.count--;
        }
    }
    return *known_depth(evaluator, term);
}

/* Listed strings come first, in their order. Soufflé numbers a record after its parts, and programs
 * count on choosing a small one, so terms go by depth and then by their parts. The rest follow
 * value_compare. */
static int compare(Evaluator *evaluator, Value left, Value right) {
    ValueStore *values = evaluator->values;
    while (left != right && is_term(evaluator, left) && is_term(evaluator, right)) {
        uint32_t left_depth = depth_of(evaluator, left);
        uint32_t right_depth = depth_of(evaluator, right);
        if (left_depth != right_depth)
            return left_depth < right_depth ? -1 : 1;
        Values lefts = value_parts(values, left);
        const Value *rights = value_match(values, right, value_functor(values, left), lefts.count);
        if (!rights)
            break;
        uint32_t i = 0;
        while (lefts.items[i] == rights[i])
            i++;
        left = lefts.items[i];
        right = rights[i];
    }
    uint32_t left_rank = listed_rank(ordinals_of(evaluator), left);
    uint32_t right_rank = listed_rank(ordinals_of(evaluator), right);
    if (left_rank != right_rank)
        return left_rank < right_rank ? -1 : 1;
    return value_compare(values, left, right);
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
