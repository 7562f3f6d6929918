#include "net/compile/describe.h"
#include "datalog/syntax.h"

static void add_atom(Text *text, const Conjunction *equation, const Relation *relation,
                     const Argument *arguments) {
    if (relation == relation->procedure->calls)
        text_add(text, "?");
    equation_add_name(text, relation->partial ? &relation->partial->equation->public
                                              : &relation->procedure->equation->public);
    for (uint32_t i = 0; i < relation->arity; i++) {
        bool lattice = relation->lattice && i == relation->set_column;
        bool braces = i == relation->set_column && !lattice;
        text_add(text, i == 0 ? "(" : lattice ? "; " : ", ");
        text_add(text, braces ? "{" : "");
        conjunction_add_argument(text, relation->net->evaluator->values, equation, arguments[i],
                                 NULL);
        text_add(text, braces ? "}" : "");
    }
    text_add(text, relation->arity ? ")" : "");
}

void describe_join(Text *text, const Join *join, size_t *ends) {
    add_atom(text, join->equation, join->head, join->head_arguments);
    for (uint32_t i = 0; i < join->conjunct_count; i++) {
        const Conjunct *conjunct = &join->conjuncts[i];
        const Literal *literal = conjunct->literal;
        text_add(text, i == 0 ? " :- " : ", ");
        if (conjunct->relation && literal->kind != OODDL_AGGREGATE) {
            text_add(text, literal->kind == OODDL_NEGATION ? "not " : "");
            add_atom(text, join->equation, conjunct->relation, literal->arguments);
        } else if (conjunct->relation && conjunct->relation->procedure->equation->reducer) {
            conjunction_add_argument(text, join->head->net->evaluator->values, join->equation,
                                     literal->result, NULL);
            text_format(text, " = %s of ", aggregate_name(literal->aggregate));
            add_atom(text, join->equation, conjunct->relation, literal->arguments);
        } else {
            conjunction_add_literal(text, join->head->net->evaluator->values, join->equation,
                                    literal, NULL);
        }
        if (ends)
            ends[i] = text->length;
    }
    text_add(text, ".");
}
