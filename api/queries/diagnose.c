/* Likely reasons why a query has no answer, that its author may not have thought of. */
#include <string.h>

#include "api/queries/show.h"
#include "base/text/ascii.h"
#include "base/text/source.h"
#include "explain/explain.h"
#include "explain/why_not/no_result.h"

enum {
    MOST_WORD_SEARCHES = 16, /* by one engine, as each may read all the facts */
    DEEPEST_SEARCH = 2       /* into terms and sets */
};

/* Words that were meant for variables */

static bool holds_value(const ValueStore *values, Value whole, Value wanted, uint32_t depth) {
    if (whole == wanted || depth == 0 || !value_is_interned(whole))
        return whole == wanted;
    ValueKind kind = value_kind(values, whole);
    Values parts = kind >= OODDL_COMPOUND ? value_parts(values, whole) : (Values){0};
    for (uint32_t i = 0; i < parts.count; i++)
        if (holds_value(values, parts.items[i], wanted, depth - 1))
            return true;
    return false;
}

static bool is_mentioned(const ValueStore *values, Argument argument, Value word) {
    return argument.kind == OODDL_CONSTANT &&
           holds_value(values, argument.value, word, DEEPEST_SEARCH);
}

static bool rule_mentions(const ValueStore *values, const Rule *rule, Value word) {
    bool found = false;
    for (uint32_t i = 0; i < rule->predicate->arity; i++)
        found |= is_mentioned(values, rule->head[i], word);
    for (uint32_t i = 0; i < rule->literal_count; i++)
        for (uint32_t j = 0; j <= rule->body[i]->argument_count; j++)
            found |= is_mentioned(values, literal_part(rule->body[i], j), word);
    return found;
}

/* It reads no file for this. */
static bool facts_mention(Build *build, const Predicate *predicate, Value word, uint32_t depth) {
    if (!predicate->has_facts || (facts_loaded_count(build->facts, predicate) == 0 &&
                                  facts_have_source(build->facts, predicate)))
        return false;
    context_poll(build->heap->context);
    ooddl_rows rows = facts_rows(build->facts, predicate);
    for (size_t i = 0; i < rows.count * predicate->arity; i++)
        if (rows.values[i] == word ||
            (depth > 0 && holds_value(build->values, rows.values[i], word, depth)))
            return true;
    return false;
}

static bool is_of_query(const Predicate *predicate) {
    return predicate->query || (predicate->helper && strcmp(predicate->label, "query") == 0);
}

/* Looking into values is far dearer, and so comes last. */
static bool is_known(Build *build, Value word) {
    const Program *program = compilation_program(build->compilation);
    for (uint32_t depth = 0; depth <= DEEPEST_SEARCH; depth += DEEPEST_SEARCH) {
        for (uint32_t i = 0; i < program->predicate_count; i++) {
            const Predicate *predicate = program->predicates[i];
            if (facts_mention(build, predicate, word, depth))
                return true;
            for (uint32_t j = 0; !depth && !is_of_query(predicate) && j < predicate->rule_count;
                 j++)
                if (rule_mentions(build->values, predicate->rules[j], word))
                    return true;
        }
    }
    return false;
}

static bool is_bare_word(const Build *build, const Term *term) {
    if (term->kind != TERM_CONSTANT || !term->position.source ||
        value_kind(build->values, term->value) != OODDL_STRING)
        return false;
    return is_lower(term->position.source->text[term->position.offset]) &&
           term->value != value_string(build->values, "true", sizeof "true" - 1) &&
           term->value != value_string(build->values, "false", sizeof "false" - 1);
}

static bool hint_at_word(ooddl_engine *engine, const Formula *atom) {
    Build *build = engine->build;
    for (size_t i = 0; atom->kind == FORMULA_ATOM && i < atom->arguments.count; i++) {
        const Term *term = atom->arguments.items[i];
        if (!is_bare_word(build, term) || engine->word_searches == MOST_WORD_SEARCHES)
            continue;
        engine->word_searches++;
        if (is_known(build, term->value))
            continue;
        const char *word = value_to_string(build->values, term->value).bytes;
        warn_at(&engine->context, term->position,
                "%s is a constant, and is in no fact or rule\n"
                "if it was meant for a variable, start it with a capital: %c%s",
                word, word[0] - 'a' + 'A', word + 1);
        return true;
    }
    return false;
}

/* Runs without a result */

typedef struct {
    ooddl_query *query;
    const Predicate *predicate; /* has an answer for the call if the function has a result */
    Value call[OODDL_MAX_ARITY];
    bool is_certain; /* that it has none */
} Run;

static void report_run(const Run *run, NoResult found) {
    warn_at(&run->query->engine->context, found.position, "%s has no result: %s",
            run->predicate->label,
            found.cause ? found.cause : "it waits for a call or a loop that has none");
}

static void inquire(Inquiry *inquiry, void *data) {
    Run *run = data;
    if (!run->is_certain && inquiry_count(inquiry, run->predicate, run->call).true_count > 0)
        return;
    run->is_certain = true;
    report_run(run, no_result_explain(inquiry, run->predicate, run->call));
}

static void explain_run(void *data) {
    Run *run = data;
    ooddl_engine *engine = run->query->engine;
    ExplainRequest request = request_inquiry(engine, run->query);
    /* Else each goal would stop at its first answer, and the next begin afresh. */
    request.session->public.explaining = true;
    explain_with(engine_scratch(engine), &request, inquire, run);
    request.session->public.explaining = false;
    engine->running = NULL;
}

/* False unless the query is one call of a function that may lack a result. */
static bool find_run(ooddl_query *query, Run *run) {
    const Build *build = query->engine->build;
    const CompiledQuery *compiled = &query->compiled;
    if (!build->oodl || compiled->predicate->query)
        return false;
    const char *name = oodl_result_predicate(build->oodl, compiled->predicate);
    run->predicate = name ? compilation_find(build->compilation, name) : NULL;
    if (!run->predicate)
        return false;
    run->is_certain = run->predicate == compiled->predicate;
    for (uint32_t i = 0; i < run->predicate->arity; i++) {
        run->call[i] = run->predicate->columns[i]->input ? compiled->arguments[i] : NO_VALUE;
        run->is_certain = run->is_certain && run->call[i] == compiled->arguments[i];
    }
    return true;
}

static void diagnose(void *data) {
    Run *run = data;
    ooddl_query *query = run->query;
    query_ready(query->engine, query);
    if (find_run(query, run))
        explain_run(run);
    for (size_t i = 0; !run->is_certain && i < query->parsed->body.count; i++)
        if (hint_at_word(query->engine, query->parsed->body.items[i]))
            return;
}

static void report_without_cause(void *data) {
    const Run *run = data;
    report_run(run, (NoResult){run->predicate->position, NULL});
}

ooddl_status ooddl_diagnose(ooddl_query *query) {
    Run run = {.query = query};
    ooddl_status status = engine_call(query->engine, diagnose, &run);
    if (status != OODDL_OK && run.is_certain)
        engine_call(query->engine, report_without_cause, &run);
    return status == OODDL_INTERRUPTED ? status : OODDL_OK;
}
