/* Paths: their variables, their steps, and the predicates that are cut from them. */
#include <string.h>

#include "base/text/text.h"
#include "oodl/lower/rules.h"

enum {
    MAX_UNPACKED = 100,    /* inputs, or outputs, of a helper */
    LONGEST_STRETCH = 256, /* of one rule */
    SHORTEST_SHARED = 6,   /* stretch that is worth a table of its own */
    MOST_REPEATED = 24     /* goals that rules repeat before they share them */
};

/* Every variable Term on a path is the start of one of these. */
typedef struct {
    Term term;
    bool bound; /* at the tip */
    bool named;
    bool is_class;   /* a class's number, which means nothing to the user */
    size_t last_use; /* the number of steps there were then */
    uint32_t stamp;
} PathVariable;

struct PathStep {
    PathStep *parent;
    Goal *goal;
    TermList binds;
    size_t number; /* from 1 */

    /* Known once the path is finished: */
    size_t rule_count; /* that pass through it */
    size_t fan_out;
    size_t stretch;  /* steps since the last shortcut */
    Goal *shortcut;  /* stands for this step and all before it */
    TermList passed; /* by the shortcut */
};

Path path_create(RuleSet *rules, const char *label, Position position) {
    return (Path){.rules = rules, .heap = rules->heap, .label = label, .position = position};
}

void path_name(Path *path, Term *term, const char *name) {
    PathVariable *variable = (PathVariable *)term;
    if (term->kind != TERM_VARIABLE || variable->named || !name || name[0] == '_')
        return;
    const char *unique = name;
    size_t *uses = name_map_get(&path->variable_names, name, strlen(name));
    uses = uses ? uses : NEW(path->heap, size_t);
    while (name_map_get(&path->variable_names, unique, strlen(unique)))
        unique = heap_format(path->heap, "%s_%zu", name, ++*uses + 1);
    name_map_put(path->heap, &path->variable_names, unique, strlen(unique), uses);
    term->name = unique;
    variable->named = true;
}

Term *path_variable(Path *path, const char *name) {
    PathVariable *variable = NEW(path->heap, PathVariable);
    variable->term = (Term){TERM_VARIABLE, path->position,
                            .name = heap_format(path->heap, "_%u", ++path->variable_count)};
    path_name(path, &variable->term, name);
    return &variable->term;
}

TermList path_variables(Path *path, size_t count) {
    TermList variables = {0};
    while (variables.count < count)
        VECTOR_PUSH(path->heap, variables, path_variable(path, NULL));
    return variables;
}

Term *path_input(Path *path, const char *name) {
    Term *input = path_variable(path, name);
    ((PathVariable *)input)->bound = true;
    VECTOR_PUSH(path->heap, path->inputs, input);
    return input;
}

bool term_is_bound(const Term *term) {
    for (size_t i = 0; i < term->arguments.count; i++)
        if (!term_is_bound(term->arguments.items[i]))
            return false;
    return term->kind != TERM_VARIABLE || ((const PathVariable *)term)->bound;
}

static void note_use(void *data, const Term *term) {
    Path *path = data;
    PathVariable *variable = (PathVariable *)term;
    if (term->kind != TERM_VARIABLE)
        return;
    variable->last_use = path->steps.count;
    if (!variable->bound)
        VECTOR_PUSH(path->heap, path->tip->binds, &variable->term);
    variable->bound = true;
}

void path_push(Path *path, Goal *goal) {
    if (path->dead)
        return;
    PathStep *step = NEW(path->heap, PathStep);
    *step = (PathStep){.parent = path->tip, .goal = goal, .number = path->steps.count + 1};
    VECTOR_PUSH(path->heap, path->steps, step);
    path->tip = step;
    walk_formula(&(VariableWalk){note_use, path, true}, &goal->formula);
    if (step->number % 1024 == 0)
        context_poll(path->heap->context);
}

void path_splice(Path *path, FormulaList goals) {
    for (size_t i = 0; i < goals.count; i++)
        path_push(path, (Goal *)goals.items[i]);
}

void path_equate(Path *path, Term *left, Term *right) {
    if (left->kind != TERM_COMPOUND || left->name[0] ||
        !is_tuple_term(right, left->arguments.count)) {
        path_push(path, goal_create(path, FORMULA_EQUAL, NULL, TERMS(path, left, right)));
        return;
    }
    for (size_t i = 0; i < left->arguments.count; i++)
        path_equate(path, left->arguments.items[i], right->arguments.items[i]);
}

void path_test(Path *path, const char *name, TermList arguments, unsigned marks) {
    Goal *goal = goal_create(path, FORMULA_TEST, name, arguments);
    goal->marks = marks;
    path_push(path, goal);
}

Term *path_bind(Path *path, Term *term, unsigned marks) {
    Term *variable = path_variable(path, NULL);
    Goal *goal = goal_create(path, FORMULA_EQUAL, NULL, TERMS(path, variable, term));
    goal->marks = marks;
    path_push(path, goal);
    ((PathVariable *)variable)->is_class =
        term->kind == TERM_FUNCTION && strcmp(term->name, "oodl_class") == 0;
    return variable;
}

Term *path_apply(Path *path, const char *function, TermList arguments) {
    return path_bind(path, function_term(path, function, arguments), 0);
}

PathMark path_mark(const Path *path) {
    return (PathMark){path->tip, path->dead};
}

/* The goals after `first` up to `last`, or from the last shortcut if there is no `first`. */
static FormulaList goals_between(Heap *heap, const PathStep *first, const PathStep *last) {
    FormulaList goals = {0};
    for (; last != first && !last->shortcut; last = last->parent)
        VECTOR_PUSH(heap, goals, &last->goal->formula);
    if (last != first)
        VECTOR_PUSH(heap, goals, &last->shortcut->formula);
    for (size_t i = 0; i < goals.count / 2; i++) {
        Formula *goal = goals.items[i];
        goals.items[i] = goals.items[goals.count - 1 - i];
        goals.items[goals.count - 1 - i] = goal;
    }
    return goals;
}

FormulaList path_since(const Path *path, PathMark mark) {
    return goals_between(path->heap, mark.tip, path->tip);
}

void path_rewind(Path *path, PathMark mark) {
    for (; path->tip != mark.tip; path->tip = path->tip->parent)
        for (size_t i = 0; i < path->tip->binds.count; i++)
            ((PathVariable *)path->tip->binds.items[i])->bound = false;
    path->dead = mark.dead;
}

TermList path_pack(const Path *path, TermList terms) {
    return terms.count > MAX_UNPACKED ? TERMS(path, compound_term(path, "", terms)) : terms;
}

typedef struct {
    Path *path;
    TermList variables;
} Capture;

static void capture(void *data, const Term *term) {
    Capture *state = data;
    PathVariable *variable = (PathVariable *)term;
    if (term->kind != TERM_VARIABLE || !variable->bound || variable->stamp == state->path->stamp)
        return;
    variable->stamp = state->path->stamp;
    VECTOR_PUSH(state->path->heap, state->variables, &variable->term);
}

TermList path_captured(Path *path, PathAlternatives alternatives) {
    Capture state = {path, {0}};
    VariableWalk walk = {capture, &state, true};
    path->stamp++;
    for (size_t i = 0; i < alternatives.count; i++) {
        walk_body(&walk, alternatives.items[i].body);
        for (size_t j = 0; j < alternatives.items[i].outputs.count; j++)
            walk_term(&walk, alternatives.items[i].outputs.items[j]);
    }
    return path_pack(path, state.variables);
}

LoweredPredicate *path_create_helper(Path *path, const char *role, size_t inputs, size_t outputs) {
    const char *name = heap_format(path->heap, "%s#%s", path->label, role);
    LoweredPredicate *helper = procedure_create(path->rules, name, path->label, path->position);
    helper->declaration.helper = true;
    for (size_t i = 0; i < inputs + outputs; i++)
        procedure_add_column(path->rules, helper, NULL, i < inputs, false);
    return helper;
}

void path_define(Path *path, LoweredPredicate *helper, TermList inputs,
                 PathAlternatives alternatives) {
    for (size_t i = 0; i < inputs.count; i++)
        if (inputs.items[i]->kind == TERM_VARIABLE && ((PathVariable *)inputs.items[i])->is_class)
            helper->declaration.columns.items[i].hidden = true;
    for (size_t i = 0; i < alternatives.count; i++) {
        TermList head = terms_from(path->heap, inputs.items, inputs.count);
        terms_append(path->heap, &head, alternatives.items[i].outputs);
        procedure_add_path(path->rules, helper, head, alternatives.items[i].body, path->position);
    }
}

Goal *path_helper(Path *path, const char *role, PathAlternatives alternatives, size_t width) {
    TermList arguments = path_captured(path, alternatives);
    LoweredPredicate *helper = path_create_helper(path, role, arguments.count, width);
    path_define(path, helper, arguments, alternatives);
    for (size_t i = 0; i < width; i++)
        VECTOR_PUSH(path->heap, arguments, NULL);
    Goal *call = call_goal(path, helper, arguments);
    for (size_t i = 0; i < alternatives.count; i++)
        call->marks |= goals_marks(alternatives.items[i].body);
    return call;
}

static void note_head_use(void *data, const Term *term) {
    if (term->kind == TERM_VARIABLE)
        ((PathVariable *)term)->last_use = ((Path *)data)->steps.count + 1;
}

void path_conclude(Path *path, LoweredPredicate *procedure, TermList head) {
    if (path->dead)
        return;
    for (size_t i = 0; i < head.count; i++)
        walk_term(&(VariableWalk){note_head_use, path, true}, head.items[i]);
    VECTOR_PUSH(path->heap, path->finished, (PathRule){procedure, head, path->tip, path->position});
}

static void keep_live(Path *path, PathStep *step, TermList variables) {
    for (size_t i = 0; i < variables.count; i++)
        if (((PathVariable *)variables.items[i])->last_use > step->number)
            VECTOR_PUSH(path->heap, step->passed, variables.items[i]);
}

/* A predicate that gives, for the path's inputs, the variables that later goals need. */
static void make_shortcut(Path *path, PathStep *step) {
    const PathStep *earlier = step;
    for (; earlier && !earlier->shortcut; earlier = earlier->parent)
        keep_live(path, step, earlier->binds);
    if (earlier)
        keep_live(path, step, earlier->passed);
    path->position = step->goal->formula.position;
    TermList outputs = path_pack(path, step->passed);
    TermList arguments = terms_from(path->heap, path->inputs.items, path->inputs.count);
    terms_append(path->heap, &arguments, outputs);
    LoweredPredicate *helper = path_create_helper(path, "start", path->inputs.count, outputs.count);
    procedure_add_path(path->rules, helper, arguments, goals_between(path->heap, NULL, step),
                       path->position);
    step->shortcut = call_goal(path, helper, arguments);
    step->stretch = 0;
}

void path_finish(Path *path) {
    for (size_t i = 0; i < path->finished.count; i++) {
        PathStep *last = path->finished.items[i].last;
        if (last) {
            last->rule_count++;
            last->fan_out++;
        }
    }
    for (size_t i = path->steps.count; i-- > 0;) {
        const PathStep *step = path->steps.items[i];
        if (step->parent && step->rule_count > 0) {
            step->parent->rule_count += step->rule_count;
            step->parent->fan_out++;
        }
    }
    for (size_t i = 0; i < path->steps.count; i++) {
        PathStep *step = path->steps.items[i];
        step->stretch = step->parent ? step->parent->stretch + 1 : 1;
        bool shared = step->fan_out > 1 && step->stretch >= SHORTEST_SHARED &&
                      step->stretch * (step->rule_count - 1) > MOST_REPEATED;
        if (shared || (step->rule_count > 0 && step->stretch >= LONGEST_STRETCH))
            make_shortcut(path, step);
    }
    for (size_t i = 0; i < path->finished.count; i++) {
        PathRule rule = path->finished.items[i];
        procedure_add_path(path->rules, rule.procedure, rule.head,
                           goals_between(path->heap, NULL, rule.last), rule.position);
    }
}
