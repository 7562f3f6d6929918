#include "bes/translate/renumber.h"

typedef struct {
    Heap *heap;
    KeyMap numbers;
} Renumbering;

static Argument renumber(Renumbering *renumbering, Argument argument) {
    if (argument.kind == OODDL_VARIABLE)
        argument.value = key_map_add(renumbering->heap, &renumbering->numbers, &argument.value);
    return argument;
}

static Argument *renumber_all(Renumbering *renumbering, const Argument *arguments, uint32_t count) {
    Argument *copy = NEW_ARRAY(renumbering->heap, Argument, count);
    for (uint32_t i = 0; i < count; i++)
        copy[i] = renumber(renumbering, arguments[i]);
    return copy;
}

void renumber_join(Heap *heap, Join *join) {
    Renumbering renumbering = {heap, {.width = 1}};
    const Literal **body = NEW_ARRAY(heap, const Literal *, join->conjunct_count);
    for (uint32_t i = 0; i < join->conjunct_count; i++) {
        Literal *copy = heap_copy(heap, join->conjuncts[i].literal, sizeof(Literal));
        copy->arguments = renumber_all(&renumbering, copy->arguments, copy->argument_count);
        copy->result = renumber(&renumbering, copy->result);
        body[i] = join->conjuncts[i].literal = copy;
    }
    join->head_arguments = renumber_all(&renumbering, join->head_arguments, join->head->arity);
    uint32_t count = renumbering.numbers.count;
    const char **names = NEW_ARRAY(heap, const char *, count);
    for (uint32_t i = 0; i < count; i++)
        names[i] = join->rule->variable_names[*key_map_key(&renumbering.numbers, i)];
    key_map_clear(heap, &renumbering.numbers);
    Rule rule = {join->rule->predicate,
                 join->rule->position,
                 NULL,
                 join->conjunct_count,
                 body,
                 count,
                 names};
    join->rule = heap_copy(heap, &rule, sizeof rule);
}
