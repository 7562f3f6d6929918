/* A system of equations as text that bes/text/read.h reads back. */
#ifndef OODDL_BES_TEXT_PRINT_H
#define OODDL_BES_TEXT_PRINT_H

#include "base/text/text.h"
#include "datalog/compile/compile.h"
#include "ooddl_equations.h"

/* How to ask for the answers of one of the system's goals. */
typedef struct {
    CompiledQuery query;
    const Query *parsed; /* or null */
    bool calls_main;
} PrintedGoal;

typedef struct {
    const ooddl_system *system;
    const PrintedGoal *goals;
    const Syntax *syntax;
    /* By equation: whether these facts are all to be written out, and no file read for them. */
    const bool *spelled_out;
} Printout;

/* Scratch memory comes from a child of the text's heap. */
void pbes_print(Text *text, const Printout *printout);

#endif
