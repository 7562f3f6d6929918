#include "souffle/model.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/text/text.h"

const char *model_word_advice(const Model *model, uint8_t sort, Value value) {
    WordType wide = {model_word(model, sort).kind, WIDE_WORD};
    return (sort & SORT_NUMERIC) && word_holds(model->values, wide, value) ? WIDE_WORD_ADVICE : "";
}

void model_add_relation(Model *model, Declared *relation) {
    const char *name = relation->name.name;
    if (name_map_get(&model->relations_by_name, name, strlen(name)))
        fail_at(model->context, relation->name.position, "relation %s is declared twice", name);
    name_map_put(model->heap, &model->relations_by_name, name, strlen(name), relation);
    relation->index = (uint32_t)model->relations.count;
    VECTOR_PUSH(model->heap, model->relations, relation);
}

/* No name of the user's holds a `$`. */
const char *model_fresh_name(Model *model) {
    return heap_format(model->heap, "_%zu$", ++model->fresh_count);
}

void model_object(Model *model, Position position, const char *format, ...) {
    uintptr_t key[] = {(uintptr_t)position.source, position.offset};
    if (name_map_get(&model->objections, key, sizeof key))
        return;
    name_map_put(model->heap, &model->objections, key, sizeof key, model);
    char cause[MESSAGE_CAPACITY];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    warn_at(model->context, position, "Soufflé would refuse this: %s", cause);
}
