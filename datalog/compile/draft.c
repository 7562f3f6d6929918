#include "datalog/compile/draft.h"

#include <string.h>

#include "datalog/compile/guards.h"

Argument draft_add_variable(Draft *draft, const char *name, Position position) {
    Argument variable = variable_argument((uint32_t)draft->variables.count);
    VECTOR_PUSH(draft->heap, draft->variables,
                (DraftVariable){.name = name, .position = position, .equal_to = variable});
    return variable;
}

void draft_add_literal(Draft *draft, Literal literal) {
    uint32_t index = (uint32_t)draft->literals.count;
    if (index == MAX_BODY_LENGTH)
        fail_at(draft->heap->context, literal.position,
                "this body is too long: the limit is %d goals and operations", MAX_BODY_LENGTH);
    VECTOR_PUSH(draft->heap, draft->literals, literal);
    for (uint32_t i = 0; i <= literal.argument_count; i++) {
        Argument argument = literal_part(&literal, i);
        if (argument.kind == OODDL_VARIABLE)
            VECTOR_PUSH(draft->heap, draft->variables.items[argument.value].literals, index);
    }
}

/* The constant or variable that stands for all that were merged with `argument`. */
static Argument representative(Draft *draft, Argument argument) {
    DraftVariable *variables = draft->variables.items;
    while (argument.kind == OODDL_VARIABLE) {
        Argument *next = &variables[argument.value].equal_to;
        if (next->kind == OODDL_VARIABLE) {
            if (next->value == argument.value)
                break;
            *next = variables[next->value].equal_to;
        }
        argument = *next;
    }
    return argument;
}

/* Null unless the user named it. */
static const char *shown_name(const Draft *draft, uint32_t variable) {
    const char *name = draft->variables.items[variable].name;
    return is_users_name(name) && strcmp(name, "_") != 0 ? name : NULL;
}

/* A constant stands for its class before a named variable, and that before any other. */
static bool stands_before(const Draft *draft, Argument left, Argument right) {
    if (left.kind == OODDL_CONSTANT || right.kind == OODDL_CONSTANT)
        return left.kind == OODDL_CONSTANT;
    bool named = shown_name(draft, left.value) != NULL;
    return named == (shown_name(draft, right.value) != NULL) ? left.value < right.value : named;
}

/* In an ordered rule only an assignment may go: a test would move to an earlier literal. */
static bool merge_sides(Draft *draft, const Literal *equality) {
    if (draft->ordered && argument_is_bound(equality->result, draft->bound) &&
        argument_is_bound(equality->arguments[0], draft->bound))
        return false;
    Argument left = representative(draft, equality->result);
    Argument right = representative(draft, equality->arguments[0]);
    if (left.kind == OODDL_CONSTANT && right.kind == OODDL_CONSTANT)
        return left.value == right.value;
    if (stands_before(draft, left, right))
        draft->variables.items[right.value].equal_to = left;
    else
        draft->variables.items[left.value].equal_to = right;
    return true;
}

static void begin_schedule(Draft *draft) {
    if (draft->bound)
        return;
    draft->bound = NEW_ARRAY(draft->heap, bool, draft->variables.count);
    draft->placed = NEW_ARRAY(draft->heap, bool, draft->literals.count);
}

void draft_assume(Draft *draft, Argument argument) {
    begin_schedule(draft);
    if (argument.kind != OODDL_VARIABLE || draft->bound[argument.value])
        return;
    draft->bound[argument.value] = true;
    VECTOR_PUSH(draft->heap, draft->woken, argument.value);
}

static void try_literal(Draft *draft, uint32_t index) {
    const Literal *literal = &draft->literals.items[index];
    if (draft->placed[index] || !literal_is_ready(literal, draft->bound))
        return;
    draft->placed[index] = true;
    if (literal->kind != OODDL_EQUAL || !merge_sides(draft, literal))
        VECTOR_PUSH(draft->heap, draft->order, index);
    for (uint32_t i = 0; i <= literal->argument_count; i++)
        draft_assume(draft, literal_part(literal, i));
}

/* Keeps the written order, except that a literal waits until it has what it needs. */
void draft_schedule(Draft *draft) {
    begin_schedule(draft);
    for (;;) {
        while (draft->wake_count < draft->woken.count) {
            uint32_t variable = draft->woken.items[draft->wake_count++];
            Indexes waiting = draft->variables.items[variable].literals;
            for (size_t i = 0; i < waiting.count && waiting.items[i] < draft->tried; i++)
                try_literal(draft, waiting.items[i]);
        }
        if (draft->tried == draft->literals.count)
            return;
        try_literal(draft, (uint32_t)draft->tried++);
    }
}

/* Turns one test that waits for just one of its sides into an equality. */
static bool assign_by_test(Draft *draft) {
    for (size_t i = 0; i < draft->assigning.count; i++) {
        uint32_t index = draft->assigning.items[i];
        Literal *test = &draft->literals.items[index];
        if (draft->placed[index] || argument_is_bound(test->arguments[0], draft->bound) ==
                                        argument_is_bound(test->arguments[1], draft->bound))
            continue;
        *test = (Literal){.kind = OODDL_EQUAL,
                          .position = test->position,
                          .argument_count = 1,
                          .arguments = test->arguments,
                          .result = test->arguments[1]};
        try_literal(draft, index);
        return true;
    }
    return false;
}

typedef struct {
    Draft *draft;
    uint32_t *uses;    /* by draft variable */
    uint32_t *numbers; /* by draft variable: one more than its final number, or zero */
    VECTOR(const char *) names;
} Renaming;

static void count_use(Renaming *renaming, Argument argument) {
    argument = representative(renaming->draft, argument);
    if (argument.kind == OODDL_VARIABLE)
        renaming->uses[argument.value]++;
}

static Argument rename_argument(Renaming *renaming, Argument argument, bool may_be_wildcard) {
    Draft *draft = renaming->draft;
    argument = representative(draft, argument);
    if (argument.kind != OODDL_VARIABLE)
        return argument;
    if (may_be_wildcard && renaming->uses[argument.value] == 1)
        return wildcard_argument();
    uint32_t *number = &renaming->numbers[argument.value];
    if (*number == 0) {
        VECTOR_PUSH(draft->heap, renaming->names, shown_name(draft, argument.value));
        *number = (uint32_t)renaming->names.count;
    }
    return variable_argument(*number - 1);
}

static const Argument *rename_arguments(Renaming *renaming, const Argument *arguments, size_t count,
                                        bool may_be_wildcard) {
    Argument *renamed = NEW_ARRAY(renaming->draft->compilation->heap, Argument, count);
    for (size_t i = 0; i < count; i++)
        renamed[i] = rename_argument(renaming, arguments[i], may_be_wildcard);
    return renamed;
}

static const Literal *rename_literal(Renaming *renaming, Literal literal) {
    bool binds = literal.kind == OODDL_ATOM || literal.kind == OODDL_TERM;
    literal.arguments =
        rename_arguments(renaming, literal.arguments, literal.argument_count, binds);
    literal.result = rename_argument(renaming, literal.result, false);
    return heap_copy(renaming->draft->compilation->heap, &literal, sizeof literal);
}

void draft_finish(Draft *draft, PredicateEntry *entry) {
    while (assign_by_test(draft))
        draft_schedule(draft);
    draft_check_safety(draft, entry);
    Renaming renaming = {.draft = draft,
                         .uses = NEW_ARRAY(draft->heap, uint32_t, draft->variables.count),
                         .numbers = NEW_ARRAY(draft->heap, uint32_t, draft->variables.count)};
    for (size_t i = 0; i < draft->head.count; i++)
        count_use(&renaming, draft->head.items[i]);
    for (size_t i = 0; i < draft->order.count; i++) {
        const Literal *literal = &draft->literals.items[draft->order.items[i]];
        for (uint32_t j = 0; j <= literal->argument_count; j++)
            count_use(&renaming, literal_part(literal, j));
    }

    Heap *heap = draft->compilation->heap;
    Rule rule = {.position = draft->position, .literal_count = (uint32_t)draft->order.count};
    rule.head = rename_arguments(&renaming, draft->head.items, draft->head.count, false);
    const Literal **body = NEW_ARRAY(heap, const Literal *, draft->order.count);
    for (size_t i = 0; i < draft->order.count; i++)
        body[i] = rename_literal(&renaming, draft->literals.items[draft->order.items[i]]);
    rule.body = body;
    rule.variable_count = (uint32_t)renaming.names.count;
    rule.variable_names =
        heap_copy(heap, renaming.names.items, renaming.names.count * sizeof(const char *));
    assign_stages(draft->heap, &rule, entry->columns, entry->predicate.arity);
    entry_add_rule(draft->compilation, entry, rule);
}
