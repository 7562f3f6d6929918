#include "api/program/edits.h"

#include <string.h>

static const char *holder_name(const Build *build, const char *name) {
    const char *holder = build->souffle ? souffle_fact_holder(build->souffle, name) : NULL;
    return holder ? holder : name;
}

const Predicate *edits_holder(const Build *build, const char *name) {
    return compilation_find(build->compilation, holder_name(build, name));
}

static void check_lattice_value(const Build *build, const Predicate *predicate,
                                const Formula *fact) {
    if (!predicate->lattice || predicate->lattice->join)
        return;
    const Term *last = fact->arguments.items[predicate->arity - 1];
    Predicate blamed = *predicate;
    blamed.position = last->position;
    lattice_join(build->evaluator, &blamed, NO_VALUE, &last->value, 1);
}

bool edits_fit(const Build *build, Heap *scratch, const Formula *fact) {
    /* A compiler's own names hold one of these. */
    bool is_internal = strpbrk(fact->name, "$#") != NULL;
    bool is_relation = build->souffle && souffle_fact_holder(build->souffle, fact->name);
    const Predicate *predicate = compilation_find(build->compilation, fact->name);
    if (!predicate && !is_relation)
        return false;
    const Definition *definition =
        predicate ? compilation_definition(build->compilation, predicate) : NULL;
    bool closed = definition && definition->declaration && definition->declaration->closed;
    if (is_relation && !is_internal)
        souffle_fit_fact(build->souffle, scratch, fact);
    else if (closed || is_relation || predicate->helper)
        fail_at(scratch->context, fact->position,
                "%s is defined by code, not by rules, so it cannot have facts", fact->name);
    check_constants(build->compilation, predicate, fact);
    check_lattice_value(build, predicate, fact);
    return true;
}

static bool has_insertions(const EditedFacts *edited) {
    for (size_t row = 0; row < row_set_count(&edited->present); row++)
        if (edited->present.tags.items[row] == INSERTED_ROW)
            return true;
    return false;
}

/* One that has only lost facts goes the way of its definition. */
static void declare(Build *build, EditTarget target, bool invented) {
    const char *name = holder_name(build, target.name);
    Definition *definition = syntax_find(build->syntax, name);
    if (!definition && (target.gains || invented || facts_have_file(build->facts, name))) {
        name = heap_string(build->heap, name, strlen(name));
        definition = syntax_define(build->syntax, name, target.arity, NO_POSITION);
    }
    if (definition && definition->arity == target.arity)
        definition->edited = true;
    else if (definition && target.gains)
        fail_at(build->heap->context, definition->position,
                "wrong arity: %s has facts with %u argument%s, which an edit added\n"
                "delete those first",
                target.name, target.arity, target.arity == 1 ? "" : "s");
}

static bool was_invented(const Build *build, const EditedFacts *edited) {
    const Definition *definition = compilation_definition(build->compilation, edited->predicate);
    return definition && !definition->position.source &&
           !facts_have_file(build->facts, edited->name);
}

void edits_declare(Build *build, const Build *old, EditTarget *const *targets,
                   size_t target_count) {
    for (size_t i = 0; i < old->facts->edited.count; i++) {
        const EditedFacts *edited = old->facts->edited.items[i];
        EditTarget target = {edited->name, edited->predicate->arity, has_insertions(edited)};
        declare(build, target, was_invented(old, edited));
    }
    for (size_t i = 0; i < target_count; i++)
        declare(build, *targets[i], false);
}

Formula *fact_create(Heap *heap, const char *name, size_t arity) {
    Formula *fact = formula_create(heap, FORMULA_ATOM, NO_POSITION);
    fact->name = name;
    for (size_t i = 0; i < arity; i++)
        VECTOR_PUSH(heap, fact->arguments, term_create(heap, TERM_CONSTANT, NO_POSITION));
    return fact;
}

static void inherit_rows(Build *build, const EditedFacts *old, EditedFacts *edited,
                         Importer *importer, Heap *scratch) {
    uint32_t arity = old->present.width;
    Value row[OODDL_MAX_ARITY];
    for (size_t i = 0; i < row_set_count(&old->deleted); i++) {
        for (uint32_t j = 0; j < arity; j++)
            row[j] = value_import(importer, row_set_row(&old->deleted, i)[j]);
        edited_delete(edited, row);
    }
    const Formula *fact = fact_create(scratch, edited->name, arity);
    for (size_t i = 0; i < row_set_count(&old->present); i++) {
        if (old->present.tags.items[i] != INSERTED_ROW)
            continue;
        for (uint32_t j = 0; j < arity; j++)
            fact->arguments.items[j]->value =
                value_import(importer, row_set_row(&old->present, i)[j]);
        edits_fit(build, scratch, fact);
        for (uint32_t j = 0; j < arity; j++)
            row[j] = fact->arguments.items[j]->value;
        edited_insert(edited, row);
    }
}

void edits_inherit(Build *build, const Build *old, Importer *importer, Heap *scratch) {
    for (size_t i = 0; i < old->facts->edited.count; i++) {
        const EditedFacts *edited = old->facts->edited.items[i];
        const Predicate *holder = edits_holder(build, edited->name);
        if (holder && holder->has_facts && holder->arity == edited->predicate->arity)
            inherit_rows(build, edited, facts_edited(build->facts, holder, edited->name), importer,
                         scratch);
    }
}

/* Only the number of its positions is right. */
static Definition as_edited(const EditedFacts *edited, const Definition *written, Heap *scratch) {
    Definition definition = written ? *written : (Definition){0};
    size_t written_count = definition.fact_positions.count;
    memset(&definition.facts, 0, sizeof definition.facts);
    memset(&definition.fact_positions, 0, sizeof definition.fact_positions);
    for (size_t i = 0; i < row_set_count(&edited->present); i++) {
        uint32_t tag = edited->present.tags.items[i];
        if (tag >= written_count && tag != INSERTED_ROW)
            continue;
        for (uint32_t j = 0; j < edited->present.width; j++)
            VECTOR_PUSH(scratch, definition.facts, row_set_row(&edited->present, i)[j]);
        VECTOR_PUSH(scratch, definition.fact_positions, NO_POSITION);
    }
    bool is_whole = written || definition.fact_positions.count == 0;
    for (size_t i = 0; i < row_set_count(&edited->deleted); i++)
        is_whole &= edited->deleted.tags.items[i] < written_count;
    if (!is_whole)
        warn_at(scratch->context, NO_POSITION,
                "the printed program does not show the edits to the fact file of %s", edited->name);
    return definition;
}

static void exchange_definitions(const Build *build, Definition *others) {
    for (size_t i = 0; i < build->facts->edited.count; i++) {
        Definition *definition =
            syntax_find(build->syntax, build->facts->edited.items[i]->predicate->name);
        if (definition) {
            Definition other = others[i];
            others[i] = *definition;
            *definition = other;
        }
    }
}

void edits_print(const Build *build, Heap *scratch, void (*body)(void *data), void *data) {
    Definition *others = NEW_ARRAY(scratch, Definition, build->facts->edited.count);
    for (size_t i = 0; i < build->facts->edited.count; i++) {
        const EditedFacts *edited = build->facts->edited.items[i];
        others[i] = as_edited(edited, syntax_find(build->syntax, edited->predicate->name), scratch);
    }
    exchange_definitions(build, others);
    Status status = context_protect(scratch->context, body, data);
    exchange_definitions(build, others);
    if (status != STATUS_OK)
        context_rethrow(scratch->context);
}

void edited_reserve(EditedFacts *edited, size_t insertions, size_t deletions) {
    row_set_reserve(edited->heap, &edited->present, insertions);
    row_set_reserve(edited->heap, &edited->deleted, deletions);
}

void edited_insert(EditedFacts *edited, const Value *row) {
    uint32_t deleted = row_set_find(&edited->deleted, row);
    row_set_add(edited->heap, &edited->present, row,
                deleted == NO_ROW ? INSERTED_ROW : edited->deleted.tags.items[deleted]);
    if (deleted != NO_ROW)
        row_set_remove(&edited->deleted, deleted);
}

void edited_delete(EditedFacts *edited, const Value *row) {
    uint32_t number = row_set_find(&edited->present, row);
    if (number == NO_ROW)
        return;
    uint32_t tag = edited->present.tags.items[number];
    if (tag != INSERTED_ROW)
        row_set_add(edited->heap, &edited->deleted, row, tag);
    row_set_remove(&edited->present, number);
}
