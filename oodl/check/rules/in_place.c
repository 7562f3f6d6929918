/* A set that is just a relation of the program, and that only rules read, need not be made. They
 * read the facts where they stand, and the set is left empty. That holds too for a field that is
 * given such a set in every object, and is never assigned. */
#include <string.h>

#include "oodl/check/rules/internal.h"

/* A field, or a parameter of a constructor. */
typedef struct {
    size_t use_count;
    VECTOR(Expr **) sources;
    ExprList parts; /* the uses that make a part of a rule value of it */
    bool is_parameter, is_open;
} Holder;

typedef struct {
    Checker *checker;
    NameMap holders;
    NameMap written_terms;        /* by name */
    const RelationType *relation; /* that the sources seen so far agree on */
} Placing;

static Holder *holder_of(Placing *placing, const void *key) {
    Holder *holder = name_map_get(&placing->holders, &key, sizeof key);
    if (!holder)
        name_map_put(placing->checker->heap, &placing->holders, &key, sizeof key,
                     holder = NEW(placing->checker->heap, Holder));
    return holder;
}

static void note_arguments(Placing *placing, Expr *call) {
    VariableList parameters = call->method->parameters;
    for (size_t i = 1; i <= call->operands.count && i < parameters.count; i++) {
        Holder *holder = holder_of(placing, parameters.items[parameters.count - i]);
        holder->is_parameter = true;
        VECTOR_PUSH(placing->checker->heap, holder->sources,
                    &call->operands.items[call->operands.count - i]);
    }
}

static void note_expr(void *data, Expr *expr) {
    Placing *placing = data;
    if (expr->kind == EXPR_INITIALIZE) {
        Holder *holder = holder_of(placing, expr->field);
        VECTOR_PUSH(placing->checker->heap, holder->sources, expr->operands.items);
    } else if (expr->field) {
        holder_of(placing, expr->field)->use_count++;
    } else if (expr->kind == EXPR_VARIABLE && expr->variable->type->kind == TYPE_SET) {
        holder_of(placing, expr->variable)->use_count++;
    } else if (expr->method && expr->method->kind == METHOD_CONSTRUCTOR &&
               !expr->method->owner->mono) {
        note_arguments(placing, expr);
    }
}

static void note_term(void *data, const Term *compound) {
    Placing *placing = data;
    if (compound->name[0] == '#')
        put_name(placing->checker, &placing->written_terms, compound->name + 1,
                 placing->checker->tree->values);
}

static void note_clauses(Placing *placing, Clause *const *clauses, size_t count) {
    for (size_t i = 0; i < count; i++)
        walk_compounds(clauses[i], note_term, placing);
}

static void survey_program(Placing *placing) {
    const Tree *tree = placing->checker->tree;
    const Syntax *syntax = placing->checker->syntax;
    for (size_t i = 0; i < tree->methods.count; i++)
        if (tree->methods.items[i]->body)
            expr_walk(tree->methods.items[i]->body, note_expr, placing);
    for (size_t i = 0; i < syntax->definitions.count; i++)
        note_clauses(placing, syntax->definitions.items[i]->clauses.items,
                     syntax->definitions.items[i]->clauses.count);
    for (size_t i = 0; i < tree->rule_parts.count; i++)
        note_clauses(placing, tree->rule_parts.items[i]->block.clauses.items,
                     tree->rule_parts.items[i]->block.clauses.count);
}

/* Whether the fields of its instances, or of a subclass's, can be seen without being read. */
static bool is_transparent(const Placing *placing, const Class *class) {
    bool transparent = class->is_case || find_name(&placing->written_terms, class->name);
    for (size_t i = 0; !transparent && i < class->children.count; i++)
        transparent = is_transparent(placing, class->children.items[i]);
    return transparent;
}

/* A derived relation could be undefined, or depend on these very rules. */
static bool is_stored_relation(const Checker *checker, const Expr *set) {
    if (set->kind != EXPR_RELATION || set->operands.count > 0 || set->relation->lattice)
        return false;
    for (size_t i = 0; i < set->relation->columns.count; i++)
        if (set->relation->columns.items[i]->kind == TYPE_BOOLEAN)
            return false;
    const Definition *definition = syntax_find(checker->syntax, set->relation->name);
    return !definition || definition->clauses.count == 0;
}

/* The constructor's parameter, if this is its only use; else null. */
static Holder *passed_parameter(Placing *placing, const Expr *set) {
    Holder *holder = set->kind == EXPR_VARIABLE ? holder_of(placing, set->variable) : NULL;
    return holder && holder->is_parameter && holder->use_count == 1 && !holder->is_open ? holder
                                                                                        : NULL;
}

static bool sources_agree(Placing *placing, Holder *holder);

static bool source_agrees(Placing *placing, const Expr *set) {
    Holder *parameter = passed_parameter(placing, set);
    if (parameter)
        return sources_agree(placing, parameter);
    const Expr *origin = set->kind == EXPR_BLOCK ? set : origin_of(set);
    if (!is_stored_relation(placing->checker, origin) ||
        (placing->relation && strcmp(placing->relation->name, origin->relation->name) != 0))
        return false;
    placing->relation = origin->relation;
    return true;
}

static bool sources_agree(Placing *placing, Holder *holder) {
    bool agree = holder->is_open = true;
    for (size_t i = 0; agree && i < holder->sources.count; i++)
        agree = source_agrees(placing, *holder->sources.items[i]);
    holder->is_open = false;
    return agree;
}

static void empty_source(Placing *placing, Expr **set) {
    const Holder *parameter = passed_parameter(placing, *set);
    for (size_t i = 0; parameter && i < parameter->sources.count; i++)
        empty_source(placing, parameter->sources.items[i]);
    if (!parameter)
        *set = make_empty_set(placing->checker, (*set)->position);
}

/* It gets another key, which for a set in scope is all that shows whether a value has it. Any other
 * is sure to be there, and shares its key and so its tables with its likes. */
static void give_relation(const Placing *placing, Expr *facts) {
    RulePart *part = (RulePart *)facts->rule_part;
    if (part->relation)
        return;
    ValueStore *values = placing->checker->tree->values;
    part->relation = placing->relation;
    Value name = value_string(values, part->relation->name, strlen(part->relation->name));
    Value which = part->literal ? small_value(part->index) : part->key;
    part->key = facts->operands.items[0]->value = value_term(values, name, &which, 1);
}

static void place_parts(Placing *placing, Holder *holder) {
    placing->relation = NULL;
    if (!sources_agree(placing, holder) || !placing->relation)
        return;
    for (size_t i = 0; i < holder->parts.count; i++)
        if (holder->parts.items[i]->rule_part->arity != placing->relation->columns.count)
            return;
    for (size_t i = 0; i < holder->parts.count; i++)
        give_relation(placing, holder->parts.items[i]);
    for (size_t i = 0; i < holder->sources.count; i++)
        empty_source(placing, holder->sources.items[i]);
}

void read_in_place(Checker *checker, ExprList parts) {
    Placing placing = {.checker = checker};
    survey_program(&placing);
    for (size_t i = 0; i < parts.count; i++) {
        Expr **set = &parts.items[i]->operands.items[1];
        if ((*set)->kind != EXPR_FIELD) {
            place_parts(&placing,
                        &(Holder){.sources = {&set, 1, 1}, .parts = {&parts.items[i], 1, 1}});
            continue;
        }
        const Field *field = (*set)->field;
        Holder *holder = holder_of(&placing, field);
        VECTOR_PUSH(checker->heap, holder->parts, parts.items[i]);
        if (holder->parts.count == holder->use_count && !is_transparent(&placing, field->owner))
            place_parts(&placing, holder);
    }
}
