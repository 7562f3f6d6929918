/* The proofs of a query's answers, as they are shown: helper predicates are folded into the steps
 * that use them, a tuple has one step however often it is used, and what lies past the size limit,
 * counting breadth first from each answer, is left out.
 *
 * Steps form no cycle, except through the negation of an undefined tuple.
 */
#ifndef OODDL_EXPLAIN_PROOF_H
#define OODDL_EXPLAIN_PROOF_H

#include "explain/derivation.h"
#include "explain/place.h"

typedef enum {
    STEP_ANSWER,
    STEP_FACT,
    STEP_RULE,
    STEP_JOIN,    /* a lattice value; its children are the contributions */
    STEP_ASSUMED, /* see Atom */
    STEP_CONDITION,
    STEP_NEGATION,  /* if undefined, its child is an undefined tuple that it denies */
    STEP_AGGREGATE, /* its children are tuples that contribute */
    STEP_MATCH      /* one solution of the body of an aggregate or a negation */
} StepKind;

typedef struct Step Step;

typedef struct {
    Step *step;
    bool loops; /* back to a step that it is a part of */
} Link;

struct Step {
    StepKind kind;
    uint32_t number; /* its index in the proof's steps or answers */
    const char *text;
    Place place;
    Atom *atom;             /* null for a condition, a negation or an aggregate, */
    const Literal *literal; /* which have these instead */
    const Value *variables;
    VECTOR(Link) children;
    size_t omitted; /* further children */
    uint32_t uses;
    bool undefined;
};

typedef struct {
    Heap *heap;
    const ExplainRequest *request;
    VECTOR(Step *) answers;
    VECTOR(Step *) steps;
    size_t answer_total;    /* of the query, true or undefined */
    size_t answers_omitted; /* for the size limit, not for the limit on answers */
    bool cut;
    bool tired; /* they were left out to save time instead */
} Proof;

Proof proof_build(Inquiry *inquiry);

/* The word for the kind of step, as JSON has it. */
const char *step_kind_name(StepKind kind);
/* What sets the step apart from a true, final tuple; or null. */
const char *step_remark(const Step *step);
/* Says what a proof that is cut leaves out, and how to see it. */
void text_add_proof_cut(Text *text, const Proof *proof);

void proof_write_text(const Proof *proof, Text *output);
void proof_write_json(const Proof *proof, Text *output);
void proof_write_graph(const Proof *proof, Text *output);

#endif
