/* The expressions that make rule values: `rules { ... }`, `inject` and `<+>`. */
#include <string.h>

#include "oodl/check/rules/internal.h"

const char *describe_place(Checker *checker, Position position) {
    return heap_format(checker->heap, "%s:%zu", position.source->name,
                       source_locate(position).line);
}

RulePart *rule_part_create(Checker *checker, RulePart part) {
    part.index = (uint32_t)checker->tree->rule_parts.count;
    RulePart *kept = heap_copy(checker->heap, &part, sizeof part);
    VECTOR_PUSH(checker->heap, checker->tree->rule_parts, kept);
    return kept;
}

static Expr *make_rule_value(Checker *checker, const RulePart *part, Expr *rows) {
    Expr *key = make_constant(checker, part->position, TYPE_ANY, part->key);
    Expr *value = make_builtin(checker, part->position, "oodl_rules",
                               plain_type(checker, TYPE_RULES), key, rows);
    value->rule_part = part;
    return value;
}

static Expr *make_set_part(Checker *checker, RulePart part, Expr *set) {
    part.row = element_type(checker, set);
    const Type *row = upper_bound(part.row);
    bool is_open = row->kind == TYPE_NOTHING || row->kind == TYPE_UNKNOWN ||
                   (row->kind == TYPE_ANY && part.row->kind == TYPE_PARAMETER);
    part.arity = row->kind == TYPE_TUPLE ? (uint32_t)row->arguments.count : 1;
    part.arity = is_open ? OPEN_ARITY : part.arity;
    return make_rule_value(checker, rule_part_create(checker, part), set);
}

Expr *make_facts(Checker *checker, const char *predicate, Position position, Expr *set) {
    Value key = facts_key(checker->tree->values, predicate, 0, (LatticeName){0});
    if (mono_kind(set->type) == MONO_SET)
        set = make_mono_result(checker, set, set->position);
    return make_set_part(
        checker, (RulePart){PART_FACTS, .key = key, .position = position, .predicate = predicate},
        set);
}

Expr *check_injection(Checker *checker, const ParseNode *node) {
    return make_facts(checker, node->name, node->position,
                      check_expression(checker, node->children.items[0], NULL));
}

Expr *make_composition(Checker *checker, Position position, Expr *left, Expr *right) {
    return make_builtin(checker, position, "oodl_compose", plain_type(checker, TYPE_RULES), left,
                        right);
}

bool is_composition(const Expr *expr) {
    return expr->kind == EXPR_BUILTIN && strcmp(expr->name, "oodl_compose") == 0;
}

Expr *check_composition(Checker *checker, Position position, ParseNodeList operands) {
    if (operands.count > MAX_NESTING)
        CHECK_FAIL(checker, position, "this composes more than %d values", MAX_NESTING);
    Expr *value = NULL;
    for (size_t i = 0; i < operands.count; i++) {
        Expr *next = check_as(checker, operands.items[i], plain_type(checker, TYPE_RULES));
        value = value ? make_composition(checker, position, value, next) : next;
    }
    return value;
}

/* A literal while its names are resolved. */
typedef struct {
    Checker *checker;
    const RulePart *literal;
    NameMap captured; /* the words that stand for OODL's values */
    ExprList values;
    Formula *atom;  /* that reads those values */
    bool uses_atom; /* the current clause does */
    NameMap known;  /* the predicates that are given here, or have been looked up */
    ExprList sets;  /* the parts that hold the sets in scope */
} NameResolution;

/* Whether a name is a variable, a field or a top-level value here. One that is being defined by
 * these very rules is `*circular`. */
static bool names_value(const Checker *checker, const char *name, bool *circular) {
    const CheckFrame *frame = checker->frame;
    *circular = false;
    if (find_variable(checker, name) || (frame->self && strcmp(name, "this") == 0))
        return true;
    const DeclaredField *member = frame->self ? find_member(frame->class, name) : NULL;
    const Global *global = member ? NULL : find_name(&checker->globals, name);
    /* A library's words must not change their meaning with the program that imports it. */
    if (global && frame->module && frame->module->library &&
        global->initializer->scope->module != frame->module)
        global = NULL;
    *circular = (member && member->progress == STARTED && !member->parsed->mutable) ||
                (global && global->initializer->scope->progress == STARTED && !global->mutable);
    return member || global;
}

static void capture(NameResolution *resolution, Term *word) {
    Checker *checker = resolution->checker;
    word->kind = TERM_VARIABLE;
    resolution->uses_atom = true;
    if (find_name(&resolution->captured, word->name))
        return;
    put_name(checker, &resolution->captured, word->name, word);
    Expr *value = check_expression(checker, name_node(checker, word->name, word->position), NULL);
    VECTOR_PUSH(checker->heap, resolution->values, value);
    VECTOR_PUSH(checker->heap, resolution->atom->arguments, word);
}

static void resolve_word(void *data, Term *word) {
    NameResolution *resolution = data;
    Checker *checker = resolution->checker;
    if (!word->name)
        return;
    bool is_null = strcmp(word->name, "null") == 0;
    bool circular;
    if (is_null || strcmp(word->name, "true") == 0 || strcmp(word->name, "false") == 0) {
        checker->tree->has_null |= is_null;
        word->kind = TERM_COMPOUND;
        word->name = heap_format(checker->heap, "#%s", word->name);
    } else if (names_value(checker, word->name, &circular)) {
        if (circular)
            CHECK_FAIL(checker, word->position,
                       "%s is the value of that name, which is itself defined by these rules\n"
                       "write \"%s\" for the string",
                       word->name, word->name);
        capture(resolution, word);
    }
}

static void resolve_base_predicate(void *data, const Formula *atom, const char *word) {
    (void)word;
    NameResolution *resolution = data;
    Checker *checker = resolution->checker;
    if (find_name(&resolution->known, atom->name))
        return;
    put_name(checker, &resolution->known, atom->name, resolution);
    bool circular;
    if (!names_value(checker, atom->name, &circular)) {
        if (!checker->frame->self || !has_derived_field(checker->frame->class, atom->name))
            return;
        refuse_mutual_rule_sets(checker, atom->name, atom->position);
    }
    Expr *set =
        circular ? NULL
                 : check_expression(checker, name_node(checker, atom->name, atom->position), NULL);
    if (set && mono_kind(set->type) == MONO_SET)
        set = make_mono_result(checker, set, atom->position);
    if (!set || upper_bound(set->type)->kind != TYPE_SET)
        return;
    ValueStore *values = checker->tree->values;
    Value name = value_string(values, atom->name, strlen(atom->name));
    RulePart part = {PART_IN_SCOPE, .key = value_term(values, name, NULL, 0),
                     .position = atom->position, .predicate = atom->name,
                     .literal = resolution->literal};
    Expr *value = make_set_part(checker, part, set);
    VECTOR_PUSH(checker->heap, resolution->sets, value);
}

static RuleBlock resolve_block(NameResolution *resolution, RuleBlock written) {
    Heap *heap = resolution->checker->heap;
    RuleBlock block = {.declarations = written.declarations, .well_founded = written.well_founded};
    for (size_t i = 0; i < written.clauses.count; i++)
        put_name(resolution->checker, &resolution->known, written.clauses.items[i]->head->name,
                 resolution);
    for (size_t i = 0; i < written.clauses.count; i++) {
        resolution->uses_atom = false;
        Clause *clause = rewrite_clause(&(Rewriting){heap, resolve_word, NULL, resolution},
                                        written.clauses.items[i]);
        walk_atoms(&(AtomWalk){resolve_base_predicate, resolution}, clause);
        if (resolution->uses_atom)
            prepend_goal(heap, clause, resolution->atom);
        VECTOR_PUSH(heap, block.clauses, clause);
    }
    return block;
}

/* Balanced, so that many sets do not make a deep tree. */
static Expr *compose_all(Checker *checker, Position position, Expr *const *values, size_t count) {
    if (count == 1)
        return values[0];
    Expr *left = compose_all(checker, position, values, count / 2);
    return make_composition(checker, position, left,
                            compose_all(checker, position, values + count / 2, count - count / 2));
}

Expr *check_rule_literal(Checker *checker, const ParseNode *node) {
    Position position = node->position;
    RulePart *part = rule_part_create(checker, (RulePart){PART_LITERAL, .position = position});
    part->key = small_value(part->index);
    part->predicate = heap_format(checker->heap, "rules#%u", part->index);
    NameResolution resolution = {checker, part,
                                 .atom = formula_create(checker->heap, FORMULA_ATOM, position)};
    resolution.atom->name = part->predicate;
    RuleBlock block = resolve_block(&resolution, *node->block);
    if (resolution.values.count >= OODDL_MAX_ARITY)
        CHECK_FAIL(checker, position, "these rules use more than %d values", OODDL_MAX_ARITY - 1);
    Expr *row = make_tuple(checker, position, resolution.values);
    part->block = block;
    part->arity = (uint32_t)resolution.values.count;
    part->row = row->type;
    Expr *rows = expr_create(checker, EXPR_SET, position, set_type(checker, row->type), row, NULL);
    VECTOR_PUSH(checker->heap, resolution.sets, make_rule_value(checker, part, rows));
    return compose_all(checker, position, resolution.sets.items, resolution.sets.count);
}
