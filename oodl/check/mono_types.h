/* What the uses of monos need to know of their declarations. */
#ifndef OODDL_OODL_CHECK_MONO_TYPES_H
#define OODDL_OODL_CHECK_MONO_TYPES_H

#include "oodl/check/checker.h"

/* Of the type arguments of a mono. */
enum {
    ROLE_INPUT,
    ROLE_STATE,
    ROLE_OUTPUT
};

Type *mono_argument(Checker *checker, Type *mono, size_t role);
Class *mono_root(const Checker *checker, Class *class);
Expr *make_prototype(Checker *checker, Expr *map, Type *type);

#endif
