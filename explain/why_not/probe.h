/* What makes a single literal hold, given values for some of its variables. Answers are remembered,
 * since the search for a close instance asks the same thing again and again.
 */
#ifndef OODDL_EXPLAIN_WHY_NOT_PROBE_H
#define OODDL_EXPLAIN_WHY_NOT_PROBE_H

#include "explain/facts.h"

/* A column of facts, and the part of a probed literal whose value would stand in it. */
typedef struct {
    FactColumn column;
    uint32_t part;
} Vacancy;

typedef struct {
    Inquiry *inquiry;
    bool *endless; /* by component */
    NameMap results, lone_rules;
    VECTOR(Value) key;
    uint64_t work; /* the same under every strategy */
} Prober;

void prober_initialize(Prober *prober, Inquiry *inquiry);

/* Whether the literal might never end, or raise an error, on values that its rule would have
 * stopped. */
bool probe_is_hazardous(const Prober *prober, const Literal *literal);

/* The literal must be ready. A row has one value for each of its parts, as `literal_part` numbers
 * them, and an atom's none for the result. Rows with a value that is new to the vacancy's column
 * come first. Of very many, only the first are kept. */
AnswerRows probe_literal(Prober *prober, const Rule *rule, const Literal *literal,
                         const Value *variables, Vacancy vacancy);

/* The result that an operation or an aggregate has for its arguments, or NO_VALUE. */
Value probe_result(Prober *prober, const Rule *rule, const Literal *literal,
                   const Value *variables);

/* For each column of an atom, the first that has the same variable without a value, or itself.
 * Returns whether any has an earlier one. */
bool find_twins(const Literal *atom, const Value *variables, uint8_t *twins);

#endif
