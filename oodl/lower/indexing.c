/* `for (e <- edges if e.from == d)` would scan the whole set for each `d`. Instead the elements and
 * their keys go into a table, once for each set, and the guard becomes a look-up in it. */
#include <string.h>

#include "oodl/lower/unit.h"

typedef struct {
    Heap *heap;
    NameMap known;
    TermList variables; /* that depend on the element */
    bool found;
} Dependents;

static bool depends(const Dependents *dependents, const Term *term) {
    return name_map_get(&dependents->known, &term, sizeof term) != NULL;
}

static void find_dependent(void *data, const Term *term) {
    Dependents *dependents = data;
    dependents->found |= depends(dependents, term);
}

static void add_dependent(void *data, const Term *term) {
    Dependents *dependents = data;
    if (term->kind != TERM_VARIABLE || term_is_bound(term) || depends(dependents, term))
        return;
    name_map_put(dependents->heap, &dependents->known, &term, sizeof term, dependents);
    VECTOR_PUSH(dependents->heap, dependents->variables, (Term *)term);
}

/* Whether the goal gives whole elements, which no index of the engine's can look into. */
static bool is_scan(const Formula *goal) {
    if (goal->kind == FORMULA_ATOM)
        return !((const Goal *)goal)->callee && ((const Goal *)goal)->marks & GOAL_LIVE;
    const Term *source = goal->kind == FORMULA_EQUAL ? goal->arguments.items[1] : NULL;
    return source && source->kind == TERM_FUNCTION && strcmp(source->name, "element") == 0;
}

static bool is_look_up(const Dependents *dependents, const Formula *goal) {
    if (goal->kind != FORMULA_EQUAL)
        return false;
    Term *const *sides = goal->arguments.items;
    for (size_t i = 0; i < 2; i++)
        if (depends(dependents, sides[i]) && sides[1 - i]->kind == TERM_VARIABLE &&
            term_is_bound(sides[1 - i]))
            return true;
    return false;
}

/* Pushes the goals that do not depend on the element, and gathers the others, up to the look-up.
 * Returns its index, or zero if there is none or some goal cannot be moved. */
static size_t sort_goals(Path *path, FormulaList goals, Dependents *dependents, FormulaList *body) {
    for (size_t i = 0; i < goals.count; i++) {
        Goal *goal = (Goal *)goals.items[i];
        if (is_look_up(dependents, &goal->formula))
            return body->count > 1 ? i : 0;
        dependents->found = i == 0;
        walk_formula(&(VariableWalk){find_dependent, dependents, true}, &goal->formula);
        if (i > 0 &&
            (goal->formula.kind == FORMULA_ATOM || goal->formula.kind == FORMULA_NEGATION ||
             (!dependents->found && goal->marks & GOAL_REPORTS)))
            return 0;
        if (dependents->found) {
            walk_formula(&(VariableWalk){add_dependent, dependents, true}, &goal->formula);
            VECTOR_PUSH(path->heap, *body, &goal->formula);
        } else {
            path_push(path, goal);
        }
    }
    return 0;
}

void index_scan(Path *path, PathMark start) {
    FormulaList goals = path_since(path, start);
    if (path->dead || goals.count < 3 || !is_scan(goals.items[0]))
        return;
    path_rewind(path, start);
    Dependents dependents = {.heap = path->heap};
    PathAlternative rule = {0};
    size_t look_up = sort_goals(path, goals, &dependents, &rule.body);
    if (look_up == 0) {
        path_rewind(path, start);
        path_splice(path, goals);
        return;
    }
    rule.outputs = path_pack(path, dependents.variables);
    Goal *index = path_helper(path, "index", (PathAlternatives){&rule, 1, 1}, rule.outputs.count);
    index->callee->declaration.ordered = true; /* so that there is one table for all keys */
    path_push(path, (Goal *)goals.items[look_up]);
    path_push(path, fill_goal(path, index, rule.outputs));
    for (size_t i = look_up + 1; i < goals.count; i++)
        path_push(path, (Goal *)goals.items[i]);
}
