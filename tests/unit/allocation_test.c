/* Denies each request for memory in turn, in each thing that an engine does. The call must fail
 * cleanly or succeed, the engine must hold what it should, and the same call must then succeed. The
 * sanitizers look for leaks. */
#include "api/engine/engine.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "api/open.h"
#include "tests/unit/engine_fixture.h"

#ifdef __SANITIZE_ADDRESS__
/* Millions of allocations are quicker without a trace of each. ASAN_OPTIONS overrides this. */
const char *__asan_default_options(void);  /* NOLINT(bugprone-reserved-identifier) */
const char *__asan_default_options(void) { /* NOLINT(bugprone-reserved-identifier) */
    return "malloc_context_size=0:quarantine_size_mb=2";
}
#endif

typedef struct {
    const char *name, *program, *query;
    const char *before,
        *after; /* the answers, before and after `e` gains c -> 3 and loses b -> 2 */
} Subject;

static const Subject RULES = {"test.dl",
                              "next(a, b). next(b, c). next(c, a). off(d).\n"
                              "r(X, Y) :- next(X, Y), not off(Y).\n"
                              "r(X, Z) :- r(X, Y), next(Y, Z).\n"
                              "top(X; max N * 10000000000000000000) :- r(X, Y), e(Y, N).\n",
                              "top(a; N)", "20000000000000000000;", "30000000000000000000;"};
static const Subject PROVED = {"test.dl", "p(N) :- e(b, N), not e(c, _).", "p(N)", "2;", ""};
static const Subject CYCLES = {"test.dl",
                               "w(X) :- e(X, N), e(Y, M), N + M > 3, not w(Y).\n"
                               "s(Box(S)) :- S = collect X : { e(X, _), match(\"[a-z]\", X) }.\n",
                               "w(X) ; s(X)", "b?;Box({a, b});", "a?;c?;Box({a, c});"};
static const Subject OBJECTS = {"test.oodl",
                                "relation e(key: String, n: Int)\n"
                                "class Box(var n: Int)\n"
                                "def f(): Int =\n  val box = new Box(1)\n"
                                "  box.n = (for ((k, n) <- e) yield n).sum\n  box.n\n",
                                "f(X)", "3;", "4;"};
static const Subject SOUFFLE = {"test.dl",
                                ".decl e(k: symbol, n: number)\n.input e\n"
                                ".decl p(k: symbol, n: number) choice-domain k\n"
                                "p(k, n + 1) :- e(k, n).\n",
                                "p(K, N)", "a 2;b 3;", "a 2;c 4;"};

typedef struct {
    const Subject *subject;
    const char *strategy;
    ooddl_engine *engine;
    ooddl_query *query;
    const char *expected, *watched; /* the answers now, and at the last watch */
} Trial;

typedef ooddl_status Step(Trial *trial);

static ooddl_status load(Trial *trial) {
    ooddl_engine *engine = trial->engine;
    ooddl_status status = ooddl_add_facts(engine, "facts");
    if (!status)
        status = ooddl_add_text(engine, trial->subject->name, trial->subject->program);
    return status ? status : ooddl_compile(engine, OODDL_EDITABLE);
}

static ooddl_status prepare(Trial *trial) {
    return ooddl_prepare(trial->engine, trial->subject->query, &trial->query);
}

static ooddl_status solve(Trial *trial) {
    const ooddl_answers *answers;
    const ooddl_value_info *value;
    ooddl_status status = ooddl_solve(trial->query, 0, &answers);
    return status ? status : ooddl_inspect(answers, answers->cells[0], &value);
}

static ooddl_status watch(Trial *trial) {
    const ooddl_answers *gained, *lost;
    ooddl_status status = ooddl_watch(trial->query, &gained, &lost);
    if (!status) {
        uint64_t countdown = atomic_exchange(&trial->engine->context.denial_countdown, 0);
        assert_rows(trial->query, gained, trial->expected);
        assert_rows(trial->query, lost, trial->watched ? trial->watched : "");
        trial->watched = trial->expected;
        trial->engine->context.denial_countdown = countdown;
    }
    return status;
}

static ooddl_status show(Trial *trial) {
    ooddl_text text;
    return ooddl_show(trial->engine, trial->query, OODDL_SHOW_WHY, 0, &text);
}

static ooddl_status edit(Trial *trial, const char *insertions) {
    ooddl_engine *engine = trial->engine;
    ooddl_status status = ooddl_begin(engine);
    if (!status)
        status = ooddl_insert_text(engine, insertions);
    if (!status)
        status = ooddl_delete(engine, "e", (ooddl_datum[]){ooddl_string("b"), ooddl_integer(2)}, 2);
    if (!status)
        status = ooddl_commit(engine, NULL, NULL);
    ooddl_rollback(engine);
    if (!status)
        trial->expected = trial->subject->after;
    return status;
}

static ooddl_status update(Trial *trial) {
    return edit(trial, "e(c, 3).");
}

static ooddl_status define_by_edit(Trial *trial) {
    return edit(trial, "e(c, 3). fresh(Pair(1, {a})).");
}

static ooddl_status reload(Trial *trial) {
    return ooddl_reload(trial->engine);
}

static ooddl_status renew(Trial *trial) {
    trial->engine->build->spoilt = true;
    ooddl_status status = ooddl_begin(trial->engine);
    ooddl_rollback(trial->engine);
    return status;
}

static void run_steps(Trial *trial, Step *const *steps) {
    for (; *steps; steps++)
        assert_ok(trial->engine, (*steps)(trial));
}

/* Returns whether the step came as far as the denial. */
static bool deny(Trial trial, Step *const *setting, Step *step, uint64_t denial) {
    trial.engine = engine_open(true, 0);
    trial.expected = trial.subject->before;
    assert_ok(trial.engine, ooddl_use_strategy(trial.engine, trial.strategy));
    run_steps(&trial, setting);
    trial.engine->context.denial_countdown = denial;
    ooddl_status status = step(&trial);
    bool denied = atomic_exchange(&trial.engine->context.denial_countdown, 0) == 0;
    trial.engine->context.unpooled = false;
    if (status != OODDL_OK) {
        assert_true(denied);
        assert_failure(trial.engine, status, OODDL_LIMIT, "out of memory");
        if (trial.query)
            assert_solves(trial.query, trial.expected);
        assert_ok(trial.engine, step(&trial));
    }
    assert_answers(trial.engine, trial.subject->query, trial.expected);
    ooddl_close(trial.engine);
    return denied;
}

static void deny_each(const Subject *subject, const char *strategy, Step *const *setting,
                      Step *step) {
    uint64_t denial = 1;
    while (deny((Trial){.subject = subject, .strategy = strategy}, setting, step, denial))
        denial++;
    assert_true(denial > 1);
}

static Step *const OPENED[] = {NULL};
static Step *const LOADED[] = {load, NULL};
static Step *const PREPARED[] = {load, prepare, NULL};
static Step *const SOLVED[] = {load, prepare, solve, NULL};
static Step *const FOLLOWED[] = {load, prepare, watch, update, NULL};
static Step *const EDITED[] = {load, prepare, update, watch, solve, NULL};

static void opening(void **state) {
    (void)state;
    uint64_t denial = 1;
    ooddl_engine *engine;
    while (!(engine = engine_open(true, denial)))
        denial++;
    assert_true(denial > 1 && engine->context.denial_countdown == 1);
    ooddl_close(engine);
}

static void loading(void **state) {
    (void)state;
    const Subject *subjects[] = {&RULES, &OBJECTS, &SOUFFLE};
    for (size_t i = 0; i < COUNT_OF(subjects); i++)
        deny_each(subjects[i], "auto", OPENED, load);
    deny_each(&CYCLES, "auto", LOADED, prepare);
    deny_each(&RULES, "auto", EDITED, reload);
    deny_each(&RULES, "auto", EDITED, renew);
    deny_each(&RULES, "auto", SOLVED, define_by_edit);
    deny_each(&SOUFFLE, "auto", SOLVED, update);
}

static void asking_and_updating(void **state) {
    (void)state;
    for (size_t i = 1; i < STRATEGY_COUNT; i++) {
        deny_each(&RULES, STRATEGIES[i], PREPARED, solve);
        deny_each(&CYCLES, STRATEGIES[i], PREPARED, solve);
        deny_each(&RULES, STRATEGIES[i], SOLVED, update);
        deny_each(&PROVED, STRATEGIES[i], PREPARED, show);
    }
    deny_each(&OBJECTS, "auto", PREPARED, solve);
    deny_each(&SOUFFLE, "auto", PREPARED, solve);
    deny_each(&RULES, "auto", SOLVED, watch);
    deny_each(&RULES, "auto", FOLLOWED, watch);
}

enum {
#ifdef OODDL_STRESS
    MANY_ROWS = 10
#else
    MANY_ROWS = 3000
#endif
};

static ooddl_status solve_many(ooddl_engine *engine) {
    ooddl_query *query;
    const ooddl_answers *answers;
    ooddl_status status = ooddl_prepare(engine, "many(X, Y)", &query);
    if (!status)
        status = ooddl_solve(query, 0, &answers);
    bool is_right =
        status || (answers->count == MANY_ROWS && answers->value_count == MANY_ROWS + 7);
    ooddl_free_query(query);
    return is_right ? status : OODDL_ERROR;
}

static ooddl_engine *open_many(void) {
    ooddl_engine *engine = open_with("big(1). big(N * N + 1) :- big(N).");
    ooddl_limit_threads(engine, 2);
    assert_ok(engine, ooddl_add_facts(engine, "facts"));
    assert_ok(engine, ooddl_compile(engine, 0));
    return engine;
}

/* Enough rows for threads and for mapped blocks. */
static void working_at_scale(void **state) {
    (void)state;
    bool denied = true;
    for (uint64_t denial = 1; denied; denial++) {
        ooddl_engine *engine = open_many();
        engine->context.denial_countdown = denial;
        ooddl_status status = solve_many(engine);
        denied = atomic_exchange(&engine->context.denial_countdown, 0) == 0;
        if (status != OODDL_OK) {
            assert_failure(engine, status, OODDL_LIMIT, "out of memory");
            assert_ok(engine, solve_many(engine));
        }
        ooddl_close(engine);
    }
}

#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
static bool survives_shortage(rlim_t room) {
    ooddl_engine *engine = open_many();
    char pages[64] = "";
    FILE *file = fopen("/proc/self/statm", "r");
    struct rlimit before;
    if (!file || !fgets(pages, sizeof pages, file) || fclose(file) || getrlimit(RLIMIT_AS, &before))
        return false;
    rlim_t held = strtoul(pages, NULL, 10) * (rlim_t)sysconf(_SC_PAGESIZE);
    if (setrlimit(RLIMIT_AS, &(struct rlimit){held + room, before.rlim_max}) != 0)
        return false;
    ooddl_status status = solve_many(engine);
    return (status == OODDL_OK || status == OODDL_LIMIT) && ask(engine, "big(N)") == OODDL_LIMIT &&
           setrlimit(RLIMIT_AS, &before) == 0 && solve_many(engine) == OODDL_OK;
}

/* Here malloc, mmap, GMP and threads really get nothing. The sanitizers cannot work so. */
static void running_short_of_address_space(void **state) {
    (void)state;
    for (rlim_t room = 0; room < 16 << 20; room = 2 * room + (1 << 18)) {
        pid_t child = fork();
        if (child == 0)
            _exit(!survives_shortage(room));
        int status;
        assert_int_equal(waitpid(child, &status, 0), child);
        assert_int_equal(status, 0);
    }
}
#endif

static int write_facts(void **state) {
    if (folder_enter(state) != 0)
        return -1;
    write_file("facts/e.facts", "a\t1\nb\t2\n");
    FILE *file = fopen("facts/many.facts", "w");
    for (int row = 0; file && row < MANY_ROWS; row++)
        fprintf(file, "%800d\t%d\n", row, row % 7);
    return file ? fclose(file) : -1;
}

int main(void) {
    const struct CMUnitTest tests[] = {
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
        cmocka_unit_test(running_short_of_address_space),
#endif
        cmocka_unit_test(opening),
        cmocka_unit_test(loading),
        cmocka_unit_test(asking_and_updating),
        cmocka_unit_test(working_at_scale),
    };
    return cmocka_run_group_tests(tests, write_facts, folder_leave);
}
