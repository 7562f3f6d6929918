/* Proofs as a text tree. Below a certain depth the tree goes on at the margin, so that its size is
 * linear in the number of steps. */
#include <inttypes.h>

#include "explain/proof/proof.h"

enum {
    DEEPEST = 24
};

/* A step whose children are being written. */
typedef struct {
    const ProofStep *step;
    size_t next;
} OpenStep;

typedef struct {
    const Proof *proof;
    Text *output;
    uint32_t *labels; /* by step; zero until something refers to it */
    bool *written;    /* by step: with its children */
    uint32_t label_count;
    VECTOR(const ProofStep *) postponed;
} TreeWriter;

static size_t line_count(const ProofStep *step) {
    return step->children.count + (step->omitted > 0);
}

static uint32_t label(TreeWriter *writer, const ProofStep *step) {
    if (writer->labels[step->number] == 0)
        writer->labels[step->number] = ++writer->label_count;
    return writer->labels[step->number];
}

static void describe(Text *output, const ProofStep *step) {
    text_add(output, step->text);
    size_t bare = output->length;
    text_add(output, "  [");
    if (text_add_origin(output, step, true))
        text_add(output, "]");
    else
        output->length = bare;
}

static void write_step(TreeWriter *writer, const ProofStep *step) {
    Text *output = writer->output;
    writer->written[step->number] = true;
    describe(output, step);
    if (writer->labels[step->number] || (step->uses > 1 && line_count(step) > 0))
        text_format(output, "  #%" PRIu32, label(writer, step));
    text_add(output, "\n");
}

/* Returns whether its children are to follow. */
static bool write_child(TreeWriter *writer, Link link, bool deepest) {
    const ProofStep *step = link.step;
    bool referred = writer->labels[step->number] != 0;
    if (line_count(step) == 0 || (!referred && !deepest)) {
        write_step(writer, step);
        return line_count(step) > 0;
    }
    if (!referred)
        VECTOR_PUSH(writer->proof->heap, writer->postponed, step);
    text_format(writer->output, "%s  [%s%ssee #%" PRIu32 " %s]\n", step->text,
                link.loops ? loop_name(step) : "", link.loops ? ", " : "", label(writer, step),
                writer->written[step->number] ? "above" : "below");
    return false;
}

static void write_children(TreeWriter *writer, const ProofStep *root) {
    OpenStep levels[DEEPEST] = {{root, 0}};
    for (size_t depth = 1; depth > 0;) {
        OpenStep *level = &levels[depth - 1];
        const ProofStep *step = level->step;
        if (level->next == line_count(step)) {
            depth--;
            continue;
        }
        size_t index = level->next++;
        for (size_t i = 0; i + 1 < depth; i++)
            text_add(writer->output, levels[i].next < line_count(levels[i].step) ? "│  " : "   ");
        text_add(writer->output, level->next < line_count(step) ? "├─ " : "└─ ");
        if (index == step->children.count)
            text_format(writer->output, "… %zu more\n", step->omitted);
        else if (write_child(writer, step->children.items[index], depth == DEEPEST))
            levels[depth++] = (OpenStep){step->children.items[index].step, 0};
    }
}

static void write_answer(TreeWriter *writer, const ProofStep *answer) {
    bool marked = answer->undefined && writer->proof->request->query->variable_count > 0;
    text_format(writer->output, "%s%s", answer->text, marked ? " (undefined)" : "");
    if (writer->proof->request->why_not && !answer->failed)
        text_add(writer->output,
                 answer->undefined ? "  [neither true nor false]" : "  [the query does hold]");
    text_add(writer->output, is_least(answer) ? "\n" : "  [a lower proof may exist]\n");
    write_children(writer, answer);
    for (size_t i = 0; i < writer->postponed.count; i++) {
        context_poll(writer->proof->heap->context);
        text_add(writer->output, "\n");
        write_step(writer, writer->postponed.items[i]);
        write_children(writer, writer->postponed.items[i]);
    }
    writer->postponed.count = 0;
}

void proof_write_text(const Proof *proof, Text *output) {
    TreeWriter writer = {.proof = proof,
                         .output = output,
                         .labels = NEW_ARRAY(proof->heap, uint32_t, proof->steps.count),
                         .written = NEW_ARRAY(proof->heap, bool, proof->steps.count)};
    if (proof->answers.count == 0)
        text_add(output, "false  [no answer, so no proof]\n");
    for (size_t i = 0; i < proof->answers.count; i++) {
        text_add(output, i ? "\n" : "");
        write_answer(&writer, proof->answers.items[i]);
    }
    if (proof->cut) {
        text_add(output, "\n… ");
        text_add_proof_cut(output, proof);
        text_add(output, "\n");
    }
    if (proof_doubt(proof))
        text_format(output, "\n… %s\n", proof_doubt(proof));
    for (size_t i = 0; i < proof->causes.count; i++) {
        text_add(output, i ? "          and: " : "\nclosest cause: ");
        describe(output, proof->causes.items[i]);
        text_add(output, "\n");
    }
}
