#include "explain/graphs/instance_text.h"

#include "base/value/text.h"
#include "bes/translate/split/split.h"
#include "explain/condition.h"

static bool is_hidden(ValueStore *values, const Equation *equation, uint32_t place) {
    if (equation->kind == OODDL_DISJUNCTION)
        return as_disjunction(equation)->columns[place]->hidden;
    const Conjunction *conjunction = as_conjunction(equation);
    return conjunction->is_partial
               ? is_state(values, conjunction->cut->rule, conjunction->cut->variables[place])
               : is_hidden(values, &conjunction->owner->public, place);
}

/* A helper's name is its owner's, a '#' and its role. */
static void add_name(Text *text, const Equation *equation) {
    size_t start = text->length;
    equation_add_name(text, equation);
    for (size_t i = start; i < text->length; i++)
        if (text->bytes[i] == '#' &&
            strcmp(equation->predicate->name, equation->predicate->label) != 0)
            text->bytes[i] = ' ';
}

/* The arguments are over the variables of `scope`, an instance of a conjunction. */
static void add_variable(Text *text, ValueStore *values, const Equation *equation,
                         const Argument *arguments, Instantiation scope) {
    add_name(text, equation);
    uint32_t shown = 0;
    for (uint32_t i = 0; i < equation->arity; i++) {
        if (is_hidden(values, equation, i))
            continue;
        text_add(text, shown++ ? ", " : "(");
        conjunction_add_argument(text, values, as_conjunction(scope.equation), arguments[i],
                                 scope.values);
    }
    text_add(text, shown ? ")" : "");
}

const char *instance_title(Heap *heap, ValueStore *values, Instantiation instance) {
    static const Conjunction no_variables = {.public.kind = OODDL_CONJUNCTION};
    const Equation *equation = instance.equation;
    Argument *arguments = NEW_ARRAY(heap, Argument, equation->arity);
    for (uint32_t i = 0; i < equation->arity; i++)
        arguments[i] = instance.values[i] == NO_VALUE ? wildcard_argument()
                                                      : constant_argument(instance.values[i]);
    Text text = text_create(heap);
    text_add(&text, equation->kind == OODDL_DISJUNCTION ? "∨ " : "∧ ");
    add_variable(&text, values, equation, arguments, (Instantiation){&no_variables.public, NULL});
    return text_string(&text);
}

static void add_operand(Text *text, ValueStore *values, Instantiation conjunction, uint32_t place) {
    const Literal *literal = conjunction.equation->literals[place];
    const Equation *variable = conjunction.equation->operands[place];
    if (!variable || variable->kind == OODDL_FACTS || literal->kind == OODDL_AGGREGATE) {
        conjunction_add_literal(text, values, as_conjunction(conjunction.equation), literal,
                                conjunction.values);
        return;
    }
    text_add(text, literal->kind == OODDL_NEGATION ? "¬" : "");
    add_variable(text, values, variable, literal->arguments, conjunction);
}

const char *instance_continuation(Heap *heap, ValueStore *values, Instantiation instance) {
    Instantiation next = instance_next(heap, instance);
    bool waits = as_conjunction(instance.equation)->is_partial;
    Text text = text_create(heap);
    for (uint32_t i = waits; i < next.equation->operand_count; i++) {
        const Literal *literal = next.equation->literals[i];
        if (literal->kind == OODDL_FUNCTION && !function_is_pure(literal_function(literal)))
            continue;
        text_add(&text, text.length ? " ∧ " : waits ? "then " : "");
        add_operand(&text, values, next, i);
    }
    text_add(&text, text.length && as_conjunction(next.equation)->is_partial ? " ∧ …" : "");
    return text_string(&text);
}
