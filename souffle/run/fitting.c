#include "souffle/run/fitting.h"

#include "base/value/text.h"
#include "souffle/runtime/words.h"

enum {
    LONGEST_VALUE_SHOWN = 60
};

static Value fit_structure(const Model *model, Heap *heap, const SouffleType *type, Value value) {
    ValueStore *values = model->values;
    Value functor = value_functor(values, value);
    String name = value_to_string(values, functor);
    const SouffleType *shape = type->root;
    if (type->sort == SORT_BRANCHES) {
        shape = name_map_get(&model->branches, name.bytes, name.length);
        if (!shape || shape->owner != type->root)
            return NO_VALUE;
    } else if (name.length) {
        return NO_VALUE;
    }
    Values parts = value_parts(values, value);
    if (parts.count != shape->fields.count)
        return NO_VALUE;
    Value *fitted = NEW_ARRAY(heap, Value, parts.count);
    for (uint32_t i = 0; i < parts.count; i++) {
        fitted[i] = fit_value(model, heap, shape->fields.items[i].type, parts.items[i]);
        if (fitted[i] == NO_VALUE)
            return NO_VALUE;
    }
    return value_term(values, functor, fitted, parts.count);
}

Value fit_value(const Model *model, Heap *heap, const SouffleType *type, Value value) {
    ValueStore *values = model->values;
    ValueKind kind = value_kind(values, value);
    if (type->sort == SORT_SYMBOL)
        return kind == OODDL_STRING ? value : NO_VALUE;
    if (type->sort == SORT_FLOAT)
        return kind <= OODDL_FLOAT
                   ? word_float(values, model->word_size, value_to_float(values, value))
                   : NO_VALUE;
    if (type->sort & SORT_INTEGRAL)
        return word_holds(values, model_word(model, type->sort), value) ? value : NO_VALUE;
    if (type->sort == SORT_RECORD && value == model_nil(model))
        return value;
    return kind == OODDL_COMPOUND ? fit_structure(model, heap, type, value) : NO_VALUE;
}

void fit_constant(const Model *model, Heap *heap, const Declared *relation, size_t column,
                  Term *constant) {
    const Attribute *attribute = &relation->attributes.items[column];
    Value fitted = fit_value(model, heap, attribute->type, constant->value);
    if (fitted != NO_VALUE) {
        constant->value = fitted;
        return;
    }
    Text text = text_create(heap);
    text_add_value_briefly(&text, model->values, constant->value, STYLE_OODL, LONGEST_VALUE_SHOWN);
    fail_at(model->context, constant->position,
            "type error: column %s of %s has type %s, which has no value %s%s",
            attribute->name.name, relation->name.name, attribute->type_name.name,
            text_string(&text), model_word_advice(model, attribute->type->sort, constant->value));
}
