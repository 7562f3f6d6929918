/* The passes over a well-typed tree, in the order that they run. */
#ifndef OODDL_OODL_CHECK_ANALYSIS_H
#define OODDL_OODL_CHECK_ANALYSIS_H

#include "oodl/tree.h"

/* layout.c. Decides which fields are parts of an object's term. */
void lay_out_objects(Tree *tree);

/* targets.c. Gives each call the methods that its receiver's type allows. */
void resolve_calls(Tree *tree);

/* effects.c. Finds the effects of every method and expression, and which globals are stored. */
void find_effects(Tree *tree);
/* Makes calls of the globals that are pure, and frees pure functions from the initializer. */
void simplify_globals(Tree *tree);

/* targets.c. Copies methods for callers that know the classes of their arguments better. Before
 * effects are found, it does so only for arguments that are functions. */
typedef struct Specialization Specialization;
Specialization *specialization_create(Tree *tree);
void specialize_methods(Specialization *state);

/* effects.c. A function that would be refused for some class of argument is no predicate, if it has
 * copies: then only the calls that the program makes are checked. */
void withdraw_general_functions(Tree *tree);
/* Refuses an effect where it has no meaning. */
void check_effects(const Tree *tree);

/* fixpoints/cycles.c. Finds the methods that are `cyclic`, and the `growth` of what is in them. */
void find_cycles(Tree *tree);

/* mono_order.c. Gives each access to a mono its level. */
void order_monos(Tree *tree);

#endif
