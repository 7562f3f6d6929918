/* The table of predicates: creating them, and finding them by name. */
#include <assert.h>
#include <string.h>

#include "base/text/spelling.h"
#include "base/text/text.h"
#include "datalog/compile/internal.h"

enum {
    DEFAULT_INTERVAL_BOUND = 1024
};

PredicateEntry *entry_find(const Compilation *compilation, const char *name) {
    return name_map_get(&compilation->entries_by_name, name, strlen(name));
}

const Predicate *compilation_find(const Compilation *compilation, const char *name) {
    const PredicateEntry *entry = entry_find(compilation, name);
    return entry ? &entry->predicate : NULL;
}

static PredicateEntry *entry_create(Compilation *compilation, const char *name, size_t arity,
                                    Position position) {
    Heap *heap = compilation->heap;
    PredicateEntry *entry = NEW(heap, PredicateEntry);
    entry->columns = NEW_ARRAY(heap, Column, arity);
    const Column **columns = NEW_ARRAY(heap, const Column *, arity);
    for (size_t i = 0; i < arity; i++)
        columns[i] = &entry->columns[i];
    entry->predicate = (Predicate){.index = (uint32_t)compilation->predicates.count,
                                   .name = name,
                                   .label = name,
                                   .position = position,
                                   .arity = (uint32_t)arity,
                                   .columns = columns};
    VECTOR_RESERVE(heap, compilation->predicates, compilation->predicates.count + 1);
    name_map_put(heap, &compilation->entries_by_name, name, strlen(name), entry);
    VECTOR_PUSH(heap, compilation->predicates, &entry->predicate);
    return entry;
}

void entries_truncate(Compilation *compilation, size_t first) {
    while (compilation->predicates.count > first) {
        const char *name = compilation->predicates.items[--compilation->predicates.count]->name;
        name_map_put(compilation->heap, &compilation->entries_by_name, name, strlen(name), NULL);
    }
}

PredicateEntry *entry_define(Compilation *compilation, const Definition *definition) {
    PredicateEntry *entry =
        entry_create(compilation, definition->name, definition->arity, definition->position);
    Predicate *predicate = &entry->predicate;
    entry->definition = definition;
    predicate->has_facts = definition->fact_positions.count > 0 || definition->edited ||
                           (definition->declaration && definition->declaration->supplied) ||
                           (!entry_is_closed(entry) &&
                            options_have_fact_file(&compilation->options, definition->name));
    const Declaration *declaration = definition->declaration;
    if (!declaration)
        return entry;
    if (declaration->label)
        predicate->label = declaration->label;
    predicate->helper = declaration->helper;
    predicate->ordered = declaration->ordered;
    predicate->cycle_hint = declaration->cycle_hint;
    predicate->presumed_finite = declaration->presumed_finite;
    for (uint32_t i = 0; i < predicate->arity; i++) {
        const ColumnDeclaration *column = &declaration->columns.items[i];
        entry->columns[i] = (Column){column->name, column->input, column->hidden, column->steady};
    }
    return entry;
}

static const Predicate *find_join(const Compilation *compilation, LatticeName name) {
    const PredicateEntry *join = entry_find(compilation, name.name);
    if (!join)
        fail_at(compilation->context, name.position,
                "unknown lattice %s\na lattice is min, max, union, flat, interval, bounded(K), or "
                "a predicate join(+a, +b, c)",
                name.name);
    if (join->predicate.arity != 3 || join->columns[2].input ||
        join->definition->lattice.name != NULL)
        fail_at(compilation->context, name.position,
                "%s cannot be a join: it must take two values and give one, as in "
                "`relation %s(+a, +b, c)`",
                name.name, name.name);
    return &join->predicate;
}

void entry_resolve_lattice(Compilation *compilation, PredicateEntry *entry) {
    LatticeName name = entry->definition->lattice;
    if (!name.name)
        return;
    uint32_t arity = entry->predicate.arity;
    if (arity == 0 || entry->columns[arity - 1].input)
        fail_at(compilation->context, name.position, "the lattice column of %s cannot be an input",
                entry->predicate.label);
    Lattice *lattice = NEW(compilation->heap, Lattice);
    *lattice = (Lattice){.kind = lattice_kind_named(name.name), .bound = name.bound};
    if (lattice->kind == OODDL_LATTICE_USER)
        lattice->join = find_join(compilation, name);
    if (lattice->kind == OODDL_LATTICE_INTERVAL && !name.bound)
        lattice->bound = DEFAULT_INTERVAL_BOUND;
    if (lattice->kind == OODDL_LATTICE_BOUNDED_SET && !name.bound)
        fail_at(compilation->context, name.position,
                "this lattice needs the most elements that a set may hold, as in `bounded(5)`");
    entry->predicate.lattice = lattice;
}

PredicateEntry *entry_for_atom(Compilation *compilation, const Formula *atom) {
    size_t arity = atom->arguments.count;
    PredicateEntry *entry = entry_find(compilation, atom->name);
    if (entry) {
        if (entry->predicate.arity != arity)
            fail_on_arity(compilation->context, entry->predicate.label, arity, atom->position,
                          entry->predicate.arity, entry->predicate.position);
        return entry;
    }
    if (!options_have_fact_file(&compilation->options, atom->name))
        return NULL;
    check_arity_limit(compilation->context, atom->name, arity, atom->position);
    entry = entry_create(compilation, atom->name, arity, atom->position);
    entry->predicate.has_facts = true;
    return entry;
}

PredicateEntry *entry_create_helper(Compilation *compilation, const char *label, const char *role,
                                    size_t arity, Position position) {
    if (arity > OODDL_MAX_ARITY)
        fail_at(compilation->context, position, "this has %zu variables; the limit is %d", arity,
                OODDL_MAX_ARITY);
    const char *name;
    size_t number = compilation->predicates.count;
    do
        name = heap_format(compilation->heap, "%s$%s%zu", label, role, number++);
    while (entry_find(compilation, name));
    PredicateEntry *entry = entry_create(compilation, name, arity, position);
    entry->predicate.label = label;
    entry->predicate.helper = true;
    return entry;
}

static void publish_rules(PredicateEntry *entry) {
    entry->predicate.rules = entry->rules.items;
    entry->predicate.rule_count = (uint32_t)entry->rules.count;
    entry->predicate.native_rules = entry->native_rules.items;
    entry->predicate.native_rule_count = (uint32_t)entry->native_rules.count;
}

void entry_add_rule_for(Compilation *compilation, PredicateEntry *entry, Audience audience,
                        Rule rule) {
    assert(rule.head || entry->predicate.arity == 0);
    rule.predicate = &entry->predicate;
    const Rule *copy = heap_copy(compilation->heap, &rule, sizeof rule);
    if (audience != AUDIENCE_NATIVE)
        VECTOR_PUSH(compilation->heap, entry->rules, copy);
    if (audience != AUDIENCE_PLAIN)
        VECTOR_PUSH(compilation->heap, entry->native_rules, copy);
    publish_rules(entry);
}

/* A tentative count tells of the order of evaluation, which a plain rule knows nothing of. */
static Rule without_tentative_counts(Heap *heap, Rule rule) {
    LiteralList body = {0};
    for (uint32_t i = 0; i < rule.literal_count; i++)
        if (!rule.body[i]->tentative)
            VECTOR_PUSH(heap, body, rule.body[i]);
    return rule_with_body(rule, body);
}

void entry_add_rule(Compilation *compilation, PredicateEntry *entry, Rule rule) {
    bool tentative = false;
    for (uint32_t i = 0; i < rule.literal_count; i++)
        tentative |= rule.body[i]->tentative;
    entry_add_rule_for(compilation, entry, tentative ? AUDIENCE_NATIVE : entry->audience, rule);
    if (tentative)
        entry_add_rule_for(compilation, entry, AUDIENCE_PLAIN,
                           without_tentative_counts(compilation->heap, rule));
}

RuleList entry_take_rules(PredicateEntry *entry) {
    RuleList taken = entry->rules;
    entry->rules = (RuleList){0};
    entry->native_rules.count = 0;
    publish_rules(entry);
    return taken;
}

void entry_make_rules_native(Compilation *compilation, PredicateEntry *entry) {
    entry->native_rules.count = 0;
    for (size_t i = 0; i < entry->rules.count; i++)
        VECTOR_PUSH(compilation->heap, entry->native_rules, entry->rules.items[i]);
    publish_rules(entry);
}

void fail_on_unknown(const Compilation *compilation, const char *name, Position position) {
    Heap *heap = compilation_message_heap(compilation);
    Suggestion suggestion = suggestion_create(name);
    for (size_t i = 0; i < compilation->predicates.count; i++)
        if (!compilation->predicates.items[i]->helper)
            suggestion_consider(&suggestion, compilation->predicates.items[i]->name);
    const CompileOptions *options = &compilation->options;
    const char *const *files =
        options->list_fact_files ? options->list_fact_files(options->data, heap) : NULL;
    for (; files && *files; files++)
        suggestion_consider(&suggestion, *files);
    fail_at(compilation->context, position,
            "unknown predicate %s%s\nit has no rule, fact, declaration or fact file", name,
            suggestion_text(heap, &suggestion));
}
