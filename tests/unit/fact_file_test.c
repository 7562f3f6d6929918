/* Files whose exact bytes matter, which an editor or a checkout could spoil if they were kept. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/threads/thread_pool.h"
#include "facts/read/fact_file.h"
#include "tests/unit/value_fixture.h"

typedef struct {
    ValueFixture *fixture;
    const char *path;
    FactSchema schema;
    ooddl_rows rows;
} Reading;

static void read_file(void *data) {
    Reading *reading = data;
    reading->rows = fact_file_read(reading->fixture->heap, reading->fixture->values, reading->path,
                                   &reading->schema);
}

/* The columns are named a, b and c. On failure there are no rows, and the context says why. */
static ooddl_rows load(ValueFixture *fixture, const char *name, uint32_t arity, String content) {
    static const CellType types[] = {CELL_ANY, CELL_ANY, CELL_ANY};
    static const char *const names[] = {"a", "b", "c"};
    const char *temporary = getenv("TMPDIR");
    char *folder =
        (char *)heap_format(fixture->heap, "%s/ooddl-XXXXXX", temporary ? temporary : "/tmp");
    assert_non_null(mkdtemp(folder));
    Reading reading = {
        .fixture = fixture,
        .path = heap_format(fixture->heap, "%s/%s", folder, name),
        .schema = {.predicate = "p", .arity = arity, .types = types, .column_names = names}};
    FILE *file = fopen(reading.path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(content.bytes, 1, content.length, file), content.length);
    assert_int_equal(fclose(file), 0);
    assert_string_equal(fact_file_find(fixture->heap, folder, "p"), reading.path);
    context_protect(&fixture->context, read_file, &reading);
    unlink(reading.path);
    rmdir(folder);
    return reading.rows;
}

#define BYTES(literal) ((String){literal, sizeof(literal) - 1})

static void expect_rows(void **state, const char *name, uint32_t arity, String content,
                        const char *expected) {
    ValueFixture *fixture = *state;
    ooddl_rows rows = load(fixture, name, arity, content);
    assert_int_equal(fixture->context.status, STATUS_OK);
    Text text = text_create(fixture->heap);
    for (size_t i = 0; i < rows.count; i++)
        text_add_value(&text, fixture->values,
                       fixture_term(fixture, "", arity, rows.values + i * arity), STYLE_ANSWER);
    assert_string_equal(text_string(&text), expected);
}

static void expect_error(void **state, const char *name, uint32_t arity, String content,
                         const char *expected) {
    ValueFixture *fixture = *state;
    load(fixture, name, arity, content);
    assert_int_equal(fixture->context.status, STATUS_ERROR);
    const char *found = strstr(fixture->context.message, expected);
    assert_string_equal(found ? expected : fixture->context.message, expected);
}

static void line_ends_and_marks_are_not_data(void **state) {
    const char *expected = "(1, x)(y, 2)";
    expect_rows(state, "p.facts", 2, BYTES("1\tx\ny\t2"), expected);
    expect_rows(state, "p.facts", 2, BYTES("1\tx\r\ny\t2\r\n"), expected);
    expect_rows(state, "p.facts", 2,
                BYTES("\xEF\xBB\xBF"
                      "1\tx\n\n\r\n  \ny\t2\r"),
                expected);
    expect_rows(state, "p.csv", 2, BYTES("\xEF\xBB\xBF\r\nA,\"b\"\r\n1,\"x\"\r\n,\r\ny,2"),
                expected);
    expect_rows(state, "p.facts", 1, BYTES("1\r\n\r\n\nxy\r\nz\n"), "(1,)(xy,)(z,)");
    expect_rows(state, "p.facts", 2, BYTES(""), "");
    expect_rows(state, "p.csv", 2, BYTES("\xEF\xBB\xBF"), "");
}

static void cells_are_kept_byte_for_byte(void **state) {
    expect_rows(state, "p.facts", 3, BYTES("\"x\"\t a\\t\t\nb\0c\t\t\r\r\n"),
                "(\"\\\"x\\\"\", \" a\\\\t\", \"\")(\"b\\x00c\", \"\", \"\\r\")");
    expect_rows(state, "p.csv", 2, BYTES("\"\",\"\"\n5\" disk,\n"),
                "(\"\", \"\")(\"5\\\" disk\", \"\")");
}

static void only_a_first_row_can_be_a_header(void **state) {
    expect_rows(state, "p.tsv", 2, BYTES("a\tb\na\tb\n"), "(a, b)");
    expect_rows(state, "p.csv", 2, BYTES("a,c\na,b\n"), "(a, c)(a, b)");
    expect_rows(state, "p.facts", 2, BYTES("a\tb\n"), "(a, b)");
    expect_rows(state, "p.CSV", 2, BYTES("a, b\n1,2\n"), "(1, 2)");
    expect_rows(state, "p.csv", 3, BYTES(",a,c,b\n0,1,2,3\n"), "(1, 3, 2)");
    expect_error(state, "p.csv", 2, BYTES("b,x,a\n1,2\n"), "2:4: error: this row has 2 cells");
    expect_error(state, "p.csv", 2, BYTES("b,a,a\n1,2,3\n"), "1:5: error: this row has 3 cells");
}

static void a_relation_may_have_no_columns(void **state) {
    expect_rows(state, "p.facts", 0, BYTES(""), "");
    expect_rows(state, "p.facts", 0, BYTES("()\n"), "()");
    expect_rows(state, "p.csv", 0, BYTES("\n"), "()");
    expect_error(state, "p.facts", 0, BYTES("1\n"), "this row has 1 cell, but p has 0 columns");
}

static void other_forms_are_decoded(void **state) {
    expect_rows(state, "p.facts", 1, BYTES("\xFF\xFEx\0\n\0"), "(x,)");
    expect_rows(state, "p.csv", 1, BYTES("\0x\0\n"), "(x,)");
    expect_rows(state, "p.facts", 1, BYTES("x\ry\r"), "(x,)(y,)");
    expect_error(state, "p.facts", 1, BYTES("\x1F\x8B\x08\0"), "gzip data is cut short");
}

static void ragged_integer_rows_do_not_make_up_for_each_other(void **state) {
    expect_error(state, "p.facts", 2, BYTES("1\t2\n3\t4\t5\n6\n"),
                 "p.facts:2:5: error: this row has 3");
    expect_error(state, "p.facts", 2, BYTES("1\t2\n3\n4\n"), "p.facts:2:2: error: this row has 1");
}

static void lines_are_counted_across_blocks(void **state) {
    ValueFixture *fixture = *state;
    static const char *const files[][2] = {
        {"p.facts", "10\t20\n30\t40\n"}, {"p.facts", "x\ty\n\n"}, {"p.csv", "\"x\ny\",z\n"}};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        Text text = text_create(fixture->heap);
        for (int copy = 0; copy < 50000; copy++)
            text_add(&text, files[i][1]);
        text_add(&text, "last");
        expect_error(state, files[i][0], 2, (String){text.bytes, text.length}, ":100001:5: error");
    }
}

static void new_values_of_a_column_are_consecutive(void **state) {
    ValueFixture *fixture = *state;
    thread_pool_resize(&fixture->context, 3);
    Value known = fixture_string(fixture, "known");
    Text text = text_create(fixture->heap);
    size_t count = 20000;
    for (size_t i = 0; i < count; i++)
        text_format(&text, "variable%zu\tknown\tobject%zu\n", i, i / 2);
    ooddl_rows rows = load(fixture, "p.facts", 3, (String){text.bytes, text.length});
    assert_int_equal(rows.count, count);
    for (size_t i = 0; i < rows.count; i++) {
        const Value *row = rows.values + 3 * i;
        assert_int_equal(row[0], known + 1 + i);
        assert_int_equal(row[1], known);
        assert_int_equal(row[2], known + 1 + count + i / 2);
        assert_int_equal(row[2],
                         fixture_string(fixture, heap_format(fixture->heap, "object%zu", i / 2)));
    }
}

static void loading_can_be_interrupted(void **state) {
    ValueFixture *fixture = *state;
    atomic_store(&fixture->context.interrupted, true);
    load(fixture, "p.facts", 1, BYTES("x\n"));
    assert_int_equal(fixture->context.status, STATUS_INTERRUPTED);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        VALUE_TEST(line_ends_and_marks_are_not_data),
        VALUE_TEST(cells_are_kept_byte_for_byte),
        VALUE_TEST(only_a_first_row_can_be_a_header),
        VALUE_TEST(a_relation_may_have_no_columns),
        VALUE_TEST(other_forms_are_decoded),
        VALUE_TEST(ragged_integer_rows_do_not_make_up_for_each_other),
        VALUE_TEST(lines_are_counted_across_blocks),
        VALUE_TEST(new_values_of_a_column_are_consecutive),
        VALUE_TEST(loading_can_be_interrupted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
