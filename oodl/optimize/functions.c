/* Built-in functions whose result is known, or that can be said in a way that a planner sees
 * through: a class as a match, a Boolean as a test, an element of a collected set as its atom. */
#include "oodl/optimize/flat.h"

enum {
    LARGEST_EXPONENT = 64,
    DEEPEST_SET = 8 /* operations that are looked through for a collected set */
};

typedef struct {
    Application application;
    Value result;
} Folding;

static void apply_folding(void *data) {
    Folding *folding = data;
    folding->result = literal_function(folding->application.literal)->apply(&folding->application);
}

static bool may_fold(const FlatGoal *goal) {
    static const char *const names[] = {"oodl_class",  "oodl_part",   "oodl_equal", "oodl_less",
                                        "oodl_member", "oodl_choose", "oodl_set",   "oodl_get",
                                        "oodl_put",    "oodl_read",   "oodl_write", "oodl_sorted"};
    for (size_t i = 0; i < goal->arguments.count; i++)
        if (!is_constant(goal->arguments.items[i]))
            return false;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (applies(goal, names[i]))
            return true;
    if (applies(goal, "pow"))
        return value_is_small(goal->arguments.items[1].value) &&
               small_number(goal->arguments.items[1].value) <= LARGEST_EXPONENT;
    return goal->function->apply && function_is_pure(goal->function) &&
           !names_user_functor(goal->function->public.name);
}

/* What fails or is refused is left to the run, which may not get there. */
static bool fold(Rewriter *rewriter, const FlatGoal *goal) {
    Context *context = rewriter->optimizer->heap->context;
    Value *arguments = NEW_ARRAY(rewriter->walk.heap, Value, goal->arguments.count + 1);
    for (size_t i = 0; i < goal->arguments.count; i++)
        arguments[i] = goal->arguments.items[i].value;
    Literal literal = {OODDL_FUNCTION,        goal->position, (uint32_t)goal->arguments.count,
                       goal->arguments.items, goal->result,   .function = &goal->function->public};
    Folding folding = {{rewriter->optimizer->evaluator, &literal, arguments}, NO_VALUE};
    Status status = context_protect(context, apply_folding, &folding);
    if (status != STATUS_OK && status != STATUS_ERROR)
        context_rethrow(context);
    bool holds = folding.result != NO_VALUE;
    if (goal->function->public.kind == OODDL_FUNCTION_TEST && status == STATUS_OK) {
        /* A guard that always fails must still be seen as one. */
        if (holds == goal->negated && goal_is_partial(goal))
            return false;
        rewriter->failed = holds == goal->negated;
        return true;
    }
    if (holds)
        rewrite_equality(rewriter, goal->result, constant_argument(folding.result), goal->position);
    return holds;
}

static Argument fresh(Rewriter *rewriter) {
    return fresh_variable(rewriter->optimizer, rewriter->rule);
}

static Argument truth(const Rewriter *rewriter, bool holds) {
    const Tree *tree = rewriter->optimizer->tree;
    return constant_argument(holds ? tree->true_value : tree->false_value);
}

static void write_function(Rewriter *rewriter, const FlatGoal *like, Argument result,
                           const char *name, FlatArguments arguments) {
    rewrite_goal(rewriter,
                 function_goal(rewriter->optimizer, result, name, arguments, like->position));
}

static void write_match(Rewriter *rewriter, const FlatGoal *like, Value functor, size_t arity,
                        size_t index) {
    FlatArguments parts = fresh_variables(rewriter->optimizer, rewriter->rule, arity);
    rewrite_goal(rewriter, term_goal(like->arguments.items[0], functor, parts, like->position));
    if (index < arity)
        rewrite_equality(rewriter, like->result, parts.items[index], like->position);
}

static bool term_of(Rewriter *rewriter, Argument value, FlatGoal *term) {
    return rewriter_definition(rewriter, value, term) && term->kind == OODDL_TERM;
}

/* Objects */

static bool rewrite_class(Rewriter *rewriter, const FlatGoal *goal) {
    Optimizer *optimizer = rewriter->optimizer;
    const Form *form = shape_form(optimizer, shape_of(&rewriter->walk, goal->arguments.items[0]));
    FlatGoal term;
    if (form) {
        rewrite_equality(rewriter, goal->result, constant_argument(form->class), goal->position);
        return true;
    }
    if (term_of(rewriter, goal->arguments.items[0], &term) &&
        value_to_string(optimizer->values, term.functor).length > 0) {
        rewrite_equality(rewriter, goal->result, constant_argument(term.functor), goal->position);
        return true;
    }
    const Class *class = is_constant(goal->result)
                             ? name_map_get(&optimizer->classes, &goal->result.value, sizeof(Value))
                             : NULL;
    if (class)
        write_match(rewriter, goal, class->functor, class->part_count, SIZE_MAX);
    return class != NULL;
}

/* part(+object, value), with a rule for each form. */
static FlatPredicate *part_helper(Optimizer *optimizer, Shape shape, size_t index) {
    Heap *home = optimizer->heap;
    optimizer->heap = optimizer->lasting;
    FlatPredicate *helper = flat_helper(optimizer, "field", 1, 1);
    helper->role = ROLE_VALUE;
    for (size_t i = 0; i < optimizer->forms.count; i++) {
        if (!shape_has_form(shape, i))
            continue;
        const Form *form = &optimizer->forms.items[i];
        FlatRule rule = {.position = helper->declaration.position};
        FlatArguments parts = fresh_variables(optimizer, &rule, form->arity);
        rule.head = ARGUMENTS(optimizer, fresh_variable(optimizer, &rule), parts.items[index]);
        VECTOR_PUSH(optimizer->heap, rule.body,
                    term_goal(rule.head.items[0], form->functor, parts, rule.position));
        VECTOR_PUSH(optimizer->heap, helper->rules, rule);
    }
    optimizer->heap = home;
    return helper;
}

static bool rewrite_part(Rewriter *rewriter, const FlatGoal *goal) {
    Optimizer *optimizer = rewriter->optimizer;
    const Argument *arguments = goal->arguments.items;
    if (!is_constant(arguments[1]) || !value_is_small(arguments[1].value))
        return false;
    size_t index = (size_t)small_number(arguments[1].value);
    FlatGoal term;
    if (term_of(rewriter, arguments[0], &term) && index < term.arguments.count) {
        rewrite_equality(rewriter, goal->result, term.arguments.items[index], goal->position);
        return true;
    }
    Shape shape = shape_of(&rewriter->walk, arguments[0]);
    for (size_t i = 0; i < optimizer->forms.count; i++)
        shape.any |= shape_has_form(shape, i) && optimizer->forms.items[i].arity <= index;
    const Form *form = shape_form(optimizer, shape);
    if (form)
        write_match(rewriter, goal, form->functor, form->arity, index);
    else if (!shape.any)
        rewrite_goal(rewriter,
                     atom_goal(part_helper(optimizer, shape, index),
                               ARGUMENTS(optimizer, arguments[0], goal->result), goal->position));
    return !shape.any;
}

/* Booleans */

static bool are_different_terms(Rewriter *rewriter, const Argument *sides) {
    const ValueStore *values = rewriter->optimizer->values;
    Shape left = shape_of(&rewriter->walk, sides[0]);
    Shape right = shape_of(&rewriter->walk, sides[1]);
    bool may_meet = left.any || right.any;
    for (size_t i = 0; i < SHAPE_WORDS; i++)
        may_meet |= (left.forms[i] & right.forms[i]) != 0;
    if (!may_meet)
        return true;
    Value functors[2];
    for (size_t i = 0; i < 2; i++) {
        FlatGoal term;
        if (term_of(rewriter, sides[i], &term))
            functors[i] = term.functor;
        else if (!is_constant(sides[i]))
            return false;
        else if (value_kind(values, sides[i].value) == OODDL_COMPOUND)
            functors[i] = value_functor(values, sides[i].value);
        else
            functors[i] = NO_VALUE;
    }
    return functors[0] != functors[1];
}

/* Terms of one form that may differ in just one part. */
static bool rewrite_parts_differ(Rewriter *rewriter, const FlatGoal *goal) {
    FlatGoal left, right;
    if (!term_of(rewriter, goal->arguments.items[0], &left) ||
        !term_of(rewriter, goal->arguments.items[1], &right) ||
        left.arguments.count != right.arguments.count)
        return false;
    FlatArguments pair = {0};
    for (size_t i = 0; i < left.arguments.count; i++) {
        if (are_same(left.arguments.items[i], right.arguments.items[i]))
            continue;
        if (pair.count)
            return false;
        pair = ARGUMENTS(rewriter->optimizer, left.arguments.items[i], right.arguments.items[i]);
    }
    if (pair.count)
        write_function(rewriter, goal, goal->result, "!=", pair);
    return pair.count > 0;
}

static bool rewrite_difference(Rewriter *rewriter, const FlatGoal *goal) {
    const Argument *sides = goal->arguments.items;
    if (goal->negated || goal->marks & GOAL_PARTIAL)
        return !goal->negated && are_different_terms(rewriter, sides);
    rewriter->failed = are_same(sides[0], sides[1]);
    if (rewriter->failed || are_different_terms(rewriter, sides))
        return true;
    Shape shape = shape_of(&rewriter->walk, sides[0]);
    Shape booleans = shape_of(&rewriter->walk, truth(rewriter, true));
    Shape other = shape_of(&rewriter->walk, truth(rewriter, false));
    bool is_boolean = !shape.any && !booleans.any && !other.any;
    for (size_t i = 0; i < SHAPE_WORDS; i++)
        is_boolean &= shape.forms[i] == (booleans.forms[i] | other.forms[i]);
    if (!is_boolean || !are_same(sides[1], truth(rewriter, true)))
        return rewrite_parts_differ(rewriter, goal);
    rewrite_equality(rewriter, sides[0], truth(rewriter, false), goal->position);
    return true;
}

static bool rewrite_comparison(Rewriter *rewriter, const FlatGoal *goal) {
    const Argument *sides = goal->arguments.items;
    bool equal = applies(goal, "oodl_equal");
    bool holds = are_same(goal->result, truth(rewriter, true));
    if (are_same(sides[0], sides[1]))
        rewrite_equality(rewriter, goal->result, truth(rewriter, equal), goal->position);
    else if (equal && are_different_terms(rewriter, sides))
        rewrite_equality(rewriter, goal->result, truth(rewriter, false), goal->position);
    else if (!holds && !are_same(goal->result, truth(rewriter, false)))
        return false;
    else if (equal && holds)
        rewrite_equality(rewriter, sides[0], sides[1], goal->position);
    else
        write_function(rewriter, goal, wildcard_argument(), equal ? "!=" : (holds ? "<" : ">="),
                       goal->arguments);
    return true;
}

static bool rewrite_choice(Rewriter *rewriter, const FlatGoal *goal) {
    const Argument *arguments = goal->arguments.items;
    if (is_constant(arguments[0]) || are_same(arguments[1], arguments[2])) {
        size_t chosen = are_same(arguments[0], truth(rewriter, true)) ? 1 : 2;
        rewrite_equality(rewriter, goal->result, arguments[chosen], goal->position);
        return true;
    }
    for (size_t i = 1; i <= 2 && is_constant(goal->result); i++) {
        if (!is_constant(arguments[i]) || are_same(arguments[i], goal->result))
            continue;
        rewrite_equality(rewriter, arguments[0], truth(rewriter, i == 2), goal->position);
        rewrite_equality(rewriter, goal->result, arguments[3 - i], goal->position);
        return true;
    }
    return false;
}

static bool is_known_nonzero(Rewriter *rewriter, Argument number) {
    Argument zero = constant_argument(small_value(0));
    if (is_constant(number))
        return value_kind(rewriter->optimizer->values, number.value) == OODDL_INTEGER &&
               !are_same(number, zero);
    for (size_t i = 0; i < rewriter->rule->body.count; i++) {
        const FlatGoal *test = &rewriter->rule->body.items[i];
        if ((applies(test, "!=") || applies(test, ">") || applies(test, "<")) && !test->negated &&
            are_same(rewriter_resolve(rewriter, test->arguments.items[0]), number) &&
            are_same(test->arguments.items[1], zero))
            return true;
    }
    return false;
}

/* A division that is kept from zero cannot report. In its quiet form it may run before the test. */
static bool rewrite_division(Rewriter *rewriter, const FlatGoal *goal) {
    if (!goal->marks || !is_known_nonzero(rewriter, goal->arguments.items[1]))
        return false;
    const char *quiet = applies(goal, "/") ? "oodl_quotient" : "oodl_remainder";
    write_function(rewriter, goal, goal->result,
                   is_constant(goal->arguments.items[1]) ? goal->function->public.name : quiet,
                   goal->arguments);
    return true;
}

/* Sets */

static bool is_collection(const FlatGoal *goal) {
    return goal->kind == OODDL_AGGREGATE && goal->aggregate == OODDL_COLLECT;
}

static bool is_set_operation(const FlatGoal *goal) {
    return applies(goal, "set_union") || applies(goal, "set_intersection") ||
           applies(goal, "set_difference");
}

static bool is_collected(Rewriter *rewriter, Argument set, size_t depth) {
    FlatGoal source;
    if (depth == DEEPEST_SET || !rewriter_definition(rewriter, set, &source))
        return false;
    return is_collection(&source) ||
           (is_set_operation(&source) &&
            (is_collected(rewriter, source.arguments.items[0], depth + 1) ||
             is_collected(rewriter, source.arguments.items[1], depth + 1)));
}

/* The aggregate's atom, with new variables for its own. */
static FlatGoal open_aggregate(Rewriter *rewriter, FlatGoal aggregate) {
    FlatGoal atom = goal_copy(rewriter->optimizer->heap, aggregate);
    for (size_t i = 0; i < aggregate.arguments.count; i++) {
        Argument own = aggregate.arguments.items[i];
        if (walk_has_bound(&rewriter->walk, own))
            continue;
        Argument renamed = fresh(rewriter);
        Argument *part;
        for (size_t j = 0; (part = goal_part(&atom, j)); j++)
            *part = are_same(*part, own) ? renamed : *part;
    }
    atom.result = wildcard_argument();
    return atom;
}

static void write_tuple(Rewriter *rewriter, Argument tuple, FlatArguments parts,
                        Position position) {
    if (parts.count == 1)
        rewrite_equality(rewriter, tuple, parts.items[0], position);
    else
        rewrite_goal(rewriter, term_goal(tuple, rewriter->optimizer->evaluator->tuple_functor,
                                         parts, position));
}

static void write_collected(Rewriter *rewriter, FlatGoal collection, Argument element,
                            Position position) {
    FlatGoal atom = open_aggregate(rewriter, collection);
    FlatArguments parts = atom.operand;
    atom.kind = OODDL_ATOM;
    atom.operand = (FlatArguments){0};
    bool known = walk_has_bound(&rewriter->walk, element);
    if (known)
        write_tuple(rewriter, element, parts, position);
    rewrite_goal(rewriter, atom);
    if (!known)
        write_tuple(rewriter, element, parts, position);
}

/* either(+a, +b, x), which is to be unfolded where it is called. */
static FlatPredicate *union_helper(Optimizer *optimizer) {
    Heap *home = optimizer->heap;
    optimizer->heap = optimizer->lasting;
    FlatPredicate *helper = flat_helper(optimizer, "union", 2, 1);
    for (size_t i = 0; i < 2; i++) {
        FlatRule rule = {.position = helper->declaration.position};
        rule.head = fresh_variables(optimizer, &rule, 3);
        VECTOR_PUSH(optimizer->heap, rule.body,
                    function_goal(optimizer, rule.head.items[2], "element",
                                  ARGUMENTS(optimizer, rule.head.items[i]), rule.position));
        VECTOR_PUSH(optimizer->heap, helper->rules, rule);
    }
    optimizer->heap = home;
    return helper;
}

static bool rewrite_element(Rewriter *rewriter, const FlatGoal *goal) {
    Optimizer *optimizer = rewriter->optimizer;
    Argument set = goal->arguments.items[0];
    Argument element = goal->result;
    FlatGoal source;
    if (is_constant(set) && value_kind(optimizer->values, set.value) == OODDL_SET) {
        Values elements = value_parts(optimizer->values, set.value);
        if (elements.count == 1)
            rewrite_equality(rewriter, element, constant_argument(elements.items[0]),
                             goal->position);
        return elements.count == 1;
    }
    if (!rewriter_definition(rewriter, set, &source))
        return false;
    const Argument *sides = source.arguments.items;
    if (applies(&source, "set_of")) {
        rewrite_equality(rewriter, element, sides[0], goal->position);
    } else if (!is_collected(rewriter, set, 0)) {
        return false;
    } else if (is_collection(&source)) {
        write_collected(rewriter, source, element, goal->position);
    } else if (applies(&source, "set_union")) {
        rewrite_goal(rewriter,
                     atom_goal(union_helper(optimizer),
                               ARGUMENTS(optimizer, sides[0], sides[1], element), goal->position));
    } else {
        write_function(rewriter, goal, element, "element", ARGUMENTS(optimizer, sides[0]));
        write_function(rewriter, goal, truth(rewriter, applies(&source, "set_intersection")),
                       "oodl_member", ARGUMENTS(optimizer, element, sides[1]));
    }
    return true;
}

/* Whether the aggregate gives each tuple of its atom a different operand. */
static bool takes_whole_tuples(Rewriter *rewriter, const FlatGoal *aggregate) {
    for (size_t i = 0; i < aggregate->arguments.count; i++) {
        bool taken = walk_has_bound(&rewriter->walk, aggregate->arguments.items[i]) ||
                     aggregate->callee->columns.items[i].shape.is_constant;
        for (size_t j = 0; j < aggregate->operand.count; j++)
            taken |= are_same(aggregate->operand.items[j], aggregate->arguments.items[i]);
        if (!taken)
            return false;
    }
    return true;
}

static bool rewrite_membership(Rewriter *rewriter, const FlatGoal *goal) {
    const Argument *arguments = goal->arguments.items;
    FlatGoal source, tuple;
    if (!is_constant(goal->result) || !is_collected(rewriter, arguments[1], 0))
        return false;
    if (are_same(goal->result, truth(rewriter, true))) {
        write_function(rewriter, goal, arguments[0], "element",
                       ARGUMENTS(rewriter->optimizer, arguments[1]));
        return true;
    }
    rewriter_definition(rewriter, arguments[1], &source);
    if (!is_collection(&source) ||
        (source.operand.count != 1 &&
         !(term_of(rewriter, arguments[0], &tuple) &&
           tuple.functor == rewriter->optimizer->evaluator->tuple_functor &&
           tuple.arguments.count == source.operand.count)))
        return false;
    for (size_t i = 0; i < source.operand.count; i++)
        if (walk_has_bound(&rewriter->walk, source.operand.items[i]))
            return false;
    FlatGoal absence = open_aggregate(rewriter, source);
    write_tuple(rewriter, arguments[0], absence.operand, goal->position);
    absence.kind = OODDL_NEGATION;
    absence.operand = (FlatArguments){0};
    rewrite_goal(rewriter, absence);
    return true;
}

static bool rewrite_size(Rewriter *rewriter, const FlatGoal *goal) {
    FlatGoal source;
    if (!rewriter_definition(rewriter, goal->arguments.items[0], &source) ||
        !is_collection(&source) || !takes_whole_tuples(rewriter, &source))
        return false;
    FlatGoal count = open_aggregate(rewriter, source);
    count.aggregate = OODDL_COUNT;
    count.operand = (FlatArguments){0};
    count.result = goal->result;
    rewrite_goal(rewriter, count);
    return true;
}

bool rewrite_function(Rewriter *rewriter, const FlatGoal *goal) {
    static const struct {
        const char *name;
        bool (*rewrite)(Rewriter *, const FlatGoal *);
    } rewritings[] = {{"oodl_class", rewrite_class},     {"oodl_part", rewrite_part},
                      {"!=", rewrite_difference},        {"oodl_equal", rewrite_comparison},
                      {"oodl_less", rewrite_comparison}, {"oodl_choose", rewrite_choice},
                      {"element", rewrite_element},      {"oodl_member", rewrite_membership},
                      {"set_size", rewrite_size},        {"/", rewrite_division},
                      {"rem", rewrite_division}};
    if (may_fold(goal))
        return fold(rewriter, goal);
    for (size_t i = 0; i < COUNT_OF(rewritings); i++)
        if (applies(goal, rewritings[i].name))
            return rewritings[i].rewrite(rewriter, goal);
    return false;
}
