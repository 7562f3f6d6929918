#include "explain/proof/prove.h"

#include "explain/proof/builder.h"

enum {
    /* A few seconds. No answer is begun after that, unless the user said how many to explain. */
    WORK_FOR_ANSWERS = 24000000
};

static void add_answer(Builder *builder, const Value *tuple) {
    Proof *proof = &builder->proof;
    const CompiledQuery *query = proof->request->query;
    ProofAtom *atom = builder_prove(builder, query->predicate, tuple);
    for (uint32_t i = 0; i < query->variable_count; i++)
        builder_add_binding(builder, query->variable_names[i], tuple[query->columns[i]]);
    if (query->variable_count == 0)
        text_add(&builder->text, atom->undefined ? "undefined" : "true");
    ProofStep *answer = builder_add_answer(builder);
    answer->atom = atom;
    answer->undefined = atom->undefined;
    size_t next = proof->steps.count;
    builder_fill(builder, answer);
    for (; next < proof->steps.count; next++)
        builder_fill(builder, proof->steps.items[next]);
}

static size_t at_most(size_t count, uint64_t limit) {
    return limit > 0 && limit < count ? (size_t)limit : count;
}

Proof proof_build(Inquiry *inquiry) {
    const ExplainRequest *request = inquiry->request;
    Builder builder;
    builder_initialize(&builder, inquiry);
    Proof *proof = &builder.proof;
    AnswerRows answers = inquiry_query_answers(
        inquiry, at_most(at_most(ALL_ROWS, request->limit), request->max_nodes));
    inquiry_stop_warnings(inquiry);
    bool may_tire = request->limit == 0 && request->max_nodes > 0;
    for (size_t i = 0; i < answers.count && !builder_is_full(&builder) && !proof->tired; i++) {
        proof->tired = may_tire && builder.derivations.work > WORK_FOR_ANSWERS;
        if (!proof->tired)
            add_answer(&builder, rows_at(answers, i));
    }
    proof->answer_total = answers.total;
    proof->answers_omitted = at_most(answers.total, request->limit) - proof->answers.count;
    proof->cut |= proof->answers_omitted > 0;
    return builder_finish(&builder);
}
