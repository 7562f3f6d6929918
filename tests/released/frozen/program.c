/* A program written against the headers of release 0.1.0. It prints what it is told. */
#include <stdio.h>
#include <stdlib.h>

#include "ooddl.h"

static ooddl_engine *engine;

static void check(ooddl_status status) {
    if (status == OODDL_OK)
        return;
    fprintf(stderr, "%s\n", ooddl_error(engine));
    exit(1);
}

static ooddl_query *prepare(const char *text) {
    ooddl_query *query;
    check(ooddl_prepare(engine, text, &query));
    return query;
}

static void print_answers(const char *title, const ooddl_query *query, const ooddl_answers *answers,
                          ooddl_style style) {
    const ooddl_query_info *info = ooddl_describe(query);
    printf("%s: %zu\n", title, answers->count);
    for (size_t row = 0; row < answers->count; row++) {
        const uint32_t *cells = answers->cells + row * answers->width;
        for (size_t i = 0; i < info->variable_count; i++) {
            ooddl_text text;
            check(ooddl_value_text(answers, cells[i], style, &text));
            printf("  %s=%s", info->variables[i], text.bytes);
        }
        puts(info->three_valued && cells[info->variable_count] ? " undefined" : "");
    }
}

static const ooddl_answers *show(ooddl_query *query, ooddl_style style) {
    const ooddl_answers *answers;
    check(ooddl_solve(query, 0, &answers));
    print_answers(ooddl_describe(query)->text, query, answers, style);
    return answers;
}

static void ask(void) {
    ooddl_query *query = prepare("path($from, To)");
    printf("parameter %s\n", ooddl_describe(query)->parameters[0]);
    check(ooddl_bind(query, "from", ooddl_string("a")));
    const ooddl_answers *answers = show(query, OODDL_STYLE_RULE);
    ooddl_text proof;
    check(ooddl_explain(answers, 0, OODDL_SHOW_WHY, &proof));
    printf("proof %d\n", proof.length > 0);
    uint64_t count;
    check(ooddl_count(query, 2, &count));
    printf("count %d\n", (int)count);
    ooddl_free_query(query);
    show(prepare("wins(X)"), OODDL_STYLE_RULE);
    show(prepare("member(Name, Team)"), OODDL_STYLE_CELL);
}

static void inspect(void) {
    const ooddl_answers *answers = show(prepare("value(V)"), OODDL_STYLE_JSON);
    for (size_t row = 0; row < answers->count; row++) {
        const ooddl_value_info *value;
        check(ooddl_inspect(answers, answers->cells[row], &value));
        printf("kind %d", (int)value->kind);
        if (value->kind == OODDL_KIND_INTEGER && !value->is_big)
            printf(" %d\n", (int)value->integer);
        else if (value->kind == OODDL_KIND_FLOAT)
            printf(" %g\n", value->real);
        else
            printf(" %s of %zu parts\n", value->bytes, value->part_count);
    }
}

static void edit(void) {
    ooddl_query *query = prepare("path(b, To)");
    const ooddl_answers *gained;
    const ooddl_answers *lost;
    check(ooddl_watch(query, &gained, &lost));
    check(ooddl_begin(engine));
    ooddl_datum values[] = {ooddl_integer(7), ooddl_float(0.5), ooddl_bytes("xyz", 2),
                            ooddl_constant("Some(1)")};
    for (size_t i = 0; i < sizeof values / sizeof *values; i++)
        check(ooddl_insert(engine, "edge", (ooddl_datum[]){ooddl_string("b"), values[i]}, 2));
    check(ooddl_delete_text(engine, "edge(c, b)"));
    size_t inserted;
    size_t deleted;
    check(ooddl_commit(engine, &inserted, &deleted));
    printf("inserted %zu, deleted %zu\n", inserted, deleted);
    check(ooddl_watch(query, &gained, &lost));
    print_answers("gained", query, gained, OODDL_STYLE_RULE);
    print_answers("lost", query, lost, OODDL_STYLE_RULE);
    check(ooddl_begin(engine));
    check(ooddl_insert_text(engine, "edge(b, never)."));
    ooddl_rollback(engine);
    check(ooddl_forget(engine));
    show(query, OODDL_STYLE_RULE);
}

static void survey(void) {
    size_t count;
    const ooddl_predicate_info *const *predicates;
    check(ooddl_list_predicates(engine, &count, &predicates));
    for (size_t i = 0; i < count; i++)
        printf("%s/%d%s", predicates[i]->name, predicates[i]->arity, i + 1 < count ? " " : "\n");
    const ooddl_report *report;
    check(ooddl_measure(engine, &report));
    printf("measured %d %d\n", report->memory > 0, report->peak_memory >= report->memory);
}

static void go_wrong(void) {
    check(ooddl_add_text(engine, "bad.dl", "p(1).\nq(X :- p(X).\n"));
    ooddl_status status = ooddl_compile(engine, 0);
    const ooddl_place *place = ooddl_error_place(engine);
    printf("status %d at %s:%zu:%zu\n", (int)status, place->file, place->line, place->column);
    printf("status %d\n", (int)ooddl_use_strategy(engine, "absent"));
    check(ooddl_add_text(engine, "endless.dl", "n(0). n(X + 1) :- n(X)."));
    check(ooddl_compile(engine, 0));
    ooddl_query *query = prepare("n(X)");
    uint64_t count;
    ooddl_interrupt(engine);
    printf("status %d\n", (int)ooddl_count(query, 0, &count));
    ooddl_limit_call_time(engine, 0.05);
    printf("status %d\n", (int)ooddl_count(query, 0, &count));
    ooddl_limit_call_time(engine, 0);
    show(prepare("sink(X), is_string(X)"), OODDL_STYLE_OODL);
}

static void write_piece(void *file, const char *bytes, size_t length) {
    fwrite(bytes, 1, length, file);
}

static void run_souffle(void) {
    ooddl_use_dialect(engine, OODDL_DIALECT_SOUFFLE);
    check(ooddl_define_macros(engine, "LEAST=40"));
    check(ooddl_add_file(engine, "souffle.dl"));
    check(ooddl_add_facts(engine, "facts"));
    check(ooddl_compile(engine, 0));
    const ooddl_output *output;
    check(ooddl_prepare_output(engine, 0, &output));
    printf("%d %s\n", ooddl_has_souffle(engine), output->file);
    check(ooddl_write_output(output, false, write_piece, stdout));
}

/* The argument is a strategy, and the next one the plug-in that has it. */
int main(int count, char **arguments) {
    engine = ooddl_open();
    ooddl_limit_memory(engine, (size_t)1 << 30);
    ooddl_limit_threads(engine, 1);
    if (count > 2)
        check(ooddl_load_plugin(engine, arguments[2]));
    check(ooddl_use_strategy(engine, count > 1 ? arguments[1] : "auto"));
    check(ooddl_use_fact_format(engine, &(ooddl_fact_format){.quotes = OODDL_QUOTES_YES}));
    check(ooddl_add_file(engine, "rules.dl"));
    check(ooddl_add_facts(engine, "facts"));
    check(ooddl_compile(engine, OODDL_EDITABLE));
    ask();
    inspect();
    edit();
    survey();
    go_wrong();
    ooddl_close(engine);
    engine = ooddl_open();
    run_souffle();
    ooddl_close(engine);
    return 0;
}
