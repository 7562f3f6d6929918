/* What the parts of the checker of rule sets share. */
#ifndef OODDL_OODL_CHECK_RULES_INTERNAL_H
#define OODDL_OODL_CHECK_RULES_INTERNAL_H

#include "oodl/check/rules/rules.h"

/* literals.c */
RulePart *rule_part_create(Checker *checker, RulePart part);
/* The value that holds the set's elements as facts of the predicate. */
Expr *make_facts(Checker *checker, const char *predicate, Position position, Expr *set);
Expr *make_composition(Checker *checker, Position position, Expr *left, Expr *right);
bool is_composition(const Expr *expr);
/* "file:line" */
const char *describe_place(Checker *checker, Position position);

/* uses.c. The expression whose value this one hands on, through `val`s and blocks. */
const Expr *origin_of(const Expr *expr);

/* in_place.c. Each expression makes a part, whose set only rules can read. */
void read_in_place(Checker *checker, ExprList parts);

/* safety.c. Checks a literal's rules as those of a program are checked. */
void check_literal_safety(Checker *checker, const RulePart *literal);

/* queries.c. The operands are the rule value and the given arguments; the hint may be null. */
Expr *make_inference(Checker *checker, Position position, RuleSite *site, ExprList operands,
                     Type *hint);

/* fields.c. Fails if the field's rule set depends on the one that is being checked. */
void refuse_mutual_rule_sets(Checker *checker, const char *field, Position position);

/* composition.c. Fails unless the parts agree on each predicate's arity and lattice. Predicates
 * that no part gives are looked up around it only if it is `complete`. */
Composition *compose_parts(Checker *checker, RuleParts parts, RuleParts certain, bool complete);
bool parts_include(RuleParts parts, const RulePart *part);
bool is_in_program(Checker *checker, const ValuePredicate *predicate);
/* Whether it would be found there or in scope, were no part to give it. */
bool has_default(Checker *checker, const ValuePredicate *predicate);

/* strata.c. The predicates, lowest first. Fails on a cycle with a strong edge; `position` is where
 * the parts come together. */
ValuePredicates stratify(Checker *checker, const Composition *composition, Position position);

/* column_types.c */
bool types_overlap(const Type *left, const Type *right);
/* The least type that covers both; `left` itself if it does. Unknown covers all. */
Type *join_column_types(Checker *checker, Type *left, Type *right);
/* The type with each type parameter that is not among `kept` made unknown. */
Type *erase_parameters(Checker *checker, Type *type, TypeList kept);
Type *row_type(Checker *checker, TypeList columns);
Type *function_type(Checker *checker, const char *name, TypeList arguments);

/* columns.c. Gives each predicate its `columns`, and fails where two types meet in one. */
void infer_columns(Checker *checker, Composition *composition, ValuePredicates order);

/* shapes.c. What is known of a value: the rule values that it may be or hold. Equal shapes are
 * equal words. */
typedef Value ValueShape;

typedef struct {
    Checker *checker;
    Heap *heap;
    ValueStore *store;
    ValueShape none;
} ValueShapes;

/* The rule values that have all of `certain`, and nothing beyond `parts`. */
typedef struct {
    RuleParts parts, certain;
} PartRange;

ValueShapes shapes_create(Checker *checker, Heap *heap);
ValueShape shape_of_range(const ValueShapes *shapes, RuleParts parts, RuleParts certain);
ValueShape shape_of_tuple(const ValueShapes *shapes, ValueShape *parts, size_t count);
ValueShape shape_part(const ValueShapes *shapes, ValueShape tuple, size_t index, size_t count);
ValueShape shape_join(const ValueShapes *shapes, ValueShape left, ValueShape right);
ValueShape shape_compose(const ValueShapes *shapes, ValueShape left, ValueShape right);
/* Each stands for a PartRange. */
Values shape_ranges(const ValueShapes *shapes, ValueShape shape);
PartRange range_parts(const ValueShapes *shapes, Value range);

/* ranges.c */

typedef VECTOR(Composition *) Compositions;

/* Composes the parts and checks the result in every way. */
Composition *check_range(Checker *checker, PartRange range, Position position, bool complete);
/* The same for each meaning that values of the range have when they are evaluated. */
Compositions check_cases(Checker *checker, PartRange range, Position position);
/* The parts of what `solve` makes of a composition. */
PartRange solved_range(Checker *checker, const Expr *solve, const Composition *composition);

/* sites.c */

/* Checks the names that a site uses against all that can reach it. */
void check_site_names(Checker *checker, const RuleSite *site, Compositions compositions);
/* Gives a query that is a bare name its arguments. False if their number is not known. */
bool settle_columns(Checker *checker, RuleSite *site, Compositions compositions);
/* The type of each variable of an `infer`, whose given arguments are checked. */
TypeList answer_types(Checker *checker, const RuleSite *site, ExprList operands,
                      Compositions compositions);
/* Checks the site, and gives it its compositions. */
void finish_site(Checker *checker, const Expr *expr, Compositions compositions);

/* flow.c. What the expression may be, as far as can be told yet. `*whole` is set to whether that is
 * all that it may be. Looking `widely` checks every method that is not yet being checked. */
Compositions foresee_compositions(Checker *checker, Expr *expr, bool widely, bool *whole);

#endif
