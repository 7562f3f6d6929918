/* Blocks, branches, loops and assignments. */
#include <string.h>

#include "oodl/check/checker.h"
#include "oodl/check/rules/rules.h"

static void check_definition(Checker *checker, const ParseNode *node, ExprList *statements) {
    const ParseNode *pattern = node->children.items[0];
    const ParseNode *source = node->children.items[1];
    Type *type = node->type ? resolve_type(checker, node->type) : NULL;
    Expr *value = type ? check_as(checker, source, type) : check_expression(checker, source, NULL);
    if (pattern->kind == NODE_NAME && strcmp(pattern->name, "_") != 0) {
        Local *variable = variable_create(checker, checker->frame->method, pattern->name,
                                          type ? type : value->type);
        variable->mutable = node->mutable;
        bind_name(checker, pattern->name, variable, pattern->position);
        VECTOR_PUSH(checker->heap, *statements, make_declaration(checker, variable, value));
        return;
    }
    Expr *subject =
        make_named(checker, statements, type ? make_retyped(checker, value, type) : value);
    Matching matching = {.mutable = node->mutable};
    match_pattern(checker, pattern, subject, &matching);
    Expr *condition = matching_condition(checker, &matching);
    if (condition) {
        Expr *failure = expr_create(checker, EXPR_NO_MATCH, node->position,
                                    plain_type(checker, TYPE_NOTHING), subject, NULL);
        VECTOR_PUSH(checker->heap, *statements,
                    make_if(checker, node->position, condition, make_unit(checker, node->position),
                            failure));
    }
    for (size_t i = 0; i < matching.declarations.count; i++)
        VECTOR_PUSH(checker->heap, *statements, matching.declarations.items[i]);
}

/* A lone definition, as the body of a branch, is a block of its own. */
Expr *check_block(Checker *checker, const ParseNode *node, Type *hint) {
    size_t outer = block_open(checker);
    ExprList statements = {0};
    Expr *last = make_unit(checker, node->position);
    size_t count = node->kind == NODE_BLOCK ? node->children.count : 1;
    for (size_t i = 0; i < count; i++) {
        const ParseNode *child = node->kind == NODE_BLOCK ? node->children.items[i] : node;
        last->position = child->position;
        if (child->kind == NODE_DEFINE)
            check_definition(checker, child, &statements);
        else if (i + 1 == count)
            last = check_expression(checker, child, hint);
        else
            VECTOR_PUSH(checker->heap, statements,
                        make_discarded(checker, check_expression(checker, child, NULL)));
        if (i % 1024 == 1023)
            context_poll(checker->heap->context);
    }
    block_close(checker, outer);
    return make_block(checker, statements, last);
}

static Expr *check_condition(Checker *checker, const ParseNode *node) {
    return check_as(checker, node->children.items[0], plain_type(checker, TYPE_BOOLEAN));
}

Expr *check_if(Checker *checker, const ParseNode *node, Type *hint) {
    Expr *condition = check_condition(checker, node);
    Expr *then = check_expression(checker, node->children.items[1], hint);
    if (node->children.count == 2)
        return make_if(checker, node->position, condition, make_discarded(checker, then),
                       make_unit(checker, node->position));
    return make_if(checker, node->position, condition, then,
                   check_expression(checker, node->children.items[2], hint));
}

Expr *check_while(Checker *checker, const ParseNode *node) {
    Expr *condition = check_condition(checker, node);
    Expr *body = make_discarded(checker, check_expression(checker, node->children.items[1], NULL));
    bool endless =
        condition->kind == EXPR_CONSTANT && condition->value == checker->tree->true_value;
    return expr_create(checker, EXPR_WHILE, node->position,
                       plain_type(checker, endless ? TYPE_NOTHING : TYPE_TUPLE), condition, body);
}

/* Notes that the loops entered since `slot` was made no longer have independent elements. */
static void leave_loops(Checker *checker, uint32_t slot, Position position, const char *action) {
    for (Loop *loop = checker->frame->loop; loop && loop->first_slot > slot; loop = loop->outer) {
        if (loop->yields)
            CHECK_FAIL(checker, position,
                       "cannot %s inside a comprehension, whose elements have no order\n"
                       "use a `for` without `yield`, or `fold`",
                       action);
        loop->sequential = true;
    }
}

/* The paper flattens a comprehension that is yielded, and the authors' programs do not. */
static Expr *check_yield(Checker *checker, const ParseNode *node, Type *hint) {
    Type *element = hint && hint->kind == TYPE_SET ? hint->arguments.items[0] : NULL;
    if (element && element->kind == TYPE_NOTHING)
        element = NULL;
    bool nested = node->kind == NODE_FOR && node->yields;
    bool wants_sets = element && element->kind == TYPE_SET;
    Expr *value = check_expression(checker, node, nested && !wants_sets ? hint : element);
    bool flatten = element
                       ? element->kind == TYPE_UNKNOWN || !is_subtype(checker, value->type, element)
                       : !checker->frame->module->name;
    if (nested && flatten)
        return value;
    return expr_create(checker, EXPR_SET, value->position, set_type(checker, value->type), value,
                       NULL);
}

static Expr *check_clauses(Checker *checker, const ParseNode *node, size_t index, Type *hint);

static Expr *make_guarded(Checker *checker, Expr *condition, Expr *rest) {
    return condition ? make_if(checker, condition->position, condition, rest,
                               make_empty_set(checker, condition->position))
                     : rest;
}

static Expr *check_generator(Checker *checker, const ParseNode *node, size_t index, Type *hint) {
    const ParseNode *generator = node->children.items[index];
    const ParseNode *pattern = generator->children.items[0];
    CheckFrame *frame = checker->frame;
    Type *wanted = set_type(checker, pattern_hint(checker, pattern));
    Expr *source = check_expression(checker, generator->children.items[1], wanted);
    if (mono_kind(source->type) == MONO_SET || mono_kind(source->type) == MONO_MAP)
        source = make_mono_result(checker, source, source->position);

    Local *variable = make_temporary(checker, element_type(checker, source));
    VECTOR_PUSH(checker->heap, variable->sources, source);
    Loop loop = {frame->loop, frame->method->slot_count, node->yields, false};
    frame->loop = &loop;
    Matching matching = {0};
    if (pattern->kind == NODE_NAME && strcmp(pattern->name, "_") != 0) {
        variable->name = pattern->name[0] == '(' ? NULL : pattern->name;
        bind_name(checker, pattern->name, variable, pattern->position);
    } else {
        match_pattern(checker, pattern, make_variable(checker, pattern->position, variable),
                      &matching);
    }
    Expr *rest =
        make_block(checker, matching.declarations, check_clauses(checker, node, index + 1, hint));
    Expr *body = make_guarded(checker, matching_condition(checker, &matching), rest);
    frame->loop = loop.outer;
    if (!loop.sequential)
        return make_for(checker, node->position, variable, source, body);
    ExprList statements = {0};
    VECTOR_PUSH(checker->heap, statements,
                make_sequential_for(checker, node->position, variable, source, body));
    return make_block(checker, statements, make_empty_set(checker, node->position));
}

/* The set that the clauses from `index` on give; empty if the loop does not yield. */
static Expr *check_clauses(Checker *checker, const ParseNode *node, size_t index, Type *hint) {
    const ParseNode *clause = node->children.items[index];
    size_t outer = block_open(checker);
    ExprList statements = {0};
    Expr *rest;
    if (index + 1 == node->children.count && node->yields) {
        rest = check_yield(checker, clause, hint);
    } else if (index + 1 == node->children.count) {
        VECTOR_PUSH(checker->heap, statements,
                    make_discarded(checker, check_expression(checker, clause, NULL)));
        rest = make_empty_set(checker, clause->position);
    } else if (clause->kind == NODE_GENERATOR) {
        rest = check_generator(checker, node, index, hint);
    } else if (clause->kind == NODE_GUARD) {
        Expr *condition = check_condition(checker, clause);
        rest = make_guarded(checker, condition, check_clauses(checker, node, index + 1, hint));
    } else {
        check_definition(checker, clause, &statements);
        rest = check_clauses(checker, node, index + 1, hint);
    }
    block_close(checker, outer);
    return make_block(checker, statements, rest);
}

Expr *check_for(Checker *checker, const ParseNode *node, Type *hint) {
    Expr *set = check_clauses(checker, node, 0, hint);
    if (set->type->kind == TYPE_NOTHING)
        set->type = set_type(checker, set->type);
    return node->yields ? set : make_discarded(checker, set);
}

Expr *check_return(Checker *checker, const ParseNode *node) {
    const CheckFrame *frame = checker->frame;
    Method *method = frame->method;
    if (method->kind != METHOD_MEMBER && method->kind != METHOD_FUNCTION)
        CHECK_FAIL(checker, node->position, "`return` must be inside a function or method");
    if (!method->result)
        CHECK_FAIL(checker, node->position, "%s uses `return`, so its type must be written",
                   method->label);
    leave_loops(checker, 0, node->position, "return");
    bool gives_state =
        method->owner && method->owner->scope->paper_mono && strcmp(method->name, "+=") == 0;
    Type *type = gives_state ? plain_type(checker, TYPE_TUPLE) : method->result;
    Expr *value = node->children.count ? check_as(checker, node->children.items[0], type)
                                       : make_unit(checker, node->position);
    if (!is_subtype(checker, value->type, type))
        CHECK_FAIL(checker, node->position, "this `return` needs a value of type %s",
                   type_text(checker->heap, type));
    if (gives_state)
        value = expr_create(checker, EXPR_BLOCK, node->position, method->result, value,
                            make_state(checker, node->position));
    return expr_create(checker, EXPR_RETURN, node->position, plain_type(checker, TYPE_NOTHING),
                       value, NULL);
}

/* Turns a read of a variable, global or field into a write. */
static Expr *make_store(Checker *checker, const ParseNode *node, const Expr *target, Expr *value) {
    Position position = node->children.items[0]->position;
    Type *unit = plain_type(checker, TYPE_TUPLE);
    Expr *store = expr_create(checker, EXPR_SET_GLOBAL, position, unit, NULL, NULL);
    const char *name;
    bool mutable;
    if (target->kind == EXPR_VARIABLE) {
        name = target->variable->name;
        mutable = target->variable->mutable;
        store->kind = EXPR_ASSIGN;
        store->variable = target->variable;
    } else if (target->kind == EXPR_GLOBAL) {
        name = target->global->name;
        mutable = target->global->mutable;
        store->global = target->global;
    } else if (target->kind == EXPR_FIELD) {
        name = target->field->name;
        mutable = target->field->mutable;
        store->kind = EXPR_SET_FIELD;
        store->field = target->field;
        expr_add(checker, store, target->operands.items[0]);
    } else {
        refuse_derived_field(checker, target, position);
        CHECK_FAIL(checker, position, "%s",
                   target->kind == EXPR_PART ? "a part of a tuple cannot be assigned"
                                             : "only a variable or a field can be assigned");
    }
    if (!mutable)
        CHECK_FAIL(checker, position, "cannot assign to %s: it is not a `var`%s", name,
                   node->name[0] == '+' ? ", nor a mono" : "");
    if (store->variable)
        leave_loops(checker, store->variable->slot, position,
                    heap_format(checker->heap, "assign to %s", name));
    if (store->variable && value)
        VECTOR_PUSH(checker->heap, store->variable->sources, value);
    expr_add(checker, store, value ? require_type(checker, value, target->type) : NULL);
    return store;
}

/* A constructor's parameter is a constant; the `var` of that name is the field. */
static Expr *check_target(Checker *checker, const ParseNode *node) {
    const CheckFrame *frame = checker->frame;
    Expr *target = check_receiver(checker, node, NULL);
    if (target->kind != EXPR_VARIABLE || !frame->self || node->kind != NODE_NAME)
        return target;
    DeclaredField *member = find_member(frame->class, node->name);
    if (!member || member->parameter != target->variable)
        return target;
    return select_field(checker, make_variable(checker, node->position, frame->self), member,
                        node->position);
}

static void note_more_than_test(void *found, Expr *expr) {
    *(bool *)found |=
        expr->kind == EXPR_FOR || expr->kind == EXPR_CALL || expr->kind == EXPR_RELATION;
}

/* Whether a comprehension only picks from the field. Then taking it from that field costs less as
 * a value than by a search for each element. */
static bool picks_from(Expr *set, const Expr *target) {
    if (set->kind != EXPR_FOR || target->kind != EXPR_FIELD ||
        set->operands.items[0]->field != target->field)
        return false;
    bool more = false;
    expr_walk(set->operands.items[1], note_more_than_test, &more);
    return !more;
}

Expr *check_assignment(Checker *checker, const ParseNode *node) {
    const ParseNode *source = node->children.items[1];
    Expr *target = check_target(checker, node->children.items[0]);
    if (node->name[0] == '+' && mono_kind(target->type) != MONO_NONE)
        return check_mono_addition(checker, node->position, target, source);
    if (node->name[0] == '=')
        return make_store(checker, node, target, check_expression(checker, source, target->type));
    ExprList statements = {0};
    if (target->kind == EXPR_FIELD)
        target->operands.items[0] = make_named(checker, &statements, target->operands.items[0]);
    make_store(checker, node, target, NULL); /* a wrong target is the first thing to hear of */
    Expr *operand = check_expression(checker, source, NULL);
    if (strcmp(node->name, "--=") == 0 && picks_from(operand, target))
        operand = make_whole(checker, operand);
    Expr *value = apply_operator(checker, node->position,
                                 heap_string(checker->heap, node->name, strlen(node->name) - 1),
                                 target, operand);
    return make_block(checker, statements, make_store(checker, node, target, value));
}
