/* A file's text, whatever form it was saved in. Gzip is unpacked, a byte-order mark is dropped, and
 * UTF-16, UTF-32 or a named encoding becomes UTF-8. Other bytes pass as they are. */
#ifndef OODDL_BASE_TEXT_INPUT_H
#define OODDL_BASE_TEXT_INPUT_H

#include "base/memory/heap.h"

typedef struct InputStream InputStream;

/* `encoding` is for a file that shows none of its own, and may be null. Nothing is read yet. */
InputStream *input_create(Heap *heap, int descriptor, const char *encoding);
/* Frees what does not go with the heap. It leaves the descriptor open. */
void input_close(InputStream *input);

/* Gives some bytes, or none at the end or a fault; there must be room for at least four. It polls
 * `context`, and allocates from no heap, so any worker may call it. */
size_t input_read(InputStream *input, Context *context, char *bytes, size_t room);
/* Why the text ended early, or null. */
const char *input_fault(const InputStream *input);

#endif
