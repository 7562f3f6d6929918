/* Reads facts and constants that are no part of a program: those of edits and parameters. Trees go
 * to `heap`, and nothing is added to the syntax. */
#ifndef OODDL_DATALOG_PARSE_CONSTANTS_H
#define OODDL_DATALOG_PARSE_CONSTANTS_H

#include "base/text/source.h"
#include "datalog/syntax.h"

/* Hands each fact to `take`, which must not keep it. The last full stop may be missing. */
void parse_facts(const Syntax *syntax, Heap *heap, const Source *source,
                 void (*take)(void *data, const Formula *fact), void *data);
/* The whole source as one constant. */
Term *parse_constant(const Syntax *syntax, Heap *heap, const Source *source);

#endif
