/* Functions as values, by defunctionalisation.
 *
 * A function type is an abstract class with one method, `apply`. Each lambda is a case class that
 * extends it, a closure, whose fields are the variables that it uses. So making one is no effect,
 * and later stages see only classes and calls.
 */
#ifndef OODDL_OODL_CHECK_FUNCTIONS_FUNCTIONS_H
#define OODDL_OODL_CHECK_FUNCTIONS_FUNCTIONS_H

#include "oodl/check/checker.h"

typedef struct {
    Local *outer, *inner;
} Capture;

struct Closure {
    Class *class;
    /* The lambda's body. `apply` only calls it, and gives its result as one value of any type. */
    Method *code;
    Expr *creation;
    VECTOR(Capture) captures; /* in the end, one for each field */
    uint32_t index;           /* among the checker's */
    bool transient;           /* it is not called once the call that it is given to has returned */
};

/* closures.c */

/* The last of the types is the result's. */
Type *arrow_type(Checker *checker, TypeList types);
/* Null unless the type, which may be null, is a function's or has one as its bound. */
Type *as_function(Type *type);
/* Enters the frame of a new closure's code, which has no parameters yet but the closure. */
Closure *closure_open(Checker *checker, CheckFrame *frame, const char *name, Position position);
/* Leaves the frame, and returns the expression that makes the closure. */
Expr *closure_close(Checker *checker, Closure *closure, Expr *body);
/* The variable that stands for `outer` in the closure's code. */
Local *closure_capture(const Checker *checker, Closure *closure, Local *outer);
/* Null unless the expression makes a closure. */
Closure *closure_made_by(const Expr *expr);

/* cells.c. Puts each `var` that a closure shares with other code into an object of its own. */
void share_variables(Checker *checker);

/* lambdas.c */
Expr *check_lambda(Checker *checker, const ParseNode *node, Type *hint);
void check_local_function(Checker *checker, const ParseNode *node, ExprList *statements);
/* `() => body`. */
ParseNode *delayed_node(Checker *checker, const ParseNode *body);
/* The lambda that an expression such as `_ + 1` stands for; null if it has no `_` of its own. */
ParseNode *expand_placeholders(Checker *checker, const ParseNode *node);
/* The function that calls `callee`, with the arguments of `use` and then its own. The receiver may
 * be null. `use.hint` is the function's type, as far as it is known. */
Expr *check_reference(Checker *checker, NameUse use, Expr *receiver);

/* flow.c. Gives each expression of a function type the closures that it may be. */
void trace_closures(Checker *checker);

#endif
