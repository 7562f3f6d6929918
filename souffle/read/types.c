/* Declared types, and what each is drawn from. */
#include "souffle/read/instances.h"

static void enter(Model *model, NameMap *map, const char *what, SouffleType *shape) {
    const char *name = shape->name.name;
    if (name_map_get(map, name, strlen(name)))
        fail_at(model->context, shape->name.position, "%s %s is declared twice", what, name);
    name_map_put(model->heap, map, name, strlen(name), shape);
}

void types_declare_primitives(Model *model) {
    static const char *const names[] = {"number", "unsigned", "float", "symbol"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        SouffleType *type = NEW(model->heap, SouffleType);
        *type = (SouffleType){
            .name = {.name = names[i]}, .sort = (uint8_t)(SORT_SIGNED << i), .root = type};
        enter(model, &model->types, "type", type);
    }
}

static SouffleType *copy_into(Model *model, const ComponentInstance *instance,
                              const SouffleType *written) {
    SouffleType *shape = heap_copy(model->heap, written, sizeof *written);
    shape->name.name = instance_qualify(model, instance, written->name.name);
    shape->instance = instance;
    return shape;
}

SouffleType *types_declare(Model *model, const ComponentInstance *instance,
                           const SouffleType *written) {
    SouffleType *type = copy_into(model, instance, written);
    const char *argument = component_argument(instance, written->name.name, READING_STRICT);
    if (strcmp(argument, written->name.name) != 0)
        type->argument_name = instance_qualify(model, instance, argument);
    else
        enter(model, &model->types, "type", type);
    type->root = type->sort ? type : NULL;
    type->functor = value_string(model->values, "", 0);
    type->branches.items = NEW_ARRAY(model->heap, SouffleType *, type->branches.count);
    for (size_t i = 0; i < type->branches.count; i++) {
        SouffleType *branch = type->branches.items[i] =
            copy_into(model, instance, written->branches.items[i]);
        branch->owner = type;
        branch->functor = value_string(model->values, branch->name.name, strlen(branch->name.name));
        enter(model, &model->branches, "branch", branch);
    }
    return type;
}

void types_rename(Model *model, SouffleType *type) {
    const char *name = type->argument_name;
    if (!name)
        return;
    name_map_put(model->heap, &model->renamed_types, type->name.name, strlen(type->name.name),
                 type);
    if (name_map_get(&model->types, name, strlen(name)))
        model_object(model, type->name.position, "type %s is declared twice", name);
    else
        name_map_put(model->heap, &model->types, name, strlen(name), type);
}

static void check_base(Model *model, const SouffleType *type, const SouffleType *base,
                       Position position) {
    if (type->is_subtype && !(base->sort & SORT_PRIMITIVE))
        fail_at(model->context, position, "a record or an algebraic type cannot have a subtype");
    if (type->bases.count > 1 && !(base->sort & SORT_PRIMITIVE))
        model_object(model, position, "a record or an algebraic type cannot be part of a union");
    if (type->is_subtype && base->bases.count > 1)
        model_object(model, position, "a union cannot have a subtype");
}

static void find_root(Model *model, SouffleType *type, size_t depth) {
    if (type->root)
        return;
    if (depth > MAX_NESTING)
        fail_at(model->context, type->name.position,
                "type %s is defined by itself, or through more than %d other types",
                type->name.name, MAX_NESTING);
    const SouffleType *root = NULL;
    for (size_t i = 0; i < type->bases.count; i++) {
        SouffleType *base = instance_find_type(model, type->instance, type->bases.items[i], type);
        find_root(model, base, depth + 1);
        if (root && base->root != root)
            fail_at(model->context, type->bases.items[i].position,
                    "the union %s mixes values of %s and of %s", type->name.name, root->name.name,
                    base->root->name.name);
        check_base(model, type, base, type->bases.items[i].position);
        root = base->root;
        type->sort = base->sort;
        VECTOR_PUSH(model->heap, type->resolved_bases, base);
    }
    type->root = root;
}

Attributes types_resolve_attributes(Model *model, const ComponentInstance *instance,
                                    Attributes written) {
    Attributes attributes = {0};
    for (size_t i = 0; i < written.count; i++) {
        Attribute attribute = written.items[i];
        attribute.type = instance_find_type(model, instance, attribute.type_name, NULL);
        VECTOR_PUSH(model->heap, attributes, attribute);
    }
    return attributes;
}

void types_resolve(Model *model, SouffleType *type) {
    find_root(model, type, 0);
    type->fields = types_resolve_attributes(model, type->instance, type->fields);
    for (size_t i = 0; i < type->branches.count; i++) {
        SouffleType *branch = type->branches.items[i];
        branch->fields = types_resolve_attributes(model, type->instance, branch->fields);
    }
}
