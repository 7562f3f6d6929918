/* What a set is made of: see store/set.h. */
#ifndef OODDL_STORE_SET_HANDLE_H
#define OODDL_STORE_SET_HANDLE_H

#include "store/bitmap.h"

typedef enum {
    SET_PAIR,   /* up to two values, in the handle, ascending */
    SET_SORTED, /* an ascending array: short, unless it was built at once */
    SET_BITMAP,
    SET_HASH, /* large and sparse */
    SET_LIST  /* in a buffer, in no order: it can be read through, but not searched */
} SetForm;

typedef struct {
    uint32_t count;
    uint32_t form : 3;
    uint32_t room : 29; /* an array's capacity; the logarithm of a hash table's */
    union {
        Value pair[2];
        Value *items;
        Bitmap *bitmap;
    };
} Set;

/* Holds one temporary result at a time. */
typedef struct {
    Heap *heap;
    void *bytes;
    size_t size;
} SetBuffer;

#endif
