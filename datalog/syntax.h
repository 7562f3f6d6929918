/* Rules as trees: what every front end produces. Flattening (datalog/compile.h) checks them and
 * turns them into the flat program that strategies see.
 *
 * Predicates and variables are known by name. A variable is any name in a TERM_VARIABLE; one that
 * starts with '_' and a digit is a compiler's temporary, which messages do not mention.
 */
#ifndef OODDL_DATALOG_SYNTAX_H
#define OODDL_DATALOG_SYNTAX_H

#include "base/name_map.h"
#include "base/value.h"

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
    uint32_t bound;
    Position position;
} LatticeName;

typedef struct {
    Formula *head;
    LatticeName lattice; /* as in `dist(Y; min D)` */
    FormulaList body;
    Position position;
} Clause;

typedef struct {
    const char *name; /* or null */
    const char *type; /* as written, such as "Int" or "(Int, String)"; null if any */
    Position position;
    bool input;
    bool hidden;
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
    bool closed; /* a compiler gave all its clauses: it has no fact file */
} Declaration;

typedef struct {
    FormulaList body;
    Position position;
    /* Prints its only variable bare, in OODL's style: how a `@main` shows its value. */
    bool is_main;
} Query;

/* What the clauses and declarations say about one name. */
typedef struct {
    const char *name;
    Position position; /* of its first definition */
    uint32_t arity;
    Declaration *declaration; /* or null */
    VECTOR(Clause *) clauses;
    /* Ground facts, row after row: a million of them must not be a million trees. */
    VECTOR(Value) facts;
    VECTOR(Position) fact_positions;
} Definition;

typedef struct {
    Heap *heap;
    ValueStore *values;
    VECTOR(Definition *) definitions;
    NameMap definitions_by_name;
    VECTOR(Query *) queries;
} Syntax;

Syntax *syntax_create(Heap *heap, ValueStore *values);
Definition *syntax_find(const Syntax *syntax, const char *name);

/* These keep their argument, and fail on an arity that differs from the name's earlier one. */
void syntax_add_clause(Syntax *syntax, Clause *clause);
void syntax_add_declaration(Syntax *syntax, Declaration *declaration);

Term *term_create(Heap *heap, TermKind kind, Position position);
Formula *formula_create(Heap *heap, FormulaKind kind, Position position);

#endif
