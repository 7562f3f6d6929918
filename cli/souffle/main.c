/* ooddl-souffle: takes the place of the command `souffle`, and of the executables that it makes. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli/evaluation.h"
#include "cli/souffle/arguments.h"
#include "cli/souffle/executable.h"
#include "cli/souffle/tasks.h"
#include "cli/terminal/messages.h"

static ooddl_status read_request(Request *request, const Payload *payload, int count,
                                 char *const *arguments) {
    ooddl_status status = request_start(request, (size_t)count + payload->setting_count + 1);
    if (status || !payload->strings)
        return status ? status : request_read(request, count, arguments);
    const char *at = payload->strings;
    for (; *at && !status; at += strlen(at) + 1)
        status = request_set(request, at);
    request->pack = at + 1;
    return status ? status : request_read_for_executable(request, count, arguments);
}

static ooddl_status serve(const Request *request, const char *command) {
    ooddl_status status = OODDL_OK;
    if (request->task == TASK_HELP)
        request_print_help(request, command);
    else if (request->task == TASK_VERSION)
        request_print_version(request);
    else
        status = evaluate(&request->options, tasks_run);
    if (fflush(stdout) != 0 && !status)
        return complain(OODDL_ERROR, "cannot write the output: %s", strerror(errno));
    return status;
}

int main(int count, char **arguments) {
    messages_name_command("ooddl-souffle");
    Payload payload;
    Request request = {0};
    ooddl_status status = executable_read_payload(&payload);
    if (payload.strings && count > 0)
        messages_name_command(arguments[0]);
    if (!status)
        status = read_request(&request, &payload, count, arguments);
    if (!status)
        status = serve(&request, arguments[0]);
    request_release(&request);
    free(payload.strings);
    return status ? EXIT_FAILURE : EXIT_SUCCESS;
}
