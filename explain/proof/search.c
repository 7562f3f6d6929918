/* Atoms are visited in order of a bound: no proof of the root that passes through the atom is lower
 * than the atom's depth plus the height of the premises beside it. Once the next bound exceeds the
 * root's height, that height is the least. A premise is offered only when the instance's earlier
 * ones are proved, which keeps most of a wide join unexplored.
 *
 * Where that is too much work, the same search runs on a narrower graph and stops at the first
 * proof: each rule with several premises gives only its first few instances, and more each time
 * that this fails.
 */
#include "explain/proof/search.h"

#include "explain/proof/replay.h"

enum {
    BUDGET_PER_PROOF = 4000000,
    BUDGET_FOR_ALL = 6000000,
    /* Proofs that come after that still get this much each. */
    SMALL_BUDGET = 2000,
    /* Of a rule with several premises, whose instances may be a product of their answers. */
    FULL_WIDTH = 1 << 16,
    WIDENING = 4,
    STEPS_PER_POLL = 1024
};

/* An atom's rules are tried in two stages. Most atoms lie at the greatest depth, where only the
 * first can matter. */
typedef enum {
    STAGE_LOWEST,
    STAGE_HIGHER
} SearchStage;

struct ProofSearch {
    Derivations *derivations;
    Replay *replay;
    ProofAtom *root;
    uint32_t number;
    Queue agenda; /* by bound, depth and stage */
    VECTOR(ProofAtom *) visited;
    VECTOR(ProofAtom *) unsettled;
    size_t width;
    bool narrowed;  /* some instance was left out for the width */
    uint32_t doubt; /* the least bound of an atom whose settled proof may be too high */
    uint64_t steps;
    uint64_t spent; /* of the budget */
};

ProofSearch *search_create(Derivations *derivations) {
    ProofSearch *search = NEW(derivations->heap, ProofSearch);
    search->derivations = derivations;
    search->replay = replay_create(derivations);
    return search;
}

static void schedule(ProofSearch *search, ProofAtom *atom, uint32_t depth, uint32_t bound,
                     SearchStage stage) {
    queue_push(search->derivations->heap, &search->agenda,
               (uint64_t)bound << 32 | depth << 1 | stage, atom);
}

static void offer_atom(ProofSearch *search, ProofAtom *atom, uint32_t depth, uint32_t bound) {
    if (atom->settled) {
        if (!atom->least && bound < search->doubt)
            search->doubt = bound;
        return;
    }
    if (atom->search != search->number) {
        atom->search = search->number;
        atom->depth = atom->offered_depth = atom->offered_bound = UINT32_MAX;
    }
    if (depth >= atom->depth || (depth >= atom->offered_depth && bound >= atom->offered_bound))
        return;
    atom->offered_depth = depth;
    atom->offered_bound = bound;
    schedule(search, atom, depth, bound, STAGE_LOWEST);
}

static void offer_premises(ProofSearch *search, const Instance *instance) {
    uint32_t depth = instance->head->depth + 1;
    uint32_t beside = 1;
    search->derivations->work++;
    for (uint32_t i = 0; i < instance->premise_count; i++) {
        ProofAtom *atom = instance->premises[i].atom;
        bool wanted = search->width == ALL_ROWS || atom->height == UNPROVED;
        if (wanted)
            offer_atom(search, atom, depth, depth + beside);
        if (atom->height == UNPROVED)
            return;
        if (search->width == ALL_ROWS && atom->height > beside)
            beside = atom->height;
    }
}

static bool was_visited(const ProofSearch *search, const ProofAtom *atom) {
    return atom->search == search->number && atom->depth != UINT32_MAX;
}

static bool is_within_width(const ProofSearch *search, const Instance *instance) {
    return instance == instance->head->replayed || (uint32_t)instance->order < search->width;
}

static void propagate(ProofSearch *search) {
    for (ProofAtom *atom; (atom = derivations_propagate(search->derivations));) {
        if (++search->steps % STEPS_PER_POLL == 0)
            context_poll(search->derivations->heap->context);
        for (const Premise *use = atom->uses; use; use = use->next_use) {
            const Instance *instance = use->instance;
            if (use != &instance->premises[instance->premise_count - 1] &&
                was_visited(search, instance->head) && is_within_width(search, instance) &&
                (search->width == ALL_ROWS || instance->head->height == UNPROVED))
                offer_premises(search, instance);
        }
    }
}

/* The value of a minimum or a maximum is one of its contributions, so it is sought like any tuple.
 */
static bool needs_replay(const Predicate *predicate) {
    return predicate->lattice && predicate->lattice->kind != OODDL_LATTICE_MIN &&
           predicate->lattice->kind != OODDL_LATTICE_MAX;
}

/* Whether an instance of the rule may rest on facts alone, and so have height 1. */
static bool may_be_lowest(const Rule *rule) {
    for (uint32_t i = 0; i < rule->literal_count; i++)
        if (is_premise(rule->body[i]) && !rule->body[i]->predicate->has_facts)
            return false;
    return true;
}

static size_t width_for(const ProofSearch *search, const Rule *rule) {
    if (premise_count(rule) <= 1)
        return ALL_ROWS;
    return search->width == ALL_ROWS ? FULL_WIDTH : search->width;
}

/* Notes that instances are passed over, through which a proof could be as low as `bound`. */
static void leave_out(ProofSearch *search, uint32_t bound) {
    search->narrowed = true;
    if (bound < search->doubt)
        search->doubt = bound;
}

/* Returns the number of instances that it looked at. */
static size_t visit_rules(ProofSearch *search, ProofAtom *atom, SearchStage stage) {
    const Predicate *predicate = atom->predicate;
    size_t count = 0;
    for (uint32_t i = 0; i < predicate->rule_count; i++) {
        if (may_be_lowest(predicate->rules[i]) != (stage == STAGE_LOWEST))
            continue;
        size_t width = width_for(search, predicate->rules[i]);
        const RuleInstances *choice = derivations_expand(search->derivations, atom, i, width);
        if (!choice->complete || choice->taken > width)
            leave_out(search, atom->depth + 1 + stage);
        for (const Instance *instance = choice->first;
             instance && (uint32_t)instance->order < width; instance = instance->next, count++)
            offer_premises(search, instance);
    }
    return count;
}

static size_t visit(ProofSearch *search, ProofAtom *atom, uint32_t depth) {
    if (atom->depth == UINT32_MAX)
        VECTOR_PUSH(search->derivations->heap, search->visited, atom);
    atom->depth = depth;
    if (!atom->replayed && needs_replay(atom->predicate))
        replay_atom(search->replay, atom);
    if (atom->replayed) {
        offer_premises(search, atom->replayed);
        return 1;
    }
    schedule(search, atom, depth, depth + 2, STAGE_HIGHER);
    return visit_rules(search, atom, STAGE_LOWEST);
}

static void start(ProofSearch *search, size_t width) {
    search->number++;
    search->width = width;
    search->narrowed = false;
    search->doubt = UINT32_MAX;
    search->agenda.entries.count = 0;
    search->visited.count = 0;
    offer_atom(search, search->root, 0, 1);
}

/* Every proof lower than this has been seen. */
static uint32_t next_bound(const ProofSearch *search) {
    if (search->agenda.entries.count == 0)
        return UINT32_MAX;
    return (uint32_t)(search->agenda.entries.items[0].priority >> 32);
}

static size_t advance(ProofSearch *search) {
    QueueEntry entry = queue_pop(&search->agenda);
    ProofAtom *atom = entry.item;
    uint32_t depth = (uint32_t)entry.priority >> 1;
    SearchStage stage = entry.priority & 1;
    if (search->width != ALL_ROWS && atom->height != UNPROVED)
        return 0;
    if (++search->steps % STEPS_PER_POLL == 0)
        context_poll(search->derivations->heap->context);
    size_t count = 0;
    if (stage == STAGE_LOWEST && depth < atom->depth)
        count = visit(search, atom, depth);
    else if (stage == STAGE_HIGHER && depth == atom->depth && atom->height > 1)
        count = visit_rules(search, atom, stage);
    propagate(search);
    return count;
}

/* Only in a lattice's component can a tuple rest on values that are no longer in the tables. */
static bool may_be_circular(const ProofAtom *atom) {
    const Component *component = atom->predicate->component;
    for (uint32_t i = 0; i < component->predicate_count && atom->height == UNPROVED; i++)
        if (component->predicates[i]->lattice)
            return true;
    return false;
}

/* Called with all explored and the root unproved. Takes the deepest atoms first. */
static void break_circle(ProofSearch *search) {
    for (size_t i = search->visited.count; i-- > 0;) {
        ProofAtom *atom = search->visited.items[i];
        if (!may_be_circular(atom))
            continue;
        replay_atom(search->replay, atom);
        propagate(search);
        if (atom->replayed)
            offer_premises(search, atom->replayed);
    }
    for (size_t i = search->visited.count; i-- > 0;) {
        if (search->root->height != UNPROVED || search->agenda.entries.count > 0)
            return;
        if (may_be_circular(search->visited.items[i]))
            derivations_assume(search->derivations, search->visited.items[i]);
        propagate(search);
    }
    if (search->root->height == UNPROVED && search->agenda.entries.count == 0)
        fail_at(search->derivations->heap->context, search->root->predicate->position,
                "the strategy %s gave an answer for %s that no rule derives",
                search->derivations->inquiry->request->session->strategy->name,
                search->root->predicate->label);
}

/* An atom with a single instance leaves no choice to save work on, so it is not charged: the proof
 * of a long computation is of least height, and known to be. */
static void seek_least(ProofSearch *search) {
    uint64_t budget = search->spent < BUDGET_FOR_ALL ? BUDGET_PER_PROOF : SMALL_BUDGET;
    uint64_t limit = search->spent + budget;
    start(search, ALL_ROWS);
    while (next_bound(search) <= search->root->height && search->spent <= limit) {
        uint64_t before = search->derivations->work;
        if (search->agenda.entries.count == 0 && search->narrowed)
            return;
        if (search->agenda.entries.count == 0)
            break_circle(search);
        else if (advance(search) > 1)
            search->spent += search->derivations->work - before;
    }
}

static void seek_any(ProofSearch *search) {
    for (size_t width = 0; search->root->height == UNPROVED; width = width ? width * WIDENING : 1) {
        start(search, width);
        while (search->root->height == UNPROVED) {
            if (search->agenda.entries.count > 0)
                advance(search);
            else if (search->narrowed)
                break;
            else
                break_circle(search);
        }
    }
}

static void settle_proof(ProofSearch *search, ProofAtom *root, bool least) {
    Heap *heap = search->derivations->heap;
    VECTOR_PUSH(heap, search->unsettled, root);
    while (search->unsettled.count > 0) {
        ProofAtom *atom = search->unsettled.items[--search->unsettled.count];
        if (atom->settled)
            continue;
        atom->settled = true;
        atom->least = least;
        for (uint32_t i = 0; i < atom->best->premise_count; i++)
            VECTOR_PUSH(heap, search->unsettled, atom->best->premises[i].atom);
    }
}

/* What held for the root holds for any atom that is low enough for its depth, and later searches
 * need not go below such an atom. */
static void settle_least(ProofSearch *search) {
    uint64_t bound = next_bound(search);
    for (size_t i = 0; i < search->visited.count; i++) {
        ProofAtom *atom = search->visited.items[i];
        uint64_t height = (uint64_t)atom->depth + atom->height;
        if (height < bound && height <= search->doubt)
            settle_proof(search, atom, true);
    }
}

void search_prove(ProofSearch *search, ProofAtom *root) {
    if (root->settled)
        return;
    search->root = root;
    seek_least(search);
    settle_least(search);
    seek_any(search);
    settle_proof(search, root, false);
}
