#include "explain/proof/builder.h"

#include <assert.h>

#include "base/value/text.h"
#include "datalog/print/printer.h"
#include "explain/limit.h"

enum {
    LISTED_CONTRIBUTORS = 10,
    STEPS_PER_POLL = 1024
};

void builder_initialize(Builder *builder, Inquiry *inquiry) {
    Heap *heap = inquiry->heap;
    *builder = (Builder){.proof = {.heap = heap, .request = inquiry->request},
                         .heap = heap,
                         .inquiry = inquiry,
                         .values = inquiry->values,
                         .places = {.heap = heap},
                         .text = text_create(heap)};
    derivations_initialize(&builder->derivations, inquiry);
    builder->search = search_create(&builder->derivations);
}

/* Steps */

static ProofStep *create_step(Builder *builder, ProofStepKind kind) {
    ProofStep *step = NEW(builder->heap, ProofStep);
    step->kind = kind;
    step->text = heap_string(builder->heap, builder->text.bytes, builder->text.length);
    builder->text.length = 0;
    return step;
}

void builder_link(Builder *builder, ProofStep *parent, ProofStep *child) {
    VECTOR_PUSH(builder->heap, parent->children, (Link){child, false});
    child->uses++;
}

ProofStep *builder_add_answer(Builder *builder) {
    ProofStep *answer = create_step(builder, STEP_ANSWER);
    answer->number = (uint32_t)builder->proof.answers.count;
    VECTOR_PUSH(builder->heap, builder->proof.answers, answer);
    return answer;
}

ProofStep *builder_add_step(Builder *builder, ProofStepKind kind) {
    ProofStep *step = create_step(builder, kind);
    step->number = (uint32_t)builder->proof.steps.count;
    VECTOR_PUSH(builder->heap, builder->proof.steps, step);
    if (step->number % STEPS_PER_POLL == 0)
        context_poll(builder->heap->context);
    return step;
}

static ProofStep *add_child(Builder *builder, ProofStep *parent, ProofStepKind kind) {
    ProofStep *step = builder_add_step(builder, kind);
    builder_link(builder, parent, step);
    return step;
}

bool builder_is_full(const Builder *builder) {
    return is_past_limit(builder->proof.request, builder->proof.steps.count);
}

bool builder_has_room(Builder *builder, ProofStep *parent) {
    if (!builder_is_full(builder))
        return true;
    parent->omitted++;
    builder->proof.cut = true;
    return false;
}

static ProofStepKind atom_kind(const ProofAtom *atom) {
    if (!atom->best)
        return atom->assumed ? STEP_ASSUMED : STEP_FACT;
    return atom->best->rule ? STEP_RULE : STEP_JOIN;
}

static void add_atom(Builder *builder, ProofStep *parent, ProofAtom *atom) {
    if (atom->step) {
        builder_link(builder, parent, atom->step);
        return;
    }
    if (!builder_has_room(builder, parent))
        return;
    print_call(&builder->text, builder->values, atom->predicate, atom->tuple);
    ProofStep *step = atom->step = add_child(builder, parent, atom_kind(atom));
    step->atom = atom;
    step->predicate = atom->predicate;
    step->tuple = atom->tuple;
    step->undefined = atom->undefined;
    if (step->kind == STEP_RULE)
        step->place = place_of(&builder->places, atom->best->rule->position);
    if (is_given_set(atom->predicate))
        step->place = place_of(&builder->places, atom->predicate->rules[0]->position);
    else if (step->kind == STEP_FACT)
        step->place =
            place_of_fact(&builder->places, builder->proof.request, atom->predicate,
                          inquiry_fact_row(builder->inquiry, atom->predicate, atom->tuple));
}

ProofStep *builder_create_condition(Builder *builder, const Rule *rule, const Literal *literal,
                                    const Value *variables) {
    assert(literal->kind != OODDL_ATOM);
    text_add_condition(&builder->text, builder->inquiry, rule, literal, variables);
    ProofStepKind kind = STEP_CONDITION;
    if (literal->predicate)
        kind = literal->kind == OODDL_NEGATION ? STEP_NEGATION : STEP_AGGREGATE;
    ProofStep *step = builder_add_step(builder, kind);
    step->literal = literal;
    step->rule = rule;
    if (condition_is_access(literal))
        step->place = place_of(&builder->places, literal->position);
    step->variables = variables;
    return step;
}

void builder_add_condition(Builder *builder, ProofStep *parent, const Rule *rule,
                           const Literal *literal, const Value *variables) {
    if (condition_is_shown(builder->inquiry, rule, literal, variables) &&
        builder_has_room(builder, parent))
        builder_link(builder, parent, builder_create_condition(builder, rule, literal, variables));
}

/* Folding helpers */

static bool is_folded(const ProofStep *parent, const ProofAtom *atom) {
    ProofStepKind kind = atom_kind(atom);
    bool part = parent->kind == STEP_RULE || parent->kind == STEP_ATTEMPT
                    ? is_part_of(atom->predicate, parent->predicate)
                    : atom->predicate->helper;
    return part && (kind == STEP_RULE || kind == STEP_FACT);
}

static void add_or_open(Builder *builder, ProofStep *parent, ProofAtom *atom) {
    if (parent->kind != STEP_ANSWER && !atom->undefined && is_mere_wait(atom->predicate))
        return;
    if (!is_folded(parent, atom)) {
        add_atom(builder, parent, atom);
    } else if (atom->best && atom->folded_into != parent) {
        atom->folded_into = parent;
        VECTOR_PUSH(builder->heap, builder->frames, (OpenBody){atom->best, 0});
    }
}

/* It is shown, even where the first call was folded into the function that rules call. */
static bool is_recursive_call(const Predicate *callee, const Predicate *caller) {
    return !callee->helper && callee->component == caller->component;
}

static void add_open_bodies(Builder *builder, ProofStep *parent) {
    while (builder->frames.count > 0) {
        OpenBody *frame = &builder->frames.items[builder->frames.count - 1];
        const Instance *instance = frame->instance;
        if (frame->next == instance->rule->literal_count) {
            builder->frames.count--;
            continue;
        }
        const Literal *literal = instance->rule->body[frame->next++];
        if (literal->kind == OODDL_ATOM)
            (is_recursive_call(literal->predicate, instance->rule->predicate) ? add_atom
                                                                              : add_or_open)(
                builder, parent,
                derivations_premise(&builder->derivations, literal, instance->variables));
        else
            builder_add_condition(builder, parent, instance->rule, literal, instance->variables);
    }
}

void builder_add_proof(Builder *builder, ProofStep *parent, ProofAtom *atom) {
    add_or_open(builder, parent, atom);
    add_open_bodies(builder, parent);
}

/* Tuples under a negation or an aggregate */

ProofAtom *builder_prove(Builder *builder, const Predicate *predicate, const Value *tuple) {
    ProofAtom *atom = derivations_atom(&builder->derivations, predicate, tuple);
    search_prove(builder->search, atom);
    return atom;
}

void builder_add_binding(Builder *builder, const char *name, Value value) {
    text_format(&builder->text, "%s%s = ", builder->text.length ? ", " : "", name);
    text_add_value(&builder->text, builder->values, value, STYLE_ANSWER);
}

static bool is_passed_in(const Literal *use, const Rule *rule, uint32_t variable) {
    for (uint32_t i = 0; i < use->argument_count; i++)
        if (rule->head[i].kind == OODDL_VARIABLE && rule->head[i].value == variable &&
            use->arguments[i].kind != OODDL_WILDCARD)
            return true;
    return false;
}

/* A body of several literals is gathered under its bindings, if the user named any. */
static void add_match(Builder *builder, ProofStep *parent, const Value *tuple) {
    ProofAtom *atom = builder_prove(builder, parent->literal->predicate, tuple);
    const Rule *rule = is_folded(parent, atom) && atom->best ? atom->best->rule : NULL;
    for (uint32_t i = 0; rule && rule->literal_count > 1 && i < rule->variable_count; i++)
        if (is_named(rule, i) && !is_passed_in(parent->literal, rule, i) &&
            atom->best->variables[i] != NO_VALUE)
            builder_add_binding(builder, rule->variable_names[i], atom->best->variables[i]);
    if (builder->text.length == 0) {
        builder_add_proof(builder, parent, atom);
        return;
    }
    ProofStep *step = add_child(builder, parent, STEP_MATCH);
    step->atom = atom;
    step->undefined = atom->undefined;
}

/* A negation that fails denies a true tuple. Any that match one that passed are undefined. */
static void fill_negation(Builder *builder, ProofStep *step) {
    const Literal *literal = step->literal;
    bool three_valued = literal->predicate->component->three_valued;
    if (!three_valued && !step->failed)
        return;
    Value arguments[OODDL_MAX_ARITY];
    instantiate(literal->arguments, literal->argument_count, step->variables, arguments);
    AnswerRows rows = inquiry_answers(builder->inquiry, literal->predicate, arguments,
                                      three_valued && step->failed ? ALL_ROWS : 1);
    size_t row = 0;
    while (step->failed && row < rows.count && row_is_undefined(rows, row))
        row++;
    if (row == rows.count)
        return;
    step->undefined = !step->failed;
    const Value *tuple = rows_at(rows, row);
    const ProofAtom *atom = derivations_atom(&builder->derivations, literal->predicate, tuple);
    if (atom->step || builder_has_room(builder, step))
        add_match(builder, step, tuple);
}

static void fill_aggregate(Builder *builder, ProofStep *step) {
    const Literal *literal = step->literal;
    Value arguments[OODDL_MAX_ARITY];
    instantiate(literal->arguments, literal->argument_count, step->variables, arguments);
    if (literal->aggregate == OODDL_MIN || literal->aggregate == OODDL_MAX)
        arguments[literal->operand] = argument_value(literal->result, step->variables);
    AnswerRows rows =
        inquiry_answers(builder->inquiry, literal->predicate, arguments,
                        builder->proof.request->max_nodes ? LISTED_CONTRIBUTORS : ALL_ROWS);
    step->omitted = rows.total - rows.count;
    for (size_t i = 0; i < rows.count; i++)
        if (row_is_undefined(rows, i) == (literal->aggregate == OODDL_COLLECT_UNDEFINED) &&
            builder_has_room(builder, step))
            add_match(builder, step, rows_at(rows, i));
    rows_release(builder->inquiry, rows);
}

void builder_fill(Builder *builder, ProofStep *step) {
    switch (step->kind) {
    case STEP_ANSWER:
    case STEP_MATCH:
        builder_add_proof(builder, step, step->atom);
        break;
    case STEP_RULE:
        VECTOR_PUSH(builder->heap, builder->frames, (OpenBody){step->atom->best, 0});
        add_open_bodies(builder, step);
        break;
    case STEP_JOIN:
        for (uint32_t i = 0; i < step->atom->best->premise_count; i++)
            add_atom(builder, step, step->atom->best->premises[i].atom);
        break;
    case STEP_NEGATION:
        fill_negation(builder, step);
        break;
    case STEP_AGGREGATE:
        fill_aggregate(builder, step);
        break;
    default:
        break;
    }
}

/* Walks depth first, in the order of the text. A loop consists of undefined or of false steps. */
Proof builder_finish(Builder *builder) {
    typedef struct {
        ProofStep *step;
        size_t next;
    } Visit;
    Proof *proof = &builder->proof;
    VECTOR(Visit) path = {0};
    bool *seen = NEW_ARRAY(proof->heap, bool, proof->steps.count);
    bool *left = NEW_ARRAY(proof->heap, bool, proof->steps.count);
    for (size_t i = proof->answers.count; i-- > 0;)
        VECTOR_PUSH(proof->heap, path, (Visit){proof->answers.items[i], 0});
    while (path.count > 0) {
        Visit *visit = &path.items[path.count - 1];
        if (!(visit->step->undefined || visit->step->failed) ||
            visit->next == visit->step->children.count) {
            if (visit->step->kind != STEP_ANSWER)
                left[visit->step->number] = true;
            path.count--;
            continue;
        }
        Link *link = &visit->step->children.items[visit->next++];
        uint32_t child = link->step->number;
        link->loops = seen[child] && !left[child];
        if (!seen[child])
            VECTOR_PUSH(proof->heap, path, (Visit){link->step, 0});
        seen[child] = true;
    }
    return *proof;
}
