/* Adds steps to a proof, for the answers of a query or within the reasons why it has none. A step
 * is created with its text, and given its children later, in the order of the proof's steps. */
#ifndef OODDL_EXPLAIN_PROOF_BUILDER_H
#define OODDL_EXPLAIN_PROOF_BUILDER_H

#include "explain/proof/proof.h"
#include "explain/proof/search.h"

/* A rule instance whose body is being added to a step. */
typedef struct {
    const Instance *instance;
    uint32_t next;
} OpenBody;

typedef struct {
    Proof proof;
    Heap *heap;
    Inquiry *inquiry;
    ValueStore *values;
    Derivations derivations;
    ProofSearch *search;
    SourceLines places;
    Text text; /* of the next step */
    VECTOR(OpenBody) frames;
} Builder;

void builder_initialize(Builder *builder, Inquiry *inquiry);
/* Marks the links that close a loop. */
Proof builder_finish(Builder *builder);

/* These take the builder's text. */
ProofStep *builder_add_answer(Builder *builder);
ProofStep *builder_add_step(Builder *builder, ProofStepKind kind);

void builder_link(Builder *builder, ProofStep *parent, ProofStep *child);
bool builder_is_full(const Builder *builder);
/* Counts the child as omitted if there is none. */
bool builder_has_room(Builder *builder, ProofStep *parent);
void builder_add_binding(Builder *builder, const char *name, Value value);

/* For a tuple that is true or undefined. */
ProofAtom *builder_prove(Builder *builder, const Predicate *predicate, const Value *tuple);
/* Adds an atom that has been proved; in place of a helper, its body. */
void builder_add_proof(Builder *builder, ProofStep *parent, ProofAtom *atom);
/* For a literal other than an atom. Keeps the variables. */
ProofStep *builder_create_condition(Builder *builder, const Rule *rule, const Literal *literal,
                                    const Value *variables);
/* Adds that if it is worth showing, and has room. */
void builder_add_condition(Builder *builder, ProofStep *parent, const Rule *rule,
                           const Literal *literal, const Value *variables);
/* Gives a step of a proof its children. */
void builder_fill(Builder *builder, ProofStep *step);

#endif
