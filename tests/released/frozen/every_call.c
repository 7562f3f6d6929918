/* every_call PLUGIN, run in this folder: calls every function of ooddl.h, and prints what a user may
 * rely on. That leaves out the wording of messages, plans and pictures. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <ooddl.h>

static ooddl_engine *engine;

static void check(ooddl_status status) {
    if (status == OODDL_OK)
        return;
    printf("failed: %s\n", ooddl_error(engine));
    exit(1);
}

static void print_rows(const char *title, const ooddl_answers *answers, ooddl_style style) {
    printf("%s:", title);
    for (size_t i = 0; i < answers->count * answers->width; i++) {
        ooddl_text text;
        check(ooddl_value_text(answers, answers->cells[i], style, &text));
        printf("%s%s", i % answers->width ? "," : " ", text.bytes);
    }
    printf("\n");
}

static void print_answers(ooddl_query *query) {
    const ooddl_answers *answers;
    check(ooddl_solve(query, 0, &answers));
    print_rows(ooddl_describe(query)->text, answers, OODDL_STYLE_RULE);
    ooddl_free_answers(query);
}

static ooddl_query *prepared(const char *text) {
    ooddl_query *query;
    check(ooddl_prepare(engine, text, &query));
    return query;
}

static void ask(const char *text) {
    ooddl_query *query = prepared(text);
    print_answers(query);
    ooddl_free_query(query);
}

static void count_warning(void *count, const char *message) {
    *(int *)count += *message != 0;
}

static void ignore_progress(void *data, const char *predicate, size_t memory) {
    (void)data, (void)predicate, (void)memory;
}

static void reopen(const char *file, unsigned flags) {
    if (engine)
        ooddl_close(engine);
    engine = ooddl_open();
    ooddl_on_progress(engine, ignore_progress, NULL);
    ooddl_limit_threads(engine, 2);
    check(ooddl_add_file(engine, file));
    check(ooddl_compile(engine, flags));
}

static void use_queries(void) {
    reopen("graph.dl", OODDL_STRATIFIED);
    ooddl_query *query = prepared("path($from, To)"), *const * queries;
    const ooddl_query_info *info = ooddl_describe(query);
    printf("%zu %s, %zu %s, %d %d\n", info->variable_count, info->variables[0],
           info->parameter_count, info->parameters[0], info->three_valued, info->is_main);
    check(ooddl_bind(query, "from", ooddl_string("b")));
    print_answers(query);
    uint64_t number;
    check(ooddl_forget(engine));
    check(ooddl_count(query, 2, &number));
    printf("count: %" PRIu64 "\n", number);
    size_t count;
    check(ooddl_prepare_file(engine, "graph-queries.txt", &count, &queries));
    for (size_t i = 0; i < count; i++)
        print_answers(queries[i]);
    check(ooddl_prepare_own(engine, &count, &queries));
    for (size_t i = 0; i < count; i++)
        print_answers(queries[i]);
    const ooddl_predicate_info *const *predicates;
    check(ooddl_list_predicates(engine, &count, &predicates));
    for (size_t i = 0; i < count; i++)
        printf("%s/%d%s", predicates[i]->name, predicates[i]->arity, i + 1 < count ? " " : "\n");
}

static void use_edits(void) {
    reopen("graph.dl", OODDL_EDITABLE);
    ooddl_query *query = prepared("path(a, To)");
    const ooddl_answers *gained, *lost;
    check(ooddl_watch(query, &gained, &lost));
    check(ooddl_begin(engine));
    check(ooddl_insert(engine, "edge", (ooddl_datum[]){ooddl_string("c"), ooddl_integer(7)}, 2));
    check(
        ooddl_delete(engine, "edge", (ooddl_datum[]){ooddl_bytes("cx", 1), ooddl_string("d")}, 2));
    check(ooddl_insert_text(engine, "edge(7, 8). edge(a, b)"));
    check(ooddl_delete_text(engine, "edge(no, such)."));
    size_t inserted, deleted;
    check(ooddl_commit(engine, &inserted, &deleted));
    printf("inserted %zu, deleted %zu\n", inserted, deleted);
    check(ooddl_begin(engine));
    check(ooddl_insert_text(engine, "edge(a, z)."));
    ooddl_rollback(engine);
    check(ooddl_watch(query, &gained, &lost));
    print_rows("gained", gained, OODDL_STYLE_JSON);
    print_rows("lost", lost, OODDL_STYLE_CELL);
    check(ooddl_add_text(engine, "more", "edge(8, 9)."));
    check(ooddl_compile(engine, OODDL_EDITABLE));
    print_answers(query);
    check(ooddl_remove_part(engine, "more"));
    check(ooddl_reload(engine));
    print_answers(query);
}

static void use_values(void) {
    ooddl_datum data[] = {ooddl_integer(INT64_MIN), ooddl_float(2.5), ooddl_string("a \"b\""),
                          ooddl_constant("Pair(1, {a, b})"),
                          ooddl_constant("100000000000000000000")};
    check(ooddl_begin(engine));
    check(ooddl_insert(engine, "values", data, 5));
    check(ooddl_commit(engine, NULL, NULL));
    const ooddl_answers *answers;
    check(ooddl_solve(prepared("values(A, B, C, D, E)"), 0, &answers));
    for (size_t i = 0; i < answers->width; i++) {
        const ooddl_value_info *value;
        check(ooddl_inspect(answers, answers->cells[i], &value));
        if (value->kind == OODDL_KIND_INTEGER && !value->is_big)
            printf("integer %" PRId64 "\n", value->integer);
        else if (value->kind == OODDL_KIND_FLOAT)
            printf("float %g\n", value->real);
        else
            printf("kind %d: %s, %zu parts\n", value->kind, value->bytes, value->part_count);
    }
    print_rows("OODL", answers, OODDL_STYLE_OODL);
    ooddl_text text;
    check(ooddl_string_text(engine, "tab\t", OODDL_STYLE_JSON, &text));
    printf("%s %d\n", text.bytes, ooddl_needs_guard("=1", 2));
}

static void use_fact_files(void) {
    reopen("graph.dl", 0);
    check(ooddl_use_encoding(engine, "windows-1252"));
    check(ooddl_use_fact_format(engine, &(ooddl_fact_format){.delimiter = '|',
                                                             .quotes = OODDL_QUOTES_NO,
                                                             .has_header_lines = true,
                                                             .header_lines = 2}));
    check(ooddl_add_facts(engine, "piped"));
    check(ooddl_compile(engine, 0));
    ooddl_query *query = prepared("piped(A, B)");
    check(ooddl_read_facts(engine));
    print_answers(query);
}

static void use_explanations(void) {
    reopen("graph.dl", OODDL_PROFILE);
    ooddl_limit_nodes(engine, 100);
    ooddl_query *holds = prepared("path(a, d)"), *fails = prepared("path(d, a)");
    ooddl_text text;
    for (int view = OODDL_SHOW_WHY; view <= OODDL_SHOW_WHY_NOT_GRAPH; view++) {
        check(ooddl_show(engine, view < OODDL_SHOW_WHY_NOT ? holds : fails, view, 0, &text));
        printf("view %d: %s\n", view,
               strstr(text.bytes, "digraph") ? "DOT"
               : *text.bytes == '{'          ? "JSON"
                                             : "text");
    }
    const ooddl_answers *answers;
    check(ooddl_solve(prepared("path(X, d)"), 0, &answers));
    check(ooddl_explain(answers, 0, OODDL_SHOW_WHY, &text));
    printf("the proof has edge(c, d): %d\n", strstr(text.bytes, "edge(c, d)") != NULL);
    const ooddl_report *report;
    check(ooddl_measure(engine, &report));
    printf("report: %d\n", *report->strategies && report->total->tuples && report->memory &&
                               report->predicate_count && report->predicates[0]->name &&
                               report->peak_memory >= report->memory);
    const ooddl_cost *total;
    check(ooddl_profile(engine, &total));
    printf("profile: %d\n", total->part_count && total->parts[0]->name && total->added);
}

static void print_bytes(void *data, const char *bytes, size_t length) {
    (void)fwrite(bytes, 1, length, data);
}

static void use_souffle(void) {
    reopen("graph.dl", 0);
    ooddl_use_dialect(engine, OODDL_DIALECT_SOUFFLE);
    check(ooddl_add_include_directory(engine, "."));
    check(ooddl_define_macros(engine, "LAST=3"));
    check(ooddl_add_text(engine, "wrapper", "#include \"squares.dl\"\n"));
    check(ooddl_compile(engine, 0));
    printf("Souffle: %d\n", ooddl_has_souffle(engine));
    const ooddl_output *output;
    for (size_t i = 0; check(ooddl_prepare_output(engine, i, &output)), output; i++) {
        printf("%s\n", output->file ? output->file : "standard output");
        check(ooddl_write_output(output, false, print_bytes, stdout));
    }
}

static void use_strategies(const char *plugin) {
    reopen("graph.dl", 0);
    check(ooddl_load_plugin(engine, plugin));
    check(ooddl_find_plugins(engine));
    const ooddl_strategy_info *info;
    for (size_t i = 0; (info = ooddl_strategy_at(engine, i)); i++)
        if (!strcmp(info->name, "naive"))
            printf("%s: %s\n", info->name, info->description);
    const char *const names[] = {"auto", "bes", "tabled", "seminaive", "naive"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        check(ooddl_use_strategy(engine, names[i]));
        ask("summary(X, S), not sink(X)");
    }
}

static void use_failures(void) {
    reopen("endless.dl", 0);
    int warnings = 0;
    ooddl_on_warning(engine, count_warning, &warnings);
    check(ooddl_add_text(engine, "broken", "\np(X :- q."));
    ooddl_status status = ooddl_compile(engine, 0);
    const ooddl_place *place = ooddl_error_place(engine);
    printf("status %d at %s:%zu\n", status, place->file, place->line);
    check(ooddl_add_text(engine, "game", "win(X) :- move(X, Y), not win(Y). move(a, a)."));
    check(ooddl_compile(engine, OODDL_WARN_NEGATIVE_CYCLES));
    printf("warned: %d\n", warnings > 0);
    ooddl_on_warning(engine, NULL, NULL);
    printf("no such strategy: %d\n", ooddl_use_strategy(engine, "no such"));
    ooddl_query *endless = prepared("n(X)");
    uint64_t count;
    ooddl_interrupt(engine);
    printf("interrupted: %d\n", ooddl_count(endless, 0, &count));
    ooddl_interrupt(engine);
    ooddl_clear_interrupt(engine);
    ooddl_limit_call_time(engine, 0.02);
    printf("out of time: %d\n", ooddl_count(endless, 0, &count));
    ooddl_limit_call_time(engine, 0);
    ooddl_limit_time(engine, 0);
    ooddl_limit_memory(engine, 8 << 20);
    printf("out of memory: %d\n", ooddl_count(endless, 0, &count));
    ooddl_limit_memory(engine, 0);
    ask("move(X, Y)");
}

int main(int count, char **arguments) {
    if (count != 2)
        return 2;
    use_queries();
    use_edits();
    use_values();
    use_fact_files();
    use_explanations();
    use_souffle();
    use_strategies(arguments[1]);
    use_failures();
    ooddl_close(engine);
    return 0;
}
