/* Which recursions may go round, and whether it can do harm to run more of one than a plain
 * evaluation would. */
#include "datalog/functions/functions.h"
#include "oodl/check/analysis.h"
#include "oodl/check/fixpoints/fixpoints.h"

typedef struct {
    const Tree *tree;
    const Method *method;
    const bool *invents; /* by component, with all that it calls */
    bool found;
} Invention;

/* Of sets and the like there are too many, even if they are made of values that exist. */
static bool is_unbounded(const Method *caller, const Expr *argument) {
    TypeKind kind = argument->type->kind;
    return (kind == TYPE_SET || kind == TYPE_ANY || kind == TYPE_PARAMETER || kind == TYPE_RULES) &&
           !(argument->kind == EXPR_VARIABLE &&
             argument->variable->slot < caller->parameters.count);
}

static void find_invention(void *data, Expr *expr) {
    Invention *search = data;
    if (expr->kind == EXPR_BUILTIN)
        search->found |=
            function_find(search->tree->extensions, expr->name, (uint32_t)expr->operands.count)
                ->public.kind != OODDL_FUNCTION_TEST;
    search->found |= expr->kind == EXPR_NEW || expr->kind == EXPR_INFER ||
                     expr->kind == EXPR_SOLVE ||
                     (expr->kind == EXPR_RELATION && expr->operands.count > 0);
    for (size_t i = 0; i < expr->targets.count; i++)
        search->found |= search->invents[expr->targets.items[i].method->component];
    for (size_t i = 0; call_recurs(search->method, expr) && i < expr->operands.count; i++)
        search->found |= is_unbounded(search->method, expr->operands.items[i]);
}

static bool invents_values(const Tree *tree, MethodList members, const bool *invents) {
    Invention search = {tree, .invents = invents};
    for (size_t i = 0; i < members.count; i++) {
        search.method = members.items[i];
        if (search.method->body)
            expr_walk(search.method->body, find_invention, &search);
    }
    return search.found;
}

static bool may_go_round(Heap *scratch, MethodList members) {
    bool grows = false;
    for (size_t i = 0; i < members.count; i++)
        grows |= method_grows(members.items[i]);
    return grows && members.items[0]->recursive && !(members.items[0]->effects & EFFECTS_CHANGE) &&
           !recursion_descends(scratch, members);
}

/* Whether it may have changed a body. */
static bool study_sets(Tree *tree, Heap *scratch, MethodList members) {
    bool extends = false;
    bool any = false;
    for (size_t i = 0; i < members.count; i++) {
        Method *method = members.items[i];
        if (method->recursive && method_grows(method)) {
            simplify_unions(tree, scratch, method);
            any = true;
        }
        extends |= method_extends_set(scratch, method);
    }
    for (size_t i = 0; i < members.count; i++)
        members.items[i]->extends_set = extends && members.items[i]->shape->kind == TYPE_SET;
    return any;
}

void find_cycles(Tree *tree) {
    Heap *scratch = heap_create_child(tree->heap);
    size_t count = tree->methods.count;
    MethodList *components = NEW_ARRAY(scratch, MethodList, count);
    for (size_t i = 0; i < count; i++)
        VECTOR_PUSH(scratch, components[tree->methods.items[i]->component], tree->methods.items[i]);
    bool *invents = NEW_ARRAY(scratch, bool, count);
    bool any = false;
    for (size_t i = 0; i < count; i++) {
        MethodList members = components[i];
        any |= study_sets(tree, scratch, members);
        invents[i] = invents_values(tree, members, invents);
        if (members.count == 0 || !may_go_round(scratch, members))
            continue;
        for (size_t j = 0; j < members.count; j++) {
            members.items[j]->cyclic = true;
            members.items[j]->invents = invents[i];
            any |= method_is_lattice(members.items[j]);
        }
        for (size_t j = 0; j < members.count; j++)
            mark_growth(tree, scratch, members.items[j]);
    }
    heap_destroy(scratch);
    if (any)
        find_effects(tree);
}
