#include "bes/session/plan_text.h"

#include "bes/session/attempt.h"
#include "net/compile/describe.h"

static const char LEGEND[] =
    "% p^bf is p called with its first column bound and its second free; ?p^bf holds its calls.\n"
    "% p^bf/2 holds a rule's bindings so far. A column in braces is carried as a set.\n";

static void add_heading(Text *text, const Disjunction *equation) {
    text_add(text, "\n");
    equation_add_name(text, &equation->public);
    text_format(text, ": stratum %u, %s%s\n", equation->public.block->index,
                equation->specialization ? "in a nested session, planned once its sets are known"
                : equation->asleep       ? "computed whole, if called"
                : equation->eager        ? "computed whole"
                                         : "on demand",
                equation->factored ? ", factored" : "");
}

const char *solver_describe_plan(void *state, const ooddl_goal *goal) {
    Solver *solver = state;
    Attempt attempt;
    attempt_begin(&attempt, solver, goal);
    attempt_plan(&attempt);
    const Net *net = solver->net;
    Text text = text_create(solver->heap);
    text_add(&text, LEGEND);
    const Disjunction *current = NULL;
    for (size_t i = 0; i < net->joins.count; i++) {
        const Join *join = net->joins.items[i];
        if (i == 0 || join->equation->owner != current)
            add_heading(&text, current = join->equation->owner);
        text_add(&text, "  ");
        describe_join(&text, join, NULL);
        text_add(&text, "\n");
    }
    for (size_t i = 0; i < net->procedures.count; i++)
        if (net->procedures.items[i]->equation->specialization)
            add_heading(&text, net->procedures.items[i]->equation);
    return text_string(&text);
}
