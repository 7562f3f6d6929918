/* Derived fields. A class's rule set is a method that gives a rule value, with the object's sets as
 * they are then; reading a field that it derives asks that value for the whole predicate. */
#include <string.h>

#include "oodl/check/rules/internal.h"

typedef struct {
    Method *rule_set;
    const Formula *head;
    const Method *rival; /* another rule set that derives it, or null */
} DerivedField;

static DerivedField *find_derived(const Class *class, const char *name) {
    DerivedField *field = NULL;
    for (; class && !field; class = class->parent)
        field = find_name(&class->scope->derived, name);
    return field;
}

bool has_derived_field(const Class *class, const char *name) {
    return find_derived(class, name) != NULL;
}

static void declare_derived_field(Checker *checker, Class *class, Method *rule_set,
                                  const Formula *head) {
    const DerivedField *earlier = find_derived(class, head->name);
    if (earlier && earlier->rule_set == rule_set)
        return;
    DerivedField *field = NEW(checker->heap, DerivedField);
    *field = (DerivedField){rule_set, head, earlier ? earlier->rival : NULL};
    if (earlier && strcmp(earlier->rule_set->name, rule_set->name) != 0)
        field->rival = earlier->rule_set;
    put_name(checker, &class->scope->derived, head->name, field);
    const DeclaredField *member = find_member(class, head->name);
    if (member)
        CHECK_FAIL(checker, head->position,
                   "%s is a field of %s, so rules cannot derive it\na derived field needs no `val` "
                   "or `var`",
                   head->name, member->class->name);
}

void declare_derived_fields(Checker *checker, Class *class) {
    for (size_t i = 0; i < class->scope->members.count; i++) {
        const ParsedVariable *field = class->scope->members.items[i]->parsed;
        if (has_derived_field(class, field->name))
            CHECK_FAIL(checker, field->position, "%s already has a derived field %s",
                       class->parent->name, field->name);
    }
    for (size_t i = 0; i < class->methods.count; i++) {
        Method *method = class->methods.items[i];
        const RuleBlock *block = method->is_rule_set ? method->scope->parsed->body->block : NULL;
        for (size_t j = 0; block && j < block->clauses.count; j++)
            declare_derived_field(checker, class, method, block->clauses.items[j]->head);
    }
}

/* A rule set may have the name of its predicate: then the expected type tells which is meant. */
bool reads_derived_field(const Class *class, const Method *method, NameUse use) {
    bool wants_rules = use.hint && use.hint->kind == TYPE_RULES;
    return has_derived_field(class, use.node->name) &&
           (!method || (method->is_rule_set && !wants_rules));
}

Expr *check_derived_field(Checker *checker, NameUse use, Expr *receiver) {
    Position position = use.node->position;
    const DerivedField *field = find_derived(upper_bound(receiver->type)->class, use.node->name);
    if (field->rival)
        CHECK_FAIL(checker, position,
                   "both %s and %s derive %s, so it is no field\nput its rules in one rule set, or "
                   "ask one with `infer`",
                   field->rival->label, field->rule_set->label, use.node->name);
    RuleSite *site = NEW(checker->heap, RuleSite);
    *site = (RuleSite){use.node->name, position, .rule_set = field->rule_set};
    ask_all_columns(checker->heap, site, (uint32_t)field->head->arguments.count);
    ExprList self = {0};
    VECTOR_PUSH(checker->heap, self, receiver);
    ExprList operands = {0};
    VECTOR_PUSH(checker->heap, operands,
                make_call(checker, position, field->rule_set, field->rule_set->result, self));
    return make_inference(checker, position, site, operands, use.applied ? NULL : use.hint);
}

void refuse_derived_field(Checker *checker, const Expr *target, Position position) {
    if (target->kind == EXPR_INFER && target->rule_site->rule_set)
        CHECK_FAIL(checker, position,
                   "cannot assign to %s: it is derived by the rules %s\nchange the fields that "
                   "they read instead",
                   target->rule_site->predicate, target->rule_site->rule_set->label);
}

void refuse_mutual_rule_sets(Checker *checker, const char *field, Position position) {
    const Method *current = checker->frame->method;
    const Method *other = find_derived(checker->frame->class, field)->rule_set;
    if (current->is_rule_set && other->scope->progress == STARTED)
        CHECK_FAIL(checker, position,
                   "the rule sets %s and %s each read what the other derives\nmake them one",
                   other->label, current->label);
}
