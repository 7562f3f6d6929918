/* What the parts of the type checker share.
 *
 * All classes and signatures are declared first, and then bodies are checked. A body is checked
 * sooner if its type was left out and another body needs it.
 */
#ifndef OODDL_OODL_CHECK_CHECKER_H
#define OODDL_OODL_CHECK_CHECKER_H

#include "base/text/text.h"
#include "datalog/compile/compile.h"
#include "oodl/parse/parsed.h"
#include "oodl/tree.h"

typedef enum {
    UNSTARTED,
    STARTED,
    FINISHED
} Progress;

/* A field as one class declares it. */
typedef struct {
    Field *field;
    Class *class;
    const ParsedVariable *parsed;
    Type *type;           /* null until it is inferred */
    Local *parameter;     /* of the constructor; null for a field of the body */
    Expr *initializer;    /* of a field of the body, once checked */
    Progress progress;    /* of the initializer */
    uint32_t state_index; /* from 1, for a `var` of a mono in the paper's form */
} DeclaredField;

typedef VECTOR(DeclaredField *) MemberList;

typedef struct Closure Closure;

typedef struct ClassScope {
    const ParsedClass *parsed; /* null if built in */
    const Module *module;
    Type *type; /* of `this` */
    NameMap fields, methods;
    NameMap derived; /* the predicates that its rule sets derive */
    MemberList members;
    MemberList state; /* of a mono in the paper's form */
    bool paper_mono;
    uint32_t depth;
    Progress progress;
    NameMap targets;  /* of calls, by method name */
    Closure *closure; /* if the class is a lambda's */
    bool is_cell;
} ClassScope;

typedef struct MethodScope {
    const ParsedMethod *parsed; /* null if the checker writes the body */
    const Module *module;
    Method *overridden;
    MethodList defaults; /* by parameter, null where there is none */
    Progress progress;
    bool is_declared;   /* by a `def` */
    Method *overload;   /* the prelude's next function of this name */
    bool blames_caller; /* it is the prelude's, and throws */
} MethodScope;

typedef struct NameBinding NameBinding;
struct NameBinding {
    const char *name;
    Local *variable;
    NameBinding *shadowed;
    size_t index;
};

/* A `for` whose body is being checked. */
typedef struct Loop Loop;
struct Loop {
    Loop *outer;
    uint32_t first_slot;
    bool yields;
    bool sequential; /* its body assigns an outer variable, or returns */
};

/* Where names are looked up. */
typedef struct CheckFrame CheckFrame;
struct CheckFrame {
    CheckFrame *outer;
    const Module *module;
    Class *class;
    Method *method;
    Local *self; /* null where there is no `this` */
    NameMap names;
    VECTOR(NameBinding *) bindings;
    size_t block_start; /* among the bindings */
    Loop *loop;
    VariableList state; /* the locals that stand for a paper mono's `var` fields */
    Closure *closure;   /* whose code this is; then names are also sought in the outer frame */
    bool may_return;    /* though it is a closure's */
};

/* See oodl/check/prelude/prelude.h. */
typedef struct {
    NameMap files, classes, functions; /* by the names declared */
    bool indexed, closed;
    const ParseNode
        *doubtful; /* a pattern that was taken for a variable, but has one of those names */
} Prelude;

typedef struct {
    Heap *heap;
    Syntax *syntax;
    CompileOptions options;
    Tree *tree;
    NameMap classes, functions, globals, aliases;
    Prelude prelude;
    NameMap called;           /* the names of the methods that are */
    NameMap function_classes; /* by arity */
    VECTOR(Closure *) closures;
    NameMap solved_parts; /* of rule values, by their descriptions */
    bool has_rules, has_functions;
    Type *plain_types[TYPE_TUPLE + 1]; /* by kind; the tuple is Unit */
    Class *object, *mono_type, *mono_map;
    CheckFrame *frame;
    uint32_t depth;
} Checker;

#define CHECK_FAIL(checker, position, ...) fail_at((checker)->heap->context, position, __VA_ARGS__)

static inline Type *plain_type(const Checker *checker, TypeKind kind) {
    return checker->plain_types[kind];
}

/* types.c */

/* Arguments for type parameters; null where none is known yet. */
typedef struct {
    TypeList parameters, arguments;
} Substitution;

Type *type_create(Checker *checker, TypeKind kind, Class *class, TypeList arguments);
Type *set_type(Checker *checker, Type *element);
Type *pair_type(Checker *checker, Type *first, Type *second);
void declare_aliases(Checker *checker, const Module *module);
Type *resolve_type(Checker *checker, const ParseNode *node);
Type *type_parameter_create(Checker *checker, const char *name);
TypeList declare_type_parameters(Checker *checker, ParseNodeList nodes);
void resolve_bounds(Checker *checker, ParseNodeList nodes, TypeList parameters);
Substitution substitution_create(Checker *checker, TypeList parameters);
Type *substitute(Checker *checker, Type *type, Substitution substitution);
/* A type parameter's bound, through any others; any other type itself. */
Type *upper_bound(Type *type);
/* The class type as an instance of `ancestor`, or null if it is none. */
Type *as_ancestor(Checker *checker, Type *type, const Class *ancestor);
/* What the type parameters of `owner` stand for in a receiver of this type. */
Substitution member_substitution(Checker *checker, Type *receiver, const Class *owner);
bool is_subtype(Checker *checker, Type *type, Type *super);
Type *common_type(Checker *checker, Type *left, Type *right);
/* Widens the arguments until `pattern`, with them put in, covers `type`. */
void infer_arguments(Checker *checker, Substitution *substitution, Type *pattern, Type *type);

/* scopes.c */
void *find_name(const NameMap *map, const char *name);
void put_name(Checker *checker, NameMap *map, const char *name, void *value);
/* Enters the frame, with the method's parameters in scope. */
void frame_enter(Checker *checker, CheckFrame *frame, const Module *module, Class *class,
                 Method *method);
void frame_leave(Checker *checker);
/* Opening returns what closing needs. */
size_t block_open(Checker *checker);
void block_close(Checker *checker, size_t outer);
Local *variable_create(Checker *checker, Method *method, const char *name, Type *type);
void bind_name(Checker *checker, const char *name, Local *variable, Position position);
Local *find_variable(const Checker *checker, const char *name);
/* The first also finds the prelude's. */
Class *find_class(Checker *checker, const char *name, Position position);
Class *find_own_class(Checker *checker, const char *name, Position position);
/* Files a library's class or function under the names that nothing hides: `library.name`, and the
 * one that libraries look for first. */
void put_library_name(Checker *checker, NameMap *map, const Module *module, const char *name,
                      Position position, void *value);
/* For the map of classes, globals or functions. The prelude's code finds nothing there. */
void *find_top_level(Checker *checker, const NameMap *map, const char *name);
/* Whether it is that of a variable, a member, a top-level value or a function. */
bool is_value_name(Checker *checker, const char *name);
/* Whether the node is a name that means nothing that the user defined. */
bool is_free(Checker *checker, const ParseNode *node);
DeclaredField *find_member(const Class *class, const char *name);
Method *find_method(const Class *class, const char *name);
/* Fails with advice if the name is one of Scala's that OODL lacks. */
void refuse_scala_name(Checker *checker, const ParseNode *node);
_Noreturn void fail_on_unknown_name(Checker *checker, const ParseNode *node);
_Noreturn void fail_on_unknown_type(Checker *checker, const ParseNode *node);
_Noreturn void fail_on_unknown_member(Checker *checker, const ParseNode *node, Type *receiver);

/* build.c. These make typed expressions, and check nothing. */
Expr *expr_create(Checker *checker, ExprKind kind, Position position, Type *type, Expr *first,
                  Expr *second);
void expr_add(Checker *checker, Expr *expr, Expr *operand);
Expr *make_constant(Checker *checker, Position position, TypeKind kind, Value value);
Expr *make_boolean(Checker *checker, Position position, bool truth);
Expr *make_unit(Checker *checker, Position position);
Expr *make_empty_set(Checker *checker, Position position);
Expr *make_variable(Checker *checker, Position position, Local *variable);
Expr *make_tuple(Checker *checker, Position position, ExprList parts);
Expr *make_part(Checker *checker, Expr *tuple, uint32_t index);
Expr *make_builtin(Checker *checker, Position position, const char *name, Type *type, Expr *first,
                   Expr *second);
Expr *make_comparison(Checker *checker, Position position, const char *name, Expr *left,
                      Expr *right);
Expr *make_if(Checker *checker, Position position, Expr *condition, Expr *then, Expr *otherwise);
Expr *make_and(Checker *checker, Expr *left, Expr *right);
Expr *make_or(Checker *checker, Expr *left, Expr *right);
Expr *make_block(Checker *checker, ExprList statements, Expr *last);
Expr *make_declaration(Checker *checker, Local *variable, Expr *value);
Expr *make_assignment(Checker *checker, Position position, Local *variable, Expr *value);
Expr *make_for(Checker *checker, Position position, Local *variable, Expr *source, Expr *body);
/* Runs the body for each element, in sorted order. */
Expr *make_sequential_for(Checker *checker, Position position, Local *variable, Expr *source,
                          Expr *body);
/* Its operands are yet to be added. */
Expr *make_instance_of(Checker *checker, Position position, Class *class, Type *type);
Expr *make_call(Checker *checker, Position position, Method *method, Type *type, ExprList operands);
/* The same set, but compiled to one value instead of rows that are found as they are needed. */
Expr *make_whole(Checker *checker, Expr *set);
Expr *make_retyped(Checker *checker, Expr *expr, Type *type);
Local *make_temporary(Checker *checker, Type *type);
/* Declares a temporary among `statements`, and returns a use of it. */
Expr *make_named(Checker *checker, ExprList *statements, Expr *value);
/* The expression with () for its value. */
Expr *make_discarded(Checker *checker, Expr *expr);

/* For what is simpler to write as syntax and then check. */
ParseNode *node_of(Checker *checker, ParseNodeKind kind, Position position, ParseNode *first,
                   ParseNode *second);
ParseNode *name_node(Checker *checker, const char *name, Position position);
/* Binds a name that no user can write, and returns a use of it. */
ParseNode *bind_hidden(Checker *checker, const char *name, Local *variable, Position position);
/* The same for a new variable, which is declared among `statements`. */
ParseNode *bind_value(Checker *checker, ExprList *statements, const char *name, Expr *value);
/* Stands for the expression, in syntax that is checked once and outside any lambda. */
ParseNode *checked_node(Checker *checker, Expr *expr);

/* classes.c */
Class *class_create(Checker *checker, const char *name, Position position, Class *parent);
Field *field_create(Checker *checker, Class *owner, const char *name, Position position);
/* A class that no name finds, whose constructor only stores the fields that are added. */
Class *hidden_class_create(Checker *checker, const char *name, Position position, Class *parent);
Field *add_hidden_field(Checker *checker, Class *class, const char *name, Type *type);
void declare_classes(Checker *checker, ModuleList modules);
void choose_functors(Checker *checker);
void check_constructor(Checker *checker, Class *class);
Type *member_type(Checker *checker, DeclaredField *member, Position use);

/* methods.c */
Method *method_create(Checker *checker, MethodKind kind, Class *owner, const char *name,
                      Position position);
void add_parameter(Checker *checker, Method *method, const char *name, Type *type,
                   Method *default_value);
void declare_parameters(Checker *checker, Method *method, ParsedVariables parameters);
/* A function without parameters that gives `value`; `type` may be null. */
Method *declare_thunk(Checker *checker, const char *name, Position position, ParseNode *value,
                      ParseNode *type);
Method *declare_method(Checker *checker, const Module *module, Class *owner,
                       const ParsedMethod *parsed);
void check_override(Checker *checker, Method *method);
/* Also sets the result type, if it was left out. */
Expr *check_body(Checker *checker, Method *method, const ParseNode *body);
void check_method(Checker *checker, Method *method);
Type *method_result(Checker *checker, Method *method, Position use);

/* expressions.c. A hint only helps to choose types; it may be null. */
Expr *check_expression(Checker *checker, const ParseNode *node, Type *hint);
/* The same, but a path into a mono.Map is left open: see monos.c. */
Expr *check_receiver(Checker *checker, const ParseNode *node, Type *hint);
Expr *check_as(Checker *checker, const ParseNode *node, Type *type);
Expr *require_type(Checker *checker, Expr *expr, Type *type);
Type *element_type(Checker *checker, const Expr *set);
Expr *apply_operator(Checker *checker, Position position, const char *name, Expr *left,
                     Expr *right);

/* statements.c */
Expr *check_block(Checker *checker, const ParseNode *node, Type *hint);
Expr *check_if(Checker *checker, const ParseNode *node, Type *hint);
Expr *check_while(Checker *checker, const ParseNode *node);
Expr *check_return(Checker *checker, const ParseNode *node);
Expr *check_assignment(Checker *checker, const ParseNode *node);
void check_definition(Checker *checker, const ParseNode *node, ExprList *statements);

/* loops.c */
Expr *check_for(Checker *checker, const ParseNode *node, Type *hint);
/* Notes that the loops entered since `slot` was made no longer have independent elements. */
void leave_loops(Checker *checker, uint32_t slot, Position position, const char *action);
/* Makes each `for` statement that changes the heap run in order. Tells whether there was any. */
bool sequence_loops(Checker *checker);

/* patterns.c */
typedef struct {
    ExprList tests, declarations;
    bool mutable;
} Matching;

/* Binds the pattern's names, and gives the subject at the type that a match implies. The subject is
 * evaluated often, so it must have no effects. */
Expr *match_pattern(Checker *checker, const ParseNode *pattern, Expr *subject, Matching *matching);
/* Null if there are no tests. */
Expr *matching_condition(Checker *checker, const Matching *matching);
Type *pattern_hint(Checker *checker, const ParseNode *pattern);
Expr *check_match(Checker *checker, const ParseNode *node, Type *hint);
Expr *make_type_test(Checker *checker, ExprKind kind, Position position, Expr *operand, Type *type);

/* calls.c */

/* The lists of arguments that follow the first. */
typedef struct {
    VECTOR(const ParseNode *) applications; /* the last one first */
    Type *hint;                             /* for the result of them all */
} LaterLists;

/* A name, with what follows it. */
typedef struct {
    const ParseNode *node; /* has the name, its position and any type arguments */
    ParseNodeList arguments;
    bool applied; /* it has parentheses */
    Type *hint;
    LaterLists *later; /* or null; a method takes those that it has parameters for */
} NameUse;

Expr *check_use(Checker *checker, const ParseNode *node, Type *hint);
Expr *check_new(Checker *checker, const ParseNode *node, Type *hint);
/* `value(arguments)`; just the value, if the use has no parentheses. */
Expr *apply_value(Checker *checker, NameUse use, Expr *value);
/* `receiver.name` */
Expr *check_selected(Checker *checker, Expr *receiver, const char *name);
Expr *select_field(Checker *checker, Expr *receiver, DeclaredField *member, Position position);

/* arguments.c */

/* The call's operands start with the receiver, if there is one. */
Expr *check_call(Checker *checker, NameUse use, Method *method, Expr *receiver);
/* The same, but it runs that very method, and no override. */
Expr *check_direct_call(Checker *checker, NameUse use, Method *method, Expr *receiver);
/* Whether `value(arguments)` calls a method `apply`. */
bool is_applicable(Type *type);
Expr *check_construction(Checker *checker, NameUse use, Class *class);
bool is_called(NameUse use, const char *name);
void require_arguments(Checker *checker, NameUse use, size_t count);

/* library.c. The first three give null if there is no such thing. */
Expr *check_library_member(Checker *checker, NameUse use, Expr *receiver);
Expr *check_library_function(Checker *checker, NameUse use, const char *owner);
Expr *check_relation(Checker *checker, NameUse use);
/* The column may be null. */
Type *column_type(Checker *checker, const ColumnDeclaration *column);
/* A predicate of the program. `definition` is null if only a fact file has it. */
const RelationType *describe_relation(Checker *checker, const char *name,
                                      const Definition *definition, size_t arity);

/* traversals.c. Null unless the member is one that visits a set's elements, such as `fold`. */
Expr *check_traversal(Checker *checker, NameUse use, Expr *set);

/* mono_types.c */
void declare_built_in_monos(Checker *checker);
void declare_user_mono(Checker *checker, Class *class);
void declare_lattice_joins(Checker *checker);
/* Sets the body of a paper mono's `+=` or `result`; false for any other method. */
bool check_state_method(Checker *checker, Method *method);
Expr *make_state(Checker *checker, Position position);
MonoKind mono_kind(Type *type);

/* monos.c */
Expr *finish_mono_construction(Checker *checker, Expr *construction);
/* Null if the member is not one that every such mono has. */
Expr *check_mono_member(Checker *checker, NameUse use, Expr *mono);
Expr *check_mono_keys(Checker *checker, NameUse use, Expr *map);
/* What a mono, or a path into one, holds. */
Expr *make_mono_result(Checker *checker, Expr *mono, Position position);
/* Reads an open path; leaves any other expression as it is. */
Expr *close_path(Checker *checker, Expr *expr);
Expr *check_mono_addition(Checker *checker, Position position, Expr *mono, const ParseNode *input);

#endif
