#include "bes/translate/lookups.h"

#include "datalog/functions/table.h"
#include "store/key_map.h"

typedef struct {
    Function function;
    Heap *heap;
    ooddl_host *host;
    const Specialization *rules;
    bool negated;
    KeyMap asked;
    VECTOR(bool) found; /* for each of those */
} Lookup;

typedef struct {
    ooddl_sink sink;
    bool found;
} Finding;

static void note_answer(ooddl_sink *sink, const Value *tuple, ooddl_truth truth) {
    (void)tuple;
    (void)truth;
    ((Finding *)sink)->found = true;
}

static Value look_up(const Application *application) {
    Lookup *lookup = (Lookup *)literal_function(application->literal);
    const Value *arguments = application->arguments;
    uint32_t number = key_map_find(&lookup->asked, arguments);
    if (number == NO_ROW) {
        Finding finding = {{.answer = note_answer}, false};
        lookup->rules->solve(lookup->host, lookup->rules, arguments[0], arguments + 1,
                             &finding.sink);
        VECTOR_PUSH(lookup->heap, lookup->found, finding.found);
        number = key_map_add(lookup->heap, &lookup->asked, arguments);
    }
    return test_result(lookup->found.items[number] != lookup->negated);
}

/* One that reads the program's facts must stay a call: it shares their indexes with the running
 * join, and an edit to them must reach it. */
static const Specialization *find_rules(Translator *translator, const Literal *literal,
                                        const bool *bound) {
    if ((literal->kind != OODDL_ATOM && literal->kind != OODDL_NEGATION) ||
        !steady_count(literal->predicate) ||
        !translator_block(translator, literal->predicate->component, false)->is_nested)
        return NULL;
    for (uint32_t i = 0; i < literal->argument_count; i++)
        if (!argument_is_bound(literal->arguments[i], bound))
            return NULL;
    const Specialization *rules = specialize(translator->specializer, literal->predicate);
    return rules->facts.count == 0 ? rules : NULL;
}

static const Literal *create_test(const Translator *translator, Heap *heap, const Literal *call,
                                  const Specialization *rules) {
    bool negated = call->kind == OODDL_NEGATION;
    const char *name = heap_format(heap, "%s%s", negated ? "not " : "", call->predicate->name);
    Lookup *lookup = NEW(heap, Lookup);
    *lookup = (Lookup){{{name, call->argument_count, OODDL_FUNCTION_TEST}, look_up, .impure = true},
                       heap,
                       translator->catalog->shelf->host,
                       rules,
                       negated,
                       .asked.width = call->argument_count};
    Literal *test = heap_copy(heap, call, sizeof *call);
    test->kind = OODDL_FUNCTION;
    test->predicate = NULL;
    test->function = &lookup->function.public;
    return test;
}

static bool has_steady_call(const Rule *rule) {
    for (uint32_t i = 0; i < rule->literal_count; i++)
        if (steady_count(rule->body[i]->predicate))
            return true;
    return false;
}

/* What is bound is judged by the order in which the body is written. */
const Rule *make_lookups(Translator *translator, const Disjunction *equation, const Rule *rule) {
    if (!has_steady_call(rule))
        return rule;
    Heap *heap = block_of(&equation->public)->heap;
    bool *bound = NEW_ARRAY(heap, bool, rule->variable_count + 1);
    for (uint32_t i = 0; i < equation->public.arity; i++)
        if (equation->public.bound[i] && rule->head[i].kind == OODDL_VARIABLE)
            bound[rule->head[i].value] = true;
    LiteralList body = {0};
    bool changed = false;
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        const Literal *literal = rule->body[i];
        const Specialization *rules = find_rules(translator, literal, bound);
        VECTOR_PUSH(heap, body, rules ? create_test(translator, heap, literal, rules) : literal);
        changed |= rules != NULL;
        if (literal_is_ready(literal, bound))
            literal_bind(literal, bound);
    }
    Rule copy = rule_with_body(*rule, body);
    return changed ? heap_copy(heap, &copy, sizeof copy) : rule;
}
