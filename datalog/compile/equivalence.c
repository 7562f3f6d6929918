/* The plain rules of an equivalence r close its pairs. Natively, those pairs are links for a
 * union-find, which keeps r$class(X, C): each element with the one label that its class has now.
 * Every rule then reads that in place of r, so r is implicit. See tabling/rounds/classes.h. */
#include "datalog/compile/internal.h"

static const char *pairs_of(const PredicateEntry *entry) {
    const Declaration *declaration = entry->definition ? entry->definition->declaration : NULL;
    return declaration ? declaration->pairs : NULL;
}

/* Other sources of the program may have added to it, or to what it is recursive with. */
static bool suits_classes(const PredicateEntry *entry) {
    const Component *component = entry->predicate.component;
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        const Predicate *member = component->predicates[i];
        if (member->role || member->lattice || member->ordered)
            return false;
    }
    return entry->native_rules.count == 0 && !entry->predicate.has_facts &&
           !component->three_valued && !component->aggregate_cycle;
}

static void create_classes(Compilation *compilation, PredicateEntry *entry) {
    Heap *heap = compilation->heap;
    Position position = entry->predicate.position;
    PredicateEntry *classes =
        entry_create_helper(compilation, entry->predicate.label, "class", 2, position);
    Role role = {ROLE_CLASSES, .leader = &classes->predicate};
    classes->predicate.role = heap_copy(heap, &role, sizeof role);
    classes->predicate.presumed_finite = entry->predicate.presumed_finite;
    entry->classes = &classes->predicate;
    entry->sizes = create_sizes(compilation, entry->classes);
    entry->predicate.implicit = true;
    /* This is expanded along with all other rules. */
    entry_add_rule_for(compilation, entry, AUDIENCE_NATIVE, rule_copying(heap, &entry->predicate));
}

static void link_pairs(Compilation *compilation, const PredicateEntry *entry) {
    PredicateEntry *pairs = entry_find(compilation, pairs_of(entry));
    PredicateEntry *classes = entry_of(entry->classes);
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
        PredicateEntry *entry = entry_of(compilation->predicates.items[i]);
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
