/* Short ways to drive an engine through ooddl.h. */
#ifndef OODDL_TESTS_ENGINE_FIXTURE_H
#define OODDL_TESTS_ENGINE_FIXTURE_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "ooddl.h"

enum {
    STRATEGY_COUNT = 4
};

extern const char *const STRATEGIES[STRATEGY_COUNT];

/* Shows the engine's message if the call fails. */
#define assert_ok(engine, call)                                                                    \
    do {                                                                                           \
        if ((call) != OODDL_OK)                                                                    \
            fail_msg("%s: %s", #call, ooddl_error(engine));                                        \
    } while (0)

/* The call must have failed with this status, and a message that holds `part`. */
void assert_failure(ooddl_engine *engine, ooddl_status status, ooddl_status expected,
                    const char *part);

/* The name decides the dialect. */
ooddl_engine *open_named(const char *name, const char *program, unsigned flags);
ooddl_engine *open_with(const char *program);
ooddl_status load_text(ooddl_engine *engine, const char *name, const char *text);

/* `expected` has a space between cells and a semicolon after each row; '?' marks an undefined one.
 */
void assert_rows(const ooddl_query *query, const ooddl_answers *answers, const char *expected);
void assert_solves(ooddl_query *query, const char *expected);
void assert_answers(ooddl_engine *engine, const char *query, const char *expected);
ooddl_status ask(ooddl_engine *engine, const char *query);

/* One transaction, which must change so many facts. Either text may be empty. */
void assert_edit(ooddl_engine *engine, const char *insertions, const char *deletions,
                 size_t inserted, size_t deleted);
size_t memory_held(ooddl_engine *engine);

/* A set-up and a tear-down: the test runs in a new folder, which holds an empty one, `facts`. */
int folder_enter(void **state);
int folder_leave(void **state);
void write_file(const char *path, const char *text);

#endif
