/* Nothing catches what is thrown, so all that counts is its message. As far as can be, no object is
 * made for it, and a comprehension may throw. */
#include <string.h>

#include "oodl/check/prelude/prelude.h"

static bool is_standard_throwable(const Checker *checker, const Class *class) {
    return class && class->scope->module && class->scope->module->is_prelude &&
           is_prelude_type(checker, class->scope->type, "Throwable");
}

static Expr *make_text(Checker *checker, Position position, const char *text) {
    return make_constant(checker, position, TYPE_STRING,
                         value_string(checker->tree->values, text, strlen(text)));
}

static Expr *titled(Checker *checker, const Class *class, Expr *message) {
    Position position = message->position;
    return apply_operator(
        checker, position, "+",
        make_text(checker, position, heap_format(checker->heap, "%s: ", class->name)),
        check_selected(checker, message, "toString"));
}

/* Null unless the node makes one of the prelude's exceptions. */
static Expr *standard_message(Checker *checker, const ParseNode *node) {
    size_t first = node->kind == NODE_APPLY;
    const ParseNode *name = first ? node->children.items[0] : node->type;
    if ((!first && node->kind != NODE_NEW) || name->kind != NODE_NAME ||
        (first && !is_free(checker, name)))
        return NULL;
    const Class *class = find_class(checker, name->name, name->position);
    if (!is_standard_throwable(checker, class))
        return NULL;
    if (node->children.count > first + 1)
        CHECK_FAIL(checker, node->position, "%s takes only a message", class->name);
    return node->children.count == first
               ? make_text(checker, node->position, class->name)
               : titled(checker, class,
                        check_expression(checker, node->children.items[first], NULL));
}

static Expr *message_of(Checker *checker, Expr *thrown) {
    const Class *class = upper_bound(thrown->type)->class;
    const Method *method = find_method(class, "getMessage");
    if (method && !is_standard_throwable(checker, method->owner))
        return titled(checker, class, check_selected(checker, thrown, "getMessage"));
    return check_selected(checker, thrown, "toString");
}

Expr *check_throw(Checker *checker, const ParseNode *node) {
    const ParseNode *operand = node->children.items[0];
    Expr *message = standard_message(checker, operand);
    if (!message)
        message = message_of(checker, check_expression(checker, operand, NULL));
    checker->frame->method->scope->blames_caller |= in_prelude(checker);
    return expr_create(checker, EXPR_THROW, node->position, plain_type(checker, TYPE_NOTHING),
                       message, NULL);
}

static bool could_be_case_class(const Class *class) {
    const ParsedClass *parsed = class->scope->parsed;
    bool plain = !class->abstract && class->children.count == 0 && parsed->fields.count == 0;
    for (size_t i = 0; i < parsed->parameters.count; i++)
        plain &= !parsed->parameters.items[i].mutable;
    for (class = class->parent; class->scope->parsed; class = class->parent)
        plain &= class->scope->parsed->parameters.count + class->scope->parsed->fields.count == 0;
    return plain;
}

/* `extends Exception(message)` defines getMessage. */
void adapt_throwable(Checker *checker, Class *class) {
    if (!is_prelude_type(checker, class->scope->type, "Throwable"))
        return;
    class->is_case |= could_be_case_class(class);
    const ParseNode *parent = class->scope->parsed->parent;
    if (!is_standard_throwable(checker, class->parent) || parent->children.count != 1)
        return;
    ParsedClass *parsed = heap_copy(checker->heap, class->scope->parsed, sizeof *parsed);
    ParsedMethod *getter = NEW(checker->heap, ParsedMethod);
    *getter = (ParsedMethod){"getMessage", parent->position, .body = parent->children.items[0]};
    VECTOR_PUSH(checker->heap, parsed->methods, getter);
    parsed->parent = heap_copy(checker->heap, parent, sizeof *parent);
    parsed->parent->children = (ParseNodeList){0};
    class->scope->parsed = parsed;
}
