/* OODL as it was written: what the parser makes and the checker reads. */
#ifndef OODDL_OODL_PARSE_PARSED_H
#define OODDL_OODL_PARSE_PARSED_H

#include <string.h>

#include "base/text/source.h"
#include "datalog/parse/parser.h"

typedef struct ParseNode ParseNode;
typedef struct ParsedMethod ParsedMethod;
typedef VECTOR(ParseNode *) ParseNodeList;

/* Types and patterns are written with the kinds of the expressions that they look like. */
typedef enum {
    NODE_CONSTANT,       /* value: a number or a string */
    NODE_KEYWORD,        /* name: true, false or null */
    NODE_NAME,           /* name[type_arguments]; dotted in a type */
    NODE_TUPLE,          /* (children) */
    NODE_SELECT,         /* child.name[type_arguments] */
    NODE_APPLY,          /* first child(other children) */
    NODE_NAMED_ARGUMENT, /* name = child */
    NODE_NEW,            /* new type(children) */
    NODE_UNARY,          /* name child */
    NODE_BINARY,         /* child name child; in a pattern, `|`, `@` or `::` */
    NODE_FIX,            /* fix child */
    NODE_FOR,            /* generators, guards and definitions, then the body */
    NODE_GENERATOR,      /* pattern <- source */
    NODE_GUARD,          /* if child */
    NODE_DEFINE,         /* val pattern: type = value */
    NODE_ASSIGN,         /* child name child, where name is = or an operator and = */
    NODE_IF,             /* condition, then, and perhaps else */
    NODE_WHILE,          /* condition, body */
    NODE_MATCH,          /* subject, cases */
    NODE_CASE,           /* pattern, body, and perhaps a guard */
    NODE_TYPED,          /* child: type */
    NODE_LAMBDA,         /* pattern => body */
    NODE_FUNCTION_TYPE,  /* (other children) => last child */
    NODE_LOCAL_FUNCTION, /* def method */
    NODE_THROW,          /* throw child */
    NODE_REPEATED,       /* children: the arguments for a repeated parameter */
    NODE_CHECKED,        /* expr: the checker's, in syntax that it writes itself */
    NODE_RULES,          /* rules { block } */
    NODE_INJECT,         /* inject child into name */
    NODE_SOLVE,          /* solve children */
    NODE_PROJECT,        /* first child project other children, which are names */
    NODE_BLOCK,
    NODE_RETURN /* perhaps a child */
} ParseNodeKind;

struct ParseNode {
    ParseNodeKind kind;
    Position position;
    const char *name;
    Value value;
    ParseNodeList children;
    ParseNodeList type_arguments;
    ParseNode *type;
    const RuleBlock *block;
    const ParsedMethod *method;
    struct Expr *expr;
    uint32_t height;
    bool mutable; /* a definition by `var`; a type parameter marked covariant */
    bool contravariant;
    bool yields;
    bool parenthesized;
};

/* A parameter, a field or a top-level value. */
typedef struct {
    const char *name;
    Position position;
    ParseNode *type;  /* or null */
    ParseNode *value; /* or null */
    bool mutable, private;
    bool by_name;  /* `x: => T` */
    bool repeated; /* `x: T*` */
} ParsedVariable;

typedef VECTOR(ParsedVariable) ParsedVariables;

struct ParsedMethod {
    const char *name;
    Position position;
    /* Names, each with its upper bound as `type`, and its lower bound as a child. */
    ParseNodeList type_parameters;
    ParsedVariables parameters; /* of all its lists */
    ParseNode *result;          /* or null */
    ParseNode *body;            /* or null */
    bool is_main;
    bool overrides;
    bool is_rule_set; /* `rules name { ... }`, whose body is a NODE_RULES */
    bool private;
    uint32_t later_lists; /* of parameters, after the first */
};

typedef VECTOR(ParsedMethod *) ParsedMethods;

typedef struct {
    const char *name;
    Position position;
    ParseNodeList type_parameters;
    ParsedVariables parameters;
    ParseNode *parent; /* a NODE_NEW, or null */
    bool has_parent_arguments;
    ParsedVariables fields;
    ParsedMethods methods;
    bool is_case, is_object, is_enum, abstract, private, sealed, is_lattice;
    const char *enumeration; /* that it is a case of, or null */
} ParsedClass;

/* Follows the name of an `object` that shares it with a class. */
#define COMPANION_SUFFIX ".companion"

typedef struct {
    const char *name;
    Position position;
    ParseNodeList type_parameters;
    ParseNode *type;
} ParsedAlias;

typedef struct {
    const char *name; /* a dotted module name, or a path */
    bool is_path;
    Position position;
} Import;

typedef struct {
    const Source *source;
    const char *name; /* from the `module` line, or null */
    bool imported;    /* and not also named by the user */
    bool has_rules;   /* at its top level */
    bool is_prelude;
    /* Of a library that we ship, whose classes and functions the program's own names hide. Null for
     * one with rules, since those know only the program's names. */
    const char *library;
    VECTOR(Import) imports;
    VECTOR(ParsedClass *) classes;
    VECTOR(ParsedAlias) aliases;
    ParsedMethods functions;
    ParseNodeList statements; /* a NODE_DEFINE among them makes globals */
} Module;

typedef VECTOR(Module *) ModuleList;

/* Whether the operator is a method of its right operand, and so groups to the right. */
static inline bool binds_right(const char *name) {
    return name[strlen(name) - 1] == ':';
}

/* The rules among the source's items go to `syntax`. */
Module *parse_module(Syntax *syntax, const Source *source);
/* A column's type, from the text of a `relation` declaration; its nodes get `position`. */
ParseNode *parse_column_type(Syntax *syntax, const char *text, Position position);

#endif
