#include "souffle/schema.h"

#include <stdlib.h>

typedef struct {
    const Model *model;
    bool *is_reached; /* by relation */
    VECTOR(const Declared *) reached;
    NameMap functor_names;
    VECTOR(const char *) functors;
    NameMap described; /* from a type to its ooddl_type */
    VECTOR(const SouffleType *) types;
} Survey;

/* What outputs depend on */

static void reach(Survey *survey, const Declared *relation) {
    if (!survey->is_reached[relation->index])
        VECTOR_PUSH(survey->model->trees, survey->reached, relation);
    survey->is_reached[relation->index] = true;
}

static void note_functor(Survey *survey, const char *name) {
    const Model *model = survey->model;
    size_t length = strlen(name);
    if (name_map_get(&survey->functor_names, name, length))
        return;
    name_map_put(model->trees, &survey->functor_names, name, length, survey);
    VECTOR_PUSH(model->heap, survey->functors, heap_string(model->heap, name, length));
}

static void visit(Survey *survey, const Node *node) {
    if (node->kind == NODE_ATOM)
        reach(survey, node->relation);
    if ((node->kind == NODE_FUNCTOR || node->kind == NODE_AGGREGATE) && *node->name == '@')
        note_functor(survey, node->name + strspn(node->name, "@"));
    for (size_t i = 0; i < node->parts.count; i++)
        visit(survey, node->parts.items[i]);
}

static void visit_lattices(Survey *survey, Attributes attributes) {
    for (size_t i = 0; i < attributes.count; i++) {
        const DeclaredLattice *lattice = attributes.items[i].type->lattice;
        if (!attributes.items[i].is_lattice || !lattice)
            continue;
        const Node *operations[] = {lattice->bottom, lattice->lub, lattice->glb};
        for (size_t j = 0; j < COUNT_OF(operations); j++)
            if (operations[j])
                visit(survey, operations[j]);
    }
}

static void follow_outputs(Survey *survey) {
    const Model *model = survey->model;
    for (size_t i = 0; i < model->outputs.count; i++)
        reach(survey, model->outputs.items[i]->relation);
    for (size_t i = 0; i < survey->reached.count; i++) {
        visit_lattices(survey, survey->reached.items[i]->attributes);
        Sentences sentences = survey->reached.items[i]->sentences;
        for (size_t j = 0; j < sentences.count; j++) {
            visit(survey, sentences.items[j].head);
            if (sentences.items[j].body)
                visit(survey, sentences.items[j].body);
        }
    }
}

/* Types */

static char letter_of(const SouffleType *type) {
    static const char letters[] = {
        [SORT_SIGNED] = 'i', [SORT_UNSIGNED] = 'u', [SORT_FLOAT] = 'f',
        [SORT_SYMBOL] = 's', [SORT_RECORD] = 'r',   [SORT_BRANCHES] = '+'};
    assert(type->owner || type->sort < COUNT_OF(letters));
    return (char)(type->owner ? '|' : letters[type->sort]);
}

/* Types may hold each other, so its parts are filled in later. */
static ooddl_type *description_of(Survey *survey, const SouffleType *type) {
    const Model *model = survey->model;
    ooddl_type *description = name_map_get(&survey->described, &type, sizeof type);
    if (description)
        return description;
    description = NEW(model->heap, ooddl_type);
    *description = (ooddl_type){.name = type->name.name, .sort = letter_of(type)};
    name_map_put(model->trees, &survey->described, &type, sizeof type, description);
    VECTOR_PUSH(model->trees, survey->types, type);
    return description;
}

static const ooddl_type **describe_attributes(Survey *survey, Attributes attributes) {
    const ooddl_type **types = NEW_ARRAY(survey->model->heap, const ooddl_type *, attributes.count);
    for (size_t i = 0; i < attributes.count; i++)
        types[i] = description_of(survey, attributes.items[i].type);
    return types;
}

static int compare_names(const void *left, const void *right) {
    return strcmp((*(const ooddl_type *const *)left)->name,
                  (*(const ooddl_type *const *)right)->name);
}

static void describe_parts(Survey *survey, const SouffleType *type) {
    ooddl_type *description = description_of(survey, type);
    const SouffleType *shape = type->owner ? type : type->root;
    if (description->sort != '+') {
        description->part_count = shape->fields.count;
        description->parts = describe_attributes(survey, shape->fields);
        return;
    }
    size_t count = shape->branches.count;
    const ooddl_type **branches = NEW_ARRAY(survey->model->heap, const ooddl_type *, count);
    for (size_t i = 0; i < count; i++)
        branches[i] = description_of(survey, shape->branches.items[i]);
    qsort((void *)branches, count, sizeof(ooddl_type *), compare_names);
    description->part_count = count;
    description->parts = branches;
}

static const ooddl_relation_info *describe_relation(Survey *survey, const Declared *relation) {
    Heap *heap = survey->model->heap;
    const char **columns = NEW_ARRAY(heap, const char *, relation->attributes.count);
    for (size_t i = 0; i < relation->attributes.count; i++)
        columns[i] = relation->attributes.items[i].name.name;
    bool is_input = relation->inputs.count > 0;
    bool is_stored = !relation->is_inline || is_input || relation->is_output;
    ooddl_relation_info info = {.name = relation->name.name,
                                .arity = relation->attributes.count,
                                .columns = columns,
                                .types = describe_attributes(survey, relation->attributes),
                                .is_input = is_input,
                                .is_output = relation->is_output,
                                .is_needed = survey->is_reached[relation->index] && is_stored};
    return heap_copy(heap, &info, sizeof info);
}

const ooddl_schema *schema_describe(const Model *model) {
    size_t count = model->relations.count;
    Survey survey = {.model = model, .is_reached = NEW_ARRAY(model->trees, bool, count)};
    follow_outputs(&survey);
    const ooddl_relation_info **relations =
        NEW_ARRAY(model->heap, const ooddl_relation_info *, count);
    for (size_t i = 0; i < count; i++)
        relations[i] = describe_relation(&survey, model->relations.items[i]);
    for (size_t i = 0; i < survey.types.count; i++)
        describe_parts(&survey, survey.types.items[i]);
    ooddl_schema schema = {count, relations, survey.functors.count, survey.functors.items};
    return heap_copy(model->heap, &schema, sizeof schema);
}
