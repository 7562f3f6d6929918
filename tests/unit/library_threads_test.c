/* Engines on different threads share nothing. */
#include "tests/unit/engine_fixture.h"

#include <pthread.h>

enum {
    CHAIN_LENGTH = 60
};

typedef struct {
    const char *strategy;
    uint64_t counts[CHAIN_LENGTH];
} Work;

static const char PROGRAM[] = "relation edge(from: Int, to: Int)\n"
                              "def big(n: Int): Int = n * 100000000000000000000\n"
                              "path(X, Y) :- edge(X, Y).\n"
                              "path(X, Z) :- path(X, Y), edge(Y, Z).\n";

/* A failure shows as a wrong count, since cmocka's assertions belong to the main thread. */
static void *grow_chain(void *data) {
    Work *work = data;
    ooddl_engine *engine = ooddl_open();
    ooddl_query *query;
    if (ooddl_use_strategy(engine, work->strategy) || load_text(engine, "test.oodl", PROGRAM) ||
        ooddl_prepare(engine, "path(X, Y), big(Y, _B)", &query))
        return engine;
    for (int i = 0; i < CHAIN_LENGTH; i++) {
        ooddl_datum edge[] = {ooddl_integer(i), ooddl_integer(i + 1)};
        if (ooddl_begin(engine) || ooddl_insert(engine, "edge", edge, 2) ||
            ooddl_commit(engine, NULL, NULL) || ooddl_count(query, 0, &work->counts[i]) ||
            (i % 10 == 0 && ooddl_reload(engine)) || ask(engine, "absent") != OODDL_ERROR)
            break;
    }
    return engine;
}

static void engines_work_side_by_side(void **state) {
    (void)state;
    Work works[2 * STRATEGY_COUNT];
    pthread_t threads[2 * STRATEGY_COUNT];
    for (size_t i = 0; i < sizeof works / sizeof works[0]; i++) {
        works[i] = (Work){.strategy = STRATEGIES[i / 2]};
        assert_int_equal(pthread_create(&threads[i], NULL, grow_chain, &works[i]), 0);
    }
    for (size_t i = 0; i < sizeof works / sizeof works[0]; i++) {
        void *engine;
        assert_int_equal(pthread_join(threads[i], &engine), 0);
        ooddl_close(engine);
        for (uint64_t edges = 1; edges <= CHAIN_LENGTH; edges++)
            assert_int_equal(works[i].counts[edges - 1], edges * (edges + 1) / 2);
    }
}

static void *interrupt(void *engine) {
    ooddl_interrupt(engine);
    return NULL;
}

static void another_thread_may_interrupt(void **state) {
    (void)state;
    ooddl_engine *engine = open_with("n(0). n(N + 1) :- n(N). p(1).");
    ooddl_query *query;
    pthread_t thread;
    assert_ok(engine, ooddl_prepare(engine, "n(N)", &query));
    assert_int_equal(pthread_create(&thread, NULL, interrupt, engine), 0);
    assert_int_equal(ooddl_count(query, 0, &(uint64_t){0}), OODDL_INTERRUPTED);
    assert_int_equal(pthread_join(thread, NULL), 0);
    assert_answers(engine, "p(X)", "1;");
    ooddl_close(engine);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(engines_work_side_by_side),
        cmocka_unit_test(another_thread_may_interrupt),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
