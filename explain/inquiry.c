#include "explain/inquiry.h"

#include <string.h>

#include "datalog/dependencies.h"
#include "datalog/reach.h"

/* Answers */

/* Holds at most about twice the rows to keep: whenever it has, it drops the greater half. */
typedef struct {
    ooddl_sink sink;
    Inquiry *inquiry;
    AnswerRows rows;
    size_t keep;
    bool trimmed; /* row keep - 1 bounds what is still wanted */
} Gatherer;

static void merge(ValueStore *store, AnswerRows from, AnswerRows to, size_t start, size_t run) {
    size_t middle = start + run < from.count ? start + run : from.count;
    size_t end = middle + run < from.count ? middle + run : from.count;
    for (size_t left = start, right = middle, next = start; next < end; next++) {
        bool take_left =
            right == end || (left < middle && tuple_compare(store, rows_at(from, left),
                                                            rows_at(from, right), from.width) <= 0);
        memcpy(rows_at(to, next), rows_at(from, take_left ? left++ : right++),
               (from.width + 1) * sizeof(Value));
    }
}

static void sort_and_trim(Gatherer *gatherer) {
    Inquiry *inquiry = gatherer->inquiry;
    AnswerRows from = gatherer->rows;
    AnswerRows to = from;
    size_t length = from.count * (from.width + 1);
    VECTOR_RESERVE(inquiry->heap, inquiry->spare, length);
    to.values = inquiry->spare.items;
    for (size_t run = 1; run < from.count; run *= 2) {
        if (from.count > UINT16_MAX)
            context_poll(inquiry->heap->context);
        for (size_t start = 0; start < from.count; start += 2 * run)
            merge(inquiry->values, from, to, start, run);
        AnswerRows merged = to;
        to = from;
        from = merged;
    }
    if (from.values != gatherer->rows.values)
        memcpy(gatherer->rows.values, from.values, length * sizeof(Value));
    if (from.count > gatherer->keep) {
        gatherer->rows.count = gatherer->keep;
        gatherer->trimmed = true;
    }
}

static void gather(ooddl_sink *sink, const Value *tuple, ooddl_truth truth) {
    Gatherer *gatherer = (Gatherer *)sink;
    Inquiry *inquiry = gatherer->inquiry;
    AnswerRows *rows = &gatherer->rows;
    rows->total++;
    inquiry->rows_read++;
    if (gatherer->keep == 0 ||
        (gatherer->trimmed && tuple_compare(inquiry->values, tuple,
                                            rows_at(*rows, gatherer->keep - 1), rows->width) > 0))
        return;
    VECTOR_RESERVE(inquiry->heap, inquiry->gathered, (rows->count + 1) * (rows->width + 1));
    rows->values = inquiry->gathered.items;
    Value *row = rows_at(*rows, rows->count++);
    for (uint32_t i = 0; i < rows->width; i++)
        row[i] = tuple[i];
    row[rows->width] = truth;
    if (rows->count / 2 >= gatherer->keep)
        sort_and_trim(gatherer);
}

/* The rows are valid until the next goal. */
static AnswerRows solve(Inquiry *inquiry, Session *session, const Predicate *predicate,
                        const Value *arguments, size_t keep) {
    Gatherer gatherer = {{.answer = gather}, inquiry, {.width = predicate->arity}, keep, false};
    ooddl_goal goal = {predicate, arguments, 0};
    session_solve(session, &goal, &gatherer.sink);
    sort_and_trim(&gatherer);
    return gatherer.rows;
}

static size_t rows_size(AnswerRows rows) {
    return rows.count * (rows.width + 1) * sizeof(Value);
}

AnswerRows rows_create(Inquiry *inquiry, uint32_t width, size_t count, size_t total) {
    AnswerRows rows = {NULL, width, count, total};
    if (count > 0)
        rows.values = heap_allocate_raw(inquiry->heap, rows_size(rows));
    return rows;
}

static AnswerRows copy_rows(Heap *heap, AnswerRows rows) {
    rows.values = rows.count ? heap_copy(heap, rows.values, rows_size(rows)) : NULL;
    return rows;
}

AnswerRows inquiry_answers(Inquiry *inquiry, const Predicate *predicate, const Value *arguments,
                           size_t keep) {
    return copy_rows(inquiry->heap,
                     solve(inquiry, inquiry->request->session, predicate, arguments, keep));
}

typedef struct {
    Inquiry *inquiry;
    Session *session;
    size_t keep;
    AnswerRows rows;
} Answering;

static void answer_query(void *data) {
    Answering *answering = data;
    const CompiledQuery *query = answering->inquiry->request->query;
    answering->rows = solve(answering->inquiry, answering->session, query->predicate,
                            query->arguments, answering->keep);
}

static bool reaches_nonlinear_rule(Heap *heap, const Program *program, const Predicate *root) {
    ReachedPredicates reach = reach_from(heap, program, root);
    for (size_t i = 0; i < reach.predicates.count; i++) {
        uint32_t recursive_rule = UINT32_MAX;
        for (Dependency edge = {.from = reach.predicates.items[i], .plain = true};
             dependency_next(&edge);) {
            if (edge.to->component != edge.from->component)
                continue;
            if (edge.rule == recursive_rule)
                return true;
            recursive_rule = edge.rule;
        }
    }
    return false;
}

/* The instances of a rule with two recursive atoms need much of the query's own tables, so it is
 * best to have them. Those of a linear rule need little, and there an ordinary session can answer
 * far more cheaply: as written, a right-recursive path(1, Y) needs the paths from every node. */
AnswerRows inquiry_query_answers(Inquiry *inquiry, size_t keep) {
    const Session *model = inquiry->request->session;
    const CompiledQuery *query = inquiry->request->query;
    bool partly_bound =
        query->variable_count > 0 && query->variable_count < query->predicate->arity;
    if (!(partly_bound || query->predicate->query) ||
        reaches_nonlinear_rule(inquiry->heap, model->public.program, query->predicate))
        return inquiry_answers(inquiry, query->predicate, query->arguments, keep);
    Answering answering = {.inquiry = inquiry, .keep = keep};
    answering.session = session_open(inquiry->heap, model->strategy, model->public.program,
                                     model->evaluator, model->facts, false);
    Status status = context_protect(inquiry->heap->context, answer_query, &answering);
    session_close(answering.session);
    if (status != STATUS_OK)
        context_rethrow(inquiry->heap->context);
    return copy_rows(inquiry->heap, answering.rows);
}

void rows_release(Inquiry *inquiry, AnswerRows rows) {
    heap_release(inquiry->heap, rows.values, rows_size(rows));
}

typedef struct {
    ooddl_sink sink;
    AnswerCount counts;
} CountingSink;

static void count_answer(ooddl_sink *sink, const Value *tuple, ooddl_truth truth) {
    (void)tuple;
    AnswerCount *counts = &((CountingSink *)sink)->counts;
    ++*(truth == OODDL_TRUE ? &counts->true_count : &counts->undefined_count);
}

static void count_answers(ooddl_sink *sink, uint64_t count) {
    ((CountingSink *)sink)->counts.true_count += count;
}

AnswerCount inquiry_count(Inquiry *inquiry, const Predicate *predicate, const Value *arguments) {
    CountingSink counter = {{.answer = count_answer,
                             .count = predicate->component->three_valued ? NULL : count_answers},
                            {0, 0}};
    ooddl_goal goal = {predicate, arguments, 0};
    session_solve(inquiry->request->session, &goal, &counter.sink);
    return counter.counts;
}
