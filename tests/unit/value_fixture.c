#include "tests/unit/value_fixture.h"

#include <stdlib.h>
#include <string.h>

#include "base/threads/thread_pool.h"

int value_fixture_open(void **state) {
    ValueFixture *fixture = malloc(sizeof *fixture);
    if (!fixture)
        return 1;
    context_initialize(&fixture->context);
    fixture->heap = heap_create(&fixture->context);
    fixture->values = value_store_create(fixture->heap);
    *state = fixture;
    return 0;
}

int value_fixture_close(void **state) {
    ValueFixture *fixture = *state;
    heap_destroy(fixture->heap);
    thread_pool_close(&fixture->context);
    bool leaked = fixture->context.memory_used != 0;
    free(fixture);
    return leaked;
}

Value fixture_string(ValueFixture *fixture, const char *string) {
    return value_string(fixture->values, string, strlen(string));
}

Value fixture_term(ValueFixture *fixture, const char *functor, uint32_t count, const Value *parts) {
    return value_term(fixture->values, fixture_string(fixture, functor), parts, count);
}

const char *fixture_text(ValueFixture *fixture, Value value, ValueStyle style) {
    Text text = text_create(fixture->heap);
    text_add_value(&text, fixture->values, value, style);
    return text_string(&text);
}
