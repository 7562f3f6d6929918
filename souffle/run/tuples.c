/* Parts stand before their wholes. So one pass backward gives each term its type, and one pass
 * forward builds them, however deep they are. */
#include "souffle/run/tuples.h"

#include "base/value/text.h"
#include "souffle/run/fitting.h"

typedef struct {
    const SouffleType *root; /* of its type; null until it is used */
    const SouffleType *shape;
    Value value;
} Entry;

typedef struct {
    Model *model;
    Heap *heap;
    const Declared *relation;
    const ooddl_value_info *values;
    Entry *entries;
} Fitting;

static _Noreturn void fail_to_fit(const Fitting *fitting, uint32_t cell, const SouffleType *type) {
    fail(fitting->model->context, STATUS_ERROR,
         "type error: value %u of the tuples added to %s is not of the type %s", cell,
         fitting->relation->name.name, type->name.name);
}

static void note_term(Fitting *fitting, uint32_t cell, const SouffleType *type) {
    const ooddl_value_info *term = &fitting->values[cell];
    Entry *entry = &fitting->entries[cell];
    if (term->kind != OODDL_KIND_TERM || entry->root == type->root)
        return;
    const SouffleType *shape = type->sort == SORT_RECORD && term->length == 0 ? type->root : NULL;
    if (type->sort == SORT_BRANCHES)
        shape = name_map_get(&fitting->model->branches, term->bytes, term->length);
    if (entry->root || !shape || (shape->owner && shape->owner != type->root) ||
        shape->fields.count != term->part_count)
        fail_to_fit(fitting, cell, type);
    *entry = (Entry){type->root, shape, NO_VALUE};
}

static Value leaf_value(ValueStore *store, const ooddl_value_info *leaf) {
    if (leaf->kind == OODDL_KIND_STRING)
        return value_string(store, leaf->bytes, leaf->length);
    if (leaf->kind == OODDL_KIND_FLOAT)
        return value_float(store, leaf->real);
    if (leaf->kind != OODDL_KIND_INTEGER)
        return NO_VALUE;
    return leaf->is_big ? value_parse_integer(store, leaf->bytes, leaf->length)
                        : value_integer(store, leaf->integer);
}

/* A term has been built by now. A leaf may serve several types, and is kept for the last. */
static Value value_of(Fitting *fitting, uint32_t cell, const SouffleType *type) {
    Model *model = fitting->model;
    Entry *entry = &fitting->entries[cell];
    if (entry->root == type->root)
        return entry->value;
    Value value = leaf_value(model->values, &fitting->values[cell]);
    if (value == NO_VALUE || (value = fit_value(model, fitting->heap, type, value)) == NO_VALUE)
        fail_to_fit(fitting, cell, type);
    if (type->sort == SORT_SYMBOL && model->uses_ordinals)
        VECTOR_PUSH(model->heap, model->symbols, value);
    *entry = (Entry){type->root, NULL, value};
    return value;
}

static void build_terms(Fitting *fitting, size_t count) {
    for (size_t i = count; i-- > 0;) {
        const SouffleType *shape = fitting->entries[i].shape;
        for (size_t j = 0; shape && j < shape->fields.count; j++)
            note_term(fitting, fitting->values[i].parts[j], shape->fields.items[j].type);
    }
    VECTOR(Value) parts = {0};
    for (size_t i = 0; i < count; i++) {
        const SouffleType *shape = fitting->entries[i].shape;
        parts.count = 0;
        for (size_t j = 0; shape && j < shape->fields.count; j++)
            VECTOR_PUSH(
                fitting->heap, parts,
                value_of(fitting, fitting->values[i].parts[j], shape->fields.items[j].type));
        if (shape)
            fitting->entries[i].value = value_term(fitting->model->values, shape->functor,
                                                   parts.items, (uint32_t)parts.count);
    }
}

void tuples_define(Model *model, const Declared *relation, const ooddl_table *table,
                   Definition *definition) {
    const Attribute *attributes = relation->attributes.items;
    Heap *heap = heap_create_child(model->heap);
    Fitting fitting = {model, heap, relation, table->values,
                       NEW_ARRAY(heap, Entry, table->value_count)};
    for (size_t row = 0; row < table->count; row++)
        for (size_t i = 0; i < table->width; i++)
            note_term(&fitting, table->cells[row * table->width + i], attributes[i].type);
    build_terms(&fitting, table->value_count);
    for (size_t row = 0; row < table->count; row++) {
        for (size_t i = 0; i < table->width; i++)
            VECTOR_PUSH(
                model->heap, definition->facts,
                value_of(&fitting, table->cells[row * table->width + i], attributes[i].type));
        VECTOR_PUSH(model->heap, definition->fact_positions, NO_POSITION);
    }
    heap_destroy(heap);
    context_poll(model->context);
}
