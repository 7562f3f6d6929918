#include "datalog/program.h"

#include <string.h>

ooddl_rows rows_concatenate(Heap *heap, ooddl_rows first, ooddl_rows second, uint32_t arity) {
    if (first.count == 0 || second.count == 0)
        return first.count ? first : second;
    Value *values = heap_allocate_raw(heap, (first.count + second.count) * arity * sizeof(Value));
    if (arity) {
        memcpy(values, first.values, first.count * arity * sizeof(Value));
        memcpy(values + first.count * arity, second.values, second.count * arity * sizeof(Value));
    }
    return (ooddl_rows){first.count + second.count, values};
}

static bool arguments_are_bound(const Literal *literal, const bool *bound, bool allow_wildcards) {
    for (uint32_t i = 0; i < literal->argument_count; i++) {
        Argument argument = literal->arguments[i];
        bool excused = allow_wildcards && argument.kind == OODDL_WILDCARD;
        if (!excused && !argument_is_bound(argument, bound))
            return false;
    }
    return true;
}

static bool inputs_are_bound(const Literal *literal, const bool *bound) {
    for (uint32_t i = 0; i < literal->argument_count; i++)
        if (literal->predicate->columns[i]->input &&
            !argument_is_bound(literal->arguments[i], bound))
            return false;
    return true;
}

bool literal_is_ready(const Literal *literal, const bool *bound) {
    switch (literal->kind) {
    case OODDL_ATOM:
        return inputs_are_bound(literal, bound);
    case OODDL_NEGATION:
    case OODDL_AGGREGATE:
        return arguments_are_bound(literal, bound, true) && inputs_are_bound(literal, bound);
    case OODDL_EQUAL:
    case OODDL_TERM:
        return argument_is_bound(literal->result, bound) ||
               arguments_are_bound(literal, bound, false);
    case OODDL_FUNCTION:
        break;
    }
    return arguments_are_bound(literal, bound, false);
}

void literal_bind(const Literal *literal, bool *bound) {
    for (uint32_t i = 0; i < literal->argument_count; i++)
        if (literal->arguments[i].kind == OODDL_VARIABLE)
            bound[literal->arguments[i].value] = true;
    if (literal->result.kind == OODDL_VARIABLE)
        bound[literal->result.value] = true;
}

bool literal_awaits_some(const Literal *literal, const Rule *rule, const bool *done) {
    for (uint32_t i = 0; literal->guarded && i < rule->literal_count; i++)
        if (!done[i] && literal_awaits(literal, rule->body[i]))
            return true;
    return false;
}

bool rule_is_guarded(const Rule *rule) {
    for (uint32_t i = 0; i < rule->literal_count; i++)
        if (rule->body[i]->guarded)
            return true;
    return false;
}

Literal *literal_atom(Heap *heap, const Predicate *predicate, const Argument *arguments,
                      Position position) {
    Literal *atom = NEW(heap, Literal);
    *atom = (Literal){.kind = OODDL_ATOM,
                      .position = position,
                      .argument_count = predicate->arity,
                      .arguments = arguments,
                      .result = wildcard_argument(),
                      .predicate = predicate};
    return atom;
}

Rule rule_copying(Heap *heap, const Predicate *source) {
    Argument *arguments = NEW_ARRAY(heap, Argument, source->arity);
    for (uint32_t i = 0; i < source->arity; i++)
        arguments[i] = variable_argument(i);
    const Literal **body = NEW(heap, const Literal *);
    *body = literal_atom(heap, source, arguments, source->position);
    return (Rule){.position = source->position,
                  .head = arguments,
                  .literal_count = 1,
                  .body = body,
                  .variable_count = source->arity,
                  .variable_names = NEW_ARRAY(heap, const char *, source->arity)};
}

const Predicate *rule_copied(const Rule *rule) {
    uint32_t arity = rule->predicate->arity;
    const Literal *atom = rule->literal_count == 1 ? rule->body[0] : NULL;
    if (!atom || atom->kind != OODDL_ATOM || atom->argument_count != arity)
        return NULL;
    for (uint32_t i = 0; i < arity; i++) {
        if (rule->head[i].kind != OODDL_VARIABLE || atom->arguments[i].kind != OODDL_VARIABLE ||
            rule->head[i].value != atom->arguments[i].value)
            return NULL;
        for (uint32_t j = 0; j < i; j++)
            if (rule->head[j].value == rule->head[i].value)
                return NULL;
    }
    return atom->predicate;
}

Rule rule_with_body(Rule rule, LiteralList body) {
    rule.body = body.items;
    rule.literal_count = (uint32_t)body.count;
    return rule;
}

Argument rule_add_variable(Heap *heap, Rule *rule) {
    const char **names = NEW_ARRAY(heap, const char *, rule->variable_count + 1);
    for (uint32_t i = 0; i < rule->variable_count; i++)
        names[i] = rule->variable_names[i];
    rule->variable_names = names;
    return variable_argument(rule->variable_count++);
}
