/* What the interpreter is given to run on. */
#ifndef OODDL_OODL_INTERPRETER_HOST_H
#define OODDL_OODL_INTERPRETER_HOST_H

#include "datalog/functions/functions.h"
#include "oodl/tree.h"

typedef struct {
    const Tree *tree;
    const Program *program;
    Evaluator *evaluator; /* it remembers which places have warned */
    ooddl_rows (*facts)(void *data, const Predicate *predicate);
    void *data;
} InterpreterHost;

#endif
