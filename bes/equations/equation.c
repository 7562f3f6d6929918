#include "bes/equations/equation.h"

#include "datalog/print/printer.h"

void disjunction_chain(Heap *heap, const Disjunction *disjunction, uint32_t operand, Chain *chain) {
    Conjunction *last = as_conjunction(disjunction->public.operands[operand]);
    size_t count = 0;
    for (const Conjunction *link = last; link; link = conjunction_before(link))
        count++;
    VECTOR_RESERVE(heap, *chain, count);
    chain->count = count;
    for (Conjunction *link = last; link; link = conjunction_before(link))
        chain->items[--count] = link;
}

Literal *disjunction_call(Heap *heap, const Disjunction *disjunction, const Argument *arguments) {
    Argument kept[OODDL_MAX_ARITY];
    for (uint32_t i = 0, place = 0; i < disjunction->public.arity; i++)
        if (disjunction->public.bound[i])
            kept[place++] = arguments[i];
    return atom_create(heap, NULL, kept, disjunction->bound_count);
}

bool disjunction_is_called_with(const Disjunction *disjunction, const Literal *atom,
                                const Argument *call) {
    for (uint32_t i = 0; i < atom->argument_count; i++)
        if (disjunction->public.bound[i] && !same_argument(atom->arguments[i], *call++))
            return false;
    return true;
}

static void wake_one(Heap *heap, Disjunction *disjunction, Disjunctions *woken) {
    if (disjunction->asleep)
        VECTOR_PUSH(heap, *woken, disjunction);
    disjunction->asleep = false;
}

void disjunction_wake(Heap *heap, Disjunction *disjunction, Disjunctions *woken) {
    size_t next = woken->count;
    for (wake_one(heap, disjunction, woken); next < woken->count; next++)
        for (size_t i = 0; i < woken->items[next]->needs.count; i++)
            wake_one(heap, woken->items[next]->needs.items[i], woken);
}

Leaf *leaf_create(Heap *heap, const Predicate *predicate, FactStore *tuples) {
    Leaf *leaf = NEW(heap, Leaf);
    leaf->public =
        (Equation){.kind = OODDL_FACTS, .predicate = predicate, .arity = predicate->arity};
    leaf->tuples = tuples;
    return leaf;
}

static void add_pattern(Text *text, const Disjunction *disjunction) {
    text_format(text, "%s^", disjunction->suffix);
    for (uint32_t i = 0; i < disjunction->public.arity; i++)
        text_add(text, disjunction->public.bound[i] ? "b" : "f");
}

void equation_add_name(Text *text, const Equation *equation) {
    text_add(text, equation->predicate->query ? "query" : equation->predicate->name);
    if (equation->kind == OODDL_DISJUNCTION)
        add_pattern(text, as_disjunction(equation));
    if (equation->kind == OODDL_CONJUNCTION) {
        add_pattern(text, as_conjunction(equation)->owner);
        text_format(text, "/%u", as_conjunction(equation)->number);
    }
}

static Rule scope_of(const Conjunction *conjunction) {
    return (Rule){.variable_count = conjunction->public.variable_count,
                  .variable_names = conjunction->public.variable_names};
}

void conjunction_add_argument(Text *text, ValueStore *values, const Conjunction *conjunction,
                              Argument argument, const Value *variables) {
    Rule scope = scope_of(conjunction);
    print_argument(text, values, &scope, argument, variables);
}

void conjunction_add_literal(Text *text, ValueStore *values, const Conjunction *conjunction,
                             const Literal *literal, const Value *variables) {
    Rule scope = scope_of(conjunction);
    print_literal(text, values, &scope, literal, variables);
}
