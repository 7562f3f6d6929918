/* Checking rule sets: what the rest of the type checker calls.
 *
 * Every rule value has the one type Rules. Its predicates are inferred by following values through
 * the program (flow.c): for an `infer` as far as the program has been checked, to give its answers
 * a type, and in the end through all of it, to check each value that can be built.
 */
#ifndef OODDL_OODL_CHECK_RULES_RULES_H
#define OODDL_OODL_CHECK_RULES_RULES_H

#include "oodl/check/checker.h"
#include "oodl/rule_model.h"

/* literals.c */
Expr *check_rule_literal(Checker *checker, const ParseNode *node);
Expr *check_injection(Checker *checker, const ParseNode *node);
Expr *check_composition(Checker *checker, Position position, ParseNodeList operands);

/* queries.c */
bool is_rule_function(const char *name);
/* `undefined p(X)`, which is no value. */
bool is_undefined_query(const ParseNode *node);
Expr *check_rule_function(Checker *checker, NameUse use);
Expr *check_solve(Checker *checker, Position position, ParseNodeList operands);
Expr *check_projection(Checker *checker, const ParseNode *node);
/* For an unknown type that will not do as it is. If it is that of some answers, and the rest of the
 * program shows what they are, it becomes that type. */
bool reveal_type(Checker *checker, Type *type);

/* fields.c */
void declare_derived_fields(Checker *checker, Class *class);
bool has_derived_field(const Class *class, const char *name);
/* `method` is the class's of the same name, or null. */
bool reads_derived_field(const Class *class, const Method *method, NameUse use);
Expr *check_derived_field(Checker *checker, NameUse use, Expr *receiver);
/* Fails if the target of an assignment is one. */
void refuse_derived_field(Checker *checker, const Expr *target, Position position);

/* hoisting.c. Needs every body. */
void hoist_inferences(Checker *checker);

/* uses.c. Needs every body. */
void survey_rule_uses(Checker *checker);

/* flow.c. Needs the targets of calls. */
void check_rule_values(Checker *checker);

#endif
