/* updates STRATEGY FACTS PROGRAM QUERY PREDICATE EDITS: deletes and re-inserts that many random
 * facts of the predicate, one at a time, and counts the query after each commit. Prints what that
 * costs beside a fresh solve, and fails if an answer differs from a fresh engine's. No time
 * includes loading.
 *
 * A predicate whose columns hold terms lists the edits instead: its first column is the fact to
 * delete, and a second is one that takes its place until it is re-inserted. */
#include <ooddl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
    FRESH_SOLVES = 5,
    CHECKED = 5, /* of the slowest deletions, and as many others */
    MOST_COLUMNS = 32,
    QUERY_SIZE = 1024
};

typedef struct {
    const char *strategy, *facts, *program, *query, *predicate;
} Task;

typedef struct {
    ooddl_engine *engine;
    ooddl_query *query;
} Analysis;

typedef struct {
    const ooddl_answers *facts;
    size_t row;
    uint64_t count; /* of the query without this fact */
    double deletion, insertion;
} Edit;

typedef struct {
    const char *predicate;
    size_t width;
    ooddl_datum row[MOST_COLUMNS];
} Fact;

typedef struct {
    double seconds;
    size_t peak_memory;
    uint64_t count, digest;
} Solve;

static _Noreturn void fail(const char *message) {
    (void)fprintf(stderr, "%s\n", message);
    _exit(1);
}

static void check(const ooddl_engine *engine, ooddl_status status) {
    if (status != OODDL_OK) {
        fail(ooddl_error(engine));
    }
}

static void *allocate(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    if (!memory) {
        fail("out of memory");
    }
    return memory;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + ((double)time.tv_nsec / 1e9);
}

static uint64_t mix(uint64_t state, uint64_t word) {
    state = (state ^ word) * 0x9e3779b97f4a7c15U;
    return (state ^ (state >> 29U)) + 1;
}

static Analysis load(const Task *task, const char *strategy, unsigned flags) {
    Analysis analysis = {.engine = ooddl_open()};
    ooddl_engine *engine = analysis.engine;
    if (!engine) {
        fail("out of memory");
    }
    check(engine, ooddl_use_strategy(engine, strategy));
    check(engine, ooddl_add_facts(engine, task->facts));
    check(engine, ooddl_add_file(engine, task->program));
    check(engine, ooddl_compile(engine, flags));
    check(engine, ooddl_prepare(engine, task->query, &analysis.query));
    check(engine, ooddl_read_facts(engine));
    return analysis;
}

static const ooddl_report *measure(Analysis analysis) {
    const ooddl_report *report = NULL;
    check(analysis.engine, ooddl_measure(analysis.engine, &report));
    return report;
}

static uint64_t count_answers(Analysis analysis) {
    uint64_t count = 0;
    check(analysis.engine, ooddl_count(analysis.query, 0, &count));
    return count;
}

/* A cell is a rank, so equal answers have the same cells and the same values in any engine. */
static uint64_t digest_answers(Analysis analysis) {
    const ooddl_answers *answers = NULL;
    check(analysis.engine, ooddl_solve(analysis.query, 0, &answers));
    uint64_t digest = answers->count;
    for (size_t i = 0; i < answers->count * answers->width; i++) {
        digest = mix(digest, answers->cells[i]);
    }
    for (uint32_t cell = 0; cell < answers->value_count; cell++) {
        ooddl_text text;
        check(analysis.engine, ooddl_value_text(answers, cell, OODDL_STYLE_RULE, &text));
        for (size_t i = 0; i <= text.length; i++) {
            digest = mix(digest, (unsigned char)text.bytes[i]);
        }
    }
    ooddl_free_answers(analysis.query);
    return digest;
}

static Solve solve(Analysis analysis) {
    double start = now();
    Solve result = {.count = count_answers(analysis)};
    result.seconds = now() - start;
    result.peak_memory = measure(analysis)->peak_memory;
    return result;
}

static int by_seconds(const void *left, const void *right) {
    const double *one = left;
    const double *other = right;
    return (*one > *other) - (*one < *other);
}

static int by_slowest_deletion(const void *left, const void *right) {
    return by_seconds(&((const Edit *)right)->deletion, &((const Edit *)left)->deletion);
}

/* One-shot and editable engines take turns, so that both meet the same noise. */
static void solve_in_turn(const Task *task, Solve *fresh, Solve *first) {
    Solve *results[] = {fresh, first};
    double seconds[2][FRESH_SOLVES];
    for (size_t i = 0; i < FRESH_SOLVES; i++) {
        for (size_t kind = 0; kind < 2; kind++) {
            Analysis analysis = load(task, task->strategy, kind ? OODDL_EDITABLE : 0);
            *results[kind] = solve(analysis);
            seconds[kind][i] = results[kind]->seconds;
            if (i == FRESH_SOLVES - 1) {
                results[kind]->digest = digest_answers(analysis);
            }
            ooddl_close(analysis.engine);
        }
    }
    for (size_t kind = 0; kind < 2; kind++) {
        qsort(seconds[kind], FRESH_SOLVES, sizeof(double), by_seconds);
        results[kind]->seconds = seconds[kind][FRESH_SOLVES / 2];
    }
}

static const ooddl_answers *list_facts(ooddl_engine *engine, const char *predicate) {
    size_t count = 0;
    const ooddl_predicate_info *const *predicates = NULL;
    check(engine, ooddl_list_predicates(engine, &count, &predicates));
    int arity = 0;
    for (size_t i = 0; i < count; i++) {
        arity = strcmp(predicates[i]->name, predicate) == 0 ? predicates[i]->arity : arity;
    }
    if (arity < 1 || arity > MOST_COLUMNS) {
        fail("the program must use the predicate to edit, with 1 to 32 columns");
    }
    char text[QUERY_SIZE];
    int length = snprintf(text, sizeof text, "%.500s(", predicate);
    for (int i = 1; i <= arity; i++) {
        length += snprintf(text + length, sizeof text - (size_t)length, "V%d%c", i,
                           i < arity ? ',' : ')');
    }
    ooddl_query *query = NULL;
    const ooddl_answers *facts = NULL;
    check(engine, ooddl_prepare(engine, text, &query));
    check(engine, ooddl_solve(query, 0, &facts));
    return facts;
}

/* Distinct facts in a random order, which is the same in every run. */
static Edit *choose_edits(const ooddl_answers *facts, size_t count) {
    if (count > facts->count) {
        fail("the predicate has fewer facts than there are edits to make");
    }
    Edit *edits = allocate(facts->count, sizeof *edits);
    uint64_t random = 1;
    for (size_t i = 0; i < facts->count; i++) {
        random = mix(random, i);
        size_t place = (random >> 16U) % (i + 1);
        edits[i] = edits[place];
        edits[place] = (Edit){.facts = facts, .row = i};
    }
    return edits;
}

static const ooddl_value_info *inspect(const ooddl_answers *facts, uint32_t cell) {
    const ooddl_value_info *value = NULL;
    if (ooddl_inspect(facts, cell, &value) != OODDL_OK) {
        fail("out of memory");
    }
    return value;
}

static ooddl_datum datum_of(const ooddl_answers *facts, uint32_t cell) {
    const ooddl_value_info *value = inspect(facts, cell);
    if (value->kind == OODDL_KIND_STRING) {
        return ooddl_bytes(value->bytes, value->length);
    }
    if (value->kind == OODDL_KIND_INTEGER) {
        return value->is_big ? ooddl_constant(value->bytes) : ooddl_integer(value->integer);
    }
    if (value->kind != OODDL_KIND_FLOAT) {
        fail("the facts to edit must hold only strings and numbers");
    }
    return ooddl_float(value->real);
}

/* The fact that an edit deletes, or at 1 its substitute. An absent one has no predicate. */
static Fact fact_of(const Task *task, const Edit *edit, size_t which) {
    const ooddl_answers *facts = edit->facts;
    const uint32_t *cells = &facts->cells[edit->row * facts->width];
    bool lists_edits = inspect(facts, cells[0])->kind == OODDL_KIND_TERM;
    if (which >= (lists_edits ? facts->width : 1)) {
        return (Fact){0};
    }
    Fact fact = {.predicate = task->predicate, .width = facts->width};
    if (lists_edits) {
        const ooddl_value_info *term = inspect(facts, cells[which]);
        if (term->kind != OODDL_KIND_TERM || term->part_count > MOST_COLUMNS) {
            fail("an edit must be one or two terms, of at most 32 arguments");
        }
        fact = (Fact){.predicate = term->bytes, .width = term->part_count};
        cells = term->parts;
    }
    for (size_t i = 0; i < fact.width; i++) {
        fact.row[i] = datum_of(facts, cells[i]);
    }
    return fact;
}

/* The seconds from the start of the transaction until the query is counted. */
static double update(const Task *task, Analysis analysis, const Edit *edit, bool inserts,
                     uint64_t *count) {
    Fact lost = fact_of(task, edit, inserts);
    Fact gained = fact_of(task, edit, !inserts);
    ooddl_engine *engine = analysis.engine;
    size_t inserted = 0;
    size_t deleted = 0;
    double start = now();
    check(engine, ooddl_begin(engine));
    if (lost.predicate) {
        check(engine, ooddl_delete(engine, lost.predicate, lost.row, lost.width));
    }
    if (gained.predicate) {
        check(engine, ooddl_insert(engine, gained.predicate, gained.row, gained.width));
    }
    check(engine, ooddl_commit(engine, &inserted, &deleted));
    *count = count_answers(analysis);
    double seconds = now() - start;
    if (inserted != (gained.predicate != NULL) || deleted != (lost.predicate != NULL)) {
        fail("an edit changed nothing: the predicate to edit must have facts alone");
    }
    return seconds;
}

static void expect(const Edit *edit, const char *what, uint64_t found, uint64_t wanted) {
    if (found == wanted) {
        return;
    }
    (void)fprintf(stderr, "%s is %llu, but %llu in a fresh engine; the fact is", what,
                  (unsigned long long)found, (unsigned long long)wanted);
    for (size_t i = 0; i < edit->facts->width; i++) {
        ooddl_text text = {.bytes = "?"};
        uint32_t cell = edit->facts->cells[(edit->row * edit->facts->width) + i];
        (void)ooddl_value_text(edit->facts, cell, OODDL_STYLE_RULE, &text);
        (void)fprintf(stderr, " %s", text.bytes);
    }
    fail("");
}

static void reinsert(const Task *task, Analysis analysis, Edit *edit, const Solve *fresh) {
    uint64_t count = 0;
    edit->insertion = update(task, analysis, edit, true, &count);
    expect(edit, "the count after a re-insertion", count, fresh->count);
}

/* The other engine has solved nothing before its edit, and `bes` maintains nothing. */
static void check_deletion(const Task *task, Analysis analysis, Edit edit, const Solve *fresh) {
    Analysis other = load(task, "bes", 0);
    uint64_t wanted = 0;
    uint64_t again = 0;
    (void)update(task, other, &edit, false, &wanted);
    (void)update(task, analysis, &edit, false, &again);
    expect(&edit, "the count after a deletion", edit.count, wanted);
    expect(&edit, "the count after a repeated deletion", again, wanted);
    expect(&edit, "the answers' digest after a deletion", digest_answers(analysis),
           digest_answers(other));
    reinsert(task, analysis, &edit, fresh);
    ooddl_close(other.engine);
}

static void check_answers(const Task *task, Analysis analysis, Edit *edits, size_t count,
                          const Solve *fresh) {
    expect(&edits[count - 1], "the answers' digest after the last edit", digest_answers(analysis),
           fresh->digest);
    for (size_t i = 0; i < count && i < CHECKED; i++) {
        check_deletion(task, analysis, edits[i], fresh);
    }
    qsort(edits, count, sizeof *edits, by_slowest_deletion);
    for (size_t i = 0; count > CHECKED && i < CHECKED; i++) {
        check_deletion(task, analysis, edits[i], fresh);
    }
}

static void print_ranks(const char *kind, double *seconds, size_t count, double fresh) {
    const struct {
        const char *name;
        size_t percent;
    } ranks[] = {{"median", 50}, {"99th percentile", 99}, {"worst", 100}};
    qsort(seconds, count, sizeof *seconds, by_seconds);
    for (size_t i = 0; i < sizeof ranks / sizeof *ranks; i++) {
        double time = seconds[(((count * ranks[i].percent) + 99) / 100) - 1];
        printf("%s, %s: %.9f s, %.2f times as fast as a fresh solve\n", kind, ranks[i].name, time,
               fresh / time);
    }
}

static void print_times(const Edit *edits, size_t count, double fresh) {
    double *seconds = allocate(2 * count, sizeof *seconds);
    for (size_t i = 0; i < count; i++) {
        seconds[i] = edits[i].deletion;
        seconds[count + i] = edits[i].insertion;
    }
    print_ranks("deletion", seconds, count, fresh);
    print_ranks("insertion", seconds + count, count, fresh);
    print_ranks("update", seconds, 2 * count, fresh);
    free(seconds);
}

static void print_memory(const char *name, size_t bytes, const Solve *fresh) {
    printf("%s: %.3f MB, %.2f times the fresh peak\n", name, (double)bytes / (1024.0 * 1024.0),
           (double)bytes / (double)fresh->peak_memory);
}

static void run(const Task *task, Edit *edits, size_t count) {
    Solve fresh;
    Solve first;
    solve_in_turn(task, &fresh, &first);
    Analysis analysis = load(task, task->strategy, OODDL_EDITABLE);
    if (count_answers(analysis) != fresh.count || first.digest != fresh.digest) {
        fail("the first answers of an editable engine differ from a fresh engine's");
    }
    printf("answers: %llu\nfresh solve: %.9f s, without loading\n", (unsigned long long)fresh.count,
           fresh.seconds);
    printf("first solve: %.9f s, %.2f times as long\n", first.seconds,
           first.seconds / fresh.seconds);
    print_memory("fresh peak", fresh.peak_memory, &fresh);
    print_memory("first peak", first.peak_memory, &fresh);
    for (size_t i = 0; i < count; i++) {
        edits[i].deletion = update(task, analysis, &edits[i], false, &edits[i].count);
        reinsert(task, analysis, &edits[i], &fresh);
        if (i == 0) {
            print_memory("after the first edit", measure(analysis)->memory, &fresh);
        }
        if (i == count / 2) {
            print_memory("halfway", measure(analysis)->memory, &fresh);
        }
    }
    print_memory("after the last edit", measure(analysis)->memory, &fresh);
    print_memory("peak during the edits", measure(analysis)->peak_memory, &fresh);
    print_times(edits, count, fresh.seconds);
    (void)fflush(stdout);
    check_answers(task, analysis, edits, count, &fresh);
    ooddl_close(analysis.engine);
}

int main(int count, char **arguments) {
    char *end = NULL;
    long wanted = count == 7 ? strtol(arguments[6], &end, 10) : 0;
    if (wanted < 1 || *end) {
        (void)fputs("usage: updates STRATEGY FACTS PROGRAM QUERY PREDICATE EDITS\n", stderr);
        return 2;
    }
    Task task = {arguments[1], arguments[2], arguments[3], arguments[4], arguments[5]};
    Analysis source = load(&task, task.strategy, 0);
    Edit *edits = choose_edits(list_facts(source.engine, task.predicate), (size_t)wanted);
    run(&task, edits, (size_t)wanted);
    free(edits);
    ooddl_close(source.engine);
    return fflush(stdout) != 0;
}
