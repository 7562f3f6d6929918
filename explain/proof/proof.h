/* The proofs of a query's answers, as they are shown: helper predicates are folded into the steps
 * that use them, a tuple has one step however often it is used, and what lies past the size limit,
 * counting breadth first from each answer, is left out.
 *
 * The reasons why a query has no answer have the same form, with one answer that has failed.
 *
 * Steps form no cycle, except through the negation of an undefined tuple, or among failed ones.
 */
#ifndef OODDL_EXPLAIN_PROOF_PROOF_H
#define OODDL_EXPLAIN_PROOF_PROOF_H

#include "explain/place.h"
#include "explain/proof/derivation.h"

typedef enum {
    STEP_ANSWER,
    STEP_FACT,
    STEP_RULE,
    STEP_JOIN,    /* a lattice value; its children are the contributions */
    STEP_ASSUMED, /* see ProofAtom */
    STEP_CONDITION,
    STEP_NEGATION,  /* if undefined or failed, its child is a tuple that it denies */
    STEP_AGGREGATE, /* its children are tuples that contribute */
    STEP_MATCH,     /* one solution of the body of an aggregate or a negation */
    /* The rest explain why something does not hold. */
    STEP_ABSENT,   /* a derived tuple; its children are rules, or the tuple that holds instead */
    STEP_MISSING,  /* a fact */
    STEP_ATTEMPT,  /* the closest instance of a rule; its children are the body */
    STEP_MISMATCH, /* a rule whose head does not match */
    STEP_HOLDS,    /* a derived tuple, without its proof */
    STEP_UNTRIED
} ProofStepKind;

/* Of a step that has failed. */
typedef enum {
    NOTE_NONE,
    NOTE_CLOSEST,
    NOTE_OTHER_VALUE,
    NOTE_NO_RESULT,
    NOTE_NO_RULE,
    NOTE_CIRCULAR,
    NOTE_UNFOLLOWED
} FailureNote;

typedef struct ProofStep ProofStep;

typedef struct {
    ProofStep *step;
    bool loops; /* back to a step that it is a part of */
} Link;

struct ProofStep {
    ProofStepKind kind;
    uint32_t number; /* its index in the proof's steps or answers */
    const char *text;
    Place place;
    const Predicate *predicate; /* of a tuple, or of an attempt's head */
    const Value *tuple;         /* NO_VALUE where any value would do; null unless it is a tuple */
    const uint8_t *twins;       /* see Gap */
    ProofAtom *atom;            /* of what is proved */
    const Literal *literal;     /* of a condition, a negation or an aggregate */
    const Rule *rule;           /* that the literal is in */
    const Value *variables;
    struct Gap *gap;            /* that its children explain */
    const struct GapLead *lead; /* of an attempt, or that a failed literal is part of */
    VECTOR(Link) children;
    size_t omitted; /* further children */
    uint32_t uses;
    FailureNote note;
    bool undefined, failed;
};

typedef struct {
    Heap *heap;
    const ExplainRequest *request;
    VECTOR(ProofStep *) answers;
    VECTOR(ProofStep *) steps;
    size_t answer_total;        /* of the query, true or undefined */
    size_t answers_omitted;     /* for the size limit, not for the limit on answers */
    VECTOR(ProofStep *) causes; /* the failures at which the closest attempts end */
    bool rough;                 /* the search for them was cut short */
    bool cut;
    bool tired; /* they were left out to save time instead */
} Proof;

static inline bool step_is_rule(const ProofStep *step) {
    return step->kind == STEP_ATTEMPT || step->kind == STEP_MISMATCH;
}

/* Whether an answer's proof is known to be of least height. */
static inline bool is_least(const ProofStep *answer) {
    return !answer->atom || answer->atom->least;
}

/* Of a loop through the step. */
static inline const char *loop_name(const ProofStep *step) {
    return step->failed ? "cycle" : "negative loop";
}

/* The word for the kind of step, as JSON has it. */
const char *step_kind_name(ProofStepKind kind);
/* Its truth, its kind and its place, as far as they need saying; `whole` is as for a place. Returns
 * whether there was anything. */
bool text_add_origin(Text *text, const ProofStep *step, bool whole);
/* Says what a proof that is cut leaves out, and how to see it. */
void text_add_proof_cut(Text *text, const Proof *proof);
/* Says that the reasons for a failure may not be the closest; or null. */
const char *proof_doubt(const Proof *proof);

void proof_write_text(const Proof *proof, Text *output);
void proof_write_json(const Proof *proof, Text *output);
void proof_write_graph(const Proof *proof, Text *output);

#endif
