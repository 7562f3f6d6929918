/* one_question STRATEGY FACTS PROGRAM QUERIES: for each line of QUERIES, prints its number of
 * answers and the seconds that they took.
 *
 * The facts are read once. Their indexes are kept from query to query, but no solved table is. */
#include <ooddl.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

static void check(const ooddl_engine *engine, ooddl_status status) {
    if (status != OODDL_OK) {
        (void)fprintf(stderr, "%s\n", ooddl_error(engine));
        _exit(1);
    }
}

static void answer(ooddl_engine *engine, const char *text) {
    struct timespec start;
    struct timespec end;
    ooddl_query *query = NULL;
    uint64_t count = 0;
    clock_gettime(CLOCK_MONOTONIC, &start);
    check(engine, ooddl_prepare(engine, text, &query));
    check(engine, ooddl_count(query, 0, &count));
    clock_gettime(CLOCK_MONOTONIC, &end);
    double seconds =
        (double)(end.tv_sec - start.tv_sec) + ((double)(end.tv_nsec - start.tv_nsec) / 1e9);
    printf("%llu %.9f\n", (unsigned long long)count, seconds);
}

int main(int count, char **arguments) {
    if (count != 5) {
        (void)fputs("usage: one_question STRATEGY FACTS PROGRAM QUERIES\n", stderr);
        return 2;
    }
    ooddl_engine *engine = ooddl_open();
    FILE *queries = engine ? fopen(arguments[4], "r") : NULL;
    if (!queries) {
        perror(arguments[4]);
        return 1;
    }
    check(engine, ooddl_use_strategy(engine, arguments[1]));
    check(engine, ooddl_add_facts(engine, arguments[2]));
    check(engine, ooddl_add_file(engine, arguments[3]));
    check(engine, ooddl_compile(engine, 0));
    check(engine, ooddl_read_facts(engine));

    char *line = NULL;
    size_t capacity = 0;
    while (getline(&line, &capacity, queries) > 0) {
        answer(engine, line);
        check(engine, ooddl_forget(engine));
    }
    free(line);
    (void)fclose(queries);
    ooddl_close(engine);
    return fflush(stdout) != 0;
}
