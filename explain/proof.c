#include "explain/proof.h"

#include "base/value_text.h"
#include "datalog/printer.h"
#include "explain/condition.h"
#include "explain/dot.h"
#include "explain/search.h"

enum {
    LISTED_CONTRIBUTORS = 10,
    /* A few seconds. No answer is begun after that, unless the user said how many to explain. */
    WORK_FOR_ANSWERS = 24000000,
    STEPS_PER_POLL = 1024
};

/* A rule instance whose body is being added to a step. */
typedef struct {
    const Instance *instance;
    uint32_t next;
} Frame;

typedef struct {
    Proof proof;
    Heap *heap;
    Inquiry *inquiry;
    ValueStore *values;
    Derivations derivations;
    Search *search;
    Places places;
    Text text;
    VECTOR(Frame) frames;
} Builder;

const char *step_kind_name(StepKind kind) {
    static const char *const names[] = {"answer",    "fact",     "rule",      "join", "assumed",
                                        "condition", "negation", "aggregate", "match"};
    return names[kind];
}

const char *step_remark(const Step *step) {
    if (step->undefined)
        return "undefined";
    if (step->kind == STEP_ASSUMED)
        return "from earlier values of a lattice";
    if (step->atom && step->atom->contribution)
        return "contribution";
    return step->atom && step->atom->interim ? "earlier value" : NULL;
}

void text_add_proof_cut(Text *text, const Proof *proof) {
    if (proof->answers_omitted > 0)
        text_format(text, "%zu more answer%s not shown; ", proof->answers_omitted,
                    proof->answers_omitted > 1 ? "s are" : " is");
    if (proof->tired)
        text_add(text, "stopped to save time; --limit=N asks for N answers");
    else
        text_add_cut_notice(text, proof->request);
}

/* Steps */

/* Takes the builder's text. */
static Step *create_step(Builder *builder, StepKind kind) {
    Step *step = NEW(builder->heap, Step);
    step->kind = kind;
    step->text = heap_string(builder->heap, builder->text.bytes, builder->text.length);
    builder->text.length = 0;
    return step;
}

static void link_steps(Builder *builder, Step *parent, Step *child) {
    VECTOR_PUSH(builder->heap, parent->children, (Link){child, false});
    child->uses++;
}

static Step *add_child(Builder *builder, Step *parent, StepKind kind) {
    Step *step = create_step(builder, kind);
    step->number = (uint32_t)builder->proof.steps.count;
    VECTOR_PUSH(builder->heap, builder->proof.steps, step);
    link_steps(builder, parent, step);
    return step;
}

static bool is_full(const Builder *builder) {
    return is_past_limit(builder->proof.request, builder->proof.steps.count);
}

/* Counts the child as omitted if there is none. */
static bool has_room(Builder *builder, Step *parent) {
    if (!is_full(builder))
        return true;
    parent->omitted++;
    builder->proof.cut = true;
    return false;
}

static StepKind atom_kind(const Atom *atom) {
    if (!atom->best)
        return atom->assumed ? STEP_ASSUMED : STEP_FACT;
    return atom->best->rule ? STEP_RULE : STEP_JOIN;
}

static void add_atom(Builder *builder, Step *parent, Atom *atom) {
    if (atom->step) {
        link_steps(builder, parent, atom->step);
        return;
    }
    if (!has_room(builder, parent))
        return;
    print_call(&builder->text, builder->values, atom->predicate, atom->tuple);
    Step *step = atom->step = add_child(builder, parent, atom_kind(atom));
    step->atom = atom;
    step->undefined = atom->undefined;
    if (step->kind == STEP_RULE)
        step->place = place_of(&builder->places, atom->best->rule->position);
    if (step->kind == STEP_FACT)
        step->place =
            place_of_fact(&builder->places, builder->proof.request, atom->predicate,
                          inquiry_fact_row(builder->inquiry, atom->predicate, atom->tuple));
}

static void add_condition(Builder *builder, Step *parent, const Instance *instance,
                          const Literal *literal) {
    if (!condition_is_shown(builder->inquiry, instance->rule, literal, instance->variables) ||
        !has_room(builder, parent))
        return;
    text_add_condition(&builder->text, builder->inquiry, instance->rule, literal,
                       instance->variables);
    StepKind kind = STEP_CONDITION;
    if (literal->kind != OODDL_FUNCTION)
        kind = literal->kind == OODDL_NEGATION ? STEP_NEGATION : STEP_AGGREGATE;
    Step *step = add_child(builder, parent, kind);
    step->literal = literal;
    if (condition_is_access(literal))
        step->place = place_of(&builder->places, literal->position);
    step->variables = instance->variables;
}

/* Folding helpers */

static bool is_folded(const Step *parent, const Atom *atom) {
    StepKind kind = atom_kind(atom);
    bool part = parent->kind == STEP_RULE ? is_part_of(atom->predicate, parent->atom->predicate)
                                          : atom->predicate->helper;
    return part && (kind == STEP_RULE || kind == STEP_FACT);
}

static void add_or_open(Builder *builder, Step *parent, Atom *atom) {
    if (!is_folded(parent, atom)) {
        add_atom(builder, parent, atom);
    } else if (atom->best && atom->folded_into != parent) {
        atom->folded_into = parent;
        VECTOR_PUSH(builder->heap, builder->frames, (Frame){atom->best, 0});
    }
}

static void add_open_bodies(Builder *builder, Step *parent) {
    while (builder->frames.count > 0) {
        Frame *frame = &builder->frames.items[builder->frames.count - 1];
        const Instance *instance = frame->instance;
        if (frame->next == instance->rule->literal_count) {
            builder->frames.count--;
            continue;
        }
        const Literal *literal = instance->rule->body[frame->next++];
        if (literal->kind == OODDL_ATOM)
            add_or_open(builder, parent,
                        derivations_premise(&builder->derivations, literal, instance->variables));
        else
            add_condition(builder, parent, instance, literal);
    }
}

static void add_folded(Builder *builder, Step *parent, Atom *atom) {
    add_or_open(builder, parent, atom);
    add_open_bodies(builder, parent);
}

/* Tuples under a negation or an aggregate */

static Atom *prove(Builder *builder, const Predicate *predicate, const Value *tuple) {
    Atom *atom = derivations_atom(&builder->derivations, predicate, tuple);
    search_prove(builder->search, atom);
    return atom;
}

static void add_binding(Builder *builder, const char *name, Value value) {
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
static void add_match(Builder *builder, Step *parent, const Value *tuple) {
    Atom *atom = prove(builder, parent->literal->predicate, tuple);
    const Rule *rule = is_folded(parent, atom) && atom->best ? atom->best->rule : NULL;
    for (uint32_t i = 0; rule && rule->literal_count > 1 && i < rule->variable_count; i++)
        if (is_named(rule, i) && !is_passed_in(parent->literal, rule, i) &&
            atom->best->variables[i] != NO_VALUE)
            add_binding(builder, rule->variable_names[i], atom->best->variables[i]);
    if (builder->text.length == 0) {
        add_folded(builder, parent, atom);
        return;
    }
    Step *step = add_child(builder, parent, STEP_MATCH);
    step->atom = atom;
    step->undefined = atom->undefined;
}

/* A negation that an instance passed denies no true tuple, so any that match are undefined. */
static void fill_negation(Builder *builder, Step *step) {
    const Literal *literal = step->literal;
    if (!literal->predicate->component->three_valued)
        return;
    Value arguments[OODDL_MAX_ARITY];
    instantiate(literal->arguments, literal->argument_count, step->variables, arguments);
    Rows rows = inquiry_answers(builder->inquiry, literal->predicate, arguments, 1);
    step->undefined = rows.count > 0;
    if (!step->undefined)
        return;
    const Atom *atom = derivations_atom(&builder->derivations, literal->predicate, rows.values);
    if (atom->step || has_room(builder, step))
        add_match(builder, step, rows.values);
}

static void fill_aggregate(Builder *builder, Step *step) {
    const Literal *literal = step->literal;
    Value arguments[OODDL_MAX_ARITY];
    instantiate(literal->arguments, literal->argument_count, step->variables, arguments);
    if (literal->aggregate == OODDL_MIN || literal->aggregate == OODDL_MAX)
        arguments[literal->operand] = argument_value(literal->result, step->variables);
    Rows rows = inquiry_answers(builder->inquiry, literal->predicate, arguments,
                                builder->proof.request->max_nodes ? LISTED_CONTRIBUTORS : ALL_ROWS);
    step->omitted = rows.total - rows.count;
    for (size_t i = 0; i < rows.count; i++)
        if (has_room(builder, step))
            add_match(builder, step, rows_at(rows, i));
    rows_release(builder->inquiry, rows);
}

static void fill(Builder *builder, Step *step) {
    switch (step->kind) {
    case STEP_ANSWER:
    case STEP_MATCH:
        add_folded(builder, step, step->atom);
        break;
    case STEP_RULE:
        VECTOR_PUSH(builder->heap, builder->frames, (Frame){step->atom->best, 0});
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
    case STEP_FACT:
    case STEP_ASSUMED:
    case STEP_CONDITION:
        break;
    }
}

/* Answers */

static void add_answer(Builder *builder, const Value *tuple) {
    Proof *proof = &builder->proof;
    const CompiledQuery *query = proof->request->query;
    Atom *atom = prove(builder, query->predicate, tuple);
    for (uint32_t i = 0; i < query->variable_count; i++)
        add_binding(builder, query->variable_names[i], tuple[query->columns[i]]);
    if (query->variable_count == 0)
        text_add(&builder->text, atom->undefined ? "undefined" : "true");
    Step *answer = create_step(builder, STEP_ANSWER);
    answer->number = (uint32_t)proof->answers.count;
    answer->atom = atom;
    answer->undefined = atom->undefined;
    VECTOR_PUSH(builder->heap, proof->answers, answer);
    size_t next = proof->steps.count;
    fill(builder, answer);
    for (; next < proof->steps.count; next++) {
        if (next % STEPS_PER_POLL == 0)
            context_poll(builder->heap->context);
        fill(builder, proof->steps.items[next]);
    }
}

/* Walks depth first, in the order of the text. A loop consists of undefined steps. */
static void mark_loops(Proof *proof) {
    typedef struct {
        Step *step;
        size_t next;
    } Visit;
    VECTOR(Visit) path = {0};
    bool *seen = NEW_ARRAY(proof->heap, bool, proof->steps.count);
    bool *left = NEW_ARRAY(proof->heap, bool, proof->steps.count);
    for (size_t i = proof->answers.count; i-- > 0;)
        VECTOR_PUSH(proof->heap, path, (Visit){proof->answers.items[i], 0});
    while (path.count > 0) {
        Visit *visit = &path.items[path.count - 1];
        if (!visit->step->undefined || visit->next == visit->step->children.count) {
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
}

static size_t at_most(size_t count, uint64_t limit) {
    return limit > 0 && limit < count ? (size_t)limit : count;
}

Proof proof_build(Inquiry *inquiry) {
    const ExplainRequest *request = inquiry->request;
    Heap *heap = inquiry->heap;
    Builder builder = {.proof = {.heap = heap, .request = request},
                       .heap = heap,
                       .inquiry = inquiry,
                       .values = inquiry->values,
                       .places = {.heap = heap},
                       .text = text_create(heap)};
    Proof *proof = &builder.proof;
    derivations_initialize(&builder.derivations, inquiry);
    builder.search = search_create(&builder.derivations);

    Rows answers = inquiry_query_answers(
        inquiry, at_most(at_most(ALL_ROWS, request->limit), request->max_nodes));
    inquiry_stop_warnings(inquiry);
    bool may_tire = request->limit == 0 && request->max_nodes > 0;
    for (size_t i = 0; i < answers.count && !is_full(&builder) && !proof->tired; i++) {
        proof->tired = may_tire && builder.derivations.work > WORK_FOR_ANSWERS;
        if (!proof->tired)
            add_answer(&builder, rows_at(answers, i));
    }
    proof->answer_total = answers.total;
    proof->answers_omitted = at_most(answers.total, request->limit) - proof->answers.count;
    proof->cut |= proof->answers_omitted > 0;
    mark_loops(proof);
    return *proof;
}
