/* Why a query has no answer, as steps: below a tuple that does not hold stands the closest instance
 * of each rule, and below that its body. What does hold is shown as in a proof. */
#include "explain/why_not/why_not.h"

#include "datalog/print/printer.h"
#include "explain/proof/builder.h"
#include "explain/proof/prove.h"
#include "explain/why_not/closest.h"
#include "explain/why_not/explore.h"

enum {
    LISTED_CAUSES = 10,
    LISTED_MISMATCHES = 10
};

/* A lead whose body is being added to a step. */
typedef struct {
    const GapLead *lead;
    uint32_t next;
} OpenLead;

typedef struct {
    Builder builder;
    Heap *heap;
    Gaps gaps;
    NameMap conditions; /* the steps of failed literals that are no gap, by lead and literal */
    VECTOR(OpenLead) frames;
} WhyNot;

static Gap *gap_below(const GapLead *lead, uint32_t index) {
    return lead->below ? lead->below[index] : NULL;
}

/* Failed literals */

static ProofStep *add_failed_step(WhyNot *why, ProofStepKind kind, FailureNote note) {
    ProofStep *step = builder_add_step(&why->builder, kind);
    step->failed = true;
    step->note = note;
    return step;
}

/* Free columns that must be equal share a numbered variable. */
static void add_call_text(Builder *builder, const Gap *gap) {
    Argument shown[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < gap->predicate->arity; i++) {
        Value value = gap->arguments[i];
        shown[i] = value == NO_VALUE ? wildcard_argument() : constant_argument(value);
        if (gap->twins && gap->twins[i] != i)
            shown[i] = shown[gap->twins[i]] = variable_argument(gap->twins[i] + 1);
    }
    print_head(&builder->text, builder->values, &(Rule){.predicate = gap->predicate, .head = shown},
               NULL);
}

static ProofStep *create_tuple(WhyNot *why, const Gap *gap, FailureNote note) {
    const Predicate *predicate = gap->predicate;
    if (predicate->helper)
        text_format(&why->builder.text, "part of %s", predicate->label);
    else
        add_call_text(&why->builder, gap);
    bool missing = (predicate->rule_count == 0 && !gap->actual) || is_given_set(predicate);
    ProofStep *step =
        add_failed_step(why, missing ? STEP_MISSING : STEP_ABSENT, missing ? NOTE_NONE : note);
    step->predicate = predicate;
    step->tuple = predicate->helper ? NULL : gap->arguments;
    step->twins = gap->twins;
    return step;
}

static FailureNote gap_note(const Gap *gap) {
    if (!gap->explored)
        return NOTE_UNFOLLOWED;
    if (gap->actual)
        return NOTE_OTHER_VALUE;
    return gap->closest ? NOTE_NONE : NOTE_NO_RULE;
}

static ProofStep *gap_step(WhyNot *why, Gap *gap) {
    if (!gap->step) {
        gap->step = create_tuple(why, gap, gap_note(gap));
        gap->step->gap = gap;
    }
    return gap->step;
}

/* The gap that the literal is shown as, or null if it is shown as a condition. */
static Gap *shown_gap(WhyNot *why, const GapLead *lead, uint32_t index) {
    const Literal *literal = lead->attempt.rule->body[index];
    Gap *below = gap_below(lead, index);
    if (below && below->is_loop && below->closest)
        return below;
    return literal->kind == OODDL_ATOM ? gaps_of_literal(&why->gaps, &lead->attempt, index) : NULL;
}

static ProofStep *failure_step(WhyNot *why, const GapLead *lead, uint32_t index) {
    Gap *gap = shown_gap(why, lead, index);
    if (gap)
        return gap_step(why, gap);
    const Rule *rule = lead->attempt.rule;
    const Literal *literal = rule->body[index];
    const void *key[] = {lead, literal};
    ProofStep *step = name_map_get(&why->conditions, key, sizeof key);
    if (step)
        return step;
    step = builder_create_condition(&why->builder, rule, literal, lead->attempt.variables);
    step->failed = true;
    step->lead = lead;
    Gap *below = gap_below(lead, index);
    step->gap = below && !below->is_loop ? below : NULL;
    if (rule->predicate->ordered)
        step->place = place_of(&why->builder.places, literal->position);
    name_map_put(why->heap, &why->conditions, key, sizeof key, step);
    return step;
}

/* Causes */

static void add_cause(WhyNot *why, ProofStep *step) {
    Proof *proof = &why->builder.proof;
    for (size_t i = 0; i < proof->causes.count; i++)
        if (proof->causes.items[i] == step)
            return;
    VECTOR_PUSH(why->heap, proof->causes, step);
}

/* Follows the closest leads. Their ends get steps first, so that no limit hides them. */
static void find_causes(WhyNot *why, Gap *root) {
    root->on_route = true;
    if (!root->closest) {
        add_cause(why, gap_step(why, root));
        return;
    }
    VECTOR_PUSH(why->heap, why->frames, (OpenLead){root->closest, 0});
    while (why->frames.count > 0) {
        OpenLead *frame = &why->frames.items[why->frames.count - 1];
        const GapLead *lead = frame->lead;
        uint32_t index = frame->next++;
        if (index == lead->attempt.rule->literal_count) {
            why->frames.count--;
            continue;
        }
        if (lead->attempt.outcomes[index] != OUTCOME_FALSE)
            continue;
        Gap *gap = gap_below(lead, index);
        bool has_room = why->builder.proof.causes.count < LISTED_CAUSES;
        if (gap && gap->closest && !gap->on_route) {
            gap->on_route = true;
            VECTOR_PUSH(why->heap, why->frames, (OpenLead){gap->closest, 0});
        } else if (has_room && gap && !gap->grounded) {
            gap_step(why, gap)->note = NOTE_CIRCULAR;
            add_cause(why, gap->step);
        } else if (has_room && !(gap && gap->closest)) {
            add_cause(why, failure_step(why, lead, index));
        }
    }
}

/* Bodies */

static void add_true_atom(WhyNot *why, ProofStep *parent, const RuleAttempt *attempt,
                          uint32_t index) {
    Builder *builder = &why->builder;
    const Literal *literal = attempt->rule->body[index];
    if (is_mere_wait(literal->predicate))
        return;
    ProofAtom *atom = derivations_premise(&builder->derivations, literal, attempt->variables);
    if (atom->height == 0 || is_part_of(atom->predicate, parent->predicate)) {
        builder_add_proof(builder, parent, builder_prove(builder, atom->predicate, atom->tuple));
        return;
    }
    if (!builder_has_room(builder, parent))
        return;
    print_call(&builder->text, builder->values, atom->predicate, atom->tuple);
    ProofStep *step = builder_add_step(builder, STEP_HOLDS);
    step->predicate = atom->predicate;
    step->tuple = atom->tuple;
    step->undefined = atom->undefined;
    builder_link(builder, parent, step);
}

/* In an ordered rule the rest of the body is the compiler's business. */
static void add_untried(WhyNot *why, ProofStep *parent, const GapLead *lead, uint32_t index) {
    Builder *builder = &why->builder;
    const Rule *written = lead->attempt.written;
    const Literal *literal = written->body[index];
    if (written->predicate->ordered ||
        (literal->kind == OODDL_ATOM && literal->predicate->helper) ||
        (literal->kind != OODDL_ATOM &&
         !condition_is_shown(builder->inquiry, written, literal, lead->attempt.variables)) ||
        !builder_has_room(builder, parent))
        return;
    print_literal(&builder->text, builder->values, written, literal, lead->attempt.variables);
    builder_link(builder, parent, builder_add_step(builder, STEP_UNTRIED));
}

/* A helper is shown by its body, unless it offers a choice that the user wrote. */
static bool is_folded(const Gap *gap, const Predicate *user) {
    return gap->closest && is_part_of(gap->predicate, user) &&
           (gap->predicate->ordered ||
            gap->leads.items[0]->rule == gap->leads.items[gap->leads.count - 1]->rule);
}

/* Every rule is followed where a recursion is entered, and further in only the closest. Otherwise
 * the steps would spread over all that the recursion reaches. */
static bool is_detour(const WhyNot *why, const ProofStep *parent, const Gap *gap) {
    if (parent->kind != STEP_ATTEMPT || why->builder.proof.request->max_nodes == 0)
        return false;
    const Gap *head = parent->lead->head;
    return !gap->step && !gap->on_route && gap->closest && parent->lead != head->closest &&
           !head->opens_recursion && gap->predicate->component == head->predicate->component;
}

static void add_failure(WhyNot *why, ProofStep *parent, const GapLead *lead, uint32_t index) {
    Gap *gap = shown_gap(why, lead, index);
    if (gap && is_folded(gap, parent->predicate) && gap->folded_into != parent) {
        gap->folded_into = parent;
        VECTOR_PUSH(why->heap, why->frames, (OpenLead){gap->closest, 0});
        return;
    }
    if (!(gap && gap->step) && !builder_has_room(&why->builder, parent))
        return;
    if (gap && is_detour(why, parent, gap)) {
        builder_link(&why->builder, parent, create_tuple(why, gap, NOTE_UNFOLLOWED));
        return;
    }
    if (gap && !gap->step)
        gap->opens_recursion = gap->predicate->component != lead->head->predicate->component;
    builder_link(&why->builder, parent, failure_step(why, lead, index));
}

static void add_body(WhyNot *why, ProofStep *parent, const GapLead *first) {
    VECTOR_PUSH(why->heap, why->frames, (OpenLead){first, 0});
    while (why->frames.count > 0) {
        OpenLead *frame = &why->frames.items[why->frames.count - 1];
        const GapLead *lead = frame->lead;
        const RuleAttempt *attempt = &lead->attempt;
        uint32_t index = frame->next++;
        why->builder.proof.rough |= attempt->rough;
        if (index == attempt->rule->literal_count)
            why->frames.count--;
        else if (attempt->outcomes[index] == OUTCOME_FALSE)
            add_failure(why, parent, lead, index);
        else if (attempt->outcomes[index] == OUTCOME_UNTRIED)
            add_untried(why, parent, lead, index);
        else if (attempt->rule->body[index]->kind == OODDL_ATOM)
            add_true_atom(why, parent, attempt, index);
        else
            builder_add_condition(&why->builder, parent, attempt->rule, attempt->rule->body[index],
                                  attempt->variables);
    }
}

/* Rules */

static ProofStep *add_rule(WhyNot *why, ProofStep *parent, ProofStepKind kind, const Rule *rule) {
    Builder *builder = &why->builder;
    Place place = place_of(&builder->places, rule->position);
    text_add(&builder->text, rule->predicate->helper ? "alternative" : "rule");
    if (place.file && !rule->predicate->query) {
        text_add(&builder->text, " ");
        text_add_place(&builder->text, place, builder->proof.request->kind != EXPLAIN_GRAPH_PROOF);
    }
    ProofStep *step = add_failed_step(why, kind, NOTE_NONE);
    step->place = place;
    step->predicate = rule->predicate;
    builder_link(builder, parent, step);
    return step;
}

static void add_mismatches(WhyNot *why, ProofStep *parent, const Gap *gap) {
    size_t next = 0;
    size_t count = 0;
    for (uint32_t i = 0; i < gap->predicate->rule_count; i++) {
        if (next < gap->leads.count && gap->leads.items[next]->rule == i)
            gap_next_lead(gap, &next);
        else if (count++ >= LISTED_MISMATCHES && why->builder.proof.request->max_nodes > 0)
            parent->omitted++;
        else if (builder_has_room(&why->builder, parent))
            add_rule(why, parent, STEP_MISMATCH, gap->predicate->rules[i]);
    }
}

static void add_rules(WhyNot *why, ProofStep *parent, const Gap *gap) {
    for (size_t next = 0; next < gap->leads.count;) {
        bool alone = next == 0;
        const GapLead *lead = gap_next_lead(gap, &next);
        alone &= next == gap->leads.count;
        if (!builder_has_room(&why->builder, parent))
            continue;
        ProofStep *step = add_rule(why, parent, STEP_ATTEMPT, lead->attempt.rule);
        step->lead = lead;
        step->note = lead == gap->closest && !alone ? NOTE_CLOSEST : NOTE_NONE;
    }
    if (gap->explored && !gap->predicate->helper)
        add_mismatches(why, parent, gap);
}

/* Filling */

/* The same operation or aggregate with the result that it does have. */
static void add_actual_result(WhyNot *why, ProofStep *step) {
    const Rule *rule = step->lead->attempt.rule;
    Value actual = probe_result(&why->gaps.prober, rule, step->literal, step->variables);
    const ValueStore *values = why->builder.values;
    if (is_boolean(values, actual, false) || is_boolean(values, actual, true))
        return;
    step->note = actual == NO_VALUE ? NOTE_NO_RESULT : NOTE_OTHER_VALUE;
    Literal literal = *step->literal;
    literal.result = constant_argument(actual);
    if (actual != NO_VALUE)
        builder_add_condition(&why->builder, step, rule,
                              heap_copy(why->heap, &literal, sizeof literal), step->variables);
}

static bool has_one_result(const Literal *literal) {
    return literal->kind == OODDL_AGGREGATE ||
           (literal->kind == OODDL_FUNCTION && literal->function->kind == OODDL_FUNCTION_VALUE);
}

/* Shows a gap below a step that is not its own. */
static void add_gap(WhyNot *why, ProofStep *parent, Gap *gap) {
    parent->predicate = gap->predicate;
    if (gap->predicate->helper && is_folded(gap, gap->predicate))
        add_body(why, parent, gap->closest);
    else if (gap->predicate->helper)
        add_rules(why, parent, gap);
    else if (gap->step || builder_has_room(&why->builder, parent))
        builder_link(&why->builder, parent, gap_step(why, gap));
}

static void fill(WhyNot *why, ProofStep *step) {
    Builder *builder = &why->builder;
    if (!step->failed || step->kind == STEP_NEGATION) {
        builder_fill(builder, step);
    } else if (step->kind == STEP_ATTEMPT) {
        add_body(why, step, step->lead);
    } else if (step->literal) {
        if (has_one_result(step->literal))
            add_actual_result(why, step);
        if (step->gap)
            add_gap(why, step, step->gap);
    } else if (step->gap && step->gap->actual) {
        builder_add_proof(builder, step,
                          builder_prove(builder, step->predicate, step->gap->actual));
    } else if (step->gap && step->kind == STEP_ABSENT) {
        add_rules(why, step, step->gap);
    }
}

Proof why_not_build(Inquiry *inquiry) {
    const CompiledQuery *query = inquiry->request->query;
    Proof proof = proof_build(inquiry);
    if (proof.answer_total > 0)
        return proof;
    WhyNot why = {.heap = inquiry->heap};
    Builder *builder = &why.builder;
    builder_initialize(builder, inquiry);
    Gap *root = gaps_explore(&why.gaps, inquiry, query->predicate, query->arguments);
    root->opens_recursion = true;
    builder->proof.rough = !why.gaps.complete;
    text_add(&builder->text, "false");
    ProofStep *answer = builder_add_answer(builder);
    answer->failed = true;
    if (!query->predicate->helper)
        gap_step(&why, root);
    find_causes(&why, root);
    add_gap(&why, answer, root);
    for (size_t next = 0; next < builder->proof.steps.count; next++)
        fill(&why, builder->proof.steps.items[next]);
    return builder_finish(builder);
}
