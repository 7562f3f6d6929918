/* The front end for systems of equations. docs/reference/equations.md has their text form.
 *
 * One that is written by hand need not be in simple form, nor say which parameters are bound. So
 * every system goes the way of a program: it becomes rules, and bes/translate/ does the rest.
 */
#ifndef OODDL_BES_TEXT_READ_H
#define OODDL_BES_TEXT_READ_H

#include "base/text/source.h"
#include "datalog/syntax.h"

void pbes_read(Syntax *syntax, const Source *source);

#endif
