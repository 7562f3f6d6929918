#include "api/answers/answers.h"

static Answers *answers_of(ooddl_sink *sink) {
    return (Answers *)((char *)sink - offsetof(Answers, sink));
}

static inline uint32_t *add_row(Answers *answers, const Value *tuple, ooddl_truth truth) {
    uint32_t *row = sorted_rows_add(&answers->rows);
    uint32_t variable_count = answers->variable_count;
    for (uint32_t i = 0; i < variable_count; i++)
        row[i] = tuple[answers->columns[i]];
    if (answers->public.width > variable_count)
        row[variable_count] = truth == OODDL_UNDEFINED;
    return row;
}

static void take_answer(ooddl_sink *sink, const ooddl_value *tuple, ooddl_truth truth) {
    Answers *answers = answers_of(sink);
    answers->public.count++;
    if (answers->public.width)
        add_row(answers, tuple, truth);
}

static void take_answers(ooddl_sink *sink, const ooddl_value *tuple, uint32_t column,
                         const ooddl_value *values, size_t count) {
    Answers *answers = answers_of(sink);
    uint32_t variable = 0;
    while (variable < answers->variable_count && answers->columns[variable] != column)
        variable++;
    answers->public.count += count;
    if (count == 0 || answers->public.width == 0)
        return;
    add_row(answers, tuple, OODDL_TRUE);
    if (variable < answers->variable_count)
        sorted_rows_vary(&answers->rows, variable, values, count);
}

void answers_free(Answers **holder) {
    Answers *answers = *holder;
    if (!answers)
        return;
    heap_destroy(answers->heap);
    heap_release(answers->owner, answers, sizeof *answers);
    *holder = NULL;
}

Answers *answers_begin(Answers **holder, AnsweredQuery answered, bool three_valued) {
    answers_free(holder);
    Answers *answers = *holder = NEW(answered.heap, Answers);
    *answers = (Answers){.public.width = answered.compiled->variable_count + three_valued,
                         .sink = {.answer = take_answer, .answers = take_answers},
                         .owner = answered.heap,
                         .query = answered.query,
                         .variable_count = answered.compiled->variable_count,
                         .columns = answered.compiled->columns};
    answers->heap = heap_create_child(answered.heap);
    answers->rows =
        sorted_rows_create(answers->heap, answers->public.width, answers->variable_count);
    answers->parameters = heap_copy(answers->heap, answered.parameters,
                                    answered.compiled->parameter_count * sizeof(Value));
    return answers;
}

void answers_order(Answers *answers, ValueStore *store) {
    RankedValues values = sorted_rows_finish(&answers->rows, store);
    answers->values.items = values.items;
    answers->values.count = answers->values.capacity = answers->public.value_count = values.count;
}

void answers_sort(Answers *answers, ValueStore *store, uint64_t limit) {
    ooddl_answers *sorted = &answers->public;
    if (limit && limit < sorted->count)
        sorted->count = limit;
    answers_order(answers, store);
    sorted->cells = sorted_rows_take(&answers->rows, sorted->count);
}
