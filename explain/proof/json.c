/* Proofs as JSON. Steps stand in one flat list and refer to each other by index, so that a reader
 * needs no recursion, and a shared step appears once. */
#include <inttypes.h>
#include <string.h>

#include "base/value/json.h"
#include "explain/proof/proof.h"

static void add_string(Text *output, const char *key, const char *string) {
    text_format(output, ", \"%s\": ", key);
    text_add_json_string(output, string, strlen(string));
}

static void add_children(Text *output, const ProofStep *step) {
    text_add(output, ", \"children\": [");
    for (size_t i = 0; i < step->children.count; i++)
        text_format(output, "%s%" PRIu32, i ? ", " : "", step->children.items[i].step->number);
    text_add(output, "]");
    if (step->omitted > 0)
        text_format(output, ", \"omitted\": %zu", step->omitted);
}

static const char *truth_name(const ProofStep *step) {
    if (step->failed)
        return "false";
    return step->undefined ? "undefined" : "true";
}

static void add_answer(Text *output, const Proof *proof, const ProofStep *answer) {
    const CompiledQuery *query = proof->request->query;
    const ProofAtom *atom = answer->atom;
    text_add(output, "{\"bindings\": {");
    for (uint32_t i = 0; i < query->variable_count; i++) {
        text_add(output, i ? ", " : "");
        text_add_json_string(output, query->variable_names[i], strlen(query->variable_names[i]));
        text_add(output, ": ");
        text_add_json_value(output, proof->request->values, atom->tuple[query->columns[i]]);
    }
    text_add(output, "}");
    add_string(output, "truth", truth_name(answer));
    /* The query's own rule is no step of the proof. */
    text_format(output, ", \"height\": %" PRIu32 ", \"least\": %s",
                atom->height - (atom->predicate->query && atom->height > 0),
                atom->least ? "true" : "false");
    add_children(output, answer);
    text_add(output, "}");
}

static void add_tuple(Text *output, ValueStore *values, const ProofStep *step) {
    const char *separator = "";
    add_string(output, "predicate", step->predicate->label);
    text_add(output, ", \"arguments\": [");
    for (uint32_t i = 0; i < step->predicate->arity; i++) {
        if (step->predicate->columns[i]->hidden)
            continue;
        text_add(output, separator);
        if (step->tuple[i] == NO_VALUE)
            text_format(output, "{\"any\": %" PRIu32 "}", step->twins ? step->twins[i] : i);
        else
            text_add_json_value(output, values, step->tuple[i]);
        separator = ", ";
    }
    text_add(output, "]");
    if (step->atom && step->atom->contribution)
        text_add(output, ", \"contribution\": true");
    if (step->atom && step->atom->interim)
        text_add(output, ", \"earlier\": true");
}

static void add_step(Text *output, const Proof *proof, const ProofStep *step) {
    static const char *const notes[] = {
        [NOTE_CLOSEST] = "closest",     [NOTE_OTHER_VALUE] = "other_value",
        [NOTE_NO_RESULT] = "no_result", [NOTE_NO_RULE] = "no_rule",
        [NOTE_CIRCULAR] = "circular",   [NOTE_UNFOLLOWED] = "not_followed"};
    text_format(output, "{\"id\": %" PRIu32, step->number);
    add_string(output, "kind", step_kind_name(step->kind));
    add_string(output, "text", step->text);
    if (step->tuple)
        add_tuple(output, proof->request->values, step);
    if (step->undefined || step->failed)
        add_string(output, "truth", truth_name(step));
    if (step->note != NOTE_NONE)
        add_string(output, "note", notes[step->note]);
    if (step->place.is_edit)
        text_add(output, ", \"edit\": true");
    else if (step->place.file)
        add_string(output, "file", step->place.file);
    if (step->place.line)
        text_format(output, ", \"line\": %zu", step->place.line);
    add_children(output, step);
    text_add(output, "}");
}

static void add_answers(Text *output, const Proof *proof) {
    text_format(output, "{\"answer_count\": %zu, \"cut\": %s,\n \"answers\": [",
                proof->answer_total, proof->cut ? "true" : "false");
    for (size_t i = 0; i < proof->answers.count; i++) {
        text_add(output, i ? ",\n  " : "\n  ");
        add_answer(output, proof, proof->answers.items[i]);
    }
    text_add(output, "]");
}

static void add_verdict(Text *output, const Proof *proof) {
    const ProofStep *answer = proof->answers.items[0];
    text_format(output, "{\"truth\": \"%s\", \"cut\": %s, \"exhaustive\": %s, \"causes\": [",
                truth_name(answer), proof->cut ? "true" : "false", proof->rough ? "false" : "true");
    for (size_t i = 0; i < proof->causes.count; i++)
        text_format(output, "%s%" PRIu32, i ? ", " : "", proof->causes.items[i]->number);
    text_add(output, "]");
    add_children(output, answer);
}

void proof_write_json(const Proof *proof, Text *output) {
    if (proof->request->why_not)
        add_verdict(output, proof);
    else
        add_answers(output, proof);
    text_add(output, ",\n \"steps\": [");
    for (size_t i = 0; i < proof->steps.count; i++) {
        text_add(output, i ? ",\n  " : "\n  ");
        add_step(output, proof, proof->steps.items[i]);
    }
    text_add(output, "]}\n");
}
