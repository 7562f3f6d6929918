/* From parsed modules to the typed tree, with its effects known. */
#ifndef OODDL_OODL_CHECK_CHECK_H
#define OODDL_OODL_CHECK_CHECK_H

#include "datalog/compile/compile.h"
#include "oodl/parse/parsed.h"
#include "oodl/tree.h"

/* Modules come after those that they import. The syntax has all the program's rules. */
Tree *check_modules(Syntax *syntax, ModuleList modules, CompileOptions options);

#endif
