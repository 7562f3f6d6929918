/* one_question STRATEGY FACTS PROGRAM QUERIES: for each line of QUERIES, prints its number of
 * answers and the seconds that they took.
 *
 * The facts are read once. Each query then runs in a process of its own, forked from that state,
 * so it finds no table or index that an earlier query built. */
#include <ooddl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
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

static bool answer_in_child(ooddl_engine *engine, const char *text) {
    pid_t child = fork();
    if (child == 0) {
        answer(engine, text);
        _exit(fflush(stdout) != 0);
    }
    int status = 0;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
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
    bool answered = true;
    while (answered && getline(&line, &capacity, queries) > 0) {
        answered = answer_in_child(engine, line);
    }
    if (!answered) {
        (void)fprintf(stderr, "one_question: no answer to %s", line);
    }
    free(line);
    (void)fclose(queries);
    ooddl_close(engine);
    return !answered;
}
