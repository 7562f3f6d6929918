#include "bes/translate/split/cuts.h"

#include <math.h>

enum {
    WIDE_FAN_OUT = 2,
    MOST_GROWTH = 8 /* that a stored join is expected to have over the largest thing it reads */
};

static bool reads_computed(const Splitting *splitting, const Literal *literal) {
    for (uint32_t i = 0; i <= literal->argument_count; i++) {
        Argument argument = literal_part(literal, i);
        if (argument.kind == OODDL_VARIABLE && splitting->variables[argument.value].computed)
            return true;
    }
    return false;
}

static bool reads_variable(const Splitting *splitting, const Literal *literal) {
    for (uint32_t i = 0; i <= literal->argument_count; i++) {
        Argument argument = literal_part(literal, i);
        if (argument.kind == OODDL_VARIABLE && splitting->bound[argument.value])
            return true;
    }
    return false;
}

static void mark_computed(Splitting *splitting, const Literal *literal) {
    bool one_way = literal->kind == OODDL_FUNCTION || literal->kind == OODDL_AGGREGATE;
    if (!one_way && !reads_computed(splitting, literal))
        return;
    for (uint32_t i = 0; i <= literal->argument_count; i++) {
        Argument argument = literal_part(literal, i);
        if (argument.kind == OODDL_VARIABLE && !splitting->bound[argument.value])
            splitting->variables[argument.value].computed = true;
    }
}

/* The fields of a pair that is numbered. Of one that is read, the number if both fields are there,
 * and else the field. */
static void mark_determined(Splitting *splitting, const Literal *pair) {
    bool whole = pair->kind == OODDL_ATOM && pair->arguments[0].kind != OODDL_WILDCARD &&
                 pair->arguments[1].kind != OODDL_WILDCARD;
    for (uint32_t i = 0; i < pair->argument_count; i++) {
        Argument argument = pair->arguments[i];
        if (argument.kind == OODDL_VARIABLE && whole == (i == 2))
            splitting->variables[argument.value].determined = true;
    }
}

void cuts_note(Splitting *splitting, const Conjunct *conjunct) {
    const Literal *literal = conjunct->literal;
    splitting->produced = fmax(splitting->produced * conjunct->fan_out, 1);
    if (literal->kind == OODDL_ATOM)
        splitting->largest = fmax(splitting->largest, conjunct->estimate->size);
    splitting->crosses |= splitting->binding_count && conjunct->fan_out > WIDE_FAN_OUT &&
                          !reads_variable(splitting, literal);
    mark_computed(splitting, literal);
    if (conjunct->pairs)
        mark_determined(splitting, literal);
}

static bool forgets_variable(const Splitting *splitting, uint32_t place) {
    for (size_t i = 0; i < splitting->visible.count; i++) {
        const Usage *variable = &splitting->variables[splitting->visible.items[i]];
        if (variable->last_use < place && !variable->determined)
            return true;
    }
    return false;
}

static bool has_free_variable(const Splitting *splitting, const Literal *atom) {
    for (uint32_t i = 0; i < atom->argument_count; i++)
        if (atom->arguments[i].kind == OODDL_VARIABLE &&
            !splitting->bound[atom->arguments[i].value])
            return true;
    return false;
}

/* Whether the join so far reads only whole, finished tables, and a growing one is yet to come.
 * Their join may be vast, yet the tuples of the growing one meet only a little of it. */
static bool awaits_recursion(const Splitting *splitting, uint32_t place) {
    if (!splitting->equation->eager)
        return false;
    for (size_t i = 0; i < splitting->join.count; i++)
        if (splitting->join.items[i].triggers && splitting->join.items[i].variable)
            return false;
    for (uint32_t i = place; i < splitting->rule->literal_count; i++) {
        const Predicate *predicate = splitting->body[i].literal->predicate;
        if (predicate && !splitting->body[i].facts &&
            predicate->component == splitting->rule->predicate->component)
            return true;
    }
    return false;
}

/* Whether the rows so far would take little room, or are so many more than can differ that most
 * must merge. */
static bool is_compact(const Splitting *splitting, uint32_t place) {
    double combinations = 1;
    for (size_t i = 0; i < splitting->visible.count; i++) {
        const Usage *variable = &splitting->variables[splitting->visible.items[i]];
        combinations *= variable->last_use >= place ? variable->domain : 1;
    }
    return splitting->produced <= MOST_GROWTH * splitting->largest ||
           splitting->rows >= WIDE_FAN_OUT * combinations;
}

/* Whether new tuples of the next atom could not otherwise find the rows that they extend. */
bool must_cut(const Splitting *splitting, uint32_t place) {
    const Conjunct *next = &splitting->body[place];
    bool changes = next->triggers || (splitting->translator->repairs && next->literal->predicate);
    return !block_of(&splitting->equation->public)->retracts &&
           (splitting->join.count >= LONGEST_JOIN ||
            (changes && reads_computed(splitting, next->literal)));
}

/* Whether projection merges some of the rows so far before they are multiplied. */
bool is_worth_cutting(const Splitting *splitting, uint32_t place) {
    const Conjunct *next = &splitting->body[place];
    bool multiplies = next->fan_out > WIDE_FAN_OUT ||
                      (next->triggers && has_free_variable(splitting, next->literal));
    return !block_of(&splitting->equation->public)->retracts && multiplies &&
           splitting->binding_count >= 2 && forgets_variable(splitting, place) &&
           !splitting->crosses && !awaits_recursion(splitting, place) &&
           is_compact(splitting, place);
}

/* Demand has its own bound on the loss, and a repair needs the joins to stay as they are. */
bool could_undo_cut(const Splitting *splitting, uint32_t place) {
    const Block *block = block_of(&splitting->equation->public);
    for (size_t i = 0; i < splitting->visible.count; i++) {
        const Usage *variable = &splitting->variables[splitting->visible.items[i]];
        if (variable->computed && variable->last_use >= place)
            return false;
    }
    return splitting->equation->eager && block->monotone && !block->in_rounds &&
           !splitting->translator->repairs && !splitting->equation->reducer &&
           splitting->rule->literal_count < LONGEST_JOIN &&
           splitting->rule->variable_count <= WORTH_RENUMBERING;
}
