#include "net/compile/assembler.h"
#include "tabling/tables/pairs.h"

static void assemble_lookup(Assembler *assembler, const Conjunct *conjunct) {
    const Argument *arguments = conjunct->literal->arguments;
    Value *given[3];
    for (uint32_t i = 0; i < 3; i++)
        given[i] = assembler_is_bound(assembler, arguments[i])
                       ? assembler_read(assembler, arguments[i])
                       : NULL;
    bool finds = !given[PAIR_NUMBER] && given[0] && given[1];
    uint32_t key = given[PAIR_NUMBER] ? PAIR_NUMBER : given[0] ? 0 : 1;
    Gather input = assembler_gather(assembler, arguments, finds ? 2 : 0);
    Step *step = assembler_add(assembler, given[PAIR_NUMBER] ? step_split_pair
                                          : finds            ? step_find_pair
                                          : given[key]       ? step_each_pair_with
                                                             : step_each_pair);
    step->pairs = conjunct->pairs;
    step->input = input;
    step->value = given[key];
    step->row = key;
    step->barrier = !given[PAIR_NUMBER] && !finds;
    for (uint32_t i = finds ? PAIR_NUMBER : 0; i < 3; i++)
        if (i != key || !given[key])
            assembler_output(assembler, step, i, arguments[i]);
    assembler_check(assembler);
}

static void assemble_numbering(Assembler *assembler, const Conjunct *conjunct) {
    Gather input = assembler_gather(assembler, conjunct->literal->arguments, 2);
    Step *step = assembler_add(assembler, step_number_pair);
    step->pairs = conjunct->pairs;
    step->input = input;
    step->value = assembler_write(assembler, conjunct->literal->result);
}

void assemble_pair(Assembler *assembler, const Conjunct *conjunct) {
    (conjunct->literal->kind == OODDL_ATOM ? assemble_lookup : assemble_numbering)(assembler,
                                                                                   conjunct);
}
