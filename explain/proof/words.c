/* What the text, the JSON and the graph of a proof say in the same words. */
#include "explain/limit.h"
#include "explain/proof/proof.h"

const char *step_kind_name(ProofStepKind kind) {
    static const char *const names[] = {"answer",    "fact",     "rule",      "join",  "assumed",
                                        "condition", "negation", "aggregate", "match", "absent",
                                        "missing",   "attempt",  "mismatch",  "holds", "untried"};
    return names[kind];
}

static const char *failure_remark(const ProofStep *step) {
    static const char *const remarks[] = {[NOTE_NONE] = "false",
                                          [NOTE_CLOSEST] = "closest",
                                          [NOTE_OTHER_VALUE] = "false, it has another value",
                                          [NOTE_NO_RESULT] = "false, it has no result",
                                          [NOTE_NO_RULE] = "false, no rule or fact matches",
                                          [NOTE_CIRCULAR] = "false, it rests only on a cycle",
                                          [NOTE_UNFOLLOWED] = "false, not followed"};
    if (step->kind == STEP_MISSING)
        return "missing fact";
    if (step->kind == STEP_MISMATCH)
        return "its head does not match";
    bool plain = step->kind == STEP_ATTEMPT || step->kind == STEP_ANSWER;
    return plain && step->note == NOTE_NONE ? NULL : remarks[step->note];
}

/* What sets the step apart from a true, final tuple; or null. */
static const char *step_remark(const ProofStep *step) {
    if (step->failed)
        return failure_remark(step);
    if (step->undefined)
        return "undefined";
    if (step->kind == STEP_HOLDS || step->kind == STEP_UNTRIED)
        return step->kind == STEP_HOLDS ? "true" : "not reached";
    if (step->kind == STEP_ASSUMED)
        return "from earlier values of a lattice";
    if (step->atom && step->atom->contribution)
        return "contribution";
    return step->atom && step->atom->interim ? "earlier value" : NULL;
}

bool text_add_origin(Text *text, const ProofStep *step, bool whole) {
    size_t start = text->length;
    const char *remark = step_remark(step);
    bool proved = step->kind == STEP_FACT || step->kind == STEP_RULE || step->kind == STEP_JOIN;
    text_add(text, remark ? remark : "");
    if (proved)
        text_format(text, "%s%s", remark ? ", " : "", step_kind_name(step->kind));
    if (step->place.file && !step_is_rule(step)) {
        if (text->length > start)
            text_add(text, proved ? " " : ", ");
        text_add_place(text, step->place, whole);
    }
    return text->length > start;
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

const char *proof_doubt(const Proof *proof) {
    return proof->rough ? "stopped to save time; a closer instance or cause may exist" : NULL;
}
