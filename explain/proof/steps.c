#include "explain/proof/steps.h"

#include "datalog/print/printer.h"
#include "explain/proof/builder.h"

ooddl_step step_of_literal(Heap *heap, ValueStore *values, const Rule *rule, const Literal *literal,
                           const Value *variables) {
    Text text = text_create(heap);
    print_quoted_literal(&text, values, rule, literal, variables);
    const char *name = literal->kind == OODDL_ATOM ? literal->predicate->name : NULL;
    return (ooddl_step){.text = text_string(&text),
                        .predicate = name ? heap_string(heap, name, strlen(name)) : NULL,
                        .holds = true};
}

ooddl_step step_of_tuple(Heap *heap, ValueStore *values, const Predicate *predicate,
                         const Value *tuple) {
    Argument arguments[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < predicate->arity; i++)
        arguments[i] = constant_argument(tuple[i]);
    return step_of_literal(heap, values, NULL,
                           literal_atom(heap, predicate, arguments, NO_POSITION), NULL);
}

/* A proof holds opened copies of the rules, which share their heads. */
static size_t rule_number(const Predicate *predicate, const Rule *opened) {
    for (uint32_t i = 0; i < predicate->rule_count; i++)
        if (predicate->rules[i]->head == opened->head)
            return i + 1;
    return 0;
}

static ooddl_step convert(Heap *heap, ValueStore *values, const ProofStep *step) {
    if (step->literal)
        return step_of_literal(heap, values, step->rule, step->literal, step->variables);
    ooddl_step result = step_of_tuple(heap, values, step->predicate, step->tuple);
    if (step->kind == STEP_RULE)
        result.rule = rule_number(step->predicate, step->atom->best->rule);
    return result;
}

static void link_children(Heap *heap, ooddl_step *parent, const ProofStep *step,
                          const ooddl_step *all) {
    const ooddl_step **children = NEW_ARRAY(heap, const ooddl_step *, step->children.count);
    for (size_t i = 0; i < step->children.count; i++)
        children[i] = &all[step->children.items[i].step->number];
    parent->children = children;
    parent->child_count = step->children.count;
}

bool steps_prove(Inquiry *inquiry, Heap *heap, ooddl_step *answer) {
    AnswerRows answers = inquiry_query_answers(inquiry, 1);
    if (answers.count == 0)
        return false;
    inquiry_stop_warnings(inquiry);
    Builder builder;
    builder_initialize(&builder, inquiry);
    const Proof *proof = &builder.proof;
    ProofStep *root = builder_add_answer(&builder);
    root->atom = builder_prove(&builder, inquiry->request->query->predicate, answers.values);
    builder_fill(&builder, root);
    for (size_t i = 0; i < proof->steps.count; i++)
        if (!proof->steps.items[i]->literal)
            builder_fill(&builder, proof->steps.items[i]);

    ooddl_step *all = NEW_ARRAY(heap, ooddl_step, proof->steps.count);
    for (size_t i = 0; i < proof->steps.count; i++) {
        all[i] = convert(heap, inquiry->values, proof->steps.items[i]);
        link_children(heap, &all[i], proof->steps.items[i], all);
    }
    *answer = (ooddl_step){.text = root->atom->undefined ? "undefined" : "true", .holds = true};
    link_children(heap, answer, root, all);
    return true;
}
