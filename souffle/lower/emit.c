/* A record is a tuple, nil is the string `nil`, and a branch is a constructor of its name. */
#include "base/text/text.h"
#include "souffle/functors/declared.h"
#include "souffle/lower/functors.h"
#include "souffle/lower/names.h"
#include "souffle/lower/stages.h"
#include "souffle/runtime/words.h"

typedef struct {
    Model *model;
    Syntax *syntax;
    Heap *heap;
    const Declared *relation; /* whose sentence this is */
    FormulaList counters;     /* goals that its body needs besides */
    size_t nesting;           /* of aggregates */
} Emitter;

static Term *emit_argument(Emitter *emitter, Node *node);
static FormulaList emit_goals(Emitter *emitter, Nodes goals);
static Node *exclude_nan(Emitter *emitter, FormulaList *body, Node *operand);

static Term *constant(Emitter *emitter, Value value, Position position) {
    Term *term = term_create(emitter->heap, TERM_CONSTANT, position);
    term->value = value;
    return term;
}

static Term *variable(Emitter *emitter, const char *name, Position position) {
    Term *term = term_create(emitter->heap, TERM_VARIABLE, position);
    term->name = name ? name : model_fresh_name(emitter->model);
    return term;
}

static Formula *goal_of(Emitter *emitter, FormulaKind kind, const char *name, TermList arguments,
                        Position position) {
    Formula *formula = formula_create(emitter->heap, kind, position);
    formula->name = name;
    formula->arguments = arguments;
    return formula;
}

static TermList emit_arguments(Emitter *emitter, Nodes nodes) {
    TermList terms = {0};
    for (size_t i = 0; i < nodes.count; i++)
        VECTOR_PUSH(emitter->heap, terms, emit_argument(emitter, nodes.items[i]));
    return terms;
}

static Declaration *declare_helper(Emitter *emitter, const char *name, const char *label,
                                   size_t arity, Position position) {
    Declaration *declaration = NEW(emitter->heap, Declaration);
    *declaration = (Declaration){
        .name = name, .label = label, .position = position, .helper = true, .closed = true};
    for (size_t i = 0; i < arity; i++)
        VECTOR_PUSH(emitter->heap, declaration->columns, (ColumnDeclaration){.position = position});
    syntax_add_declaration(emitter->syntax, declaration);
    return declaration;
}

static Term *emit_structure(Emitter *emitter, const Node *node) {
    Term *term = term_create(emitter->heap, TERM_COMPOUND, node->position);
    term->name = node->kind == NODE_BRANCH ? node->type->name.name : "";
    term->arguments = emit_arguments(emitter, node->parts);
    return term_fold(emitter->heap, emitter->model->values, term);
}

static Term *emit_counter(Emitter *emitter, const Node *call, Meter meter) {
    const char *name = meter == METER_COUNT ? "$counter" : "$round";
    if (emitter->nesting)
        fail_at(emitter->model->context, call->position,
                "%s() is not supported inside an aggregate", call->name);
    if (!syntax_find(emitter->syntax, name))
        declare_helper(emitter, name, call->name, 1, call->position)->meter = meter;
    TermList result = {0};
    VECTOR_PUSH(emitter->heap, result, variable(emitter, NULL, call->position));
    VECTOR_PUSH(emitter->heap, emitter->counters,
                goal_of(emitter, FORMULA_ATOM, name, result, call->position));
    return result.items[0];
}

/* The set of an argument's possible values, if they are all branches without fields; or null. */
static Term *enumeration_of(Emitter *emitter, const Node *node) {
    if (node->sorts != SORT_BRANCHES || !node->type)
        return NULL;
    const SouffleType *type = node->type->owner ? node->type->owner : node->type->root;
    ValueStore *values = emitter->model->values;
    Value *members = NEW_ARRAY(emitter->heap, Value, type->branches.count);
    for (size_t i = 0; i < type->branches.count; i++) {
        if (type->branches.items[i]->fields.count)
            return NULL;
        members[i] = value_term(values, type->branches.items[i]->functor, NULL, 0);
    }
    return constant(emitter, value_set(values, members, type->branches.count), node->position);
}

/* For a cast, or ord(). An enumeration counts in the order of its names. */
static Term *emit_reinterpretation(Emitter *emitter, const Node *node) {
    Heap *heap = emitter->heap;
    Node *operand = node->parts.items[0];
    Term *term = emit_argument(emitter, operand);
    if (operand->sorts == node->sorts)
        return term;
    Term *source = enumeration_of(emitter, operand);
    Term *target = enumeration_of(emitter, node);
    uint8_t from = source ? SORT_SIGNED : operand->sorts;
    uint8_t to = target ? SORT_SIGNED : node->sorts;
    emitter->model->uses_ordinals |= ((from | to) & ~SORT_NUMERIC) != 0;
    if (source)
        term = functor_follow(heap, emitter->model, "set_rank($0,$1)", (Term *[]){source, term},
                              node->position);
    term = functor_reinterpret(heap, emitter->model, term, from, to);
    return target ? functor_follow(heap, emitter->model, "set_at($0,$1)", (Term *[]){target, term},
                                   node->position)
                  : term;
}

static Term *emit_user_call(Emitter *emitter, const Node *call) {
    Model *model = emitter->model;
    bool folds = call->name[1] == '@';
    model->uses_ordinals |= folds;
    if ((folds || functor_called(model, call)->stateful) && !model->unprintable_call.source)
        model->unprintable_call = call->position;
    Term *term = term_create(emitter->heap, TERM_FUNCTION, call->position);
    term->name = call->name;
    term->arguments = emit_arguments(emitter, call->parts);
    return term;
}

static Term *emit_functor(Emitter *emitter, const Node *call) {
    if (node_calls_user(call))
        return emit_user_call(emitter, call);
    if (strcmp(call->name, "autoinc") == 0)
        return emit_counter(emitter, call, METER_COUNT);
    if (strcmp(call->name, "recursive_iteration_cnt") == 0)
        return emit_counter(emitter, call, METER_ROUND);
    if (strcmp(call->name, "ord") == 0)
        return emit_reinterpretation(emitter, call);
    return functor_apply(emitter->heap, emitter->model, call, emit_arguments(emitter, call->parts));
}

/* Puts a variable for each part of the patterns that is no wildcard, and moves that part to `kept`.
 * Returns whether there was a wildcard. */
static bool abstract_patterns(Emitter *emitter, TermList *patterns, TermList *kept,
                              TermList *variables) {
    TermList written = *patterns;
    bool wild = false;
    *patterns = (TermList){0};
    for (size_t i = 0; i < written.count; i++) {
        Term *term = heap_copy(emitter->heap, written.items[i], sizeof *term);
        wild |= term->kind == TERM_WILDCARD;
        if (term->kind == TERM_COMPOUND) {
            wild |= abstract_patterns(emitter, &term->arguments, kept, variables);
        } else if (term->kind != TERM_WILDCARD) {
            VECTOR_PUSH(emitter->heap, *kept, term);
            term = variable(emitter, NULL, term->position);
            VECTOR_PUSH(emitter->heap, *variables, term);
        }
        VECTOR_PUSH(emitter->heap, *patterns, term);
    }
    return wild;
}

/* The same goal, but that matches once whatever its wildcards could be. */
static Formula *project_wildcards(Emitter *emitter, Formula *atom) {
    Formula *general = heap_copy(emitter->heap, atom, sizeof *atom);
    TermList kept = {0};
    TermList variables = {0};
    if (!abstract_patterns(emitter, &general->arguments, &kept, &variables))
        return atom;
    const char *name =
        heap_format(emitter->heap, "%s$some%zu", atom->name, ++emitter->model->fresh_count);
    declare_helper(emitter, name, atom->name, kept.count, atom->position);
    Clause *clause = NEW(emitter->heap, Clause);
    clause->position = atom->position;
    clause->head = goal_of(emitter, FORMULA_ATOM, name, variables, atom->position);
    VECTOR_PUSH(emitter->heap, clause->body, general);
    syntax_add_clause(emitter->syntax, clause);
    return goal_of(emitter, FORMULA_ATOM, name, kept, atom->position);
}

static size_t count_variables(const Node *node) {
    size_t count = node->kind == NODE_VARIABLE;
    for (size_t i = 0; i < node->parts.count; i++)
        count += count_variables(node->parts.items[i]);
    return count;
}

/* Soufflé aggregates over the tuples of one plain atom, but over the distinct values of the named
 * variables of any other body. */
static bool counts_tuples(const Emitter *emitter, const Node *body) {
    size_t atom_count = 0;
    for (size_t i = 0; i < body->parts.count; i++) {
        Node *goal = body->parts.items[i];
        VariableScope names = {.heap = emitter->model->trees};
        if (goal->kind != NODE_ATOM)
            continue;
        names_collect(&names, goal, true);
        if (++atom_count > 1 || names.variables.count < count_variables(goal))
            return false;
    }
    return !node_holds(body, NODE_AGGREGATE, NULL) && !node_holds(body, NODE_FUNCTOR, "range");
}

typedef struct {
    Emitter *emitter;
    TermList variables;
} VariableListing;

static void list_variable(void *data, const Term *found) {
    VariableListing *listing = data;
    Term *term = (Term *)found;
    if (term->kind == TERM_WILDCARD)
        *term = *variable(listing->emitter, NULL, term->position);
    VECTOR_PUSH(listing->emitter->heap, listing->variables, term);
}

/* Makes its operand a tuple of the match's variables that ends in the operand. */
static Term *list_matches(Emitter *emitter, Term *aggregate) {
    VariableListing listing = {.emitter = emitter};
    for (size_t i = 0; i < aggregate->body.count; i++)
        walk_formula(&(VariableWalk){list_variable, &listing, false}, aggregate->body.items[i]);
    Term *match = term_create(emitter->heap, TERM_COMPOUND, aggregate->position);
    match->name = "";
    match->arguments = listing.variables;
    VECTOR_PUSH(emitter->heap, match->arguments, aggregate->arguments.items[0]);
    aggregate->arguments.items[0] = match;
    return aggregate;
}

/* Floats are added one by one, each sum rounded, in the order of the matches that they come from.
 */
static Term *fold_floats(Emitter *emitter, Term *aggregate) {
    list_matches(emitter, aggregate);
    const char *expansion =
        aggregate->aggregate == OODDL_SUM ? "float#_sum($0)" : "float#_mean($0)";
    aggregate->aggregate = OODDL_COLLECT;
    return functor_follow(emitter->heap, emitter->model, expansion, &aggregate,
                          aggregate->position);
}

static Term *emit_aggregate(Emitter *emitter, const Node *node) {
    Term *term = term_create(emitter->heap, TERM_AGGREGATE, node->position);
    while (strcmp(aggregate_name(term->aggregate), node->name) != 0)
        term->aggregate++;
    bool projects = !counts_tuples(emitter, node->parts.items[0]);
    emitter->nesting++;
    term->body = emit_goals(emitter, node->parts.items[0]->parts);
    bool is_extreme = term->aggregate == OODDL_MIN || term->aggregate == OODDL_MAX;
    Node *operand = node->parts.count > 1 ? node->parts.items[1] : NULL;
    if (operand && is_extreme && node->sorts == SORT_FLOAT)
        operand = exclude_nan(emitter, &term->body, operand);
    if (operand)
        VECTOR_PUSH(emitter->heap, term->arguments, emit_argument(emitter, operand));
    emitter->nesting--;
    if (is_extreme)
        return term;
    for (size_t i = 0; projects && i < term->body.count; i++)
        if (term->body.items[i]->kind == FORMULA_ATOM)
            term->body.items[i] = project_wildcards(emitter, term->body.items[i]);
    if (term->aggregate == OODDL_COUNT)
        return term;
    if (term->aggregate == OODDL_COLLECT)
        return list_matches(emitter, term);
    if (node->sorts == SORT_FLOAT)
        return fold_floats(emitter, term);
    return functor_follow(emitter->heap, emitter->model,
                          node->sorts == SORT_SIGNED ? "int#($0)" : "uint#($0)", &term,
                          node->position);
}

static Value number_of(const Model *model, const Node *node) {
    if (node->sorts != SORT_FLOAT)
        return node->number;
    return word_float(model->values, model->word_size, value_to_float(model->values, node->number));
}

static Term *emit_argument(Emitter *emitter, Node *node) {
    switch (node->kind) {
    case NODE_VARIABLE:
        return variable(emitter, node->name, node->position);
    case NODE_NUMBER:
        return constant(emitter, number_of(emitter->model, node), node->position);
    case NODE_STRING:
        return constant(emitter, node->string, node->position);
    case NODE_NIL:
        return constant(emitter, model_nil(emitter->model), node->position);
    case NODE_RECORD:
    case NODE_BRANCH:
        return emit_structure(emitter, node);
    case NODE_CAST:
        return emit_reinterpretation(emitter, node);
    case NODE_FUNCTOR:
        return emit_functor(emitter, node);
    case NODE_AGGREGATE:
        return emit_aggregate(emitter, node);
    default:
        return term_create(emitter->heap, TERM_WILDCARD, node->position);
    }
}

static Formula *emit_atom(Emitter *emitter, const Node *node) {
    Formula *atom = goal_of(emitter, FORMULA_ATOM, node->relation->name.name,
                            emit_arguments(emitter, node->parts), node->position);
    atom->lattice = node->relation->lattice != NULL;
    atom->fixed = atom->lattice && node->relation != emitter->relation;
    return atom;
}

/* Two structures of one shape are equated part by part, so that each may bind the other. */
static void emit_equality(Emitter *emitter, FormulaList *body, Node *const *sides,
                          Position position) {
    const Node *left = sides[0];
    const Node *right = sides[1];
    if (node_is_structure(left) && left->kind == right->kind && left->type == right->type &&
        left->parts.count) {
        for (size_t i = 0; i < left->parts.count; i++)
            emit_equality(emitter, body, (Node *[]){left->parts.items[i], right->parts.items[i]},
                          position);
        return;
    }
    TermList terms = emit_arguments(emitter, (Nodes){(Node **)sides, 2, 0});
    if (left->kind == NODE_WILDCARD && right->kind == NODE_WILDCARD)
        terms.items[0] = constant(emitter, small_value(0), position);
    VECTOR_PUSH(emitter->heap, *body, goal_of(emitter, FORMULA_EQUAL, NULL, terms, position));
}

static Formula *negation_of(Emitter *emitter, FormulaList body, Position position) {
    Formula *negation = formula_create(emitter->heap, FORMULA_NEGATION, position);
    negation->body = body;
    return negation;
}

static bool may_be_nan(const Node *node) {
    return node->sorts == SORT_FLOAT && node->kind != NODE_NUMBER && node->kind != NODE_WILDCARD;
}

static Formula *emit_test(Emitter *emitter, const Node *node) {
    bool swapped = strcmp(node->name, "contains") == 0;
    Node *sides[] = {node->parts.items[swapped], node->parts.items[!swapped]};
    Formula *test = goal_of(emitter, FORMULA_TEST, node->name,
                            emit_arguments(emitter, (Nodes){sides, 2, 0}), node->position);
    if (strcmp(node->name, "match") == 0)
        test->name = "script_match";
    if (strcmp(node->name, "!=") == 0 && !node->type && may_be_nan(sides[0]) &&
        may_be_nan(sides[1]))
        test->name = "float32_differs";
    if (strcmp(node->name, "!=") != 0 || !node_holds(node, NODE_WILDCARD, NULL) ||
        node_holds(node, NODE_AGGREGATE, NULL))
        return test;
    test->kind = FORMULA_EQUAL;
    return negation_of(emitter, (FormulaList){heap_copy(emitter->heap, &test, sizeof test), 1, 1},
                       node->position);
}

/* A faulty pattern satisfies neither `match` nor its negation. */
static Formula *emit_negation(Emitter *emitter, const Node *node) {
    if (node->kind == NODE_NOT && node_is(node->parts.items[0], NODE_CONSTRAINT, "match")) {
        Formula *test = emit_test(emitter, node->parts.items[0]);
        test->name = "script_mismatch";
        return test;
    }
    return negation_of(emitter, emit_goals(emitter, node->parts), node->position);
}

/* A variable that the body now equates with the value. */
static Node *name_value(Emitter *emitter, FormulaList *body, Node *value) {
    Model *model = emitter->model;
    Node *named = node_leaf(model->trees, NODE_VARIABLE, model_fresh_name(model), value->position);
    named->sorts = value->sorts;
    emit_equality(emitter, body, (Node *[]){named, value}, value->position);
    return named;
}

/* What may have no value, or many, is worked out before the negation that holds it. */
static void hoist(Emitter *emitter, FormulaList *body, Node *node) {
    if (node->kind == NODE_AGGREGATE || node_is(node, NODE_FUNCTOR, "range"))
        *node = *name_value(emitter, body, node);
    for (size_t i = 0; i < node->parts.count; i++)
        hoist(emitter, body, node->parts.items[i]);
}

/* Returns what now stands for the operand. */
static Node *exclude_nan(Emitter *emitter, FormulaList *body, Node *operand) {
    if (operand->kind != NODE_VARIABLE)
        operand = name_value(emitter, body, operand);
    VECTOR_PUSH(emitter->heap, *body,
                emit_test(emitter, node_exclude_nan(emitter->model->trees, emitter->model->values,
                                                    operand)));
    return operand;
}

/* The rule language takes NaN for the greatest number, so an ordering holds of it only if it is on
 * the greater side. An equality that may bind is left to match it, as in Soufflé. */
static void emit_constraint(Emitter *emitter, FormulaList *body, Node constraint) {
    Node *sides[] = {constraint.parts.items[0], constraint.parts.items[1]};
    char sign = constraint.name[0];
    bool computed = sides[0]->kind == NODE_FUNCTOR && sides[1]->kind == NODE_FUNCTOR;
    Node **greater = &sides[sign == '<'];
    if (may_be_nan(*greater) && (sign == '=' ? computed && !constraint.type : sign != '!'))
        *greater = exclude_nan(emitter, body, *greater);
    constraint.parts.items = sides;
    if (sign == '=')
        emit_equality(emitter, body, sides, constraint.position);
    else
        VECTOR_PUSH(emitter->heap, *body, emit_test(emitter, &constraint));
}

static FormulaList emit_goals(Emitter *emitter, Nodes goals) {
    FormulaList body = {0};
    for (size_t i = 0; i < goals.count; i++) {
        Node *goal = goals.items[i];
        if (goal->kind == NODE_NOT)
            hoist(emitter, &body, goal);
        if (goal->kind == NODE_CONSTRAINT)
            emit_constraint(emitter, &body, *goal);
        else
            VECTOR_PUSH(emitter->heap, body,
                        goal->kind == NODE_ATOM ? emit_atom(emitter, goal)
                                                : emit_negation(emitter, goal));
    }
    return body;
}

static void emit_sentence(Emitter emitter, Sentence sentence) {
    if (!sentence.body && node_is_literal(sentence.head)) {
        emitter.heap = heap_create_child(emitter.model->trees);
        syntax_add_fact(emitter.syntax, emit_atom(&emitter, sentence.head), (LatticeName){0});
        heap_destroy(emitter.heap);
        return;
    }
    Clause *clause = NEW(emitter.heap, Clause);
    clause->position = sentence.head->position;
    clause->audience = sentence.audience;
    clause->head = emit_atom(&emitter, sentence.head);
    if (sentence.body)
        clause->body = emit_goals(&emitter, sentence.body->parts);
    for (size_t i = 0; i < emitter.counters.count; i++)
        VECTOR_PUSH(emitter.heap, clause->body, emitter.counters.items[i]);
    syntax_add_clause(emitter.syntax, clause);
}

static void declare(Syntax *syntax, const Declared *relation) {
    Declaration *declaration = NEW(syntax->heap, Declaration);
    *declaration =
        (Declaration){.name = relation->name.name,
                      .position = relation->name.position,
                      .lattice = {relation->lattice, 0, relation->name.position},
                      .presumed_finite = true,
                      .inlined = relation->is_inline && relation->inlining == INLINING_NONE,
                      .closed = true,
                      .pairs = relation->pairs,
                      .supplied = relation->inputs.count || relation->outcome_of,
                      .retention = relation->retention.leader ? &relation->retention : NULL};
    for (size_t i = 0; i < relation->attributes.count; i++) {
        Attribute attribute = relation->attributes.items[i];
        uint8_t sort = attribute.type->sort;
        ColumnDeclaration column = {.name = attribute.name.name,
                                    .type = sort & SORT_INTEGRAL  ? "Int"
                                            : sort == SORT_FLOAT  ? "Float"
                                            : sort == SORT_SYMBOL ? "String"
                                                                  : NULL,
                                    .position = attribute.name.position,
                                    .input = relation->inlining == INLINING_NEEDED};
        VECTOR_PUSH(syntax->heap, declaration->columns, column);
    }
    syntax_add_declaration(syntax, declaration);
}

/* A query may still test the tuples of an inlined relation, if that is safe. */
static bool can_stand_alone(const Model *model, const Declared *relation) {
    for (size_t i = 0; relation->inlining == INLINING_NEEDED && i < relation->sentences.count;
         i++) {
        Sentence sentence = relation->sentences.items[i];
        if (relation->counts || !sentence_is_safe(model, sentence, true))
            return false;
    }
    return true;
}

void emit_relations(Model *model, Syntax *syntax) {
    for (size_t i = 0; i < model->relations.count; i++) {
        const Declared *relation = model->relations.items[i];
        if (!can_stand_alone(model, relation))
            continue;
        declare(syntax, relation);
        Emitter emitter = {
            .model = model, .syntax = syntax, .heap = syntax->heap, .relation = relation};
        for (size_t j = 0; j < relation->sentences.count; j++)
            if (!relation->sentences.items[j].subsumptive)
                emit_sentence(emitter, relation->sentences.items[j]);
        context_poll(model->context);
    }
}
