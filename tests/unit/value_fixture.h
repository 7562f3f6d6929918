/* A fresh context and value store for each test of values, functions and fact files. */
#ifndef OODDL_TESTS_VALUE_FIXTURE_H
#define OODDL_TESTS_VALUE_FIXTURE_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#undef fail /* cmocka's, which would hide that of base/context.h */

#include "base/value/text.h"

typedef struct {
    Context context;
    Heap *heap;
    ValueStore *values;
} ValueFixture;

int value_fixture_open(void **state);
/* Fails if any memory is unaccounted for. */
int value_fixture_close(void **state);

#define VALUE_TEST(test)                                                                           \
    cmocka_unit_test_setup_teardown(test, value_fixture_open, value_fixture_close)

Value fixture_string(ValueFixture *fixture, const char *string);
Value fixture_term(ValueFixture *fixture, const char *functor, uint32_t count, const Value *parts);
const char *fixture_text(ValueFixture *fixture, Value value, ValueStyle style);

#endif
