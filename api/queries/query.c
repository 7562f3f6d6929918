#include "api/queries/query.h"

#include <string.h>

#include "api/engine/datum.h"
#include "api/queries/following.h"
#include "datalog/parse/parser.h"

static const char *text_of(const Query *parsed) {
    return parsed->text ? parsed->text : "@main";
}

static Query *parse_origin(Build *build, const QueryOrigin *origin) {
    if (origin->kind == ORIGIN_PROGRAM)
        return build->syntax->queries.items[origin->index];
    if (origin->kind == ORIGIN_OUTPUT)
        return souffle_output(build->souffle, origin->index).query;
    const Source *text = &origin->source;
    Source *source = source_create(build->heap, text->name, text->text, text->length);
    source->lines_before = text->lines_before;
    Query *parsed = parse_query(build->syntax, source);
    parsed->takes_parameters = true;
    return parsed;
}

static Form *find_form(Build *build, const QueryOrigin *origin) {
    /* No text that parses starts with a zero byte. */
    size_t numbers[] = {0, origin->kind, origin->index};
    const void *key = origin->kind == ORIGIN_TEXT ? (const void *)origin->source.text : numbers;
    size_t length = origin->kind == ORIGIN_TEXT ? origin->source.length : sizeof numbers;
    Form *form = name_map_get(&build->forms, key, length);
    if (form)
        return form;
    size_t weight = build_weight(build);
    form = NEW(build->heap, Form);
    Query *parsed = form->parsed = parse_origin(build, origin);
    if (build->souffle)
        souffle_adapt_query(build->souffle, parsed);
    form->calls_main = parsed->is_main || parsed->is_oodl ||
                       (build->oodl && oodl_adapt_query(build->oodl, parsed));
    form->compiled = compile_query(build->compilation, parsed);
    name_map_put(build->heap, &build->forms, key, length, form);
    form->weight = build_weight(build) - weight;
    return form;
}

static void attach(ooddl_query *query, Form *form) {
    query->form = form;
    query->info.three_valued = form->compiled.predicate->component->three_valued;
    query->info.style = form->calls_main ? OODDL_STYLE_OODL : OODDL_STYLE_RULE;
    if (form->users++ == 0)
        query->engine->build->useful_weight += form->weight;
}

/* Lays strings end to end; with no space, it only measures them. */
typedef struct {
    char *space;
    size_t size;
} Packing;

static const char *pack(Packing *packing, const char *string, size_t length) {
    char *copy = packing->space ? packing->space + packing->size : NULL;
    if (copy)
        memcpy(copy, string, length);
    packing->size += length + 1;
    return copy;
}

static const char *pack_string(Packing *packing, const char *string) {
    return string ? pack(packing, string, strlen(string)) : NULL;
}

/* `names` is null while it measures. */
static void pack_strings(Packing *packing, ooddl_query *query, const Form *form,
                         const char **names) {
    const CompiledQuery *compiled = &form->compiled;
    for (size_t i = 0; i < compiled->variable_count + compiled->parameter_count; i++) {
        const char *name =
            pack_string(packing, i < compiled->variable_count
                                     ? compiled->variable_names[i]
                                     : compiled->parameter_names[i - compiled->variable_count] + 1);
        if (names)
            names[i] = name;
    }
    query->info.text = pack_string(packing, text_of(form->parsed));
    query->output.file = pack_string(packing, query->output.file);
    Source *source = &query->origin.source;
    source->name = pack_string(packing, source->name);
    source->text = source->text ? pack(packing, source->text, source->length) : NULL;
}

ooddl_query *query_create(ooddl_engine *engine, QueryOrigin origin, QueryBatch *batch) {
    Form *form = find_form(engine->build, &origin);
    ooddl_query model = {.engine = engine, .origin = origin, .batch = batch};
    if (origin.kind == ORIGIN_OUTPUT) {
        SouffleOutput output = souffle_output(engine->build->souffle, origin.index);
        model.output = (ooddl_output){.file = output.file, .is_database = output.is_database};
    }
    size_t variables = form->compiled.variable_count;
    size_t parameters = form->compiled.parameter_count;
    Packing packing = {.size = sizeof model + (variables + parameters) * sizeof(const char *) +
                               parameters * sizeof(Value)};
    Packing measuring = packing;
    ooddl_query measured = model;
    pack_strings(&measuring, &measured, form, NULL);

    ooddl_query *query = heap_allocate(engine->heap, measuring.size);
    *query = model;
    query->size = measuring.size;
    query->output.query = query;
    const char **names = (const char **)(query + 1);
    query->bound = memset(names + variables + parameters, 0xFF, parameters * sizeof(Value));
    query->info = (ooddl_query_info){.variable_count = variables,
                                     .variables = names,
                                     .is_main = form->parsed->is_main,
                                     .parameter_count = parameters,
                                     .parameters = names + variables};
    packing.space = (char *)query;
    pack_strings(&packing, query, form, names);
    attach(query, form);
    query->next = engine->queries;
    if (query->next)
        query->next->previous = query;
    return engine->queries = query;
}

void ooddl_free_query(ooddl_query *query) {
    if (!query)
        return;
    ooddl_engine *engine = query->engine;
    if (query->form && --query->form->users == 0)
        engine->build->useful_weight -= query->form->weight;
    *(query->previous ? &query->previous->next : &engine->queries) = query->next;
    if (query->next)
        query->next->previous = query->previous;
    answers_free(&query->answers);
    answers_free(&query->gained);
    answers_free(&query->lost);
    watch_free(query);
    heap_release(engine->heap, query, query->size);
}

static bool stands_at(Build *build, const ooddl_query *query, size_t index) {
    if (query->origin.kind == ORIGIN_PROGRAM) {
        const Query *parsed = build->syntax->queries.items[index];
        return parsed->is_main == query->info.is_main &&
               strcmp(text_of(parsed), query->info.text) == 0;
    }
    SouffleOutput output = souffle_output(build->souffle, index);
    const char *file = query->output.file;
    return strcmp(output.query->text, query->info.text) == 0 &&
           output.is_database == query->output.is_database &&
           (file && output.file ? strcmp(file, output.file) == 0 : file == output.file);
}

/* One of the program's own may have moved, or gone. */
static void find_again(Build *build, ooddl_query *query) {
    size_t count = query->origin.kind == ORIGIN_PROGRAM ? build->syntax->queries.count
                   : build->souffle                     ? souffle_output_count(build->souffle)
                                                        : 0;
    for (size_t i = 0; i < count; i++) {
        size_t index = (query->origin.index + i) % count;
        if (stands_at(build, query, index)) {
            query->origin.index = index;
            return;
        }
    }
    fail(build->heap->context, STATUS_ERROR, "the program no longer asks for %s", query->info.text);
}

static bool is_named(const Term *term, const char *name) {
    return term->kind == TERM_VARIABLE && strcmp(term->name, name) == 0;
}

typedef struct {
    const Build *build;
    const char *name;
    Value value;
} Fitting;

static void fit_to_column(Fitting *fitting, Formula atom, const Predicate *predicate,
                          uint32_t column) {
    Term wildcard = {.kind = TERM_WILDCARD};
    Term constant = {.kind = TERM_CONSTANT,
                     .position = atom.arguments.items[column]->position,
                     .value = fitting->value};
    Term *arguments[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < predicate->arity; i++)
        arguments[i] = i == column ? &constant : &wildcard;
    atom.arguments.items = arguments;
    if (fitting->build->souffle)
        souffle_adapt_query(fitting->build->souffle, &(Query){.body = {&(Formula *){&atom}, 1}});
    check_constants(fitting->build->compilation, predicate, &atom);
    fitting->value = constant.value;
}

static void fit_to_body(Fitting *fitting, FormulaList body);

static void fit_to_terms(Fitting *fitting, TermList terms) {
    for (size_t i = 0; i < terms.count; i++) {
        fit_to_terms(fitting, terms.items[i]->arguments);
        fit_to_body(fitting, terms.items[i]->body);
    }
}

static void fit_to_body(Fitting *fitting, FormulaList body) {
    for (size_t i = 0; i < body.count; i++) {
        const Formula *formula = body.items[i];
        const Predicate *predicate =
            formula->kind == FORMULA_ATOM
                ? compilation_find(fitting->build->compilation, formula->name)
                : NULL;
        for (uint32_t column = 0; predicate && column < predicate->arity; column++)
            if (is_named(formula->arguments.items[column], fitting->name))
                fit_to_column(fitting, *formula, predicate, column);
        fit_to_terms(fitting, formula->arguments);
        fit_to_body(fitting, formula->body);
    }
}

/* What a constant in the parameter's place would have been checked for, or turned into. */
static Value fit_parameter(ooddl_query *query, const char *name, Value value) {
    Fitting fitting = {query->engine->build, name, value};
    for (const Query *branch = query->parsed; branch; branch = branch->alternative)
        fit_to_body(&fitting, branch->body);
    return fitting.value;
}

static void make_goal(ooddl_query *query) {
    CompiledQuery *compiled = &query->compiled;
    const Answers *pinned = query->pinned;
    if (!compiled->parameter_count && !pinned)
        return;
    Value *goal = query->engine->goal;
    memcpy(goal, compiled->arguments, compiled->predicate->arity * sizeof *goal);
    compiled->arguments = goal;
    for (uint32_t i = 0; i < compiled->parameter_count; i++) {
        const char *name = compiled->parameter_names[i];
        Value value = pinned ? pinned->parameters[i] : query->bound[i];
        if (value == NO_VALUE)
            fail(&query->engine->context, STATUS_USAGE, "the parameter %s has no value", name);
        goal[compiled->parameter_columns[i]] = fit_parameter(query, name, value);
    }
    for (uint32_t i = 0; pinned && i < compiled->variable_count; i++) {
        uint32_t cell = pinned->public.cells[query->pinned_row * pinned->public.width + i];
        goal[compiled->columns[i]] = pinned->values.items[cell];
    }
    if (pinned && query->pinned_as_ground)
        compiled->variable_count = 0;
}

Build *query_ready(ooddl_engine *engine, ooddl_query *query) {
    if (query && query->engine != engine)
        fail(&engine->context, STATUS_USAGE, "the query belongs to another engine");
    Build *build = engine_ready(engine);
    if (!query)
        return build;
    if (!query->form && query->origin.kind != ORIGIN_TEXT)
        find_again(build, query);
    if (!query->form)
        attach(query, find_form(build, &query->origin));
    query->parsed = query->form->parsed;
    query->compiled = query->form->compiled;
    make_goal(query);
    return build;
}

typedef struct {
    ooddl_query *query;
    const char *name;
    ooddl_datum value;
} ParameterBinding;

static void bind_parameter(void *data) {
    const ParameterBinding *call = data;
    const ooddl_query_info *info = &call->query->info;
    ooddl_engine *engine = call->query->engine;
    size_t index = 0;
    while (index < info->parameter_count && strcmp(info->parameters[index], call->name) != 0)
        index++;
    if (index == info->parameter_count)
        fail(&engine->context, STATUS_USAGE, "the query has no parameter $%s", call->name);
    engine_ready(engine);
    Value value = datum_value(engine, &call->value);
    if (value != call->query->bound[index])
        watch_stop_following(call->query);
    call->query->bound[index] = value;
}

ooddl_status ooddl_bind(ooddl_query *query, const char *name, ooddl_datum value) {
    return engine_call(query->engine, bind_parameter, &(ParameterBinding){query, name, value});
}

const ooddl_query_info *ooddl_describe(const ooddl_query *query) {
    return &query->info;
}
