#include "bes/translate/split/passing.h"

static Usage *usage_of(const Splitting *splitting, Argument argument) {
    return argument.kind == OODDL_VARIABLE ? &splitting->variables[argument.value] : NULL;
}

static bool has_passing_value(const Splitting *splitting, const Literal *literal) {
    for (uint32_t i = 0; i <= literal->argument_count; i++) {
        const Usage *variable = usage_of(splitting, literal_part(literal, i));
        if (variable && variable->passing)
            return true;
    }
    return false;
}

static bool reads_growing_lattice(const Conjunct *conjunct) {
    const Literal *literal = conjunct->literal;
    return conjunct->triggers && literal->predicate && literal->predicate->lattice;
}

void passing_note(Splitting *splitting, const Conjunct *conjunct) {
    const Literal *literal = conjunct->literal;
    bool derives = has_passing_value(splitting, literal);
    for (uint32_t i = 0; i <= literal->argument_count; i++) {
        Argument argument = literal_part(literal, i);
        if (argument.kind == OODDL_VARIABLE && !splitting->bound[argument.value] &&
            (derives || (reads_growing_lattice(conjunct) && i + 1 == literal->argument_count)))
            splitting->variables[argument.value].passing = true;
    }
}

bool passing_is_needed(const Splitting *splitting, uint32_t place) {
    for (size_t i = 0; i < splitting->visible.count; i++) {
        const Usage *variable = &splitting->variables[splitting->visible.items[i]];
        if (variable->passing && variable->last_use >= place)
            return true;
    }
    return false;
}

/* An atom that takes a passing value may make calls with it, which must be stored. */
static bool can_repeat(const Splitting *splitting, const Conjunct *conjunct) {
    const Literal *literal = conjunct->literal;
    if (!reads_growing_lattice(conjunct))
        return !conjunct->variable && !literal->predicate && !conjunct->pairs;
    for (uint32_t i = 0; i + 1 < literal->argument_count; i++) {
        const Usage *key = usage_of(splitting, literal->arguments[i]);
        if (key && key->passing)
            return false;
    }
    return true;
}

static bool can_withdraw(const Splitting *splitting, uint32_t place) {
    const Equation *equation = &splitting->equation->public;
    const Block *block = block_of(equation);
    if (equation->ordered || block->in_rounds || block->component->aggregate_cycle ||
        splitting->translator->host->tracing || splitting->join.count >= LONGEST_JOIN / 2 ||
        has_passing_value(splitting, splitting->body[place].literal))
        return false;
    for (size_t i = 0; i < splitting->join.count; i++)
        if (has_passing_value(splitting, splitting->join.items[i].literal) &&
            !can_repeat(splitting, &splitting->join.items[i]))
            return false;
    return true;
}

static void keep_operands(Splitting *splitting, const Literal *literal, uint32_t place) {
    for (uint32_t i = 0; i <= literal->argument_count; i++) {
        Usage *variable = usage_of(splitting, literal_part(literal, i));
        if (variable && variable->last_use < place)
            variable->last_use = place;
    }
}

void passing_withdraw(Splitting *splitting, uint32_t place) {
    bool withdraws = passing_is_needed(splitting, place) && can_withdraw(splitting, place);
    for (size_t i = 0; withdraws && i < splitting->join.count; i++) {
        Conjunct conjunct = splitting->join.items[i];
        if (!has_passing_value(splitting, conjunct.literal))
            continue;
        keep_operands(splitting, conjunct.literal, place);
        conjunct.fan_out = 1;
        VECTOR_PUSH(splitting->scratch, splitting->rereadings, conjunct);
    }
    for (size_t i = 0; i < splitting->visible.count; i++) {
        uint32_t variable = splitting->visible.items[i];
        splitting->bound[variable] = !(withdraws && splitting->variables[variable].passing);
        splitting->variables[variable].passing = false;
    }
    VECTOR_FILTER(splitting->visible, 0, variable, splitting->bound[variable]);
}
