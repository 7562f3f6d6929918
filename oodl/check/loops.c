/* `for`: comprehensions, and the statements that look like them.
 *
 * Over sets the elements are independent, and a loop is a FOR. It becomes a WHILE, in sorted order,
 * if its body assigns an outer variable, returns, or changes the heap. A loop over a list is always
 * a WHILE, and one that yields adds to a list as it goes. Over any other class, it calls methods.
 */
#include <string.h>

#include "oodl/check/prelude/prelude.h"

/* A `for` while its clauses are checked. */
typedef struct {
    const ParseNode *node;
    Type *hint;
    bool gives_set;
    bool only_options; /* among the sources so far */
    Expr *source;      /* of the first generator */
    Local *items;      /* what has been yielded, last first, unless it gives a set */
} Comprehension;

void leave_loops(Checker *checker, uint32_t slot, Position position, const char *action) {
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
    bool wants_sets =
        element && (element->kind == TYPE_SET || is_prelude_type(checker, element, "Iterable"));
    Expr *value = check_expression(checker, node, nested && !wants_sets ? hint : element);
    bool flatten = element
                       ? element->kind == TYPE_UNKNOWN || !is_subtype(checker, value->type, element)
                       : !checker->frame->module->name;
    if (nested && flatten && value->type->kind == TYPE_SET)
        return value;
    return expr_create(checker, EXPR_SET, value->position, set_type(checker, value->type), value,
                       NULL);
}

static Expr *check_item(Checker *checker, const Comprehension *whole, const ParseNode *node) {
    Expr *item = check_expression(checker, node, iterable_element(checker, whole->hint));
    whole->items->type = list_type(checker, item->type);
    Expr *longer = make_cons(checker, item, make_variable(checker, node->position, whole->items));
    return make_assignment(checker, node->position, whole->items, longer);
}

static Expr *check_clauses(Checker *checker, Comprehension *whole, size_t index);

static Expr *make_guarded(Checker *checker, Expr *condition, Expr *rest) {
    return condition ? make_if(checker, condition->position, condition, rest,
                               make_empty_set(checker, condition->position))
                     : rest;
}

/* The first source decides what is yielded, unless a set is expected. */
static void choose_result(Checker *checker, Comprehension *whole) {
    Type *source = whole->source->type;
    whole->gives_set = whole->node->yields &&
                       (wants_set(whole->hint) || !is_prelude_type(checker, source, "Iterable"));
    if (whole->node->yields && !whole->gives_set) {
        whole->items = make_temporary(checker, source);
        whole->items->mutable = true;
    }
}

static Expr *check_source(Checker *checker, const ParseNode *generator) {
    Type *wanted = set_type(checker, pattern_hint(checker, generator->children.items[0]));
    Expr *source = check_expression(checker, generator->children.items[1], wanted);
    bool is_mono = mono_kind(source->type) == MONO_SET || mono_kind(source->type) == MONO_MAP;
    return is_mono ? make_mono_result(checker, source, source->position) : source;
}

/* A set, or the prelude's List or Option. */
static Expr *make_iterable(Checker *checker, Comprehension *whole, Expr *source) {
    bool is_option = is_prelude_type(checker, source->type, "Option");
    whole->only_options &= is_option;
    if (!is_prelude_type(checker, source->type, "Iterable") || (is_option && !whole->gives_set))
        return source;
    return check_selected(checker, source, whole->gives_set ? "toSet" : "toList");
}

static Expr *make_loop_statement(Checker *checker, Expr *loop) {
    return expr_create(checker, EXPR_BLOCK, loop->position,
                       set_type(checker, plain_type(checker, TYPE_NOTHING)), loop,
                       make_empty_set(checker, loop->position));
}

static Expr *check_generator(Checker *checker, Comprehension *whole, size_t index) {
    Position position = whole->node->position;
    const ParseNode *generator = whole->node->children.items[index];
    const ParseNode *pattern = generator->children.items[0];
    CheckFrame *frame = checker->frame;
    Expr *source = make_iterable(checker, whole,
                                 index == 0 ? whole->source : check_source(checker, generator));
    Type *listed = iterable_element(checker, source->type);
    Local *variable = make_temporary(checker, listed ? listed : element_type(checker, source));
    VECTOR_PUSH(checker->heap, variable->sources, source);
    Loop loop = {frame->loop, frame->method->slot_count, whole->gives_set, whole->items != NULL};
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
        make_block(checker, matching.declarations, check_clauses(checker, whole, index + 1));
    Expr *body = make_guarded(checker, matching_condition(checker, &matching), rest);
    frame->loop = loop.outer;
    if (is_prelude_type(checker, source->type, "Option"))
        return make_loop_statement(checker,
                                   make_option_branch(checker, position, variable, source, body));
    if (listed)
        return make_loop_statement(checker,
                                   make_list_loop(checker, position, variable, source, body));
    if (loop.sequential)
        return make_loop_statement(checker,
                                   make_sequential_for(checker, position, variable, source, body));
    Expr *independent = make_for(checker, position, variable, source, body);
    independent->statement = !whole->gives_set;
    return independent;
}

/* The set that the clauses from `index` on give; empty unless the loop yields a set. */
static Expr *check_clauses(Checker *checker, Comprehension *whole, size_t index) {
    const ParseNode *node = whole->node;
    const ParseNode *clause = node->children.items[index];
    size_t outer = block_open(checker);
    ExprList statements = {0};
    Expr *rest;
    if (index + 1 == node->children.count && whole->gives_set) {
        rest = check_yield(checker, clause, whole->hint);
    } else if (index + 1 == node->children.count) {
        VECTOR_PUSH(checker->heap, statements,
                    whole->items
                        ? check_item(checker, whole, clause)
                        : make_discarded(checker, check_expression(checker, clause, NULL)));
        rest = make_empty_set(checker, clause->position);
    } else if (clause->kind == NODE_GENERATOR) {
        rest = check_generator(checker, whole, index);
    } else if (clause->kind == NODE_GUARD) {
        Expr *condition =
            check_as(checker, clause->children.items[0], plain_type(checker, TYPE_BOOLEAN));
        rest = make_guarded(checker, condition, check_clauses(checker, whole, index + 1));
    } else {
        check_definition(checker, clause, &statements);
        rest = check_clauses(checker, whole, index + 1);
    }
    block_close(checker, outer);
    return make_block(checker, statements, rest);
}

/* As in Scala, an Option gives an Option. */
static Expr *gather_items(Checker *checker, const Comprehension *whole, Expr *loops) {
    Position position = whole->node->position;
    ExprList statements = {0};
    VECTOR_PUSH(checker->heap, statements,
                make_declaration(checker, whole->items, make_nil(checker, position)));
    VECTOR_PUSH(checker->heap, statements, make_discarded(checker, loops));
    Expr *result =
        check_selected(checker, make_variable(checker, position, whole->items), "reverse");
    result = whole->only_options && !is_prelude_type(checker, whole->hint, "List")
                 ? check_selected(checker, result, "headOption")
                 : keep_map(checker, whole->source->type, result, whole->hint);
    return make_block(checker, statements, result);
}

/* The clauses from `index` on as calls of `flatMap` and `map`, or of `foreach`. */
static ParseNode *chain_calls(Checker *checker, const ParseNode *node, size_t index,
                              ParseNode *source) {
    ParseNode *const *clauses = node->children.items;
    Position position = clauses[index]->position;
    ParseNode *argument = name_node(checker, "(argument)", position);
    ParseNode *body = node_of(
        checker, NODE_BLOCK, position,
        node_of(checker, NODE_DEFINE, position, clauses[index]->children.items[0], argument), NULL);
    for (index++; index + 1 < node->children.count && clauses[index]->kind != NODE_GENERATOR;
         index++) {
        if (clauses[index]->kind == NODE_GUARD)
            CHECK_FAIL(checker, clauses[index]->position,
                       "only a `for` over sets, lists, options or maps can have a guard");
        VECTOR_PUSH(checker->heap, body->children, clauses[index]);
    }
    bool last = index + 1 == node->children.count;
    ParseNode *rest = last ? clauses[index]
                           : chain_calls(checker, node, index, clauses[index]->children.items[1]);
    VECTOR_PUSH(checker->heap, body->children, rest);
    ParseNode *select = node_of(checker, NODE_SELECT, position, source, NULL);
    select->name = !node->yields ? "foreach" : last ? "map" : "flatMap";
    return node_of(checker, NODE_APPLY, position, select,
                   node_of(checker, NODE_LAMBDA, position, argument, body));
}

Expr *check_for(Checker *checker, const ParseNode *node, Type *hint) {
    Expr *source = check_source(checker, node->children.items[0]);
    if (!iterable_element(checker, source->type) &&
        find_method(upper_bound(source->type)->class, node->yields ? "map" : "foreach"))
        return check_expression(checker,
                                chain_calls(checker, node, 0, checked_node(checker, source)), hint);
    Comprehension whole = {node, hint, .only_options = true, .source = source};
    choose_result(checker, &whole);
    Expr *set = check_clauses(checker, &whole, 0);
    if (set->type->kind == TYPE_NOTHING)
        set->type = set_type(checker, set->type);
    if (whole.items)
        return gather_items(checker, &whole, set);
    return node->yields ? set : make_discarded(checker, set);
}

typedef struct {
    Checker *checker;
    bool changed;
} Sequencing;

static void sequence_loop(void *data, Expr *expr) {
    Sequencing *sequencing = data;
    if (!expr->statement || !(expr->operands.items[1]->effects & EFFECTS_CHANGE))
        return;
    Checker *checker = sequencing->checker;
    Effects effects = expr->effects;
    /* The copies of a method share its variables, and in some the loop may stay as it is. */
    Local *variable = expr->variable;
    *expr = *make_loop_statement(checker, make_sequential_for(checker, expr->position, variable,
                                                              expr->operands.items[0],
                                                              expr->operands.items[1]));
    variable->definition = NULL;
    expr->effects = effects;
    sequencing->changed = true;
}

bool sequence_loops(Checker *checker) {
    Sequencing sequencing = {checker, false};
    for (size_t i = 0; i < checker->tree->methods.count; i++) {
        Method *method = checker->tree->methods.items[i];
        if (!method->body || !(method->effects & EFFECTS_CHANGE))
            continue;
        CheckFrame frame;
        frame_enter(checker, &frame, NULL, method->owner, method);
        expr_walk(method->body, sequence_loop, &sequencing);
        frame_leave(checker);
    }
    return sequencing.changed;
}
