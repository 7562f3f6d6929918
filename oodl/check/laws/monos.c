/* Proves that a user's mono is a lattice, and that what is read from it is fed back monotonically.
 * Only then is the lattice's least fixpoint what the rounds of MonoGroup would give.
 *
 * The order of additions must not matter, so each law need only be proved from the first state.
 *
 * Feedback is proved one method and one growing value at a time: a read, or a parameter or a call
 * that has been found to pass one on. The method is run twice, the second time with that value
 * joined with any other. It must then add and call all that it did before, with the same keys and
 * with values that are at least as great.
 */
#include <assert.h>

#include "oodl/check/laws/laws.h"
#include "oodl/check/laws/symbols.h"

enum {
    LAW_BUDGET = 1 << 17, /* steps, for one mono */
    FEEDBACK_BUDGET = 1 << 20
};

/* Lattices */

static bool are_equal(Prover *prover, Symbolic *left, Symbolic *right) {
    return left && right && symbolic_equal(prover, left, right);
}

static Symbolic *lifted(Prover *prover, const MonoGroup *group, Symbolic *input) {
    return symbolic_step(prover, group, symbolic_start(prover, group), input);
}

static bool ignores_repetition(Prover *prover, void *group) {
    Symbolic *input = symbolic_any(prover, NULL);
    Symbolic *state = lifted(prover, group, input);
    return are_equal(prover, symbolic_step(prover, group, state, input), state);
}

static bool state_does_for_inputs(Prover *prover, void *group) {
    Symbolic *first = lifted(prover, group, symbolic_any(prover, NULL));
    Symbolic *state = symbolic_step(prover, group, first, symbolic_any(prover, NULL));
    return are_equal(prover, lifted(prover, group, first), first) &&
           are_equal(prover, lifted(prover, group, state), state);
}

/* As a minimum does, whatever it wraps that in. */
static bool selects_input(Prover *prover, void *group) {
    Symbolic *inputs[] = {symbolic_any(prover, NULL), symbolic_any(prover, NULL)};
    Symbolic *first = lifted(prover, group, inputs[0]);
    Symbolic *second = lifted(prover, group, inputs[1]);
    Symbolic *both = symbolic_step(prover, group, first, inputs[1]);
    if (are_equal(prover, first, second) && !symbolic_equal(prover, inputs[0], inputs[1]))
        return false;
    return are_equal(prover, both, first) || are_equal(prover, both, second);
}

static bool keeps_inputs(Prover *prover, void *group) {
    Symbolic *input = symbolic_any(prover, NULL);
    return are_equal(prover, lifted(prover, group, input), input);
}

static bool is_vouched_for(const MonoGroup *group) {
    const Class *class = group->prototype ? group->prototype->class : NULL;
    while (class && class != group->class && class->methods.count == 0)
        class = class->parent;
    return class && class->said_lattice;
}

static void prove_lattice(Prover *prover, MonoGroup *group) {
    prover->budget = LAW_BUDGET;
    bool said = is_vouched_for(group);
    if (!group->prototype || (!said && !prove(prover, ignores_repetition, group)))
        return;
    bool holds_state = said || prove(prover, state_does_for_inputs, group);
    group->holds_input = !holds_state && prove(prover, selects_input, group);
    group->is_lattice = holds_state || group->holds_input;
    group->keeps_inputs = holds_state && prove(prover, keeps_inputs, group);
}

/* Feedback */

/* A value that grows: an expression of the method, or else its parameter. */
typedef struct {
    const Method *method;
    const Expr *expr;
    size_t parameter;
    const MonoGroup *group;
    size_t by_element; /* whether it is a set of such values; no bool, since a key has no gaps */
} Growth;

typedef struct {
    const Tree *tree;
    Heap *heap;
    uint32_t cycle;
    NameMap feeding; /* the calls whose values feed it */
    bool *adds;      /* to it, by method */
    VECTOR(Growth) growths;
    NameMap known;
    const Method *walked; /* whose body is being searched */
    bool changed;

    Growth current;
    Symbolic *rise;
    bool *differs; /* by slot of its method */
    bool result_matters, result_grows;
    bool by_element; /* the result is a set that is compared so */
} FeedbackProof;

static void add_growth(FeedbackProof *proof, Growth growth) {
    if (name_map_get(&proof->known, &growth, sizeof growth))
        return;
    name_map_put(proof->heap, &proof->known, &growth, sizeof growth, proof);
    VECTOR_PUSH(proof->heap, proof->growths, growth);
}

static void search_methods(FeedbackProof *proof, void (*visit)(void *data, Expr *expr)) {
    for (size_t i = 0; i < proof->tree->methods.count; i++) {
        proof->walked = proof->tree->methods.items[i];
        if (proof->walked->reachable && proof->walked->effects & EFFECTS_MONO)
            expr_walk(proof->walked->body, visit, proof);
    }
}

static void note_read(void *data, Expr *expr) {
    FeedbackProof *proof = data;
    if (expr->kind == EXPR_MONO_READ && expr->feeds_back && expr->group->cycle == proof->cycle &&
        expr->class->mono == MONO_USER && !is_vouched_for(expr->group))
        add_growth(proof, (Growth){proof->walked, expr, 0, expr->group, false});
}

static bool feeds_cycle(const FeedbackProof *proof, const Expr *call) {
    return name_map_get(&proof->feeding, &call, sizeof call) != NULL;
}

static void note_call(void *data, Expr *expr) {
    FeedbackProof *proof = data;
    for (size_t i = 0; i < expr->targets.count; i++) {
        if (expr->targets.items[i].method != proof->current.method || !feeds_cycle(proof, expr))
            continue;
        proof->result_matters = true;
        if (proof->result_grows)
            add_growth(proof,
                       (Growth){proof->walked, expr, 0, proof->current.group, proof->by_element});
    }
}

static bool adds_itself(const FeedbackProof *proof, const Expr *expr) {
    bool adds = expr->kind == EXPR_MONO_ADD && expr->group->cycle == proof->cycle;
    for (size_t i = 0; i < expr->targets.count; i++)
        adds |= proof->adds[expr->targets.items[i].method->index];
    return adds;
}

static bool adds_within(const FeedbackProof *proof, const Expr *expr) {
    bool adds = adds_itself(proof, expr);
    for (size_t i = 0; i < expr->operands.count && !adds; i++)
        adds = adds_within(proof, expr->operands.items[i]);
    return adds;
}

static void note_addition(void *data, Expr *expr) {
    FeedbackProof *proof = data;
    bool *adds = &proof->adds[proof->walked->index];
    if (!*adds && adds_itself(proof, expr))
        proof->changed = *adds = true;
}

static bool may_differ(const void *data, const Expr *expr) {
    const FeedbackProof *proof = data;
    if (expr == proof->current.expr || expr->kind == EXPR_RETURN ||
        (expr->variable && proof->differs[expr->variable->slot]))
        return true;
    for (size_t i = 0; i < expr->operands.count; i++)
        if (may_differ(data, expr->operands.items[i]))
            return true;
    return false;
}

static void mark_different(FeedbackProof *proof, const Local *variable) {
    proof->changed |= !proof->differs[variable->slot];
    proof->differs[variable->slot] = true;
}

static void mark_assigned(void *data, Expr *expr) {
    if (expr->kind == EXPR_ASSIGN)
        mark_different(data, expr->variable);
}

static void spread_difference(void *data, Expr *expr) {
    if (expr->operands.count == 0 || !may_differ(data, expr->operands.items[0]))
        return;
    if (expr->variable)
        mark_different(data, expr->variable);
    if (expr->kind == EXPR_IF || expr->kind == EXPR_WHILE)
        expr_walk(expr, mark_assigned, data);
}

static void find_differences(FeedbackProof *proof) {
    const Method *method = proof->current.method;
    proof->differs = NEW_ARRAY(proof->heap, bool, method->slot_count + 1);
    if (!proof->current.expr)
        proof->differs[method->parameters.items[proof->current.parameter]->slot] = true;
    do {
        proof->changed = false;
        expr_walk(method->body, spread_difference, proof);
    } while (proof->changed);
}

/* By the input that was added to the growing value, or as a state that is also an input. */
static bool has_grown(Prover *prover, const FeedbackProof *proof, Symbolic *low, Symbolic *high) {
    const MonoGroup *group = proof->current.group;
    return are_equal(
        prover, symbolic_step(prover, group, low, group->holds_input ? proof->rise : high), high);
}

static bool covers_addition(Prover *prover, RunEvent low, RunEvent high) {
    const MonoGroup *group = low.expr->group;
    size_t last = low.operands.count - 1;
    for (size_t i = 0; i < last; i++)
        if (!symbolic_equal(prover, low.operands.items[i], high.operands.items[i]))
            return false;
    if (symbolic_equal(prover, low.operands.items[last], high.operands.items[last]))
        return true;
    Symbolic *state = group->is_lattice ? lifted(prover, group, high.operands.items[last]) : NULL;
    return are_equal(prover, symbolic_step(prover, group, state, low.operands.items[last]), state);
}

static bool covers_call(Prover *prover, FeedbackProof *proof, RunEvent low, RunEvent high) {
    const Expr *call = low.expr;
    const MonoGroup *group = proof->current.group;
    for (size_t i = 0; i < low.operands.count; i++) {
        Symbolic *before = low.operands.items[i];
        if (symbolic_equal(prover, before, high.operands.items[i]))
            continue;
        if (call->kind != EXPR_CALL || call->effects & EFFECTS_CHANGE ||
            (i == 0 && call->dispatched) ||
            !has_grown(prover, proof, before, high.operands.items[i]))
            return false;
        for (size_t j = 0; j < call->targets.count && !prover->impossible; j++)
            add_growth(proof, (Growth){call->targets.items[j].method, NULL, i, group, false});
    }
    return true;
}

/* As in the two branches of an `if` that each add to one key. */
static bool are_alike(RunEvent low, RunEvent high) {
    const Expr *left = low.expr;
    const Expr *right = high.expr;
    bool alike =
        left->kind == right->kind && low.operands.count == high.operands.count &&
        (left->kind == EXPR_MONO_ADD ? left->group == right->group
                                     : left->kind == EXPR_CALL && left->method == right->method &&
                                           left->dispatched == right->dispatched);
    for (size_t i = 0; alike && i + 1 < low.operands.count; i++)
        alike = symbolic_same(low.operands.items[i], high.operands.items[i]);
    return alike;
}

static bool changes_heap(RunEvent event) {
    return event.expr->effects & EFFECTS_CHANGE;
}

static bool has_same_site(const SymbolicRun *run, RunEvent event) {
    for (size_t i = 0; i < run->events.count; i++)
        if (run->events.items[i].expr == event.expr)
            return true;
    return false;
}

static bool is_covered(Prover *prover, FeedbackProof *proof, RunEvent low, const SymbolicRun *run) {
    const Expr *expr = low.expr;
    bool exact = has_same_site(run, low);
    bool adds = expr->kind == EXPR_MONO_ADD;
    bool is_statement = expr->kind != EXPR_CALL && !adds;
    if (!changes_heap(low) && !(is_statement ? adds_within : adds_itself)(proof, expr) &&
        !(exact && feeds_cycle(proof, expr)))
        return true;
    for (size_t i = 0; i < run->events.count; i++) {
        RunEvent high = run->events.items[i];
        if (exact ? high.expr == expr : !changes_heap(low) && are_alike(low, high))
            return adds ? covers_addition(prover, low, high)
                        : covers_call(prover, proof, low, high);
    }
    return false;
}

/* The two runs have built their sets in the same way, if this is to be proved. */
static bool covers_elements(Prover *prover, FeedbackProof *proof, Symbolic *low, Symbolic *high) {
    low = symbolic_resolve(low);
    high = symbolic_resolve(high);
    if (symbolic_is_empty(prover, low) || symbolic_same(low, high))
        return true;
    if (low->kind == SYMBOLIC_SAMPLE || high->kind == SYMBOLIC_SAMPLE)
        return covers_elements(prover, proof,
                               low->kind == SYMBOLIC_SAMPLE ? low->parts.items[0] : low,
                               high->kind == SYMBOLIC_SAMPLE ? high->parts.items[0] : high);
    if (low->kind != high->kind || !prover_step(prover))
        return false;
    Symbolic *const *before = low->parts.items;
    Symbolic *const *after = high->parts.items;
    if (low->kind == SYMBOLIC_UNION)
        return covers_elements(prover, proof, before[0], after[0]) &&
               covers_elements(prover, proof, before[1], after[1]);
    return low->kind == SYMBOLIC_SINGLETON && (symbolic_equal(prover, before[0], after[0]) ||
                                               has_grown(prover, proof, before[0], after[0]));
}

static bool covers_result(Prover *prover, FeedbackProof *proof, Symbolic *low, Symbolic *high) {
    if (!proof->result_matters || !low || !high)
        return !proof->result_matters || !low;
    if (proof->by_element) {
        proof->result_grows |= !symbolic_same(low, high);
        return covers_elements(prover, proof, low, high);
    }
    if (type_is_unit(proof->current.method->result) || symbolic_equal(prover, low, high))
        return true;
    proof->result_grows |= !prover->impossible;
    return has_grown(prover, proof, low, high);
}

static bool is_monotone(Prover *prover, void *data) {
    FeedbackProof *proof = data;
    Growth growth = proof->current;
    size_t count = growth.method->parameters.count;
    Symbolics arguments = {NEW_ARRAY(prover->heap, Symbolic *, count + 1), count, count + 1};
    for (size_t i = 0; i < count; i++)
        arguments.items[i] = symbolic_any(prover, growth.method->parameters.items[i]->type);
    if (!growth.expr)
        assume_in_lattice(prover, growth.group, arguments.items[growth.parameter]);
    SymbolicRun low = {prover,
                       .raised = growth.expr,
                       .group = growth.group,
                       .by_element = growth.by_element,
                       .may_differ = may_differ,
                       .data = proof};
    SymbolicRun high = low;
    high.earlier = &low;
    Symbolic *before = run_body(&low, growth.method, arguments);
    if (growth.expr && !low.met)
        return true;
    high.rise = proof->rise = symbolic_any(prover, NULL);
    if (!growth.expr) {
        assert(growth.parameter < arguments.count);
        Symbolic **parameter = &arguments.items[growth.parameter];
        *parameter = symbolic_step(prover, growth.group, *parameter, high.rise);
        if (!*parameter)
            return false;
    }
    Symbolic *after = run_body(&high, growth.method, arguments);
    for (size_t i = 0; i < high.events.count; i++)
        if (changes_heap(high.events.items[i]) && !has_same_site(&low, high.events.items[i]))
            return false;
    for (size_t i = 0; i < low.events.count; i++)
        if (!is_covered(prover, proof, low.events.items[i], &high))
            return false;
    return covers_result(prover, proof, before, after);
}

static bool prove_growth(Prover *prover, FeedbackProof *proof, Growth growth) {
    if (!growth.group->is_lattice)
        return false;
    proof->current = growth;
    proof->result_matters = proof->result_grows = false;
    search_methods(proof, note_call);
    find_differences(proof);
    proof->by_element = growth.method->result->kind == TYPE_SET;
    bool proved = prove(prover, is_monotone, proof);
    /* The lattice's values may themselves be sets. */
    if (!proved && proof->by_element) {
        proof->by_element = false;
        proved = prove(prover, is_monotone, proof);
    }
    if (!proved)
        return false;
    search_methods(proof, note_call);
    return true;
}

static bool prove_feedback(Prover *prover, uint32_t cycle, FeedbackCalls calls) {
    Heap *heap = prover->lasting;
    FeedbackProof proof = {prover->tree, heap, cycle,
                           .adds = NEW_ARRAY(heap, bool, prover->tree->methods.count)};
    for (size_t i = 0; i < calls.count; i++)
        if (calls.items[i].cycle == cycle)
            name_map_put(heap, &proof.feeding, &calls.items[i].call, sizeof(Expr *), &proof);
    do {
        proof.changed = false;
        search_methods(&proof, note_addition);
    } while (proof.changed);
    prover->budget = FEEDBACK_BUDGET;
    search_methods(&proof, note_read);
    for (size_t i = 0; i < proof.growths.count; i++)
        if (!prove_growth(prover, &proof, proof.growths.items[i]))
            return false;
    return true;
}

void prove_mono_laws(Tree *tree, FeedbackCalls calls) {
    Prover prover = {tree, .lasting = heap_create_child(tree->heap)};
    MonoGroup *const *groups = tree->mono_groups.items;
    NameMap first_of_cycle = {0};
    for (size_t i = 0; i < tree->mono_groups.count; i++)
        prove_lattice(&prover, groups[i]);
    for (size_t i = 0; i < tree->mono_groups.count; i++) {
        MonoGroup *group = groups[i];
        if (!group->is_lattice || !group->feedback)
            continue;
        const MonoGroup *first = name_map_get(&first_of_cycle, &group->cycle, sizeof group->cycle);
        group->monotone = first ? first->monotone : prove_feedback(&prover, group->cycle, calls);
        name_map_put(prover.lasting, &first_of_cycle, &group->cycle, sizeof group->cycle, group);
        context_poll(tree->heap->context);
    }
    heap_destroy(prover.lasting);
}
