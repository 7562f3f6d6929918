/* Rule text for the tests of the parser and the compiler. */
#ifndef OODDL_TESTS_RULE_FIXTURE_H
#define OODDL_TESTS_RULE_FIXTURE_H

#include "tests/unit/value_fixture.h"

#include "base/text/source.h"
#include "datalog/compile/compile.h"

const Source *fixture_source(ValueFixture *fixture, const char *text);
Syntax *fixture_parse(ValueFixture *fixture, const char *text);
/* A fact file is taken to exist for each name that starts with "file". */
Compilation *fixture_compile(ValueFixture *fixture, const char *text);
/* Compiling the text must fail with a message that holds `expected`. */
void assert_refused(ValueFixture *fixture, const char *text, const char *expected);
/* `before`, then `count` times `open`, `middle`, `count` times `close`, and a full stop. */
const char *fixture_nest(ValueFixture *fixture, const char *before, size_t count, const char *open,
                         const char *middle, const char *close);

#endif
