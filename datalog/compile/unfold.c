/* Puts the rules of a predicate that is declared `inlined` in place of the atoms that read it.
 *
 * Such a predicate is typically a product or a copy that its author never meant to be stored. Only
 * native rules change, so proofs still show it, and a query or a negation can still call it. The
 * new edges of the dependency graph are shortcuts of old ones, so the components stay as they are.
 */
#include "datalog/compile/internal.h"
#include "datalog/dependencies.h"

enum {
    MOST_ALTERNATIVES = 32, /* that one rule becomes */
    MOST_LITERALS = 48
};

/* One rule of the callee, on its way into a caller's body. */
typedef struct {
    Heap *heap;
    VECTOR(const char *) names; /* of the new rule's variables */
    Argument *images;           /* of the callee's variables; a wildcard until first met */
    LiteralList body;
    uint32_t stage; /* of the atom that it replaces */
} Splice;

/* Elsewhere, when a tuple is derived matters, and not just whether. */
static bool is_plain(const Component *component) {
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        const Predicate *member = component->predicates[i];
        if (member->role || member->lattice || member->ordered)
            return false;
    }
    return !component->three_valued && !component->aggregate_cycle;
}

static bool can_unfold(const Predicate *predicate) {
    const Definition *definition = entry_of(predicate)->definition;
    if (!definition || !definition->declaration || !definition->declaration->inlined ||
        predicate->has_facts || entry_of(predicate)->classes)
        return false;
    for (uint32_t i = 0; i < predicate->native_rule_count; i++)
        for (uint32_t j = 0; j < predicate->native_rules[i]->literal_count; j++)
            if (predicate->native_rules[i]->body[j]->predicate == predicate ||
                predicate->native_rules[i]->body[j]->guarded)
                return false;
    return is_plain(predicate->component);
}

static Argument translate(Splice *splice, Argument argument) {
    if (argument.kind != OODDL_VARIABLE)
        return argument;
    Argument *image = &splice->images[argument.value];
    if (image->kind == OODDL_WILDCARD) {
        *image = variable_argument((uint32_t)splice->names.count);
        VECTOR_PUSH(splice->heap, splice->names, NULL);
    }
    return *image;
}

static void add_translated(Splice *splice, const Literal *original) {
    Literal *literal = heap_copy(splice->heap, original, sizeof *original);
    Argument *arguments = NEW_ARRAY(splice->heap, Argument, original->argument_count);
    for (uint32_t i = 0; i < original->argument_count; i++)
        arguments[i] = translate(splice, original->arguments[i]);
    literal->arguments = arguments;
    literal->stage = splice->stage;
    literal->result = translate(splice, original->result);
    VECTOR_PUSH(splice->heap, splice->body, literal);
}

static void add_equality(Splice *splice, Argument left, Argument right, Position position) {
    if (left.kind == right.kind && left.value == right.value)
        return;
    Literal equality = {.kind = OODDL_EQUAL,
                        .position = position,
                        .argument_count = 1,
                        .arguments = heap_copy(splice->heap, &right, sizeof right),
                        .result = left,
                        .stage = splice->stage};
    VECTOR_PUSH(splice->heap, splice->body, heap_copy(splice->heap, &equality, sizeof equality));
}

static void add_callee(Splice *splice, const Literal *atom, const Rule *callee) {
    for (uint32_t i = 0; i < callee->variable_count; i++)
        splice->images[i] = wildcard_argument();
    for (uint32_t i = 0; i < atom->argument_count; i++)
        if (callee->head[i].kind == OODDL_VARIABLE && atom->arguments[i].kind != OODDL_WILDCARD)
            splice->images[callee->head[i].value] = atom->arguments[i];
    for (uint32_t i = 0; i < callee->literal_count; i++)
        add_translated(splice, callee->body[i]);
    for (uint32_t i = 0; i < atom->argument_count; i++)
        if (atom->arguments[i].kind != OODDL_WILDCARD)
            add_equality(splice, atom->arguments[i], translate(splice, callee->head[i]),
                         atom->position);
}

static Rule splice_rule(Compilation *compilation, Rule rule, uint32_t at, const Rule *callee) {
    Splice splice = {.heap = compilation->heap,
                     .images = NEW_ARRAY(compilation->scratch, Argument, callee->variable_count),
                     .stage = rule.body[at]->stage};
    for (uint32_t i = 0; i < rule.variable_count; i++)
        VECTOR_PUSH(splice.heap, splice.names, rule.variable_names[i]);
    for (uint32_t i = 0; i < rule.literal_count; i++) {
        if (i == at)
            add_callee(&splice, rule.body[i], callee);
        else
            VECTOR_PUSH(splice.heap, splice.body, rule.body[i]);
    }
    rule.variable_count = (uint32_t)splice.names.count;
    rule.variable_names = splice.names.items;
    return rule_with_body(rule, splice.body);
}

static bool fits(const Rule *rule, const Predicate *callee, size_t room) {
    for (uint32_t i = 0; i < callee->native_rule_count && i < room; i++)
        if (rule->literal_count + callee->native_rules[i]->literal_count > MOST_LITERALS)
            return false;
    return callee->native_rule_count > 0 && callee->native_rule_count <= room;
}

/* Adds at most `room` rules to the entry. `depth` ends a cycle of inlined predicates. */
static void unfold(Compilation *compilation, PredicateEntry *entry, Rule rule, size_t room,
                   size_t depth) {
    for (uint32_t i = 0; i < rule.literal_count && depth < MOST_LITERALS; i++) {
        const Predicate *callee = rule.body[i]->predicate;
        if (rule.body[i]->kind != OODDL_ATOM || callee == &entry->predicate ||
            !can_unfold(callee) || !fits(&rule, callee, room))
            continue;
        for (uint32_t j = 0; j < callee->native_rule_count; j++)
            unfold(compilation, entry, splice_rule(compilation, rule, i, callee->native_rules[j]),
                   room / callee->native_rule_count, depth + 1);
        return;
    }
    entry_add_rule_for(compilation, entry, AUDIENCE_NATIVE, rule);
}

static bool reads_unfoldable(const PredicateEntry *entry) {
    for (Dependency edge = {.from = &entry->predicate}; dependency_next(&edge);)
        if (edge.literal && edge.literal->kind == OODDL_ATOM && can_unfold(edge.to))
            return true;
    return false;
}

static void unfold_component(Compilation *compilation, const Component *component) {
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        PredicateEntry *entry = entry_of(component->predicates[i]);
        if (!reads_unfoldable(entry))
            continue;
        RuleList rules = entry->native_rules;
        entry->native_rules = (RuleList){0};
        for (size_t j = 0; j < rules.count; j++)
            unfold(compilation, entry, *rules.items[j], MOST_ALTERNATIVES, 0);
        context_poll(compilation->context);
    }
}

/* Else solving the component whole would still store what its rules no longer read. */
static void leave_unread_to_demand(const Component *component, bool *read) {
    for (uint32_t i = 0; i < component->predicate_count; i++)
        for (Dependency edge = {.from = component->predicates[i]}; dependency_next(&edge);)
            read[edge.to->index] |= edge.to->component == component;
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        PredicateEntry *entry = entry_of(component->predicates[i]);
        if (!read[entry->predicate.index] && can_unfold(&entry->predicate))
            entry->predicate.implicit = true;
    }
}

void unfold_inlined(Compilation *compilation) {
    bool *read = NEW_ARRAY(compilation->scratch, bool, compilation->predicates.count);
    for (size_t i = 0; i < compilation->components.count; i++) {
        const Component *component = compilation->components.items[i];
        if (!is_plain(component))
            continue;
        unfold_component(compilation, component);
        if (component->recursive)
            leave_unread_to_demand(component, read);
    }
}
