#include "datalog/retention.h"

#include "datalog/compile/internal.h"

static Role *give_role(Compilation *compilation, PredicateEntry *entry, Role role) {
    Role *copy = heap_copy(compilation->heap, &role, sizeof role);
    entry->predicate.role = copy;
    return copy;
}

PredicateEntry *entry_create_with_role(Compilation *compilation, const PredicateEntry *owner,
                                       const char *name, size_t arity, Role role) {
    PredicateEntry *helper = entry_create_helper(compilation, owner->predicate.label, name, arity,
                                                 owner->predicate.position);
    role.leader = owner->predicate.role->leader;
    role.subsumes = owner->predicate.role->subsumes;
    give_role(compilation, helper, role);
    helper->predicate.presumed_finite = owner->predicate.presumed_finite;
    return helper;
}

static const Retention *retention_of(const PredicateEntry *entry) {
    const Declaration *declaration = entry->definition ? entry->definition->declaration : NULL;
    return declaration ? declaration->retention : NULL;
}

static void assign_roles(Compilation *compilation, PredicateEntry *entry,
                         const Retention *retention) {
    const Predicate *leader = compilation_find(compilation, retention->leader);
    give_role(compilation, entry,
              (Role){ROLE_KEPT, leader, .retention = retention,
                     .given = compilation_find(compilation, retention->given)});
    if (retention->subsumed)
        give_role(compilation, entry_find(compilation, retention->subsumed),
                  (Role){ROLE_SUBSUMED, leader, &entry->predicate, .subsumes = true});
}

static PredicateEntry *entry_count_of(Compilation *compilation, PredicateEntry *leader) {
    if (!leader->count)
        leader->count =
            entry_create_with_role(compilation, leader, "count", 1, (Role){.kind = ROLE_COUNT});
    return leader->count;
}

static void continue_count(Compilation *compilation, PredicateEntry *leader, const char *earlier) {
    const PredicateEntry *source = entry_count_of(compilation, entry_find(compilation, earlier));
    PredicateEntry *count = entry_count_of(compilation, leader);
    entry_add_rule_for(compilation, count, AUDIENCE_NATIVE,
                       rule_copying(compilation->heap, &source->predicate));
}

static Rule guard(Compilation *compilation, Rule rule, const Predicate *outcome) {
    const Literal **body = NEW_ARRAY(compilation->heap, const Literal *, rule.literal_count + 1);
    for (uint32_t i = 0; i < rule.literal_count; i++)
        body[i] = rule.body[i];
    body[rule.literal_count++] = literal_atom(compilation->heap, outcome, rule.head, rule.position);
    rule.body = body;
    return rule;
}

/* Each rule has offers of its own, so that those of an earlier one can go first. The rule that
 * copies them says only where they may end up: they never become known. */
static Rule divert(Compilation *compilation, const PredicateEntry *entry, Rule rule) {
    PredicateEntry *offers =
        entry_create_with_role(compilation, entry, "offers", entry->predicate.arity,
                               (Role){ROLE_OFFERS, .target = &entry->predicate});
    entry_add_rule_for(compilation, offers, AUDIENCE_NATIVE, rule);
    return rule_copying(compilation->heap, &offers->predicate);
}

static void rewrite_rules(Compilation *compilation, PredicateEntry *entry) {
    const Retention *retention = entry->predicate.role->retention;
    RuleList written = entry_take_rules(entry);
    const Predicate *outcome = retention ? compilation_find(compilation, retention->outcome) : NULL;
    if (outcome && !retention->repeatable)
        entry_add_rule_for(compilation, entry, AUDIENCE_PLAIN,
                           rule_copying(compilation->heap, outcome));
    for (size_t i = 0; i < written.count; i++) {
        Rule rule = *written.items[i];
        if (outcome && retention->repeatable)
            entry_add_rule_for(compilation, entry, AUDIENCE_PLAIN,
                               guard(compilation, rule, outcome));
        rule = split_at_meters(compilation, entry, rule);
        if (retention && (retention->domains.count || retention->merges.count))
            rule = divert(compilation, entry, rule);
        entry_add_rule_for(compilation, entry, AUDIENCE_NATIVE, rule);
    }
    if (retention && retention->counts_after)
        continue_count(compilation, entry, retention->counts_after);
}

void hand_over_facts(const Syntax *syntax, Definition *definition) {
    const Retention *retention =
        definition->declaration ? definition->declaration->retention : NULL;
    if (!retention)
        return;
    Definition *given = syntax_find(syntax, retention->given);
    for (size_t i = 0; i < definition->facts.count; i++)
        VECTOR_PUSH(syntax->heap, given->facts, definition->facts.items[i]);
    for (size_t i = 0; i < definition->fact_positions.count; i++)
        VECTOR_PUSH(syntax->heap, given->fact_positions, definition->fact_positions.items[i]);
    definition->facts.count = definition->fact_positions.count = 0;
}

void compile_retentions(Compilation *compilation) {
    size_t count = compilation->predicates.count;
    for (size_t i = 0; i < count; i++) {
        PredicateEntry *entry = entry_of(compilation->predicates.items[i]);
        if (retention_of(entry))
            assign_roles(compilation, entry, retention_of(entry));
    }
    for (size_t i = 0; i < count; i++)
        if (compilation->predicates.items[i]->role)
            rewrite_rules(compilation, entry_of(compilation->predicates.items[i]));
}

bool component_is_in_rounds(const Component *component) {
    for (uint32_t i = 0; i < component->predicate_count; i++)
        if (component->predicates[i]->role)
            return true;
    return false;
}

bool component_has_classes(const Component *component) {
    for (uint32_t i = 0; i < component->predicate_count; i++)
        if (component->predicates[i]->role && component->predicates[i]->role->kind == ROLE_CLASSES)
            return true;
    return false;
}

bool component_retracts(const Component *component) {
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        const Role *role = component->predicates[i]->role;
        if (role && (role->subsumes || (role->retention && role->retention->dominances.count)))
            return true;
    }
    return false;
}

/* Where tuples are taken back, a rule runs as one join, whose steps nest on the C stack. */
static void check_lengths(const Compilation *compilation, const Predicate *predicate) {
    for (uint32_t i = 0; i < predicate->native_rule_count; i++)
        if (predicate->native_rules[i]->literal_count > MAX_NESTING)
            fail_at(compilation->context, predicate->native_rules[i]->position,
                    "this body is too long to be recursive with subsumption: the limit is %d goals "
                    "and operations",
                    MAX_NESTING);
}

void check_rounds(const Compilation *compilation, const Component *component) {
    if (!component_is_in_rounds(component) || component_has_classes(component))
        return;
    bool retracts = component_retracts(component);
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        const Predicate *predicate = component->predicates[i];
        if (!predicate->role)
            fail_at(compilation->context, predicate->position,
                    "%s cannot be recursive with a relation that is evaluated in rounds",
                    predicate->label);
        if (component->three_valued || component->aggregate_cycle)
            fail_at(compilation->context, predicate->position,
                    "%s is evaluated in rounds, and so cannot depend on %s", predicate->label,
                    component->three_valued ? "a negative cycle" : "an aggregate over itself");
        if (retracts)
            check_lengths(compilation, predicate);
    }
}
