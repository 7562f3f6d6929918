#include "net/run/product.h"

#include "net/run/pipeline.h"
#include <string.h>

enum {

    MOST_POSTPONED = 1 << 24 /* values in all left sets */
};

static void start_postponing(Product *product) {
    Stratum *stratum = product->pipeline->join->head->stratum;
    Heap *heap = stratum->heap;
    product->heap = heap_create_child(heap);
    product->keys = (KeyMap){.width = product->step->input.count + 2};
    product->key = NEW_ARRAY(product->heap, Value, product->keys.width);
    VECTOR_PUSH(heap, stratum->products, product);
}

static bool postpone(Product *product) {
    Step *step = product->step;
    const Factors *added = &product->current;
    if (!product->heap)
        start_postponing(product);
    uint32_t width = step->input.count;
    memcpy(product->key, gather(&step->input), width * sizeof(Value));
    product->key[width] = added->left.count;
    product->key[width + 1] = set_hash(&added->left);
    uint32_t number = key_map_find(&product->keys, product->key);
    if (number == NO_ROW) {
        if (product->size > MOST_POSTPONED)
            return false;
        product->size += added->left.count;
        number = key_map_add(product->heap, &product->keys, product->key);
        VECTOR_PUSH(product->heap, product->postponed, (Factors){0});
        set_add_all(product->heap, &product->postponed.items[number].left, &added->left,
                    &step->buffer);
    } else if (set_difference(&added->left, &product->postponed.items[number].left, &step->buffer)
                   .count) {
        return false;
    }
    set_add_all(product->heap, &product->postponed.items[number].right, &added->right,
                &step->buffer);
    return true;
}

void step_product(Step *step) {
    Product *product = step->product;
    product->current.left = *step->source;
    product->current.right = product->right ? *product->right : set_of_one(*step->value);
    if (step->source->count < WORTH_MERGING || !(step->net->tracing || postpone(product)))
        step_continue(step);
}

static void release(Product *product) {
    Step *step = product->step;
    profile_start(product->pipeline);
    for (uint32_t number = 0; number < product->postponed.count; number++) {
        const Value *key = key_map_key(&product->keys, number);
        for (uint32_t i = 0; i < step->input.count; i++)
            *(Value *)step->input.sources[i] = key[i];
        product->current = product->postponed.items[number];
        step_continue(step);
    }
    pipeline_finish(product->pipeline);
    profile_stop(product->pipeline);
    heap_destroy(product->heap);
    *product = (Product){.step = step, .pipeline = product->pipeline, .right = product->right};
}

void products_release(Stratum *stratum) {
    for (size_t i = 0; i < stratum->products.count; i++)
        release(stratum->products.items[i]);
    stratum->products.count = 0;
}
