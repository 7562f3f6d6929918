/* ooddl: all that a stateful functor of a Soufflé program needs. */
#ifndef OODDL_SOUFFLE_SOUFFLE_FUNCTOR_H
#define OODDL_SOUFFLE_SOUFFLE_FUNCTOR_H

#include "RamTypes.h"
#include "RecordTable.h"
#include "SymbolTable.h"

#endif
