#include "cli/terminal/messages.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "cli/terminal/progress.h"

static const char *command_name = "ooddl-query";

static struct {
    void (*take)(void *data, const char *message);
    void *data;
} diversion;

void messages_name_command(const char *name) {
    command_name = name;
}

void messages_divert(void (*take)(void *data, const char *message), void *data) {
    diversion.take = take;
    diversion.data = data;
}

ooddl_status complain(ooddl_status status, const char *format, ...) {
    char message[2 * PATH_MAX] = "error: ";
    size_t start = strlen(message);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message + start, sizeof message - start, format, arguments);
    va_end(arguments);
    relay_message(message);
    if (status == OODDL_USAGE && !diversion.take)
        fprintf(stderr, "Try '%s --help'.\n", command_name);
    return status;
}

ooddl_status complain_of_memory(void) {
    return complain(OODDL_LIMIT, "out of memory");
}

static bool starts_with(const char *string, const char *start) {
    return strncmp(string, start, strlen(start)) == 0;
}

void relay_message(const char *message) {
    if (diversion.take)
        diversion.take(diversion.data, message);
    else
        print_message(message);
}

ooddl_status checked(const ooddl_engine *engine, ooddl_status status) {
    if (status)
        relay_message(ooddl_error(engine));
    return status;
}

void print_message(const char *message) {
    progress_clear();
    bool has_place = !starts_with(message, "error: ") && !starts_with(message, "warning: ");
    fprintf(stderr, "%s%s%s\n", has_place ? "" : command_name, has_place ? "" : ": ", message);
}
