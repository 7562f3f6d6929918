/* Relations with lattice attributes, as Soufflé runs them.
 *
 * Such a relation is evaluated in rounds, and merges what is derived for a key by the lattices'
 * `Lub`. An atom of it, outside aggregates, does not compare a lattice column for equality:
 *
 *   r(k, known)        holds if `known` is at most the value: Glb(value, known) = known
 *   r(k, v), s(k, v)   gives v the Glb of both values, unless that is Bottom
 *   !r(k, known)       holds unless there is a value whose Glb with `known` is above Bottom
 */
#include "souffle/functors/declared.h"
#include "souffle/lower/names.h"
#include "souffle/lower/stages.h"

/* The variable that several lattice columns share. */
typedef struct {
    Node *variable;
    const DeclaredLattice *lattice;
    Nodes places; /* the arguments that name it */
} Meeting;

typedef struct {
    Model *model;
    Node *body;
    VariableScope known; /* what has a value without the lattice columns */
    VECTOR(Meeting) meetings;
} LatticeReading;

/* Declarations */

static const Literal *merge_of(Model *model, const Attribute *attribute) {
    const DeclaredLattice *lattice = attribute->type->lattice;
    if (!lattice || !lattice->lub)
        fail_at(model->context, attribute->type_name.position, "%s has no %s",
                attribute->type->name.name, lattice ? "Lub in its .lattice" : ".lattice");
    const DeclaredFunctor *functor = functor_called(model, lattice->lub);
    for (size_t i = 0; i <= functor->parameters.count; i++) {
        const Attribute *part =
            i < functor->parameters.count ? &functor->parameters.items[i] : &functor->result;
        if (part->type->root != attribute->type->root)
            fail_at(model->context, lattice->lub->position,
                    "type error: this must take and give values of type %s",
                    attribute->type->name.name);
    }
    Literal merge = {OODDL_FUNCTION, lattice->lub->position, 2,
                     .function = &functor->function->public};
    return heap_copy(model->heap, &merge, sizeof merge);
}

static void declare_merges(Model *model, Declared *relation) {
    Retention *retention = &relation->retention;
    Dominance newest = {.strict = true};
    for (uint32_t i = 0; i < relation->attributes.count; i++) {
        const Attribute *attribute = &relation->attributes.items[i];
        if (attribute->is_lattice)
            VECTOR_PUSH(model->heap, retention->merges, merge_of(model, attribute));
        else if (retention->merges.count)
            fail_at(model->context, attribute->name.position,
                    "%s must come before the lattice attributes", attribute->name.name);
        else
            VECTOR_PUSH(model->heap, newest.group, i);
    }
    if (retention->merges.count == 0)
        return;
    bool subsumes = false;
    for (size_t i = 0; i < relation->sentences.count; i++)
        subsumes |= relation->sentences.items[i].subsumptive;
    if (subsumes || retention->domains.count || relation->is_equivalence)
        fail_at(model->context, relation->name.position,
                "%s has a lattice attribute, and so cannot be an eqrel, nor have a choice domain "
                "or subsumption",
                relation->name.name);
    newest.column = (uint32_t)newest.group.count;
    VECTOR_PUSH(model->heap, retention->dominances, newest);
    relation->is_inline = false;
}

void declare_lattices(Model *model) {
    for (size_t i = 0; i < model->relations.count; i++)
        declare_merges(model, model->relations.items[i]);
}

/* Atoms */

static size_t key_count(const Node *atom) {
    return atom->parts.count - atom->relation->retention.merges.count;
}

static bool has_lattice(const Node *goal) {
    return goal->kind == NODE_ATOM && key_count(goal) < goal->parts.count;
}

static Node *operation(Model *model, const DeclaredLattice *lattice, const Node *written,
                       const char *name, Position use) {
    if (!written)
        fail_at(model->context, use, "this needs a %s in the .lattice of %s", name,
                lattice->type_name.name);
    return node_copy(model->trees, written);
}

static Node *meet(Model *model, const DeclaredLattice *lattice, Node *left, Node *right) {
    Node *call = operation(model, lattice, lattice->glb, "Glb", right->position);
    call->parts.items[0] = node_copy(model->trees, left);
    call->parts.items[1] = node_copy(model->trees, right);
    return call;
}

static Node *above_bottom(Model *model, const DeclaredLattice *lattice, Node *value) {
    return node_join(model->trees, NODE_CONSTRAINT, "!=", value,
                     operation(model, lattice, lattice->bottom, "Bottom", value->position));
}

/* Puts a fresh variable in its place, and returns what stood there. */
static Node *take_argument(Model *model, Node *place) {
    Node *argument = node_copy(model->trees, place);
    *place = *node_leaf(model->trees, NODE_VARIABLE, model_fresh_name(model), argument->position);
    return argument;
}

static bool is_known(const VariableScope *known, const Node *node) {
    if (node->kind == NODE_VARIABLE)
        return names_find(known, node->name) != NULL;
    for (size_t i = 0; node->kind != NODE_AGGREGATE && i < node->parts.count; i++)
        if (!is_known(known, node->parts.items[i]))
            return false;
    return node->kind != NODE_WILDCARD;
}

static void find_known(LatticeReading *reading) {
    Heap *heap = reading->model->trees;
    Node *keys = node_leaf(heap, NODE_AND, NULL, reading->body->position);
    for (size_t i = 0; i < reading->body->parts.count; i++) {
        Node *goal = reading->body->parts.items[i];
        if (has_lattice(goal)) {
            goal = node_copy(heap, goal);
            goal->parts.count = key_count(goal);
        }
        VECTOR_PUSH(heap, keys->parts, goal);
    }
    bind_goals(&reading->known, keys);
}

static void note_meeting(LatticeReading *reading, const DeclaredLattice *lattice, Node *place) {
    Heap *heap = reading->model->trees;
    size_t i = 0;
    while (i < reading->meetings.count &&
           !node_is(reading->meetings.items[i].variable, NODE_VARIABLE, place->name))
        i++;
    if (i == reading->meetings.count)
        VECTOR_PUSH(heap, reading->meetings, (Meeting){node_copy(heap, place), .lattice = lattice});
    VECTOR_PUSH(heap, reading->meetings.items[i].places, place);
}

static void add_goal(const LatticeReading *reading, Node *body, Node *goal) {
    VECTOR_PUSH(reading->model->trees, body->parts, goal);
}

static void read_atom(LatticeReading *reading, Node *atom) {
    Model *model = reading->model;
    for (size_t i = key_count(atom); i < atom->parts.count; i++) {
        const DeclaredLattice *lattice = atom->relation->attributes.items[i].type->lattice;
        Node *place = atom->parts.items[i];
        if (is_known(&reading->known, place)) {
            Node *known = take_argument(model, place);
            add_goal(reading, reading->body,
                     node_join(model->trees, NODE_CONSTRAINT, "=",
                               meet(model, lattice, place, known), known));
        } else if (place->kind == NODE_VARIABLE) {
            note_meeting(reading, lattice, place);
        }
    }
}

static void read_negation(LatticeReading *reading, Node *negation) {
    Model *model = reading->model;
    Node *atom = negation->parts.items[0];
    for (size_t i = key_count(atom); i < atom->parts.count; i++) {
        const DeclaredLattice *lattice = atom->relation->attributes.items[i].type->lattice;
        Node *place = atom->parts.items[i];
        if (node_holds(place, NODE_WILDCARD, NULL))
            continue;
        Node *known = take_argument(model, place);
        negation->kind = NODE_ABSENT;
        add_goal(reading, negation,
                 above_bottom(model, lattice, meet(model, lattice, place, known)));
    }
}

static void hold_meeting(LatticeReading *reading, Meeting meeting) {
    Model *model = reading->model;
    Node *value = NULL;
    for (size_t i = 0; meeting.places.count > 1 && i < meeting.places.count; i++) {
        Node *place = meeting.places.items[i];
        take_argument(model, place);
        if (value) {
            Node *met = node_leaf(model->trees, NODE_VARIABLE,
                                  i + 1 == meeting.places.count ? meeting.variable->name
                                                                : model_fresh_name(model),
                                  place->position);
            add_goal(reading, reading->body,
                     node_join(model->trees, NODE_CONSTRAINT, "=", met,
                               meet(model, meeting.lattice, value, place)));
            place = met;
        }
        value = place;
    }
    if (value)
        add_goal(reading, reading->body, above_bottom(model, meeting.lattice, meeting.variable));
}

void read_lattices(Model *model, Sentence sentence) {
    LatticeReading reading = {model, sentence.body, .known.heap = model->trees};
    size_t count = sentence.body ? sentence.body->parts.count : 0;
    bool reads = false;
    for (size_t i = 0; i < count; i++)
        reads |= has_lattice(sentence.body->parts.items[i]);
    if (reads)
        find_known(&reading);
    for (size_t i = 0; i < count; i++) {
        Node *goal = sentence.body->parts.items[i];
        if (has_lattice(goal))
            read_atom(&reading, goal);
        else if (goal->kind == NODE_NOT && has_lattice(goal->parts.items[0]))
            read_negation(&reading, goal);
    }
    for (size_t i = 0; i < reading.meetings.count; i++)
        hold_meeting(&reading, reading.meetings.items[i]);
}
