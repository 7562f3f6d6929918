/* The prelude: the files of oodl/library/prelude/, and the syntax that stands for their classes.
 *
 * It has names of its own, which are looked up only when the program has no such name; its code
 * never sees the program's. A file is read when one of its names is first needed, and a method is
 * checked when its name is first called. Its functions are no predicates. So a program pays only
 * for what it uses.
 */
#ifndef OODDL_OODL_CHECK_PRELUDE_PRELUDE_H
#define OODDL_OODL_CHECK_PRELUDE_PRELUDE_H

#include "oodl/check/checker.h"

/* names.c. Lookups give null if there is no such thing. */

/* Whether the code being checked is the prelude's. */
bool in_prelude(const Checker *checker);
bool prelude_declares(Checker *checker, const char *name);
/* `name` may start with "prelude.". Only the prelude's own code finds its private classes. */
Class *prelude_class(Checker *checker, const char *name);
Method *prelude_function(Checker *checker, const char *name);
/* The function `Type.member(self: Type, ...)` that accepts this receiver. */
Method *prelude_extension(Checker *checker, Type *receiver, const char *member);
/* Whether the type, which may be null, is of the prelude's class `name` or a subclass. */
bool is_prelude_type(const Checker *checker, Type *type, const char *name);
/* Whether the method's body must be checked. */
bool prelude_needs(const Checker *checker, const Method *method);
/* Reads the files that the columns of relations need. */
void prelude_load_columns(Checker *checker);
/* After this no other file is read. */
void prelude_close(Checker *checker);

/* lists.c */
Type *list_type(Checker *checker, Type *element);
Expr *make_nil(Checker *checker, Position position);
Expr *make_cons(Checker *checker, Expr *head, Expr *tail);
Expr *check_list_literal(Checker *checker, Position position, ParseNodeList items, Type *hint);
/* Runs the body for each element, in order. */
Expr *make_list_loop(Checker *checker, Position position, Local *variable, Expr *list, Expr *body);
/* Runs the body for the option's element, if it has one. */
Expr *make_option_branch(Checker *checker, Position position, Local *variable, Expr *option,
                         Expr *body);
/* For a list that was made from a collection of type `source`. As in Scala, pairs made from a Map
 * are a Map again, unless a list is expected. */
Expr *keep_map(Checker *checker, Type *source, Expr *list, Type *hint);
/* Rewrites `a :: b` and `List(a, b)` in terms of the case classes; null for any other pattern. */
ParseNode *expand_list_pattern(Checker *checker, const ParseNode *pattern);

/* members.c. Null unless the member is one that a method alone cannot provide, such as `collect`.
 */
Expr *check_collection_member(Checker *checker, NameUse use, Expr *receiver);
/* The type of the elements of an Iterable; null for any other type, or none. */
Type *iterable_element(Checker *checker, Type *type);
/* Whether a set is expected, and of what. */
bool wants_set(const Type *hint);

/* throwing.c */
Expr *check_throw(Checker *checker, const ParseNode *node);
/* For a user's class, once all have their parents. Does nothing unless it is a Throwable. */
void adapt_throwable(Checker *checker, Class *class);

#endif
