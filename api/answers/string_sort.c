/* Strings are sorted as rows of a few of their bytes, and those that agree on these by the next
 * few. So each is fetched once a round, not once a comparison. */
#include "api/answers/string_sort.h"

#include <string.h>

#include "api/answers/row_sort.h"
#include "base/value/pieces.h"

enum {
    KEY_BYTES = 7,
    FEWEST_KEYED = 32,
    POLL_STRINGS = 1 << 12
};

/* A row for row_sort. After the bytes comes their count, so that a prefix sorts first. */
typedef struct {
    uint32_t high, low;
    Value string;
} Keyed;

/* Strings that agree on their first `offset` bytes. */
typedef struct {
    size_t start, count, offset;
} PrefixGroup;

static Keyed keyed(const ValueStore *store, Value string, size_t offset) {
    Pieces text = value_to_pieces(store, string);
    size_t rest = pieces_length(text) - offset;
    size_t count = rest < KEY_BYTES ? rest : KEY_BYTES;
    uint64_t key = count;
    for (size_t i = 0; i < count; i++)
        key |= (uint64_t)(unsigned char)*pieces_from(text, offset + i).bytes << 8 * (KEY_BYTES - i);
    return (Keyed){(uint32_t)(key >> 32), (uint32_t)key, string};
}

/* How far all the members agree. Long names would otherwise take many rounds that sort nothing. */
static size_t common_length(const ValueStore *store, const Value *members, PrefixGroup group) {
    Pieces first = value_to_pieces(store, members[0]);
    size_t length = pieces_length(first);
    for (size_t i = group.count - 1; i > 0 && length > group.offset; i--)
        length = pieces_mismatch(first, value_to_pieces(store, members[i]), group.offset, length);
    return length;
}

void string_sort(Heap *heap, ValueStore *store, Value *strings, size_t count) {
    heap = heap_create_child(heap);
    Keyed *rows = heap_allocate_raw(heap, count * sizeof *rows);
    VECTOR(PrefixGroup) pending = {0};
    VECTOR_PUSH(heap, pending, (PrefixGroup){0, count, 0});
    for (size_t turn = 1; pending.count; turn++) {
        PrefixGroup group = pending.items[--pending.count];
        Value *members = strings + group.start;
        if (group.count < FEWEST_KEYED) {
            if (turn % (POLL_STRINGS / FEWEST_KEYED) == 0)
                context_poll(heap->context);
            value_sort(store, members, group.count);
            continue;
        }
        group.offset = common_length(store, members, group);
        for (size_t i = 0; i < group.count; i++) {
            if (i % POLL_STRINGS == 0)
                context_poll(heap->context);
            rows[i] = keyed(store, members[i], group.offset);
        }
        row_sort(heap, (uint32_t *)rows, group.count, sizeof(Keyed) / sizeof(uint32_t));
        for (size_t start = 0, i = 0; i < group.count; i++) {
            members[i] = rows[i].string;
            if (i + 1 < group.count && memcmp(&rows[i], &rows[i + 1], offsetof(Keyed, string)) == 0)
                continue;
            if (i > start)
                VECTOR_PUSH(
                    heap, pending,
                    (PrefixGroup){group.start + start, i + 1 - start, group.offset + KEY_BYTES});
            start = i + 1;
        }
    }
    heap_destroy(heap);
}
