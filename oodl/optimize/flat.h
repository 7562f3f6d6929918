/* The optimizer's rules, and what its passes share.
 *
 * An argument is a constant or a variable, and a variable that occurs once does for a wildcard. The
 * order of a body is always one in which it can run. Variables that are not bound before a negation
 * or an aggregate are its own.
 */
#ifndef OODDL_OODL_OPTIMIZE_FLAT_H
#define OODDL_OODL_OPTIMIZE_FLAT_H

#include <string.h>

#include "base/graph.h"
#include "datalog/functions/functions.h"
#include "oodl/optimize/optimize.h"

enum {
    SHAPE_WORDS = 4,
    MOST_FORMS = SHAPE_WORDS * 64
};

/* The values that a column or variable may hold. All zeros is none. */
typedef struct {
    uint64_t forms[SHAPE_WORDS]; /* terms that these very rules make */
    bool any;                    /* also others, of which nothing is known */
    bool is_constant;
    Value constant;
} Shape;

/* A functor with an arity, and what any term of that form may have as parts. */
typedef struct {
    Value functor, class;
    uint32_t arity;
    Shape *parts;
} Form;

typedef struct FlatPredicate FlatPredicate;
typedef VECTOR(Argument) FlatArguments;

typedef struct {
    ooddl_literal_kind kind;
    Position position;
    unsigned marks; /* of a call, only those that its callee's rules do not show */
    FlatArguments arguments;
    Argument result; /* a wildcard where there is none */
    FlatPredicate *callee;
    bool lattice, fixed;
    ooddl_aggregate aggregate;
    bool tentative;
    FlatArguments operand; /* a tuple, unless it is one */
    Value functor;
    const Function *function;
    bool negated;         /* a test */
    bool certain;         /* a match, of a value that has no other form */
    bool tried, unfolded; /* in this round: whether to unfold it; it came from a callee */
    uint32_t refusal;     /* a digest of how things stood when it was last left folded */
} FlatGoal;

typedef VECTOR(FlatGoal) FlatGoals;

typedef struct {
    FlatArguments head;
    FlatGoals body;
    VECTOR(const char *) names; /* by variable; null unless the user gave one */
    Position position;
    bool fails; /* in its last goal; it is kept for what happens before */
} FlatRule;

typedef VECTOR(FlatRule) FlatRules;

typedef struct {
    ColumnDeclaration declaration;
    Shape shape;
    bool of_run; /* it holds an input of the root */
    bool unsplit;
    uint32_t depth; /* of its values, within those that it was split from */
    bool live;
} FlatColumn;

struct FlatPredicate {
    LoweredPredicate *origin; /* null for a relation of the user's */
    Declaration declaration;  /* without columns */
    PredicateRole role;
    VECTOR(FlatColumn) columns;
    FlatRules rules;
    FlatPredicate *join, *least; /* of a lattice */
    bool outside;                /* its rules are not here */
    bool wants_name;             /* it is a part of a mono, and still has the name of the whole */
    bool is_join;                /* which reports only for the rows that a query needs */
    bool rigid;                  /* its columns must stay as they are */

    /* As the last survey found, of it and all that it calls: */
    uint32_t index, uses;
    bool holds; /* it may have a tuple */
    bool reports, partial, ordered;
    bool reads;      /* some relation */
    bool recursive;  /* other than through a predicate that is never unfolded */
    uint32_t circle; /* shared by those that are so together */
    LoweredPredicate *exported;
};

typedef VECTOR(FlatPredicate *) FlatPredicates;

struct Optimizer {
    const Tree *tree;
    RuleSet *rules;
    Heap *lasting;
    Heap *heap; /* for rules: the lasting one, except during a trial */
    ValueStore *values;
    Evaluator *evaluator;
    FlatPredicate *root;
    const char *name;          /* of the run, once it is exported */
    FlatPredicates predicates; /* that the root reaches, callees first */
    VECTOR(Form) forms;
    NameMap form_numbers, known_terms;
    NameMap classes; /* by functor */
    bool changed;
};

#define ARGUMENTS(optimizer, ...)                                                                  \
    arguments_from((optimizer)->heap, (Argument[]){__VA_ARGS__},                                   \
                   sizeof((Argument[]){__VA_ARGS__}) / sizeof(Argument))

static inline bool is_constant(Argument argument) {
    return argument.kind == OODDL_CONSTANT;
}

static inline bool is_variable(Argument argument) {
    return argument.kind == OODDL_VARIABLE;
}

static inline bool are_same(Argument left, Argument right) {
    return left.kind == right.kind && left.value == right.value;
}

static inline bool is_input(const FlatPredicate *predicate, size_t column) {
    return predicate->columns.items[column].declaration.input;
}

static inline bool is_lattice_column(const FlatPredicate *predicate, size_t column) {
    return predicate->declaration.lattice.name && column + 1 == predicate->columns.count;
}

/* Proofs show it, so it stays even if nothing reads it. */
static inline bool is_shown_column(const FlatPredicate *predicate, size_t column) {
    return predicate->role == ROLE_MONO && !predicate->columns.items[column].declaration.hidden;
}

static inline bool applies(const FlatGoal *goal, const char *name) {
    return goal->kind == OODDL_FUNCTION && goal->function->public.name[0] == name[0] &&
           strcmp(goal->function->public.name, name) == 0;
}

/* flat.c */
FlatArguments arguments_from(Heap *heap, const Argument *items, size_t count);
Argument fresh_variable(Optimizer *optimizer, FlatRule *rule);
FlatArguments fresh_variables(Optimizer *optimizer, FlatRule *rule, size_t count);
FlatGoal equality_goal(Optimizer *optimizer, Argument left, Argument right, Position position);
FlatGoal term_goal(Argument result, Value functor, FlatArguments parts, Position position);
FlatGoal function_goal(Optimizer *optimizer, Argument result, const char *name,
                       FlatArguments arguments, Position position);
FlatGoal atom_goal(FlatPredicate *callee, FlatArguments arguments, Position position);
FlatGoal goal_copy(Heap *heap, FlatGoal goal);
FlatRule rule_copy(Heap *heap, const FlatRule *rule);
/* Its arguments, then its operand, then its result; null past the end. */
Argument *goal_part(const FlatGoal *goal, size_t index);
bool rule_calls(const FlatRule *rule, const FlatPredicate *callee);
/* How often each variable occurs. */
uint32_t *count_occurrences(Heap *heap, const FlatRule *rule);
/* A helper of `owner`, without rules, whose first columns are inputs. */
FlatPredicate *flat_helper(Optimizer *optimizer, const char *role, size_t inputs, size_t outputs);
/* Other than those of the run. */
bool has_own_inputs(const FlatPredicate *predicate);
/* Whether its tuples must stay in a table of their own. */
bool is_kept(const Optimizer *optimizer, const FlatPredicate *predicate);
/* Whether a caller has no result unless it has one. */
bool is_awaited(const FlatPredicate *predicate);
bool goal_reports(const FlatGoal *goal);
bool goal_is_partial(const FlatGoal *goal);
/* Whether it is an ordered function of values alone, whose calls need only wait for their guards.
 */
bool is_guardable(const FlatPredicate *predicate);
bool goal_is_ordered(const FlatGoal *goal);
/* Even if its rule then fails. */
bool must_run(const FlatPredicate *owner, const FlatGoal *goal);

typedef void RuleVisitor(Optimizer *optimizer, FlatPredicate *owner, FlatRule *rule, void *data);

/* Those of the listed predicates. */
void visit_rules(Optimizer *optimizer, RuleVisitor *visit, void *data);
bool is_bound_before(const FlatPredicate *owner, const FlatRule *rule, size_t place,
                     Argument argument);
/* A tuple or a case class, with parts. Any other object keeps its term, by which proofs know it. */
bool is_record(const Optimizer *optimizer, const Form *form);

/* import.c */
void import_run(Optimizer *optimizer, LoweredPredicate *root, LoweredPredicate *seed);

/* survey.c */
/* Lists the predicates that the root reaches, and finds what FlatPredicate says of each. */
void survey_predicates(Optimizer *optimizer);
/* Of the calls between listed predicates that pass the filter, if there is one. */
Condensation condense_predicates(const Optimizer *optimizer, Heap *heap,
                                 bool (*passes)(const Optimizer *, const FlatGoal *));
/* Declares as ordered the recursions that make their own inputs, and the loops that may not end. */
void order_open_recursions(Optimizer *optimizer);

/* shapes.c */

/* What is known of a rule's variables, at some point of its body. */
typedef struct {
    Shape shape;
    bool bound;
    bool is_class; /* of `object` */
    Argument object;
} VariableFacts;

typedef struct {
    Optimizer *optimizer;
    Heap *heap;
    VECTOR(VariableFacts) variables;
    bool grew; /* the shape of some column or part did */
} ShapeWalk;

extern const Shape any_shape;

/* Finds the shape of every column, and which predicates hold. */
void infer_shapes(Optimizer *optimizer);
VariableFacts *facts_of(ShapeWalk *walk, Argument variable);
bool walk_has_bound(ShapeWalk *walk, Argument argument);
Shape shape_of(ShapeWalk *walk, Argument argument);
void walk_bind(ShapeWalk *walk, Argument argument, Shape shape);

typedef enum {
    OUTCOME_OPEN,
    OUTCOME_FAILS,
    OUTCOME_HOLDS /* it is a test, and cannot fail here */
} Outcome;

Outcome walk_goal(ShapeWalk *walk, const FlatGoal *goal);
/* The only one, or null. */
const Form *shape_form(const Optimizer *optimizer, Shape shape);
bool shape_has_form(Shape shape, size_t form);

/* simplify.c */
/* False if the rule can go, as it derives nothing and does nothing. */
bool simplify_rule(Optimizer *optimizer, const FlatPredicate *owner, FlatRule *rule);

/* A pass over one body, which writes it anew. */
typedef struct {
    Argument image;    /* itself, unless it has been replaced */
    size_t bound_at;   /* the number of goals up to the one that binds it */
    size_t defined_at; /* likewise, for a goal that says what it is; or zero */
} VariableFate;

typedef struct {
    Optimizer *optimizer;
    const FlatPredicate *owner;
    FlatRule *rule; /* its body is what has been written so far */
    ShapeWalk walk;
    VECTOR(VariableFate) fates;
    size_t barrier; /* the number of goals up to the last that no test may be moved before */
    bool matters;   /* even if the rule then fails */
    bool failed, again;
} Rewriter;

/* Writes the goal, or simpler ones that say the same. */
void rewrite_goal(Rewriter *rewriter, FlatGoal goal);
void rewrite_equality(Rewriter *rewriter, Argument left, Argument right, Position position);
Argument rewriter_resolve(Rewriter *rewriter, Argument argument);
/* A copy of the goal that built the value, or matched it; false if there is none. */
bool rewriter_definition(Rewriter *rewriter, Argument value, FlatGoal *definition);

/* functions.c */
/* Whether it has written other goals in place of this application. */
bool rewrite_function(Rewriter *rewriter, const FlatGoal *goal);

/* prune.c */
/* Removes the goals that tell nothing. False if two of them contradict each other. */
bool prune_goals(Optimizer *optimizer, Heap *scratch, const FlatPredicate *owner, FlatRule *rule);
void prune_rules(Optimizer *optimizer, FlatPredicate *predicate);
/* Those who read a lattice take a missing row for its least value. */
void prune_least_offers(Optimizer *optimizer, FlatPredicate *lattice);

/* unfold.c */
void unfold_predicates(Optimizer *optimizer);

/* sharing.c */
void share_joins(Optimizer *optimizer);

/* partition.c */
void partition_predicates(Optimizer *optimizer);

/* columns.c */
void remove_dead_columns(Optimizer *optimizer);
/* Replaces a column whose terms have one form by their parts. */
void split_columns(Optimizer *optimizer);
/* Makes an ordinary column of an input that each rule could find by itself, so that the predicate
 * may be solved whole. Bodies are then no longer in an order in which they can run. */
void free_inputs(Optimizer *optimizer);

#endif
