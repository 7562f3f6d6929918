#include "explain/why_not/probe.h"

#include <string.h>

#include "explain/condition.h"
#include "explain/instances.h"

enum {
    MOST_ROWS = 1 << 17,
    /* In units of `work`, which are about the time it takes to try one row in a rule. */
    GOAL_WORK = 40,
    ROW_WORK = 8
};

/* Hazards */

/* A rule value's sets are taken apart and passed on, but never changed. */
static bool computes(const Prober *prober, const Rule *rule, const Literal *literal) {
    for (uint32_t i = steady_count(literal->predicate);
         literal->predicate && i < literal->argument_count; i++)
        if (literal->predicate->columns[i]->input)
            return true;
    return literal->result.kind != OODDL_WILDCARD && literal->kind != OODDL_EQUAL &&
           !is_state(prober->inquiry->values, rule, literal->result);
}

static bool is_endless(const Prober *prober, const Predicate *predicate) {
    if (predicate->ordered)
        return !is_given_set(predicate);
    bool endless = false;
    for (uint32_t i = 0; i < predicate->rule_count; i++) {
        const Rule *rule = predicate->rules[i];
        for (uint32_t j = 0; j < rule->literal_count; j++) {
            const Literal *literal = rule->body[j];
            endless |= (predicate->component->recursive && computes(prober, rule, literal)) ||
                       (literal->predicate && probe_is_hazardous(prober, literal));
        }
    }
    return endless;
}

void prober_initialize(Prober *prober, Inquiry *inquiry) {
    const Program *program = compilation_program(inquiry->request->compilation);
    *prober = (Prober){.inquiry = inquiry,
                       .endless = NEW_ARRAY(inquiry->heap, bool, program->component_count)};
    for (uint32_t i = 0; i < program->component_count; i++)
        for (uint32_t j = 0; j < program->components[i]->predicate_count; j++)
            prober->endless[i] |= is_endless(prober, program->components[i]->predicates[j]);
}

bool probe_is_hazardous(const Prober *prober, const Literal *literal) {
    if (literal->predicate)
        return prober->endless[literal->predicate->component->index];
    return literal->kind == OODDL_FUNCTION && literal->function->kind == OODDL_FUNCTION_GENERATOR;
}

/* Asking */

bool find_twins(const Literal *atom, const Value *variables, uint8_t *twins) {
    bool found = false;
    for (uint32_t i = 0; i < atom->argument_count; i++) {
        uint32_t first = argument_value(atom->arguments[i], variables) == NO_VALUE ? 0 : i;
        while (first < i && !same_variable(atom->arguments[first], atom->arguments[i]))
            first++;
        twins[i] = (uint8_t)first;
        found |= first < i;
    }
    return found;
}

/* The literal as the whole body of a rule. With `open`, its result is one more variable. */
static const Rule *lone_rule(Prober *prober, const Rule *rule, const Literal *literal, bool open) {
    Heap *heap = prober->inquiry->heap;
    const void *key[] = {rule, literal, open ? prober : NULL};
    Rule *lone = name_map_get(&prober->lone_rules, key, sizeof key);
    if (lone)
        return lone;
    lone = heap_copy(heap, rule, sizeof *rule);
    if (open) {
        Literal opened = *literal;
        opened.result = variable_argument(lone->variable_count++);
        literal = heap_copy(heap, &opened, sizeof opened);
    }
    lone->literal_count = 1;
    lone->body = heap_copy(heap, &literal, sizeof literal);
    lone->variable_names = NEW_ARRAY(heap, const char *, lone->variable_count);
    name_map_put(heap, &prober->lone_rules, key, sizeof key, lone);
    return lone;
}

static uint32_t part_count(const Literal *literal) {
    return literal->argument_count + (literal->kind != OODDL_ATOM);
}

static AnswerRows solve_alone(Prober *prober, const Rule *rule, const Literal *literal,
                              const Value *variables) {
    Inquiry *inquiry = prober->inquiry;
    AnswerRows found =
        inquiry_instances(inquiry, lone_rule(prober, rule, literal, false), variables, MOST_ROWS);
    AnswerRows rows = rows_create(inquiry, part_count(literal), found.count, found.total);
    for (size_t i = 0; i < rows.count; i++) {
        for (uint32_t j = 0; j < rows.width; j++)
            rows_at(rows, i)[j] = argument_value(literal_part(literal, j), rows_at(found, i));
        rows_at(rows, i)[rows.width] = rows_at(found, i)[found.width];
    }
    rows_release(inquiry, found);
    return rows;
}

static AnswerRows with_equal_twins(AnswerRows rows, const uint8_t *twins) {
    AnswerRows kept = {rows.values, rows.width, 0, 0};
    for (size_t i = 0; i < rows.count; i++) {
        const Value *row = rows_at(rows, i);
        uint32_t column = 0;
        while (column < rows.width && row[column] == row[twins[column]])
            column++;
        if (column == rows.width)
            memmove(rows_at(kept, kept.count++), row, (rows.width + 1) * sizeof(Value));
    }
    kept.total = kept.count;
    return kept;
}

static AnswerRows new_values_first(Inquiry *inquiry, AnswerRows rows, Vacancy vacancy) {
    AnswerRows sorted = rows_create(inquiry, rows.width, rows.count, rows.total);
    size_t next = 0;
    for (int present = 0; present < 2; present++)
        for (size_t i = 0; i < rows.count; i++)
            if (inquiry_column_has(inquiry, vacancy.column, rows_at(rows, i)[vacancy.part]) ==
                present)
                memcpy(rows_at(sorted, next++), rows_at(rows, i), (rows.width + 1) * sizeof(Value));
    return sorted;
}

AnswerRows probe_literal(Prober *prober, const Rule *rule, const Literal *literal,
                         const Value *variables, Vacancy vacancy) {
    Inquiry *inquiry = prober->inquiry;
    uint8_t twins[OODDL_MAX_ARITY];
    bool is_atom = literal->kind == OODDL_ATOM;
    bool is_call = is_atom && !find_twins(literal, variables, twins);
    const uintptr_t subject[] = {is_call ? (uintptr_t)literal->predicate : (uintptr_t)literal,
                                 (uintptr_t)vacancy.column.predicate, vacancy.column.set,
                                 vacancy.column.index, vacancy.part};
    size_t size = sizeof subject;
    size_t length = size / sizeof(Value) + part_count(literal);
    VECTOR_RESERVE(inquiry->heap, prober->key, length);
    Value *key = memcpy(prober->key.items, subject, size);
    Value *parts = key + size / sizeof(Value);
    for (uint32_t i = 0; i < part_count(literal); i++)
        parts[i] = argument_value(literal_part(literal, i), variables);
    const AnswerRows *known = name_map_get(&prober->results, key, length * sizeof(Value));
    if (known)
        return *known;
    AnswerRows rows = is_atom ? inquiry_answers(inquiry, literal->predicate, parts,
                                                is_call ? MOST_ROWS : ALL_ROWS)
                              : solve_alone(prober, rule, literal, variables);
    prober->work += GOAL_WORK + ROW_WORK * rows.total;
    if (is_atom && !is_call)
        rows = with_equal_twins(rows, twins);
    if (vacancy.column.predicate)
        rows = new_values_first(inquiry, rows, vacancy);
    name_map_put(inquiry->heap, &prober->results, key, length * sizeof(Value),
                 heap_copy(inquiry->heap, &rows, sizeof rows));
    return rows;
}

Value probe_result(Prober *prober, const Rule *rule, const Literal *literal,
                   const Value *variables) {
    const Rule *lone = lone_rule(prober, rule, literal, true);
    Value *known = unbound_values(prober->inquiry->heap, lone->variable_count);
    for (uint32_t i = 0; i < rule->variable_count; i++)
        known[i] = variables[i];
    AnswerRows rows = inquiry_instances(prober->inquiry, lone, known, 1);
    return rows.count ? rows.values[rule->variable_count] : NO_VALUE;
}
