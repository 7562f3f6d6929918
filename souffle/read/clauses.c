/* Facts and rules, with their goals and arguments. */
#include "base/value/number.h"
#include "base/value/text.h"
#include "souffle/read/cursor.h"

enum {
    UNARY_POWER = 10
};

static Node *read_argument(Cursor *cursor, int least_power);
static Node *read_disjunction(Cursor *cursor);
static Node *read_atom(Cursor *cursor);

static Node *create(Cursor *cursor, NodeKind kind, Mention name) {
    return node_leaf(cursor->model->trees, kind, name.name, name.position);
}

/* Consumes a lexeme, which names the node. */
static Node *take_node(Cursor *cursor, NodeKind kind) {
    SouffleToken lexeme = cursor_take(cursor);
    const char *name = model_name(cursor->model, lexeme.text, lexeme.length);
    return create(cursor, kind, (Mention){name, lexeme.position});
}

/* A functor of many operands becomes a chain. */
static Node *add_part(Cursor *cursor, Node *node, Node *part) {
    size_t height = part->height >= node->height ? part->height + 1U : node->height;
    height += node->kind == NODE_FUNCTOR && node->parts.count >= 2;
    cursor_check_depth(cursor, height, part->position);
    node->height = (uint16_t)height;
    VECTOR_PUSH(cursor->model->trees, node->parts, part);
    return node;
}

static Node *read_list(Cursor *cursor, Node *node, const char *close) {
    if (cursor_accept(cursor, close))
        return node;
    do
        add_part(cursor, node, read_argument(cursor, 1));
    while (cursor_accept(cursor, ","));
    if (!cursor_accept(cursor, close))
        cursor_fail_expecting(cursor, close[0] == ')' ? "`,` or `)`" : "`,` or `]`");
    return node;
}

static Node *read_arguments(Cursor *cursor, Node *node) {
    cursor_expect(cursor, "(");
    return read_list(cursor, node, ")");
}

/* 10.0.0.1 is the number with those four bytes. NO_VALUE for any other text. */
static Value read_address(const Model *model, SouffleToken lexeme) {
    const char *end = lexeme.text + lexeme.length;
    uint32_t address = 0;
    for (int i = 0; i < 4; i++) {
        uint64_t byte;
        const char *after = lexeme_digits(lexeme, &byte);
        if (byte > UINT8_MAX || (i < 3 ? after == end || *after != '.' : after != end))
            return NO_VALUE;
        address = address << 8 | (uint32_t)byte;
        lexeme.text = after + 1;
        lexeme.length = (uint32_t)(end - lexeme.text);
    }
    return word_from_bits(model->values, model_word(model, SORT_SIGNED), address);
}

static Node *read_number(Cursor *cursor) {
    const Model *model = cursor->model;
    SouffleToken lexeme = cursor_take(cursor);
    Node *node = create(cursor, NODE_NUMBER, (Mention){NULL, lexeme.position});
    WideInteger digits;
    const char *after = lexeme_wide_digits(lexeme, &digits);
    size_t rest = (size_t)(lexeme.text + lexeme.length - after);
    node->sorts = rest == 1 && *after == 'u' ? SORT_UNSIGNED : SORT_NUMERIC;
    bool is_whole = rest == 0 || node->sorts == SORT_UNSIGNED;
    node->number = is_whole && digits < WIDE_LIMIT ? value_wide(model->values, digits)
                                                   : read_address(model, lexeme);
    if (node->number != NO_VALUE)
        return node;
    node->number = value_parse_float(model->values, lexeme.text, lexeme.length);
    if (node->number == NO_VALUE)
        fail_at(model->context, lexeme.position,
                is_whole ? "this does not fit in 64 bits" : "this is not a number");
    node->sorts = is_whole ? SORT_NUMERIC : SORT_FLOAT;
    return node;
}

/* The distance past the bracket that closes the one at `distance`. */
static size_t skip_brackets(Cursor *cursor, size_t distance, bool *has_comma) {
    for (size_t depth = 0;;) {
        SouffleToken lexeme = cursor_peek(cursor, distance++);
        char sign = (char)(lexeme.kind == LEXEME_SIGN ? lexeme.text[0] : ' ');
        depth += sign == '(' || sign == '[' || sign == '{';
        depth -= sign == ')' || sign == ']' || sign == '}';
        cursor_check_depth(cursor, depth, lexeme.position);
        *has_comma |= depth == 1 && sign == ',';
        if (depth == 0 || lexeme.kind == LEXEME_END)
            return distance;
    }
}

static bool starts_aggregate(Cursor *cursor) {
    SouffleToken next = cursor_peek(cursor, 1);
    if (cursor_sees(cursor, "count"))
        return lexeme_is(next, ":");
    if (!cursor_sees(cursor, "min") && !cursor_sees(cursor, "max") && !cursor_sees(cursor, "sum") &&
        !cursor_sees(cursor, "mean"))
        return false;
    bool has_comma = false;
    if (lexeme_is(next, "("))
        skip_brackets(cursor, 1, &has_comma);
    return !has_comma && (next.kind != LEXEME_SIGN || strchr("([-$@", next.text[0]));
}

static Node *read_aggregate_body(Cursor *cursor) {
    if (!cursor_accept(cursor, "{"))
        return read_atom(cursor);
    Node *body = read_disjunction(cursor);
    cursor_expect(cursor, "}");
    return body;
}

static Node *read_aggregate(Cursor *cursor) {
    Node *node = take_node(cursor, NODE_AGGREGATE);
    Node *operand = cursor_sees(cursor, ":") ? NULL : read_argument(cursor, 1);
    cursor_expect(cursor, ":");
    add_part(cursor, node, read_aggregate_body(cursor));
    return operand ? add_part(cursor, node, operand) : node;
}

static Node *read_cast(Cursor *cursor) {
    Node *node = take_node(cursor, NODE_CAST);
    cursor_expect(cursor, "(");
    add_part(cursor, node, read_argument(cursor, 1));
    cursor_expect(cursor, ",");
    node->name = cursor_take_name(cursor, "a type").name;
    cursor_expect(cursor, ")");
    return node;
}

/* A `$` alone is the old spelling of autoinc(). */
static Node *read_branch(Cursor *cursor) {
    Position position = cursor_take(cursor).position;
    SouffleToken next = cursor_peek(cursor, 0);
    if (next.kind != LEXEME_WORD)
        return create(cursor, NODE_FUNCTOR, (Mention){"autoinc", position});
    Node *node = create(cursor, NODE_BRANCH, cursor_take_name(cursor, "a branch"));
    return cursor_sees(cursor, "(") ? read_arguments(cursor, node) : node;
}

/* @f(ARGUMENTS), or the aggregate @@f OPERAND : START, BODY */
static Node *read_user_call(Cursor *cursor) {
    Position position = cursor_take(cursor).position;
    bool folds = cursor_accept(cursor, "@");
    const char *name = heap_format(cursor->model->trees, "%s%s", folds ? "@@" : "@",
                                   cursor_take_word(cursor, "a functor's name").name);
    Node *call = create(cursor, NODE_FUNCTOR,
                        (Mention){model_name(cursor->model, name, strlen(name)), position});
    if (!folds)
        return read_arguments(cursor, call);
    Node *operand = read_argument(cursor, 1);
    cursor_expect(cursor, ":");
    add_part(cursor, call, read_argument(cursor, 1));
    cursor_expect(cursor, ",");
    Node *matches = create(cursor, NODE_AGGREGATE, (Mention){"collect", position});
    add_part(cursor, matches, read_aggregate_body(cursor));
    return add_part(cursor, call, add_part(cursor, matches, operand));
}

static Node *read_word(Cursor *cursor) {
    if (starts_aggregate(cursor))
        return read_aggregate(cursor);
    if (lexeme_is(cursor_peek(cursor, 1), "("))
        return cursor_sees(cursor, "as") ? read_cast(cursor)
                                         : read_arguments(cursor, take_node(cursor, NODE_FUNCTOR));
    return take_node(cursor, cursor_sees(cursor, "_")     ? NODE_WILDCARD
                             : cursor_sees(cursor, "nil") ? NODE_NIL
                                                          : NODE_VARIABLE);
}

static Node *read_unary(Cursor *cursor) {
    Node *node = take_node(cursor, NODE_FUNCTOR);
    Node *operand = read_argument(cursor, UNARY_POWER);
    if (node->name[0] != '-' || operand->kind != NODE_NUMBER || operand->sorts == SORT_UNSIGNED)
        return add_part(cursor, node, operand);
    operand->number = number_negate(cursor->model->values, operand->number);
    operand->position = node->position;
    return operand;
}

static Node *read_operand(Cursor *cursor) {
    SouffleToken lexeme = cursor_peek(cursor, 0);
    if (lexeme.kind == LEXEME_NUMBER)
        return read_number(cursor);
    if (lexeme.kind == LEXEME_STRING) {
        Node *node = create(cursor, NODE_STRING, (Mention){NULL, lexeme.position});
        node->string = cursor_take_string(cursor);
        VECTOR_PUSH(cursor->model->heap, cursor->model->symbols, node->string);
        return node;
    }
    if (lexeme_is(lexeme, "-") || lexeme_is(lexeme, "bnot") || lexeme_is(lexeme, "lnot"))
        return read_unary(cursor);
    if (lexeme.kind == LEXEME_WORD)
        return read_word(cursor);
    if (lexeme_is(lexeme, "["))
        return read_list(cursor, take_node(cursor, NODE_RECORD), "]");
    if (lexeme_is(lexeme, "$"))
        return read_branch(cursor);
    if (lexeme_is(lexeme, "@"))
        return read_user_call(cursor);
    if (!cursor_accept(cursor, "("))
        cursor_fail_expecting(cursor, "an argument");
    Node *node = read_argument(cursor, 1);
    cursor_expect(cursor, ")");
    return node;
}

/* Zero for what is no binary operator. */
static int binding_power(SouffleToken lexeme) {
    static const struct {
        const char *name;
        int power;
    } operators[] = {{"lor", 1},  {"lxor", 2}, {"land", 3}, {"bor", 4},   {"bxor", 5},
                     {"band", 6}, {"bshl", 7}, {"bshr", 7}, {"bshru", 7}, {"+", 8},
                     {"-", 8},    {"*", 9},    {"/", 9},    {"%", 9},     {"^", UNARY_POWER + 1}};
    for (size_t i = 0; i < COUNT_OF(operators); i++)
        if (lexeme.text[0] == operators[i].name[0] && lexeme_is(lexeme, operators[i].name))
            return operators[i].power;
    return 0;
}

static Node *read_argument(Cursor *cursor, int least_power) {
    cursor_descend(cursor);
    Node *left = read_operand(cursor);
    for (int power; (power = binding_power(cursor_peek(cursor, 0))) >= least_power;) {
        left = add_part(cursor, take_node(cursor, NODE_FUNCTOR), left);
        add_part(cursor, left, read_argument(cursor, power + (power < UNARY_POWER)));
    }
    cursor->depth--;
    return left;
}

Node *read_whole_argument(Cursor *cursor) {
    return read_argument(cursor, 1);
}

static Node *read_atom(Cursor *cursor) {
    return read_arguments(cursor,
                          create(cursor, NODE_ATOM, cursor_take_name(cursor, "a relation")));
}

static bool is_comparison(SouffleToken lexeme) {
    static const char *const signs[] = {"=", "!=", "<", "<=", ">", ">="};
    for (size_t i = 0; i < COUNT_OF(signs); i++)
        if (lexeme_is(lexeme, signs[i]))
            return true;
    return false;
}

/* Whether a bracket stands at that distance, and its group is not the start of a comparison. */
static bool is_whole_goal(Cursor *cursor, size_t distance) {
    bool has_comma = false;
    if (!lexeme_is(cursor_peek(cursor, distance), "("))
        return false;
    SouffleToken after = cursor_peek(cursor, skip_brackets(cursor, distance, &has_comma));
    return !is_comparison(after) && !binding_power(after) && !lexeme_is(after, ":");
}

static bool starts_atom(Cursor *cursor) {
    size_t distance = 0;
    while (cursor_peek(cursor, distance).kind == LEXEME_WORD &&
           lexeme_is(cursor_peek(cursor, distance + 1), "."))
        distance += 2;
    return cursor_peek(cursor, distance).kind == LEXEME_WORD && is_whole_goal(cursor, distance + 1);
}

/* As a comparison of zero with itself. */
static Node *read_truth(Cursor *cursor) {
    SouffleToken word = cursor_take(cursor);
    Node *node =
        create(cursor, NODE_CONSTRAINT, (Mention){word.text[0] == 't' ? "=" : "!=", word.position});
    for (int i = 0; i < 2; i++)
        add_part(cursor, node, node_signed(cursor->model->trees, 0, word.position));
    return node;
}

static Node *read_constraint(Cursor *cursor) {
    if (cursor_sees(cursor, "match") || cursor_sees(cursor, "contains")) {
        Node *node = read_arguments(cursor, take_node(cursor, NODE_CONSTRAINT));
        if (node->parts.count != 2)
            fail_at(cursor->model->context, node->position, "%s takes 2 arguments, not %zu",
                    node->name, node->parts.count);
        return node;
    }
    Node *left = read_argument(cursor, 1);
    if (!is_comparison(cursor_peek(cursor, 0)))
        cursor_fail_expecting(cursor,
                              left->kind == NODE_VARIABLE ? "`(` or a comparison" : "a comparison");
    Node *node = add_part(cursor, take_node(cursor, NODE_CONSTRAINT), left);
    return add_part(cursor, node, read_argument(cursor, 1));
}

static Node *read_goal(Cursor *cursor) {
    Node *goal;
    cursor_descend(cursor);
    if (cursor_sees(cursor, "!")) {
        goal = take_node(cursor, NODE_NOT);
        add_part(cursor, goal, read_goal(cursor));
    } else if (cursor_sees(cursor, "true") || cursor_sees(cursor, "false")) {
        goal = read_truth(cursor);
    } else if (is_whole_goal(cursor, 0)) {
        cursor_take(cursor);
        goal = read_disjunction(cursor);
        cursor_expect(cursor, ")");
    } else if (!cursor_sees(cursor, "match") && !cursor_sees(cursor, "contains") &&
               starts_atom(cursor)) {
        goal = read_atom(cursor);
    } else {
        goal = read_constraint(cursor);
    }
    cursor->depth--;
    return goal;
}

static Node *read_series(Cursor *cursor, NodeKind kind, const char *separator,
                         Node *(*read_part)(Cursor *)) {
    Node *first = read_part(cursor);
    if (!cursor_sees(cursor, separator))
        return first;
    Node *series = add_part(cursor, create(cursor, kind, (Mention){NULL, first->position}), first);
    while (cursor_accept(cursor, separator))
        add_part(cursor, series, read_part(cursor));
    return series;
}

static Node *read_conjunction(Cursor *cursor) {
    return read_series(cursor, NODE_AND, ",", read_goal);
}

static Node *read_disjunction(Cursor *cursor) {
    return read_series(cursor, NODE_OR, ";", read_conjunction);
}

static uint32_t read_index(Cursor *cursor) {
    if (cursor_peek(cursor, 0).kind != LEXEME_NUMBER)
        cursor_fail_expecting(cursor, "a number");
    uint64_t number;
    lexeme_digits(cursor_take(cursor), &number);
    return number < MAX_BODY_LENGTH ? (uint32_t)number : MAX_BODY_LENGTH;
}

/* Returns its length. `expected` is that of the plan's earlier orders, or zero. */
static uint16_t read_order(Cursor *cursor, uint16_t expected) {
    Position position = cursor_peek(cursor, 0).position;
    NameMap named = {0};
    uint32_t count = 0;
    uint32_t greatest = 0;
    bool valid = true;
    cursor_expect(cursor, "(");
    for (bool more = !cursor_sees(cursor, ")"); more; more = cursor_accept(cursor, ","), count++) {
        uint32_t atom = read_index(cursor);
        valid &= atom >= 1 && !name_map_get(&named, &atom, sizeof atom);
        greatest = atom > greatest ? atom : greatest;
        name_map_put(cursor->model->trees, &named, &atom, sizeof atom, cursor);
    }
    cursor_expect(cursor, ")");
    if (valid && greatest == count && (!expected || count == expected))
        return (uint16_t)count;
    model_object(cursor->model, position, FAULTY_PLAN);
    return 0;
}

/* It is only checked, for the planner finds its own order. Returns the length of its orders. */
static uint16_t read_plan(Cursor *cursor) {
    uint16_t length = 0;
    do {
        read_index(cursor);
        cursor_expect(cursor, ":");
        length = read_order(cursor, length);
    } while (cursor_accept(cursor, ","));
    return length;
}

void read_clause(Cursor *cursor, ComponentBody *block) {
    Heap *heap = cursor->model->trees;
    size_t first = block->sentences.count;
    do {
        Sentence sentence = {.head = read_atom(cursor)};
        VECTOR_PUSH(heap, block->sentences, sentence);
    } while (cursor_accept(cursor, ","));
    bool single = block->sentences.count == first + 1;
    if (single && cursor_accept(cursor, "."))
        return;
    Node *subsuming = single && cursor_accept(cursor, "<=") ? read_atom(cursor) : NULL;
    if (!cursor_accept(cursor, ":-"))
        cursor_fail_expecting(cursor, single && !subsuming ? "`.` or `:-`" : "`:-`");
    Node *body = read_disjunction(cursor);
    if (!cursor_accept(cursor, "."))
        cursor_fail_expecting(cursor, "`,`, `;` or `.`");
    uint16_t plan_length = cursor_accept(cursor, ".plan") ? read_plan(cursor) : 0;
    for (size_t i = first; i < block->sentences.count; i++) {
        Sentence *sentence = &block->sentences.items[i];
        sentence->subsumptive = subsuming != NULL;
        sentence->plan_length = plan_length;
        sentence->body = node_leaf(heap, NODE_AND, NULL, body->position);
        if (subsuming) {
            VECTOR_PUSH(heap, sentence->body->parts, sentence->head);
            VECTOR_PUSH(heap, sentence->body->parts, subsuming);
        }
        VECTOR_PUSH(heap, sentence->body->parts, body);
    }
}
