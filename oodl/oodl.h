/* The OODL front end: classes and functions become rules of a Syntax.
 *
 * Create one, add every `.oodl` source, and finish it once all other program files have been read
 * too, since OODL code may use any predicate. Everything lives in the syntax's heap.
 */
#ifndef OODDL_OODL_OODL_H
#define OODDL_OODL_OODL_H

#include "base/source.h"
#include "datalog/compile.h"

typedef struct Oodl Oodl;

Oodl *oodl_create(Syntax *syntax);

/* Parses the source and the files that it imports, which lie relative to it. Clauses go to the
 * syntax at once. A file that is both named and imported is read once. */
void oodl_add_source(Oodl *oodl, const Source *source);

/* Checks types and effects, then adds the rules to the syntax, with an `is_main` query if there is
 * a `@main` without parameters. Of the options, only the fact file callback is used. */
void oodl_finish(Oodl *oodl, CompileOptions options);

#endif
