/* The part of the ground program that a search for proofs has seen: atoms that hold, and instances
 * of rules that derive them from others.
 *
 * A fact has height 0, and an instance is one higher than its highest premise. An atom's height is
 * the least over the instances seen, and `best` is the first of those in the order of rules and
 * values. Heights fall along `best`, so following it never goes round.
 */
#ifndef OODDL_EXPLAIN_PROOF_DERIVATION_H
#define OODDL_EXPLAIN_PROOF_DERIVATION_H

#include "explain/condition.h"
#include "explain/facts.h"
#include "explain/proof/queue.h"

#define UNPROVED UINT32_MAX

typedef struct ProofAtom ProofAtom;
typedef struct Instance Instance;
typedef struct Premise Premise;

/* An atom of a derived predicate in an instance's body. */
struct Premise {
    ProofAtom *atom;
    Instance *instance;
    Premise *next_use;
};

struct Instance {
    ProofAtom *head;
    const Rule *rule; /* opened; null if the head is the join of the premises */
    const Value *variables;
    Instance *next; /* of the same head and rule */
    uint64_t order;
    uint32_t premise_count;
    Premise premises[]; /* in the order in which to try them */
};

/* The instances of one rule for one atom. */
typedef struct {
    Instance *first, *last;
    uint32_t taken; /* rows of the strategy's answer that have been seen */
    bool complete;
} RuleInstances;

struct ProofAtom {
    const Predicate *predicate;
    const Value *tuple;
    Instance *best;         /* null for a fact, and for what is assumed */
    Instance *replayed;     /* if not null, its only instance: see replay.h */
    RuleInstances *choices; /* one a rule; null until it is first expanded */
    Premise *uses;
    uint32_t height;
    Value anchor; /* the value that the atoms above it have passed down for longest */
    bool undefined;
    bool contribution; /* one of the values that a lattice joins, rather than the result */
    bool interim;      /* a value that a lattice had before its final one */
    bool assumed;      /* it has no derivation from final values, and replay found none either */
    bool settled;      /* its proof no longer changes */
    bool least;        /* and is known to be of least height */

    /* Labels of search number `search`. */
    uint32_t search, depth, offered_depth, offered_bound;

    struct ProofStep *step;        /* where a proof shows it */
    struct ProofStep *folded_into; /* the latest step to take in its body instead */
};

typedef struct Derivations Derivations;
struct Derivations {
    Heap *heap;
    Inquiry *inquiry;
    struct AtomTable *tables; /* by predicate */
    NameMap expanded_calls;   /* rules of ordered predicates, with their inputs */
    Queue lowered;            /* atoms whose uses have yet to hear of a new height */
    uint64_t work;            /* goals, rows and instances so far; the same under every strategy */
};

/* The tuples of any other predicate are taken as facts. */
static inline bool is_derived(const Predicate *predicate) {
    return !is_stored(predicate) && !is_bookkeeping(predicate);
}

static inline bool is_premise(const Literal *literal) {
    return literal->kind == OODDL_ATOM && is_derived(literal->predicate);
}

static inline uint32_t premise_count(const Rule *rule) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < rule->literal_count; i++)
        count += is_premise(rule->body[i]);
    return count;
}

void derivations_initialize(Derivations *derivations, Inquiry *inquiry);

/* The one atom for a tuple that is true or undefined. Copies the tuple. */
ProofAtom *derivations_atom(Derivations *derivations, const Predicate *predicate,
                            const Value *tuple);
/* The atom of a positive literal whose variables all have values. */
ProofAtom *derivations_premise(Derivations *derivations, const Literal *literal,
                               const Value *variables);
/* An atom apart from all others. It is a fact if `height` is 0. Keeps the tuple. */
ProofAtom *derivations_contribution(Derivations *derivations, const Predicate *predicate,
                                    const Value *tuple, uint32_t height);

/* Makes sure that the first `width` instances of the atom's rule number `index` are there. */
const RuleInstances *derivations_expand(Derivations *derivations, ProofAtom *atom, uint32_t index,
                                        size_t width);
/* Keeps the variables. */
Instance *derivations_add_rule(Derivations *derivations, ProofAtom *head, const Rule *rule,
                               const Value *variables, uint64_t order);
Instance *derivations_add_join(Derivations *derivations, ProofAtom *head,
                               ProofAtom *const *contributions, uint32_t count);
void derivations_assume(Derivations *derivations, ProofAtom *atom);

/* Passes on one atom's new height to the heads of its uses, and returns that atom; null once all
 * heights agree with the instances. */
ProofAtom *derivations_propagate(Derivations *derivations);

#endif
