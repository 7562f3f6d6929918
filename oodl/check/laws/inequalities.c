/* Refutes linear inequalities by Fourier-Motzkin elimination. Whatever is no sum and no integer is
 * a variable; that is sound for other values too, since any finite order fits into the integers.
 * Values that are compared with an integer are taken to be integers. */
#include <string.h>

#include "oodl/check/laws/symbols.h"

enum {
    MOST_VARIABLES = 23,
    MOST_ROWS = 96,
    DEEPEST_SUM = 16
};

/* The sum of its terms, the last of which is a constant, is at most zero. */
typedef struct {
    int64_t terms[MOST_VARIABLES + 1];
} Inequality;

typedef struct {
    const ValueStore *values;
    Symbolic *variables[MOST_VARIABLES];
    size_t variable_count;
    Inequality rows[MOST_ROWS];
    size_t row_count;
    bool refuted;
} InequalitySystem;

static bool add_product(int64_t *sum, int64_t left, int64_t right) {
    int64_t product;
    return !__builtin_mul_overflow(left, right, &product) &&
           !__builtin_add_overflow(*sum, product, sum) && *sum != INT64_MIN;
}

/* False if it does not fit. */
static bool add_terms(InequalitySystem *system, Inequality *row, Symbolic *symbolic, int64_t factor,
                      size_t depth) {
    symbolic = symbolic_resolve(symbolic);
    int64_t number = 0;
    if (symbolic->kind == SYMBOLIC_CONSTANT &&
        value_kind(system->values, symbolic->value) == OODDL_INTEGER)
        return value_to_int64(system->values, symbolic->value, &number) &&
               add_product(&row->terms[MOST_VARIABLES], number, factor);
    if (symbolic->kind == SYMBOLIC_SUM) {
        Symbolics parts = symbolic->parts;
        return depth < DEEPEST_SUM && add_product(&number, factor, symbolic->factor) &&
               add_terms(system, row, parts.items[parts.count - 1], number, depth + 1) &&
               (parts.count == 1 || add_terms(system, row, parts.items[0], factor, depth + 1));
    }
    size_t index = 0;
    while (index < system->variable_count && !symbolic_same(system->variables[index], symbolic))
        index++;
    if (index == MOST_VARIABLES)
        return false;
    system->variables[index] = symbolic;
    system->variable_count += index == system->variable_count;
    return add_product(&row->terms[index], 1, factor);
}

/* Leaving a row out only makes the system easier to satisfy. */
static void add_row(InequalitySystem *system, const Inequality *row) {
    static const Inequality zero;
    const size_t size = MOST_VARIABLES * sizeof(int64_t);
    if (memcmp(row, &zero, size) == 0) {
        system->refuted |= row->terms[MOST_VARIABLES] > 0;
        return;
    }
    for (size_t i = 0; i < system->row_count; i++) {
        Inequality *other = &system->rows[i];
        if (memcmp(row, other, size) != 0)
            continue;
        *other = row->terms[MOST_VARIABLES] > other->terms[MOST_VARIABLES] ? *row : *other;
        return;
    }
    if (system->row_count < MOST_ROWS)
        system->rows[system->row_count++] = *row;
}

static void add_combination(InequalitySystem *system, const Inequality *upper,
                            const Inequality *lower, size_t variable) {
    Inequality row = {{0}};
    for (size_t i = 0; i <= MOST_VARIABLES;
         i = i + 1 == system->variable_count ? MOST_VARIABLES : i + 1)
        if (!add_product(&row.terms[i], upper->terms[i], -lower->terms[variable]) ||
            !add_product(&row.terms[i], lower->terms[i], upper->terms[variable]))
            return;
    add_row(system, &row);
}

static void eliminate(Prover *prover, InequalitySystem *system, size_t variable) {
    Inequality bounds[MOST_ROWS];
    size_t count = 0;
    size_t kept = 0;
    for (size_t i = 0; i < system->row_count; i++)
        *(system->rows[i].terms[variable] ? &bounds[count++] : &system->rows[kept++]) =
            system->rows[i];
    system->row_count = kept;
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; bounds[i].terms[variable] > 0 && j < count; j++)
            if (bounds[j].terms[variable] < 0 && prover_step(prover))
                add_combination(system, &bounds[i], &bounds[j], variable);
}

bool may_be_ordered(Prover *prover, SymbolicPairs pairs) {
    InequalitySystem system;
    system.values = prover->tree->values;
    system.variable_count = system.row_count = 0;
    system.refuted = false;
    for (size_t i = 0; i < pairs.count && prover_step(prover); i++) {
        Inequality row = {{[MOST_VARIABLES] = pairs.items[i].strict}};
        if (add_terms(&system, &row, pairs.items[i].low, 1, 0) &&
            add_terms(&system, &row, pairs.items[i].high, -1, 0))
            add_row(&system, &row);
    }
    for (size_t i = system.variable_count; i-- > 0 && !system.refuted;)
        eliminate(prover, &system, i);
    return !system.refuted;
}
