/* The boolean variables that solving has made, and the edges between them.
 *
 * An *instance* is an equation with values for some of its parameters. There are three kinds:
 *
 *   a call         a disjunction, with values for its bound parameters
 *   an operand     one of that disjunction's operands, with the same values
 *   a waiting one  a partial conjunction of that operand's chain, which is true for these values
 *
 * Edges lead from a call to its operands, and from an operand to those that wait in its chain. The
 * last two kinds also have an edge to each call that is read next.
 */
#ifndef OODDL_BES_SOLVE_INSTANCES_H
#define OODDL_BES_SOLVE_INSTANCES_H

#include "net/net.h"

typedef struct {
    const Equation *equation;
    const Value *values; /* by parameter; NO_VALUE where it is open */
} Instantiation;

typedef VECTOR(Instantiation) Instantiations;

/* What an operand reads next: a disjunction, or a leaf that is the solution of one. */
typedef struct {
    const Literal *literal;
    Instantiation target; /* with all the values that are known, whether bound or not */
} Edge;

typedef VECTOR(Edge) Edges;

/* Adds those that the relation's tuples stand for. */
void instances_count(const Relation *relation, ooddl_statistics *totals);

/* The rest needs the tables to have been kept: see Shelf.keeps_equations. */

/* False for a call that was solved otherwise than by instantiating its operands. */
bool instance_has_operands(const Disjunction *equation);
/* Gives the sink the answers of a call, or of a part of one. */
void instance_answers(Instantiation call, ooddl_sink *sink);
/* Those that wait in an operand's chain. */
Instantiations instance_waiting(Heap *heap, Instantiation operand);
/* The conjunction that an operand starts with, or a waiting one goes on with. Its `values` are by
 * variable. */
Instantiation instance_next(Heap *heap, Instantiation instance);
Edges instance_edges(Heap *heap, Instantiation instance);
/* Whether an operand has given any answer. It is undefined where the tables do not tell. */
ooddl_truth instance_truth(Heap *heap, Instantiation operand);

#endif
