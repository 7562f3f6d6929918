/* A relation r may gain companions, whose names no user can write:
 *
 *   r$pair      the tuples that an eqrel was given, of which r is the closure
 *   r$derived   what r's rules derive, before subsumption
 *   r$given     the facts of a relation that is evaluated in rounds
 *   r$subsumed  the tuples that another subsumes
 *   r$best      r with the column that subsumption improves moved to the end, as a lattice
 *   r$chosen    the tuples that evaluation in rounds kept
 */
#include "base/graph.h"
#include "base/text/text.h"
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

/* Relations that depend on each other. */
typedef struct {
    const uint32_t *members; /* their indexes */
    size_t count;
    bool cyclic;
} RelationGroup;

static Declared *add_companion(Model *model, const Declared *relation, const char *role) {
    Declared *companion = NEW(model->heap, Declared);
    companion->name = (Mention){heap_format(model->heap, "%s$%s", relation->name.name, role),
                                relation->name.position};
    companion->attributes = relation->attributes;
    model_add_relation(model, companion);
    return companion;
}

static bool is_subsumptive(Sentence sentence) {
    return sentence.subsumptive;
}

static bool is_deriving(Sentence sentence) {
    return !sentence.subsumptive;
}

static bool is_fact(Sentence sentence) {
    return !sentence.body && node_is_literal(sentence.head);
}

/* Moves some of the relation's sentences to a companion, and with any facts its inputs. */
static Declared *move_sentences(Model *model, Declared *relation, const char *role,
                                bool (*moves)(Sentence sentence)) {
    Declared *companion = add_companion(model, relation, role);
    for (size_t i = 0; i < relation->sentences.count; i++) {
        Sentence sentence = relation->sentences.items[i];
        if (!moves(sentence))
            continue;
        sentence.head->relation = companion;
        sentence.subsumptive = false;
        VECTOR_PUSH(model->trees, companion->sentences, sentence);
    }
    VECTOR_FILTER(relation->sentences, 0, sentence, !moves(sentence));
    if (moves != is_subsumptive) {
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

/* The result is valid until the head's relation gets another. */
static Sentence *add_rule(Model *model, Node *head, Node *first, Node *second) {
    Sentence sentence = {head, .body = node_join(model->trees, NODE_AND, NULL, first, second)};
    Sentences *sentences = &head->relation->sentences;
    VECTOR_PUSH(model->trees, *sentences, sentence);
    return &sentences->items[sentences->count - 1];
}

static bool has_facts_and_rules(const Declared *relation) {
    size_t facts = 0;
    for (size_t i = 0; i < relation->sentences.count; i++)
        facts += is_fact(relation->sentences.items[i]);
    return (facts || relation->inputs.count) && facts < relation->sentences.count;
}

/* Classes pass along the given pairs, which takes a set's union for each, not a cubic join. */
static void close_equivalence(Model *model, Declared *relation) {
    if (relation->attributes.count != 2 ||
        relation->attributes.items[0].type->root != relation->attributes.items[1].type->root)
        fail_at(model->context, relation->name.position,
                "%s is an eqrel, and so must have two attributes of one type", relation->name.name);
    if (type_unaliased(relation->attributes.items[0].type) !=
        type_unaliased(relation->attributes.items[1].type))
        model_object(model, relation->name.position,
                     "%s is an eqrel, and so must have two attributes of one type",
                     relation->name.name);
    if (relation->retention.domains.count)
        fail_at(model->context, relation->name.position,
                "a choice domain on an eqrel is not supported");
    Declared *pair = move_sentences(model, relation, "pair", is_deriving);
    relation->pairs = pair->name.name;
    if (has_facts_and_rules(pair)) {
        relation->base = move_sentences(model, pair, "facts", is_fact);
        add_rule(model, atom_of(model, pair, NULL), atom_of(model, relation->base, NULL), NULL);
    }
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

static bool is_recursive(Sentence sentence, const uint32_t *strata) {
    for (size_t i = 0; sentence.body && i < sentence.body->parts.count; i++) {
        const Node *goal = sentence.body->parts.items[i];
        if (goal->kind == NODE_ATOM &&
            strata[goal->relation->index] == strata[sentence.head->relation->index])
            return true;
    }
    return false;
}

static void object_to_counters(Model *model, const Declared *relation, const uint32_t *strata) {
    for (size_t i = 0; relation->counts && i < relation->sentences.count; i++) {
        Sentence sentence = relation->sentences.items[i];
        if (is_recursive(sentence, strata) && (node_holds(sentence.head, NODE_FUNCTOR, "autoinc") ||
                                               node_holds(sentence.body, NODE_FUNCTOR, "autoinc")))
            model_object(model, sentence.head->position,
                         "autoinc() in a recursive rule can make new tuples without end");
    }
}

static Condensation find_strata(Model *model) {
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
    Condensation found = digraph_condense(model->trees, &work.graph);
    for (size_t i = 0; i < work.barriers.count; i++) {
        Barrier barrier = work.barriers.items[i];
        const uint32_t *strata = found.component;
        const char *name = barrier.from->name.name;
        if (strata[barrier.from->index] == strata[barrier.atom->relation->index])
            fail_at(model->context, barrier.atom->position,
                    "the program is not stratified: %.*s depends on itself through %s %s",
                    (int)strcspn(name, "$"), name, barrier.through, barrier.atom->name);
    }
    return found;
}

static void subsume_by_negation(Model *model, Declared *relation) {
    Declared *derived = move_sentences(model, relation, "derived", is_deriving);
    Declared *subsumed = move_sentences(model, relation, "subsumed", is_subsumptive);
    for (size_t i = 0; i < subsumed->sentences.count; i++)
        for (size_t j = 0; j < 2; j++)
            subsumed->sentences.items[i].body->parts.items[j]->relation = derived;
    for (size_t i = 0; i < relation->retention.dominances.count; i++) {
        const Dominance *dominance = &relation->retention.dominances.items[i];
        Node *atom = atom_of(model, derived, NULL);
        Node *guard = dominance_guard(model, atom, dominance);
        for (int by_tie = 0; by_tie <= !dominance->strict; by_tie++) {
            Sentence *rule = add_rule(model, atom_of(model, subsumed, NULL), atom,
                                      dominance_test(model, atom, dominance, by_tie));
            rule->audience = AUDIENCE_NATIVE;
            if (guard)
                VECTOR_PUSH(model->trees, rule->body->parts, guard);
        }
    }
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

static void subsume_by_lattice(Model *model, Declared *relation) {
    size_t column = relation->retention.dominances.items[0].column;
    const char *lattice = relation->retention.dominances.items[0].better < 0 ? "min" : "max";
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
             atom_of(model, move_sentences(model, relation, "derived", is_deriving), NULL), NULL);
    add_rule(model, atom_of(model, relation, NULL), atom_of(model, best, NULL), NULL);
}

/* Facts come before all rules, so one that must keep its place among them gets a body. */
static void keep_written_order(Model *model, Sentences sentences) {
    bool late = false;
    for (size_t i = 0; i < sentences.count; i++) {
        late |= !is_fact(sentences.items[i]) && !sentences.items[i].subsumptive;
        if (!late || sentences.items[i].body)
            continue;
        Node *zero = node_signed(model->trees, 0, sentences.items[i].head->position);
        Node *truth = node_join(model->trees, NODE_CONSTRAINT, "=", zero, zero);
        sentences.items[i].body = node_join(model->trees, NODE_AND, NULL, truth, NULL);
    }
}

/* Those that its dominances stand for are dropped. */
static const char *move_subsumptions(Model *model, Declared *relation) {
    Sentences *sentences = &relation->sentences;
    VECTOR_FILTER(*sentences, 0, sentence,
                  !sentence.subsumptive || sentence.audience != AUDIENCE_PLAIN);
    bool any = false;
    for (size_t i = 0; i < sentences->count; i++)
        any |= sentences->items[i].subsumptive;
    return any ? move_sentences(model, relation, "subsumed", is_subsumptive)->name.name : NULL;
}

static void evaluate_in_rounds(Model *model, Declared *relation, bool repeatable) {
    Retention *retention = &relation->retention;
    if (retention->domains.count)
        keep_written_order(model, relation->sentences);
    retention->subsumed = move_subsumptions(model, relation);
    Declared *given = move_sentences(model, relation, "given", is_fact);
    retention->given = given->name.name;
    add_rule(model, atom_of(model, relation, NULL), atom_of(model, given, NULL), NULL);
    Declared *outcome = add_companion(model, relation, "chosen");
    outcome->outcome_of = relation;
    retention->outcome = outcome->name.name;
    retention->repeatable = repeatable;
}

/* Whether rules without rounds can say what its subsumption means, and now do. */
static bool subsume_by_rules(Model *model, Declared *relation, bool cyclic) {
    if (prepare_lattice(model, relation, cyclic))
        subsume_by_lattice(model, relation);
    else if (!cyclic)
        subsume_by_negation(model, relation);
    else
        return false;
    return true;
}

/* Where the order matters, an eqrel grows round by round as its rules say. */
static void choose_closure(Declared *relation, bool by_rules) {
    relation->pairs = by_rules ? NULL : relation->pairs;
    for (size_t i = 0; relation->pairs && i < relation->sentences.count; i++)
        relation->sentences.items[i].audience = AUDIENCE_PLAIN;
}

/* `counting` is the leader of the last stratum with autoinc(), or null. */
static void encode_stratum(Model *model, RelationGroup stratum, const char **counting) {
    bool chooses = false;
    bool limited = false;
    bool counts = false;
    bool reads_round = false;
    bool subsumes = false;
    bool merges = false;
    for (size_t i = 0; i < stratum.count; i++) {
        Declared *member = model->relations.items[stratum.members[i]];
        find_dominances(model, member);
        chooses |= member->retention.domains.count > 0;
        limited |= member->limited && stratum.cyclic;
        counts |= member->counts;
        reads_round |= member->reads_round;
        subsumes |= member->subsumes;
        merges |= member->retention.merges.count > 0;
    }
    Declared *leader = model->relations.items[stratum.members[0]];
    bool has_order = chooses || limited || counts || reads_round || merges;
    for (size_t i = 0; i < stratum.count; i++)
        choose_closure(model->relations.items[stratum.members[i]], has_order || subsumes);
    if ((!has_order && !subsumes) || leader->inlining == INLINING_NEEDED ||
        (!has_order && stratum.count == 1 && subsume_by_rules(model, leader, stratum.cyclic)))
        return;
    model->uses_ordinals |= chooses || counts;
    for (size_t i = 0; i < stratum.count; i++) {
        Declared *member = model->relations.items[stratum.members[i]];
        member->retention.leader = leader->name.name;
        member->retention.limit = member->limited ? member->retention.limit : NO_SIZE_LIMIT;
        evaluate_in_rounds(model, member, !counts && !reads_round && !subsumes && !merges);
    }
    if (counts) {
        leader->retention.counts_after = *counting;
        *counting = leader->name.name;
    }
}

void encode_relations(Model *model) {
    for (size_t i = 0; i < model->relations.count; i++)
        if (model->relations.items[i]->is_equivalence)
            close_equivalence(model, model->relations.items[i]);
    size_t count = model->relations.count;
    Condensation strata = find_strata(model);
    for (size_t i = 0; i < count; i++)
        object_to_counters(model, model->relations.items[i], strata.component);
    const char *counting = NULL;
    for (size_t first = 0, end = 0; first < count; first = end) {
        const uint32_t *members = strata.order + first;
        while (end < count && strata.component[strata.order[end]] == strata.component[*members])
            end++;
        encode_stratum(model, (RelationGroup){members, end - first, strata.cyclic[*members]},
                       &counting);
    }
}
