#include "souffle/souffle.h"

#include "datalog/dependencies.h"
#include "souffle/functors/declared.h"
#include "souffle/lower/stages.h"
#include "souffle/read/cursor.h"
#include "souffle/read/instances.h"
#include "souffle/run/files.h"
#include "souffle/run/fitting.h"
#include "souffle/run/json.h"
#include "souffle/run/sqlite.h"
#include "souffle/run/tuples.h"
#include "souffle/runtime/ordinals.h"
#include "souffle/runtime/words.h"
#include "souffle/schema.h"

enum {
    SENTENCES_PER_POLL = 1 << 10
};

struct Souffle {
    Syntax *syntax;
    Model model;
    Preprocessor *preprocessor; /* until it is finished */
    const ooddl_schema *schema;
    bool started;
};

bool souffle_recognises(const Source *source) {
    return scanner_finds_directive(source);
}

Souffle *souffle_create(Syntax *syntax, unsigned word_size) {
    Souffle *souffle = NEW(syntax->heap, Souffle);
    souffle->syntax = syntax;
    souffle->model = (Model){.heap = syntax->heap,
                             .trees = heap_create_child(syntax->heap),
                             .context = syntax->heap->context,
                             .values = syntax->values,
                             .word_size = word_size};
    souffle->model.linker = (Linker){.heap = syntax->heap, .outer = syntax->functors->linker};
    souffle->preprocessor = preprocessor_create(syntax->heap, souffle->model.trees, word_size);
    return souffle;
}

void souffle_add_include_directory(Souffle *souffle, const char *directory) {
    Heap *heap = souffle->model.trees;
    VECTOR_PUSH(heap, souffle->preprocessor->directories,
                heap_string(heap, directory, strlen(directory)));
}

void souffle_define_macros(Souffle *souffle, const char *definitions) {
    preprocessor_define(souffle->preprocessor, definitions);
}

void souffle_add_source(Souffle *souffle, const Source *source) {
    read_source(&souffle->model, souffle->preprocessor, source);
}

static void leave_out(const Model *model, unsigned flags) {
    for (size_t i = 0; i < model->relations.count; i++) {
        Declared *relation = model->relations.items[i];
        if (flags & OODDL_NO_RULES)
            relation->sentences.count = 0;
        if (flags & OODDL_NO_INPUTS)
            relation->inputs.count = 0;
    }
}

void souffle_finish(Souffle *souffle, unsigned flags) {
    Model *model = &souffle->model;
    instantiate_program(model);
    souffle->schema = schema_describe(model);
    leave_out(model, flags);
    souffle->syntax->functors->linker = &model->linker;
    declare_functors(model, souffle->syntax);
    declare_lattices(model);
    object_to_sentences(model);
    expand_relations(model);
    for (size_t i = 0; i < model->relations.count; i++) {
        Sentences sentences = model->relations.items[i]->sentences;
        for (size_t j = 0; j < sentences.count; j++) {
            if (j % SENTENCES_PER_POLL == 0)
                context_poll(model->context);
            read_lattices(model, sentences.items[j]);
            infer_sorts(model, sentences.items[j]);
            check_subtypes(model, sentences.items[j]);
        }
    }
    encode_relations(model);
    emit_relations(model, souffle->syntax);
    heap_destroy(model->trees);
    model->trees = NULL;
    souffle->preprocessor = NULL;
}

void souffle_close(const Souffle *souffle) {
    close_functors(&souffle->model);
}

static Declared *find_relation(const Souffle *souffle, const char *name) {
    return name_map_get(&souffle->model.relations_by_name, name, strlen(name));
}

const ooddl_schema *souffle_schema(const Souffle *souffle) {
    return souffle->schema;
}

static void check_editable(const Declared *relation, Context *context, size_t arity,
                           Position position) {
    if (relation->inlining == INLINING_NEEDED)
        fail_at(context, position, "%s is inlined, so its facts cannot be edited",
                relation->name.name);
    if (arity != relation->attributes.count)
        fail_on_arity(context, relation->name.name, arity, position, relation->attributes.count,
                      relation->name.position);
}

void souffle_add_tuples(Souffle *souffle, const char *name, const ooddl_table *table) {
    const Declared *relation = find_relation(souffle, name);
    check_editable(relation, souffle->model.context, table->width, NO_POSITION);
    tuples_define(&souffle->model, relation, table,
                  syntax_find(souffle->syntax, souffle_fact_holder(souffle, name)));
}

static void adapt_body(Souffle *souffle, FormulaList body);

/* The type is null where it is not known. */
static void adapt_term(Souffle *souffle, Term *term, const SouffleType *type) {
    ValueStore *values = souffle->model.values;
    if (term->kind == TERM_CONSTANT && type && type->sort == SORT_FLOAT &&
        value_kind(values, term->value) <= OODDL_FLOAT)
        term->value =
            word_float(values, souffle->model.word_size, value_to_float(values, term->value));
    const SouffleType *shape = type && term->kind == TERM_COMPOUND ? type->root : NULL;
    if (shape && *term->name)
        shape = name_map_get(&souffle->model.branches, term->name, strlen(term->name));
    for (size_t i = 0; i < term->arguments.count; i++)
        adapt_term(souffle, term->arguments.items[i],
                   shape && i < shape->fields.count ? shape->fields.items[i].type : NULL);
    adapt_body(souffle, term->body);
}

/* A bare word that is its column's name was most likely meant as Soufflé would read it. */
static void warn_of_small_variable(const Souffle *souffle, const Term *term, const char *column) {
    Position position = term->position;
    if (term->kind == TERM_CONSTANT && position.source &&
        position.source->text[position.offset] == column[0] &&
        term->value == value_string(souffle->model.values, column, strlen(column)))
        warn_at(souffle->model.context, position,
                "in a query, %s is a string: a variable starts with a capital", column);
}

static void adapt_body(Souffle *souffle, FormulaList body) {
    for (size_t i = 0; i < body.count; i++) {
        const Formula *goal = body.items[i];
        const Declared *relation =
            goal->kind == FORMULA_ATOM ? find_relation(souffle, goal->name) : NULL;
        for (size_t j = 0; j < goal->arguments.count; j++) {
            const Attribute *attribute =
                relation && j < relation->attributes.count ? &relation->attributes.items[j] : NULL;
            if (attribute)
                warn_of_small_variable(souffle, goal->arguments.items[j], attribute->name.name);
            adapt_term(souffle, goal->arguments.items[j], attribute ? attribute->type : NULL);
        }
        adapt_body(souffle, goal->body);
    }
}

void souffle_adapt_query(Souffle *souffle, const Query *query) {
    for (; query; query = query->alternative)
        adapt_body(souffle, query->body);
}

const char *souffle_fact_holder(const Souffle *souffle, const char *name) {
    const Declared *relation = find_relation(souffle, name);
    return relation ? (relation->base ? relation->base : relation)->name.name : NULL;
}

void souffle_fit_fact(const Souffle *souffle, Heap *heap, const Formula *fact) {
    const Declared *relation = find_relation(souffle, fact->name);
    check_editable(relation, heap->context, fact->arguments.count, fact->position);
    for (size_t i = 0; i < fact->arguments.count; i++)
        fit_constant(&souffle->model, heap, relation, i, fact->arguments.items[i]);
}

static bool is_printable(const Declared *relation) {
    bool printable = !relation->retention.leader;
    for (size_t i = 0; i < relation->inputs.count; i++) {
        const Transfer *input = relation->inputs.items[i];
        printable &= input->relation == relation && !input->file && !input->label &&
                     transfer_is_plain(input);
    }
    return printable;
}

void souffle_warn_of_unprintable(const Souffle *souffle) {
    const Model *model = &souffle->model;
    if (model->unprintable_call.source)
        warn_at(model->context, model->unprintable_call,
                "rules cannot declare a stateful functor or an aggregate of one's own, so the "
                "printed program does not read back");
    for (size_t i = 0; i < model->relations.count; i++) {
        const Declared *relation = model->relations.items[i];
        if (!is_printable(relation))
            warn_at(model->context, relation->name.position,
                    "rules alone cannot say where the tuples of %s come from, so the printed "
                    "program gives other answers",
                    relation->name.name);
    }
}

/* For each predicate, whether a rule of the program reads it or it is written out. */
static bool *find_used(const Souffle *souffle, const Program *program) {
    const Model *model = &souffle->model;
    bool *used = NEW_ARRAY(model->heap, bool, program->predicate_count);
    for (uint32_t i = 0; i < program->predicate_count; i++) {
        const Predicate *predicate = program->predicates[i];
        const Declared *relation = find_relation(souffle, predicate->name);
        used[i] |= relation && relation->is_output;
        for (int plain = 0; plain < 2 && !predicate->query; plain++)
            for (Dependency edge = {.from = predicate, .plain = plain}; dependency_next(&edge);)
                used[edge.to->index] = true;
    }
    return used;
}

void souffle_start(Souffle *souffle, const SouffleHost *host) {
    const Model *model = &souffle->model;
    if (souffle->started || !model->uses_ordinals)
        return;
    ordinals_list(host->evaluator, model->symbols.items, model->symbols.count);
    const bool *used = find_used(souffle, host->program);
    for (uint32_t i = 0; i < host->program->predicate_count; i++) {
        const Predicate *predicate = host->program->predicates[i];
        const Declared *relation = find_relation(souffle, predicate->name);
        if (used[i] && relation && relation->inputs.count) {
            ooddl_rows rows = host->facts(host->data, predicate);
            ordinals_list(host->evaluator, rows.values, rows.count * predicate->arity);
        }
    }
    souffle->started = true;
}

ooddl_rows souffle_rows(Souffle *souffle, const SouffleHost *host, const Predicate *predicate) {
    return transfer_rows(&souffle->model, host, find_relation(souffle, predicate->name));
}

const char *souffle_outcome_of(const Souffle *souffle, const Predicate *predicate) {
    const Declared *relation = find_relation(souffle, predicate->name);
    return relation && relation->outcome_of ? relation->outcome_of->name.name : NULL;
}

const char *souffle_origin(const Souffle *souffle, const SouffleHost *host,
                           const Predicate *predicate) {
    Declared *relation = find_relation(souffle, predicate->name);
    if (!relation->origin)
        relation->origin = relation->outcome_of ? "kept by evaluation in rounds"
                                                : transfer_origin(&souffle->model, host, relation);
    return relation->origin;
}

const char *souffle_pragma(const Souffle *souffle, const char *name) {
    return model_pragma(&souffle->model, name);
}

size_t souffle_output_count(const Souffle *souffle) {
    return souffle->model.outputs.count;
}

SouffleOutput souffle_output(Souffle *souffle, size_t index) {
    Heap *heap = souffle->model.heap;
    const Transfer *transfer = souffle->model.outputs.items[index];
    const Declared *relation = transfer->relation;
    Position position = transfer->name.position;
    Formula *atom = formula_create(heap, FORMULA_ATOM, position);
    atom->name = relation->name.name;
    Text text = text_create(heap);
    text_format(&text, "%s(", atom->name);
    for (size_t i = 0; i < relation->attributes.count; i++) {
        Term *variable = term_create(heap, TERM_VARIABLE, position);
        const char *name = relation->attributes.items[i].name.name;
        /* A query leaves out what starts with an underscore. */
        variable->name = name[0] == '_' ? heap_format(heap, "$%s", name) : name;
        VECTOR_PUSH(heap, atom->arguments, variable);
        text_format(&text, "%s%s", i ? ", " : "", variable->name);
    }
    text_add(&text, ")");
    Query *query = NEW(heap, Query);
    *query = (Query){.position = position, .text = text_string(&text)};
    VECTOR_PUSH(heap, query->body, atom);
    const char *file = output_file_name(heap, transfer);
    return (SouffleOutput){query, file, file && transfer->medium == MEDIUM_SQLITE};
}

bool souffle_output_is_size(const Souffle *souffle, size_t index) {
    return souffle->model.outputs.items[index]->kind == TRANSFER_SIZE;
}

void souffle_write(const Souffle *souffle, Heap *heap, size_t index,
                   const SouffleWriting *writing) {
    const Model *model = &souffle->model;
    const Transfer *output = model->outputs.items[index];
    if (writing->database)
        sqlite_write_relation(model, heap, output, writing, writing->database);
    else if (output->medium == MEDIUM_JSON && output->kind == TRANSFER_OUTPUT && !writing->as_table)
        json_write_relation(model, heap, output, writing);
    else
        output_write_relation(model, heap, output, writing);
}
