/* A build tool keeps its dependencies in an engine, asks what a change would reach, and follows the
 * answer as files are edited.
 *
 *     cc impact.c $(pkg-config --cflags --libs ooddl) -o impact && ./impact
 */
#include <ooddl.h>
#include <stdio.h>
#include <stdlib.h>

static const char RULES[] = "relation includes(file: String, header: String)\n"
                            "affects(H, F) :- includes(F, H).\n"
                            "affects(H, F) :- affects(H, G), includes(F, G).\n";

static const char *const INCLUDES[][2] = {
    {"main.c", "table.h"}, {"table.c", "table.h"}, {"table.h", "heap.h"}, {"log.c", "text.h"}};

static void check(ooddl_engine *engine, ooddl_status status) {
    if (status != OODDL_OK) {
        fprintf(stderr, "%s\n", ooddl_error(engine));
        exit(EXIT_FAILURE);
    }
}

static void print_files(ooddl_engine *engine, const char *title, const ooddl_answers *answers) {
    printf("%s:", title);
    for (size_t row = 0; row < answers->count; row++) {
        const ooddl_value_info *file;
        check(engine, ooddl_inspect(answers, answers->cells[row * answers->width], &file));
        printf(" %s", file->bytes);
    }
    printf("\n");
}

int main(void) {
    ooddl_engine *engine = ooddl_open();
    if (!engine)
        return EXIT_FAILURE;
    check(engine, ooddl_add_text(engine, "impact.dl", RULES));
    check(engine, ooddl_compile(engine, OODDL_EDITABLE));

    check(engine, ooddl_begin(engine));
    for (size_t i = 0; i < sizeof INCLUDES / sizeof INCLUDES[0]; i++) {
        ooddl_datum row[] = {ooddl_string(INCLUDES[i][0]), ooddl_string(INCLUDES[i][1])};
        check(engine, ooddl_insert(engine, "includes", row, 2));
    }
    check(engine, ooddl_commit(engine, NULL, NULL));

    ooddl_query *query;
    const ooddl_answers *gained, *lost;
    check(engine, ooddl_prepare(engine, "affects($header, File)", &query));
    check(engine, ooddl_bind(query, "header", ooddl_string("heap.h")));
    check(engine, ooddl_watch(query, &gained, &lost));
    print_files(engine, "heap.h affects", gained);

    check(engine, ooddl_begin(engine));
    check(engine, ooddl_insert_text(engine, "includes(\"text.h\", \"heap.h\")."));
    check(engine, ooddl_delete_text(engine, "includes(\"main.c\", \"table.h\")."));
    check(engine, ooddl_commit(engine, NULL, NULL));
    check(engine, ooddl_watch(query, &gained, &lost));
    print_files(engine, "now also", gained);
    print_files(engine, "no longer", lost);

    ooddl_text proof;
    check(engine, ooddl_explain(gained, 0, OODDL_SHOW_WHY, &proof));
    printf("%s", proof.bytes);
    ooddl_close(engine);
    return EXIT_SUCCESS;
}
