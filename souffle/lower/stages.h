/* From the model's sentences to rules. The stages run in the order in which they stand here. */
#ifndef OODDL_SOUFFLE_LOWER_STAGES_H
#define OODDL_SOUFFLE_LOWER_STAGES_H

#include "souffle/model.h"

/* expand.c. Afterwards each body is a conjunction of atoms, constraints, their negations and
 * absences, shares no node with another, and names no relation that must be inlined. */
void expand_relations(Model *model);

/* scopes.c, for such a sentence. Afterwards an aggregate shares just those variables that the
 * scope around it binds, as in the rule language. */
void scope_aggregates(Model *model, Sentence sentence);
bool sentence_is_safe(const Model *model, Sentence sentence, bool head_is_given);

/* infer.c. Gives each argument its one sort, or fails. */
void infer_sorts(const Model *model, Sentence sentence);

/* subtypes.c */
void check_subtypes(const Model *model, Sentence sentence);

/* encode.c. Says in plain rules what eqrel and subsumption mean, where that is possible, and sets
 * apart the relations that must be evaluated in rounds. */
void encode_relations(Model *model);
/* monotone.c. "min" or "max" if such a lattice on one column does all that the relation's
 * subsumption does, and gives the same result in any order; else null. The relation is alone in its
 * stratum. */
const char *subsumption_as_lattice(const Model *model, const Declared *relation, size_t *column);

/* emit.c */
void emit_relations(Model *model, Syntax *syntax);

#endif
