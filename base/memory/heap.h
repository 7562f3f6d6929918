/* Memory with an owner. A heap hands out blocks, takes them back singly if told their size, and
 * frees whatever is left when it is destroyed, so it serves as an arena too.
 *
 * Every byte counts toward the context's limit. Allocation never returns null: it fails through the
 * context, leaving the heap and the block being resized as they were. Blocks are aligned to 16.
 */
#ifndef OODDL_BASE_MEMORY_HEAP_H
#define OODDL_BASE_MEMORY_HEAP_H

#include "base/context.h"

enum {
    HEAP_CLASS_COUNT = 64,
    HEAP_BLOCK_OVERHEAD = 32 /* what a large block takes from the system beyond its size */
};

typedef struct HeapBlock HeapBlock;

typedef struct Heap Heap;
struct Heap {
    Context *context;
    Heap *parent, *first_child, *next_sibling, *previous_sibling;
    HeapBlock *blocks; /* from the system: large allocations, and chunks that are carved up */
    char *unused, *unused_end;
    size_t largest_small; /* a larger block comes from the system */
    size_t chunk_size;
    size_t block_bytes; /* of `blocks` */
    void *free_lists[HEAP_CLASS_COUNT];
};

Heap *heap_create(Context *context);
/* A heap that goes with its parent at the latest: scratch space that a failure cannot leak. */
Heap *heap_create_child(Heap *parent);
void heap_destroy(Heap *heap);
/* What it has handed out or keeps for reuse, without its children. */
size_t heap_size(const Heap *heap);

void *heap_allocate(Heap *heap, size_t size); /* zeroed */
void *heap_allocate_raw(Heap *heap, size_t size);
void *heap_allocate_array(Heap *heap, size_t count, size_t size); /* zeroed */
/* The added part is not zeroed. `block` may be null. */
void *heap_resize(Heap *heap, void *block, size_t old_size, size_t new_size);
void heap_release(Heap *heap, void *block, size_t size);
void *heap_copy(Heap *heap, const void *block, size_t size);
char *heap_string(Heap *heap, const char *bytes, size_t length);

#define NEW(heap, Type) ((Type *)heap_allocate(heap, sizeof(Type)))
#define NEW_ARRAY(heap, Type, count) ((Type *)heap_allocate_array(heap, count, sizeof(Type)))

/* A growing array; all zeros is an empty one. */
#define VECTOR(Type)                                                                               \
    struct {                                                                                       \
        Type *items; /* NOLINT(bugprone-macro-parentheses) */                                      \
        size_t count, capacity;                                                                    \
    }

#define VECTOR_RESERVE(heap, vector, wanted)                                                       \
    ((wanted) > (vector).capacity                                                                  \
         ? (void)((vector).items = heap_grow(heap, (vector).items, &(vector).capacity, wanted,     \
                                             sizeof(__typeof__(*(vector).items))))                 \
         : (void)0)

/* The item must not itself change the vector. */
#define VECTOR_PUSH(heap, vector, ...)                                                             \
    (VECTOR_RESERVE(heap, vector, (vector).count + 1),                                             \
     (vector).items[(vector).count] = (__VA_ARGS__), (void)(vector).count++)

/* Keeps, in order, the items from place `first` on for which the condition holds. It knows each as
 * `item`. */
#define VECTOR_FILTER(vector, first, item, ...)                                                    \
    do {                                                                                           \
        size_t kept_ = (first);                                                                    \
        for (size_t next_ = kept_; next_ < (vector).count; next_++) {                              \
            __typeof__ (*(vector).items)(item) = (vector).items[next_];                            \
            if (__VA_ARGS__)                                                                       \
                (vector).items[kept_++] = (item);                                                  \
        }                                                                                          \
        (vector).count = kept_;                                                                    \
    } while (0)

#define VECTOR_RELEASE(heap, vector)                                                               \
    (heap_release(heap, (vector).items, (vector).capacity * sizeof(__typeof__(*(vector).items))),  \
     (vector).items = NULL, (void)((vector).count = (vector).capacity = 0))

void *heap_grow(Heap *heap, void *items, size_t *capacity, size_t wanted, size_t item_size);

#endif
