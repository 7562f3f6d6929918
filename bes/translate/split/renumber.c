#include "bes/translate/split/renumber.h"

typedef struct {
    Heap *heap;
    KeyMap numbers;
} VariableNumbers;

static Argument renumber(VariableNumbers *numbering, Argument argument) {
    if (argument.kind == OODDL_VARIABLE)
        argument.value = key_map_add(numbering->heap, &numbering->numbers, &argument.value);
    return argument;
}

static Argument *renumber_all(VariableNumbers *numbering, const Argument *arguments,
                              uint32_t count) {
    Argument *copy = NEW_ARRAY(numbering->heap, Argument, count);
    for (uint32_t i = 0; i < count; i++)
        copy[i] = renumber(numbering, arguments[i]);
    return copy;
}

void renumber_conjunction(Heap *heap, Conjunction *conjunction) {
    Equation *equation = &conjunction->public;
    VariableNumbers numbering = {heap, {.width = 1}};
    conjunction->call =
        renumber_all(&numbering, conjunction->call, conjunction->owner->bound_count);
    const Literal **literals = NEW_ARRAY(heap, const Literal *, equation->operand_count);
    for (uint32_t i = 0; i < equation->operand_count; i++) {
        Literal *copy = heap_copy(heap, equation->literals[i], sizeof(Literal));
        copy->arguments = renumber_all(&numbering, copy->arguments, copy->argument_count);
        copy->result = renumber(&numbering, copy->result);
        literals[i] = copy;
    }
    equation->literals = literals;
    equation->head = renumber_all(&numbering, equation->head, equation->arity);
    equation->variable_count = numbering.numbers.count;
    const char **names = NEW_ARRAY(heap, const char *, equation->variable_count);
    for (uint32_t i = 0; i < equation->variable_count; i++)
        names[i] = equation->variable_names[*key_map_key(&numbering.numbers, i)];
    equation->variable_names = names;
    key_map_clear(heap, &numbering.numbers);
}
