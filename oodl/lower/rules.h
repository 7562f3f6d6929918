/* Writing rules, for a compiler that follows a program's control flow.
 *
 * A Path is the body of a rule being written. Goals are pushed in the order of evaluation; a branch
 * is explored by marking the path, pushing, and rewinding. What lies between a mark and the tip can
 * become a helper predicate, whose inputs are the variables that were bound at the mark. The whole
 * path can become a rule at any time. Where many rules would repeat a long stretch, that stretch
 * becomes a predicate too, so the rules grow with the program, not with its square.
 */
#ifndef OODDL_OODL_LOWER_RULES_H
#define OODDL_OODL_LOWER_RULES_H

#include "datalog/syntax.h"

/* What oodl/optimize/ may assume of a predicate. */
typedef enum {
    ROLE_PART,  /* of some method's rules */
    ROLE_VALUE, /* each call has a result, unless a goal that is GOAL_PARTIAL or reports fails */
    ROLE_LOOP,  /* the states of a loop, which may not end */
    ROLE_ROWS,  /* the elements of a set */
    ROLE_REACH, /* the calls of a method that a run makes */
    ROLE_MONO   /* the contents of monos */
} PredicateRole;

/* A predicate that the compiler makes. It reaches the syntax only if it is used. */
typedef struct LoweredPredicate LoweredPredicate;
struct LoweredPredicate {
    Declaration declaration;
    PredicateRole role;
    uint32_t index;
    VECTOR(Clause *) clauses;
    bool verbatim;     /* some clause is not in an order in which it can run */
    bool keeps_inputs; /* if it is recursive, it makes no new inputs or is declared ordered */
    /* If it needs its callers' guards, they need not be ordered for that: */
    bool guardable;     /* it is an ordered function of values alone */
    bool passes_guards; /* it calls such a one, and is no relation that a run fills anyway */
    size_t scanned;     /* clauses whose callees are known to be wanted */
    bool wanted;        /* its clauses are */
    bool used;
    void *job; /* what is to write its clauses, once they are wanted; or null */

    /* Of a mono: */
    const struct MonoGroup *mono;
    LoweredPredicate *join, *least; /* if it is a lattice */
    NameMap aliases;                /* its names in the source, by the offset of each access */
};

typedef struct {
    Syntax *syntax;
    Heap *heap;
    NameMap names; /* to how often each was asked for */
    NameMap by_name;
    VECTOR(LoweredPredicate *) procedures;
    VECTOR(LoweredPredicate *) queue;
} RuleSet;

/* What a goal involves, itself or through the helpers that it calls. */
enum {
    GOAL_ORDERED = 1 << 0,   /* it must not run before the goals that precede it */
    GOAL_REPORTS = 1 << 1,   /* it may raise an error or a warning */
    GOAL_RECURSIVE = 1 << 2, /* it may lead back to the method being lowered */
    GOAL_LIVE = 1 << 3,      /* it reads a mono that is still growing, in rounds */
    GOAL_PARTIAL = 1 << 4,   /* it fails where a run that reports would do so */
    GOAL_ADVISORY = 1 << 5,  /* it only says when its rule is needed, and is never run */
    GOAL_SEES_ROWS = 1 << 6  /* it tells a lattice's missing row from one with the least value */
};

/* Every Formula on a path is the start of one of these. */
typedef struct {
    Formula formula;
    LoweredPredicate *callee; /* or null */
    unsigned marks;
} Goal;

typedef struct PathStep PathStep;

typedef struct {
    LoweredPredicate *procedure;
    TermList head;
    PathStep *last;
    Position position;
} PathRule;

typedef struct {
    RuleSet *rules;
    Heap *heap;
    const char *label;
    Position position; /* given to the terms and goals that are made */
    TermList inputs;
    PathStep *tip;
    bool dead; /* nothing gets here, so pushing does nothing */
    VECTOR(PathStep *) steps;
    VECTOR(PathRule) finished;
    NameMap variable_names;
    uint32_t variable_count, stamp;
} Path;

typedef struct {
    PathStep *tip;
    bool dead;
} PathMark;

/* One rule of a helper. */
typedef struct {
    FormulaList body;
    TermList outputs;
} PathAlternative;

typedef VECTOR(PathAlternative) PathAlternatives;

#define TERMS(path, ...)                                                                           \
    terms_from((path)->heap, (Term *[]){__VA_ARGS__},                                              \
               sizeof((Term *[]){__VA_ARGS__}) / sizeof(Term *))

/* procedures.c */

/* Its name is `name`, or like it if that is taken. It starts without columns. */
LoweredPredicate *procedure_create(RuleSet *rules, const char *name, const char *label,
                                   Position position);
void procedure_add_column(RuleSet *rules, LoweredPredicate *procedure, const char *name, bool input,
                          bool hidden);
void procedure_add_clause(RuleSet *rules, LoweredPredicate *procedure, TermList head,
                          FormulaList body, Position position);
/* Likewise, for a body that can run from left to right. */
void procedure_add_path(RuleSet *rules, LoweredPredicate *procedure, TermList head,
                        FormulaList body, Position position);
LoweredPredicate *procedure_find(const RuleSet *rules, const char *name);
void procedure_use(RuleSet *rules, LoweredPredicate *procedure);
/* Has its clauses written, and those of all that it calls, but does not use it. */
void procedure_want(RuleSet *rules, LoweredPredicate *procedure);
/* The job of some wanted procedure that has not been written yet, or null. */
void *rules_next_job(RuleSet *rules);
/* Decides which procedures are ordered, and adds the used ones to the syntax. */
void rules_finish(RuleSet *rules);

/* terms.c */
TermList terms_from(Heap *heap, Term *const *terms, size_t count);
void terms_append(Heap *heap, TermList *list, TermList more);
Term *constant_term(const Path *path, Value value);
Term *integer_term(const Path *path, int64_t number);
Term *string_term(const Path *path, const char *text);
Term *wildcard_term(const Path *path);
Term *compound_term(const Path *path, const char *name, TermList parts);
Term *function_term(const Path *path, const char *name, TermList arguments);
bool is_tuple_term(const Term *term, size_t width);
/* NO_VALUE unless the term is a constant, or a compound of them. */
Value term_value(const Path *path, const Term *term);
Goal *goal_create(const Path *path, FormulaKind kind, const char *name, TermList arguments);
Goal *call_goal(const Path *path, LoweredPredicate *callee, TermList arguments);
/* A copy of an atom whose null arguments are replaced by `outputs`, in order. */
Goal *fill_goal(const Path *path, const Goal *atom, TermList outputs);
unsigned goals_marks(FormulaList goals);

/* paths.c */
Path path_create(RuleSet *rules, const char *label, Position position);
/* `name` is the user's, or null. */
Term *path_variable(Path *path, const char *name);
TermList path_variables(Path *path, size_t count);
/* A variable that every call binds. */
Term *path_input(Path *path, const char *name);
/* Gives the user's name to a variable that has none. */
void path_name(Path *path, Term *term, const char *name);

/* Whether all its variables are bound at the tip of their path. */
bool term_is_bound(const Term *term);

void path_push(Path *path, Goal *goal);
void path_splice(Path *path, FormulaList goals);
void path_equate(Path *path, Term *left, Term *right);
void path_test(Path *path, const char *name, TermList arguments, unsigned marks);
/* Pushes `Variable = term`, and returns the variable. */
Term *path_bind(Path *path, Term *term, unsigned marks);
Term *path_apply(Path *path, const char *function, TermList arguments);

PathMark path_mark(const Path *path);
FormulaList path_since(const Path *path, PathMark mark);
void path_rewind(Path *path, PathMark mark);

/* The terms, or one tuple of them if they would be too many columns. */
TermList path_pack(const Path *path, TermList terms);
/* The variables of the alternatives that are bound at the tip, packed. */
TermList path_captured(Path *path, PathAlternatives alternatives);
LoweredPredicate *path_create_helper(Path *path, const char *role, size_t inputs, size_t outputs);
void path_define(Path *path, LoweredPredicate *helper, TermList inputs,
                 PathAlternatives alternatives);
/* All three. Returns a call of the helper whose `width` outputs are null, for fill_goal. */
Goal *path_helper(Path *path, const char *role, PathAlternatives alternatives, size_t width);

/* Makes the path as it stands a rule of `procedure`. */
void path_conclude(Path *path, LoweredPredicate *procedure, TermList head);
/* Hands the concluded rules to their procedures. */
void path_finish(Path *path);

#endif
