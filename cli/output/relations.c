#include "cli/output/relations.h"

#include <errno.h>
#include <stdio.h>
#include <sys/stat.h>

#include "cli/output/buffer.h"
#include "cli/terminal/messages.h"

enum {
    MOST_FILES_NAMED = 20
};

typedef struct {
    size_t count;
    Buffer names; /* of the first few */
} WrittenFiles;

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
    if (relation->is_database)
        return checked(engine, ooddl_store_output(relation, path));
    OutputFile output;
    ooddl_status status = output_open(&output, path);
    return output_close(&output, status ? status : write_to(engine, relation, false, &output));
}

static void note_written(WrittenFiles *written, const char *file) {
    if (written->count++ >= MOST_FILES_NAMED)
        return;
    buffer_add(&written->names, written->count > 1 ? ", " : "");
    buffer_add(&written->names, file);
}

static ooddl_status write_each(ooddl_engine *engine, const char *directory, OutputFile *standard,
                               WrittenFiles *written) {
    bool as_table = strcmp(directory, "-") == 0;
    for (size_t i = 0;; i++) {
        const ooddl_output *relation;
        ooddl_status status = ooddl_prepare_output(engine, i, &relation);
        if (status)
            relay_message(ooddl_error(engine));
        if (status || !relation)
            return status;
        bool to_file = relation->file && !as_table;
        status = to_file ? write_file(engine, relation, directory)
                         : write_to(engine, relation, as_table, standard);
        if (status)
            return status;
        if (to_file)
            note_written(written, relation->file);
    }
}

ooddl_status relations_expect(ooddl_engine *engine, size_t *count) {
    for (*count = 0;; ++*count) {
        const ooddl_output *relation;
        ooddl_status status = checked(engine, ooddl_prepare_output(engine, *count, &relation));
        if (status || !relation || (status = checked(engine, ooddl_expect(relation->query))))
            return status;
    }
}

const char *relations_directory(const ooddl_engine *engine, const char *given) {
    const char *directory = given ? given : ooddl_pragma(engine, "output-dir");
    return directory ? directory : ".";
}

ooddl_status relations_write(ooddl_engine *engine, const char *directory, OutputFile *standard) {
    WrittenFiles written = {0};
    directory = relations_directory(engine, directory);
    ooddl_status status = write_each(engine, directory, standard, &written);
    if (status && written.count)
        complain(status, "only %zu output file%s written: %s%s; the others are as they were",
                 written.count, written.count == 1 ? " was" : "s were",
                 buffer_string(&written.names), written.count > MOST_FILES_NAMED ? ", ..." : "");
    buffer_release(&written.names);
    return status;
}
