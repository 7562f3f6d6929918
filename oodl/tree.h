/* The typed tree: an OODL program with every name resolved and every convenience spelled out.
 *
 * The checker reduces the surface language to the few kinds of Expr below. Gone are `&&` and `||`
 * (an IF), `match` and patterns (IF, TYPE_TEST, FIELD, PART), `fold` (a WHILE), default and named
 * arguments, `+=` on numbers, lambdas (case classes), and the paper's form of monos. Type
 * parameters are erased: no value carries them. Small expressions without effects may be shared
 * between parents.
 *
 * Values at run time:
 *   Int, Double, String, Set   as in base/value/value.h
 *   tuples, ()                 terms with the empty functor
 *   true, false, null          the terms #true(), #false() and #null()
 *   a case instance            the term Class(fields...)
 *   any other object           the term #Class(n, ...), where n counts allocations from 0, and is
 *                              drawn after the arguments of `new`
 *   a rule value               see oodl/rule_model.h
 * In rules a Boolean is the string "true" or "false", so a column of a relation or of a top-level
 * function is converted if its type is Boolean.
 *
 * Evaluation is strict and left to right: operands first, unless a kind says otherwise. An
 * expression gives a value, or has no result, and then neither has whatever waits for it.
 */
#ifndef OODDL_OODL_TREE_H
#define OODDL_OODL_TREE_H

#include "datalog/syntax.h"

typedef struct Type Type;
typedef struct Class Class;
typedef struct Method Method;
typedef struct Expr Expr;
typedef struct MonoGroup MonoGroup;
typedef struct RulePart RulePart;
typedef struct RuleSite RuleSite;
typedef VECTOR(Type *) TypeList;
typedef VECTOR(Class *) ClassList;
typedef VECTOR(Method *) MethodList;
typedef VECTOR(Expr *) ExprList;

typedef enum {
    TYPE_NOTHING, /* of what never gives a value, such as `return` */
    TYPE_ANY,
    TYPE_UNKNOWN, /* of an undeclared column: it passes for any type but Boolean */
    TYPE_NULL,
    TYPE_INT,
    TYPE_DOUBLE,
    TYPE_BOOLEAN,
    TYPE_STRING,
    TYPE_RULES, /* which predicates it has is found apart from types: see oodl/rules/ */
    TYPE_TUPLE, /* Unit has no parts */
    TYPE_SET,
    TYPE_CLASS,
    TYPE_PARAMETER /* each is one object */
} TypeKind;

struct Type {
    TypeKind kind;
    TypeList arguments; /* a tuple's parts, a set's element, or a class's type arguments */
    size_t size;        /* written out, in names */
    Class *class;
    const char *name;          /* of a parameter, like the next two */
    Type *bound, *lower_bound; /* the second may be null */
    bool covariant, contravariant;
    const struct OpenColumn *open_column; /* the checker's, of some unknown types */
};

/* A parameter or a local. */
typedef struct Local Local;
struct Local {
    const char *name; /* null for one that the checker made */
    Type *type;
    uint32_t slot; /* below the slot_count of its method */
    bool mutable;
    bool kept;        /* every set that it is given becomes a part of the result */
    Expr *definition; /* of a local `val`; else null */
    ExprList sources; /* what a local is assigned, or the set that it runs through */
    /* The rest is the checker's. */
    bool by_name;       /* it holds a function, which each use calls */
    bool repeated;      /* it takes all remaining arguments, as a list */
    bool is_incomplete; /* a local function's own name, while its result is inferred */
    Local *origin;      /* the variable outside all closures that this one is a copy of */
    Local *cell;        /* see oodl/check/functions/cells.c */
};

typedef VECTOR(Local *) VariableList;

typedef struct {
    const char *name;
    Position position;
    Class *owner;    /* the topmost class that declares it */
    uint32_t number; /* unique among the program's fields and globals */
    bool mutable;
    bool assigned; /* somewhere in the program, after its initialization */
    bool is_new;   /* it is never assigned, and its initializer is a `new` */
    /* For the compiler: it is this one of the object's stored fields, or else this part of the
     * object's term. A case instance's fields are its parts, in order. */
    bool stored;
    uint32_t part;
} Field;

/* A top-level `val` or `var`. The program's initializer sets it; reading it sooner is an error. */
typedef struct {
    const char *name;
    uint32_t number;
    bool mutable;
    Method *initializer; /* has no parameters */
    bool stored;         /* else it is pure, and the finished tree just calls its initializer */
} Global;

typedef enum {
    MONO_NONE,
    MONO_SET,   /* its state is the set of what was added */
    MONO_COUNT, /* the checker makes every addition 1, so it works like a sum */
    MONO_SUM,
    MONO_MAP, /* its one field holds an instance of the innermost mono, if that is a user's */
    MONO_USER
} MonoKind;

struct Class {
    const char *name;
    Position position;
    Value functor;
    Class *parent;     /* null for Object */
    Type *parent_type; /* in terms of this class's type parameters */
    TypeList type_parameters;
    ClassList children;
    VECTOR(Field *) fields; /* those it owns */
    uint32_t part_count;    /* of its instances' terms */
    Method *constructor;
    MethodList methods; /* those it declares */
    bool is_case;
    bool abstract;
    bool is_function; /* a function type, whose type parameters end with the result's */
    MonoKind mono;
    bool said_lattice; /* by `@lattice`: the user vouches for what MonoGroup needs proved */
    /* Of the class that directly extends mono.Type, two pure functions. `mono` is an instance or a
     * map of them: start(mono) is the empty state, step(mono, state, input) the next. */
    Method *start, *step;
    struct ClassScope *scope; /* the checker's */
};

/* What evaluating an expression may do, calls included. */
enum {
    EFFECT_ALLOCATE = 1 << 0, /* draws an object's number */
    EFFECT_WRITE = 1 << 1,    /* sets a stored field or global */
    EFFECT_READ = 1 << 2,     /* reads one */
    EFFECT_MONO_ADD = 1 << 3,
    EFFECT_MONO_READ = 1 << 4,
    EFFECT_REPORT = 1 << 5,  /* raises an error or a warning */
    EFFECT_PARTIAL = 1 << 6, /* has no result; a comprehension's body does not pass this on */
    EFFECT_REFUSED = 1 << 7, /* changes the heap inside a comprehension */
    EFFECTS_CHANGE = EFFECT_ALLOCATE | EFFECT_WRITE,
    EFFECTS_MONO = EFFECT_MONO_ADD | EFFECT_MONO_READ,
    EFFECTS_STATE = EFFECTS_CHANGE | EFFECT_READ | EFFECTS_MONO
};

typedef unsigned Effects;

typedef enum {
    METHOD_MEMBER,      /* its first parameter is `this` */
    METHOD_CONSTRUCTOR, /* likewise; its body has INITIALIZE and a CALL of the parent's */
    METHOD_FUNCTION,    /* top-level, and so a predicate */
    METHOD_HIDDEN       /* a function that the checker made */
} MethodKind;

/* A call is identified by its method's `original`, its arguments and the heap. One that meets
 * itself gives (), if its `shape` is Unit; its least fixpoint, if that is a set or the method is a
 * lattice; and otherwise no result. */
struct Method {
    MethodKind kind;
    uint32_t index; /* in the program's methods */
    const char *name;
    const char *label; /* `Class.method` */
    Position position;
    Class *owner; /* or null */
    TypeList type_parameters;
    VariableList parameters; /* they hold the first slots */
    uint32_t slot_count;
    Type *result;
    Type *shape; /* the result type of the topmost method that this one overrides, or its own */
    Expr *body;  /* null if abstract */
    /* Of a top-level function: what a query runs, from the empty heap. It has the same parameters,
     * and calls the program's initializer first if this function is a main or has state. Null if
     * only copies of the function can run. */
    Method *entry;
    bool is_main;
    bool is_rule_set; /* it stands for `rules name { ... }`, and gives those rules */

    Effects effects;
    uint32_t component; /* methods that call each other share one; callees have smaller ones */
    bool recursive;
    /* Its component has a set or Boolean method, changes nothing, and may meet a call again. */
    bool cyclic;
    bool invents; /* of a cyclic one: it may make values that were not there, and so never end */
    /* Its set may be one that it was given or found in a field, with some changes. Listing the
     * elements could then cost far more than making it. */
    bool extends_set;
    bool reachable; /* from some entry; no other method has been checked for effects */
    /* A method may have copies for callers that know the class of an argument better, so that one
     * visitor's effects are not charged to another. This is the one that the user wrote. */
    Method *original;
    struct MethodScope *scope; /* the checker's */
};

typedef enum {
    EXPR_CONSTANT, /* value */
    EXPR_VARIABLE, /* variable */
    EXPR_GLOBAL,   /* global */
    EXPR_TUPLE,
    EXPR_PART, /* part number `index`, from 0, of a tuple of `width` parts */
    /* The function `name` of datalog/functions/functions.h; a test gives a Boolean. Where it
     * refuses, as for a division by zero, there is a warning and no result. */
    EXPR_BUILTIN,
    EXPR_COMPARE, /* name is "=", "!=", "<", "<=", ">" or ">="; the order is value_compare's */
    EXPR_NOT,

    EXPR_SET,
    EXPR_UNION,
    EXPR_INTERSECTION,
    EXPR_DIFFERENCE,
    EXPR_CONTAINS, /* set, element */
    EXPR_IS_EMPTY,
    /* source, body: the union of the sets that the body gives, with `variable` bound to each
     * element of the source. Where the body has no result it adds nothing. It never changes the
     * heap or an outer variable, and never returns. */
    EXPR_FOR,
    /* The tuples of `relation` whose input columns hold the operands, without those columns. A
     * single column is not wrapped in a tuple. */
    EXPR_RELATION,
    EXPR_INFER, /* rule value, given arguments...: the set of the answers to `rule_site` */
    EXPR_SOLVE, /* rule value: the facts that follow, of the predicates that `rule_site` keeps */

    EXPR_NEW,   /* class: draws a number unless it is a case class, then calls the constructor */
    EXPR_FIELD, /* field, of the operand; on null, a warning and no result */
    /* Calls call_target(). If `dispatched`, a null receiver gives a warning and no result, or ()
     * after `fix`. See also call_is_sure(). */
    EXPR_CALL,
    EXPR_TYPE_TEST, /* whether the operand is of type `tested`; null is of every class */
    /* The operand; an error unless it passes the TYPE_TEST. With no `tested`, it always passes. */
    EXPR_CAST,

    EXPR_BLOCK,      /* the value of its last operand; it has at least one */
    EXPR_IF,         /* condition, then, else */
    EXPR_WHILE,      /* condition, body; gives (), like all the statements below */
    EXPR_DECLARE,    /* variable = operand */
    EXPR_ASSIGN,     /* likewise, for a mutable variable that was declared before */
    EXPR_SET_FIELD,  /* object, value; on null, a warning and no result */
    EXPR_INITIALIZE, /* the first value of `field` of `this`, in a constructor */
    EXPR_SET_GLOBAL,
    EXPR_RETURN,
    EXPR_NO_MATCH, /* an error that shows the operand */
    EXPR_THROW,    /* an error whose message is the operand */

    /* Each state of a mono is found by the mono and one key for each level of mono.Map. `class` is
     * the innermost mono's: built in, or the user's class that has `start` and `step`. On a null
     * mono, a warning and no result. */
    EXPR_MONO_ADD,  /* mono, keys..., input */
    EXPR_MONO_READ, /* mono, keys...: the state, which sees all that the run ever adds */
    EXPR_MONO_KEYS  /* mono, fewer keys...: the set of next keys under which something was added */
} ExprKind;

typedef struct {
    const char *name;
    TypeList columns;
    const bool *inputs; /* one a column */
    bool lattice;
} RelationType;

/* How a cyclic method uses a CALL, a CONTAINS or an IS_EMPTY. */
typedef enum {
    GROWTH_NONE,   /* it needs the final value, which a call on a cycle does not have */
    GROWTH_RISING, /* its result can only rise as the Boolean or the set does */
    /* Of an IS_EMPTY, as in `forall`: its result rises as the set loses elements, which it does as
     * the recursive results in its guards rise. */
    GROWTH_UNIVERSAL
} GrowthUse;

/* The classes for which a call runs one method. */
typedef struct {
    Method *method;
    ClassList classes; /* empty unless the call is dispatched */
} Target;

typedef VECTOR(Target) TargetList;

struct Expr {
    ExprKind kind;
    Position position;
    Type *type;
    Effects effects;
    ExprList operands;

    Value value;
    Local *variable;
    Global *global;
    Field *field;
    Class *class;
    const char *name;
    uint32_t index, width;
    Type *tested; /* a class, a primitive type, or a set or tuple of Any */
    const RelationType *relation;
    const RulePart *rule_part; /* of a BUILTIN that makes a rule value of one part */
    RuleSite *rule_site;

    /* Of a CALL, whose `class` is that of its receiver's type. A NEW has its constructor as
     * `method` and only target. */
    Method *method; /* the one that the static types select */
    TargetList targets;
    bool dispatched;
    bool detached;      /* by `fix` */
    bool escapes;       /* an INITIALIZE that needs the finished object */
    bool comprehension; /* a WHILE that the user wrote as a `for`, and so ends */
    bool statement;     /* a FOR without `yield`; it becomes a WHILE if it changes the heap */
    const ClassList *closures; /* that a value of a function type may be; equal lists are one */
    GrowthUse growth;

    uint32_t site;    /* unique among those that the user wrote; copies keep it */
    MonoGroup *group; /* of the mono that is added to or read */
    bool feeds_back;  /* what is read may affect what is added to that group */
};

/* Monos are solved level by level, from 0: what is added to a mono depends only on monos of lower
 * levels, whose states are final by then, or of its own.
 *
 * A level is solved in rounds. Each runs the entry from the start, without errors or warnings (what
 * would raise one has no result), and reads the states that the round before left; monos not yet
 * solved are empty. Then each state of the level that was added to is renewed:
 *   - a set, or the keys of a map, gains what was added;
 *   - a sum becomes that of this round's additions, unless the old one is further from zero;
 *   - a user's state becomes the fold of this round's additions from `start`. If adding any of them
 *     again would not change that fold, the mono is a lattice: they are folded into the old state.
 * Rounds repeat until nothing changes; one is enough unless the level has feedback. Then, to take
 * out what outdated states have put in, up to MONO_CLEANING_ROUNDS more rounds give each state only
 * that round's additions. If one of them changes nothing its states are final, and otherwise those
 * from before the cleaning are. A last run, which reports, gives the result.
 *
 * An addition counts once for each time that it is executed. A call runs once for each time that it
 * is made, except that a call that leads back to itself runs just once in the whole run. */
struct MonoGroup { /* the monos that one access may use, and so on */
    uint32_t index;
    const char *name;   /* of a field or variable that holds one */
    const Class *class; /* as in an access */
    /* The `new` that makes its innermost monos, if they are a user's and all alike; else null. */
    const Expr *prototype;
    uint32_t level;
    uint32_t cycle; /* shared by the groups that depend on each other */
    bool feedback;
    /* Its feedback takes a user's state through a comparison of numbers that decides whether a mono
     * is used, as in `if (m.result < 9) m += m.result + 1`. */
    bool steered;
    /* Of a user's mono, as far as oodl/check/laws/ has proved it: */
    bool is_lattice;   /* a repeated input changes nothing, and one value does for many inputs */
    bool holds_input;  /* that value is one of the inputs; else it is the state */
    bool keeps_inputs; /* the state after one input is that input */
    bool monotone;     /* around its cycle, greater states lead to greater additions */
};

enum {
    MONO_CLEANING_ROUNDS = 32
};

typedef struct {
    Heap *heap;
    ValueStore *values;
    Extensions extensions;
    ClassList classes;
    MethodList methods;
    VECTOR(Global *) globals;
    uint32_t field_count; /* with the globals */
    uint32_t most_stored; /* fields of one object */
    Method *initializer;  /* the top-level statements, and a SET_GLOBAL for each global */
    Method *main;         /* the function that runs when there is no query, or null */
    VECTOR(MonoGroup *) mono_groups;
    uint32_t mono_levels;
    VECTOR(RulePart *) rule_parts;
    NameMap outside; /* by name, the Outside predicates that rule values read */
    bool has_null;   /* otherwise no receiver can be null */
    bool reads_keys;
    Value true_value, false_value, null_value, unit_value;
} Tree;

/* The method that a CALL runs. `class` is the receiver's, and is ignored unless the call is
 * dispatched. Null if the receiver is not of the class that its type promised. */
Method *call_target(const Expr *call, const Class *class);
/* The union of the effects of a call's targets. */
Effects call_effects(const Expr *call);
/* Whether the expression is a call that may lead back to the method that it stands in. */
bool call_recurs(const Method *caller, const Expr *call);
/* Whether the call gives () or the empty set where its callee has no result: one that changes
 * nothing does, if it is detached or may lead back to its caller. */
bool call_is_sure(const Method *caller, const Expr *call);
/* The effects of the expression's own step, without its operands and callees. */
Effects expr_own_effects(const Tree *tree, const Expr *expr);
/* Whether it assigns a local or returns, anywhere within it. */
bool expr_writes(const Expr *expr);
bool expr_may_be_null(const Tree *tree, const Expr *expr);

/* Of the field, global or variable that it reads or sets; null if it has none. */
static inline const char *expr_place_name(const Expr *expr) {
    if (expr->field || expr->global)
        return expr->field ? expr->field->name : expr->global->name;
    return expr->variable ? expr->variable->name : NULL;
}

bool class_extends(const Class *class, const Class *ancestor); /* or is it */
/* Appends the class and its descendants, leaving out abstract ones. */
void class_add_instances(Heap *heap, Class *class, ClassList *list);

static inline bool type_is_unit(const Type *type) {
    return type->kind == TYPE_TUPLE && type->arguments.count == 0;
}

static inline bool method_grows(const Method *method) {
    return method->shape->kind == TYPE_BOOLEAN || method->shape->kind == TYPE_SET;
}

/* Whether a call of it that meets itself starts from `false`, and may become `true`. */
static inline bool method_is_lattice(const Method *method) {
    return method->cyclic && method->shape->kind == TYPE_BOOLEAN;
}

/* Whether a call of the method has a result without being waited for. */
static inline bool method_has_fixpoint(const Method *method) {
    return type_is_unit(method->shape) || method->shape->kind == TYPE_SET;
}

/* A top-level function that does is no predicate. */
bool method_takes_function(const Method *method);

/* Follows "the call ... depends on itself". */
#define NOT_MONOTONE                                                                               \
    ", and this use of its result is not monotone\n"                                               \
    "on a cycle a Boolean may yet become true, and a set may yet grow: so they cannot be "         \
    "negated, compared, counted or stored"

/* As the user would write it. */
const char *type_text(Heap *heap, const Type *type);

/* Calls `visit` on the expression and everything in it, operands first. Trees are never deeper
 * than a small multiple of MAX_NESTING. */
void expr_walk(Expr *expr, void (*visit)(void *data, Expr *expr), void *data);

#endif
