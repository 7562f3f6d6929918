/* How a native rule reads the classes of an equivalence r:
 *
 *   r(X, Y)                   r$class(X, C), r$class(Y, C)
 *   not r(X, _)               not r$class(X, _)
 *   N = count : { r(X, _) }   N = sum V : { r$total(X, V) }, where a total is made once a class
 *
 * What fits none of these, as `not r(X, Y)`, calls r itself.
 */
#include "datalog/compile/internal.h"

/* An argument of some atoms of one equivalence. */
typedef struct {
    const Predicate *classes;
    Argument element, label;
    const Literal *source;
    size_t place; /* of its atom in the body */
} ClassArgument;

typedef struct {
    Compilation *compilation;
    Rule rule;
    LiteralList body;
    VECTOR(ClassArgument) members;
} ClassRewriting;

static bool is_same(Argument left, Argument right) {
    return left.kind == right.kind && left.value == right.value;
}

static const Predicate *classes_of(const Literal *literal) {
    return literal->predicate ? entry_of(literal->predicate)->classes : NULL;
}

static Literal *pair_atom(Heap *heap, const Predicate *predicate, Argument first, Argument second,
                          Position position) {
    Argument arguments[] = {first, second};
    return literal_atom(heap, predicate, heap_copy(heap, arguments, sizeof arguments), position);
}

/* r$total(X, V) :- r$class(X, C), V = aggregate, which gets C for its one argument `column`. */
static const Predicate *create_totals(Compilation *compilation, const Predicate *classes,
                                      Literal aggregate, uint32_t column) {
    Heap *heap = compilation->heap;
    PredicateEntry *totals =
        entry_create_helper(compilation, classes->label, "total", 2, classes->position);
    Rule rule = rule_copying(heap, classes);
    Argument *arguments = NEW_ARRAY(heap, Argument, aggregate.argument_count);
    for (uint32_t i = 0; i < aggregate.argument_count; i++)
        arguments[i] = i == column ? rule_add_variable(heap, &rule) : wildcard_argument();
    aggregate.arguments = arguments;
    aggregate.result = rule.head[1];
    LiteralList body = {0};
    VECTOR_PUSH(heap, body,
                pair_atom(heap, classes, rule.head[0], arguments[column], rule.position));
    VECTOR_PUSH(heap, body, heap_copy(heap, &aggregate, sizeof aggregate));
    entry_add_rule_for(compilation, totals, AUDIENCE_NATIVE, rule_with_body(rule, body));
    return &totals->predicate;
}

static const Predicate *create_member_totals(Compilation *compilation, const Predicate *classes,
                                             ooddl_aggregate aggregate, Position position) {
    Literal members = {OODDL_AGGREGATE, position, 2, .predicate = classes, .aggregate = aggregate};
    return create_totals(compilation, classes, members, 1);
}

const Predicate *create_sizes(Compilation *compilation, const Predicate *classes) {
    return create_member_totals(compilation, classes, OODDL_COUNT, classes->position);
}

/* Whether the totals of some groups give that of them all. */
static bool is_decomposable(const Literal *literal) {
    return literal->kind == OODDL_AGGREGATE && literal->aggregate != OODDL_MEAN &&
           !aggregate_collects(literal->aggregate);
}

/* It is still an aggregate, since a value that is in no class has no total. */
static const Literal *read_totals(Heap *heap, const Literal *aggregate, const Predicate *totals,
                                  Argument element) {
    Literal *literal = pair_atom(heap, totals, element, wildcard_argument(), aggregate->position);
    literal->kind = OODDL_AGGREGATE;
    literal->aggregate = aggregate->aggregate == OODDL_COUNT ? OODDL_SUM : aggregate->aggregate;
    literal->operand = 1;
    literal->result = aggregate->result;
    return literal;
}

/* For a negation or an aggregate of the equivalence itself. */
static const Literal *read_one_class(Compilation *compilation, const Literal *literal) {
    Argument left = literal->arguments[0];
    Argument right = literal->arguments[1];
    Argument element = left.kind == OODDL_WILDCARD ? right : left;
    bool open = left.kind == OODDL_WILDCARD || right.kind == OODDL_WILDCARD;
    if (literal->kind == OODDL_NEGATION && (open || is_same(left, right))) {
        Literal *negation = pair_atom(compilation->heap, classes_of(literal), element,
                                      wildcard_argument(), literal->position);
        negation->kind = OODDL_NEGATION;
        return negation;
    }
    if (!open || !is_decomposable(literal))
        return literal;
    const Predicate *totals = literal->aggregate == OODDL_COUNT
                                  ? entry_of(literal->predicate)->sizes
                                  : create_member_totals(compilation, classes_of(literal),
                                                         literal->aggregate, literal->position);
    return read_totals(compilation->heap, literal, totals, element);
}

/* The one atom of an equivalence that has the head's column, if nothing else does; or null. */
static const Literal *find_only_use(const Rule *rule, uint32_t column) {
    Argument element = rule->head[column];
    const Literal *found = NULL;
    size_t uses = 0;
    for (uint32_t i = 0; i < rule->predicate->arity; i++)
        uses += is_same(rule->head[i], element);
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        for (uint32_t j = 0; j <= rule->body[i]->argument_count; j++) {
            if (is_same(literal_part(rule->body[i], j), element)) {
                found = rule->body[i];
                uses++;
            }
        }
    }
    bool suits = element.kind == OODDL_VARIABLE && uses == 2 && found;
    return suits && found->kind == OODDL_ATOM && classes_of(found) ? found : NULL;
}

/* For an aggregate over a longer body, such as `count : { r(X, Y), marked(Y) }`. If X is all that
 * it shares, and matters only by its class, a copy of its helper has the label in that place. */
static const Literal *group_by_class(Compilation *compilation, const Literal *literal) {
    const Predicate *helper = literal->predicate;
    uint32_t column = 0;
    uint32_t shared = 0;
    for (uint32_t i = 0; i < literal->argument_count; i++) {
        column = literal->arguments[i].kind == OODDL_WILDCARD ? column : i;
        shared += literal->arguments[i].kind != OODDL_WILDCARD;
    }
    bool is_operand = literal->aggregate != OODDL_COUNT && column == literal->operand;
    if (shared != 1 || is_operand || !entry_of(helper)->nested || helper->ordered ||
        literal->guarded)
        return literal;
    const Rule *rule = helper->rules[0];
    const Literal *atom = find_only_use(rule, column);
    if (!atom)
        return literal;
    Heap *heap = compilation->heap;
    Argument label = rule->head[column];
    Literal *member =
        pair_atom(heap, classes_of(atom), atom->arguments[is_same(atom->arguments[0], label)],
                  label, atom->position);
    LiteralList body = {0};
    for (uint32_t i = 0; i < rule->literal_count; i++)
        VECTOR_PUSH(heap, body, rule->body[i] == atom ? member : rule->body[i]);
    PredicateEntry *copy =
        entry_create_helper(compilation, helper->label, "members", helper->arity, helper->position);
    entry_add_rule_for(compilation, copy, AUDIENCE_NATIVE, rule_with_body(*rule, body));
    Literal aggregate = *literal;
    aggregate.predicate = &copy->predicate;
    return read_totals(heap, literal,
                       create_totals(compilation, classes_of(atom), aggregate, column),
                       literal->arguments[column]);
}

/* The element's label, which is a new variable unless an earlier atom had the element too. */
static Argument add_member(ClassRewriting *rewriting, const Literal *atom, Argument element) {
    Compilation *compilation = rewriting->compilation;
    for (size_t i = 0; element.kind != OODDL_WILDCARD && i < rewriting->members.count; i++) {
        const ClassArgument *member = &rewriting->members.items[i];
        if (member->classes == classes_of(atom) && is_same(member->element, element))
            return member->label;
    }
    Argument label = rule_add_variable(compilation->heap, &rewriting->rule);
    VECTOR_PUSH(compilation->scratch, rewriting->members,
                (ClassArgument){classes_of(atom), element, label, atom, rewriting->body.count});
    VECTOR_PUSH(compilation->heap, rewriting->body, NULL);
    return label;
}

/* Every element is in its own class, so a wildcard beside it says nothing. */
static void equate(ClassRewriting *rewriting, const Literal *atom) {
    bool swapped = atom->arguments[0].kind == OODDL_WILDCARD;
    Argument label = add_member(rewriting, atom, atom->arguments[swapped]);
    if (atom->arguments[!swapped].kind == OODDL_WILDCARD)
        return;
    Argument other = add_member(rewriting, atom, atom->arguments[!swapped]);
    for (size_t i = 0; i < rewriting->members.count; i++)
        if (is_same(rewriting->members.items[i].label, other))
            rewriting->members.items[i].label = label;
}

static const Rule *with_classes(Compilation *compilation, const Rule *written) {
    Heap *heap = compilation->heap;
    ClassRewriting rewriting = {compilation, .rule = *written};
    for (uint32_t i = 0; i < written->literal_count; i++) {
        const Literal *literal = written->body[i];
        if (classes_of(literal) && literal->kind == OODDL_ATOM)
            equate(&rewriting, literal);
        else
            VECTOR_PUSH(heap, rewriting.body,
                        classes_of(literal)        ? read_one_class(compilation, literal)
                        : is_decomposable(literal) ? group_by_class(compilation, literal)
                                                   : literal);
    }
    for (size_t i = 0; i < rewriting.members.count; i++) {
        ClassArgument member = rewriting.members.items[i];
        Literal *atom =
            pair_atom(heap, member.classes, member.element, member.label, member.source->position);
        atom->stage = member.source->stage;
        rewriting.body.items[member.place] = atom;
    }
    Rule rule = rule_with_body(rewriting.rule, rewriting.body);
    return heap_copy(heap, &rule, sizeof rule);
}

static bool reads_equivalence(const Rule *rule) {
    for (uint32_t i = 0; i < rule->literal_count; i++)
        if (classes_of(rule->body[i]))
            return true;
    return false;
}

static bool may_read_classes(const Rule *rule) {
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        const Predicate *read = rule->body[i]->predicate;
        if (read && entry_of(read)->nested && reads_equivalence(read->rules[0]))
            return true;
    }
    return reads_equivalence(rule);
}

/* An ordered rule could not start from the second element. */
void expand_equivalences(Compilation *compilation, size_t first) {
    for (size_t i = first; i < compilation->predicates.count; i++) {
        PredicateEntry *entry = entry_of(compilation->predicates.items[i]);
        for (size_t j = 0; !entry->predicate.ordered && j < entry->native_rules.count; j++)
            if (may_read_classes(entry->native_rules.items[j]))
                entry->native_rules.items[j] =
                    with_classes(compilation, entry->native_rules.items[j]);
    }
}
