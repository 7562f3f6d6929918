#include "cli/messages.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "cli/progress.h"

#define PREFIX "ooddl-query: "

ooddl_status complain(ooddl_status status, const char *format, ...) {
    progress_clear();
    va_list arguments;
    va_start(arguments, format);
    fputs(PREFIX "error: ", stderr);
    vfprintf(stderr, format, arguments);
    fputs(status == OODDL_USAGE ? "\nTry 'ooddl-query --help'.\n" : "\n", stderr);
    va_end(arguments);
    return status;
}

ooddl_status complain_of_memory(void) {
    return complain(OODDL_LIMIT, "out of memory");
}

static bool starts_with(const char *string, const char *start) {
    return strncmp(string, start, strlen(start)) == 0;
}

void relay_message(const char *message) {
    progress_clear();
    bool has_place = !starts_with(message, "error: ") && !starts_with(message, "warning: ");
    fprintf(stderr, "%s%s\n", has_place ? "" : PREFIX, message);
}
