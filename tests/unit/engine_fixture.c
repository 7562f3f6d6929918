#include "tests/unit/engine_fixture.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

const char *const STRATEGIES[STRATEGY_COUNT] = {"auto", "bes", "tabled", "seminaive"};

void assert_failure(ooddl_engine *engine, ooddl_status status, ooddl_status expected,
                    const char *part) {
    assert_int_equal(status, expected);
    if (!strstr(ooddl_error(engine), part))
        fail_msg("expected \"%s\" in: %s", part, ooddl_error(engine));
}

ooddl_engine *open_named(const char *name, const char *program, unsigned flags) {
    ooddl_engine *engine = ooddl_open();
    assert_non_null(engine);
    assert_ok(engine, ooddl_add_text(engine, name, program));
    assert_ok(engine, ooddl_compile(engine, flags));
    return engine;
}

ooddl_engine *open_with(const char *program) {
    return open_named("test.dl", program, 0);
}

ooddl_status load_text(ooddl_engine *engine, const char *name, const char *text) {
    ooddl_status status = ooddl_add_text(engine, name, text);
    return status ? status : ooddl_compile(engine, 0);
}

void assert_rows(const ooddl_query *query, const ooddl_answers *answers, const char *expected) {
    size_t columns = ooddl_describe(query)->variable_count;
    char rows[1024] = "";
    for (size_t row = 0; row < answers->count; row++) {
        for (size_t column = 0; column < columns; column++) {
            ooddl_text text;
            uint32_t cell = answers->cells[row * answers->width + column];
            assert_int_equal(ooddl_value_text(answers, cell, OODDL_STYLE_RULE, &text), OODDL_OK);
            size_t length = strlen(rows);
            snprintf(rows + length, sizeof rows - length, "%s%s", column ? " " : "", text.bytes);
        }
        bool undefined = answers->width > columns && answers->cells[row * answers->width + columns];
        size_t length = strlen(rows);
        snprintf(rows + length, sizeof rows - length, "%s;", undefined ? "?" : "");
    }
    assert_string_equal(rows, expected);
}

void assert_solves(ooddl_query *query, const char *expected) {
    const ooddl_answers *answers;
    assert_int_equal(ooddl_solve(query, 0, &answers), OODDL_OK);
    assert_rows(query, answers, expected);
}

void assert_answers(ooddl_engine *engine, const char *query, const char *expected) {
    ooddl_query *prepared;
    const ooddl_answers *answers;
    assert_ok(engine, ooddl_prepare(engine, query, &prepared));
    assert_ok(engine, ooddl_solve(prepared, 0, &answers));
    assert_rows(prepared, answers, expected);
    ooddl_free_query(prepared);
}

ooddl_status ask(ooddl_engine *engine, const char *query) {
    ooddl_query *prepared;
    const ooddl_answers *answers;
    ooddl_status status = ooddl_prepare(engine, query, &prepared);
    if (!status)
        status = ooddl_solve(prepared, 0, &answers);
    ooddl_free_query(prepared);
    return status;
}

void assert_edit(ooddl_engine *engine, const char *insertions, const char *deletions,
                 size_t inserted, size_t deleted) {
    size_t counts[2];
    assert_ok(engine, ooddl_begin(engine));
    assert_ok(engine, ooddl_insert_text(engine, insertions));
    assert_ok(engine, ooddl_delete_text(engine, deletions));
    assert_ok(engine, ooddl_commit(engine, &counts[0], &counts[1]));
    assert_int_equal(counts[0], inserted);
    assert_int_equal(counts[1], deleted);
}

size_t memory_held(ooddl_engine *engine) {
    const ooddl_report *report;
    assert_ok(engine, ooddl_measure(engine, &report));
    return report->memory;
}

int folder_enter(void **state) {
    const char *temporary = getenv("TMPDIR");
    char path[512];
    snprintf(path, sizeof path, "%s/ooddl-test-XXXXXX", temporary ? temporary : "/tmp");
    if (!mkdtemp(path) || chdir(path) != 0)
        return -1;
    *state = getcwd(NULL, 0);
    return mkdir("facts", 0700);
}

static int remove_folder(const char *path) {
    DIR *folder = opendir(path);
    if (!folder)
        return -1;
    for (const struct dirent *entry; (entry = readdir(folder));)
        unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
    return rmdir(path);
}

int folder_leave(void **state) {
    bool failed = remove_folder("facts") != 0 || chdir("/") != 0 || remove_folder(*state) != 0;
    free(*state);
    return failed ? -1 : 0;
}

void write_file(const char *path, const char *text) {
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(text, file);
    assert_int_equal(fclose(file), 0);
}
