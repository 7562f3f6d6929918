/* The instances of a rule that come closest to deriving a tuple that does not hold: those in which
 * the most literals hold. An undefined literal counts as holding, so one that fails is false.
 *
 * A literal is left untried if it lacks values that a failed one would have given; in an ordered
 * rule, if it comes after the one that failed; and if it is hazardous, once anything has failed.
 * The search goes by the text of the literals and the order of values, not by where they stand.
 */
#ifndef OODDL_EXPLAIN_WHY_NOT_ATTEMPT_H
#define OODDL_EXPLAIN_WHY_NOT_ATTEMPT_H

#include "explain/why_not/probe.h"

typedef enum {
    OUTCOME_UNTRIED,
    OUTCOME_TRUE,
    OUTCOME_UNDEFINED,
    OUTCOME_FALSE
} LiteralOutcome;

typedef struct {
    const Rule *written;
    const Rule *rule;  /* the same, opened */
    Value *variables;  /* NO_VALUE unless the head or a literal that holds gave one */
    uint8_t *outcomes; /* one a literal */
    uint32_t held;
    bool rough; /* the search was cut short, so a closer one may exist */
} RuleAttempt;

/* Empty if the head does not match, or nothing can fail. Valid until the next search. */
typedef struct {
    const RuleAttempt *items;
    size_t count;
} Attempts;

typedef struct Attempter Attempter;

Attempter *attempter_create(Prober *prober);
/* Those in which `arguments`, usually the head's, make the tuple, which has NO_VALUE where it is
 * open. Of very many that are equally close, it finds some. */
Attempts attempts_find(Attempter *attempter, const Rule *rule, const Argument *arguments,
                       const Value *tuple);
/* The same, among those that agree with `chosen`, which has an entry for each variable. */
Attempts attempts_complete(Attempter *attempter, const Rule *rule, const Argument *arguments,
                           const Value *tuple, const Value *chosen);
/* Binds the variables that the tuple gives values to; false if it does not match. */
bool attempt_match(ValueStore *values, const Rule *rule, const Argument *arguments,
                   const Value *tuple, Value *variables);
RuleAttempt attempt_copy(Heap *heap, const RuleAttempt *attempt);

#endif
