/* Rules as trees: what every front end produces. Flattening (datalog/compile/compile.h) checks them
 * and turns them into the flat program that strategies see.
 *
 * Predicates and variables are known by name. A variable is any name in a TERM_VARIABLE; one that
 * starts with '_' and a digit is a compiler's temporary, which messages do not mention.
 */
#ifndef OODDL_DATALOG_SYNTAX_H
#define OODDL_DATALOG_SYNTAX_H

#include "base/name_map.h"
#include "datalog/foreign/user_functor.h"
#include "datalog/retention.h"

enum {
    MAX_NESTING = 1000,     /* of terms and goals; each operator of a chain is a level */
    MAX_BODY_LENGTH = 20000 /* in flat literals */
};

typedef struct Term Term;
typedef struct Formula Formula;
typedef VECTOR(Term *) TermList;
typedef VECTOR(Formula *) FormulaList; /* a conjunction */

typedef enum {
    TERM_CONSTANT,
    TERM_VARIABLE,
    TERM_WILDCARD,
    TERM_COMPOUND, /* name(arguments); the name is empty for a tuple */
    TERM_SET,      /* {arguments} */
    TERM_FUNCTION, /* the built-in function or operator `name` */
    TERM_AGGREGATE /* aggregate arguments[0] : { body }; a count has no argument */
} TermKind;

struct Term {
    TermKind kind;
    Position position;
    Value value;
    const char *name;
    TermList arguments;
    ooddl_aggregate aggregate;
    bool tentative; /* of a count: see ooddl_literal */
    FormulaList body;
};

typedef enum {
    FORMULA_ATOM,    /* name(arguments) */
    FORMULA_EQUAL,   /* arguments[0] = arguments[1] */
    FORMULA_TEST,    /* the built-in test `name`, such as "<" or "!=" */
    FORMULA_NEGATION /* not (body) */
} FormulaKind;

struct Formula {
    FormulaKind kind;
    Position position;
    const char *name;
    TermList arguments;
    bool lattice; /* an atom's last argument stands after a ';' */
    bool fixed;
    FormulaList body;
};

typedef struct {
    const char *name; /* "min", "max", "union", ... or a predicate that joins; null for none */
    uint32_t bound;   /* as in `bounded(5)`; zero if none is given */
    Position position;
} LatticeName;

/* A predicate has plain rules, which proofs and plug-ins follow, and native ones, which the
 * built-in strategies run. They give the same tuples, and most rules are of both kinds. */
typedef enum {
    AUDIENCE_ALL,
    AUDIENCE_PLAIN,
    AUDIENCE_NATIVE
} Audience;

typedef struct {
    Formula *head;
    LatticeName lattice; /* as in `dist(Y; min D)` */
    FormulaList body;
    Position position;
    Audience audience;
} Clause;

typedef struct {
    const char *name; /* or null */
    const char *type; /* as written, such as "Int" or "(Int, String)"; null if any */
    Position position;
    bool input;
    bool hidden;
    bool steady;
} ColumnDeclaration;

/* The fields mean what those of ooddl_predicate do. */
typedef struct {
    const char *name;
    const char *label; /* null for the name itself */
    Position position;
    VECTOR(ColumnDeclaration) columns;
    LatticeName lattice;
    bool helper;
    bool ordered;
    bool guarded; /* a call waits for the literals before it, like that of a functor */
    bool presumed_finite;
    bool inlined;               /* its readers had better run its rules than store its tuples */
    bool closed;                /* a compiler gave all its clauses: it has no fact file */
    bool supplied;              /* that compiler has more rows for it */
    const Retention *retention; /* or null */
    /* For a language whose users write no rules: what to do about a variable that nothing binds. */
    const char *safety_hint;
    const char *cycle_hint;
    Meter meter;
    /* If not null, its plain clauses make it the least equivalence that holds this predicate. */
    const char *pairs;
} Declaration;

typedef struct Query Query;
struct Query {
    FormulaList body;
    const Query *alternative; /* the next branch of a disjunction, or null */
    Position position;
    const char *text; /* as the user wrote it, without `?-` and the full stop; or null */
    /* Prints its only variable bare, in OODL's style: how a `@main` shows its value. */
    bool is_main;
    bool is_oodl;          /* it prints values in OODL's style, as one that calls a `@main` does */
    bool takes_parameters; /* a variable whose name starts with '$' is one */
};

/* Rules in braces, inside another language. Facts stay clauses, no term is folded, and a constant
 * that was written as a bare word has that word as its name. */
typedef struct {
    VECTOR(Clause *) clauses;
    VECTOR(Declaration *) declarations;
    bool well_founded; /* their negations may lie on cycles */
} RuleBlock;

/* What the clauses and declarations say about one name. */
typedef struct {
    const char *name;
    Position position; /* of its first definition */
    uint32_t arity;
    Declaration *declaration; /* or null */
    LatticeName lattice;      /* wherever it was named */
    Position lattice_fact;    /* of the first ground fact that has a ';' */
    VECTOR(Clause *) clauses;
    /* Ground facts, row after row: a million of them must not be a million trees. */
    VECTOR(Value) facts;
    VECTOR(Position) fact_positions;
    bool edited; /* edits give it facts */
} Definition;

typedef struct {
    Heap *heap;
    ValueStore *values;
    Extensions extensions; /* the further functions that rules may call */
    UserFunctors *functors;
    VECTOR(Definition *) definitions;
    NameMap definitions_by_name;
    VECTOR(Query *) queries;
} Syntax;

Syntax *syntax_create(Heap *heap, ValueStore *values, Extensions extensions);
Definition *syntax_find(const Syntax *syntax, const char *name);
/* A built-in function or a user's functor; null if there is none. */
const Function *syntax_function(const Syntax *syntax, const char *name, size_t arity);

/* These keep their argument, and fail on an arity that differs from the name's earlier one. */
void syntax_add_clause(Syntax *syntax, Clause *clause);
void syntax_add_declaration(Syntax *syntax, Declaration *declaration);
/* Makes the name known, as an empty predicate if nothing else defines it. */
Definition *syntax_define(Syntax *syntax, const char *name, size_t arity, Position position);
/* Adds a row. The head's arguments are constants, and only its name is kept. */
void syntax_add_fact(Syntax *syntax, const Formula *head, LatticeName lattice);
void check_arity_limit(Context *context, const char *name, size_t arity, Position position);
_Noreturn void fail_on_arity(Context *context, const char *name, size_t used, Position use,
                             size_t expected, Position definition);

Term *term_create(Heap *heap, TermKind kind, Position position);
Formula *formula_create(Heap *heap, FormulaKind kind, Position position);

bool terms_are_constant(TermList terms);
/* Frees a list of constants. */
void release_constants(Heap *heap, TermList *terms);
/* Makes a compound or a set one constant, and frees its parts, if they are all constants. */
Term *term_fold(Heap *heap, ValueStore *values, Term *term);

/* Calls `visit` on each variable and wildcard, in the order written. Only a deep walk enters
 * negations and aggregates. */
typedef struct {
    void (*visit)(void *data, const Term *variable);
    void *data;
    bool deep;
} VariableWalk;

void walk_term(const VariableWalk *walk, const Term *term);
void walk_formula(const VariableWalk *walk, const Formula *formula);
void walk_body(const VariableWalk *walk, FormulaList body);
void walk_query(const VariableWalk *walk, const Query *query);

/* Calls `visit` on each compound term of the clause, also within negations and aggregates. */
typedef void CompoundVisit(void *data, const Term *compound);
void walk_compounds(const Clause *clause, CompoundVisit *visit, void *data);

typedef enum {
    PRECEDENCE_NONE, /* of what is no operator */
    PRECEDENCE_SUM,
    PRECEDENCE_PRODUCT,
    PRECEDENCE_SIGN
} Precedence;

Precedence operator_precedence(const char *name, size_t arity);
/* "count", "sum", ... */
const char *aggregate_name(ooddl_aggregate aggregate);
#define TENTATIVE_COUNT "tentative"
/* Of a built-in one. */
const char *lattice_kind_name(ooddl_lattice_kind kind);
/* The built-in lattice of that name, else OODDL_LATTICE_USER. */
ooddl_lattice_kind lattice_kind_named(const char *name);

#endif
