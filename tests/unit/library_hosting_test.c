/* What a host of Soufflé programs uses: packs, the schema, and tuples in bulk. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/unit/engine_fixture.h"

static const char PROGRAM[] = ".type List = [head: number, tail: List]\n"
                              ".type Sign = Plus {} | Minus {by: float}\n"
                              ".decl given(list: List, sign: Sign)\n.input given\n"
                              ".decl first(n: number) inline\nfirst(n) :- given([n, _], _).\n"
                              ".decl out(n: number)\n.output out\nout(n) :- first(n).\nout(0).\n"
                              ".decl spare(n: number)\n";

static ooddl_engine *open_souffle(void) {
    ooddl_engine *engine = ooddl_open();
    assert_ok(engine, ooddl_add_text(engine, "p.dl", PROGRAM));
    return engine;
}

static char *pack_and_close(ooddl_engine *engine) {
    ooddl_text pack;
    assert_ok(engine, ooddl_compile(engine, 0));
    assert_ok(engine, ooddl_pack(engine, &pack));
    char *copy = strdup(pack.bytes);
    ooddl_close(engine);
    return copy;
}

static void a_pack_holds_every_language_and_other_packs(void **state) {
    (void)state;
    write_file("inner.dl", ".decl s(n: number)\ns(N % 4).");
    write_file("outer.dl", "#include \"inner.dl\"");
    ooddl_engine *engine = ooddl_open();
    assert_ok(engine, ooddl_define_macros(engine, "N=7"));
    assert_ok(engine, ooddl_add_file(engine, "outer.dl"));
    char *first = pack_and_close(engine);
    remove("inner.dl");
    remove("outer.dl");
    engine = ooddl_open();
    assert_ok(engine, ooddl_add_pack(engine, "first", first));
    ooddl_use_dialect(engine, OODDL_DIALECT_RULES);
    assert_ok(engine, ooddl_add_text(engine, "more", "r(X) :- s(X). %; a comment"));
    char *second = pack_and_close(engine);

    engine = ooddl_open();
    assert_ok(engine, ooddl_add_pack(engine, "second", second));
    assert_ok(engine, ooddl_compile(engine, 0));
    assert_ok(engine, ooddl_reload(engine));
    assert_answers(engine, "r(X)", "3;");
    first[strlen(first) - 1] = '\0';
    assert_ok(engine, ooddl_add_pack(engine, "cut", first));
    assert_failure(engine, ooddl_compile(engine, 0), OODDL_ERROR, "cut is damaged");
    assert_answers(engine, "r(X)", "3;");
    ooddl_close(engine);
    free(first);
    free(second);
}

static void the_schema_outlasts_the_rules(void **state) {
    (void)state;
    ooddl_engine *engine = open_souffle();
    assert_ok(engine, ooddl_compile(engine, OODDL_NO_RULES | OODDL_NO_INPUTS));
    assert_answers(engine, "out(N)", "");
    const ooddl_schema *schema;
    assert_ok(engine, ooddl_describe_souffle(engine, &schema));
    char roles[64] = "";
    for (size_t i = 0; i < schema->relation_count; i++) {
        const ooddl_relation_info *info = schema->relations[i];
        snprintf(roles + strlen(roles), sizeof roles - strlen(roles), "%s %d%d%d;", info->name,
                 info->is_input, info->is_output, info->is_needed);
    }
    assert_string_equal(roles, "given 101;first 000;out 011;spare 000;");
    const ooddl_type *list = schema->relations[0]->types[0], *sign = schema->relations[0]->types[1];
    assert_ptr_equal(list->parts[1], list);
    assert_string_equal(sign->parts[0]->name, "Minus");
    assert_int_equal(sign->parts[0]->parts[0]->sort, 'f');
    ooddl_close(engine);
}

enum {
    VALUE_COUNT = 5
};

static const ooddl_value_info *const VALUES = (const ooddl_value_info[VALUE_COUNT]){
    {.kind = OODDL_KIND_INTEGER, .integer = 5},
    {.kind = OODDL_KIND_STRING, .bytes = "nil", .length = 3},
    {.kind = OODDL_KIND_TERM, .part_count = 2, .parts = (const uint32_t[]){0, 1}},
    {.kind = OODDL_KIND_TERM,
     .bytes = "Minus",
     .length = 5,
     .part_count = 1,
     .parts = (const uint32_t[]){0}},
    {.kind = OODDL_KIND_INTEGER, .integer = INT64_C(1) << 40}};

static ooddl_status add_row(ooddl_engine *engine, const char *relation, size_t width,
                            uint32_t first, uint32_t second) {
    ooddl_table table = {1, width, (uint32_t[]){first, second}, VALUE_COUNT, VALUES};
    ooddl_status status = ooddl_add_tuples(engine, relation, &table);
    return status ? status : ooddl_compile(engine, OODDL_NO_INPUTS);
}

static void tuples_are_held_to_their_types(void **state) {
    (void)state;
    ooddl_engine *engine = open_souffle();
    assert_ok(engine, add_row(engine, "given", 2, 2, 3));
    assert_answers(engine, "given(_, Minus(5.0)), out(N)", "0;5;");
    assert_failure(engine, add_row(engine, "given", 2, 3, 3), OODDL_ERROR, "of the type List");
    assert_failure(engine, add_row(engine, "given", 2, 2, 1), OODDL_ERROR, "of the type Sign");
    assert_failure(engine, add_row(engine, "out", 1, 4, 0), OODDL_ERROR, "of the type number");
    assert_failure(engine, add_row(engine, "out", 2, 0, 0), OODDL_ERROR, "arity");
    assert_failure(engine, add_row(engine, "absent", 1, 0, 0), OODDL_ERROR, "absent");
    assert_failure(engine, add_row(engine, "out", 1, 9, 0), OODDL_USAGE, "value 9");
    assert_answers(engine, "out(N)", "0;5;");
    assert_ok(engine, ooddl_remove_part(engine, "given"));
    assert_ok(engine, add_row(engine, "spare", 1, 0, 0));
    assert_answers(engine, "out(N), spare(5)", "0;");
    ooddl_close(engine);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_pack_holds_every_language_and_other_packs, folder_enter,
                                        folder_leave),
        cmocka_unit_test(the_schema_outlasts_the_rules),
        cmocka_unit_test(tuples_are_held_to_their_types),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
