/* Rules as text: whole programs that read back, and flat pieces for plans, proofs and equations. */
#ifndef OODDL_DATALOG_PRINT_PRINTER_H
#define OODDL_DATALOG_PRINT_PRINTER_H

#include "base/text/text.h"
#include "datalog/program.h"
#include "datalog/syntax.h"

/* Source text that the parser reads back as a program with the same answers. */
void print_syntax(Text *text, const Syntax *syntax);
/* Just its declarations of functors, of those that the rule language can declare. */
void print_functors(Text *text, const Syntax *syntax);

/* The rest is for people: predicates go by their labels, and hidden columns are left out.
 * `variables` gives the rule's variables values; it may be null, or hold NO_VALUE where unbound. */
void print_argument(Text *text, ValueStore *values, const Rule *rule, Argument argument,
                    const Value *variables);
void print_literal(Text *text, ValueStore *values, const Rule *rule, const Literal *literal,
                   const Value *variables);
/* The same, but with every string in quotes. */
void print_quoted_literal(Text *text, ValueStore *values, const Rule *rule, const Literal *literal,
                          const Value *variables);
void print_head(Text *text, ValueStore *values, const Rule *rule, const Value *variables);
/* With `_` where an argument is NO_VALUE, or everywhere if `arguments` is null. */
void print_call(Text *text, ValueStore *values, const Predicate *predicate, const Value *arguments);

#endif
