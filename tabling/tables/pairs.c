#include "tabling/tables/pairs.h"

#include "store/column_summary.h"

static const Function NUMBERING = {{"pair", 2, OODDL_FUNCTION_VALUE}, .impure = true};

Pairs *pairs_create(Heap *heap, const Predicate *predicate, Estimate *estimate) {
    Pairs *pairs = NEW(heap, Pairs);
    *pairs = (Pairs){NUMBERING,
                     heap,
                     {.width = 2},
                     {{.values.width = 1}, {.values.width = 1}},
                     .predicate = predicate,
                     .estimate = estimate};
    estimate->size = estimate->domains[PAIR_NUMBER] =
        fmax(estimate->domains[0], estimate->domains[1]);
    return pairs;
}

void pairs_measure(Pairs *pairs) {
    Estimate *estimate = pairs->estimate;
    double count = pairs->numbers.count;
    if (count == 0 || (pairs->measured_count && count <= 2.0 * pairs->measured_count))
        return;
    pairs->measured_count = pairs->numbers.count;
    estimate->size = estimate->domains[PAIR_NUMBER] = count;
    for (uint32_t i = 0; i < 2; i++)
        estimate->domains[i] =
            summarise_column(pairs->heap, pairs->numbers.keys.items + i, pairs->numbers.count, 2)
                .distinct;
}

Literal *pairs_atom(Heap *heap, const Pairs *pairs, const Argument *arguments) {
    return atom_create(heap, pairs->predicate, arguments, 3);
}

Literal *pairs_numbering(Heap *heap, const Pairs *pairs, const Argument *arguments) {
    Literal *literal = pairs_atom(heap, pairs, arguments);
    *literal = (Literal){.kind = OODDL_FUNCTION,
                         .argument_count = 2,
                         .arguments = literal->arguments,
                         .result = arguments[PAIR_NUMBER],
                         .function = &pairs->numbering.public};
    return literal;
}

Pairs *pairs_numbered_by(const Literal *literal) {
    bool numbers =
        literal->kind == OODDL_FUNCTION && literal->function->name == NUMBERING.public.name;
    return numbers ? (Pairs *)literal->function : NULL;
}
