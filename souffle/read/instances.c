#include "souffle/read/instances.h"

#include "base/text/spelling.h"
#include "base/text/text.h"

enum {
    MAX_INSTANCES = 100000
};

typedef struct {
    Model *model;
    VECTOR(const ComponentInstance *) instances;
    VECTOR(SouffleType *) types;
    NameMap parts; /* by instance and name: two blocks of one instance may share a name */
} ComponentUse;

const char *instance_qualify(Model *model, const ComponentInstance *instance, const char *name) {
    return *instance->prefix ? heap_format(model->heap, "%s%s", instance->prefix, name) : name;
}

/* In the innermost instance that has one other than `ignored`; or null. */
static void *look_outward(Model *model, const ComponentInstance *instance, const NameMap *map,
                          const char *name, const void *ignored) {
    Text full = text_create(model->trees);
    void *found = NULL;
    for (; instance && !found; instance = instance->around) {
        full.length = 0;
        text_add(&full, instance->prefix);
        text_add(&full, name);
        found = name_map_get(map, full.bytes, full.length);
        found = found == ignored ? NULL : found;
    }
    text_release(&full);
    return found;
}

/* Fails on an unknown name. `what` is "relation" or "branch". */
static void *instance_find(Model *model, const ComponentInstance *instance, const NameMap *map,
                           const char *what, Mention name) {
    void *found = look_outward(model, instance, map, name.name, NULL);
    if (found)
        return found;
    Suggestion suggestion = suggestion_create(name.name);
    for (size_t i = 0; map == &model->relations_by_name && i < model->relations.count; i++)
        suggestion_consider(&suggestion, model->relations.items[i]->name.name);
    fail_at(model->context, name.position, "%s %s is not declared%s", what, name.name,
            suggestion_text(model->trees, &suggestion));
}

/* `strict` is what the name stands for by the rules. */
static SouffleType *find_type(Model *model, const ComponentInstance *instance, Mention name,
                              const char *strict, const SouffleType *ignored) {
    SouffleType *found = look_outward(model, instance, &model->types, strict, ignored);
    if (found)
        return found;
    const char *loose = component_argument(instance, name.name, READING_LOOSE);
    found = look_outward(model, instance, &model->types, loose, ignored);
    found = found ? found : look_outward(model, instance, &model->renamed_types, loose, ignored);
    if (!found)
        fail_at(model->context, name.position, "type %s is not declared", loose);
    model_object(model, name.position, "type %s is not in scope here", strict);
    return found;
}

SouffleType *instance_find_type(Model *model, const ComponentInstance *instance, Mention name,
                                const SouffleType *definer) {
    const char *strict = component_argument(instance, name.name, READING_STRICT);
    SouffleType *found = find_type(model, instance, name, strict, NULL);
    if (found != definer || !definer->argument_name)
        return found;
    model_object(model, name.position, "its argument makes %s a type that is defined by itself",
                 definer->name.name);
    return find_type(model, instance, name, strict, definer);
}

static void instantiate(ComponentUse *work, ComponentInstance *instance, size_t depth);

/* `start` has all but the block and its arguments. */
static void use_block(ComponentUse *work, const ComponentInstance *user, BlockUse use,
                      ComponentInstance start, size_t depth) {
    Model *model = work->model;
    ComponentInstance *instance = heap_copy(model->heap, &start, sizeof start);
    instance->block = component_find(model, user, use, start.heir != NULL);
    if (depth == MAX_INSTANCE_DEPTH)
        fail_at(model->context, use.name.position,
                "component %s holds or inherits itself, or components are nested more than %d deep",
                use.name.name, MAX_INSTANCE_DEPTH);
    if (work->instances.count > MAX_INSTANCES)
        fail_at(model->context, use.name.position,
                "there are too many instances of components: the limit is %d", MAX_INSTANCES);
    instance->arguments = NEW_ARRAY(model->heap, BlockArgument, use.arguments.count);
    for (size_t i = 0; i < use.arguments.count; i++)
        for (NameReading reading = 0; reading < READING_COUNT; reading++)
            instance->arguments[i].names[reading] =
                component_argument(user, use.arguments.items[i].name, reading);
    instantiate(work, instance, depth + 1);
}

static void instantiate(ComponentUse *work, ComponentInstance *instance, size_t depth) {
    Model *model = work->model;
    const ComponentBody *block = instance->block;
    context_poll(model->context);
    for (size_t i = 0; i < block->bases.count; i++)
        use_block(work, instance, block->bases.items[i],
                  (ComponentInstance){
                      .prefix = instance->prefix, .around = instance->around, .heir = instance},
                  depth);
    component_check_overrides(model, block);
    VECTOR_PUSH(model->trees, work->instances, instance);
    for (size_t i = 0; i < block->types.count; i++)
        VECTOR_PUSH(model->trees, work->types,
                    types_declare(model, instance, block->types.items[i]));
    for (size_t i = 0; i < block->relations.count; i++) {
        Declared *relation = heap_copy(model->heap, block->relations.items[i], sizeof *relation);
        relation->name.name = instance_qualify(model, instance, relation->name.name);
        relation->instance = instance;
        model_add_relation(model, relation);
    }
    for (size_t i = 0; i < block->initialisations.count; i++) {
        Initialisation part = block->initialisations.items[i];
        const char *prefix = heap_format(model->heap, "%s%s.", instance->prefix, part.name.name);
        const void *key[] = {instance, part.name.name};
        if (name_map_get(&work->parts, key, sizeof key))
            fail_at(model->context, part.name.position, "there are two instances named %s",
                    part.name.name);
        name_map_put(model->trees, &work->parts, key, sizeof key, work);
        use_block(work, instance, part.use,
                  (ComponentInstance){.prefix = prefix, .around = instance}, depth);
    }
}

static void resolve_node(Model *model, const ComponentInstance *instance, Node *node) {
    Mention name = {node->name, node->position};
    if (node->kind == NODE_ATOM) {
        const Declared *relation = node->relation =
            instance_find(model, instance, &model->relations_by_name, "relation", name);
        if (node->parts.count != relation->attributes.count)
            fail_on_arity(model->context, node->name, node->parts.count, node->position,
                          relation->attributes.count, relation->name.position);
    } else if (node->kind == NODE_BRANCH) {
        node->type = instance_find(model, instance, &model->branches, "branch", name);
        if (node->parts.count != node->type->fields.count)
            fail_on_arity(model->context, node->name, node->parts.count, node->position,
                          node->type->fields.count, node->type->name.position);
    } else if (node->kind == NODE_CAST) {
        /* Soufflé does not put arguments into casts. */
        node->type = find_type(model, instance, name, name.name, NULL);
    }
    for (size_t i = 0; i < node->parts.count; i++)
        resolve_node(model, instance, node->parts.items[i]);
}

static bool is_overridden(const ComponentInstance *instance, const char *name) {
    for (const ComponentInstance *heir = instance->heir; heir; heir = heir->heir)
        for (size_t i = 0; i < heir->block->overrides.count; i++)
            if (strcmp(heir->block->overrides.items[i].name, name) == 0)
                return true;
    return false;
}

static void add_sentence(Model *model, const ComponentInstance *instance, Sentence sentence) {
    if (is_overridden(instance, sentence.head->name))
        return;
    if (instance->around) {
        context_poll(model->context);
        sentence.head = node_copy(model->trees, sentence.head);
        sentence.body = sentence.body ? node_copy(model->trees, sentence.body) : NULL;
    }
    resolve_node(model, instance, sentence.head);
    if (sentence.body)
        resolve_node(model, instance, sentence.body);
    VECTOR_PUSH(model->trees, sentence.head->relation->sentences, sentence);
}

static void add_transfer(Model *model, const ComponentInstance *instance, const Transfer *written) {
    Transfer *transfer = heap_copy(model->heap, written, sizeof *written);
    Declared *relation = transfer->relation =
        instance_find(model, instance, &model->relations_by_name, "relation", written->name);
    if (relation->is_inline && transfer->kind != TRANSFER_LIMIT)
        model_object(model, written->name.position,
                     "%s is an input or an output, and so cannot be inline", written->name.name);
    relation->is_inline = false;
    if (transfer->kind == TRANSFER_INPUT) {
        VECTOR_PUSH(model->heap, relation->inputs, transfer);
    } else if (transfer->kind == TRANSFER_LIMIT) {
        relation->limited = true;
        relation->retention.limit = transfer->limit;
    } else {
        relation->is_output = true;
        VECTOR_PUSH(model->heap, model->outputs, transfer);
    }
}

static void resolve_types(const ComponentUse *work) {
    Model *model = work->model;
    for (size_t i = 0; i < work->types.count; i++)
        types_rename(model, work->types.items[i]);
    for (size_t i = 0; i < work->types.count; i++)
        types_resolve(model, work->types.items[i]);
    for (size_t i = 0; i < model->relations.count; i++) {
        Declared *relation = model->relations.items[i];
        relation->attributes =
            types_resolve_attributes(model, relation->instance, relation->attributes);
    }
}

static void add_lattice(Model *model, const ComponentInstance *instance, DeclaredLattice lattice) {
    SouffleType *type = instance_find_type(model, instance, lattice.type_name, NULL);
    if (type->lattice &&
        type->lattice->type_name.position.offset != lattice.type_name.position.offset)
        fail_at(model->context, lattice.type_name.position, "%s has two lattices", type->name.name);
    if (lattice.bottom) {
        lattice.bottom = node_copy(model->trees, lattice.bottom);
        resolve_node(model, instance, lattice.bottom);
    }
    type->lattice = heap_copy(model->trees, &lattice, sizeof lattice);
}

static void add_contents(Model *model, const ComponentInstance *instance) {
    const ComponentBody *block = instance->block;
    for (size_t i = 0; i < block->overrides.count; i++) {
        Mention name = block->overrides.items[i];
        if (!look_outward(model, instance, &model->relations_by_name, name.name, NULL))
            warn_at(model->context, name.position, "there is no relation %s to override",
                    instance_qualify(model, instance, name.name));
    }
    for (size_t i = 0; i < block->lattices.count; i++)
        add_lattice(model, instance, block->lattices.items[i]);
    for (size_t i = 0; i < block->sentences.count; i++)
        add_sentence(model, instance, block->sentences.items[i]);
    for (size_t i = 0; i < block->transfers.count; i++)
        add_transfer(model, instance, &block->transfers.items[i]);
}

void instantiate_program(Model *model) {
    ComponentUse work = {.model = model};
    ComponentInstance *program = NEW(model->heap, ComponentInstance);
    *program = (ComponentInstance){.block = &model->program, .prefix = ""};
    types_declare_primitives(model);
    instantiate(&work, program, 0);
    for (size_t i = 0; i < model->components.count; i++)
        component_check_text(model, model->components.items[i]);
    resolve_types(&work);
    for (size_t i = 0; i < work.instances.count; i++)
        add_contents(model, work.instances.items[i]);
}
