/* The syntax that stands for the prelude's lists. */
#include <string.h>

#include "oodl/check/prelude/prelude.h"

enum {
    MAX_LIST_PATTERN = 100 /* parts, each of which nests those after it */
};

static Type *applied_type(Checker *checker, const char *name, Type *element) {
    TypeList arguments = {0};
    VECTOR_PUSH(checker->heap, arguments, element);
    return type_create(checker, TYPE_CLASS, prelude_class(checker, name), arguments);
}

Type *list_type(Checker *checker, Type *element) {
    return applied_type(checker, "List", element);
}

Expr *make_nil(Checker *checker, Position position) {
    return make_instance_of(checker, position, prelude_class(checker, "Nil"),
                            list_type(checker, plain_type(checker, TYPE_NOTHING)));
}

Expr *make_cons(Checker *checker, Expr *head, Expr *tail) {
    Type *element = common_type(
        checker,
        as_ancestor(checker, tail->type, prelude_class(checker, "List"))->arguments.items[0],
        head->type);
    Expr *cell = make_instance_of(checker, head->position, prelude_class(checker, "Cons"),
                                  list_type(checker, element));
    expr_add(checker, cell, head);
    expr_add(checker, cell, tail);
    return cell;
}

/* Each cell is a statement of its own, so that a long list makes no deep tree. */
Expr *check_list_literal(Checker *checker, Position position, ParseNodeList items, Type *hint) {
    ExprList statements = {0};
    ExprList values = {0};
    for (size_t i = 0; i < items.count; i++) {
        Expr *value = check_expression(checker, items.items[i], hint);
        VECTOR_PUSH(checker->heap, values, make_named(checker, &statements, value));
    }
    Expr *list = make_nil(checker, position);
    for (size_t i = values.count; i-- > 0;)
        list = make_cons(checker, values.items[i], make_named(checker, &statements, list));
    return make_block(checker, statements, list);
}

Expr *make_list_loop(Checker *checker, Position position, Local *variable, Expr *list, Expr *body) {
    Type *cons = applied_type(checker, "Cons", variable->type);
    MemberList members = cons->class->scope->members;
    Local *rest = make_temporary(checker, list_type(checker, variable->type));
    rest->mutable = true;
    ExprList setup = {0};
    VECTOR_PUSH(checker->heap, setup, make_declaration(checker, rest, list));
    Expr *cell = make_retyped(checker, make_variable(checker, position, rest), cons);
    ExprList step = {0};
    VECTOR_PUSH(checker->heap, step,
                make_declaration(checker, variable,
                                 select_field(checker, cell, members.items[0], position)));
    VECTOR_PUSH(checker->heap, step,
                make_assignment(checker, position, rest,
                                select_field(checker, cell, members.items[1], position)));
    Expr *more = make_comparison(checker, position, "!=", make_variable(checker, position, rest),
                                 make_nil(checker, position));
    Expr *loop = expr_create(checker, EXPR_WHILE, position, plain_type(checker, TYPE_TUPLE), more,
                             make_block(checker, step, make_discarded(checker, body)));
    loop->comprehension = true;
    return make_block(checker, setup, loop);
}

Expr *make_option_branch(Checker *checker, Position position, Local *variable, Expr *option,
                         Expr *body) {
    Type *some = applied_type(checker, "Some", variable->type);
    ExprList setup = {0};
    option = make_named(checker, &setup, option);
    Expr *value = select_field(checker, make_retyped(checker, option, some),
                               some->class->scope->members.items[0], position);
    ExprList step = {0};
    VECTOR_PUSH(checker->heap, step, make_declaration(checker, variable, value));
    return make_block(checker, setup,
                      make_if(checker, position,
                              make_type_test(checker, EXPR_TYPE_TEST, position, option, some),
                              make_block(checker, step, make_discarded(checker, body)),
                              make_unit(checker, position)));
}

Expr *keep_map(Checker *checker, Type *source, Expr *list, Type *hint) {
    if (!is_prelude_type(checker, source, "Map") || is_prelude_type(checker, hint, "List"))
        return list;
    const Type *item = list->type->arguments.items[0];
    return item->kind == TYPE_TUPLE && item->arguments.count == 2
               ? check_selected(checker, list, "toMap")
               : list;
}

static ParseNode *cons_pattern(Checker *checker, ParseNode *head, ParseNode *tail) {
    ParseNode *pattern = node_of(checker, NODE_APPLY, head->position,
                                 name_node(checker, "prelude.Cons", head->position), head);
    VECTOR_PUSH(checker->heap, pattern->children, tail);
    return pattern;
}

ParseNode *expand_list_pattern(Checker *checker, const ParseNode *pattern) {
    ParseNode *const *children = pattern->children.items;
    if (pattern->kind == NODE_BINARY && strcmp(pattern->name, "::") == 0)
        return cons_pattern(checker, children[0], children[1]);
    if (pattern->kind != NODE_APPLY || strcmp(children[0]->name, "List") != 0 ||
        find_own_class(checker, "List", pattern->position))
        return NULL;
    if (pattern->children.count > MAX_LIST_PATTERN)
        CHECK_FAIL(checker, pattern->position, "a list's pattern has fewer than %d parts",
                   MAX_LIST_PATTERN);
    ParseNode *list = name_node(checker, "prelude.Nil", pattern->position);
    for (size_t i = pattern->children.count; i-- > 1;)
        list = cons_pattern(checker, children[i], list);
    return list;
}
