#include "cli/output/relations.h"

#include <errno.h>
#include <stdio.h>
#include <sys/stat.h>

#include "cli/terminal/messages.h"

static void write_piece(void *output, const char *bytes, size_t length) {
    output_write(output, bytes, length);
}

static ooddl_status write_to(ooddl_engine *engine, const ooddl_output *relation, bool as_table,
                             OutputFile *output) {
    ooddl_status status =
        checked(engine, ooddl_write_output(relation, as_table, write_piece, output));
    return status ? status : output_flush(output);
}

static ooddl_status write_file(ooddl_engine *engine, const ooddl_output *relation,
                               const char *directory) {
    char path[PATH_MAX];
    bool absolute = relation->file[0] == '/';
    if (snprintf(path, sizeof path, "%s%s%s", absolute ? "" : directory, absolute ? "" : "/",
                 relation->file) >= PATH_MAX)
        return complain(OODDL_ERROR, "cannot write %s: %s", relation->file, strerror(ENAMETOOLONG));
    if (!absolute && mkdir(directory, 0777) != 0 && errno != EEXIST)
        return complain(OODDL_ERROR, "cannot make the output directory %s: %s", directory,
                        strerror(errno));
    OutputFile output;
    ooddl_status status = output_open(&output, path);
    return output_close(&output, status ? status : write_to(engine, relation, false, &output));
}

ooddl_status relations_write(ooddl_engine *engine, const char *directory, OutputFile *standard) {
    bool as_table = directory && strcmp(directory, "-") == 0;
    for (size_t i = 0;; i++) {
        const ooddl_output *relation;
        ooddl_status status = ooddl_prepare_output(engine, i, &relation);
        if (status)
            relay_message(ooddl_error(engine));
        else if (!relation && i == 0)
            relay_message(
                "warning: the program has no .output; to ask about it, put a query before it");
        else if (relation && relation->file && !as_table)
            status = write_file(engine, relation, directory ? directory : ".");
        else if (relation)
            status = write_to(engine, relation, as_table, standard);
        if (status || !relation)
            return status;
    }
}
