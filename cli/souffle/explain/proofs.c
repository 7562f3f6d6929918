#include "cli/souffle/explain/proofs.h"

#include <stdlib.h>

#include "cli/output/formats.h"
#include "cli/souffle/explain/goals.h"
#include "cli/terminal/messages.h"

/* Empty if there is none. The text is valid until the next call on the engine. */
static const char *rule_text(const Dialogue *dialogue, const char *relation, size_t number) {
    ooddl_text text;
    ooddl_status status = ooddl_rule_text(dialogue->engine, relation, number, &text);
    return checked(dialogue->engine, status) ? "" : text.bytes;
}

static void write_rules_as_json(Dialogue *dialogue) {
    OutputFile *output = dialogue->output;
    size_t count;
    const ooddl_predicate_info *const *relations;
    checked(dialogue->engine, ooddl_list_predicates(dialogue->engine, &count, &relations));
    const char *separator = "\n";
    for (size_t i = 0; i < count; i++) {
        const char *text;
        for (size_t rule = 1; *(text = rule_text(dialogue, relations[i]->name, rule)); rule++) {
            Buffer copy = {0};
            buffer_add(&copy, text);
            output_add(output, separator);
            output_add(output, "\t{ \"rule-number\": \"(R");
            output_add_number(output, rule);
            output_add(output, ")\", \"rule\": ");
            format_json_string(output, dialogue->engine, buffer_string(&copy));
            output_add(output, "}");
            buffer_release(&copy);
            separator = ",\n";
        }
    }
}

static void show(Dialogue *dialogue, const ooddl_step *first) {
    Tree tree;
    ooddl_status status = tree_create(&tree, first, dialogue->depth, &dialogue->subproofs);
    if (!status && dialogue->writes_json) {
        output_add(dialogue->output, "{ \"proof\":\n");
        tree_write_json(&tree, dialogue->engine, dialogue->output);
        output_add(dialogue->output, ",\n\"rules\": [");
        write_rules_as_json(dialogue);
        output_add(dialogue->output, "\n]\n}\n");
    } else if (!status) {
        tree_draw(&tree, dialogue->output);
    }
    tree_release(&tree);
}

/* As a proof of nothing, so that a reader of JSON gets JSON. */
static void show_remark(Dialogue *dialogue, const char *remark) {
    show(dialogue, &(ooddl_step){.text = remark, .holds = true});
}

void proofs_explain(Dialogue *dialogue, const char *tuple) {
    ooddl_query *query = dialogue_prepare(dialogue, tuple, strlen(tuple));
    const ooddl_step *proof = NULL;
    if (!query || !checked(dialogue->engine, ooddl_prove(query, &proof))) {
        if (!proof)
            show_remark(dialogue, "Tuple not found");
        size_t labels = dialogue->subproofs.count;
        for (size_t i = 0; proof && i < proof->child_count; i++)
            show(dialogue, proof->children[i]);
        if (labels < dialogue->subproofs.count)
            step_list_add(&dialogue->proofs, proof);
        else
            ooddl_free_steps(proof);
    }
    ooddl_free_query(query);
}

void proofs_continue(Dialogue *dialogue, const char *label) {
    size_t length = strcspn(label, "( ");
    const char *digits = label + length + strspn(label + length, "( ");
    char *end;
    unsigned long number = strtoul(digits, &end, 10);
    const ooddl_step *step = end > digits && number < dialogue->subproofs.count
                                 ? dialogue->subproofs.items[number]
                                 : NULL;
    if (step && strlen(step->predicate) == length && strncmp(step->predicate, label, length) == 0)
        show(dialogue, step);
    else
        show_remark(dialogue, "Subproof not found");
}

void proofs_show_rule(Dialogue *dialogue, const char *relation_and_number) {
    Buffer relation = {0};
    buffer_append(&relation, relation_and_number, strcspn(relation_and_number, " \t"));
    size_t number = strtoul(relation_and_number + relation.length, NULL, 10);
    const char *text = rule_text(dialogue, buffer_string(&relation), number);
    dialogue_say(dialogue, "%s\n", *text ? text : "Rule not found");
    buffer_release(&relation);
}

typedef struct {
    Dialogue *dialogue;
    Buffer text; /* of a prompt, and then of the reply */
} Choice;

static const char *choose_value(void *data, const char *variable) {
    Choice *choice = data;
    buffer_release(&choice->text);
    buffer_add(&choice->text, "Pick a value for ");
    buffer_add(&choice->text, variable);
    buffer_add(&choice->text, ": ");
    const char *reply = dialogue_ask(choice->dialogue, buffer_string(&choice->text));
    buffer_release(&choice->text);
    if (!reply || !*reply)
        return NULL;
    goals_translate(&choice->text, reply, strlen(reply));
    return buffer_string(&choice->text);
}

static void try_rule(Dialogue *dialogue, ooddl_query *query, size_t rule) {
    Choice choice = {.dialogue = dialogue};
    const ooddl_step *attempt;
    if (!checked(dialogue->engine, ooddl_try_rule(query, rule, choose_value, &choice, &attempt))) {
        if (attempt)
            show(dialogue, attempt);
        else
            show_remark(dialogue, "The rule's head does not match, or its tuple was not kept");
    }
    ooddl_free_steps(attempt);
    buffer_release(&choice.text);
}

static void show_why_not(Dialogue *dialogue, ooddl_query *query) {
    ooddl_view view = dialogue->writes_json ? OODDL_SHOW_WHY_NOT_JSON : OODDL_SHOW_WHY_NOT;
    ooddl_text text;
    if (!checked(dialogue->engine, ooddl_show(dialogue->engine, query, view, 0, &text)))
        output_write(dialogue->output, text.bytes, text.length);
}

/* Returns how many there are. */
static size_t offer_rules(Dialogue *dialogue, const char *tuple) {
    Buffer relation = {0};
    buffer_append(&relation, tuple, strcspn(tuple, "( \t"));
    size_t count = 0;
    for (const char *text; *(text = rule_text(dialogue, buffer_string(&relation), count + 1));) {
        count++;
        if (dialogue->is_terminal)
            dialogue_say(dialogue, "%zu: %s\n\n", count, text);
    }
    buffer_release(&relation);
    return count;
}

/* With no rule picked, the engine follows them all by itself. */
static void explain_absence(Dialogue *dialogue, ooddl_query *query, const char *tuple) {
    const char *reply =
        offer_rules(dialogue, tuple) ? dialogue_ask(dialogue, "Pick a rule number: ") : NULL;
    if (!reply || !*reply)
        show_why_not(dialogue, query);
    else if (reply[strspn(reply, "0123456789")])
        dialogue_say(dialogue, "<%s> is not a rule number\n", reply);
    else
        try_rule(dialogue, query, strtoul(reply, NULL, 10));
}

void proofs_explain_negation(Dialogue *dialogue, const char *tuple) {
    ooddl_query *query = dialogue_prepare(dialogue, tuple, strlen(tuple));
    uint64_t count;
    if (query && !checked(dialogue->engine, ooddl_count(query, 1, &count))) {
        if (count > 0)
            show_remark(dialogue, "The tuple exists");
        else
            explain_absence(dialogue, query, tuple);
    }
    ooddl_free_query(query);
}
