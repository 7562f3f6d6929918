/* The members of collections whose meaning depends on their argument's text or type. */
#include <string.h>

#include "oodl/check/functions/functions.h"
#include "oodl/check/prelude/prelude.h"

Type *iterable_element(Checker *checker, Type *type) {
    return is_prelude_type(checker, type, "Iterable")
               ? as_ancestor(checker, type, prelude_class(checker, "Iterable"))->arguments.items[0]
               : NULL;
}

static bool is_fully_known(const Type *type) {
    for (size_t i = 0; i < type->arguments.count; i++)
        if (!is_fully_known(type->arguments.items[i]))
            return false;
    return type->kind != TYPE_NOTHING;
}

bool wants_set(const Type *hint) {
    return hint && hint->kind == TYPE_SET && is_fully_known(hint);
}

static ParseNode *call_node(Checker *checker, Position position, Expr *receiver, const char *name,
                            ParseNode *argument) {
    ParseNode *select =
        node_of(checker, NODE_SELECT, position, checked_node(checker, receiver), NULL);
    select->name = name;
    return node_of(checker, NODE_APPLY, position, select, argument);
}

/* `{ case p => e }` becomes `{ case p => Some(e); case _ => None }`. */
static ParseNode *lift_cases(Checker *checker, NameUse use) {
    const ParseNode *lambda = use.arguments.items[0];
    Position position = lambda->position;
    if (lambda->kind != NODE_LAMBDA || lambda->children.items[1]->kind != NODE_MATCH)
        CHECK_FAIL(checker, position, "%s needs cases, as in `{ case n if n > 0 => n }`",
                   use.node->name);
    ParseNodeList cases = lambda->children.items[1]->children;
    ParseNode *match = node_of(checker, NODE_MATCH, position, cases.items[0], NULL);
    for (size_t i = 1; i < cases.count; i++) {
        ParseNodeList parts = cases.items[i]->children;
        ParseNode *some =
            node_of(checker, NODE_NEW, parts.items[1]->position, parts.items[1], NULL);
        some->type = name_node(checker, "prelude.Some", position);
        ParseNode *lifted =
            node_of(checker, NODE_CASE, cases.items[i]->position, parts.items[0], some);
        if (parts.count == 3)
            VECTOR_PUSH(checker->heap, lifted->children, parts.items[2]);
        VECTOR_PUSH(checker->heap, match->children, lifted);
    }
    ParseNode *none = node_of(checker, NODE_NEW, position, NULL, NULL);
    none->type = name_node(checker, "prelude.None", position);
    VECTOR_PUSH(checker->heap, match->children,
                node_of(checker, NODE_CASE, position, name_node(checker, "_", position), none));
    return node_of(checker, NODE_LAMBDA, position, lambda->children.items[0], match);
}

static Expr *check_collect(Checker *checker, NameUse use, Expr *receiver) {
    require_arguments(checker, use, 1);
    bool first = is_called(use, "collectFirst");
    Expr *all =
        check_expression(checker,
                         call_node(checker, use.node->position,
                                   first ? check_selected(checker, receiver, "toList") : receiver,
                                   "flatMap", lift_cases(checker, use)),
                         NULL);
    return first ? check_selected(checker, all, "headOption") : all;
}

/* Sets are united if a set is expected, so that they may still be growing in a fixpoint. */
static Expr *check_flat_map(Checker *checker, NameUse use, Expr *receiver, Type *element) {
    require_arguments(checker, use, 1);
    TypeList types = {0};
    VECTOR_PUSH(checker->heap, types, element);
    VECTOR_PUSH(checker->heap, types, plain_type(checker, TYPE_NOTHING));
    Expr *list = check_selected(checker, receiver, "toList");
    Expr *function = check_expression(checker, use.arguments.items[0], arrow_type(checker, types));
    const Type *type = as_function(function->type);
    const char *name = "flatMap";
    if (type && upper_bound(type->arguments.items[type->arguments.count - 1])->kind == TYPE_SET)
        name = wants_set(use.hint) ? "unionOf" : "flatMapSets";
    use.arguments = (ParseNodeList){0};
    VECTOR_PUSH(checker->heap, use.arguments, checked_node(checker, function));
    Expr *result = check_call(checker, use, find_method(list->type->class, name), list);
    return result->type->kind == TYPE_SET ? result
                                          : keep_map(checker, receiver->type, result, use.hint);
}

Expr *check_collection_member(Checker *checker, NameUse use, Expr *receiver) {
    Type *element = iterable_element(checker, receiver->type);
    if ((element || upper_bound(receiver->type)->kind == TYPE_SET) &&
        (is_called(use, "collect") || is_called(use, "collectFirst")))
        return check_collect(checker, use, receiver);
    if (element && is_called(use, "foreach"))
        return check_traversal(checker, use, receiver);
    if (!element || !use.applied || is_prelude_type(checker, receiver->type, "Option"))
        return NULL;
    if (is_called(use, "flatMap"))
        return check_flat_map(checker, use, receiver, element);
    if (!is_called(use, "map") || !is_prelude_type(checker, receiver->type, "Map"))
        return NULL;
    Expr *list = check_selected(checker, receiver, "toList");
    return keep_map(checker, receiver->type,
                    check_call(checker, use, find_method(list->type->class, "map"), list),
                    use.hint);
}
