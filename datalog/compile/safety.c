/* Says why a rule is unsafe. Many variables may be unbound because one is, so the message names one
 * that no waiting literal could bind. */
#include <string.h>

#include "base/text/text.h"
#include "datalog/compile/draft.h"

typedef struct {
    const Literal *literal; /* that needs the variable; null for the head */
    uint32_t column;
    uint32_t variable;
    int rank; /* the higher, the likelier the cause; zero for none yet */
} UnboundVariable;

static bool is_unbound(const Draft *draft, Argument argument) {
    return argument.kind == OODDL_VARIABLE && !draft->bound[argument.value];
}

/* Part number `argument_count` is the result. */
static bool needs_part(const Literal *literal, uint32_t part) {
    if (part == literal->argument_count)
        return literal->kind == OODDL_EQUAL;
    return literal->kind != OODDL_ATOM || literal->predicate->columns[part]->input;
}

static bool *find_awaited(const Draft *draft) {
    bool *awaited = NEW_ARRAY(draft->heap, bool, draft->variables.count);
    for (size_t i = 0; i < draft->literals.count; i++) {
        const Literal *literal = &draft->literals.items[i];
        for (uint32_t j = 0; j <= literal->argument_count; j++) {
            Argument part = literal_part(literal, j);
            if (part.kind == OODDL_VARIABLE && !needs_part(literal, j))
                awaited[part.value] = true;
        }
    }
    return awaited;
}

static void consider(const Draft *draft, const bool *awaited, UnboundVariable *best,
                     UnboundVariable culprit) {
    const char *name = draft->variables.items[culprit.variable].name;
    bool builds = culprit.literal &&
                  (culprit.literal->kind == OODDL_EQUAL || culprit.literal->kind == OODDL_TERM);
    culprit.rank =
        1 + !builds + 2 * is_users_name(name) + 4 * !awaited[culprit.variable] + 8 * (name != NULL);
    if (culprit.rank > best->rank)
        *best = culprit;
}

static UnboundVariable find_culprit(const Draft *draft) {
    const bool *awaited = find_awaited(draft);
    UnboundVariable best = {0};
    for (size_t i = 0; i < draft->literals.count; i++) {
        const Literal *literal = &draft->literals.items[i];
        for (uint32_t j = 0; j <= literal->argument_count; j++) {
            Argument part = literal_part(literal, j);
            if (is_unbound(draft, part) && needs_part(literal, j))
                consider(draft, awaited, &best, (UnboundVariable){literal, j, part.value, 0});
        }
    }
    for (uint32_t i = 0; i < draft->head.count; i++)
        if (is_unbound(draft, draft->head.items[i]))
            consider(draft, awaited, &best,
                     (UnboundVariable){NULL, i, draft->head.items[i].value, 0});
    return best;
}

static const char *describe_input(Heap *heap, const Predicate *predicate, uint32_t column) {
    uint32_t shown = 1;
    for (uint32_t i = 0; i < column; i++)
        shown += !predicate->columns[i]->hidden;
    const char *name = predicate->columns[column]->name;
    return heap_format(heap, "argument %u%s%s%s of %s must be bound", shown, name ? " (" : "",
                       name ? name : "", name ? ")" : "", predicate->label);
}

/* An input that is left as a wildcard under a negation or an aggregate has no variable to blame. */
static void check_wildcard_inputs(const Draft *draft, const Literal *literal, const char *subject) {
    for (uint32_t i = 0; literal->predicate && i < literal->argument_count; i++)
        if (literal->predicate->columns[i]->input && literal->arguments[i].kind == OODDL_WILDCARD)
            fail_at(draft->heap->context, literal->position, "unsafe %s: %s", subject,
                    describe_input(draft->heap, literal->predicate, i));
}

static const char *describe_need(const Draft *draft, UnboundVariable culprit) {
    const Literal *literal = culprit.literal;
    if (!literal && draft->literals.count == 0)
        return "a name that starts with a capital or `_` is a variable; a constant needs quotes";
    if (!literal)
        return "it must occur in a positive atom of the body, or be given a value by `=`";
    switch (literal->kind) {
    case OODDL_ATOM:
        return describe_input(draft->heap, literal->predicate, culprit.column);
    case OODDL_NEGATION:
        return "`not` binds nothing: bind it in a positive atom, or write `_` for any value";
    case OODDL_AGGREGATE:
        return "it also occurs outside the aggregate, so it names a group: list the groups in a "
               "positive atom outside the braces";
    case OODDL_FUNCTION:
        return heap_format(draft->heap, "every argument of `%s` must be bound",
                           literal->function->name);
    case OODDL_EQUAL:
        return "`=` needs a value on one side";
    case OODDL_TERM:
        break;
    }
    return "a term can be built only from bound parts, or matched against a bound value";
}

/* A declaration that would make the variable an input, if it stands in a key of the head. */
static const char *suggest_input(const Draft *draft, const PredicateEntry *entry,
                                 uint32_t variable) {
    const Predicate *predicate = &entry->predicate;
    uint32_t keys = predicate->arity - (predicate->lattice != NULL);
    for (uint32_t i = 0; i < keys && !predicate->helper; i++)
        if (draft->head.items[i].kind == OODDL_VARIABLE && draft->head.items[i].value == variable)
            return heap_format(draft->heap,
                               "\nif every call supplies it, mark column %u as an input with `+` "
                               "in `relation %s(...)`",
                               i + 1, predicate->label);
    return "";
}

/* A front end that must rename `x` calls it `_x$7`. */
static const char *describe_variable(Heap *heap, const char *name) {
    name += name[0] == '_' && strchr(name, '$');
    return heap_format(heap, "variable %.*s", (int)strcspn(name, "$"), name);
}

void draft_check_safety(const Draft *draft, const PredicateEntry *entry) {
    const char *subject = draft->query ? "query" : "rule";
    for (size_t i = 0; i < draft->literals.count; i++)
        if (!draft->placed[i])
            check_wildcard_inputs(draft, &draft->literals.items[i], subject);
    if (draft->woken.count == draft->variables.count)
        return;
    UnboundVariable culprit = find_culprit(draft);
    if (culprit.rank == 0)
        return;
    const DraftVariable *variable = &draft->variables.items[culprit.variable];
    Position position = culprit.literal ? culprit.literal->position : variable->position;
    const char *what = "a value here";
    if (variable->name)
        what = strcmp(variable->name, "_") == 0 ? "the wildcard `_`"
                                                : describe_variable(draft->heap, variable->name);
    const Declaration *declaration = entry->definition ? entry->definition->declaration : NULL;
    if (declaration && declaration->safety_hint)
        fail_at(draft->heap->context, position, "nothing limits the values of %s\n%s", what,
                declaration->safety_hint);
    fail_at(draft->heap->context, position, "unsafe %s: %s is not bound\n%s%s", subject, what,
            describe_need(draft, culprit), suggest_input(draft, entry, culprit.variable));
}
