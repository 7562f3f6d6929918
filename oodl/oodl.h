/* The OODL front end: classes and functions become rules of a Syntax.
 *
 * Create one, add every `.oodl` source, and finish it once all other program files have been read
 * too, since OODL code may use any predicate. Everything lives in the syntax's heap.
 */
#ifndef OODDL_OODL_OODL_H
#define OODDL_OODL_OODL_H

#include "base/text/source.h"
#include "datalog/compile/compile.h"
#include "oodl/tree.h"

typedef struct Oodl Oodl;

Oodl *oodl_create(Syntax *syntax);

/* Parses the source and the files that it imports, which lie relative to it. Clauses go to the
 * syntax at once. A file that is both named and imported is read once. */
void oodl_add_source(Oodl *oodl, const Source *source);

/* Parses the source's rules into the syntax, and tells whether it has nothing else. */
bool oodl_parse_only_rules(Syntax *syntax, const Source *source);
/* Whether the word occurs in a source that has more than rules. */
bool oodl_code_mentions(const Oodl *oodl, const char *word);

/* Checks types and effects, the first time that it is called. Of the options, only the fact file
 * callback is used. */
const Tree *oodl_check(Oodl *oodl, CompileOptions options);

/* Checks, then adds the rules to the syntax, with an `is_main` query if there is a main without
 * parameters. */
void oodl_finish(Oodl *oodl, CompileOptions options);

/* Whether the query calls a main, and so should print as OODL does. A query that is just such a
 * call is changed, before it is compiled, to give OODL's own Booleans and whole tuples. Fails
 * if a constant is not of the type of a function's parameter. */
bool oodl_adapt_query(const Oodl *oodl, Query *query);

/* If the predicate is what a query of a function calls, and that may have no result: the name of
 * one with the same inputs that has an answer just if it has. Else null. */
const char *oodl_result_predicate(const Oodl *oodl, const Predicate *predicate);

#endif
