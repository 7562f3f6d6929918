/* A relation r may gain companions, whose names no user can write:
 *
 *   r$pair      the tuples that an eqrel was given, of which r is the closure
 *   r$derived   what r's rules derive, before choice or subsumption
 *   r$subsumed  the tuples that another subsumes
 *   r$best      r with the column that subsumption improves moved to the end, as a lattice
 *   r$chosen    the tuples that evaluation in rounds kept, if r's own rules can derive them again
 */
#include "base/text.h"
#include "souffle/lower/stages.h"

typedef struct {
    const Declared *from;
    const Node *atom;
    const char *through;
} Barrier;

typedef struct {
    Model *model;
    Digraph graph;
    VECTOR(Barrier) barriers;
} Dependencies;

static Declared *add_companion(Model *model, const Declared *relation, const char *role) {
    Declared *companion = NEW(model->heap, Declared);
    companion->name = (Mention){heap_format(model->heap, "%s$%s", relation->name.name, role),
                                relation->name.position};
    companion->attributes = relation->attributes;
    model_add_relation(model, companion);
    return companion;
}

/* Moves the relation's subsumptive sentences to a companion, or else its others and its inputs. */
static Declared *move_sentences(Model *model, Declared *relation, const char *role,
                                bool subsumptive) {
    Declared *companion = add_companion(model, relation, role);
    size_t kept = 0;
    for (size_t i = 0; i < relation->sentences.count; i++) {
        Sentence sentence = relation->sentences.items[i];
        if (sentence.subsumptive != subsumptive) {
            relation->sentences.items[kept++] = sentence;
            continue;
        }
        sentence.head->relation = companion;
        sentence.subsumptive = false;
        VECTOR_PUSH(model->trees, companion->sentences, sentence);
    }
    relation->sentences.count = kept;
    if (!subsumptive) {
        companion->inputs = relation->inputs;
        relation->inputs = (Transfers){0};
        relation->base = relation->base ? relation->base : companion;
    }
    return companion;
}

/* Each letter names a variable; with none, the attributes do. */
static Node *atom_of(Model *model, Declared *relation, const char *letters) {
    Position position = relation->name.position;
    Node *atom = node_leaf(model->trees, NODE_ATOM, relation->name.name, position);
    atom->relation = relation;
    for (size_t i = 0; i < relation->attributes.count; i++) {
        const char *name =
            letters ? model_name(model, &letters[i], 1) : relation->attributes.items[i].name.name;
        VECTOR_PUSH(model->trees, atom->parts,
                    node_leaf(model->trees, NODE_VARIABLE, name, position));
    }
    return atom;
}

static void add_rule(Model *model, Node *head, Node *first, Node *second) {
    Sentence sentence = {head, node_join(model->trees, NODE_AND, NULL, first, second), false};
    VECTOR_PUSH(model->trees, head->relation->sentences, sentence);
}

/* Classes pass along the given pairs, which takes a set's union for each, not a cubic join. */
static void close_equivalence(Model *model, Declared *relation) {
    if (relation->attributes.count != 2 ||
        relation->attributes.items[0].type->root != relation->attributes.items[1].type->root)
        fail_at(model->context, relation->name.position,
                "%s is an eqrel, and so must have two attributes of one type", relation->name.name);
    if (relation->choices.count)
        fail_at(model->context, relation->name.position,
                "a choice domain on an eqrel is not supported");
    Declared *pair = move_sentences(model, relation, "pair", false);
    static const char *const directions[] = {"xy", "yx"};
    for (size_t i = 0; i < COUNT_OF(directions); i++) {
        add_rule(model, atom_of(model, relation, "xx"), atom_of(model, pair, directions[i]), NULL);
        add_rule(model, atom_of(model, relation, "xz"), atom_of(model, pair, directions[i]),
                 atom_of(model, relation, "yz"));
    }
}

static void add_dependencies(Dependencies *work, Declared *from, const Node *node,
                             const char *through) {
    Model *model = work->model;
    if (node->kind == NODE_ATOM) {
        VECTOR_PUSH(model->trees, work->graph.arcs, (Arc){from->index, node->relation->index});
        if (through)
            VECTOR_PUSH(model->trees, work->barriers, (Barrier){from, node, through});
        if (node->relation->inlining == INLINING_NEEDED)
            fail_at(model->context, node->position,
                    "%s is safe only once inlined, and cannot be: it is part of a cycle of inline "
                    "relations",
                    node->name);
    }
    from->counts |= node_is(node, NODE_FUNCTOR, "autoinc");
    from->reads_round |= node_is(node, NODE_FUNCTOR, "recursive_iteration_cnt");
    if (node->kind == NODE_AGGREGATE || node->kind == NODE_NOT || node->kind == NODE_ABSENT)
        through = node->kind == NODE_AGGREGATE ? "an aggregate over" : "the negation of";
    for (size_t i = 0; i < node->parts.count; i++)
        add_dependencies(work, from, node->parts.items[i], through);
}

static void find_strata(Model *model) {
    Dependencies work = {.model = model, .graph = {.node_count = (uint32_t)model->relations.count}};
    for (size_t i = 0; i < model->relations.count; i++) {
        Declared *relation = model->relations.items[i];
        for (size_t j = 0; j < relation->sentences.count; j++) {
            Sentence sentence = relation->sentences.items[j];
            relation->subsumes |= sentence.subsumptive;
            for (size_t k = 0; k < sentence.head->parts.count; k++)
                add_dependencies(&work, relation, sentence.head->parts.items[k], NULL);
            for (size_t k = sentence.subsumptive ? 2 : 0;
                 sentence.body && k < sentence.body->parts.count; k++)
                add_dependencies(&work, relation, sentence.body->parts.items[k], NULL);
        }
    }
    model->strata = digraph_condense(model->heap, &work.graph);
    model->stratified_count = work.graph.node_count;
    for (size_t i = 0; i < work.barriers.count; i++) {
        Barrier barrier = work.barriers.items[i];
        const uint32_t *strata = model->strata.component;
        const char *name = barrier.from->name.name;
        if (strata[barrier.from->index] == strata[barrier.atom->relation->index])
            fail_at(model->context, barrier.atom->position,
                    "the program is not stratified: %.*s depends on itself through %s %s",
                    (int)strcspn(name, "$"), name, barrier.through, barrier.atom->name);
    }
}

static void subsume_by_negation(Model *model, Declared *relation) {
    Declared *derived = move_sentences(model, relation, "derived", false);
    Declared *subsumed = move_sentences(model, relation, "subsumed", true);
    for (size_t i = 0; i < subsumed->sentences.count; i++)
        for (size_t j = 0; j < 2; j++)
            subsumed->sentences.items[i].body->parts.items[j]->relation = derived;
    add_rule(model, atom_of(model, relation, NULL), atom_of(model, derived, NULL),
             node_join(model->trees, NODE_NOT, NULL, atom_of(model, subsumed, NULL), NULL));
}

static void move_column_last(Node *atom, Declared *best, size_t column) {
    Node **parts = atom->parts.items;
    Node *moved = parts[column];
    memmove(parts + column, parts + column + 1, (atom->parts.count - column - 1) * sizeof *parts);
    parts[atom->parts.count - 1] = moved;
    atom->relation = best;
}

static void subsume_by_lattice(Model *model, Declared *relation, const char *lattice,
                               size_t column) {
    Attributes attributes = relation->attributes;
    if (column + 1 == attributes.count) {
        relation->lattice = lattice;
        return;
    }
    Declared *best = add_companion(model, relation, "best");
    best->lattice = lattice;
    best->attributes = (Attributes){0};
    for (size_t i = 0; i < attributes.count; i++)
        VECTOR_PUSH(model->heap, best->attributes,
                    attributes.items[i + 1 == attributes.count ? column : i + (i >= column)]);
    Sentences sentences = relation->sentences;
    relation->sentences = (Sentences){0};
    for (size_t i = 0; i < sentences.count; i++) {
        /* Facts keep their order of columns, in which edits name them. */
        Declared *owner = sentences.items[i].body ? best : relation;
        if (!sentences.items[i].subsumptive)
            VECTOR_PUSH(model->trees, owner->sentences, sentences.items[i]);
    }
    for (size_t i = 0; i < best->sentences.count; i++) {
        Sentence sentence = best->sentences.items[i];
        move_column_last(sentence.head, best, column);
        for (size_t j = 0; sentence.body && j < sentence.body->parts.count; j++) {
            Node *goal = sentence.body->parts.items[j];
            if (goal->kind == NODE_ATOM && goal->relation == relation)
                move_column_last(goal, best, column);
        }
    }
    add_rule(model, atom_of(model, best, NULL),
             atom_of(model, move_sentences(model, relation, "derived", false), NULL), NULL);
    add_rule(model, atom_of(model, relation, NULL), atom_of(model, best, NULL), NULL);
}

/* Facts come before all rules, so one that must keep its place among them gets a body. */
static void keep_written_order(Model *model, Sentences sentences) {
    for (size_t i = 1; i < sentences.count; i++) {
        if (sentences.items[i].body || !sentences.items[i - 1].body)
            continue;
        Node *zero = node_leaf(model->trees, NODE_NUMBER, NULL, sentences.items[i].head->position);
        zero->sorts = SORT_SIGNED;
        Node *truth = node_join(model->trees, NODE_CONSTRAINT, "=", zero, zero);
        sentences.items[i].body = node_join(model->trees, NODE_AND, NULL, truth, NULL);
    }
}

/* If what is kept can be derived again from what is kept, proofs can follow the rules. */
static void set_apart(Model *model, Declared *relation, bool repeatable) {
    relation->derived = move_sentences(model, relation, "derived", false);
    if (relation->choices.count)
        keep_written_order(model, relation->derived->sentences);
    if (relation->subsumes)
        relation->subsumed = move_sentences(model, relation, "subsumed", true);
    Declared *outcome = repeatable ? add_companion(model, relation, "chosen") : relation;
    outcome->outcome_of = relation;
    if (repeatable)
        add_rule(model, atom_of(model, relation, NULL), atom_of(model, outcome, NULL),
                 atom_of(model, relation->derived, NULL));
}

static void encode_stratum(Model *model, Stratum stratum) {
    bool cyclic = model->strata.cyclic[stratum.members[0]];
    bool chooses = false;
    bool counts = false;
    bool subsumes = false;
    for (size_t i = 0; i < stratum.count; i++) {
        const Declared *member = model->relations.items[stratum.members[i]];
        chooses |= member->choices.count || (member->limited && cyclic);
        counts |= member->counts || member->reads_round;
        subsumes |= member->subsumes;
    }
    Declared *first = model->relations.items[stratum.members[0]];
    if ((!chooses && !counts && !subsumes) || first->inlining == INLINING_NEEDED)
        return;
    model->uses_ordinals |= chooses || counts;
    if (!chooses && !counts && stratum.count == 1) {
        size_t column;
        const char *lattice = subsumption_as_lattice(model, first, &column);
        if (lattice)
            subsume_by_lattice(model, first, lattice, column);
        else if (!cyclic)
            subsume_by_negation(model, first);
        if (lattice || !cyclic)
            return;
    }
    for (size_t i = 0; i < stratum.count; i++)
        set_apart(model, model->relations.items[stratum.members[i]], !counts && !subsumes);
}

void encode_relations(Model *model) {
    for (size_t i = 0; i < model->relations.count; i++)
        if (model->relations.items[i]->is_equivalence)
            close_equivalence(model, model->relations.items[i]);
    find_strata(model);
    for (size_t next = 0; next < model->stratified_count;) {
        Stratum stratum = model_stratum(model, next);
        encode_stratum(model, stratum);
        next += stratum.count;
    }
}
