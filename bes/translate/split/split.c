#include "bes/translate/split/split.h"

#include <math.h>
#include <string.h>

#include "bes/translate/adorn.h"
#include "bes/translate/split/cuts.h"
#include "bes/translate/split/passing.h"
#include "bes/translate/split/renumber.h"
#include "net/order/order.h"
#include "tabling/tables/pairs.h"

enum {
    SELECTIVE_DOMAIN = 100
};

static Conjunct trigger_conjunct(const Literal *atom, const Equation *variable,
                                 const Estimate *estimate) {
    return (Conjunct){atom, variable, .estimate = estimate, .triggers = true};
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
    Entry *entry =
        catalog_invent(heap, catalog_entry(splitting->translator->catalog, literal->predicate),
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
    Catalog *catalog = splitting->translator->catalog;
    if (!literal->predicate)
        return (Conjunct){literal, .pairs = pairs_numbered_by(literal)};
    const Component *component = splitting->rule->predicate->component;
    bool internal = literal->predicate->component == component;
    if (internal && literal->kind == OODDL_NEGATION)
        literal = project_negation(splitting, literal);
    const Entry *entry = catalog_entry(catalog, literal->predicate);
    if (entry->facts)
        return leaf_conjunct(literal, entry->facts, &entry->estimate);
    bool solved =
        entry->prefer_general || entry_general(entry) || (internal && splitting->equation->eager);
    bool waits =
        (block_of(&splitting->equation->public)->retracts && !solved) ||
        (internal && (component->aggregate_cycle || may_descend(splitting->rule, entry, literal)));
    return (Conjunct){literal, .estimate = &entry->estimate, .unsolved = !solved, .last = waits};
}

static void note_use(Splitting *splitting, Argument argument, uint32_t place) {
    if (argument.kind == OODDL_VARIABLE)
        splitting->variables[argument.value].last_use = place;
}

static void order_body(Splitting *splitting) {
    const Rule *rule = splitting->rule;
    const Disjunction *equation = splitting->equation;
    Conjunct *conjuncts = NEW_ARRAY(splitting->scratch, Conjunct, rule->literal_count + 1);
    conjuncts[0] = trigger_conjunct(splitting->call, NULL, &equation->calls);
    conjuncts[0].fan_out = equation->calls.size;
    splitting->body = conjuncts + 1;
    bool measured = equation->eager && !splitting->translator->host->editable;
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        splitting->body[i] = describe(splitting, rule->body[i]);
        measured &= !splitting->body[i].unsolved;
    }
    Ordering ordering = {equation,
                         rule->variable_count,
                         conjuncts,
                         rule->literal_count + 1,
                         1,
                         .head = rule->head,
                         .rows = equation->calls.size,
                         .measured = measured};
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

static Provenance origin_of(const Splitting *splitting, Argument argument) {
    return argument.kind == OODDL_VARIABLE && splitting->bound[argument.value]
               ? splitting->variables[argument.value].origin
               : FROM_DATA;
}

/* The origin of the variables that the literal binds. */
static Provenance derived_origin(const Splitting *splitting, const Literal *literal) {
    if (literal->kind == OODDL_ATOM && !literal->predicate)
        return FROM_CALLER;
    bool matches = literal->kind == OODDL_TERM || literal->kind == OODDL_EQUAL;
    if (matches && argument_is_bound(literal->result, splitting->bound))
        return origin_of(splitting, literal->result);
    for (uint32_t i = steady_count(literal->predicate); i < literal->argument_count; i++)
        if ((literal->kind != OODDL_ATOM || literal->predicate->columns[i]->input) &&
            origin_of(splitting, literal->arguments[i]) != FROM_DATA)
            return FROM_INVENTED;
    return FROM_DATA;
}

static bool bind(Splitting *splitting, Argument argument, double domain, Provenance origin) {
    if (argument.kind != OODDL_VARIABLE || splitting->bound[argument.value])
        return false;
    Usage *variable = &splitting->variables[argument.value];
    variable->domain = fmax(1, fmin(domain, splitting->rows));
    variable->origin = origin;
    splitting->bound[argument.value] = true;
    VECTOR_PUSH(splitting->scratch, splitting->visible, argument.value);
    return true;
}

static void append(Splitting *splitting, Conjunct conjunct) {
    const Literal *literal = conjunct.literal;
    Provenance origin = derived_origin(splitting, literal);
    splitting->rows = fmin(fmax(splitting->rows * conjunct.fan_out, 1), LARGEST_ESTIMATE);
    cuts_note(splitting, &conjunct);
    passing_note(splitting, &conjunct);
    bool binds = bind(splitting, literal->result, splitting->rows, origin);
    for (uint32_t i = 0; i < literal->argument_count; i++) {
        Argument argument = literal->arguments[i];
        double domain = conjunct.estimate ? conjunct.estimate->domains[i] : splitting->rows;
        if (bind(splitting, argument, domain, origin)) {
            binds = true;
            splitting->variables[argument.value].from_answers =
                literal->predicate && conjunct.triggers;
        }
        if (literal->kind == OODDL_ATOM && argument.kind == OODDL_VARIABLE && origin == FROM_DATA)
            splitting->variables[argument.value].origin = FROM_DATA;
    }
    splitting->binding_count += binds && literal->kind == OODDL_ATOM && !conjunct.pairs;
    VECTOR_PUSH(splitting->scratch, splitting->join, conjunct);
}

static const bool *mark_bound(const Splitting *splitting, const Argument *head, uint32_t arity) {
    bool *bound = NEW_ARRAY(splitting->heap, bool, arity);
    for (uint32_t i = 0; i < arity; i++)
        bound[i] = mentions(splitting->call->arguments, splitting->call->argument_count, head[i]);
    return bound;
}

/* The conjunct of the calls is no operand: it stands for the values of the bound parameters. */
static void give_operands(Splitting *splitting, Conjunction *conjunction) {
    size_t skipped = splitting->join.count && splitting->join.items[0].literal == splitting->call;
    const Conjunct *conjuncts = splitting->join.items + skipped;
    uint32_t count = (uint32_t)(splitting->join.count - skipped);
    const Literal **literals = NEW_ARRAY(splitting->heap, const Literal *, count);
    const Equation **operands = NEW_ARRAY(splitting->heap, const Equation *, count);
    const Estimate **estimates = NEW_ARRAY(splitting->heap, const Estimate *, count);
    for (uint32_t i = 0; i < count; i++) {
        literals[i] = conjuncts[i].literal;
        operands[i] = conjuncts[i].variable;
        estimates[i] = conjuncts[i].estimate;
    }
    conjunction->public.operand_count = count;
    conjunction->public.literals = literals;
    conjunction->public.operands = operands;
    conjunction->estimates = estimates;
    splitting->join.count = 0;
}

static Conjunction *finish_conjunction(Splitting *splitting, const Argument *head, uint32_t arity,
                                       const bool *bound) {
    const Rule *rule = splitting->rule;
    Disjunction *owner = splitting->equation;
    Conjunction *conjunction = NEW(splitting->heap, Conjunction);
    *conjunction = (Conjunction){.public = {.kind = OODDL_CONJUNCTION,
                                            .predicate = owner->public.predicate,
                                            .block = owner->public.block,
                                            .arity = arity,
                                            .bound = bound,
                                            .ordered = owner->public.ordered,
                                            .head = head,
                                            .variable_count = rule->variable_count,
                                            .variable_names = rule->variable_names,
                                            .position = rule->position},
                                 .owner = owner,
                                 .number = ++owner->conjunction_count,
                                 .call = splitting->call->arguments,
                                 .makes_call = splitting->makes_call,
                                 .demanded = splitting->demanded};
    give_operands(splitting, conjunction);
    if (rule->variable_count > WORTH_RENUMBERING)
        renumber_conjunction(splitting->heap, conjunction);
    return conjunction;
}

/* Its parameters are the variables that are still needed at `place`. */
static Conjunction *finish_partial(Splitting *splitting, uint32_t place) {
    Heap *heap = splitting->heap;
    VECTOR_FILTER(splitting->visible, 0, variable,
                  splitting->variables[variable].last_use >= place);
    uint32_t arity = (uint32_t)splitting->visible.count;
    Argument *head = NEW_ARRAY(heap, Argument, arity);
    Estimate estimate = {.domains = NEW_ARRAY(heap, double, arity)};
    for (uint32_t i = 0; i < arity; i++) {
        head[i] = variable_argument(splitting->visible.items[i]);
        estimate.domains[i] = splitting->variables[head[i].value].domain;
    }
    splitting->rows = estimate.size =
        fmin(splitting->rows, estimate_combinations(&estimate, arity, NULL));
    Conjunction *partial =
        finish_conjunction(splitting, head, arity, mark_bound(splitting, head, arity));
    partial->is_partial = true;
    partial->estimate = estimate;
    partial->cut =
        heap_copy(heap, &(Cut){splitting->rule, head, splitting->body[place].literal}, sizeof(Cut));
    VECTOR_PUSH(splitting->translator->heap, splitting->translator->fresh, &partial->public);
    return partial;
}

/* Ends the conjunction before the conjunct at `place`, which calls `callee` if that is not null. */
static Conjunction *cut(Splitting *splitting, uint32_t place, const Disjunction *callee) {
    Context *context = splitting->heap->context;
    context->work += splitting->visible.count;
    context_poll(context);
    passing_withdraw(splitting, place);
    Conjunction *partial = finish_partial(splitting, place);
    uint32_t arity = partial->public.arity;
    const Literal *atom = atom_create(splitting->heap, NULL, partial->cut->variables, arity);
    VECTOR_PUSH(splitting->scratch, splitting->join,
                trigger_conjunct(atom, &partial->public, &partial->estimate));
    splitting->makes_call = callee != NULL;
    if (callee && callee->on_demand && !splitting->demanded)
        splitting->demanded = callee->public.predicate->component;
    splitting->binding_count = arity > 0;
    splitting->crosses = false;
    splitting->produced = splitting->largest = partial->estimate.size;
    for (size_t i = 0; i < splitting->visible.count; i++)
        splitting->variables[splitting->visible.items[i]].computed = false;
    return partial;
}

/* Passing one recursive call's answers to another makes a call for each of them, and each answer
 * that comes late starts the search anew. Where the facts bind a selective column as well, that is
 * demand enough. */
static void withhold_answers(const Splitting *splitting, const Literal *literal, bool *bound) {
    const Entry *callee = catalog_entry(splitting->translator->catalog, literal->predicate);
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

static Disjunction *choose_callee(Splitting *splitting, const Literal *literal) {
    const Predicate *predicate = literal->predicate;
    const Component *component = splitting->rule->predicate->component;
    bool may_diverge = predicate->component == component && !component->aggregate_cycle;
    bool bound[OODDL_MAX_ARITY] = {false};
    for (uint32_t i = 0; i < literal->argument_count; i++) {
        Argument argument = literal->arguments[i];
        bound[i] = argument_is_bound(argument, splitting->bound) &&
                   (predicate->columns[i]->input || !may_diverge ||
                    origin_of(splitting, argument) != FROM_INVENTED);
    }
    withhold_answers(splitting, literal, bound);
    double count = 1;
    for (uint32_t i = 0; i < literal->argument_count; i++)
        if (bound[i] && literal->arguments[i].kind == OODDL_VARIABLE)
            count = fmin(count * splitting->variables[literal->arguments[i].value].domain,
                         splitting->rows);
    CallSite site = {splitting->equation, catalog_entry(splitting->translator->catalog, predicate),
                     bound, count, splitting->rows_are_sound};
    return adorn(splitting->translator, &site);
}

/* Whether the literal asks for just what is being computed. */
static bool repeats_call(const Splitting *splitting, const Disjunction *callee,
                         const Literal *literal) {
    return callee == splitting->equation &&
           disjunction_is_called_with(callee, literal, splitting->call->arguments);
}

/* A tracked block suspends a consumer at each of its own calls. But where nothing waits for
 * completion, and the call is made anyway, that is not worth storing a join of several atoms. */
static bool must_suspend(const Splitting *splitting, const Disjunction *callee) {
    const Block *block = block_of(&splitting->equation->public);
    return block->tracked && block_of(&callee->public) == block &&
           !(block->monotone && callee->eager &&
             (splitting->binding_count > 1 || splitting->equation->eager));
}

static bool must_call(const Splitting *splitting, const Disjunction *callee,
                      const Literal *literal) {
    return (splitting->translator->host->tracing &&
            !block_of(&splitting->equation->public)->retracts) ||
           must_suspend(splitting, callee) || (callee->asleep && !splitting->equation->eager) ||
           (!callee->eager && !repeats_call(splitting, callee, literal));
}

static void take(Splitting *splitting, uint32_t place) {
    Conjunct *conjunct = &splitting->body[place];
    const Literal *literal = conjunct->literal;

    Disjunction *callee = NULL;
    if (literal->predicate && !conjunct->variable) {
        callee = choose_callee(splitting, literal);
        conjunct->variable = &callee->public;
        conjunct->unsolved = conjunct->last = false;
        conjunct->triggers = literal->kind == OODDL_ATOM &&
                             block_of(&callee->public) == block_of(&splitting->equation->public);
        splitting->rows_are_sound &= callee->eager;
    }
    bool optional = could_undo_cut(splitting, place);
    if (callee && must_call(splitting, callee, literal))
        cut(splitting, place, callee);
    else if (callee && place == 0 && conjunct->triggers && repeats_call(splitting, callee, literal))
        splitting->binding_count = 0; /* an answer implies its call */
    else if (must_cut(splitting, place))
        cut(splitting, place, NULL);
    else if (is_worth_cutting(splitting, place) && !passing_is_needed(splitting, place))
        cut(splitting, place, NULL)->optional = optional;
    append(splitting, *conjunct);
    for (size_t i = 0; i < splitting->rereadings.count; i++)
        append(splitting, splitting->rereadings.items[i]);
    splitting->rereadings.count = 0;
}

Conjunction *split_rule(Translator *translator, Disjunction *equation, const Rule *rule) {
    Heap *scratch = heap_create_child(translator->heap);
    Splitting splitting = {
        translator,
        block_of(&equation->public)->heap,
        scratch,
        equation,
        rule,
        disjunction_call(block_of(&equation->public)->heap, equation, rule->head),
        NULL,
        NEW_ARRAY(scratch, bool, rule->variable_count),
        NEW_ARRAY(scratch, Usage, rule->variable_count),
        .rows = 1,
        .produced = 1,
        .rows_are_sound = true,
        .demanded = equation->on_demand ? equation->public.predicate->component : NULL};
    order_body(&splitting);
    append(&splitting, splitting.body[-1]);
    for (uint32_t place = 0; place < rule->literal_count; place++)
        take(&splitting, place);
    Conjunction *last =
        finish_conjunction(&splitting, rule->head, equation->public.arity, equation->public.bound);
    heap_destroy(scratch);
    return last;
}
