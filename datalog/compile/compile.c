#include "datalog/compile/compile.h"

#include <assert.h>
#include <string.h>

#include "datalog/compile/internal.h"

static void publish(Compilation *compilation) {
    compilation->program = (Program){.predicate_count = (uint32_t)compilation->predicates.count,
                                     .predicates = compilation->predicates.items,
                                     .component_count = (uint32_t)compilation->components.count,
                                     .components = compilation->components.items};
}

/* Runs `body`, which adds predicates, and keeps all of them or none. */
static void extend(Compilation *compilation, void (*body)(void *data), void *data) {
    assert(!compilation->scratch);
    size_t predicate_count = compilation->predicates.count;
    size_t component_count = compilation->components.count;
    compilation->scratch = heap_create_child(compilation->heap);
    Status status = context_protect(compilation->context, body, data);
    heap_destroy(compilation->scratch);
    compilation->scratch = NULL;
    if (status != STATUS_OK) {
        entries_truncate(compilation, predicate_count);
        compilation->components.count = component_count;
    }
    publish(compilation);
    if (status != STATUS_OK)
        context_rethrow(compilation->context);
}

static void for_each_clause(Compilation *compilation,
                            void (*visit)(Compilation *, PredicateEntry *, const Clause *)) {
    for (size_t i = 0; i < compilation->syntax->definitions.count; i++) {
        PredicateEntry *entry = entry_of(compilation->predicates.items[i]);
        for (size_t j = 0; j < entry->definition->clauses.count; j++)
            visit(compilation, entry, entry->definition->clauses.items[j]);
    }
}

static void add_definitions(void *data) {
    Compilation *compilation = data;
    const Syntax *syntax = compilation->syntax;
    for (size_t i = 0; i < syntax->definitions.count; i++)
        hand_over_facts(syntax, syntax->definitions.items[i]);
    for (size_t i = 0; i < syntax->definitions.count; i++)
        entry_define(compilation, syntax->definitions.items[i]);
    for (size_t i = 0; i < syntax->definitions.count; i++) {
        PredicateEntry *entry = entry_of(compilation->predicates.items[i]);
        entry_resolve_lattice(compilation, entry);
        check_declaration(compilation, entry);
        check_facts(compilation, entry);
    }
    for_each_clause(compilation, flatten_clause);
    compile_retentions(compilation);
    compile_equivalences(compilation);
    find_components(compilation, 0);
    for (size_t i = 0; i < compilation->components.count; i++) {
        check_component(compilation, compilation->components.items[i]);
        check_rounds(compilation, compilation->components.items[i]);
    }
    for_each_clause(compilation, check_lattice_range);
    unfold_inlined(compilation);
    merge_twins(compilation);
}

Compilation *compile_program(Syntax *syntax, CompileOptions options) {
    Compilation *compilation = NEW(syntax->heap, Compilation);
    *compilation = (Compilation){.syntax = syntax,
                                 .heap = syntax->heap,
                                 .context = syntax->heap->context,
                                 .options = options};
    extend(compilation, add_definitions, compilation);
    return compilation;
}

const Program *compilation_program(const Compilation *compilation) {
    return &compilation->program;
}

const Definition *compilation_definition(const Compilation *compilation,
                                         const Predicate *predicate) {
    (void)compilation;
    return entry_of(predicate)->definition;
}

bool compilation_relies_on_facts(const Predicate *predicate) {
    return predicate->has_facts && entry_of(predicate)->has_twin;
}

static PredicateEntry *create_query_entry(Compilation *compilation, size_t arity,
                                          Position position) {
    PredicateEntry *entry = entry_create_helper(compilation, "query", "", arity, position);
    entry->predicate.query = true;
    return entry;
}

typedef struct {
    Compilation *compilation;
    const Query *query;
    NameMap unlisted; /* the names of answer variables that are not yet in `head` */
    Formula head;     /* the answer variables, then the parameters */
    size_t variable_count;
    bool has_inputs; /* the query is safe only once its parameters are bound */
    CompiledQuery result;
} QueryCompilation;

static bool is_parameter(const QueryCompilation *work, const Term *term) {
    return work->query->takes_parameters && term->kind == TERM_VARIABLE && term->name[0] == '$';
}

static void note_unlisted(QueryCompilation *work, const Term *variable) {
    name_map_put(work->compilation->scratch, &work->unlisted, variable->name,
                 strlen(variable->name), work);
}

static void note_answer_variable(void *data, const Term *variable) {
    if (variable->kind == TERM_VARIABLE && variable->name[0] != '_' &&
        !is_parameter(data, variable))
        note_unlisted(data, variable);
}

static void note_parameter(void *data, const Term *variable) {
    if (is_parameter(data, variable))
        note_unlisted(data, variable);
}

static void list_variable(void *data, const Term *variable) {
    QueryCompilation *work = data;
    Heap *scratch = work->compilation->scratch;
    if (variable->kind != TERM_VARIABLE ||
        !name_map_get(&work->unlisted, variable->name, strlen(variable->name)))
        return;
    name_map_put(scratch, &work->unlisted, variable->name, strlen(variable->name), NULL);
    VECTOR_PUSH(scratch, work->head.arguments, heap_copy(scratch, variable, sizeof *variable));
}

/* Null unless the query is one atom of constants and distinct answer variables, with its inputs
 * given. */
static const PredicateEntry *find_plain_goal(QueryCompilation *work) {
    const Query *query = work->query;
    if (query->alternative || query->body.count != 1 || query->body.items[0]->kind != FORMULA_ATOM)
        return NULL;
    const Formula *atom = query->body.items[0];
    const PredicateEntry *entry = entry_for_atom(work->compilation, atom);
    if (!entry)
        return NULL;
    size_t variable_count = 0;
    for (size_t i = 0; i < atom->arguments.count; i++) {
        TermKind kind = atom->arguments.items[i]->kind;
        bool given = kind == TERM_CONSTANT || is_parameter(work, atom->arguments.items[i]);
        if (!given && (kind != TERM_VARIABLE || entry->columns[i].input))
            return NULL;
        variable_count += kind == TERM_VARIABLE;
    }
    check_atom(work->compilation, NULL, entry, atom);
    return variable_count == work->head.arguments.count ? entry : NULL;
}

static CompiledQuery goal_of(const QueryCompilation *work, const PredicateEntry *entry,
                             const Formula *atom) {
    Heap *heap = work->compilation->heap;
    uint32_t arity = entry->predicate.arity;
    Value *arguments = NEW_ARRAY(heap, Value, arity);
    const char **names = NEW_ARRAY(heap, const char *, arity);
    uint32_t *columns = NEW_ARRAY(heap, uint32_t, arity);
    uint32_t count = (uint32_t)work->variable_count;
    uint32_t next[] = {0, count};
    for (uint32_t i = 0; i < arity; i++) {
        const Term *term = atom->arguments.items[i];
        arguments[i] = term->kind == TERM_CONSTANT ? term->value : NO_VALUE;
        if (term->kind != TERM_CONSTANT) {
            uint32_t place = next[is_parameter(work, term)]++;
            names[place] = term->name;
            columns[place] = i;
        }
    }
    return (CompiledQuery){.predicate = &entry->predicate,
                           .arguments = arguments,
                           .variable_count = count,
                           .variable_names = names,
                           .columns = columns,
                           .parameter_count = next[1] - count,
                           .parameter_names = names + count,
                           .parameter_columns = columns + count};
}

static void add_query(void *data) {
    QueryCompilation *work = data;
    Compilation *compilation = work->compilation;
    size_t first = compilation->predicates.count;
    walk_query(&(VariableWalk){note_answer_variable, work, false}, work->query);
    walk_query(&(VariableWalk){list_variable, work, true}, work->query);
    work->variable_count = work->head.arguments.count;
    walk_query(&(VariableWalk){note_parameter, work, true}, work->query);
    walk_query(&(VariableWalk){list_variable, work, true}, work->query);

    const PredicateEntry *goal = find_plain_goal(work);
    if (goal) {
        work->result = goal_of(work, goal, work->query->body.items[0]);
    } else {
        Position position = work->query->position;
        PredicateEntry *entry =
            create_query_entry(compilation, work->head.arguments.count, position);
        for (size_t i = work->variable_count; i < work->head.arguments.count; i++)
            entry->columns[i].input = work->has_inputs;
        for (const Query *query = work->query; query; query = query->alternative)
            flatten_clause(
                compilation, entry,
                &(Clause){.head = &work->head, .body = query->body, .position = position});
        work->result = goal_of(work, entry, &work->head);
    }
    expand_equivalences(compilation, first);
    find_components(compilation, first);
}

static void extend_by_query(void *data) {
    QueryCompilation *work = data;
    extend(work->compilation, add_query, work);
}

/* Parameters become input columns only if they must, since not every strategy can run those. */
CompiledQuery compile_query(Compilation *compilation, const Query *query) {
    QueryCompilation work = {.compilation = compilation, .query = query};
    Status status = context_protect(compilation->context, extend_by_query, &work);
    if (status == STATUS_ERROR && work.head.arguments.count > work.variable_count) {
        work = (QueryCompilation){.compilation = compilation, .query = query, .has_inputs = true};
        extend_by_query(&work);
    } else if (status != STATUS_OK) {
        context_rethrow(compilation->context);
    }
    return work.result;
}

typedef struct {
    Compilation *compilation;
    const Rule *rule;
    uint32_t arity, input_count;
    bool ordered;
    const Predicate *result;
} FlatQuery;

static void add_flat_query(void *data) {
    FlatQuery *query = data;
    PredicateEntry *entry =
        create_query_entry(query->compilation, query->arity, query->rule->position);
    entry->predicate.ordered = query->ordered;
    for (uint32_t i = 0; i < query->input_count; i++)
        entry->columns[i].input = true;
    entry_add_rule(query->compilation, entry, *query->rule);
    expand_equivalences(query->compilation, entry->predicate.index);
    find_components(query->compilation, entry->predicate.index);
    query->result = &entry->predicate;
}

const Predicate *compile_flat_query(Compilation *compilation, const Rule *rule, uint32_t arity,
                                    uint32_t input_count, bool ordered) {
    assert(input_count <= arity);
    FlatQuery query = {compilation, rule, arity, input_count, ordered, NULL};
    extend(compilation, add_flat_query, &query);
    return query.result;
}
