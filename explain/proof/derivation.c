#include "explain/proof/derivation.h"

#include "explain/instances.h"

typedef struct AtomTable {
    KeyMap tuples;
    VECTOR(ProofAtom *) atoms;
} AtomTable;

void derivations_initialize(Derivations *derivations, Inquiry *inquiry) {
    const Program *program = compilation_program(inquiry->request->compilation);
    *derivations = (Derivations){.heap = inquiry->heap, .inquiry = inquiry};
    derivations->tables = NEW_ARRAY(inquiry->heap, AtomTable, program->predicate_count);
    for (uint32_t i = 0; i < program->predicate_count; i++)
        derivations->tables[i].tuples.width = program->predicates[i]->arity;
}

static ProofAtom *create_atom(Heap *heap, const Predicate *predicate, const Value *tuple,
                              uint32_t height) {
    ProofAtom *atom = NEW(heap, ProofAtom);
    atom->predicate = predicate;
    atom->tuple = tuple;
    atom->height = height;
    atom->anchor = NO_VALUE;
    atom->settled = atom->least = height == 0;
    return atom;
}

ProofAtom *derivations_atom(Derivations *derivations, const Predicate *predicate,
                            const Value *tuple) {
    Heap *heap = derivations->heap;
    AtomTable *table = &derivations->tables[predicate->index];
    uint32_t number = key_map_add(heap, &table->tuples, tuple);
    if (number < table->atoms.count)
        return table->atoms.items[number];
    bool fact = !is_derived(predicate) ||
                inquiry_fact_row(derivations->inquiry, predicate, tuple) != NO_ROW;
    ProofAtom *atom =
        create_atom(heap, predicate, heap_copy(heap, tuple, predicate->arity * sizeof(Value)),
                    fact ? 0 : UNPROVED);
    if (!fact && predicate->component->three_valued)
        atom->undefined = inquiry_count(derivations->inquiry, predicate, tuple).true_count == 0;
    VECTOR_PUSH(heap, table->atoms, atom);
    return atom;
}

ProofAtom *derivations_premise(Derivations *derivations, const Literal *literal,
                               const Value *variables) {
    Value tuple[OODDL_MAX_ARITY];
    instantiate(literal->arguments, literal->argument_count, variables, tuple);
    return derivations_atom(derivations, literal->predicate, tuple);
}

ProofAtom *derivations_contribution(Derivations *derivations, const Predicate *predicate,
                                    const Value *tuple, uint32_t height) {
    ProofAtom *atom = create_atom(derivations->heap, predicate, tuple, height);
    atom->contribution = true;
    return atom;
}

/* Heights */

static void lower(Derivations *derivations, ProofAtom *atom, uint32_t height) {
    atom->height = height;
    queue_push(derivations->heap, &derivations->lowered, height, atom);
}

static void relax(Derivations *derivations, Instance *instance) {
    ProofAtom *head = instance->head;
    if (head->settled)
        return;
    uint32_t height = 1;
    for (uint32_t i = instance->premise_count; i-- > 0;) {
        uint32_t premise = instance->premises[i].atom->height;
        if (premise >= head->height)
            return;
        if (premise >= height)
            height = premise + 1;
    }
    if (height == head->height && instance->order >= head->best->order)
        return;
    head->best = instance;
    if (height < head->height)
        lower(derivations, head, height);
}

ProofAtom *derivations_propagate(Derivations *derivations) {
    while (derivations->lowered.entries.count > 0) {
        QueueEntry entry = queue_pop(&derivations->lowered);
        ProofAtom *atom = entry.item;
        if (atom->height != entry.priority)
            continue;
        for (const Premise *use = atom->uses; use; use = use->next_use) {
            derivations->work++;
            relax(derivations, use->instance);
        }
        return atom;
    }
    return NULL;
}

void derivations_assume(Derivations *derivations, ProofAtom *atom) {
    atom->assumed = atom->settled = atom->least = true;
    lower(derivations, atom, 0);
}

/* Instances */

static Instance *create_instance(Heap *heap, ProofAtom *head, uint32_t capacity) {
    Instance *instance = heap_allocate(heap, sizeof(Instance) + capacity * sizeof(Premise));
    instance->head = head;
    return instance;
}

static Instance *connect(Derivations *derivations, Instance *instance) {
    for (uint32_t i = 0; i < instance->premise_count; i++) {
        Premise *premise = &instance->premises[i];
        premise->instance = instance;
        premise->next_use = premise->atom->uses;
        premise->atom->uses = premise;
    }
    relax(derivations, instance);
    return instance;
}

static bool mentions(const ProofAtom *atom, Value value) {
    for (uint32_t i = 0; i < atom->predicate->arity; i++)
        if (atom->tuple[i] == value)
            return true;
    return false;
}

static Value passed_value(const ProofAtom *head, const ProofAtom *premise) {
    if (mentions(premise, head->anchor))
        return head->anchor;
    for (uint32_t i = 0; i < premise->predicate->arity; i++)
        if (mentions(head, premise->tuple[i]))
            return premise->tuple[i];
    return NO_VALUE;
}

/* A premise is explored only once those before it are proved. Those that carry on the head's values
 * go first: they lie among atoms that the search visits anyway, while each of the others may open
 * a region of its own. The order affects the cost of a proof of least height, not which it is. */
static int distance_from_head(const ProofAtom *head, const ProofAtom *premise) {
    Value passed = passed_value(head, premise);
    if (passed == NO_VALUE)
        return 2;
    return passed != head->anchor;
}

static void insert_premise(Instance *instance, ProofAtom *atom) {
    const ProofAtom *head = instance->head;
    if (atom->anchor == NO_VALUE)
        atom->anchor = passed_value(head, atom);
    uint32_t place = instance->premise_count++;
    for (; place > 0 && distance_from_head(head, instance->premises[place - 1].atom) >
                            distance_from_head(head, atom);
         place--)
        instance->premises[place] = instance->premises[place - 1];
    instance->premises[place].atom = atom;
}

Instance *derivations_add_rule(Derivations *derivations, ProofAtom *head, const Rule *rule,
                               const Value *variables, uint64_t order) {
    Instance *instance = create_instance(derivations->heap, head, premise_count(rule));
    instance->rule = rule;
    instance->variables = variables;
    instance->order = order;
    for (uint32_t i = 0; i < rule->literal_count; i++)
        if (is_premise(rule->body[i]))
            insert_premise(instance, derivations_premise(derivations, rule->body[i], variables));
    return connect(derivations, instance);
}

Instance *derivations_add_join(Derivations *derivations, ProofAtom *head,
                               ProofAtom *const *contributions, uint32_t count) {
    Instance *instance = create_instance(derivations->heap, head, count);
    instance->order = UINT64_MAX;
    instance->premise_count = count;
    for (uint32_t i = 0; i < count; i++)
        instance->premises[i].atom = contributions[i];
    return connect(derivations, instance);
}

/* In units of `work`, which are about the time it takes to look at an instance. */
enum {
    GOAL_WORK = 8,
    INSTANCE_WORK = 4
};

static RuleInstances *choice_of(Heap *heap, ProofAtom *atom, uint32_t index) {
    if (!atom->choices)
        atom->choices = NEW_ARRAY(heap, RuleInstances, atom->predicate->rule_count);
    return &atom->choices[index];
}

static void take_row(Derivations *derivations, ProofAtom *head, uint32_t index, const Rule *rule,
                     AnswerRows rows, size_t row) {
    RuleInstances *choice = choice_of(derivations->heap, head, index);
    uint64_t order = (uint64_t)index << 32 | choice->taken++;
    if (row_is_undefined(rows, row) && !head->undefined)
        return;
    Instance *instance = derivations_add_rule(derivations, head, rule, rows_at(rows, row), order);
    *(choice->last ? &choice->last->next : &choice->first) = instance;
    choice->last = instance;
}

/* `head` has NO_VALUE where it is open. */
static AnswerRows find_instances(Derivations *derivations, const Rule *rule, const Value *head,
                                 size_t width) {
    Value *known = unbound_values(derivations->heap, rule->variable_count);
    AnswerRows rows = {0};
    if (unify(rule->head, rule->predicate->arity, head, known)) {
        Inquiry *inquiry = derivations->inquiry;
        uint64_t before = inquiry->rows_read;
        rows = inquiry_instances(inquiry, rule, known, width);
        derivations->work += GOAL_WORK + inquiry->rows_read - before + INSTANCE_WORK * rows.count;
    }
    heap_release(derivations->heap, known, rule->variable_count * sizeof(Value));
    return rows;
}

/* An ordered rule runs from its inputs whatever else is bound, so the instances for all the answers
 * of a call are taken at once. Otherwise each pass of a loop would go through all the others. */
static void expand_call(Derivations *derivations, const ProofAtom *atom, uint32_t index,
                        const Rule *rule) {
    const Predicate *predicate = atom->predicate;
    Value key[OODDL_MAX_ARITY + 2] = {predicate->index, index};
    Value *tuple = key + 2;
    size_t size = (predicate->arity + 2) * sizeof(Value);
    for (uint32_t i = 0; i < predicate->arity; i++)
        tuple[i] = predicate->columns[i]->input ? atom->tuple[i] : NO_VALUE;
    if (name_map_get(&derivations->expanded_calls, key, size))
        return;
    AnswerRows rows = find_instances(derivations, rule, tuple, ALL_ROWS);
    /* Asking again for one row costs less than remembering every call. */
    if (rows.count > 1)
        name_map_put(derivations->heap, &derivations->expanded_calls, key, size, derivations);
    for (size_t row = 0; row < rows.count; row++) {
        instantiate(rule->head, predicate->arity, rows_at(rows, row), tuple);
        ProofAtom *head = derivations_atom(derivations, predicate, tuple);
        if (rows.count > 1 || choice_of(derivations->heap, head, index)->taken == 0)
            take_row(derivations, head, index, rule, rows, row);
    }
}

const RuleInstances *derivations_expand(Derivations *derivations, ProofAtom *atom, uint32_t index,
                                        size_t width) {
    const Predicate *predicate = atom->predicate;
    RuleInstances *choice = choice_of(derivations->heap, atom, index);
    if (choice->complete || choice->taken >= width)
        return choice;
    const Rule *rule = inquiry_open_rule(derivations->inquiry, predicate->rules[index]);
    if (predicate->ordered && !predicate->lattice) {
        expand_call(derivations, atom, index, rule);
        choice->complete = true;
        return choice;
    }
    AnswerRows rows = find_instances(derivations, rule, atom->tuple, width);
    while (choice->taken < rows.count)
        take_row(derivations, atom, index, rule, rows, choice->taken);
    choice->complete = rows.count == rows.total;
    return choice;
}
