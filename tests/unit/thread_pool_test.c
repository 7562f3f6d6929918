#include <pthread.h>
#include <signal.h>
#include <string.h>

#include "base/threads/thread_pool.h"
#include "tests/unit/value_fixture.h"

enum {
    WORKERS = 4,
    BLOCK = 1 << 20
};

typedef struct {
    Context *context;
    void (*task)(void *data, uint32_t worker);
    uint32_t turns[WORKERS];
    pthread_t threads[WORKERS];
    bool is_deaf[WORKERS];
    Heap *heaps[WORKERS];
    uint32_t culprit;
} Work;

static Work begin_work(ValueFixture *fixture) {
    thread_pool_resize(&fixture->context, WORKERS);
    return (Work){.context = &fixture->context};
}

static void run_work(void *data) {
    Work *work = data;
    thread_pool_run(work->context, work->task, work);
}

static Status run(Work *work, void (*task)(void *data, uint32_t worker)) {
    work->task = task;
    return context_protect(work->context, run_work, work);
}

static void sign_in(void *data, uint32_t worker) {
    Work *work = data;
    sigset_t blocked;
    pthread_sigmask(SIG_BLOCK, NULL, &blocked);
    work->turns[worker]++;
    work->threads[worker] = pthread_self();
    work->is_deaf[worker] = sigismember(&blocked, SIGTERM);
}

static void each_worker_takes_one_turn_on_its_own_thread(void **state) {
    Work work = begin_work(*state);
    for (int i = 0; i < 300; i++)
        assert_int_equal(run(&work, sign_in), STATUS_OK);
    thread_pool_resize(work.context, 2);
    assert_int_equal(run(&work, sign_in), STATUS_OK);
    for (uint32_t i = 0; i < WORKERS; i++) {
        assert_int_equal(work.turns[i], i < 2 ? 301 : 300);
        assert_int_equal(pthread_equal(work.threads[i], pthread_self()) != 0, i == 0);
        assert_int_equal(work.is_deaf[i], i != 0);
    }
}

static void count_turn(void *turns, uint32_t worker) {
    *(uint32_t *)turns += 1 + worker;
}

static void run_again(void *data, uint32_t worker) {
    Work *work = data;
    thread_pool_run(thread_pool_context(work->context, worker), count_turn, &work->turns[worker]);
}

static void a_run_within_a_run_stays_on_its_worker(void **state) {
    Work work = begin_work(*state);
    assert_int_equal(run(&work, run_again), STATUS_OK);
    for (uint32_t i = 0; i < WORKERS; i++)
        assert_int_equal(work.turns[i], 1);
}

static void fail_or_poll(void *data, uint32_t worker) {
    Work *work = data;
    Context *context = thread_pool_context(work->context, worker);
    if (worker == work->culprit)
        fail(context, STATUS_ERROR, "fault of %u", worker);
    for (;;)
        context_poll(context);
}

static void a_failure_stops_the_others_and_the_pool_works_on(void **state) {
    Work work = begin_work(*state);
    for (work.culprit = 0; work.culprit < WORKERS; work.culprit++) {
        assert_int_equal(run(&work, fail_or_poll), STATUS_ERROR);
        assert_int_equal(strrchr(work.context->message, ' ')[1], '0' + work.culprit);
    }
    assert_int_equal(run(&work, sign_in), STATUS_OK);
}

static void poll_unless_caller(void *data, uint32_t worker) {
    if (worker > 0)
        fail_or_poll(data, worker);
}

static void workers_see_interrupts_and_the_deadline(void **state) {
    Work work = begin_work(*state);
    work.culprit = WORKERS;
    work.context->interrupted = true;
    assert_int_equal(run(&work, poll_unless_caller), STATUS_INTERRUPTED);
    work.context->interrupted = false;
    work.context->timeout = 2;
    work.context->growing = "path";
    assert_int_equal(run(&work, poll_unless_caller), STATUS_LIMIT);
    assert_non_null(strstr(work.context->message, "limit of 2 s reached while path was growing"));
}

static void take_block(void *data, uint32_t worker) {
    Work *work = data;
    if (!work->heaps[worker])
        work->heaps[worker] = heap_create(thread_pool_context(work->context, worker));
    heap_allocate_raw(work->heaps[worker], BLOCK);
}

static void take_much(void *heap) {
    heap_allocate_raw(heap, 2 * (size_t)BLOCK);
}

static void memory_counts_toward_one_limit(void **state) {
    Work work = begin_work(*state);
    work.context->memory_limit = (WORKERS + 2) * (size_t)BLOCK;
    assert_int_equal(run(&work, take_block), STATUS_OK);
    assert_true(work.context->memory_peak > WORKERS * (size_t)BLOCK);
    assert_int_equal(context_protect(work.context, take_much, work.heaps[1]), STATUS_LIMIT);
    assert_int_equal(run(&work, take_block), STATUS_LIMIT);
    assert_non_null(strstr(work.context->message, "memory limit of 6 MiB"));
    assert_true(work.context->memory_peak <= work.context->memory_limit);
    for (uint32_t i = 0; i < WORKERS; i++)
        heap_destroy(work.heaps[i]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        VALUE_TEST(each_worker_takes_one_turn_on_its_own_thread),
        VALUE_TEST(a_run_within_a_run_stays_on_its_worker),
        VALUE_TEST(a_failure_stops_the_others_and_the_pool_works_on),
        VALUE_TEST(workers_see_interrupts_and_the_deadline),
        VALUE_TEST(memory_counts_toward_one_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
