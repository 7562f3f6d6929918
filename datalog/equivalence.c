/* The plain rules of an equivalence r close its pairs. Natively, those pairs are links for a
 * union-find, which keeps r$class(X, C): each element with the one label that its class has now.
 * Every rule then reads that in place of r, so r is implicit. See tabling/classes.h. */
#include "datalog/compile_internal.h"

static const Literal *class_atom(Heap *heap, const Predicate *classes, Argument element,
                                 Argument label, Position position) {
    Argument arguments[] = {element, label};
    return literal_atom(heap, classes, heap_copy(heap, arguments, sizeof arguments), position);
}

/* r$total(X, V) :- r$class(X, C), V = aggregate Y : { r$class(Y, C) }. */
static const Predicate *create_totals(Compilation *compilation, const Entry *equivalence,
                                      ooddl_aggregate aggregate) {
    Heap *heap = compilation->heap;
    const Predicate *classes = equivalence->classes;
    Position position = classes->position;
    Entry *totals = entry_create_helper(compilation, classes->label, "total", 2, position);
    Rule rule = rule_copying(heap, classes);
    Argument label = rule_add_variable(heap, &rule);
    const Literal **body = NEW_ARRAY(heap, const Literal *, 2);
    body[0] = class_atom(heap, classes, rule.head[0], label, position);
    Literal total = *class_atom(heap, classes, wildcard_argument(), label, position);
    total.kind = OODDL_AGGREGATE;
    total.aggregate = aggregate;
    total.result = rule.head[1];
    body[1] = heap_copy(heap, &total, sizeof total);
    rule.body = body;
    rule.literal_count = 2;
    entry_add_rule_for(compilation, totals, AUDIENCE_NATIVE, rule);
    return &totals->predicate;
}

/* The literal about one element at most, and its whole class; or as it is, to call r. */
static const Literal *read_one_class(Compilation *compilation, const Literal *literal,
                                     Argument element) {
    const Entry *equivalence = entry_of(literal->predicate);
    Literal copy = *literal;
    copy.predicate = equivalence->classes;
    copy.arguments = class_atom(compilation->heap, copy.predicate, element, wildcard_argument(),
                                literal->position)
                         ->arguments;
    if (literal->kind == OODDL_AGGREGATE) {
        bool counts = literal->aggregate == OODDL_COUNT;
        if (literal->aggregate == OODDL_MEAN || literal->aggregate == OODDL_COLLECT)
            return literal;
        copy.predicate = counts ? equivalence->sizes
                                : create_totals(compilation, equivalence, literal->aggregate);
        copy.aggregate = counts ? OODDL_SUM : literal->aggregate;
        copy.operand = 1;
    }
    return heap_copy(compilation->heap, &copy, sizeof copy);
}

static void read_classes(Compilation *compilation, Rule *rule, LiteralList *body,
                         const Literal *literal) {
    Heap *heap = compilation->heap;
    Argument left = literal->arguments[0];
    Argument right = literal->arguments[1];
    bool reflexive =
        literal->kind != OODDL_AGGREGATE && left.kind == right.kind && left.value == right.value;
    if (reflexive || left.kind == OODDL_WILDCARD || right.kind == OODDL_WILDCARD) {
        literal = read_one_class(compilation, literal, left.kind == OODDL_WILDCARD ? right : left);
    } else if (literal->kind == OODDL_ATOM) {
        const Predicate *classes = entry_of(literal->predicate)->classes;
        Argument label = rule_add_variable(heap, rule);
        VECTOR_PUSH(heap, *body, class_atom(heap, classes, left, label, literal->position));
        literal = class_atom(heap, classes, right, label, literal->position);
    }
    VECTOR_PUSH(heap, *body, literal);
}

static bool reads_equivalence(const Literal *literal) {
    return literal->predicate && entry_of(literal->predicate)->classes;
}

static Rule with_classes(Compilation *compilation, const Rule *written) {
    Rule rule = *written;
    LiteralList body = {0};
    for (uint32_t i = 0; i < written->literal_count; i++) {
        if (reads_equivalence(written->body[i]))
            read_classes(compilation, &rule, &body, written->body[i]);
        else
            VECTOR_PUSH(compilation->heap, body, written->body[i]);
    }
    return rule_with_body(rule, body);
}

/* An ordered rule could not start from the second element. */
void expand_equivalences(Compilation *compilation, size_t first) {
    for (size_t i = first; i < compilation->predicates.count; i++) {
        Entry *entry = entry_of(compilation->predicates.items[i]);
        for (size_t j = 0; !entry->predicate.ordered && j < entry->native_rules.count; j++) {
            const Rule *rule = entry->native_rules.items[j];
            bool reads = false;
            for (uint32_t k = 0; k < rule->literal_count; k++)
                reads |= reads_equivalence(rule->body[k]);
            if (!reads)
                continue;
            Rule expanded = with_classes(compilation, rule);
            entry->native_rules.items[j] = heap_copy(compilation->heap, &expanded, sizeof expanded);
        }
    }
}

static const char *pairs_of(const Entry *entry) {
    const Declaration *declaration = entry->definition ? entry->definition->declaration : NULL;
    return declaration ? declaration->pairs : NULL;
}

/* Other sources of the program may have added to it, or to what it is recursive with. */
static bool suits_classes(const Entry *entry) {
    const Component *component = entry->predicate.component;
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        const Predicate *member = component->predicates[i];
        if (member->role || member->lattice || member->ordered)
            return false;
    }
    return entry->native_rules.count == 0 && !entry->predicate.has_facts &&
           !component->three_valued && !component->aggregate_cycle;
}

static void create_classes(Compilation *compilation, Entry *entry) {
    Heap *heap = compilation->heap;
    Position position = entry->predicate.position;
    Entry *classes = entry_create_helper(compilation, entry->predicate.label, "class", 2, position);
    Role role = {ROLE_CLASSES, .leader = &classes->predicate};
    classes->predicate.role = heap_copy(heap, &role, sizeof role);
    classes->predicate.presumed_finite = entry->predicate.presumed_finite;
    entry->classes = &classes->predicate;
    entry->sizes = create_totals(compilation, entry, OODDL_COUNT);
    entry->predicate.implicit = true;
    /* This is expanded along with all other rules. */
    entry_add_rule_for(compilation, entry, AUDIENCE_NATIVE, rule_copying(heap, &entry->predicate));
}

static void link_pairs(Compilation *compilation, const Entry *entry) {
    Entry *pairs = entry_find(compilation, pairs_of(entry));
    Entry *classes = entry_of(entry->classes);
    if (pairs->predicate.has_facts) {
        add_links(compilation, classes, rule_copying(compilation->heap, &pairs->predicate));
        return;
    }
    pairs->predicate.implicit = true;
    for (size_t i = 0; i < pairs->native_rules.count; i++)
        add_links(compilation, classes, *pairs->native_rules.items[i]);
}

void compile_equivalences(Compilation *compilation) {
    size_t count = compilation->predicates.count;
    for (size_t i = 0; i < count; i++) {
        Entry *entry = entry_of(compilation->predicates.items[i]);
        if (!pairs_of(entry))
            continue;
        if (compilation->components.count == 0)
            find_components(compilation, 0);
        if (suits_classes(entry))
            create_classes(compilation, entry);
        else
            entry_make_rules_native(compilation, entry);
    }
    compilation->components.count = 0;
    expand_equivalences(compilation, 0);
    for (size_t i = 0; i < count; i++)
        if (entry_of(compilation->predicates.items[i])->classes)
            link_pairs(compilation, entry_of(compilation->predicates.items[i]));
}

const Predicate *compilation_class_sizes(const Compilation *compilation,
                                         const Predicate *predicate) {
    (void)compilation;
    return entry_of(predicate)->sizes;
}
