/* The state that every layer shares: limits, warnings, and the one way to fail.
 *
 * A failure is a long jump to the nearest context_protect. Nothing leaks, because all memory
 * belongs to a Heap and whoever protects a call destroys the heaps that it used. Code that holds
 * another resource (a file, a child process) protects the part in between, and then rethrows.
 */
#ifndef OODDL_BASE_CONTEXT_H
#define OODDL_BASE_CONTEXT_H

#include <setjmp.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/position.h"

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

typedef enum {
    STATUS_OK,
    STATUS_ERROR,       /* in the program, the data or the output */
    STATUS_USAGE,       /* a wrong call */
    STATUS_LIMIT,       /* out of time, memory, or numbers for values or rows */
    STATUS_INTERRUPTED, /* on request */
    STATUS_SPENT        /* a budget of the planner's own, which it catches itself */
} Status;

enum {
    MESSAGE_CAPACITY = 8192,
    WORTH_POLLING = 1 << 12 /* bytes or elements, for an operation on one value to poll by itself */
};

/* What 32-bit numbers leave room for: see base/value/word.h and store/key_map.h. */
#define VALUE_LIMIT (UINT32_C(1) << 30)
#define ROW_LIMIT (UINT32_C(3) << 30)

typedef struct ThreadPool ThreadPool;
typedef struct SourceShelf SourceShelf;

/* Where the last failure points. Its file is the start of the message. */
typedef struct {
    size_t file_length;
    size_t line, column; /* zero if it points nowhere */
} FailurePlace;

typedef struct Context Context;
struct Context {
    Context *main; /* for a worker of base/threads/thread_pool.h, the context whose limits it
                      shares; else null */
    ThreadPool *thread_pool; /* null until a second worker is wanted */
    uint32_t thread_pool_size;
    atomic_bool abandoned;  /* a worker has failed, and the others should stop */
    struct Errand *errands; /* those that nobody waits for: see base/threads/errand.h */

    _Atomic size_t memory_used;
    _Atomic size_t memory_peak;
    size_t memory_limit;
    atomic_bool memory_ran_out;
    /* For tests: the request to the system that brings the first to zero is denied, and with the
     * second a new heap asks the system for every block. */
    _Atomic uint64_t denial_countdown;
    bool unpooled;
    uint32_t most_values, most_rows; /* only tests lower them */

    double timeout;  /* in seconds, or zero */
    double deadline; /* on the clock of context_now */
    atomic_bool interrupted;
    uint64_t work;        /* that goals have taken, in roughly tuples touched */
    const char *growing;  /* the label of the predicate being solved, for messages; or null */
    const char *encoding; /* of files that show none of their own; null to guess */
    SourceShelf *shelf;   /* for source_read, or null */

    /* If not null, it writes what took the memory or the time that has run out. */
    void (*blame)(const void *blamed, bool by_memory, char *message, size_t capacity);
    const void *blamed;

    void (*on_warning)(void *listener, const char *message);
    void (*on_poll)(void *listener, const Context *context);
    void *listener;

    jmp_buf *handler;
    Status status;
    FailurePlace place;
    char message[MESSAGE_CAPACITY]; /* of the last failure, complete with its source line */
};

void context_initialize(Context *context);
double context_now(void);

static inline Context *context_main(Context *context) {
    return context->main ? context->main : context;
}

/* Asked before each request for memory or a thread. */
static inline bool context_is_denied(Context *context) {
    _Atomic uint64_t *countdown = &context_main(context)->denial_countdown;
    uint64_t left = atomic_load_explicit(countdown, memory_order_relaxed);
    while (left && !atomic_compare_exchange_weak(countdown, &left, left - 1))
        continue;
    return left == 1;
}

/* Runs `body`, and returns how it ended. */
Status context_protect(Context *context, void (*body)(void *data), void *data);
/* Passes on the failure that context_protect has just returned. One that a worker's context does
 * not catch goes to the main context. */
_Noreturn void context_rethrow(Context *context);

/* Bad input: "file:line:column: error: cause", the source line, and a caret. Lines of the cause
 * after its first stand below the caret. */
_Noreturn void fail_at(Context *context, Position position, const char *format, ...) PRINTF_LIKE(3);
_Noreturn void fail(Context *context, Status status, const char *format, ...) PRINTF_LIKE(3);
_Noreturn void fail_out_of_memory(Context *context);
/* "the limit of MOST THINGS was reached" */
_Noreturn void fail_too_many(Context *context, uint64_t most, const char *things);
void warn_at(Context *context, Position position, const char *format, ...) PRINTF_LIKE(3);

/* Fails if time is up, an interrupt came or another worker has failed. It reads the clock: call it
 * every few thousand units of work. */
void context_poll(Context *context);

/* A function call is one unit of work, however large its values are. */
static inline void context_poll_for(Context *context, size_t size) {
    if (size >= WORTH_POLLING)
        context_poll(context);
}

#endif
