#include "bes/translate/split.h"

#include <math.h>
#include <string.h>

#include "bes/catalog/estimate.h"
#include "bes/translate/adorn.h"
#include "bes/translate/cuts.h"
#include "bes/translate/renumber.h"
#include "net/account.h"
#include "net/compile/pairs.h"
#include "net/order/order.h"
#include "tabling/tables/aggregate_cache.h"

enum {
    SELECTIVE_DOMAIN = 100
};

static Conjunct trigger_conjunct(Relation *relation, const Literal *atom) {
    return (Conjunct){atom, relation, .estimate = &relation->estimate, .triggers = true};
}

static Literal *bound_atom(Heap *heap, const Procedure *procedure, const Argument *arguments) {
    Argument kept[OODDL_MAX_ARITY];
    for (uint32_t i = 0, place = 0; i < procedure->entry->predicate->arity; i++)
        if (procedure->bound[i])
            kept[place++] = arguments[i];
    return atom_create(heap, NULL, kept, procedure->bound_count);
}

/* A negation that may have to be delayed must name one tuple. So `not p(X, _)` becomes `not q(X)`,
 * with `q(X) :- p(X, _)`. */
static const Literal *project_negation(const Splitting *splitting, const Literal *literal) {
    uint32_t columns[OODDL_MAX_ARITY];
    bool inputs[OODDL_MAX_ARITY];
    Argument kept[OODDL_MAX_ARITY];
    uint32_t count = 0;
    for (uint32_t i = 0; i < literal->argument_count; i++) {
        if (literal->arguments[i].kind != OODDL_WILDCARD) {
            inputs[count] = literal->predicate->columns[i]->input;
            kept[count] = literal->arguments[i];
            columns[count++] = i;
        }
    }
    if (count == literal->argument_count)
        return literal;
    Heap *heap = splitting->heap;
    const Rule *rule = splitting->rule;
    Entry *entry = catalog_invent(heap, catalog_entry(splitting->net->catalog, literal->predicate),
                                  columns, count, inputs);
    Literal *negation = atom_create(heap, entry->predicate, kept, count);
    negation->kind = OODDL_NEGATION;
    negation->position = literal->position;
    const Literal **body = NEW(heap, const Literal *);
    *body = atom_create(heap, literal->predicate, literal->arguments, literal->argument_count);
    Rule projection = {entry->predicate,     literal->position,   negation->arguments, 1, body,
                       rule->variable_count, rule->variable_names};
    VECTOR_PUSH(heap, entry->rules, heap_copy(heap, &projection, sizeof projection));
    return negation;
}

/* Whether a recursive call may lead on to ever new inputs, unless the rest of the body stops it. */
static bool may_descend(const Rule *rule, const Entry *callee, const Literal *call) {
    for (uint32_t i = 0; !callee->finite && i < call->argument_count; i++) {
        bool passed = false;
        for (uint32_t j = 0; j < rule->predicate->arity; j++)
            passed |= same_argument(call->arguments[i], rule->head[j]);
        if (callee->predicate->columns[i]->input && !passed)
            return true;
    }
    return false;
}

static Conjunct describe(const Splitting *splitting, const Literal *literal) {
    Catalog *catalog = splitting->net->catalog;
    Conjunct plain = {.literal = literal};
    if (pairs_describe(catalog, literal, &plain) || !literal->predicate)
        return plain;
    const Component *component = splitting->rule->predicate->component;
    bool internal = literal->predicate->component == component;
    if (internal && literal->kind == OODDL_NEGATION)
        literal = project_negation(splitting, literal);
    const Entry *entry = catalog_entry(catalog, literal->predicate);
    bool solved = entry->facts || entry->prefer_general || general_procedure(entry) ||
                  (internal && splitting->procedure->eager);
    if (splitting->procedure->stratum->retracts && !solved)
        return (Conjunct){literal, .estimate = &entry->estimate, .unsolved = true, .last = true};
    return (Conjunct){
        literal, .facts = entry->facts, .estimate = &entry->estimate, .unsolved = !solved,
        .last = internal && !entry->facts &&
                (component->aggregate_cycle || may_descend(splitting->rule, entry, literal))};
}

static void note_use(Splitting *splitting, Argument argument, uint32_t place) {
    if (argument.kind == OODDL_VARIABLE)
        splitting->variables[argument.value].last_use = place;
}

static void order_body(Splitting *splitting) {
    const Rule *rule = splitting->rule;
    const Procedure *procedure = splitting->procedure;
    Conjunct *conjuncts = NEW_ARRAY(splitting->scratch, Conjunct, rule->literal_count + 1);
    conjuncts[0] = trigger_conjunct(procedure->calls, splitting->call);
    conjuncts[0].fan_out = procedure->expected_calls;
    splitting->body = conjuncts + 1;
    for (uint32_t i = 0; i < rule->literal_count; i++)
        splitting->body[i] = describe(splitting, rule->body[i]);
    Ordering ordering = {rule, conjuncts, rule->literal_count + 1, 1,
                         .rows = procedure->expected_calls};
    order_conjuncts(splitting->scratch, &ordering);
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        const Literal *literal = splitting->body[i].literal;
        for (uint32_t j = 0; j < literal->argument_count; j++)
            note_use(splitting, literal->arguments[j], i);
        note_use(splitting, literal->result, i);
    }
    for (uint32_t i = 0; i < rule->predicate->arity; i++)
        note_use(splitting, rule->head[i], rule->literal_count);
}

static Origin origin_of(const Splitting *splitting, Argument argument) {
    return argument.kind == OODDL_VARIABLE && splitting->bound[argument.value]
               ? splitting->variables[argument.value].origin
               : ORIGIN_DATA;
}

/* The origin of the variables that the literal binds. */
static Origin derived_origin(const Splitting *splitting, const Literal *literal) {
    if (literal->kind == OODDL_ATOM && !literal->predicate)
        return ORIGIN_CALLER;
    bool matches = literal->kind == OODDL_TERM || literal->kind == OODDL_EQUAL;
    if (matches && argument_is_bound(literal->result, splitting->bound))
        return origin_of(splitting, literal->result);
    for (uint32_t i = steady_count(literal->predicate); i < literal->argument_count; i++)
        if ((literal->kind != OODDL_ATOM || literal->predicate->columns[i]->input) &&
            origin_of(splitting, literal->arguments[i]) != ORIGIN_DATA)
            return ORIGIN_INVENTED;
    return ORIGIN_DATA;
}

static bool bind(Splitting *splitting, Argument argument, double domain, Origin origin) {
    if (argument.kind != OODDL_VARIABLE || splitting->bound[argument.value])
        return false;
    Variable *variable = &splitting->variables[argument.value];
    variable->domain = fmax(1, fmin(domain, splitting->rows));
    variable->origin = origin;
    splitting->bound[argument.value] = true;
    VECTOR_PUSH(splitting->scratch, splitting->visible, argument.value);
    return true;
}

static void append(Splitting *splitting, Conjunct conjunct) {
    const Literal *literal = conjunct.literal;
    Origin origin = derived_origin(splitting, literal);
    splitting->rows = fmin(fmax(splitting->rows * conjunct.fan_out, 1), LARGEST_ESTIMATE);
    cuts_note(splitting, &conjunct);
    bool binds = bind(splitting, literal->result, splitting->rows, origin);
    for (uint32_t i = 0; i < literal->argument_count; i++) {
        Argument argument = literal->arguments[i];
        double domain = conjunct.estimate ? conjunct.estimate->domains[i] : splitting->rows;
        if (bind(splitting, argument, domain, origin)) {
            binds = true;
            splitting->variables[argument.value].from_answers =
                literal->predicate && conjunct.triggers;
        }
        if (literal->kind == OODDL_ATOM && argument.kind == OODDL_VARIABLE && origin == ORIGIN_DATA)
            splitting->variables[argument.value].origin = ORIGIN_DATA;
    }
    splitting->binding_count += binds && literal->kind == OODDL_ATOM && !conjunct.pairs;
    VECTOR_PUSH(splitting->scratch, splitting->join, conjunct);
}

static void finish_join(Splitting *splitting, Relation *head, const Argument *arguments) {
    Heap *heap = splitting->heap;
    Join *join = NEW(heap, Join);
    *join = (Join){splitting->rule,
                   heap_copy(heap, splitting->join.items, splitting->join.count * sizeof(Conjunct)),
                   (uint32_t)splitting->join.count,
                   head,
                   arguments,
                   .account = splitting->account};
    if (splitting->rule->variable_count > WORTH_RENUMBERING)
        renumber_join(heap, join);
    VECTOR_PUSH(splitting->net->heap, splitting->net->joins, join);
    splitting->join.count = 0;
}

/* The call's arguments, with each variable replaced by its column in the partial relation. */
static const Argument *partial_key(const Splitting *splitting, const Literal *call) {
    Argument *key =
        heap_copy(splitting->heap, call->arguments, call->argument_count * sizeof(Argument));
    for (uint32_t i = 0; i < call->argument_count; i++)
        for (uint32_t column = 0; column < splitting->visible.count; column++)
            if (key[i].kind == OODDL_VARIABLE &&
                call->arguments[i].value == splitting->visible.items[column])
                key[i].value = column;
    return key;
}

/* A relation of the variables that are still needed at `place`. */
static Relation *create_partial(Splitting *splitting, uint32_t place) {
    uint32_t *visible = splitting->visible.items;
    uint32_t arity = 0;
    for (size_t i = 0; i < splitting->visible.count; i++)
        if (splitting->variables[visible[i]].last_use >= place)
            visible[arity++] = visible[i];
    splitting->visible.count = arity;
    Heap *heap = splitting->heap;
    Relation *relation = relation_create(splitting->net, splitting->procedure, arity);
    Argument *variables = NEW_ARRAY(heap, Argument, arity);
    for (uint32_t i = 0; i < arity; i++) {
        variables[i] = variable_argument(visible[i]);
        relation->estimate.domains[i] = splitting->variables[visible[i]].domain;
    }
    splitting->rows = relation->estimate.size =
        fmin(splitting->rows, estimate_combinations(&relation->estimate, arity, NULL));
    relation->partial = NEW(heap, Partial);
    *relation->partial = (Partial){splitting->rule, variables, splitting->body[place].literal,
                                   .caller_key = partial_key(splitting, splitting->call)};
    return relation;
}

/* Ends the join before the conjunct at `place`, which calls `callee` if that is not null. */
static Partial *cut(Splitting *splitting, uint32_t place, Procedure *callee) {
    Heap *heap = splitting->heap;
    net_spend(splitting->net, splitting->visible.count);
    Relation *relation = create_partial(splitting, place);
    Partial *partial = relation->partial;
    finish_join(splitting, relation, partial->variables);
    Conjunct first =
        trigger_conjunct(relation, atom_create(heap, NULL, partial->variables, relation->arity));
    if (callee) {
        const Literal *call = bound_atom(heap, callee, partial->literal->arguments);
        const Entry *origin = catalog_entry(splitting->net->catalog, callee->entry->origin);
        if (!callee->eager && !splitting->account->demanded && origin->solvable &&
            !origin->has_inputs && !origin->facts)
            splitting->account->demanded = origin->predicate->component;
        partial->callee = callee;
        partial->callee_key = partial_key(splitting, call);
        VECTOR_PUSH(splitting->scratch, splitting->join, first);
        finish_join(splitting, callee->calls, call->arguments);
    }
    VECTOR_PUSH(splitting->scratch, splitting->join, first);
    splitting->binding_count = relation->arity > 0;
    splitting->crosses = false;
    splitting->produced = splitting->largest = relation->estimate.size;
    for (size_t i = 0; i < splitting->visible.count; i++)
        splitting->variables[splitting->visible.items[i]].computed = false;
    return partial;
}

/* Passing one recursive call's answers to another makes a call for each of them, and each answer
 * that comes late starts the search anew. Where the facts bind a selective column as well, that is
 * demand enough. */
static void withhold_answers(const Splitting *splitting, const Literal *literal, bool *bound) {
    const Entry *callee = catalog_entry(splitting->net->catalog, literal->predicate);
    if (((!callee->finite || callee->has_inputs) && !callee->finite_for_sets) ||
        callee->predicate->component != splitting->rule->predicate->component)
        return;
    bool settled[OODDL_MAX_ARITY] = {false};
    bool selective = false;
    for (uint32_t i = 0; i < literal->argument_count; i++) {
        Argument argument = literal->arguments[i];
        bool variable = bound[i] && argument.kind == OODDL_VARIABLE;
        settled[i] = bound[i] && !(variable && splitting->variables[argument.value].from_answers);
        selective |= variable && settled[i] && callee->estimate.domains[i] >= SELECTIVE_DOMAIN;
    }
    if (selective)
        memcpy(bound, settled, sizeof settled);
}

static Procedure *choose_callee(Splitting *splitting, const Literal *literal) {
    const Predicate *predicate = literal->predicate;
    const Component *component = splitting->rule->predicate->component;
    bool may_diverge = predicate->component == component && !component->aggregate_cycle;
    bool bound[OODDL_MAX_ARITY] = {false};
    for (uint32_t i = 0; i < literal->argument_count; i++) {
        Argument argument = literal->arguments[i];
        bound[i] = argument_is_bound(argument, splitting->bound) &&
                   (predicate->columns[i]->input || !may_diverge ||
                    origin_of(splitting, argument) != ORIGIN_INVENTED);
    }
    withhold_answers(splitting, literal, bound);
    double count = 1;
    for (uint32_t i = 0; i < literal->argument_count; i++)
        if (bound[i] && literal->arguments[i].kind == OODDL_VARIABLE)
            count = fmin(count * splitting->variables[literal->arguments[i].value].domain,
                         splitting->rows);
    CallSite site = {splitting->procedure, catalog_entry(splitting->net->catalog, predicate), bound,
                     count, splitting->rows_are_sound};
    return procedure_for(splitting->net, &site);
}

/* Whether the literal asks for just what is being computed. */
static bool repeats_call(const Splitting *splitting, const Procedure *callee,
                         const Literal *literal) {
    if (callee != splitting->procedure)
        return false;
    for (uint32_t i = 0; i < literal->argument_count; i++)
        if (callee->bound[i] && !same_argument(literal->arguments[i], splitting->rule->head[i]))
            return false;
    return true;
}

/* A tracked stratum suspends a consumer at each of its own calls. But where nothing waits for
 * completion, and the call is made anyway, that is not worth storing a join of several atoms. */
static bool must_suspend(const Splitting *splitting, const Procedure *callee) {
    const Stratum *stratum = splitting->procedure->stratum;
    return stratum->tracked && callee->stratum == stratum &&
           !(stratum->monotone && callee->eager &&
             (splitting->binding_count > 1 || splitting->procedure->eager));
}

static bool must_call(const Splitting *splitting, const Procedure *callee, const Literal *literal) {
    return (splitting->net->host->tracing && !splitting->procedure->stratum->retracts) ||
           must_suspend(splitting, callee) || (callee->asleep && !splitting->procedure->eager) ||
           (!callee->eager && !repeats_call(splitting, callee, literal));
}

static void take(Splitting *splitting, uint32_t place) {
    Conjunct *conjunct = &splitting->body[place];
    const Literal *literal = conjunct->literal;
    if (literal->kind == OODDL_AGGREGATE)
        conjunct->cache = aggregate_cache_create(splitting->heap, literal);
    Procedure *callee = NULL;
    if (literal->predicate && !conjunct->facts && !conjunct->pairs) {
        callee = choose_callee(splitting, literal);
        conjunct->relation = callee->answers;
        conjunct->unsolved = conjunct->last = false;
        conjunct->triggers =
            literal->kind == OODDL_ATOM && callee->stratum == splitting->procedure->stratum;
        splitting->rows_are_sound &= callee->eager;
    }
    bool optional = could_undo_cut(splitting, place);
    if (callee && must_call(splitting, callee, literal))
        cut(splitting, place, callee);
    else if (callee && place == 0 && conjunct->triggers && repeats_call(splitting, callee, literal))
        splitting->join.count = splitting->binding_count = 0; /* an answer implies its call */
    else if (must_cut(splitting, place))
        cut(splitting, place, NULL);
    else if (is_worth_cutting(splitting, place))
        cut(splitting, place, NULL)->optional = optional;
    append(splitting, *conjunct);
}

void split_rule(Net *net, Procedure *procedure, const Rule *rule) {
    Heap *scratch = heap_create_child(net->heap);
    Splitting splitting = {net,
                           procedure->stratum->heap,
                           scratch,
                           procedure,
                           rule,
                           bound_atom(procedure->stratum->heap, procedure, rule->head),
                           NULL,
                           NEW_ARRAY(scratch, bool, rule->variable_count),
                           NEW_ARRAY(scratch, Variable, rule->variable_count),
                           .rows = 1,
                           .produced = 1,
                           .rows_are_sound = true,
                           .account = account_open(net, procedure, rule)};
    order_body(&splitting);
    append(&splitting, splitting.body[-1]);
    for (uint32_t place = 0; place < rule->literal_count; place++)
        take(&splitting, place);
    finish_join(&splitting, procedure->answers, rule->head);
    heap_destroy(scratch);
}
