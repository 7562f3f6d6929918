#include "cli/prompt/program.h"

#include <inttypes.h>
#include <sys/stat.h>

#include "cli/options/operands.h"
#include "cli/options/setup.h"
#include "cli/prompt/path.h"
#include "cli/prompt/reading/input.h"
#include "cli/prompt/watches.h"
#include "cli/terminal/messages.h"

/* What messages and proofs give as the file of a typed rule. */
typedef struct {
    char text[32];
} PartName;

static PartName part_name(const PromptEntry *rule) {
    PartName name;
    snprintf(name.text, sizeof name.text, "<rule %" PRIu64 ">", rule->number);
    return name;
}

/* Given the status of staging a part. */
static ooddl_status compile(Prompt *prompt, ooddl_status status) {
    if (!status)
        status = ooddl_compile(prompt->engine, setup_flags(&prompt->options));
    return checked(prompt->engine, status);
}

ooddl_status program_define(Prompt *prompt, const char *text) {
    const char *stray = input_kind(text) == INPUT_OODL ? NULL : input_find_stray(text);
    if (stray)
        return complain(OODDL_ERROR, "a query needs a line of its own, and a fact a + as well: %s",
                        stray);
    PromptEntry *rule = entry_create(&prompt->rules, text);
    if (!rule)
        return complain_of_memory();
    ooddl_use_dialect(prompt->engine, OODDL_DIALECT_AUTO);
    ooddl_status status =
        compile(prompt, ooddl_add_text(prompt->engine, part_name(rule).text, text));
    if (status) {
        entry_free(rule);
        return status;
    }
    if (ooddl_has_souffle(prompt->engine) && input_kind(text) == INPUT_RULE &&
        !input_has_variable(text))
        reply_warn(&prompt->reply, "warning: this rule has no variables; at the prompt they start "
                                   "with a capital, unlike Soufflé's");
    entries_append(&prompt->rules, rule);
    reply_number(&prompt->reply, "rule", rule->number);
    reply_note(&prompt->reply, "added as rule %" PRIu64, rule->number);
    return watches_report(prompt);
}

static ooddl_status drop(Prompt *prompt, const char *key, const char *path) {
    PromptEntry **link = entries_find(&prompt->rules, key);
    ooddl_status status = ooddl_remove_part(prompt->engine, link ? part_name(*link).text : path);
    if (status == OODDL_USAGE)
        return complain(OODDL_USAGE,
                        "%s is no typed rule, and was not loaded; :rules lists the rules", key);
    status = compile(prompt, status);
    if (status) {
        reply_remark(&prompt->reply, status, "so nothing was dropped");
        return status;
    }
    reply_note(&prompt->reply, "dropped %s", link ? (*link)->text : path);
    if (link)
        entries_remove(&prompt->rules, link);
    return watches_report(prompt);
}

ooddl_status program_drop(Prompt *prompt, const char *key) {
    Buffer path = {0};
    path_read(&path, key);
    ooddl_status status = path.failed ? complain_of_memory() : drop(prompt, key, path.bytes);
    buffer_release(&path);
    return status;
}

static ooddl_status load(Prompt *prompt, const char *path) {
    ooddl_engine *engine = prompt->engine;
    if (strcmp(path, "-") == 0 || strcmp(path, "/dev/stdin") == 0)
        return complain(OODDL_USAGE, "standard input is the prompt's own, and cannot be loaded");
    struct stat file;
    bool is_directory = stat(path, &file) == 0 && S_ISDIR(file.st_mode);
    if (!is_directory && operand_is_fact_file(path))
        return complain(OODDL_USAGE, "%s is a fact file; load its directory", path);
    ooddl_use_dialect(engine, prompt->options.dialect);
    ooddl_status status = compile(prompt, is_directory ? ooddl_add_facts(engine, path)
                                                       : ooddl_add_file(engine, path));
    if (status)
        return status;
    reply_note(&prompt->reply, is_directory ? "facts will be read from %s" : "loaded %s", path);
    return watches_report(prompt);
}

ooddl_status program_load(Prompt *prompt, const char *name) {
    Buffer path = {0};
    path_read(&path, name);
    ooddl_status status = path.failed ? complain_of_memory() : load(prompt, path.bytes);
    buffer_release(&path);
    return status;
}

ooddl_status program_reload(Prompt *prompt, const char *nothing) {
    (void)nothing;
    ooddl_status status = checked(prompt->engine, ooddl_reload(prompt->engine));
    if (status)
        return status;
    reply_note(&prompt->reply, "reloaded");
    return watches_report(prompt);
}
