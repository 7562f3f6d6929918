#include "explain/instances.h"

#include <string.h>

/* A product of parts is counted up to this, which no memory could hold. */
#define MOST_INSTANCES (SIZE_MAX >> 20)

static const Literal *open_atom(Heap *heap, const Literal *literal, uint32_t *variable_count) {
    Literal *opened = heap_copy(heap, literal, sizeof *literal);
    Argument *arguments =
        heap_copy(heap, literal->arguments, literal->argument_count * sizeof(Argument));
    for (uint32_t i = 0; i < literal->argument_count; i++)
        if (arguments[i].kind == OODDL_WILDCARD)
            arguments[i] = variable_argument((*variable_count)++);
    opened->arguments = arguments;
    return opened;
}

const Rule *inquiry_open_rule(Inquiry *inquiry, const Rule *rule) {
    Rule *opened = name_map_get(&inquiry->opened_rules, &rule, sizeof rule);
    if (opened)
        return opened;
    Heap *heap = inquiry->heap;
    opened = heap_copy(heap, rule, sizeof *rule);
    const Literal **body = heap_copy(heap, rule->body, rule->literal_count * sizeof *body);
    for (uint32_t i = 0; i < rule->literal_count; i++)
        if (body[i]->kind == OODDL_ATOM)
            body[i] = open_atom(heap, body[i], &opened->variable_count);
    const char **names = NEW_ARRAY(heap, const char *, opened->variable_count);
    for (uint32_t i = 0; i < rule->variable_count; i++)
        names[i] = rule->variable_names[i];
    opened->body = body;
    opened->variable_names = names;
    name_map_put(heap, &inquiry->opened_rules, &rule, sizeof rule, opened);
    return opened;
}

/* A predicate with a rule's body, and a column for each of its variables: first the known ones, as
 * inputs. If they are too many, it has one tuple of the known and one of the rest. */
typedef struct {
    const Predicate *predicate;
    uint32_t *variables; /* in that order */
    uint32_t count, input_count;
} RuleQuery;

static bool is_packed(const RuleQuery *query) {
    return query->count > OODDL_MAX_ARITY;
}

static void choose_columns(Heap *heap, RuleQuery *query, const Rule *rule, const Value *known) {
    bool *used = NEW_ARRAY(heap, bool, rule->variable_count);
    for (uint32_t i = 0; i < rule->literal_count; i++)
        literal_bind(rule->body[i], used);
    query->variables = NEW_ARRAY(heap, uint32_t, rule->variable_count);
    for (uint32_t i = 0; i < rule->variable_count; i++)
        if (used[i] && known[i] != NO_VALUE)
            query->variables[query->count++] = i;
    query->input_count = query->count;
    for (uint32_t i = 0; i < rule->variable_count; i++)
        if (used[i] && known[i] == NO_VALUE)
            query->variables[query->count++] = i;
}

static const Literal *tuple_literal(Inquiry *inquiry, Argument tuple, const Argument *parts,
                                    uint32_t count) {
    Literal literal = {.kind = OODDL_TERM,
                       .argument_count = count,
                       .arguments = parts,
                       .result = tuple,
                       .functor = value_string(inquiry->values, "", 0)};
    return heap_copy(inquiry->request->program_heap, &literal, sizeof literal);
}

/* The program outlives the inquiry, so the rule is copied into the program's heap. */
static void compile_rule_query(Inquiry *inquiry, RuleQuery *query, const Rule *rule) {
    Heap *heap = inquiry->request->program_heap;
    Argument *columns = NEW_ARRAY(heap, Argument, query->count + 2);
    const Literal **body = NEW_ARRAY(heap, const Literal *, rule->literal_count + 2);
    const char **names = NEW_ARRAY(heap, const char *, rule->variable_count + 2);
    Rule copy = {NULL, rule->position, columns, 0, body, rule->variable_count, names};
    for (uint32_t i = 0; i < rule->variable_count; i++)
        names[i] = rule->variable_names[i];
    for (uint32_t i = 0; i < query->count; i++)
        columns[i] = variable_argument(query->variables[i]);
    bool packed = is_packed(query);
    if (packed) {
        copy.head = columns + query->count;
        columns[query->count] = variable_argument(copy.variable_count++);
        columns[query->count + 1] = variable_argument(copy.variable_count++);
        body[copy.literal_count++] =
            tuple_literal(inquiry, copy.head[0], columns, query->input_count);
    }
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        Literal *literal = heap_copy(heap, rule->body[i], sizeof *literal);
        literal->arguments =
            heap_copy(heap, literal->arguments, literal->argument_count * sizeof(Argument));
        body[copy.literal_count++] = literal;
    }
    if (packed)
        body[copy.literal_count++] = tuple_literal(
            inquiry, copy.head[1], columns + query->input_count, query->count - query->input_count);
    query->predicate =
        compile_flat_query(inquiry->request->compilation, &copy, packed ? 2 : query->count,
                           packed ? 1 : query->input_count, rule->predicate->ordered);
}

/* Independent parts */

/* A query for each part of a body. */
typedef VECTOR(RuleQuery) RuleQueries;

static uint32_t find_leader(uint32_t *leaders, uint32_t literal) {
    while (leaders[literal] != literal)
        literal = leaders[literal] = leaders[leaders[literal]];
    return literal;
}

/* For each literal, an earlier one to which unknown variables link it, or else itself. */
static uint32_t *link_literals(Heap *heap, const Rule *rule, const Value *known) {
    uint32_t *leaders = NEW_ARRAY(heap, uint32_t, rule->literal_count);
    uint32_t *users = NEW_ARRAY(heap, uint32_t, rule->variable_count); /* one more than a literal */
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        leaders[i] = i;
        for (uint32_t j = 0; j <= rule->body[i]->argument_count; j++) {
            Argument part = literal_part(rule->body[i], j);
            if (part.kind != OODDL_VARIABLE || known[part.value] != NO_VALUE)
                continue;
            uint32_t own = find_leader(leaders, i);
            uint32_t other = users[part.value] ? find_leader(leaders, users[part.value] - 1) : own;
            leaders[own > other ? own : other] = own > other ? other : own;
            users[part.value] = i + 1;
        }
    }
    return leaders;
}

static bool may_branch(const Literal *literal, const Value *known) {
    if (literal->kind == OODDL_FUNCTION)
        return literal->function->kind == OODDL_FUNCTION_GENERATOR;
    for (uint32_t i = 0; literal->kind == OODDL_ATOM && i < literal->argument_count; i++)
        if (literal->arguments[i].kind == OODDL_VARIABLE &&
            known[literal->arguments[i].value] == NO_VALUE)
            return true;
    return false;
}

/* What cannot branch goes with the first part, which is solved first. A body that must run in order
 * stays whole. */
static LiteralList *split_body(Heap *heap, const Rule *rule, const Value *known, size_t *count) {
    uint32_t *leaders = link_literals(heap, rule, known);
    uint32_t *numbers = NEW_ARRAY(heap, uint32_t, rule->literal_count); /* from 1, by leader */
    uint32_t branching = 0;
    bool may_split = !rule->predicate->ordered && !rule_is_guarded(rule);
    for (uint32_t i = 0; may_split && i < rule->literal_count; i++)
        if (may_branch(rule->body[i], known) && !numbers[find_leader(leaders, i)])
            numbers[find_leader(leaders, i)] = ++branching;
    *count = branching ? branching : 1;
    LiteralList *parts = NEW_ARRAY(heap, LiteralList, *count);
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        uint32_t number = numbers[find_leader(leaders, i)];
        VECTOR_PUSH(heap, parts[number ? number - 1 : 0], rule->body[i]);
    }
    return parts;
}

static RuleQueries rule_queries(Inquiry *inquiry, const Rule *rule, const Value *known) {
    size_t size = sizeof rule + rule->variable_count;
    VECTOR_RESERVE(inquiry->heap, inquiry->key, size);
    char *key = memcpy(inquiry->key.items, &rule, sizeof rule);
    for (uint32_t i = 0; i < rule->variable_count; i++)
        key[sizeof rule + i] = (char)(known[i] != NO_VALUE);
    RuleQueries *queries = name_map_get(&inquiry->rule_queries, key, size);
    if (queries)
        return *queries;
    queries = NEW(inquiry->heap, RuleQueries);
    size_t count;
    const LiteralList *bodies = split_body(inquiry->heap, rule, known, &count);
    for (size_t i = 0; i < count; i++) {
        Rule part = rule_with_body(*rule, bodies[i]);
        RuleQuery query = {0};
        choose_columns(inquiry->heap, &query, &part, known);
        compile_rule_query(inquiry, &query, &part);
        VECTOR_PUSH(inquiry->heap, *queries, query);
    }
    name_map_put(inquiry->heap, &inquiry->rule_queries, key, size, queries);
    return *queries;
}

/* Solving */

static AnswerRows solve_rule_query(Inquiry *inquiry, const RuleQuery *query, const Value *known,
                                   size_t keep) {
    VECTOR_RESERVE(inquiry->heap, inquiry->key, (size_t)query->count + 1);
    Value *arguments = inquiry->key.items;
    for (uint32_t i = 0; i < query->count; i++)
        arguments[i] = known[query->variables[i]];
    if (is_packed(query)) {
        Value functor = value_string(inquiry->values, "", 0);
        arguments[0] = value_term(inquiry->values, functor, arguments, query->input_count);
        arguments[1] = NO_VALUE;
    }
    return inquiry_answers(inquiry, query->predicate, arguments, keep);
}

/* Enters one answer of a part into an instance of `width` variables. */
static void enter_answer(Inquiry *inquiry, const RuleQuery *query, AnswerRows answers, size_t index,
                         Value *instance, uint32_t width) {
    const Value *columns = rows_at(answers, index);
    const Value *outputs = is_packed(query) ? value_parts(inquiry->values, columns[1]).items
                                            : columns + query->input_count;
    for (uint32_t i = query->input_count; i < query->count; i++)
        instance[query->variables[i]] = outputs[i - query->input_count];
    if (row_is_undefined(answers, index))
        instance[width] = OODDL_UNDEFINED;
}

AnswerRows inquiry_instances(Inquiry *inquiry, const Rule *rule, const Value *known, size_t keep) {
    RuleQueries queries = rule_queries(inquiry, rule, known);
    AnswerRows *parts = NEW_ARRAY(inquiry->heap, AnswerRows, queries.count);
    size_t total = 1;
    for (size_t i = 0; i < queries.count && total > 0; i++) {
        parts[i] = solve_rule_query(inquiry, &queries.items[i], known, keep);
        total = parts[i].total > MOST_INSTANCES / total ? MOST_INSTANCES : total * parts[i].total;
    }
    AnswerRows rows =
        rows_create(inquiry, rule->variable_count, keep < total ? keep : total, total);
    for (size_t i = 0; i < rows.count; i++) {
        Value *row = rows_at(rows, i);
        for (uint32_t j = 0; j < rows.width; j++)
            row[j] = known[j];
        row[rows.width] = OODDL_TRUE;
        for (size_t part = queries.count, rest = i; part-- > 0; rest /= parts[part].count)
            enter_answer(inquiry, &queries.items[part], parts[part], rest % parts[part].count, row,
                         rows.width);
    }
    for (size_t i = 0; i < queries.count; i++)
        rows_release(inquiry, parts[i]);
    heap_release(inquiry->heap, parts, queries.count * sizeof *parts);
    return rows;
}
