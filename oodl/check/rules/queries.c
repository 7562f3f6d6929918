/* The expressions that evaluate rule values: `infer`, `solve` and `project`. */
#include <ctype.h>
#include <string.h>

#include "oodl/check/rules/internal.h"

static Expr *make_solve(Checker *checker, Position position, Expr *value) {
    Expr *solve =
        expr_create(checker, EXPR_SOLVE, position, plain_type(checker, TYPE_RULES), value, NULL);
    solve->rule_site = NEW(checker->heap, RuleSite);
    checker->has_rules = true;
    return solve;
}

Expr *check_solve(Checker *checker, Position position, ParseNodeList operands) {
    return make_solve(checker, position, check_composition(checker, position, operands));
}

/* Only what is kept is solved. */
Expr *check_projection(Checker *checker, const ParseNode *node) {
    Expr *solve = check_as(checker, node->children.items[0], plain_type(checker, TYPE_RULES));
    if (solve->kind != EXPR_SOLVE || solve->rule_site->projected.count > 0)
        solve = make_solve(checker, node->position, solve);
    for (size_t i = 1; i < node->children.count; i++) {
        const ParseNode *name = node->children.items[i];
        VECTOR_PUSH(checker->heap, solve->rule_site->projected, name->name);
        VECTOR_PUSH(checker->heap, solve->rule_site->projected_positions, name->position);
    }
    return solve;
}

/* The type parameters that mean something where the checker is now. */
static TypeList parameters_in_scope(Checker *checker) {
    const CheckFrame *frame = checker->frame;
    TypeList lists[] = {frame->method->type_parameters,
                        frame->class ? frame->class->type_parameters : (TypeList){0}};
    TypeList parameters = {0};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        for (size_t j = 0; j < lists[i].count; j++)
            VECTOR_PUSH(checker->heap, parameters, lists[i].items[j]);
    return parameters;
}

/* A method's rules have the type parameters of its class, which the receiver fills in. */
static Type *in_terms_of_caller(Checker *checker, Type *type, const Expr *value) {
    while (is_composition(value) || (value->kind == EXPR_VARIABLE && value->variable->definition))
        value = is_composition(value) ? value->operands.items[0] : value->variable->definition;
    if (value->kind == EXPR_CALL && value->method->kind == METHOD_MEMBER &&
        as_ancestor(checker, value->operands.items[0]->type, value->method->owner))
        type = substitute(
            checker, type,
            member_substitution(checker, value->operands.items[0]->type, value->method->owner));
    return erase_parameters(checker, type, parameters_in_scope(checker));
}

static Type *hinted_column(const Type *hint, size_t index, size_t count) {
    if (!hint || hint->kind != TYPE_SET)
        return NULL;
    Type *row = hint->arguments.items[0];
    if (count > 1)
        row = row->kind == TYPE_TUPLE && row->arguments.count == count ? row->arguments.items[index]
                                                                       : NULL;
    return row && row->kind != TYPE_NOTHING ? row : NULL;
}

/* Where more parts may yet turn up, the expected type says more than those seen so far. */
static Type *choose_column(Checker *checker, Type *found, Type *hinted, bool whole) {
    Type *unknown = plain_type(checker, TYPE_UNKNOWN);
    if (found->kind == TYPE_UNKNOWN || (found->kind == TYPE_NOTHING && !whole))
        return hinted ? hinted : unknown;
    if (hinted && !whole && is_subtype(checker, found, hinted))
        return hinted;
    return found->kind == TYPE_NOTHING ? unknown : found;
}

/* A column of the answers whose type may depend on who calls the method, or assigns the field. */
struct OpenColumn {
    RuleSite *site;
    ExprList operands;
    size_t index;
};

static Type *open_column(Checker *checker, struct OpenColumn column) {
    Type *type = type_create(checker, TYPE_UNKNOWN, NULL, (TypeList){0});
    type->open_column = heap_copy(checker->heap, &column, sizeof column);
    return type;
}

/* Numbers and strings stay unknown, as an unknown value can do all that they can. */
bool reveal_type(Checker *checker, Type *type) {
    const struct OpenColumn *column = type->open_column;
    if (!column)
        return false;
    type->open_column = NULL;
    bool whole;
    Expr *value = column->operands.items[0];
    TypeList types = answer_types(checker, column->site, column->operands,
                                  foresee_compositions(checker, value, true, &whole));
    Type *found = in_terms_of_caller(checker, types.items[column->index], value);
    if (found->kind != TYPE_CLASS && found->kind != TYPE_BOOLEAN && found->kind != TYPE_TUPLE &&
        found->kind != TYPE_SET)
        return false;
    *type = *found;
    return true;
}

static Type *foresee_row(Checker *checker, RuleSite *site, ExprList operands, const Type *hint) {
    bool whole;
    Compositions compositions = foresee_compositions(checker, operands.items[0], false, &whole);
    if (whole)
        check_site_names(checker, site, compositions);
    if (!settle_columns(checker, site, compositions))
        return choose_column(checker, plain_type(checker, TYPE_UNKNOWN), hinted_column(hint, 0, 1),
                             whole);
    TypeList columns = answer_types(checker, site, operands, compositions);
    for (size_t i = 0; i < columns.count; i++) {
        Type *type =
            choose_column(checker, in_terms_of_caller(checker, columns.items[i], operands.items[0]),
                          hinted_column(hint, i, columns.count), whole);
        bool is_open = type->kind == TYPE_UNKNOWN && !whole;
        columns.items[i] =
            is_open ? open_column(checker, (struct OpenColumn){site, operands, i}) : type;
    }
    return row_type(checker, columns);
}

Expr *make_inference(Checker *checker, Position position, RuleSite *site, ExprList operands,
                     Type *hint) {
    Type *row = foresee_row(checker, site, operands, hint);
    Expr *answers = expr_create(checker, EXPR_INFER, position, set_type(checker, row), NULL, NULL);
    answers->operands = operands;
    answers->rule_site = site;
    checker->has_rules = true;
    if (site->variable_count > 0 || !hint || hint->kind != TYPE_BOOLEAN)
        return answers;
    return expr_create(checker, EXPR_NOT, position, hint,
                       expr_create(checker, EXPR_IS_EMPTY, position, hint, answers, NULL), NULL);
}

typedef struct {
    RuleSite *site;
    ExprList operands;
} InferQuestion;

bool is_undefined_query(const ParseNode *node) {
    return node->kind == NODE_UNARY && strcmp(node->name, "undefined") == 0;
}

/* The given arguments are evaluated among `statements`. */
static InferQuestion check_question(Checker *checker, const ParseNode *node, ExprList *statements) {
    bool undefined = is_undefined_query(node);
    node = undefined ? node->children.items[0] : node;
    const ParseNode *name = node->kind == NODE_APPLY ? node->children.items[0] : node;
    if (name->kind != NODE_NAME)
        CHECK_FAIL(checker, node->position,
                   "expected a query, such as `path(from, Y)`, or a binding, such as `edge = set`");
    InferQuestion question = {NEW(checker->heap, RuleSite), {0}};
    RuleSite *site = question.site;
    *site = (RuleSite){name->name, name->position, .variable_count = node == name ? OPEN_ARITY : 0,
                       .asks_undefined = undefined};
    check_arity_limit(checker->heap->context, name->name, node->children.count, name->position);
    VECTOR_PUSH(checker->heap, question.operands, NULL);
    NameMap variables = {0};
    for (size_t i = 1; i < node->children.count; i++) {
        const ParseNode *argument = node->children.items[i];
        const char *word = argument->kind == NODE_NAME ? argument->name : "";
        int role = strcmp(word, "_") == 0 ? ARGUMENT_ANY : ARGUMENT_GIVEN;
        if (isupper((unsigned char)word[0])) {
            const int *known = find_name(&variables, word);
            role = known ? *known : (int)site->variable_count++;
            put_name(checker, &variables, word, heap_copy(checker->heap, &role, sizeof role));
        } else if (role == ARGUMENT_GIVEN) {
            Expr *value =
                make_named(checker, statements, check_expression(checker, argument, NULL));
            VECTOR_PUSH(checker->heap, question.operands, value);
        }
        VECTOR_PUSH(checker->heap, site->arguments, role);
    }
    return question;
}

static Expr *check_binding(Checker *checker, const ParseNode *node, RuleParts *bindings,
                           ExprList *statements) {
    for (size_t i = 0; i < bindings->count; i++)
        if (strcmp(bindings->items[i]->predicate, node->name) == 0)
            CHECK_FAIL(checker, node->position, "%s is already bound", node->name);
    Expr *facts = make_facts(checker, node->name, node->position,
                             check_expression(checker, node->children.items[0], NULL));
    VECTOR_PUSH(checker->heap, *bindings, facts->rule_part);
    return make_named(checker, statements, facts);
}

/* infer(rules, query..., predicate = set...). Several queries give a tuple of sets. */
static Expr *check_infer(Checker *checker, NameUse use) {
    Position position = use.node->position;
    ParseNodeList arguments = use.arguments;
    if (arguments.count > OODDL_MAX_ARITY)
        CHECK_FAIL(checker, position, "infer has more than %d arguments", OODDL_MAX_ARITY);
    ExprList statements = {0};
    VECTOR(InferQuestion) questions = {0};
    RuleParts bindings = {0};
    Expr *value = NULL;
    for (size_t i = 0; i < arguments.count; i++) {
        const ParseNode *node = arguments.items[i];
        if (i == 0)
            value = make_named(checker, &statements,
                               check_as(checker, node, plain_type(checker, TYPE_RULES)));
        else if (node->kind == NODE_NAMED_ARGUMENT)
            value = make_composition(checker, position, value,
                                     check_binding(checker, node, &bindings, &statements));
        else
            VECTOR_PUSH(checker->heap, questions, check_question(checker, node, &statements));
    }
    if (questions.count == 0 || questions.count > OODDL_MAX_ARITY / 5)
        CHECK_FAIL(checker, position,
                   "infer takes rules, from 1 to %d queries, and any bindings, as in "
                   "`infer(closure, path(from, Y), edge = set)`",
                   OODDL_MAX_ARITY / 5);
    if (questions.count > 1)
        value = make_named(checker, &statements, value);
    ExprList answers = {0};
    for (size_t i = 0; i < questions.count; i++) {
        InferQuestion question = questions.items[i];
        question.site->bindings = bindings;
        question.operands.items[0] = value;
        Expr *set = make_inference(checker, position, question.site, question.operands,
                                   questions.count == 1 ? use.hint : NULL);
        VECTOR_PUSH(checker->heap, answers, set);
    }
    return make_block(checker, statements, make_tuple(checker, position, answers));
}

bool is_rule_function(const char *name) {
    return strcmp(name, "infer") == 0 || strcmp(name, "solve") == 0;
}

Expr *check_rule_function(Checker *checker, NameUse use) {
    if (is_called(use, "infer"))
        return check_infer(checker, use);
    if (use.arguments.count == 0)
        require_arguments(checker, use, 1);
    return check_solve(checker, use.node->position, use.arguments);
}
