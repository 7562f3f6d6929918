/* A rule that reads meters is split where it needs their readings:
 *
 *   r$matches(X) :- all that can run without them.
 *   r(...)       :- r$metered(X, readings), the rest.
 *
 * A match binds the variables of the literals up to the last one that the head depends on, or that
 * is recursive. Later ones only test it.
 */
#include "datalog/compile/internal.h"

typedef struct {
    Heap *heap, *scratch;
    const PredicateEntry *owner;
    Rule rule;
    LiteralList before, after;
    VECTOR(Meter) meters;
    VECTOR(Argument) readings, columns;
    bool *needed; /* by variable */
} MeterSplit;

static Meter meter_of(const Literal *literal) {
    const Definition *definition =
        literal->predicate ? entry_of(literal->predicate)->definition : NULL;
    return definition && definition->declaration ? definition->declaration->meter : METER_NONE;
}

/* Atoms keep their order, and all else comes as early as it can. */
static uint32_t choose_next(const Rule *rule, const bool *placed, const bool *bound) {
    uint32_t next = rule->literal_count;
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        if (placed[i] || meter_of(rule->body[i]) || !literal_is_ready(rule->body[i], bound))
            continue;
        if (rule->body[i]->kind != OODDL_ATOM)
            return i;
        next = i < next ? i : next;
    }
    return next;
}

static void sort_literals(MeterSplit *split) {
    const Rule *rule = &split->rule;
    bool *bound = NEW_ARRAY(split->scratch, bool, rule->variable_count);
    bool *placed = NEW_ARRAY(split->scratch, bool, rule->literal_count);
    for (uint32_t next; (next = choose_next(rule, placed, bound)) < rule->literal_count;) {
        placed[next] = true;
        literal_bind(rule->body[next], bound);
        VECTOR_PUSH(split->heap, split->before, rule->body[next]);
    }
    VECTOR_PUSH(split->heap, split->after, NULL); /* for the atom of the readings */
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        if (!placed[i])
            literal_bind(rule->body[i], split->needed);
        if (!placed[i] && !meter_of(rule->body[i]))
            VECTOR_PUSH(split->heap, split->after, rule->body[i]);
    }
    for (uint32_t i = 0; i < split->owner->predicate.arity; i++)
        if (rule->head[i].kind == OODDL_VARIABLE)
            split->needed[rule->head[i].value] = true;
}

static bool is_recursive(const MeterSplit *split, const Literal *literal) {
    const Role *role = literal->predicate ? literal->predicate->role : NULL;
    return role && role->leader == split->owner->predicate.role->leader;
}

/* How many of the literals before the meters tell one match from another. */
static size_t count_telling(const MeterSplit *split) {
    bool *bound = NEW_ARRAY(split->scratch, bool, split->rule.variable_count);
    size_t count = 0;
    for (size_t i = 0; i < split->before.count; i++) {
        const Literal *literal = split->before.items[i];
        bool tells = is_recursive(split, literal);
        for (uint32_t j = 0; j <= literal->argument_count; j++) {
            Argument part = literal_part(literal, j);
            tells |= part.kind == OODDL_VARIABLE && split->needed[part.value] && !bound[part.value];
        }
        literal_bind(literal, bound);
        count = tells ? i + 1 : count;
    }
    return count;
}

/* Adds the literal's new variables to the match, and one for each wildcard of an atom. */
static const Literal *add_columns(MeterSplit *split, const Literal *literal, bool *listed) {
    Literal *copy = heap_copy(split->heap, literal, sizeof *literal);
    Argument *arguments =
        heap_copy(split->heap, literal->arguments, literal->argument_count * sizeof(Argument));
    copy->arguments = arguments;
    bool varies = literal->kind == OODDL_ATOM || (literal->kind == OODDL_FUNCTION &&
                                                  literal->function->kind != OODDL_FUNCTION_VALUE);
    for (uint32_t i = 0; i <= literal->argument_count; i++) {
        Argument part = literal_part(literal, i);
        if (part.kind == OODDL_WILDCARD && literal->kind == OODDL_ATOM &&
            i < literal->argument_count) {
            arguments[i] = rule_add_variable(split->heap, &split->rule);
            VECTOR_PUSH(split->heap, split->columns, arguments[i]);
        } else if (part.kind == OODDL_VARIABLE && !listed[part.value] &&
                   (varies || split->needed[part.value])) {
            listed[part.value] = true;
            VECTOR_PUSH(split->heap, split->columns, part);
        }
    }
    return copy;
}

static void choose_columns(MeterSplit *split) {
    bool *listed = NEW_ARRAY(split->scratch, bool, split->rule.variable_count);
    for (size_t i = 0, count = count_telling(split); i < count; i++)
        split->before.items[i] = add_columns(split, split->before.items[i], listed);
}

/* The rule of r$metered says only where its tuples come from: matches never become known. */
static const Predicate *create_helpers(Compilation *compilation, MeterSplit *split) {
    size_t width = split->columns.count;
    for (size_t i = 0; i < split->readings.count; i++)
        VECTOR_PUSH(split->heap, split->columns, split->readings.items[i]);
    PredicateEntry *metered = entry_create_with_role(
        compilation, split->owner, "metered", split->columns.count, (Role){.kind = ROLE_METERED});
    PredicateEntry *matches = entry_create_with_role(
        compilation, split->owner, "matches", width,
        (Role){ROLE_MATCHES, .target = &metered->predicate, .meters = split->meters.items});
    Rule matching = rule_with_body(split->rule, split->before);
    matching.head = split->columns.items;
    entry_add_rule_for(compilation, matches, AUDIENCE_NATIVE, matching);

    Rule copying = rule_copying(split->heap, &matches->predicate);
    Argument *head = NEW_ARRAY(split->heap, Argument, split->columns.count);
    for (size_t i = 0; i < split->columns.count; i++)
        head[i] = i < width ? copying.head[i] : constant_argument(small_value(0));
    copying.head = head;
    entry_add_rule_for(compilation, metered, AUDIENCE_NATIVE, copying);
    return &metered->predicate;
}

Rule split_at_meters(Compilation *compilation, const PredicateEntry *owner, Rule rule) {
    MeterSplit split = {compilation->heap, compilation->scratch, owner, .rule = rule};
    for (uint32_t i = 0; i < rule.literal_count; i++) {
        if (meter_of(rule.body[i])) {
            VECTOR_PUSH(split.heap, split.meters, meter_of(rule.body[i]));
            VECTOR_PUSH(split.scratch, split.readings, rule.body[i]->arguments[0]);
        }
    }
    if (split.meters.count == 0)
        return rule;
    split.needed = NEW_ARRAY(split.scratch, bool, rule.variable_count);
    sort_literals(&split);
    choose_columns(&split);
    const Predicate *metered = create_helpers(compilation, &split);
    split.after.items[0] = literal_atom(split.heap, metered, split.columns.items, rule.position);
    return rule_with_body(split.rule, split.after);
}
