#include "api/answers/row_sort.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api/answers/string_sort.h"
#include "base/threads/thread_pool.h"
#include "tests/unit/value_fixture.h"

enum {
    MOST_COLUMNS = 4
};

/* For qsort; unused columns are zero. */
typedef struct {
    uint32_t cells[MOST_COLUMNS];
} Row;

static int compare_rows(const void *left, const void *right) {
    const uint32_t *first = ((const Row *)left)->cells;
    const uint32_t *second = ((const Row *)right)->cells;
    for (size_t i = 0; i < MOST_COLUMNS; i++)
        if (first[i] != second[i])
            return first[i] < second[i] ? -1 : 1;
    return 0;
}

static void compare_with_qsort(size_t count, size_t width, uint32_t mask) {
    Context context;
    context_initialize(&context);
    thread_pool_resize(&context, width);
    Heap *heap = heap_create(&context);
    Row *expected = NEW_ARRAY(heap, Row, count);
    uint32_t *cells = NEW_ARRAY(heap, uint32_t, count * width);
    uint64_t seed = count + mask;
    for (size_t i = 0; i < count * width; i++) {
        seed = seed * UINT64_C(6364136223846793005) + 1;
        cells[i] = expected[i / width].cells[i % width] = (uint32_t)(seed >> 32) & mask;
    }
    qsort(expected, count, sizeof(Row), compare_rows);
    row_sort(heap, cells, count, width);
    size_t agreeing = 0;
    for (size_t i = 0; i < count; i++)
        agreeing += memcmp(cells + i * width, expected[i].cells, width * sizeof *cells) == 0;
    assert_int_equal(agreeing, count);
    heap_destroy(heap);
    thread_pool_close(&context);
}

static void agrees_with_qsort(void **state) {
    (void)state;
    const size_t counts[] = {0, 1, 2, 24, 25, 1000, 70000};
    const uint32_t masks[] = {0, 1, 0x1FF, 0x80010001, UINT32_MAX};
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        for (size_t j = 0; j < COUNT_OF(masks); j++)
            for (size_t width = 1; width <= MOST_COLUMNS; width++)
                compare_with_qsort(counts[i], width, masks[j]);
}

/* All strings of up to eleven bytes, 0 or 0xFF, after a prefix: in order if walked depth first. */
static void strings_sort_by_their_bytes(void **state) {
    ValueFixture *fixture = *state;
    enum {
        PREFIX = 9,
        LONGEST = PREFIX + 11,
        COUNT = (1 << 12) - 1
    };
    Value *expected = NEW_ARRAY(fixture->heap, Value, COUNT);
    char bytes[LONGEST] = "a prefix ";
    for (size_t i = 0, length = PREFIX; i < COUNT; i++) {
        expected[i] = value_string(fixture->values, bytes, length);
        if (length < LONGEST) {
            bytes[length++] = '\0';
            continue;
        }
        while (bytes[length - 1] == '\xFF')
            length--;
        bytes[length - 1] = '\xFF';
    }
    Value *strings = NEW_ARRAY(fixture->heap, Value, COUNT);
    for (size_t i = 0; i < COUNT; i++)
        strings[i] = expected[i * 1024 % COUNT];
    string_sort(fixture->heap, fixture->values, strings, COUNT);
    assert_memory_equal(strings, expected, COUNT * sizeof(Value));
}

static void count_poll(void *count, const Context *context) {
    (void)context;
    ++*(size_t *)count;
}

/* Strings that agree in pairs make one large group, and then only small ones. */
static void long_sorts_check_the_limits_throughout(void **state) {
    enum {
        COUNT = 1 << 16
    };
    ValueFixture *fixture = *state;
    Value *strings = NEW_ARRAY(fixture->heap, Value, COUNT);
    for (uint32_t i = 0; i < COUNT; i++) {
        char text[16];
        snprintf(text, sizeof text, "%08x%u", i / 2 * 2654435761U, i % 2);
        strings[i] = fixture_string(fixture, text);
    }
    size_t polls = 0;
    fixture->context.on_poll = count_poll;
    fixture->context.listener = &polls;
    string_sort(fixture->heap, fixture->values, strings, COUNT);
    assert_true(polls >= 2 * COUNT / 4096);
    polls = 0;
    value_sort(fixture->values, strings, COUNT);
    assert_true(polls >= 40); /* four in each of ten passes */
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(agrees_with_qsort),
                                       VALUE_TEST(strings_sort_by_their_bytes),
                                       VALUE_TEST(long_sorts_check_the_limits_throughout)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
