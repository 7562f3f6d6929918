/* What `enum`, companions and the values of an `object` stand for, in classes and top-level values.
 */
#include <string.h>

#include "base/text/text.h"
#include "oodl/parse/reader.h"

static ParseNode *name_at(OodlParser *reader, const char *name, Position position) {
    return node_at(reader, NODE_NAME, &(ParseNode){.position = position}, name);
}

static ParsedMethod *add_getter(OodlParser *reader, ParsedClass *class, const char *name,
                                ParseNode *type, ParseNode *body) {
    ParsedMethod *getter = NEW(reader->heap, ParsedMethod);
    *getter = (ParsedMethod){name, body->position, .result = type, .body = body};
    VECTOR_PUSH(reader->heap, class->methods, getter);
    return getter;
}

/* An object has no fields. Its `val` is a top-level one, which a hidden method computes. */
static void move_value(OodlParser *reader, ParsedClass *object, ParsedVariable value) {
    const char *computed = heap_format(reader->heap, "value of %s", value.name);
    const char *global = heap_format(reader->heap, "%s.%s", object->name, value.name);
    add_getter(reader, object, computed, value.type, value.value);
    add_getter(reader, object, value.name, value.type, name_at(reader, global, value.position))
        ->private = value.private;
    ParseNode *call = node_over(reader, NODE_SELECT, computed,
                                name_at(reader, object->name, value.position), NULL);
    ParseNode *definition =
        node_over(reader, NODE_DEFINE, NULL, name_at(reader, global, value.position), call);
    VECTOR_PUSH(reader->heap, reader->module->statements, definition);
}

void add_class(OodlParser *reader, ParsedClass *class) {
    VECTOR_PUSH(reader->heap, reader->module->classes, class);
    for (size_t i = 0; class->is_object && i < class->fields.count; i++)
        if (!class->fields.items[i].mutable)
            move_value(reader, class, class->fields.items[i]);
    VECTOR_FILTER(class->fields, 0, field, !class->is_object || field.mutable);
}

void add_enum_case(OodlParser *reader, const ParsedClass *enumeration, ParsedClass *class) {
    class->is_case = true;
    class->enumeration = enumeration->name;
    VECTOR_PUSH(reader->heap, reader->module->classes, class);
    if (class->parent)
        return;
    ParseNodeList parameters = enumeration->type_parameters;
    if (!class->is_object && class->type_parameters.count == 0)
        class->type_parameters = parameters;
    ParseNode *type = name_at(reader, enumeration->name, class->position);
    for (size_t i = 0; i < parameters.count; i++)
        VECTOR_PUSH(reader->heap, type->type_arguments,
                    name_at(reader, class->is_object ? "Nothing" : parameters.items[i]->name,
                            class->position));
    class->parent = node_at(reader, NODE_NEW, type, NULL);
    class->parent->type = type;
}

void name_companions(OodlParser *reader) {
    const Module *module = reader->module;
    NameMap classes = {0};
    for (size_t i = 0; i < module->classes.count; i++) {
        ParsedClass *class = module->classes.items[i];
        if (!class->is_object)
            name_map_put(reader->heap, &classes, class->name, strlen(class->name), class);
    }
    for (size_t i = 0; i < module->classes.count; i++) {
        ParsedClass *class = module->classes.items[i];
        if (class->is_object && !class->enumeration &&
            name_map_get(&classes, class->name, strlen(class->name)))
            class->name = heap_format(reader->heap, "%s" COMPANION_SUFFIX, class->name);
    }
}
