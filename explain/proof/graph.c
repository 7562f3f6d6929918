/* Proofs as a graph, in which each tuple points at what it follows from. */
#include "explain/dot.h"
#include "explain/proof/proof.h"

enum {
    LONGEST_SOURCE = 120
};

static NodeShape step_shape(const ProofStep *step) {
    if (step->kind == STEP_FACT || step->kind == STEP_MISSING)
        return SHAPE_FACT;
    if (step_is_rule(step))
        return SHAPE_CONJUNCTION;
    bool derived = step->atom || step->tuple || step->kind == STEP_ANSWER;
    return derived && step->kind != STEP_ASSUMED ? SHAPE_DERIVED : SHAPE_CONDITION;
}

static Tint step_tint(const ProofStep *step) {
    if (step->undefined)
        return TINT_UNDEFINED;
    if (step->failed)
        return step_is_rule(step) ? TINT_PLAIN : TINT_FALSE;
    if (step->kind == STEP_FACT)
        return TINT_TRUE;
    return step->tuple && step->kind != STEP_ASSUMED ? TINT_DERIVED : TINT_PLAIN;
}

/* A longer line probably holds much besides the rule. */
static void add_source(Text *text, String line) {
    for (size_t i = 0; i < line.length && line.length <= LONGEST_SOURCE; i++)
        if (i == 0 || line.bytes[i] != ' ' || line.bytes[i - 1] != ' ')
            text_append(text, &line.bytes[i], 1);
}

static void write_step(Text *output, Heap *heap, const ProofStep *step, size_t number, bool root) {
    Text origin = text_create(heap);
    Text source = text_create(heap);
    text_add_origin(&origin, step, false);
    if (step->kind != STEP_FACT)
        add_source(&source, step->place.source);
    dot_node(output, number,
             (DotNode){step_shape(step),
                       step_tint(step),
                       root,
                       step->text,
                       {text_string(&origin), text_string(&source)}});
    text_release(&origin);
    text_release(&source);

    Stroke stroke =
        step->literal && step->literal->predicate ? literal_stroke(step->literal) : STROKE_PLAIN;
    for (size_t i = 0; i < step->children.count; i++) {
        Link link = step->children.items[i];
        dot_edge(output, number, link.step->number, link.loops ? STROKE_LOOP : stroke,
                 link.loops ? loop_name(link.step) : NULL);
    }
    if (step->omitted > 0)
        dot_more(output, number, step->omitted);
}

static const char *caption(const Proof *proof) {
    Text text = text_create(proof->heap);
    bool least = true;
    for (size_t i = 0; i < proof->answers.count; i++)
        least &= is_least(proof->answers.items[i]);
    if (proof->request->why_not && proof->answer_total > 0)
        text_add(&text, proof->answers.items[0]->undefined ? "the query is neither true nor false\n"
                                                           : "the query does hold\n");
    if (!least)
        text_add(&text, "a lower proof may exist\n");
    for (size_t i = 0; i < proof->causes.count; i++) {
        text_format(&text, "%s: %s [", i ? "and" : "closest cause", proof->causes.items[i]->text);
        text_add_origin(&text, proof->causes.items[i], false);
        text_add(&text, "]\n");
    }
    if (proof_doubt(proof))
        text_format(&text, "%s\n", proof_doubt(proof));
    if (proof->cut)
        text_add_proof_cut(&text, proof);
    return text_string(&text);
}

/* Roughly: a step may come before the first that uses it. */
static size_t depth_of_steps(const Proof *proof) {
    size_t *depths = NEW_ARRAY(proof->heap, size_t, proof->steps.count);
    size_t deepest = 0;
    for (size_t i = 0; i < proof->steps.count; i++) {
        const ProofStep *step = proof->steps.items[i];
        for (size_t j = 0; j < step->children.count; j++)
            depths[step->children.items[j].step->number] = depths[i] + 1;
        deepest = depths[i] > deepest ? depths[i] : deepest;
    }
    return deepest;
}

void proof_write_graph(const Proof *proof, Text *output) {
    bool *roots = NEW_ARRAY(proof->heap, bool, proof->steps.count);
    size_t height = proof->causes.count > 0 ? depth_of_steps(proof) : 0;
    dot_begin(output, "proof", "ordering=out");
    if (proof->answers.count == 0)
        dot_node(output, 0,
                 (DotNode){SHAPE_DERIVED, TINT_FALSE, true, "false", {"no answer, so no proof"}});
    for (size_t i = 0; i < proof->answers.count; i++) {
        const ProofStep *answer = proof->answers.items[i];
        if (answer->atom && answer->atom->height > height)
            height = answer->atom->height;
        /* An answer that is one tuple needs no node besides that tuple's. */
        if (answer->children.count == 1 && answer->omitted == 0)
            roots[answer->children.items[0].step->number] = true;
        else
            write_step(output, proof->heap, answer, proof->steps.count + i, true);
    }
    for (size_t i = 0; i < proof->causes.count; i++)
        roots[proof->causes.items[i]->number] = true;
    for (size_t i = 0; i < proof->steps.count; i++)
        write_step(output, proof->heap, proof->steps.items[i], i, roots[i]);

    dot_orient(output,
               (GraphExtent){.depth = height, .breadth = proof->steps.count / (height + 1)});
    dot_end(output, caption(proof));
}
