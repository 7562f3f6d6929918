/* What the checker finds out about rule values, for the lowering and the interpreter.
 *
 * A rule value is made of parts: the rules of one `rules { ... }`, or facts of one predicate. At
 * run time it maps each part's key to a set of rows (oodl/runtime/rule_value.h). The rows of a
 * literal are the OODL values that its rules use, one row for each time that it was evaluated with
 * others; the rules read them as a predicate of their own.
 *
 * A predicate to which no part gives a rule or a fact is, in this order, the sets of that name that
 * were in scope at the literals, a predicate of the program, or a built-in test.
 */
#ifndef OODDL_OODL_RULE_MODEL_H
#define OODDL_OODL_RULE_MODEL_H

#include "datalog/parse/parser.h"
#include "oodl/tree.h"

#define OPEN_ARITY UINT32_MAX /* of a set whose type does not show it */

typedef enum {
    PART_LITERAL,
    PART_FACTS,
    PART_IN_SCOPE /* a set that has the name of a literal's base predicate */
} RulePartKind;

struct RulePart {
    RulePartKind kind;
    uint32_t index; /* in the tree's list */
    Value key;      /* parts that differ only in their types and places share one */
    Position position;
    const char *predicate; /* whose facts its rows are */
    uint32_t arity;
    Type *row;
    LatticeName lattice; /* of facts that were solved */
    RuleBlock block;     /* of a literal */
    /* If not null, its facts are those of this relation of the program, and it has no rows. */
    const RelationType *relation;
    const RulePart *literal; /* of a set in scope */
};

typedef VECTOR(const RulePart *) RuleParts;

/* A relation or a function of the program; with neither, a built-in test. */
typedef struct {
    const RelationType *relation;
    const Method *function; /* which `relation` then describes */
} Outside;

typedef struct ValuePredicate ValuePredicate;

/* An edge of the dependency graph. */
typedef struct {
    ValuePredicate *to;
    const Formula *atom;
    const char *word; /* "not", "fix" or an aggregate's name; null for a weak edge */
    bool may_cycle;   /* it is a `not` of rules that ask for the well-founded semantics */
} Dependence;

struct ValuePredicate {
    const char *name;
    uint32_t index;
    uint32_t arity;
    Position position; /* where its arity was first seen */
    /* Its first atom, or null. The others must agree with it on whether there is a `;`. */
    const Formula *atom;
    LatticeName lattice;
    const Declaration *declaration;
    VECTOR(const Clause *) clauses;
    RuleParts sets;
    const Outside *outside;
    bool is_captured; /* it holds the values that a literal uses */
    VECTOR(Dependence) dependences;
    bool three_valued; /* its tuples may be undefined; known once it is stratified */

    RuleParts mentions; /* the parts that name it in any way */
    RuleParts givers;   /* those with rules or facts of it */
    RuleParts joiners;  /* those that name its lattice */
    TypeList columns;   /* once they are inferred */
};

/* The predicates of the values that have all the `certain` parts, and none beyond `parts`. */
typedef struct {
    RuleParts parts, certain;
    Value keys; /* a pair of sets: those of the certain parts, and those of all */
    VECTOR(ValuePredicate *) predicates;
    NameMap predicates_by_name;
} Composition;

/* An argument of a query is one of these, or else the number of its variable. */
enum {
    ARGUMENT_GIVEN = -1,
    ARGUMENT_ANY = -2
};

/* An `infer`, a `solve`, or a read of a derived field. */
struct RuleSite {
    const char *predicate; /* that is asked; null for `solve` */
    Position position;     /* of that name */
    VECTOR(int) arguments;
    uint32_t variable_count; /* OPEN_ARITY until the columns of a bare name are known */
    bool asks_undefined;     /* for the answers that are undefined, and not those that are true */
    RuleParts bindings;
    const Method *rule_set;         /* that derives the field */
    VECTOR(const char *) projected; /* empty to keep all */
    VECTOR(Position) projected_positions;
    /* A `solve` that is only ever asked about is put off: it hands its operand on, and each `infer`
     * asks that instead. */
    bool is_put_off;
    const RuleSite *solve; /* that an `infer` stands in for, or null */
    /* Each value that gets here fits one of these, and the first that it fits gives its meaning. */
    VECTOR(Composition *) compositions;
};

ValuePredicate *composition_find(const Composition *composition, const char *name);
typedef VECTOR(const ValuePredicate *) ValuePredicates;

/* The predicate and all that it depends on, in the composition's order. */
ValuePredicates needed_predicates(Heap *heap, const Composition *composition,
                                  const ValuePredicate *predicate);
/* The set of their keys. */
Value keys_of_parts(Heap *heap, ValueStore *values, RuleParts parts);
/* Whether the value itself holds rows of it. */
bool has_own_set(const ValuePredicate *predicate);
/* Whether its rows are just those of its sets. */
bool is_plain_set(const ValuePredicate *predicate);
bool takes_inputs(const Declaration *declaration); /* which may be null */
void ask_all_columns(Heap *heap, RuleSite *site, uint32_t arity);
bool site_projects(const RuleSite *site, const char *name);
/* Whether `solve` keeps the predicate's facts. */
bool site_keeps(const RuleSite *site, const ValuePredicate *predicate);
/* The key of the part that holds facts of a predicate, which may have no lattice. */
Value facts_key(ValueStore *values, const char *name, uint32_t arity, LatticeName lattice);

/* Calls `visit` on each atom of the clause's body, with the word of the innermost aggregate that
 * it stands in, or else "not" or null. Those in the aggregates of the head count too. */
typedef struct {
    void (*visit)(void *data, const Formula *atom, const char *word);
    void *data;
} AtomWalk;

void walk_atoms(const AtomWalk *walk, const Clause *clause);

/* Copies a clause. `constant` may change the copy of each constant. `atom` is given the copy of
 * each atom but the head, and appends what is to stand for it. Either may be null. */
typedef struct {
    Heap *heap;
    void (*constant)(void *data, Term *constant);
    void (*atom)(void *data, Formula *atom, FormulaList *body);
    void *data;
} Rewriting;

Clause *rewrite_clause(const Rewriting *rewriting, const Clause *clause);
/* Puts `first` in front of the body, which is not changed for anyone who shares it. */
void prepend_goal(Heap *heap, Clause *clause, Formula *first);

#endif
