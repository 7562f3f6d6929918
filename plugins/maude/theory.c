#include "theory.h"

#include <string.h>

#include "solver.h"

Terms terms_create(Arena *arena, uint32_t capacity) {
    return (Terms){0, arena_allocate(arena, capacity, sizeof(const char *))};
}

void write_term(ArenaText *text, const char *name, Terms arguments) {
    text_add(text, name);
    for (uint32_t i = 0; i < arguments.count; i++) {
        text_add(text, i ? ", " : "(");
        text_add(text, arguments.names[i]);
    }
    text_add(text, arguments.count ? ")" : "");
}

void write_row(Theory *theory, ArenaText *text, Terms values) {
    theory->has_width[values.count] = true;
    write_term(text, "row", values);
}

void write_operator(ArenaText *text, const char *name, uint32_t arity, const char *result) {
    text_format(text, "  op %s :", name);
    for (uint32_t i = 0; i < arity; i++)
        text_add(text, " Value");
    text_format(text, " -> %s .\n", result);
}

const Operation *theory_procedure(Theory *theory, const ooddl_predicate *predicate,
                                  const bool *bound) {
    Arena *arena = theory->arena;
    ArenaText name = name_of_call(arena, predicate, bound);
    MapEntry *entry = map_enter(arena, &theory->procedures, name.bytes, name.length);
    if (!entry->item) {
        Operation *procedure = entry->item = arena_allocate(arena, 1, sizeof *procedure);
        *procedure = (Operation){
            .predicate = predicate,
            .bound = memcpy(arena_allocate(arena, predicate->arity, 1), bound, predicate->arity),
            .name = entry->key,
            .tabled = theory->tabled[predicate->component->index]};
        for (uint32_t i = 0; i < predicate->arity; i++)
            procedure->bound_count += bound[i];
    }
    return entry->item;
}

static bool calls_tabled(const bool *tabled, const ooddl_predicate *predicate) {
    for (uint32_t i = 0; i < predicate->rule_count; i++) {
        const ooddl_rule *rule = predicate->rules[i];
        for (uint32_t j = 0; j < rule->literal_count; j++)
            if (rule->body[j]->predicate && tabled[rule->body[j]->predicate->component->index])
                return true;
    }
    return false;
}

static bool *find_tabled(Arena *arena) {
    const ooddl_program *program = arena->host->program;
    bool *tabled = arena_allocate(arena, program->component_count, sizeof *tabled);
    for (uint32_t i = 0; i < program->component_count; i++) {
        const ooddl_component *component = program->components[i];
        tabled[i] = component->recursive;
        for (uint32_t j = 0; j < component->predicate_count; j++)
            tabled[i] = tabled[i] || calls_tabled(tabled, component->predicates[j]);
    }
    return tabled;
}

static Terms parameters_of(Theory *theory, const Operation *procedure) {
    Terms parameters = terms_create(theory->arena, procedure->bound_count);
    while (parameters.count < procedure->bound_count) {
        ArenaText name = text_create(theory->arena);
        text_format(&name, "T%u", parameters.count);
        parameters.names[parameters.count++] = name_of_variable(&theory->names, name.bytes, 0);
    }
    return parameters;
}

void write_otherwise(Theory *theory, ArenaText *text, const Operation *procedure,
                     const char *name) {
    text_add(text, "  eq ");
    write_term(text, name, parameters_of(theory, procedure));
    text_add(text, " = none [owise] .\n");
}

static void write_procedure(Theory *theory, const Operation *procedure) {
    const ooddl_predicate *predicate = procedure->predicate;
    if (predicate->rule_count == 0) {
        write_facts(theory, procedure, procedure->name);
        return;
    }
    ArenaText *text = &theory->rules;
    Terms parameters = parameters_of(theory, procedure);
    text_add(text, "\n");
    write_operator(text, procedure->name, parameters.count,
                   procedure->tabled ? "Call [ctor]" : "Set [memo]");
    ArenaText alternatives = text_create(theory->arena);
    if (predicate->has_facts) {
        ArenaText name = text_create(theory->arena);
        text_format(&name, "%s-facts", procedure->name);
        write_facts(theory, procedure, name.bytes);
        write_term(&alternatives, name.bytes, parameters);
    }
    for (uint32_t i = 0; i < predicate->rule_count; i++) {
        ArenaText name = text_create(theory->arena);
        text_format(&name, "%s-clause-%u", procedure->name, i + 1);
        write_clause(theory, procedure, predicate->rules[i], name.bytes);
        text_add(&alternatives, alternatives.length ? "\n    ; " : "");
        write_term(&alternatives, name.bytes, parameters);
    }
    text_add(text, procedure->tabled ? "  eq clauses(" : "  eq ");
    write_term(text, procedure->name, parameters);
    text_format(text, "%s\n    = %s .\n", procedure->tabled ? ")" : "", alternatives.bytes);
}

typedef struct {
    ooddl_host *host;
    const Constant **constants;
} ConstantRanking;

static int compare_constants(const void *data, size_t left, size_t right) {
    const ConstantRanking *ranking = data;
    return ranking->host->compare(ranking->host, ranking->constants[left]->value,
                                  ranking->constants[right]->value);
}

/* No clause makes a value, so the order of all that can occur is known beforehand. */
static void write_ranks(Theory *theory, ArenaText *text) {
    const Map *all = &theory->names.by_value;
    ConstantRanking ranking = {theory->arena->host,
                               arena_allocate(theory->arena, all->count, sizeof(Constant *))};
    size_t count = 0;
    for (const MapEntry *entry = all->first; entry; entry = entry->next)
        ranking.constants[count++] = entry->item;
    const size_t *order = sorted_indexes(theory->arena, count, compare_constants, &ranking);
    text_add(text, "\n");
    for (size_t i = 0, rank = 0; i < count; i++) {
        rank += i > 0 && compare_constants(&ranking, order[i - 1], order[i]) != 0;
        text_format(text, "  eq rank(%s) = %zu .\n", ranking.constants[order[i]]->name, rank);
    }
}

/* Declares the keys of the map, a line at a time. */
static void write_names(ArenaText *text, const char *keyword, const Map *names, const char *sort) {
    enum {
        LINE = 80
    };
    for (const MapEntry *entry = names->first; entry;) {
        size_t start = text->length;
        text_format(text, "  %s", keyword);
        do {
            text_format(text, " %s", entry->key);
            entry = entry->next;
        } while (entry && text->length - start + entry->length < LINE);
        text_format(text, " : %s .\n", sort);
    }
}

static void write_program_module(Theory *theory, ArenaText *text, bool tabled) {
    text_format(text, "fmod PROGRAM is\n  including %s .\n", tabled ? "TABLES" : "DATALOG");
    for (uint32_t width = 1; width <= OODDL_MAX_ARITY; width++)
        if (theory->has_width[width])
            write_operator(text, "row", width, "Row [ctor]");
    write_names(text, "vars", &theory->names.variables, "Value");
    text_append(text, theory->rules.bytes, theory->rules.length);
    text_append(text, theory->facts.bytes, theory->facts.length);
    if (theory->needs_ranks)
        write_ranks(theory, text);
    text_add(text, "\n");
    write_names(text, "ops", &theory->names.by_name, "-> Value [ctor]");
    text_add(text, "endfm\n\n");
}

void theory_write(ArenaText *text, const ooddl_goal *goal, MaudeNames *names) {
    Arena *arena = text->arena;
    Theory theory = {.arena = arena,
                     .names = {.arena = arena},
                     .tabled = find_tabled(arena),
                     .rules = text_create(arena),
                     .facts = text_create(arena)};
    bool bound[OODDL_MAX_ARITY] = {0};
    Terms arguments = terms_create(arena, goal->predicate->arity);
    for (uint32_t i = 0; i < goal->predicate->arity; i++) {
        bound[i] = goal->arguments[i] != OODDL_NO_VALUE;
        if (bound[i])
            arguments.names[arguments.count++] = name_of_value(&theory.names, goal->arguments[i]);
    }
    const Operation *root = theory_procedure(&theory, goal->predicate, bound);
    for (const MapEntry *entry = theory.procedures.first; entry; entry = entry->next)
        write_procedure(&theory, entry->item);

    write_answer_module(text);
    if (root->tabled)
        write_table_module(text);
    write_program_module(&theory, text, root->tabled);
    text_add(text, root->tabled ? "reduce solve(" : "reduce ");
    write_term(text, root->name, arguments);
    text_add(text, root->tabled ? ") .\n" : " .\n");
    *names = theory.names;
}
