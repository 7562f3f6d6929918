/* Makes several predicates of one: one for each constant that a column always has where it is used,
 * as for the monos that one `new` makes, or one for each form of its terms, as for statements. */
#include "base/text/text.h"
#include "oodl/optimize/flat.h"

enum {
    MOST_CASES = 32, /* rules that are added, where the form is not known */
    DEEPEST_CASE = 1
};

typedef struct {
    FlatPredicate *predicate;
    size_t column;
    VECTOR(Form) forms; /* none if it goes by constants */
    bool possible;
    size_t cases;
    NameMap parts; /* by key */
} Partition;

typedef struct {
    Value value; /* the constant, or the functor; NO_VALUE if it is not known */
    uint32_t arity;
} PartKey;

static PartKey key_of(const Optimizer *optimizer, const Partition *partition, const FlatRule *rule,
                      FlatArguments arguments) {
    const ValueStore *values = optimizer->values;
    Argument argument = arguments.items[partition->column];
    if (partition->forms.count == 0)
        return (PartKey){is_constant(argument) ? argument.value : NO_VALUE, 0};
    if (is_constant(argument) && value_kind(values, argument.value) == OODDL_COMPOUND)
        return (PartKey){value_functor(values, argument.value),
                         value_parts(values, argument.value).count};
    for (size_t i = 0; i < rule->body.count; i++) {
        const FlatGoal *goal = &rule->body.items[i];
        if (goal->kind == OODDL_TERM && are_same(goal->result, argument))
            return (PartKey){goal->functor, (uint32_t)goal->arguments.count};
    }
    return (PartKey){NO_VALUE, 0};
}

/* The arguments of goal number `place`, or after the last of the head, if they are the predicate's
 * and have no known key; else null. */
static const FlatArguments *open_use(const Optimizer *optimizer, const Partition *partition,
                                     const FlatPredicate *owner, const FlatRule *rule,
                                     size_t place) {
    bool in_body = place < rule->body.count;
    const FlatArguments *arguments = in_body ? &rule->body.items[place].arguments : &rule->head;
    bool is_open = (in_body ? rule->body.items[place].callee : owner) == partition->predicate &&
                   key_of(optimizer, partition, rule, *arguments).value == NO_VALUE;
    return is_open ? arguments : NULL;
}

static void check_partition(Optimizer *optimizer, FlatPredicate *owner, FlatRule *rule,
                            void *data) {
    Partition *partition = data;
    size_t copies = 1;
    for (size_t i = 0; i <= rule->body.count && copies <= MOST_CASES; i++) {
        const FlatArguments *use = open_use(optimizer, partition, owner, rule, i);
        if (!use)
            continue;
        copies *= partition->forms.count;
        partition->possible &= copies > 0 && is_variable(use->items[partition->column]) &&
                               (i == rule->body.count || rule->body.items[i].kind == OODDL_ATOM);
    }
    partition->cases += copies ? copies - 1 : 0;
}

static FlatRule with_match(Optimizer *optimizer, const FlatRule *rule, size_t place, Argument value,
                           Form form) {
    FlatRule copy = rule_copy(optimizer->heap, rule);
    FlatGoal match = term_goal(value, form.functor, fresh_variables(optimizer, &copy, form.arity),
                               rule->position);
    VECTOR_PUSH(optimizer->heap, copy.body, match);
    memmove(copy.body.items + place + 1, copy.body.items + place,
            (copy.body.count - 1 - place) * sizeof match);
    copy.body.items[place] = match;
    return copy;
}

/* Whether it has added a copy of the rule for each form, at some use that needs one. */
static bool add_cases(Optimizer *optimizer, const Partition *partition, FlatPredicate *owner,
                      FlatRule rule) {
    for (size_t i = 0; i <= rule.body.count; i++) {
        const FlatArguments *use = open_use(optimizer, partition, owner, &rule, i);
        if (!use)
            continue;
        Argument value = use->items[partition->column];
        size_t place = i + !is_bound_before(owner, &rule, i, value);
        for (size_t j = 0; j < partition->forms.count; j++)
            VECTOR_PUSH(optimizer->heap, owner->rules,
                        with_match(optimizer, &rule, place, value, partition->forms.items[j]));
        return true;
    }
    return false;
}

static void split_cases(Optimizer *optimizer, const Partition *partition, FlatPredicate *owner) {
    size_t kept = 0;
    for (size_t i = 0; i < owner->rules.count; i++)
        if (!add_cases(optimizer, partition, owner, owner->rules.items[i]))
            owner->rules.items[kept++] = owner->rules.items[i];
    owner->rules.count = kept;
}

static FlatPredicate *create_part(Optimizer *optimizer, const Partition *partition, PartKey key) {
    FlatPredicate *part = heap_copy(optimizer->heap, partition->predicate, sizeof *part);
    part->rules = (FlatRules){0};
    part->columns.capacity = part->columns.count;
    part->columns.items =
        heap_copy(optimizer->heap, part->columns.items, part->columns.count * sizeof(FlatColumn));
    part->role = part->role == ROLE_VALUE ? ROLE_PART : part->role;
    part->wants_name = part->role == ROLE_MONO && partition->forms.count == 0;
    if (part->role != ROLE_MONO || partition->forms.count == 0)
        return part;
    String functor = value_to_string(optimizer->values, key.value);
    if (functor.length > 0 && key.arity > 0)
        part->declaration.label =
            heap_format(optimizer->rules->heap, "%s.%.*s", part->declaration.label,
                        (int)functor.length, functor.bytes);
    return part;
}

/* A mono takes the name that it has where it is used. */
static FlatPredicate *part_for(Optimizer *optimizer, Partition *partition, PartKey key,
                               Position position) {
    FlatPredicate *part = name_map_get(&partition->parts, &key, sizeof key);
    part = part ? part : create_part(optimizer, partition, key);
    name_map_put(optimizer->heap, &partition->parts, &key, sizeof key, part);
    const char *name =
        part->wants_name ? name_map_get(&part->origin->aliases, &position.offset, sizeof(uint32_t))
                         : NULL;
    part->declaration.label = name ? name : part->declaration.label;
    part->wants_name &= !name;
    return part;
}

static void call_parts(Optimizer *optimizer, FlatPredicate *owner, FlatRule *rule, void *data) {
    (void)owner;
    Partition *partition = data;
    for (size_t i = 0; i < rule->body.count; i++) {
        FlatGoal *goal = &rule->body.items[i];
        if (goal->callee == partition->predicate)
            goal->callee =
                part_for(optimizer, partition, key_of(optimizer, partition, rule, goal->arguments),
                         goal->position);
    }
}

static bool try_partition(Optimizer *optimizer, Partition partition) {
    visit_rules(optimizer, check_partition, &partition);
    if (!partition.possible || partition.cases > MOST_CASES)
        return false;
    for (size_t i = 0; partition.forms.count > 0 && i < optimizer->predicates.count; i++)
        split_cases(optimizer, &partition, optimizer->predicates.items[i]);
    visit_rules(optimizer, call_parts, &partition);
    FlatRules rules = partition.predicate->rules;
    for (size_t i = 0; i < rules.count; i++) {
        const FlatRule *rule = &rules.items[i];
        FlatPredicate *part = part_for(
            optimizer, &partition, key_of(optimizer, &partition, rule, rule->head), rule->position);
        VECTOR_PUSH(optimizer->heap, part->rules, *rule);
    }
    return true;
}

/* Then its fields would have the same cases again. */
static bool is_recursive_form(const Form *form, Shape shape) {
    for (size_t i = 0; i < form->arity; i++)
        for (size_t j = 0; j < SHAPE_WORDS; j++)
            if (form->parts[i].forms[j] & shape.forms[j])
                return true;
    return false;
}

static bool partition_column(Optimizer *optimizer, FlatPredicate *predicate, size_t index) {
    const FlatColumn *column = &predicate->columns.items[index];
    Partition partition = {predicate, index, .possible = true};
    if (column->declaration.input || is_lattice_column(predicate, index) ||
        column->shape.is_constant)
        return false;
    if (!is_shown_column(predicate, index) && try_partition(optimizer, partition))
        return true;
    if (column->shape.any || column->depth > DEEPEST_CASE || column->declaration.hidden ||
        predicate->ordered || is_awaited(predicate))
        return false;
    bool has_records = false;
    for (size_t i = 0; i < optimizer->forms.count; i++) {
        if (!shape_has_form(column->shape, i))
            continue;
        if (is_recursive_form(&optimizer->forms.items[i], column->shape))
            return false;
        has_records |= is_record(optimizer, &optimizer->forms.items[i]);
        VECTOR_PUSH(optimizer->heap, partition.forms, optimizer->forms.items[i]);
    }
    return has_records && partition.forms.count > 1 && try_partition(optimizer, partition);
}

void partition_predicates(Optimizer *optimizer) {
    FlatPredicates listed = optimizer->predicates;
    listed.items = heap_copy(optimizer->heap, listed.items, listed.count * sizeof *listed.items);
    for (size_t i = 0; i < listed.count; i++) {
        FlatPredicate *predicate = listed.items[i];
        bool done = predicate->rigid || predicate->reports || predicate->rules.count < 2;
        for (size_t j = 0; j < predicate->columns.count && !done; j++) {
            done = partition_column(optimizer, predicate, j);
            optimizer->changed |= done;
            if (done)
                survey_predicates(optimizer);
        }
    }
}
