/* What the stages of compilation share. Every predicate is created first; then each clause is
 * flattened, put in an order that shows it to be safe, and added; then components are found, and
 * what depends on them is checked. */
#ifndef OODDL_DATALOG_COMPILE_INTERNAL_H
#define OODDL_DATALOG_COMPILE_INTERNAL_H

#include "datalog/compile/compilation.h"

typedef VECTOR(const Rule *) RuleList;

/* Every Predicate is the start of one of these. */
typedef struct PredicateEntry PredicateEntry;
struct PredicateEntry {
    Predicate predicate;
    const Definition *definition; /* or null */
    Column *columns;
    RuleList rules, native_rules;
    Audience audience;                /* of the clause that is being flattened */
    bool nested;                      /* stands for the body of a negation or an aggregate */
    bool has_twin;                    /* see twins.c */
    PredicateEntry *count;            /* of a leader: see datalog/retention.h */
    const Predicate *classes, *sizes; /* of an equivalence */
};

struct Compilation {
    Syntax *syntax;
    Heap *heap;
    Heap *scratch; /* for the program or query being compiled */
    Context *context;
    CompileOptions options;
    Program program;
    VECTOR(const Predicate *) predicates;
    VECTOR(const Component *) components;
    NameMap entries_by_name;
};

static inline PredicateEntry *entry_of(const Predicate *predicate) {
    return (PredicateEntry *)predicate;
}

static inline Heap *compilation_message_heap(const Compilation *compilation) {
    return compilation->scratch ? compilation->scratch : compilation->heap;
}

/* A compiler wrote its clauses, and has made its own checks of types and lattices. */
static inline bool entry_is_closed(const PredicateEntry *entry) {
    const Definition *definition = entry->definition;
    return definition && definition->declaration && definition->declaration->closed;
}

/* predicates.c */
PredicateEntry *entry_find(const Compilation *compilation, const char *name);
PredicateEntry *entry_define(Compilation *compilation, const Definition *definition);
/* Gives the entry the lattice that its definition names, if any. Needs every other definition. */
void entry_resolve_lattice(Compilation *compilation, PredicateEntry *entry);
/* The atom's predicate, with its arity checked. Null if neither program nor file has it. */
PredicateEntry *entry_for_atom(Compilation *compilation, const Formula *atom);
/* A helper with a name that no other predicate has. */
PredicateEntry *entry_create_helper(Compilation *compilation, const char *label, const char *role,
                                    size_t arity, Position position);
void entry_add_rule(Compilation *compilation, PredicateEntry *entry, Rule rule);
void entry_add_rule_for(Compilation *compilation, PredicateEntry *entry, Audience audience,
                        Rule rule);
/* Leaves it none. */
RuleList entry_take_rules(PredicateEntry *entry);
/* Its plain rules take the place of its native ones. */
void entry_make_rules_native(Compilation *compilation, PredicateEntry *entry);
/* Forgets the predicates from index `first` on. */
void entries_truncate(Compilation *compilation, size_t first);

/* flatten.c */
void flatten_clause(Compilation *compilation, PredicateEntry *entry, const Clause *clause);

/* retention.c */
/* If it has a retention, moves its facts to their holder. */
void hand_over_facts(const Syntax *syntax, Definition *definition);
void compile_retentions(Compilation *compilation);
/* A helper in the owner's component. */
PredicateEntry *entry_create_with_role(Compilation *compilation, const PredicateEntry *owner,
                                       const char *name, size_t arity, Role role);
void check_rounds(const Compilation *compilation, const Component *component);

/* meters.c. What is left of the rule, which is all of it unless it reads meters. */
Rule split_at_meters(Compilation *compilation, const PredicateEntry *owner, Rule rule);

/* equivalence.c */
void compile_equivalences(Compilation *compilation);

/* classes.c */
/* A predicate of each element and the size of its class. */
const Predicate *create_sizes(Compilation *compilation, const Predicate *classes);
/* Makes the native rules of the predicates from index `first` on read classes. */
void expand_equivalences(Compilation *compilation, size_t first);

/* links.c. The rule's head is a pair of elements that are in one class. */
void add_links(Compilation *compilation, PredicateEntry *classes, Rule rule);

/* unfold.c. Needs the components. */
void unfold_inlined(Compilation *compilation);

/* twins.c. Needs the components. */
void merge_twins(Compilation *compilation);

/* components.c. Groups the predicates from index `first` on. */
void find_components(Compilation *compilation, size_t first);

/* cycles.c */
void check_component(const Compilation *compilation, const Component *component);

/* checks.c */
void check_declaration(const Compilation *compilation, const PredicateEntry *entry);
void check_facts(const Compilation *compilation, const PredicateEntry *entry);
/* Of an atom or head in a clause of `user`, which may be null for a query. */
void check_atom(const Compilation *compilation, const PredicateEntry *user,
                const PredicateEntry *entry, const Formula *atom);
void check_lattice_range(Compilation *compilation, PredicateEntry *entry, const Clause *clause);

#endif
