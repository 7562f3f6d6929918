#include "souffle/read/instances.h"

#include "base/text/spelling.h"
#include "base/text/text.h"

enum {
    MAX_INSTANCE_DEPTH = 100,
    MAX_INSTANCES = 100000
};

typedef struct {
    Model *model;
    VECTOR(const ComponentInstance *) instances;
    VECTOR(SouffleType *) types;
    NameMap prefixes;
    size_t searched; /* blocks, for the current name */
} ComponentUse;

const char *instance_qualify(Model *model, const ComponentInstance *instance, const char *name) {
    return *instance->prefix ? heap_format(model->heap, "%s%s", instance->prefix, name) : name;
}

static bool is_written_in(const ComponentBody *block, const ComponentBody *outer) {
    while (block && block != outer)
        block = block->outer;
    return block != NULL;
}

/* What a component's parameter stands for; any other name stands for itself. A parameter is seen
 * only in the text of its component, not in those that it inherits or instantiates. */
static const char *instance_argument(const ComponentInstance *user, const char *name) {
    for (const ComponentInstance *giver = user; giver;
         giver = giver->heir ? giver->heir : giver->around) {
        Mentions parameters = giver->block->heading.arguments;
        for (size_t i = 0; i < parameters.count; i++)
            if (strcmp(parameters.items[i].name, name) == 0 &&
                is_written_in(user->block, giver->block))
                return giver->arguments[i];
    }
    return name;
}

/* Fails on an unknown name. `what` is "relation", "type" or "branch". */
static void *instance_find(Model *model, const ComponentInstance *instance, const NameMap *map,
                           const char *what, Mention name) {
    Text full = text_create(model->trees);
    void *found = NULL;
    for (; instance && !found; instance = instance->around) {
        full.length = 0;
        text_add(&full, instance->prefix);
        text_add(&full, name.name);
        found = name_map_get(map, full.bytes, full.length);
    }
    text_release(&full);
    if (found)
        return found;
    Suggestion suggestion = suggestion_create(name.name);
    for (size_t i = 0; map == &model->relations_by_name && i < model->relations.count; i++)
        suggestion_consider(&suggestion, model->relations.items[i]->name.name);
    fail_at(model->context, name.position, "%s %s is not declared%s", what, name.name,
            suggestion_text(model->trees, &suggestion));
}

SouffleType *instance_find_type(Model *model, const ComponentInstance *instance, Mention name) {
    name.name = instance_argument(instance, name.name);
    return instance_find(model, instance, &model->types, "type", name);
}

static const ComponentBody *find_outward(const ComponentBody *block, const char *name) {
    const ComponentBody *found = NULL;
    for (; block && !found; block = block->outer)
        found = name_map_get(&block->components, name, strlen(name));
    return found;
}

/* Among the components that the block declares or inherits. */
static const ComponentBody *find_member(ComponentUse *work, const ComponentInstance *instance,
                                        const ComponentBody *block, const char *name) {
    const ComponentBody *found = name_map_get(&block->components, name, strlen(name));
    for (size_t i = 0; !found && i < block->bases.count && work->searched++ < MAX_NESTING; i++) {
        const char *base_name = instance_argument(instance, block->bases.items[i].name.name);
        const ComponentBody *base = find_outward(block->outer, base_name);
        found = base ? find_member(work, instance, base, name) : NULL;
    }
    return found;
}

/* An argument may name a component that only the giver of the argument can see. */
static const ComponentBody *find_component(ComponentUse *work, const ComponentInstance *user,
                                           Mention name) {
    const char *meant = instance_argument(user, name.name);
    for (const ComponentInstance *seer = user; seer;
         seer = seer->heir ? seer->heir : seer->around) {
        for (const ComponentBody *block = seer->block; block; block = block->outer) {
            work->searched = 0;
            const ComponentBody *found = find_member(work, seer, block, meant);
            if (found)
                return found;
        }
    }
    fail_at(work->model->context, name.position, "component %s is not declared", meant);
}

static void instantiate(ComponentUse *work, ComponentInstance *instance, size_t depth);

/* `start` has all but the block and its arguments. */
static void use_block(ComponentUse *work, const ComponentInstance *user, BlockUse use,
                      ComponentInstance start, size_t depth) {
    Model *model = work->model;
    ComponentInstance *instance = heap_copy(model->heap, &start, sizeof start);
    instance->block = find_component(work, user, use.name);
    size_t expected = instance->block->heading.arguments.count;
    if (use.arguments.count != expected)
        fail_at(model->context, use.name.position, "component %s takes %zu parameter%s, not %zu",
                use.name.name, expected, expected == 1 ? "" : "s", use.arguments.count);
    if (depth == MAX_INSTANCE_DEPTH)
        fail_at(model->context, use.name.position,
                "component %s holds or inherits itself, or components are nested more than %d deep",
                use.name.name, MAX_INSTANCE_DEPTH);
    if (work->instances.count > MAX_INSTANCES)
        fail_at(model->context, use.name.position,
                "there are too many instances of components: the limit is %d", MAX_INSTANCES);
    instance->arguments = NEW_ARRAY(model->heap, const char *, expected);
    for (size_t i = 0; i < expected; i++)
        instance->arguments[i] = instance_argument(user, use.arguments.items[i].name);
    instantiate(work, instance, depth + 1);
}

static void check_overrides(Model *model, const ComponentInstance *instance) {
    for (size_t i = 0; i < instance->block->overrides.count; i++) {
        Mention name = instance->block->overrides.items[i];
        const char *full = instance_qualify(model, instance, name.name);
        const Declared *relation = name_map_get(&model->relations_by_name, full, strlen(full));
        if (!relation || !relation->overridable)
            fail_at(model->context, name.position,
                    "%s cannot be overridden: no inherited component declares it `overridable`",
                    name.name);
    }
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
    check_overrides(model, instance);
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
        if (name_map_get(&work->prefixes, prefix, strlen(prefix)))
            fail_at(model->context, part.name.position, "there are two instances named %s",
                    part.name.name);
        name_map_put(model->trees, &work->prefixes, prefix, strlen(prefix), work);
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
        node->type = instance_find_type(model, instance, name);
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

void instantiate_program(Model *model) {
    ComponentUse work = {.model = model};
    ComponentInstance *program = NEW(model->heap, ComponentInstance);
    *program = (ComponentInstance){.block = &model->program, .prefix = ""};
    types_declare_primitives(model);
    instantiate(&work, program, 0);
    for (size_t i = 0; i < work.types.count; i++)
        types_resolve(model, work.types.items[i]);
    for (size_t i = 0; i < model->relations.count; i++) {
        Declared *relation = model->relations.items[i];
        relation->attributes =
            types_resolve_attributes(model, relation->instance, relation->attributes);
    }
    for (size_t i = 0; i < work.instances.count; i++) {
        const ComponentInstance *instance = work.instances.items[i];
        for (size_t j = 0; j < instance->block->sentences.count; j++)
            add_sentence(model, instance, instance->block->sentences.items[j]);
        for (size_t j = 0; j < instance->block->transfers.count; j++)
            add_transfer(model, instance, &instance->block->transfers.items[j]);
    }
}
