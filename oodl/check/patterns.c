/* Patterns become tests and projections; `match` becomes a chain of `if`s. */
#include <ctype.h>
#include <string.h>

#include "oodl/check/prelude/prelude.h"

static TypeList repeat_type(Checker *checker, TypeKind kind, size_t count) {
    TypeList types = {0};
    while (types.count < count)
        VECTOR_PUSH(checker->heap, types, plain_type(checker, kind));
    return types;
}

/* Only a type's outermost constructor is known at run time. */
Expr *make_type_test(Checker *checker, ExprKind kind, Position position, Expr *operand,
                     Type *type) {
    bool cast = kind == EXPR_CAST;
    if (!cast && (type->kind == TYPE_PARAMETER || type->kind == TYPE_NOTHING))
        CHECK_FAIL(checker, position, "no value shows whether it is of type %s",
                   type_text(checker->heap, type));
    if (type->kind == TYPE_BOOLEAN && operand->type->kind == TYPE_UNKNOWN)
        require_type(checker, operand, type);
    Type *boolean = plain_type(checker, TYPE_BOOLEAN);
    if (!cast && type->kind == TYPE_ANY)
        return expr_create(checker, EXPR_BLOCK, position, boolean, make_discarded(checker, operand),
                           make_boolean(checker, position, true));
    Expr *test = expr_create(checker, kind, position, cast ? type : boolean, operand, NULL);
    if (type->kind != TYPE_PARAMETER && type->kind != TYPE_ANY)
        test->tested = type_create(checker, type->kind, type->class,
                                   repeat_type(checker, TYPE_ANY, type->arguments.count));
    return test;
}

static bool may_be(Checker *checker, Type *subject, Type *type) {
    subject = upper_bound(subject);
    if (subject->kind == TYPE_CLASS && type->kind == TYPE_CLASS)
        return class_extends(subject->class, type->class) ||
               class_extends(type->class, subject->class);
    return is_subtype(checker, type, subject) || is_subtype(checker, subject, type) ||
           (subject->kind == type->kind && subject->arguments.count == type->arguments.count);
}

/* Unlike isInstanceOf, a pattern does not take null for an object. */
static Expr *narrow(Checker *checker, const ParseNode *pattern, Expr *subject, Type *type,
                    Matching *matching) {
    Position position = pattern->position;
    if (!may_be(checker, subject->type, type))
        CHECK_FAIL(checker, position, "this pattern is of type %s, so it never matches %s",
                   type_text(checker->heap, type), type_text(checker->heap, subject->type));
    if (type->kind == TYPE_CLASS) {
        Expr *null = make_constant(checker, position, TYPE_NULL, checker->tree->null_value);
        VECTOR_PUSH(checker->heap, matching->tests,
                    make_comparison(checker, position, "!=", subject, null));
    }
    if (subject->type->kind == TYPE_UNKNOWN || !is_subtype(checker, subject->type, type))
        VECTOR_PUSH(checker->heap, matching->tests,
                    make_type_test(checker, EXPR_TYPE_TEST, position, subject, type));
    return make_retyped(checker, subject, type);
}

static Expr *match_tuple(Checker *checker, const ParseNode *pattern, Expr *subject,
                         Matching *matching) {
    const Type *type = upper_bound(subject->type);
    size_t count = pattern->children.count;
    if (type->kind != TYPE_TUPLE || type->arguments.count != count) {
        TypeList parts =
            repeat_type(checker, type->kind == TYPE_UNKNOWN ? TYPE_UNKNOWN : TYPE_ANY, count);
        subject = narrow(checker, pattern, subject, type_create(checker, TYPE_TUPLE, NULL, parts),
                         matching);
    }
    for (uint32_t i = 0; i < count; i++)
        match_pattern(checker, pattern->children.items[i], make_part(checker, subject, i),
                      matching);
    return subject;
}

/* The class's type, with the arguments that the subject's type implies. */
static Type *instance_type(Checker *checker, Class *class, Type *subject) {
    Substitution substitution = substitution_create(checker, class->type_parameters);
    infer_arguments(checker, &substitution, class->scope->type, subject);
    for (size_t i = 0; i < substitution.arguments.count; i++)
        if (!substitution.arguments.items[i])
            substitution.arguments.items[i] = plain_type(checker, TYPE_ANY);
    return substitute(checker, class->scope->type, substitution);
}

static Expr *match_instance(Checker *checker, const ParseNode *pattern, Expr *subject,
                            Matching *matching) {
    const ParseNode *name = pattern->kind == NODE_APPLY ? pattern->children.items[0] : pattern;
    size_t count = pattern->kind == NODE_APPLY ? pattern->children.count - 1 : 0;
    Class *class = find_class(checker, name->name, name->position);
    if (!class)
        fail_on_unknown_type(checker, name);
    if (!class->is_case)
        CHECK_FAIL(checker, name->position, "%s is not a case class\nmatch it with `x: %s`",
                   class->name, class->name);
    MemberList members = class->scope->members;
    if (count != members.count)
        CHECK_FAIL(checker, name->position, "%s has %zu field%s, but this pattern has %zu",
                   class->name, members.count, members.count == 1 ? "" : "s", count);
    subject =
        narrow(checker, pattern, subject, instance_type(checker, class, subject->type), matching);
    for (size_t i = 0; i < count; i++) {
        const ParseNode *part = pattern->children.items[i + 1];
        match_pattern(checker, part,
                      select_field(checker, subject, members.items[i], part->position), matching);
    }
    return subject;
}

static void match_value(Checker *checker, const ParseNode *pattern, Expr *subject,
                        Matching *matching) {
    Expr *value = check_expression(checker, pattern, NULL);
    if (!may_be(checker, subject->type, value->type))
        require_type(checker, value, subject->type);
    VECTOR_PUSH(checker->heap, matching->tests,
                apply_operator(checker, pattern->position, "==", subject, value));
}

/* A program that does not use the prelude may have a variable called None. So such a name is the
 * prelude's only for a subject of one of its types, or of any type once its file has been read. */
static bool names_prelude_class(Checker *checker, const ParseNode *pattern, Type *subject) {
    subject = upper_bound(subject);
    const Module *module = subject->class ? subject->class->scope->module : NULL;
    if (module && module->is_prelude)
        return prelude_class(checker, pattern->name) != NULL;
    if (subject->kind > TYPE_UNKNOWN && subject->class != checker->object)
        return false;
    if (find_name(&checker->prelude.classes, pattern->name))
        return true;
    if (prelude_declares(checker, pattern->name))
        checker->prelude.doubtful = pattern;
    return false;
}

/* As in Scala, a capital makes the name of a class or a global stand for it. */
static void match_name(Checker *checker, const ParseNode *pattern, Expr *subject,
                       Matching *matching) {
    const char *name = pattern->name;
    bool capital = isupper((unsigned char)name[0]);
    bool global = capital && find_top_level(checker, &checker->globals, name);
    if (strchr(name, '.') || (capital && find_own_class(checker, name, pattern->position)) ||
        (capital && !global && names_prelude_class(checker, pattern, subject->type))) {
        match_instance(checker, pattern, subject, matching);
    } else if (global) {
        match_value(checker, pattern, subject, matching);
    } else if (strcmp(name, "_") != 0) {
        Local *variable = variable_create(checker, checker->frame->method, name, subject->type);
        variable->mutable = matching->mutable;
        bind_name(checker, name, variable, pattern->position);
        VECTOR_PUSH(checker->heap, matching->declarations,
                    make_declaration(checker, variable, subject));
    }
}

static Expr *match_alternative(Checker *checker, const ParseNode *pattern, Expr *subject) {
    Matching matching = {0};
    match_pattern(checker, pattern, subject, &matching);
    if (matching.declarations.count > 0)
        CHECK_FAIL(checker, pattern->position, "a pattern beside `|` cannot bind a name");
    Expr *condition = matching_condition(checker, &matching);
    return condition ? condition : make_boolean(checker, pattern->position, true);
}

Expr *match_pattern(Checker *checker, const ParseNode *pattern, Expr *subject, Matching *matching) {
    const ParseNode *expanded = expand_list_pattern(checker, pattern);
    pattern = expanded ? expanded : pattern;
    ParseNode *const *children = pattern->children.items;
    switch (pattern->kind) {
    case NODE_NAME:
        match_name(checker, pattern, subject, matching);
        return subject;
    case NODE_TUPLE:
        return match_tuple(checker, pattern, subject, matching);
    case NODE_APPLY:
        return match_instance(checker, pattern, subject, matching);
    case NODE_TYPED:
        subject = narrow(checker, pattern, subject, resolve_type(checker, pattern->type), matching);
        return match_pattern(checker, children[0], subject, matching);
    case NODE_BINARY: {
        if (strcmp(pattern->name, "@") == 0)
            return match_pattern(checker, children[0],
                                 match_pattern(checker, children[1], subject, matching), matching);
        Expr *first = match_alternative(checker, children[0], subject);
        Expr *either = make_or(checker, first, match_alternative(checker, children[1], subject));
        VECTOR_PUSH(checker->heap, matching->tests, either);
        return subject;
    }
    default:
        match_value(checker, pattern, subject, matching);
        return subject;
    }
}

/* Balanced, so that a wide pattern does not make a deep tree. */
static Expr *conjoin(Checker *checker, Expr *const *tests, size_t count) {
    if (count == 1)
        return tests[0];
    Expr *left = conjoin(checker, tests, count / 2);
    return make_and(checker, left, conjoin(checker, tests + count / 2, count - count / 2));
}

Expr *matching_condition(Checker *checker, const Matching *matching) {
    return matching->tests.count ? conjoin(checker, matching->tests.items, matching->tests.count)
                                 : NULL;
}

/* Enough to tell how many columns a fact file has. */
Type *pattern_hint(Checker *checker, const ParseNode *pattern) {
    if (pattern->kind != NODE_TUPLE)
        return plain_type(checker, TYPE_NOTHING);
    return type_create(checker, TYPE_TUPLE, NULL,
                       repeat_type(checker, TYPE_NOTHING, pattern->children.count));
}

static Expr *check_cases(Checker *checker, const ParseNode *node, size_t index, Expr *subject,
                         Type *hint) {
    if (index == node->children.count)
        return expr_create(checker, EXPR_NO_MATCH, node->position,
                           plain_type(checker, TYPE_NOTHING), subject, NULL);
    const ParseNode *current = node->children.items[index];
    ParseNode *const *parts = current->children.items;
    size_t outer = block_open(checker);
    Matching matching = {0};
    match_pattern(checker, parts[0], subject, &matching);
    if (current->children.count == 3) {
        Expr *guard = check_as(checker, parts[2], plain_type(checker, TYPE_BOOLEAN));
        VECTOR_PUSH(checker->heap, matching.tests,
                    make_block(checker, matching.declarations, guard));
    }
    Expr *body =
        make_block(checker, matching.declarations, check_expression(checker, parts[1], hint));
    block_close(checker, outer);
    Expr *rest = check_cases(checker, node, index + 1, subject, hint);
    Expr *condition = matching_condition(checker, &matching);
    return condition ? make_if(checker, current->position, condition, body, rest) : body;
}

/* So that `case None` is the prelude's also before a `case Some(x)`. */
static void find_case_classes(Checker *checker, const ParseNode *match) {
    for (size_t i = 1; i < match->children.count; i++) {
        const ParseNode *pattern = match->children.items[i]->children.items[0];
        if (pattern->kind == NODE_APPLY)
            find_class(checker, pattern->children.items[0]->name, pattern->position);
    }
}

Expr *check_match(Checker *checker, const ParseNode *node, Type *hint) {
    find_case_classes(checker, node);
    ExprList statements = {0};
    Expr *subject =
        make_named(checker, &statements, check_expression(checker, node->children.items[0], NULL));
    return make_block(checker, statements, check_cases(checker, node, 1, subject, hint));
}
