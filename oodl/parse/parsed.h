/* OODL as it was written: what the parser makes and the checker reads. */
#ifndef OODDL_OODL_PARSE_PARSED_H
#define OODDL_OODL_PARSE_PARSED_H

#include "base/text/source.h"
#include "datalog/parse/parser.h"

typedef struct ParseNode ParseNode;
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
    NODE_BINARY,         /* child name child; in a pattern, `|` or `@` */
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
    NODE_TYPED,          /* the pattern child: type */
    NODE_LAMBDA,         /* pattern => body */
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
    uint32_t height;
    bool mutable; /* a definition by `var`; a type parameter marked covariant */
    bool yields;
    bool parenthesized;
};

/* A parameter, a field or a top-level value. */
typedef struct {
    const char *name;
    Position position;
    ParseNode *type;  /* or null */
    ParseNode *value; /* or null */
    bool mutable;
} ParsedVariable;

typedef VECTOR(ParsedVariable) ParsedVariables;

typedef struct {
    const char *name;
    Position position;
    ParseNodeList type_parameters; /* names, each with its bound as `type` */
    ParsedVariables parameters;
    ParseNode *result; /* or null */
    ParseNode *body;   /* or null */
    bool is_main;
    bool overrides;
    bool is_rule_set; /* `rules name { ... }`, whose body is a NODE_RULES */
} ParsedMethod;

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
    bool is_case, is_object, abstract, private;
} ParsedClass;

typedef struct {
    const char *name; /* a dotted module name, or a path */
    bool is_path;
    Position position;
} Import;

typedef struct {
    const Source *source;
    const char *name; /* from the `module` line, or null */
    bool imported;    /* and not also named by the user */
    VECTOR(Import) imports;
    VECTOR(ParsedClass *) classes;
    ParsedMethods functions;
    ParseNodeList statements; /* a NODE_DEFINE among them makes globals */
} Module;

typedef VECTOR(Module *) ModuleList;

/* The rules among the source's items go to `syntax`. */
Module *parse_module(Syntax *syntax, const Source *source);
/* A column's type, from the text of a `relation` declaration; its nodes get `position`. */
ParseNode *parse_column_type(Syntax *syntax, const char *text, Position position);

#endif
