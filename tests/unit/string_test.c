/* Strings that borrow their start from another behave as whole ones do, in less room. */
#include <stdio.h>
#include <string.h>

#include "base/value/import.h"
#include "base/value/pieces.h"
#include "base/value/store.h"
#include "tests/unit/value_fixture.h"

enum {
    NAME_COUNT = 150000,
    NAME_CAPACITY = 160
};

/* Two interleaved columns of names. Some are the start of others, and some hold a zero byte. */
static String name_of(uint32_t number, char *bytes) {
    uint32_t row = number / 2;
    int length = snprintf(bytes, NAME_CAPACITY,
                          "<%s.deeply.nested.folder.Class%u: some.ReturnType method%u(some.Type)>",
                          number % 2 ? "org.first" : "com.second", row / 200, row / 20);
    if (row % 20 != 7)
        length += snprintf(bytes + length, 9, "%c%u", row % 3 ? '/' : '\0', row % 20);
    return (String){bytes, (size_t)length};
}

static Value *intern_names(ValueFixture *fixture, size_t *total_length) {
    Value *names = NEW_ARRAY(fixture->heap, Value, NAME_COUNT);
    char bytes[NAME_CAPACITY];
    for (uint32_t i = 0; i < NAME_COUNT; i++) {
        String name = name_of(i, bytes);
        names[i] = value_string(fixture->values, name.bytes, name.length);
        *total_length += name.length;
    }
    return names;
}

static void assert_is_name(String string, uint32_t number) {
    char bytes[NAME_CAPACITY];
    String name = name_of(number, bytes);
    assert_int_equal(string.length, name.length);
    assert_memory_equal(string.bytes, name.bytes, name.length + 1);
}

static void names_share_their_starts(void **state) {
    ValueFixture *fixture = *state;
    size_t total_length = 0;
    intern_names(fixture, &total_length);
    assert_in_range(fixture->values->record_bytes, 1, total_length * 3 / 5);
}

static void names_read_back_and_are_found_again(void **state) {
    ValueFixture *fixture = *state;
    const Value *names = intern_names(fixture, &(size_t){0});
    ValueStore *other = value_store_create(fixture->heap);
    Importer *importer = importer_create(fixture->heap, fixture->values, other);
    Text buffer = text_create(fixture->heap);
    char bytes[NAME_CAPACITY];
    for (uint32_t i = 0; i < NAME_COUNT; i++) {
        assert_is_name(value_read_string(fixture->values, names[i], &buffer), i);
        assert_is_name(value_to_string(other, value_import(importer, names[i])), i);
        if (i % 3 == 0)
            assert_is_name(value_to_string(fixture->values, names[i]), i);
        Value found = 0;
        StringLookup lookup = {name_of(i, bytes), &found, 0};
        value_find_strings(fixture->values, &lookup, 1);
        assert_true(found == names[i] || found == 0);
        assert_int_equal(value_add_string(fixture->values, &lookup), names[i]);
    }
}

static void names_compare_by_their_bytes(void **state) {
    ValueFixture *fixture = *state;
    const Value *names = intern_names(fixture, &(size_t){0});
    char bytes[2][NAME_CAPACITY];
    for (uint32_t i = 1000; i < NAME_COUNT; i++) {
        uint32_t j = i - 1 - i * 7 % (i % 5 ? 41 : 999);
        String left = name_of(i, bytes[0]);
        String right = name_of(j, bytes[1]);
        int order = memcmp(left.bytes, right.bytes,
                           left.length < right.length ? left.length : right.length);
        bool precedes = order ? order < 0 : left.length < right.length;
        assert_int_equal(value_compare(fixture->values, names[i], names[j]), precedes ? -1 : 1);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        VALUE_TEST(names_share_their_starts),
        VALUE_TEST(names_read_back_and_are_found_again),
        VALUE_TEST(names_compare_by_their_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
