#include "api/program/addenda.h"

#include <string.h>

#include "datalog/dependencies.h"
#include "datalog/parse/parser.h"
#include "oodl/rule_model.h"

typedef struct {
    bool restricts_cycles; /* a new cycle could be an error */
    bool negates;          /* a new cycle could be a negative one */
    bool three_valued;     /* some predicate may have undefined tuples */
} ProgramTraits;

/* A predicate, in the dependency graph with its edges reversed. */
typedef struct Dependee Dependee;
struct Dependee {
    VECTOR(Dependee *) readers; /* other than itself */
    bool needs_two_values;
    uint64_t named_in, reached_in; /* the numbers of the last searches that did so */
};

struct Addenda {
    Syntax *syntax; /* of the texts taken */
    ProgramTraits traits;
    NameMap dependees; /* by name */
    uint64_t search_count;
    bool waiting;
    bool torn; /* a failure came while it was being changed */
};

typedef struct {
    Build *build;
    Heap *scratch;
    const Source *source;
    ooddl_dialect dialect;
    bool stratified;
    Syntax *syntax;
    size_t head_count; /* its first definitions; the rest are stand-ins */
    bool accepted;
} Audition;

/* Undefined tuples cannot be joined, chosen from or subsumed. */
static bool needs_two_values(const Predicate *predicate) {
    return predicate->lattice || predicate->role;
}

static void add_traits(ProgramTraits *traits, const Program *program) {
    for (uint32_t i = 0; i < program->predicate_count; i++) {
        const Predicate *predicate = program->predicates[i];
        traits->restricts_cycles |= needs_two_values(predicate) || steady_count(predicate);
        traits->three_valued |= predicate->component->three_valued;
        for (Dependency edge = {.from = predicate}; dependency_next(&edge);) {
            traits->restricts_cycles |= edge.literal && edge.literal->fixed;
            traits->negates |= edge.literal && edge.literal->kind == OODDL_NEGATION;
        }
    }
}

static Dependee *dependee_of(Addenda *addenda, const Predicate *predicate) {
    Heap *heap = addenda->syntax->heap;
    size_t length = strlen(predicate->name);
    Dependee *dependee = name_map_get(&addenda->dependees, predicate->name, length);
    if (!dependee) {
        dependee = NEW(heap, Dependee);
        name_map_put(heap, &addenda->dependees, predicate->name, length, dependee);
    }
    return dependee;
}

/* Helpers of different texts may share a name, which only adds edges. */
static void add_readings(Addenda *addenda, const Program *program) {
    for (uint32_t i = 0; i < program->predicate_count; i++) {
        Dependee *reader = dependee_of(addenda, program->predicates[i]);
        reader->needs_two_values |= needs_two_values(program->predicates[i]);
        for (Dependency edge = {.from = program->predicates[i]}; dependency_next(&edge);) {
            Dependee *read = dependee_of(addenda, edge.to);
            size_t count = read->readers.count;
            if (read != reader && !(count && read->readers.items[count - 1] == reader))
                VECTOR_PUSH(addenda->syntax->heap, read->readers, reader);
        }
    }
}

static void create_addenda(Build *build) {
    Heap *heap = heap_create_child(build->heap);
    Addenda *addenda = NEW(heap, Addenda);
    addenda->syntax = syntax_create(heap, build->values, build->syntax->extensions);
    add_traits(&addenda->traits, compilation_program(build->compilation));
    add_readings(addenda, compilation_program(build->compilation));
    build->addenda = addenda;
}

/* Whether it has nothing but rules and declarations. */
static bool parse(const Audition *audition, Syntax *syntax) {
    bool plain = true;
    if (audition->dialect == OODDL_DIALECT_RULES)
        parse_rules(syntax, audition->source);
    else
        plain = oodl_parse_only_rules(syntax, audition->source);
    return plain && syntax->queries.count == 0;
}

static const Definition *find_known(const Build *build, const char *name) {
    const Definition *definition = syntax_find(build->syntax, name);
    return definition ? definition : syntax_find(build->addenda->syntax, name);
}

/* Other parts may be using the name for something else. */
static bool is_free_name(const Build *build, const char *name) {
    return !function_find(build->syntax->extensions, name, ANY_ARITY) &&
           !compilation_find(build->compilation, name) && !facts_have_file(build->facts, name);
}

/* Gives a head what is known of it. False if it would change that. */
static bool complete_head(const Build *build, Definition *head) {
    if ((build->oodl && oodl_code_mentions(build->oodl, head->name)) ||
        (build->souffle && souffle_fact_holder(build->souffle, head->name)))
        return false;
    const Definition *known = find_known(build, head->name);
    if (!known)
        return is_free_name(build, head->name);
    LatticeName named = head->lattice;
    if (head->declaration || head->arity != known->arity ||
        (known->declaration && known->declaration->closed) ||
        (named.name && (!known->lattice.name || strcmp(named.name, known->lattice.name) != 0 ||
                        (named.bound && named.bound != known->lattice.bound))))
        return false;
    head->declaration = known->declaration;
    head->lattice = known->lattice;
    return true;
}

/* The declaration, without what refers to other predicates. */
static Declaration *bare_declaration(Heap *heap, const Definition *definition) {
    if (!definition || !definition->declaration)
        return NULL;
    Declaration *bare = heap_copy(heap, definition->declaration, sizeof *bare);
    bare->retention = NULL;
    bare->pairs = NULL;
    return bare;
}

/* A predicate that is unknown, or changes the rules that read it, gets none, and so fails the
 * audition. */
static void add_stand_in(void *data, const Formula *atom, const char *word) {
    (void)word;
    Audition *audition = data;
    if (syntax_find(audition->syntax, atom->name))
        return;
    const Definition *known = find_known(audition->build, atom->name);
    const Predicate *compiled = compilation_find(audition->build->compilation, atom->name);
    if (known ? known->declaration && known->declaration->meter != METER_NONE
              : !compiled || compiled->helper)
        return;
    Definition *stand_in = syntax_define(audition->syntax, atom->name,
                                         known ? known->arity : compiled->arity, NO_POSITION);
    stand_in->declaration = bare_declaration(audition->scratch, known);
    if (known && known->lattice.name)
        stand_in->lattice = lattice_kind_named(known->lattice.name) == OODDL_LATTICE_USER
                                ? (LatticeName){.name = "flat"}
                                : known->lattice;
}

static bool prepare(Audition *audition) {
    const Build *build = audition->build;
    Syntax *syntax = audition->syntax =
        syntax_create(audition->scratch, build->values, build->syntax->extensions);
    if (!parse(audition, syntax))
        return false;
    audition->head_count = syntax->definitions.count;
    for (size_t i = 0; i < audition->head_count; i++) {
        Definition *head = syntax->definitions.items[i];
        if (!complete_head(build, head))
            return false;
        for (size_t j = 0; j < head->clauses.count; j++)
            walk_atoms(&(AtomWalk){add_stand_in, audition}, head->clauses.items[j]);
    }
    return true;
}

/* What depends on the heads of a text, directly or not. */
typedef struct {
    bool need_two_values;
    bool is_named; /* by the text, which may thus close a cycle that the audition does not see */
} Dependents;

static Dependents find_dependents(const Audition *audition, const Program *program) {
    Addenda *addenda = audition->build->addenda;
    uint64_t search = ++addenda->search_count;
    VECTOR(Dependee *) stack = {0};
    for (size_t i = 0; i < audition->syntax->definitions.count; i++) {
        Dependee *dependee = dependee_of(addenda, program->predicates[i]);
        dependee->named_in = search;
        if (i < audition->head_count)
            VECTOR_PUSH(audition->scratch, stack, dependee);
    }
    Dependents found = {0};
    while (stack.count) {
        const Dependee *read = stack.items[--stack.count];
        for (size_t i = 0; i < read->readers.count; i++) {
            Dependee *reader = read->readers.items[i];
            if (reader->reached_in == search)
                continue;
            reader->reached_in = search;
            found.need_two_values |= reader->needs_two_values;
            found.is_named |= reader->named_in == search;
            VECTOR_PUSH(audition->scratch, stack, reader);
        }
    }
    return found;
}

/* The errors that an audition cannot see are a forbidden cycle, and a lattice of undefined values.
 * It also brings the traits up to date. */
static bool fits_the_rest(const Audition *audition, const Program *program, ProgramTraits *traits) {
    if (!traits->restricts_cycles && !traits->negates)
        return true;
    Dependents dependents = find_dependents(audition, program);
    if (dependents.is_named && (traits->restricts_cycles || audition->stratified))
        return false;
    traits->three_valued |= dependents.is_named && traits->negates;
    for (size_t i = 0; i < audition->head_count; i++) {
        const Lattice *lattice = program->predicates[i]->lattice;
        if (lattice && (traits->three_valued || lattice->join))
            return false;
    }
    return !(dependents.need_two_values && traits->three_valued);
}

static void audition_text(void *data) {
    Audition *audition = data;
    Addenda *addenda = audition->build->addenda;
    if (!prepare(audition))
        return;
    const Program *program = compilation_program(
        compile_program(audition->syntax, (CompileOptions){.stratified = audition->stratified}));
    ProgramTraits traits = addenda->traits;
    add_traits(&traits, program);
    if (!fits_the_rest(audition, program, &traits))
        return;
    addenda->torn = true;
    parse(audition, addenda->syntax);
    add_readings(addenda, program);
    addenda->traits = traits;
    addenda->torn = false;
    addenda->waiting = audition->accepted = true;
}

/* A warning is for the whole build to give, at once. */
static void refuse_warning(void *context, const char *message) {
    fail(context, STATUS_ERROR, "%s", message);
}

bool addenda_accept(Build *build, Heap *scratch, const Source *source, ooddl_dialect dialect,
                    unsigned flags) {
    if ((flags & (OODDL_INTERPRET | OODDL_WARN_NEGATIVE_CYCLES)) ||
        (dialect != OODDL_DIALECT_RULES && dialect != OODDL_DIALECT_OODL))
        return false;
    if (!build->addenda)
        create_addenda(build);
    if (build->addenda->torn)
        return false;
    Context *context = scratch->context;
    Audition audition = {build, scratch, source, dialect, .stratified = flags & OODDL_STRATIFIED};
    void (*on_warning)(void *, const char *) = context->on_warning;
    void (*on_poll)(void *, const Context *) = context->on_poll;
    void *listener = context->listener;
    context->on_warning = refuse_warning;
    context->on_poll = NULL;
    context->listener = context;
    Status status = context_protect(context, audition_text, &audition);
    context->on_warning = on_warning;
    context->on_poll = on_poll;
    context->listener = listener;
    if (status != STATUS_OK && status != STATUS_ERROR)
        context_rethrow(context);
    return audition.accepted;
}

bool addenda_are_waiting(const Addenda *addenda) {
    return addenda->waiting;
}
