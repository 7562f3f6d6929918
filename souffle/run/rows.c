#include "souffle/run/rows.h"

#include <assert.h>

enum {
    BATCH_ROWS = 256
};

OutputRows output_rows_create(Heap *heap, const SouffleWriting *writing, size_t width) {
    return (OutputRows){.context = heap->context,
                        .writing = writing,
                        .width = width,
                        .unread = writing->row_count,
                        .batch = NEW_ARRAY(heap, Value, BATCH_ROWS * width + 1)};
}

const Value *output_rows_next(OutputRows *rows) {
    const SouffleWriting *writing = rows->writing;
    if (rows->next == rows->count) {
        assert(rows->unread > 0);
        context_poll(rows->context);
        rows->next = 0;
        rows->count = rows->unread < BATCH_ROWS ? rows->unread : BATCH_ROWS;
        rows->unread -= rows->count;
        writing->read(writing->rows, rows->batch, rows->count);
        for (size_t i = 0; i < rows->count * rows->width; i++)
            rows->batch[i] = writing->values[rows->batch[i]];
    }
    return rows->batch + rows->next++ * rows->width;
}

const SouffleType *output_shape(const Model *model, Context *context, const SouffleType *type,
                                Value value) {
    ValueStore *values = model->values;
    if (value_kind(values, value) == OODDL_COMPOUND) {
        String name = value_to_string(values, value_functor(values, value));
        const SouffleType *shape =
            name.length ? name_map_get(&model->branches, name.bytes, name.length) : type->root;
        if (shape && shape->fields.count == value_parts(values, value).count)
            return shape;
    }
    fail_at(context, type->name.position, "an output holds a value that is not of type %s",
            type->name.name);
}
