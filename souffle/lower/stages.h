/* From the model's sentences to rules. The stages run in the order in which they stand here. */
#ifndef OODDL_SOUFFLE_LOWER_STAGES_H
#define OODDL_SOUFFLE_LOWER_STAGES_H

#include "souffle/lower/names.h"

/* lattices.c. Gives each relation with lattice attributes its merges. */
void declare_lattices(Model *model);

/* objections.c. Warns of what Soufflé refuses in the sentences as they are written. */
void object_to_sentences(Model *model);

/* expand.c. Afterwards each body is a conjunction of atoms, constraints, their negations and
 * absences, shares no node with another, and names no relation that must be inlined. */
void expand_relations(Model *model);

/* scopes.c, for such a sentence. Afterwards an aggregate shares just those variables that the
 * scope around it binds, as in the rule language. */
void scope_aggregates(Model *model, Sentence sentence);
bool sentence_is_safe(const Model *model, Sentence sentence, bool head_is_given);
/* Adds the variables that the conjunction gives values to. */
void bind_goals(VariableScope *bound, const Node *body);

/* lattices.c. Says in plain goals what it means to read a lattice column. */
void read_lattices(Model *model, Sentence sentence);

/* infer.c. Gives each argument its one sort, or fails. */
void infer_sorts(const Model *model, Sentence sentence);

/* subtypes.c */
void check_subtypes(Model *model, Sentence sentence);

/* encode.c. Says in rules what eqrel and subsumption mean, where that is possible, and completes
 * the retentions of the relations that must be evaluated in rounds. */
void encode_relations(Model *model);
/* dominance.c. Adds to the relation's retention, and marks the sentences that say no more than
 * that as plain. */
void find_dominances(const Model *model, Declared *relation);
/* The constraint that another tuple of the atom's relation is better than it, or else as good. */
Node *dominance_test(Model *model, const Node *atom, const Dominance *dominance, bool by_tie);
/* The constraint that the atom's value in the dominance's column is not NaN; null if it is no
 * float. */
Node *dominance_guard(Model *model, const Node *atom, const Dominance *dominance);
/* monotone.c. Whether a lattice on the column of its one dominance does all that the relation's
 * subsumption does, and gives the same result in any order; if so, its sums no longer wrap. The
 * relation is alone in its stratum. */
bool prepare_lattice(const Model *model, Declared *relation, bool cyclic);

/* emit.c */
void emit_relations(Model *model, Syntax *syntax);

#endif
