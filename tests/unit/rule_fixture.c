#include "tests/unit/rule_fixture.h"

#include <string.h>

#include "datalog/parse/parser.h"

const Source *fixture_source(ValueFixture *fixture, const char *text) {
    return source_create(fixture->heap, "t", text, strlen(text));
}

Syntax *fixture_parse(ValueFixture *fixture, const char *text) {
    Syntax *syntax = syntax_create(fixture->heap, fixture->values, NULL);
    parse_rules(syntax, fixture_source(fixture, text));
    return syntax;
}

static bool has_fact_file(void *data, const char *name) {
    (void)data;
    return strncmp(name, "file", 4) == 0;
}

static const char *const *list_fact_files(void *data, Heap *heap) {
    static const char *const names[] = {"file", NULL};
    (void)data;
    (void)heap;
    return names;
}

Compilation *fixture_compile(ValueFixture *fixture, const char *text) {
    return compile_program(
        fixture_parse(fixture, text),
        (CompileOptions){.has_fact_file = has_fact_file, .list_fact_files = list_fact_files});
}

typedef struct {
    ValueFixture *fixture;
    const char *text;
} Attempt;

static void attempt_compile(void *data) {
    const Attempt *attempt = data;
    fixture_compile(attempt->fixture, attempt->text);
}

void assert_refused(ValueFixture *fixture, const char *text, const char *expected) {
    Status status = context_protect(&fixture->context, attempt_compile, &(Attempt){fixture, text});
    const char *message = status == STATUS_ERROR ? fixture->context.message : "no error";
    if (!strstr(message, expected))
        assert_string_equal(message, expected);
}

const char *fixture_nest(ValueFixture *fixture, const char *before, size_t count, const char *open,
                         const char *middle, const char *close) {
    Text text = text_create(fixture->heap);
    text_add(&text, before);
    for (size_t i = 0; i < count; i++)
        text_add(&text, open);
    text_add(&text, middle);
    for (size_t i = 0; i < count; i++)
        text_add(&text, close);
    text_add(&text, ".");
    return text_string(&text);
}
