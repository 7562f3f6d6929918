/* Propagation by counters decides what it can in linear time. What is left may hold an unfounded
 * set: atoms that only support each other. Those are made false, and propagation goes on. Whatever
 * outlasts both is undefined. */
#include "tabling/tables/residual.h"
#include "net/work.h"

typedef struct {
    uint32_t *mark;
    uint32_t first_use; /* into `uses`; the next atom's ends the run */
    uint32_t live_rules;
    Truth truth;
    bool supported;
} GroundAtom;

typedef struct {
    uint32_t head;
    uint32_t undecided; /* conditions; one that is undefined is never decided */
    uint32_t unsupported;
    bool dead;
} GroundRule;

typedef struct {
    uint32_t rule;
    bool negative;
} AtomUse;

typedef struct {
    Net *net;
    Heap *heap;
    const Condition *conditions;
    size_t condition_count;
    VECTOR(GroundAtom) atoms;
    VECTOR(GroundRule) rules;
    AtomUse *uses;
    VECTOR(uint32_t) stack;
    /* What the last search for an unfounded set still had to look at. */
    VECTOR(uint32_t) open_atoms;
    VECTOR(uint32_t) open_rules;
} Residue;

void residue_add(Relation *head, uint32_t row, const Condition *conditions, uint32_t count) {
    if (head->marks.items[row] == TRUTH_TRUE)
        return;
    Heap *heap = head->table.heap;
    Stratum *stratum = head->stratum;
    size_t start = stratum->residue.count;
    for (uint32_t i = 0; i < count; i++) {
        if (conditions[i].role == CONDITION_HOLDS)
            continue;
        if (stratum->residue.count == start)
            VECTOR_PUSH(heap, stratum->residue, (Condition){head, row, CONDITION_HEAD});
        VECTOR_PUSH(heap, stratum->residue, conditions[i]);
    }
    if (stratum->residue.count == start)
        head->marks.items[row] = TRUTH_TRUE;
}

/* While solving, a row's mark is its atom's number, past the truths. */
static GroundAtom *atom_of(Residue *residue, Condition condition) {
    uint32_t *mark = &condition.relation->marks.items[condition.row];
    if (*mark < TRUTH_COUNT) {
        VECTOR_PUSH(residue->heap, residue->atoms,
                    (GroundAtom){.mark = mark, .truth = (Truth)*mark});
        *mark = TRUTH_COUNT + (uint32_t)residue->atoms.count - 1;
    }
    return &residue->atoms.items[*mark - TRUTH_COUNT];
}

/* Adds the rule whose head is at `start`, and returns where the next one starts. */
static size_t add_rule(Residue *residue, size_t start) {
    GroundAtom *head = atom_of(residue, residue->conditions[start]);
    head->live_rules++;
    GroundRule rule = {.head = (uint32_t)(head - residue->atoms.items)};
    size_t end = start + 1;
    for (; end < residue->condition_count && residue->conditions[end].role != CONDITION_HEAD;
         end++) {
        Condition condition = residue->conditions[end];
        GroundAtom *atom =
            condition.role == CONDITION_UNDEFINED ? NULL : atom_of(residue, condition);
        if (atom)
            atom->first_use++;
        rule.undecided++;
    }
    VECTOR_PUSH(residue->heap, residue->rules, rule);
    return end;
}

/* A counting sort of the conditions by atom, with one more atom to end the last run. */
static void link_uses(Residue *residue) {
    VECTOR_PUSH(residue->heap, residue->atoms, (GroundAtom){0});
    uint32_t total = 0;
    for (size_t i = 0; i < residue->atoms.count; i++)
        total = residue->atoms.items[i].first_use += total;
    residue->atoms.count--;
    residue->uses = NEW_ARRAY(residue->heap, AtomUse, total);
    uint32_t rules = 0;
    for (size_t i = 0; i < residue->condition_count; i++) {
        Condition condition = residue->conditions[i];
        rules += condition.role == CONDITION_HEAD;
        if (condition.role == CONDITION_POSITIVE || condition.role == CONDITION_NEGATIVE)
            residue->uses[--atom_of(residue, condition)->first_use] =
                (AtomUse){rules - 1, condition.role == CONDITION_NEGATIVE};
    }
}

static void decide(Residue *residue, uint32_t atom, Truth truth) {
    if (residue->atoms.items[atom].truth != TRUTH_OPEN)
        return;
    residue->atoms.items[atom].truth = truth;
    VECTOR_PUSH(residue->heap, residue->stack, atom);
}

static void propagate(Residue *residue) {
    while (residue->stack.count) {
        const GroundAtom *atom =
            &residue->atoms.items[residue->stack.items[--residue->stack.count]];
        for (uint32_t i = atom->first_use; i < atom[1].first_use; i++) {
            GroundRule *rule = &residue->rules.items[residue->uses[i].rule];
            if (rule->dead)
                continue;
            rule->dead = (atom->truth == TRUTH_TRUE) == residue->uses[i].negative;
            if (!rule->dead && --rule->undecided == 0)
                decide(residue, rule->head, TRUTH_TRUE);
            else if (rule->dead && --residue->atoms.items[rule->head].live_rules == 0)
                decide(residue, rule->head, TRUTH_FALSE);
        }
    }
}

static bool is_doubtful(const Residue *residue, uint32_t atom) {
    return residue->atoms.items[atom].truth == TRUTH_OPEN;
}

static void support(Residue *residue, uint32_t atom) {
    if (residue->atoms.items[atom].supported || !is_doubtful(residue, atom))
        return;
    residue->atoms.items[atom].supported = true;
    VECTOR_PUSH(residue->heap, residue->stack, atom);
}

/* Adds `change` to the count of each live rule that needs the atom to be true. */
static void adjust_dependents(Residue *residue, uint32_t number, int change) {
    const GroundAtom *atom = &residue->atoms.items[number];
    for (uint32_t i = atom->first_use; i < atom[1].first_use; i++) {
        GroundRule *rule = &residue->rules.items[residue->uses[i].rule];
        if (rule->dead || residue->uses[i].negative)
            continue;
        rule->unsupported += (uint32_t)change;
        if (rule->unsupported == 0)
            support(residue, rule->head);
    }
}

static void drop_decided(Residue *residue) {
    GroundRule *rules = residue->rules.items;
    for (size_t i = 0; i < residue->open_rules.count; i++)
        rules[residue->open_rules.items[i]].unsupported = 0;
    for (size_t i = 0; i < residue->open_atoms.count; i++)
        residue->atoms.items[residue->open_atoms.items[i]].supported = false;
    VECTOR_FILTER(residue->open_rules, 0, rule,
                  !rules[rule].dead && is_doubtful(residue, rules[rule].head));
    VECTOR_FILTER(residue->open_atoms, 0, atom, is_doubtful(residue, atom));
}

/* Makes false the open atoms that could not be derived even if every open negation held. */
static void falsify_unfounded(Residue *residue) {
    drop_decided(residue);
    net_spend(residue->net, residue->open_rules.count);
    for (size_t i = 0; i < residue->open_atoms.count; i++)
        adjust_dependents(residue, residue->open_atoms.items[i], 1);
    for (size_t i = 0; i < residue->open_rules.count; i++) {
        const GroundRule *rule = &residue->rules.items[residue->open_rules.items[i]];
        if (rule->unsupported == 0)
            support(residue, rule->head);
    }
    while (residue->stack.count)
        adjust_dependents(residue, residue->stack.items[--residue->stack.count], -1);
    for (size_t i = 0; i < residue->open_atoms.count; i++)
        if (!residue->atoms.items[residue->open_atoms.items[i]].supported)
            decide(residue, residue->open_atoms.items[i], TRUTH_FALSE);
}

static void start(Residue *residue) {
    for (uint32_t i = 0; i < residue->atoms.count; i++) {
        const GroundAtom *atom = &residue->atoms.items[i];
        if (atom->truth == TRUTH_TRUE || atom->truth == TRUTH_FALSE)
            VECTOR_PUSH(residue->heap, residue->stack, i);
        else if (atom->live_rules == 0)
            decide(residue, i, TRUTH_FALSE);
        VECTOR_PUSH(residue->heap, residue->open_atoms, i);
    }
    for (uint32_t i = 0; i < residue->rules.count; i++)
        VECTOR_PUSH(residue->heap, residue->open_rules, i);
}

void residue_solve(Net *net, Stratum *stratum, size_t first) {
    if (stratum->residue.count == first)
        return;
    Residue residue = {.net = net,
                       .heap = heap_create_child(net->heap),
                       .conditions = stratum->residue.items + first,
                       .condition_count = stratum->residue.count - first};
    for (size_t next = 0; next < residue.condition_count;)
        next = add_rule(&residue, next);
    link_uses(&residue);
    start(&residue);
    do {
        propagate(&residue);
        falsify_unfounded(&residue);
    } while (residue.stack.count);
    for (size_t i = 0; i < residue.atoms.count; i++) {
        const GroundAtom *atom = &residue.atoms.items[i];
        *atom->mark = atom->truth == TRUTH_OPEN ? TRUTH_UNDEFINED : atom->truth;
    }
    stratum->residue.count = first;
    heap_destroy(residue.heap);
}
