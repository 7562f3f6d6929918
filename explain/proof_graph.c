/* Proofs as a graph, in which each tuple points at what it follows from. */
#include "explain/dot.h"
#include "explain/proof.h"

enum {
    LONGEST_SOURCE = 120
};

static Shape step_shape(const Step *step) {
    if (step->kind == STEP_FACT)
        return SHAPE_FACT;
    return step->atom && step->kind != STEP_ASSUMED ? SHAPE_DERIVED : SHAPE_CONDITION;
}

static Tint step_tint(const Step *step) {
    if (step->undefined)
        return TINT_UNDEFINED;
    if (step->kind == STEP_FACT)
        return TINT_TRUE;
    return step->kind == STEP_RULE || step->kind == STEP_JOIN ? TINT_DERIVED : TINT_PLAIN;
}

/* A longer line probably holds much besides the rule. */
static void add_source(Text *text, String line) {
    for (size_t i = 0; i < line.length && line.length <= LONGEST_SOURCE; i++)
        if (i == 0 || line.bytes[i] != ' ' || line.bytes[i - 1] != ' ')
            text_append(text, &line.bytes[i], 1);
}

static void write_step(Text *output, Heap *heap, const Step *step, size_t number, bool root) {
    Text origin = text_create(heap);
    Text source = text_create(heap);
    const char *remark = step_remark(step);
    text_add(&origin, remark ? remark : "");
    if (step->kind == STEP_FACT || step->kind == STEP_RULE || step->kind == STEP_JOIN)
        text_format(&origin, "%s%s", remark ? ", " : "", step_kind_name(step->kind));
    if (step->place.file) {
        text_add(&origin, origin.length ? " " : "");
        text_add_place(&origin, step->place, false);
    }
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

    Stroke stroke = step->literal ? literal_stroke(step->literal) : STROKE_PLAIN;
    for (size_t i = 0; i < step->children.count; i++) {
        Link link = step->children.items[i];
        dot_edge(output, number, link.step->number, link.loops ? STROKE_LOOP : stroke,
                 link.loops ? "negative loop" : NULL);
    }
    if (step->omitted > 0)
        dot_more(output, number, step->omitted);
}

void proof_write_graph(const Proof *proof, Text *output) {
    bool *roots = NEW_ARRAY(proof->heap, bool, proof->steps.count);
    bool least = true;
    size_t height = 0;
    dot_begin(output, "proof", "ordering=out");
    if (proof->answer_total == 0)
        dot_node(output, 0,
                 (DotNode){SHAPE_DERIVED, TINT_FALSE, true, "false", {"no answer, so no proof"}});
    for (size_t i = 0; i < proof->answers.count; i++) {
        const Step *answer = proof->answers.items[i];
        least &= answer->atom->least;
        height = answer->atom->height > height ? answer->atom->height : height;
        /* An answer that is one tuple needs no node besides that tuple's. */
        if (answer->children.count == 1 && answer->omitted == 0)
            roots[answer->children.items[0].step->number] = true;
        else
            write_step(output, proof->heap, answer, proof->steps.count + i, true);
    }
    for (size_t i = 0; i < proof->steps.count; i++)
        write_step(output, proof->heap, proof->steps.items[i], i, roots[i]);

    dot_orient(output, (Extent){.depth = height, .breadth = proof->steps.count / (height + 1)});
    Text caption = text_create(proof->heap);
    if (!least)
        text_add(&caption, "a lower proof may exist\n");
    if (proof->cut)
        text_add_proof_cut(&caption, proof);
    dot_end(output, text_string(&caption));
}
