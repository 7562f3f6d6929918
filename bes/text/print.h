/* A system of equations as text that bes/text/read.h reads back. */
#ifndef OODDL_BES_TEXT_PRINT_H
#define OODDL_BES_TEXT_PRINT_H

#include "base/text/text.h"
#include "datalog/compile/compile.h"
#include "ooddl_equations.h"

/* How to ask for the answers of one of the system's goals. */
typedef struct {
    const CompiledQuery *query;
    bool is_main;
} PrintedGoal;

typedef struct {
    const ooddl_system *system;
    const PrintedGoal *goals;
    const Syntax *syntax;
    /* Whether the definition and a fact file of the same name give the predicate's facts. If not,
     * they are all written out. */
    bool (*is_declarable)(void *data, const Predicate *predicate);
    void *data;
} Printout;

/* Scratch memory comes from a child of the text's heap. */
void pbes_print(Text *text, const Printout *printout);

#endif
