/* The edges of the dependency graph that leave one predicate. */
#ifndef OODDL_DATALOG_DEPENDENCIES_H
#define OODDL_DATALOG_DEPENDENCIES_H

#include "datalog/program.h"

/* Start with only the first two set. */
typedef struct {
    const Predicate *from;
    bool plain; /* it follows the plain rules, and not the native ones */
    const Predicate *to;
    const Literal *literal; /* null for the edge from a lattice to its join, which comes last */
    uint32_t rule, next_literal;
} Dependency;

static inline bool dependency_next(Dependency *edge) {
    const Predicate *from = edge->from;
    const Rule *const *rules = edge->plain ? from->rules : from->native_rules;
    uint32_t count = edge->plain ? from->rule_count : from->native_rule_count;
    for (; edge->rule < count; edge->rule++, edge->next_literal = 0) {
        const Rule *rule = rules[edge->rule];
        while (edge->next_literal < rule->literal_count) {
            edge->literal = rule->body[edge->next_literal++];
            edge->to = edge->literal->predicate;
            if (edge->to)
                return true;
        }
    }
    if (edge->next_literal++ > 0 || !from->lattice || !from->lattice->join)
        return false;
    edge->literal = NULL;
    edge->to = from->lattice->join;
    return true;
}

#endif
