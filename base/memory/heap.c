#include "base/memory/heap.h"

#include <assert.h>
#include <string.h>

#include "base/memory/system_memory.h"

enum {
    GRANULE = 16,
    FIRST_CHUNK = 1 << 12,
    LARGEST_CHUNK = HUGE_PAGE,
    LARGE_VECTOR =
        1 << 18 /* bytes; beyond this it grows by half, as a huge page is resident whole */
};

/* Under AddressSanitizer every block comes from the system, so that it sees overruns. */
#if defined(__SANITIZE_ADDRESS__)
#define LARGEST_SMALL 0
#else
#define LARGEST_SMALL ((size_t)HEAP_CLASS_COUNT * GRANULE)
#endif

struct HeapBlock {
    _Alignas(GRANULE) HeapBlock *next;
    HeapBlock *previous;
    size_t size; /* with this header */
};

/* Counts the change before it is made, so that two workers cannot both take the last bytes. */
static void *system_resize(Context *context, void *block, size_t old_size, size_t new_size) {
    Context *shared = context_main(context);
    size_t change = new_size - old_size;
    size_t before = shared->memory_used;
    do {
        size_t others = before - old_size;
        if (others > shared->memory_limit || new_size > shared->memory_limit - others)
            fail_out_of_memory(context);
    } while (!atomic_compare_exchange_weak(&shared->memory_used, &before, before + change));
    void *resized =
        context_is_denied(context) ? NULL : system_memory_resize(block, old_size, new_size);
    if (!resized) {
        shared->memory_used -= change;
        fail_out_of_memory(context);
    }
    size_t peak = shared->memory_peak;
    while (peak < before + change &&
           !atomic_compare_exchange_weak(&shared->memory_peak, &peak, before + change))
        continue;
    return resized;
}

static void system_release(Context *context, void *block, size_t size) {
    assert(context_main(context)->memory_used >= size);
    context_main(context)->memory_used -= size;
    system_memory_release(block, size);
}

_Static_assert(sizeof(HeapBlock) == HEAP_BLOCK_OVERHEAD, "callers size blocks to fill pages");

static void *resize_large(Heap *heap, HeapBlock *block, size_t size) {
    if (size > SIZE_MAX / 2)
        fail_out_of_memory(heap->context);
    HeapBlock links = block ? *block : (HeapBlock){heap->blocks, NULL, 0};
    block = system_resize(heap->context, block, links.size, size + sizeof *block);
    heap->block_bytes += size + sizeof *block - links.size;
    *block = (HeapBlock){links.next, links.previous, size + sizeof *block};
    *(block->previous ? &block->previous->next : &heap->blocks) = block;
    if (block->next)
        block->next->previous = block;
    return block + 1;
}

static void release_large(Heap *heap, HeapBlock *block) {
    assert(heap->block_bytes >= block->size);
    *(block->previous ? &block->previous->next : &heap->blocks) = block->next;
    if (block->next)
        block->next->previous = block->previous;
    heap->block_bytes -= block->size;
    system_release(heap->context, block, block->size);
}

Heap *heap_create(Context *context) {
    Heap *heap = system_resize(context, NULL, 0, sizeof *heap);
    *heap = (Heap){.context = context,
                   .chunk_size = FIRST_CHUNK,
                   .largest_small = context_main(context)->unpooled ? 0 : LARGEST_SMALL};
    return heap;
}

Heap *heap_create_child(Heap *parent) {
    Heap *heap = heap_create(parent->context);
    heap->parent = parent;
    heap->next_sibling = parent->first_child;
    if (heap->next_sibling)
        heap->next_sibling->previous_sibling = heap;
    parent->first_child = heap;
    return heap;
}

void heap_destroy(Heap *heap) {
    if (!heap)
        return;
    for (Heap *child = heap->first_child, *next; child; child = next) {
        next = child->next_sibling;
        heap_destroy(child);
    }
    if (heap->previous_sibling)
        heap->previous_sibling->next_sibling = heap->next_sibling;
    else if (heap->parent)
        heap->parent->first_child = heap->next_sibling;
    if (heap->next_sibling)
        heap->next_sibling->previous_sibling = heap->previous_sibling;
    for (HeapBlock *block = heap->blocks, *next; block; block = next) {
        next = block->next;
        system_release(heap->context, block, block->size);
    }
    system_release(heap->context, heap, sizeof *heap);
}

size_t heap_size(const Heap *heap) {
    return heap->block_bytes - (heap->unused ? (size_t)(heap->unused_end - heap->unused) : 0);
}

static bool is_small(const Heap *heap, size_t size) {
    return size <= heap->largest_small;
}

static size_t size_class(size_t size) {
    return (size - 1) / GRANULE;
}

void *heap_allocate_raw(Heap *heap, size_t size) {
    size += size == 0;
    if (!is_small(heap, size))
        return resize_large(heap, NULL, size);
    void **list = &heap->free_lists[size_class(size)];
    void *block = *list;
    if (block) {
        *list = *(void **)block;
        return block;
    }
    size = (size_class(size) + 1) * GRANULE;
    if (!heap->unused || (size_t)(heap->unused_end - heap->unused) < size) {
        size_t usable = heap->chunk_size - sizeof(HeapBlock);
        heap->unused = resize_large(heap, NULL, usable);
        heap->unused_end = heap->unused + usable;
        if (heap->chunk_size < LARGEST_CHUNK)
            heap->chunk_size *= 2;
    }
    block = heap->unused;
    heap->unused += size;
    return block;
}

void heap_release(Heap *heap, void *block, size_t size) {
    if (!block)
        return;
    size += size == 0;
    if (!is_small(heap, size)) {
        assert(((HeapBlock *)block - 1)->size == size + sizeof(HeapBlock));
        release_large(heap, (HeapBlock *)block - 1);
        return;
    }
    void **list = &heap->free_lists[size_class(size)];
    *(void **)block = *list;
    *list = block;
}

void *heap_allocate(Heap *heap, size_t size) {
    return memset(heap_allocate_raw(heap, size), 0, size);
}

static size_t array_size(Heap *heap, size_t count, size_t size) {
    size_t total;
    if (__builtin_mul_overflow(count, size, &total))
        fail_out_of_memory(heap->context);
    return total;
}

void *heap_allocate_array(Heap *heap, size_t count, size_t size) {
    return heap_allocate(heap, array_size(heap, count, size));
}

void *heap_resize(Heap *heap, void *block, size_t old_size, size_t new_size) {
    if (block && !is_small(heap, old_size) && !is_small(heap, new_size))
        return resize_large(heap, (HeapBlock *)block - 1, new_size);
    void *resized = heap_allocate_raw(heap, new_size);
    if (block)
        memcpy(resized, block, old_size < new_size ? old_size : new_size);
    heap_release(heap, block, old_size);
    return resized;
}

void *heap_copy(Heap *heap, const void *block, size_t size) {
    void *copy = heap_allocate_raw(heap, size);
    return size ? memcpy(copy, block, size) : copy;
}

char *heap_string(Heap *heap, const char *bytes, size_t length) {
    char *string = heap_allocate_raw(heap, length + 1);
    if (length)
        memcpy(string, bytes, length);
    string[length] = '\0';
    return string;
}

void *heap_grow(Heap *heap, void *items, size_t *capacity, size_t wanted, size_t item_size) {
    assert(wanted > *capacity);
    size_t size = *capacity * item_size;
    size_t grown =
        *capacity < 2 ? 4 : *capacity + (size < LARGE_VECTOR ? *capacity : *capacity / 2);
    if (grown < wanted)
        grown = wanted;
    items = heap_resize(heap, items, size, array_size(heap, grown, item_size));
    *capacity = grown;
    return items;
}
