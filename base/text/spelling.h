/* The known name that an unknown one was most likely meant to be. */
#ifndef OODDL_BASE_TEXT_SPELLING_H
#define OODDL_BASE_TEXT_SPELLING_H

#include "base/memory/heap.h"

typedef struct {
    const char *unknown;
    const char *nearest; /* null while every name would need most of its letters changed */
    size_t distance;
} Suggestion;

Suggestion suggestion_create(const char *unknown);
void suggestion_consider(Suggestion *suggestion, const char *name);
/* Whether a name that may well be new is more likely a slip for the nearest. */
bool suggestion_is_compelling(const Suggestion *suggestion);
/* "; did you mean NAME?", or nothing. */
const char *suggestion_text(Heap *heap, const Suggestion *suggestion);

#endif
