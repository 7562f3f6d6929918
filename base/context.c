#include "base/context.h"

#include <assert.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

void context_initialize(Context *context) {
    memset(context, 0, sizeof *context);
    context->memory_limit = SIZE_MAX;
    context->thread_pool_size = 1;
    context->most_values = VALUE_LIMIT;
    context->most_rows = ROW_LIMIT;
}

double context_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

Status context_protect(Context *context, void (*body)(void *data), void *data) {
    jmp_buf handler;
    jmp_buf *outer = context->handler;
    context->handler = &handler;
    if (setjmp(handler) == 0) {
        body(data);
        context->status = STATUS_OK;
    }
    context->handler = outer;
    return context->status;
}

void context_rethrow(Context *context) {
    if (!context->handler && context->main) {
        context->main->status = context->status;
        context->main->place = context->place;
        memcpy(context->main->message, context->message, MESSAGE_CAPACITY);
        context = context->main;
    }
    assert(context->handler && context->status != STATUS_OK);
    longjmp(*context->handler, 1);
}

static void compose(char *message, Position position, const char *severity, const char *format,
                    va_list arguments) {
    char cause[MESSAGE_CAPACITY / 2];
    vsnprintf(cause, sizeof cause, format, arguments);
    source_format_message(message, MESSAGE_CAPACITY, position, severity, cause);
}

void fail_at(Context *context, Position position, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    compose(context->message, position, "error", format, arguments);
    va_end(arguments);
    context->status = STATUS_ERROR;
    context->place = (FailurePlace){0};
    if (position.source) {
        Location location = source_locate(position);
        context->place =
            (FailurePlace){strlen(position.source->name), location.line, location.column};
    }
    context_rethrow(context);
}

void fail(Context *context, Status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    compose(context->message, NO_POSITION, "error", format, arguments);
    va_end(arguments);
    context->status = status;
    context->place = (FailurePlace){0};
    context_rethrow(context);
}

void warn_at(Context *context, Position position, const char *format, ...) {
    if (!context->on_warning)
        return;
    char message[MESSAGE_CAPACITY];
    va_list arguments;
    va_start(arguments, format);
    compose(message, position, "warning", format, arguments);
    va_end(arguments);
    context->on_warning(context->listener, message);
}

static _Noreturn void stop(Context *context, Status status, const char *cause) {
    const Context *shared = context_main(context);
    char culprits[MESSAGE_CAPACITY / 2] = "";
    if (shared->blame && status == STATUS_LIMIT)
        shared->blame(shared->blamed, shared->memory_ran_out, culprits, sizeof culprits);
    if (context->growing)
        fail(context, status, "%s while %s was growing%s", cause, context->growing, culprits);
    fail(context, status, "%s%s", cause, culprits);
}

void fail_out_of_memory(Context *context) {
    char cause[80] = "out of memory";
    context_main(context)->memory_ran_out = true;
    size_t limit = context_main(context)->memory_limit;
    if (limit != SIZE_MAX)
        snprintf(cause, sizeof cause, "memory limit of %.6g MiB reached",
                 (double)limit / (1 << 20));
    stop(context, STATUS_LIMIT, cause);
}

void fail_too_many(Context *context, uint64_t most, const char *things) {
    char cause[160];
    snprintf(cause, sizeof cause, "the limit of %" PRIu64 " %s was reached", most, things);
    stop(context, STATUS_LIMIT, cause);
}

void context_poll(Context *context) {
    const Context *shared = context_main(context);
    if (atomic_load_explicit(&shared->interrupted, memory_order_relaxed) ||
        atomic_load_explicit(&shared->abandoned, memory_order_relaxed))
        stop(context, STATUS_INTERRUPTED, "interrupted");
    if (shared->timeout > 0 && context_now() > shared->deadline) {
        char cause[80];
        snprintf(cause, sizeof cause, "time limit of %g s reached", shared->timeout);
        stop(context, STATUS_LIMIT, cause);
    }
    if (context->on_poll)
        context->on_poll(context->listener, context);
}
