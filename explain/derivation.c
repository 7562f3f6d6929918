#include "explain/derivation.h"

typedef struct AtomTable {
    KeyMap tuples;
    VECTOR(Atom *) atoms;
} AtomTable;

void derivations_initialize(Derivations *derivations, Inquiry *inquiry) {
    const Program *program = compilation_program(inquiry->request->compilation);
    *derivations = (Derivations){.heap = inquiry->heap, .inquiry = inquiry};
    derivations->tables = NEW_ARRAY(inquiry->heap, AtomTable, program->predicate_count);
    for (uint32_t i = 0; i < program->predicate_count; i++)
        derivations->tables[i].tuples.width = program->predicates[i]->arity;
}

static Atom *create_atom(Heap *heap, const Predicate *predicate, const Value *tuple,
                         uint32_t height) {
    Atom *atom = NEW(heap, Atom);
    atom->predicate = predicate;
    atom->tuple = tuple;
    atom->height = height;
    atom->anchor = NO_VALUE;
    atom->settled = atom->least = height == 0;
    return atom;
}

Atom *derivations_atom(Derivations *derivations, const Predicate *predicate, const Value *tuple) {
    Heap *heap = derivations->heap;
    AtomTable *table = &derivations->tables[predicate->index];
    uint32_t number = key_map_add(heap, &table->tuples, tuple);
    if (number < table->atoms.count)
        return table->atoms.items[number];
    bool fact = !is_derived(predicate) ||
                inquiry_fact_row(derivations->inquiry, predicate, tuple) != NO_ROW;
    Atom *atom =
        create_atom(heap, predicate, heap_copy(heap, tuple, predicate->arity * sizeof(Value)),
                    fact ? 0 : UNPROVED);
    if (!fact && predicate->component->three_valued)
        atom->undefined = inquiry_tally(derivations->inquiry, predicate, tuple).true_count == 0;
    VECTOR_PUSH(heap, table->atoms, atom);
    return atom;
}

Atom *derivations_premise(Derivations *derivations, const Literal *literal,
                          const Value *variables) {
    Value tuple[OODDL_MAX_ARITY];
    instantiate(literal->arguments, literal->argument_count, variables, tuple);
    return derivations_atom(derivations, literal->predicate, tuple);
}

Atom *derivations_contribution(Derivations *derivations, const Predicate *predicate,
                               const Value *tuple, uint32_t height) {
    Atom *atom = create_atom(derivations->heap, predicate, tuple, height);
    atom->contribution = true;
    return atom;
}

/* Heights */

static void lower(Derivations *derivations, Atom *atom, uint32_t height) {
    atom->height = height;
    queue_push(derivations->heap, &derivations->lowered, height, atom);
}

static void relax(Derivations *derivations, Instance *instance) {
    Atom *head = instance->head;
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

Atom *derivations_propagate(Derivations *derivations) {
    while (derivations->lowered.entries.count > 0) {
        QueueEntry entry = queue_pop(&derivations->lowered);
        Atom *atom = entry.item;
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

void derivations_assume(Derivations *derivations, Atom *atom) {
    atom->assumed = atom->settled = true;
    lower(derivations, atom, 0);
}

/* Instances */

static Instance *create_instance(Heap *heap, Atom *head, uint32_t capacity) {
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

static bool mentions(const Atom *atom, Value value) {
    for (uint32_t i = 0; i < atom->predicate->arity; i++)
        if (atom->tuple[i] == value)
            return true;
    return false;
}

static Value passed_value(const Atom *head, const Atom *premise) {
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
static int distance_from_head(const Atom *head, const Atom *premise) {
    Value passed = passed_value(head, premise);
    if (passed == NO_VALUE)
        return 2;
    return passed != head->anchor;
}

static void insert_premise(Instance *instance, Atom *atom) {
    const Atom *head = instance->head;
    if (atom->anchor == NO_VALUE)
        atom->anchor = passed_value(head, atom);
    uint32_t place = instance->premise_count++;
    for (; place > 0 && distance_from_head(head, instance->premises[place - 1].atom) >
                            distance_from_head(head, atom);
         place--)
        instance->premises[place] = instance->premises[place - 1];
    instance->premises[place].atom = atom;
}

Instance *derivations_add_rule(Derivations *derivations, Atom *head, const Rule *rule,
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

Instance *derivations_add_join(Derivations *derivations, Atom *head, Atom *const *contributions,
                               uint32_t count) {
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

const Choice *derivations_expand(Derivations *derivations, Atom *atom, uint32_t index,
                                 size_t width) {
    Heap *heap = derivations->heap;
    const Predicate *predicate = atom->predicate;
    if (!atom->choices)
        atom->choices = NEW_ARRAY(heap, Choice, predicate->rule_count);
    Choice *choice = &atom->choices[index];
    if (choice->complete || choice->taken >= width)
        return choice;

    const Rule *rule = inquiry_open_rule(derivations->inquiry, predicate->rules[index]);
    Value *known = unbound_values(heap, rule->variable_count);
    Rows rows = {0};
    if (unify(rule->head, predicate->arity, atom->tuple, known)) {
        rows = inquiry_instances(derivations->inquiry, rule, known, width);
        derivations->work += GOAL_WORK + rows.total + INSTANCE_WORK * rows.count;
    }
    heap_release(heap, known, rule->variable_count * sizeof(Value));

    Instance **end = &choice->first;
    while (*end)
        end = &(*end)->next;
    for (; choice->taken < rows.count; choice->taken++) {
        if (row_is_undefined(rows, choice->taken) && !atom->undefined)
            continue;
        *end = derivations_add_rule(derivations, atom, rule, rows_at(rows, choice->taken),
                                    (uint64_t)index << 32 | choice->taken);
        end = &(*end)->next;
    }
    choice->complete = rows.count == rows.total;
    return choice;
}
